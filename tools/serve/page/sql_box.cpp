// POST /sql: runs one statement for the map page's SQL box.
//
// Each statement gets a session of its own, on a read-only Database, so it can change nothing and leaves no
// variable behind.
#include <algorithm>
#include <chrono>

#include <hectare/io.hpp>
#include <hectare/operations.hpp>
#include <hectare/shell.hpp>

#include "base/text/text.hpp"
#include "base/text/utf8.hpp"
#include "tools/serve/http/json.hpp"
#include "tools/serve/layers/boxes.hpp"
#include "tools/serve/layers/layer.hpp"
#include "tools/serve/limits.hpp"
#include "tools/serve/routes.hpp"

namespace hectare::tools::serve {
namespace {

constexpr std::size_t cell_characters = 300;
/// The page draws straight lines, so a geodesic longer than this gets more vertices.
constexpr double longest_drawn_edge_m = 200'000;

/// Counts a query as running, so that queries can never occupy all the workers.
class QuerySlot {
 public:
  explicit QuerySlot(Site& site) : running_(site.running_queries) {
    if (++running_ <= max_running_queries) return;
    --running_;
    throw HttpError(Status::unavailable, std::to_string(max_running_queries) +
                                             " queries are running already; try again when one has ended");
  }
  QuerySlot(const QuerySlot&) = delete;
  QuerySlot& operator=(const QuerySlot&) = delete;
  ~QuerySlot() { --running_; }

 private:
  std::atomic<unsigned>& running_;
};

/// A number if JavaScript can hold it, and otherwise the start of the value's text.
Json result_cell(ValueView value) {
  constexpr std::int64_t exact_limit = std::int64_t{1} << 53;
  if (value.is_null()) return nullptr;
  if (value.type() == Type::real) return value.real();
  if (value.type() == Type::integer && value.integer() > -exact_limit && value.integer() < exact_limit)
    return value.integer();
  std::string made;
  if (value.type() == Type::blob) {
    made = "0x";
    base::append_hex(made, value.blob().substr(0, cell_characters));
  } else if (value.type() != Type::text) {
    append_sql_text(made, value);
  }
  const std::string_view text = value.type() == Type::text ? value.text() : made;
  const std::string_view start = base::first_characters(text, cell_characters);
  return std::string(start) + (start.size() < text.size() ? "…" : "");
}

/// The first geometry of a row, in map coordinates; empty if it has none that can be drawn.
Geometry drawn_geometry(std::span<const ValueView> row) {
  const auto found = std::ranges::find(row, Type::geometry, &ValueView::type);
  if (found == row.end()) return {};
  const Geometry geometry = in_map_coordinates(found->geometry()).value_or(Geometry());
  return geometry.srid() == wgs84 && dimension(geometry) > 0 ? segmentize(geometry, longest_drawn_edge_m)
                                                             : geometry;
}

/// The first rows as cells, and their geometries as features whose ids are the rows' positions.
Response result_for_page(const Rows& rows, std::chrono::steady_clock::time_point start) {
  FeatureWriter writer({{.name = "g", .type = Type::geometry}}, 0);
  const ValueView placeholder = nullptr;   // A feature has no properties, so its row is one unused value.
  std::string cells, on_earth, off_earth;  // The items of three JSON arrays.
  std::size_t count = 0;
  bool more = false;
  for (const Row& row : rows) {
    more = count == max_page_features || cells.size() + on_earth.size() + off_earth.size() > page_bytes;
    if (more) break;
    Json line = Json::array();
    for (const ValueView value : row.views()) line.push_back(result_cell(value));
    cells += (count == 0 ? "" : ",") + json_text(line);
    if (const Geometry geometry = drawn_geometry(row.views()); !geometry.empty()) {
      std::string& features = geometry.srid() == wgs84 ? on_earth : off_earth;
      if (!features.empty()) features += ',';
      writer.append(features, static_cast<RowId>(count), geometry, {&placeholder, 1});
    }
    ++count;
  }
  const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
  std::string body =
      json_text({{"columns", rows.column_names()}, {"more", more}, {"milliseconds", time.count()}});
  body.pop_back();  // The closing brace, since more members follow.
  body +=
      R"(,"rows":[)" + cells + R"(],"features":[)" + on_earth + R"(],"planarFeatures":[)" + off_earth + "]}";
  return {Status::ok, json_type, std::move(body)};
}

/// `format` is CSV or GeoJSON.
Response result_as_file(const Rows& rows, TextFormat format) {
  const bool as_csv = format == TextFormat::csv;
  Response response{Status::ok, as_csv ? "text/csv; charset=utf-8" : geojson_type};
  write_rows(rows, format, [&](std::string_view text) {
    if (response.body.size() + text.size() > max_response_bytes) {
      throw HttpError(Status::unprocessable, "A download may be at most " +
                                                 base::format_bytes(max_response_bytes) +
                                                 "; for more, use hectare export --query");
    }
    response.body += text;
  });
  response.headers.emplace_back("Content-Disposition", as_csv ? "attachment; filename=result.csv"
                                                              : "attachment; filename=result.geojson");
  return response;
}

bool is_fault_of_statement(ErrorCode code) {
  return code != ErrorCode::interrupted && code != ErrorCode::out_of_memory && code != ErrorCode::io &&
         code != ErrorCode::corrupt && code != ErrorCode::disk_full;
}

}  // namespace

Response run_sql(const Exchange& exchange) {
  if (!exchange.site.runs_sql)
    throw HttpError(Status::forbidden, "SQL is off; to allow it, start the server with --sql");
  exchange.request.allow_parameters({"download"});
  const std::optional<std::string_view> download = exchange.request.parameter("download");
  if (download && download != "csv" && download != "geojson")
    throw HttpError(Status::bad_request, "A download is csv or geojson, not " + base::in_quotes(*download));

  const QuerySlot slot(exchange.site);
  const Database session = Database::open(exchange.site.options.database,
                                          {.mode = OpenMode::read_only, .sort_bytes = query_sort_bytes});
  const Cancellation::Scope scope(exchange.cancellation, session);
  try {
    const auto start = std::chrono::steady_clock::now();
    const Rows rows = session.query(exchange.request.body);
    if (rows.column_names().empty()) {
      throw HttpError(Status::bad_request,
                      "This statement gives no rows, and nothing is kept for the next one; use a SELECT");
    }
    if (!download) return result_for_page(rows, start);
    return result_as_file(rows, download == "csv" ? TextFormat::csv : TextFormat::geojson);
  } catch (const Error& error) {
    if (!is_fault_of_statement(error.code())) throw;
    const std::string cause = error.code() == ErrorCode::read_only
                                  ? "The server only reads; to change the database, use hectare sql"
                                  : error.what();
    throw HttpError(Status::bad_request,
                    "ERROR " + std::to_string(error.number()) + " (" + error.sqlstate() + "): " + cause);
  }
}

}  // namespace hectare::tools::serve
