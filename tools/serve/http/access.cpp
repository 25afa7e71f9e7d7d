#include "tools/serve/http/access.hpp"

#include <algorithm>

#include "base/os/socket.hpp"
#include "base/text/ascii.hpp"
#include "base/text/text.hpp"

namespace hectare::tools::serve {
namespace {

/// Whether the text is a host with an optional port, and nothing else.
bool is_authority(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char c) {
    return base::is_letter(c) || base::is_digit(c) ||
           std::string_view(".-_:[]").find(c) != std::string_view::npos;
  });
}

/// Any port is accepted, since a tunnel may have changed it.
bool names_loopback(std::string_view authority) {
  const std::string host =
      base::lowercase(authority.starts_with('[') ? authority.substr(1, authority.find(']') - 1)
                                                 : authority.substr(0, authority.find(':')));
  return host == "localhost" || base::is_loopback_address(host);
}

bool is_listed_origin(std::string_view origin, const ServeOptions& options) {
  return std::ranges::any_of(options.allowed_origins, [&](const std::string& allowed) {
    return allowed == "*" || base::equals_ignoring_case(allowed, origin);
  });
}

}  // namespace

std::optional<std::string_view> origin_of(std::string_view url) {
  if (!url.starts_with("http://") && !url.starts_with("https://")) return std::nullopt;
  const std::size_t start = url.find("//") + 2;
  const std::string_view origin = url.substr(0, url.find('/', start));
  return is_authority(origin.substr(start)) ? std::optional(origin) : std::nullopt;
}

std::string check_access(const Request& request, const ServeOptions& options, bool is_loopback) {
  const std::string_view host = request.header("host").value_or("");
  if (!is_authority(host) ||
      std::ranges::count(request.headers, "host", &NamedValues::value_type::first) != 1)
    throw HttpError(Status::bad_request, "The request needs one Host header, with a host name and a port");
  if (is_loopback && !names_loopback(host)) {
    throw HttpError(Status::forbidden,
                    "This server answers only to localhost and loopback addresses, not to " +
                        base::in_quotes(host) + "; see --host");
  }
  std::string own = request.header("x-forwarded-proto") == "https" ? "https://" : "http://";
  own += host;
  const std::optional<std::string_view> origin = request.header("origin");
  if (origin && !base::equals_ignoring_case(*origin, own) && !is_listed_origin(*origin, options)) {
    throw HttpError(Status::forbidden,
                    "Pages from " + base::in_quotes(*origin) +
                        " may not read this server; to let them, start it with --allow-origin");
  }
  return own;
}

void add_cors_headers(const Request& request, const ServeOptions& options, Response& response) {
  const std::optional<std::string_view> origin = request.header("origin");
  if (!origin || !is_listed_origin(*origin, options)) return;
  response.headers.emplace_back("Access-Control-Allow-Origin", origin_of(*origin).value_or("*"));
  response.headers.emplace_back("Access-Control-Allow-Headers", "Content-Type");
  response.headers.emplace_back("Access-Control-Expose-Headers", "Hectare-Thinned");
  response.headers.emplace_back("Vary", "Origin");
}

}  // namespace hectare::tools::serve
