#include "tools/serve/router.hpp"

#include <algorithm>
#include <chrono>
#include <new>

#include "base/text/text.hpp"
#include "tools/progress_bar.hpp"
#include "tools/serve/http/access.hpp"
#include "tools/serve/limits.hpp"

namespace hectare::tools::serve {
namespace {

using RouteBody = Response (*)(const Exchange&);

struct Route {
  /// Its segments, in which a leading * stands for any text.
  std::string_view path;
  RouteBody body;
  /// What a browser gets instead, or any client that asks with f=html.
  RouteBody html_body = nullptr;
  /// Whether it checks its own parameters. The others take only `f`.
  bool has_parameters = false;
  std::string_view method = "GET";
};

constexpr Route all_routes[] = {
    {.path = "tiles/*/*/*/*.mvt", .body = feature_tile, .has_parameters = true},
    {.path = "tiles/*.json", .body = tile_json},
    {.path = "", .body = landing_page, .html_body = map_page},
    {.path = "api", .body = api_definition, .html_body = api_page},
    {.path = "conformance", .body = conformance},
    {.path = "collections", .body = collections},
    {.path = "collections/*", .body = collection},
    {.path = "collections/*/items", .body = items, .has_parameters = true},
    {.path = "collections/*/items/*", .body = item},
    {.path = "index/*/*/*/*.mvt", .body = index_tile},
    {.path = "map/layers", .body = map_layers},
    {.path = "map/commit", .body = last_commit},
    {.path = "map/*", .body = page_file},
    {.path = "sql", .body = run_sql, .has_parameters = true, .method = "POST"},
};

bool matches_path(const Route& route, const std::vector<std::string>& path) {
  if (route.path.empty()) return path.empty();
  return std::ranges::equal(
      split(route.path, '/'), path, [](std::string_view pattern, std::string_view segment) {
        return pattern.starts_with('*') ? segment.ends_with(pattern.substr(1)) : segment == pattern;
      });
}

/// Chooses between a route's JSON and its HTML, by the parameter `f` or else by the Accept header.
RouteBody negotiate(const Route& route, const Request& request) {
  const std::optional<std::string_view> format = request.parameter("f");
  const bool accepts_html = request.header("accept").value_or("").find("text/html") != std::string_view::npos;
  if (route.html_body != nullptr && (format ? format == "html" : accepts_html)) return route.html_body;
  if (format && format != "json" && format != "geojson")
    throw HttpError(Status::bad_request,
                    "There is no format " + base::in_quotes(*format) + " here; use f=json");
  return route.body;
}

/// For a method that the route does not take. OPTIONS asks which those are, and so is no error.
Response allowed_methods_response(const Route& route, const Request& request) {
  Response response{Status::no_content};
  if (request.method != "OPTIONS") {
    response =
        error_response(Status::method_not_allowed, "This path takes only " + std::string(route.method) +
                                                       "; the server never changes the database");
  }
  response.headers.emplace_back("Allow", route.method == "GET" ? "GET, HEAD, OPTIONS" : "POST, OPTIONS");
  return response;
}

Response dispatch(const Exchange& exchange) {
  const Request& request = exchange.request;
  const Route* const route =
      std::ranges::find_if(all_routes, [&](const Route& each) { return matches_path(each, request.path); });
  if (route == std::end(all_routes))
    throw HttpError(Status::not_found, "There is no such path; /api lists them");
  const bool takes_method =
      request.method == route->method || (request.method == "HEAD" && route->method == "GET");
  if (!takes_method) return allowed_methods_response(*route, request);
  if (!route->has_parameters) request.allow_parameters({"f"});
  const RouteBody body = negotiate(*route, request);
  Response response = body(exchange);
  if (response.body.size() > max_response_bytes)
    throw HttpError(Status::unprocessable,
                    "A response may be at most " + base::format_bytes(max_response_bytes));
  return response;
}

/// The response for the exception that is being handled.
Response current_error_response(const ServeOptions& options) {
  const auto out_of_memory = [&] {
    return error_response(Status::unavailable, "The request needs more than the server's " +
                                                   base::format_bytes(options.memory_bytes) +
                                                   " of memory (--memory)");
  };
  const auto failure = [](const std::exception& error) {
    report("hectare: " + base::printable(error.what()));
    return error_response(Status::internal_error, error.what());
  };
  try {
    throw;
  } catch (const HttpError& error) {
    return error_response(error.status(), error.what());
  } catch (const Error& error) {
    if (error.code() == ErrorCode::out_of_memory) return out_of_memory();
    if (error.code() == ErrorCode::too_large) return error_response(Status::unprocessable, error.what());
    if (error.code() != ErrorCode::interrupted) return failure(error);
    const double seconds = std::chrono::duration<double>(options.timeout).count();
    return error_response(Status::unavailable, "The request was stopped at the time limit of " +
                                                   base::format_real(seconds) + " s (--timeout)");
  } catch (const std::bad_alloc&) {
    return out_of_memory();
  } catch (const std::exception& error) {
    return failure(error);
  }
}

}  // namespace

Handler make_router(Site& site) {
  const Database database =
      Database::open(site.options.database, {.mode = OpenMode::read_only, .sort_bytes = query_sort_bytes});
  return [&site, database](const Request& request, Cancellation& cancellation) {
    Response response;
    try {
      const Cancellation::Scope scope(cancellation, database);
      std::string base_url = check_access(request, site.options, site.is_loopback);
      response = dispatch({request, site, database, cancellation, std::move(base_url)});
    } catch (const std::exception&) {
      response = current_error_response(site.options);
    }
    add_cors_headers(request, site.options, response);
    return response;
  };
}

}  // namespace hectare::tools::serve
