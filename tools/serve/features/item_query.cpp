#include "tools/serve/features/item_query.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <set>

#include <hectare/operations.hpp>
#include <hectare/relations.hpp>

#include "base/text/ascii.hpp"
#include "base/text/text.hpp"
#include "tools/serve/layers/boxes.hpp"

namespace hectare::tools::serve {
namespace {

constexpr std::string_view standard_parameters[] = {"f", "limit", "start", "bbox", "datetime"};

[[noreturn]] void refuse_value(std::string_view name, std::string_view value, std::string_view wanted) {
  throw HttpError(Status::bad_request, "The parameter " + base::in_quotes(name) + " takes " +
                                           std::string(wanted) + ", not " + base::in_quotes(value));
}

/// A limit above the maximum is no error, by the standard.
std::size_t parse_limit(std::string_view text) {
  if (!std::ranges::all_of(text, base::is_digit) || text.find_first_not_of('0') == std::string_view::npos)
    refuse_value("limit", text, "a whole number of at least 1");
  return std::min(parse_number<std::size_t>(text).value_or(max_page_features), max_page_features);
}

/// The heights in a box of six numbers are ignored, since geometries have none.
Box parse_bbox(std::string_view text, const Layer& layer) {
  // An empty table may have no SRID yet, and clients send it longitudes and latitudes.
  const bool on_earth = is_on_earth(layer.srid) || layer.table.size() == 0;
  std::vector<double> numbers;
  const std::vector<std::string_view> words = split(text, ',');
  for (const std::string_view word : words) {
    if (const auto number = parse_number<double>(base::trimmed(word))) numbers.push_back(*number);
  }
  if (numbers.size() != words.size() || (numbers.size() != 4 && numbers.size() != 6))
    refuse_value("bbox", text, "four or six numbers, as in bbox=west,south,east,north");
  const Box box{numbers[0], numbers[1], numbers[numbers.size() / 2], numbers[numbers.size() / 2 + 1]};
  if (box.min_y > box.max_y || (!on_earth && box.min_x > box.max_x))
    refuse_value("bbox", text, "the lower corner first, as in bbox=west,south,east,north");
  if (on_earth &&
      (std::max(std::fabs(box.min_x), std::fabs(box.max_x)) > 180 || box.min_y < -90 || box.max_y > 90))
    refuse_value("bbox", text, "longitudes from -180 to 180 and latitudes from -90 to 90, longitude first");
  return box;
}

/// Removes the start of `text` if it fits a pattern in which # is any digit and letters have either case.
bool take_pattern(std::string_view& text, std::string_view pattern) {
  const bool fits = std::ranges::equal(text.substr(0, pattern.size()), pattern, [](char c, char wanted) {
    return wanted == '#' ? base::is_digit(c) : base::to_upper(c) == wanted;
  });
  if (fits) text.remove_prefix(pattern.size());
  return fits;
}

/// A date-time of RFC 3339, or a date alone, which clients also send.
bool is_date_time(std::string_view text) {
  const auto number_at = [whole = text](std::size_t at, std::size_t digits) {
    return *parse_number<unsigned>(whole.substr(at, digits));
  };
  if (!take_pattern(text, "####-##-##")) return false;
  const std::chrono::year year(static_cast<int>(number_at(0, 4)));
  if (!(year / std::chrono::month(number_at(5, 2)) / std::chrono::day(number_at(8, 2))).ok()) return false;
  if (text.empty()) return true;
  if (!take_pattern(text, "T##:##:##") || number_at(11, 2) > 23 || number_at(14, 2) > 59 ||
      number_at(17, 2) > 60)
    return false;
  if (take_pattern(text, ".#")) {
    while (!text.empty() && base::is_digit(text.front())) text.remove_prefix(1);
  }
  // A plus sign that was not escaped arrives as a space.
  for (const std::string_view zone : {"Z", "+##:##", " ##:##", "-##:##"}) {
    if (take_pattern(text, zone)) break;
  }
  return text.empty();
}

/// Tables have no temporal geometry, so by the standard every feature matches a well-formed `datetime`.
void check_datetime(std::string_view text) {
  const std::vector<std::string_view> ends = split(text, '/');
  const auto is_open = [](std::string_view end) { return end.empty() || end == ".."; };
  if (ends.size() > 2 || std::ranges::all_of(ends, is_open) ||
      !std::ranges::all_of(ends, [&](std::string_view end) { return is_open(end) || is_date_time(end); })) {
    refuse_value("datetime", text, "a time such as 2024-01-05T09:30:00Z, or two with a / between");
  }
}

/// The value as it would be stored, from the form that it has in GeoJSON.
Value parse_property(const ColumnInfo& column, std::string text) {
  if (is_boolean(column) && (text == "true" || text == "false")) return text == "true";
  if (column.type == Type::integer) {
    if (const auto number = parse_number<std::int64_t>(text)) return *number;
    refuse_value(column.name, text, is_boolean(column) ? "true or false" : "a whole number");
  }
  if (column.type == Type::real) {
    if (const auto number = parse_number<double>(text)) return *number;
    refuse_value(column.name, text, "a number");
  }
  if (column.declared_type.starts_with("datetime") || column.declared_type.starts_with("timestamp")) {
    std::ranges::replace(text, 'T', ' ');
    if (text.ends_with('Z')) text.pop_back();
  }
  return text;
}

PropertyFilter parse_filter(const Layer& layer, const std::string& name, const std::string& value) {
  const auto column = std::ranges::find(layer.columns, name, &ColumnInfo::name);
  if (column != layer.columns.end() && is_filterable(*column))
    return {static_cast<std::size_t>(column - layer.columns.begin()), parse_property(*column, value)};
  std::vector<std::string> known(std::begin(standard_parameters), std::end(standard_parameters));
  for (const ColumnInfo& each : layer.columns) {
    if (is_filterable(each)) known.push_back(each.name);
  }
  throw HttpError(Status::bad_request, "There is no parameter " + base::in_quotes(name) +
                                           " here; there are " + base::quoted_list(known));
}

}  // namespace

bool is_filterable(const ColumnInfo& column) {
  return column.type != Type::geometry && column.type != Type::blob && column.declared_type != "json" &&
         std::ranges::count(standard_parameters, column.name) == 0;
}

ItemQuery::ItemQuery(const Request& request, const Layer& layer) {
  std::set<std::string_view> seen;
  for (const auto& [name, value] : request.query) {
    if (!seen.insert(name).second)
      throw HttpError(Status::bad_request, "The parameter " + base::in_quotes(name) + " is given twice");
    if (name == "limit") {
      limit = parse_limit(value);
    } else if (name == "start") {
      if (!parse_number<RowId>(value)) refuse_value(name, value, "the id of a feature");
      start = *parse_number<RowId>(value);
    } else if (name == "bbox") {
      box = parse_bbox(value, layer);
    } else if (name == "datetime") {
      check_datetime(value);
    } else if (name != "f") {
      filters.push_back(parse_filter(layer, name, value));
    }
  }
}

bool ItemQuery::matches_properties(std::span<const ValueView> row) const {
  return std::ranges::all_of(filters, [&](const PropertyFilter& filter) {
    const ValueView value = row[filter.column];
    return filter.value.type() == Type::real ? !value.is_null() && value.real() == filter.value.real()
                                             : value == filter.value;
  });
}

bool ItemQuery::matches_box(GeometryView geometry) {
  if (!box || geometry.empty()) return true;
  // Only on the globe can a box cross the antimeridian.
  if (geometry.srid() != wgs84 && box->min_x > box->max_x) return false;
  // Most geometries are decided by their own box or by a vertex, which is far quicker than by the outline.
  const std::vector<Point> vertices = coordinates(geometry);
  for (const Box& part : split_at_antimeridian(*box)) {
    if (std::ranges::any_of(vertices, [&](Point vertex) { return holds_point(part, vertex); })) return true;
  }
  if (!mbr_intersects_box(geometry, *box).value_or(false)) return false;
  if (geometry.type() == GeometryType::point) return true;
  if (!box_outline_ || box_outline_->srid() != geometry.srid())
    box_outline_ = make_envelope(*box, geometry.srid());
  return holds(Relation::intersects, geometry, *box_outline_);
}

}  // namespace hectare::tools::serve
