#include "io/input/csv/csv_layout.hpp"

#include <algorithm>
#include <cstddef>
#include <map>
#include <span>
#include <tuple>
#include <utility>

#include "base/text/ascii.hpp"
#include "io/input/csv/csv_syntax.hpp"
#include "io/input/text/cell.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

constexpr std::size_t max_title_rows = 100;
constexpr std::size_t sample_rows = 1000;

struct SampleRow {
  std::vector<std::string> fields;
  std::size_t begin;
  std::size_t end;
};
using SampleRows = std::span<const SampleRow>;
using Columns = std::vector<std::size_t>;

/// One possible layout of the sample.
struct Candidate {
  CsvLayout layout;
  std::string ambiguity;  ///< If not empty, the error to give: an option must settle the layout.
};

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// The words of a name in lower case: "decimalLongitude (deg)" has three.
std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words;
  char before = ' ';
  for (const char c : name) {
    if (base::is_letter(c)) {
      const bool is_capital_after_small = before >= 'a' && c <= 'Z';
      if (!base::is_letter(before) || is_capital_after_small) words.emplace_back();
      words.back() += base::to_lower(c);
    }
    before = c;
  }
  return words;
}

enum class Axis : std::uint8_t { longitude, latitude, x, y };

bool names_axis(std::string_view word, Axis axis) {
  if (axis == Axis::longitude)
    return is_one_of(word, {"lon", "lng", "long", "longitude", "longitud", "longitudine"});
  if (axis == Axis::latitude) return is_one_of(word, {"lat", "latitude", "latitud", "latitudine"});
  if (axis == Axis::x) return is_one_of(word, {"x", "easting", "xcoord"});
  return is_one_of(word, {"y", "northing", "ycoord"});
}

/// The columns whose name is that of the axis, or failing that has it as one of its words.
Columns axis_columns(const SampleRow& header, Axis axis) {
  Columns whole;
  Columns partly;
  for (std::size_t i = 0; i < header.fields.size(); ++i) {
    const std::vector<std::string> words = words_of(header.fields[i]);
    if (words.size() > 5) continue;
    const auto matches = [&](const std::string& word) { return names_axis(word, axis); };
    if (std::ranges::none_of(words, matches)) continue;
    if (words.size() == 1) {
      whole.push_back(i);
    } else {
      partly.push_back(i);
    }
  }
  return whole.empty() ? partly : whole;
}

Columns columns_named(const SampleRow& header, std::string_view name) {
  for (std::size_t i = 0; i < header.fields.size(); ++i) {
    if (base::equals_ignoring_case(trimmed(header.fields[i]), trimmed(name))) return {i};
  }
  return {};
}

std::string_view field_of(const SampleRow& row, std::size_t column) {
  return column < row.fields.size() ? trimmed(row.fields[column]) : std::string_view();
}

/// Whether most of a column's values are geometries.
bool holds_geometries(SampleRows data, std::size_t column) {
  std::size_t filled = 0;
  std::size_t shapes = 0;
  for (const SampleRow& row : data) {
    filled += is_missing(field_of(row, column)) ? 0 : 1;
    shapes += notation_of(field_of(row, column)) != GeometryNotation::none ? 1 : 0;
  }
  return shapes * 2 > filled;
}

/// The columns that may hold the rows' own geometries. The first of these kinds that the file has wins: those
/// with a usual name and some geometry; those that hold mostly geometries; and, if no column is named for an
/// axis, those with a usual name and no values.
Columns geometry_columns(const SampleRow& header, SampleRows data) {
  Columns found;
  Columns named;
  Columns named_but_blank;
  for (std::size_t i = 0; i < header.fields.size(); ++i) {
    const auto is_blank = [&](const SampleRow& row) { return field_of(row, i).empty(); };
    const auto is_shape = [&](const SampleRow& row) {
      return notation_of(field_of(row, i)) != GeometryNotation::none;
    };
    const bool usual = is_one_of(
        lowercase(field_of(header, i)),
        {"wkt", "ewkt", "wkb", "ewkb", "g", "geom", "geometry", "the_geom", "wkb_geometry", "shape"});
    if (usual && std::ranges::any_of(data, is_shape)) named.push_back(i);
    if (usual && std::ranges::all_of(data, is_blank)) named_but_blank.push_back(i);
    if (holds_geometries(data, i)) found.push_back(i);
  }
  if (!named.empty()) return named;
  const bool has_axes =
      !axis_columns(header, Axis::longitude).empty() || !axis_columns(header, Axis::x).empty();
  return found.empty() && !has_axes ? named_but_blank : found;
}

std::string names_at(const SampleRow& header, const Columns& columns) {
  std::vector<std::string> names;
  for (const std::size_t column : columns) names.push_back(header.fields[column]);
  return quoted_list(names);
}

std::optional<Candidate> read_as_shapes(const Columns& columns) {
  if (columns.empty()) return {};
  Candidate candidate;
  candidate.layout.geometry = columns[0];
  return candidate;
}

std::optional<Candidate> read_as_points(const SampleRow& header, const Columns& xs, const Columns& ys,
                                        Axis first_axis) {
  if (xs.empty() || ys.empty() || xs[0] == ys[0]) return {};
  Candidate candidate;
  candidate.layout.geometry = xs[0];
  candidate.layout.y = ys[0];
  candidate.layout.lon_lat = first_axis == Axis::longitude;
  if (xs.size() > 1 || ys.size() > 1) {
    candidate.ambiguity = "the coordinates could be in " + names_at(header, xs) + " and in " +
                          names_at(header, ys) + "; choose with --x and --y";
  }
  return candidate;
}

/// Takes a row for the header. None unless its names, the values below it or the options say where the
/// geometry is.
std::optional<Candidate> read_as_header(const SampleRow& header, SampleRows data,
                                        const LoadOptions& options) {
  if (!options.geometry_column.empty()) {
    return read_as_shapes(columns_named(header, options.geometry_column));
  }
  if (!options.x_column.empty()) {
    // Swapped names still mean degrees: that is how a user corrects a file with swapped columns.
    const SampleRow names{{options.x_column, options.y_column}, 0, 0};
    const bool lon_lat =
        !axis_columns(names, Axis::longitude).empty() && !axis_columns(names, Axis::latitude).empty();
    return read_as_points(header, columns_named(header, options.x_column),
                          columns_named(header, options.y_column), lon_lat ? Axis::longitude : Axis::x);
  }
  if (auto candidate = read_as_shapes(geometry_columns(header, data))) return candidate;
  for (const auto& [x, y] : {std::pair(Axis::longitude, Axis::latitude), std::pair(Axis::x, Axis::y)}) {
    if (auto candidate = read_as_points(header, axis_columns(header, x), axis_columns(header, y), x))
      return candidate;
  }
  return {};
}

/// Whether the row has a geometry, or a number, where the layout looks for one.
bool is_data(const SampleRow& row, const CsvLayout& layout) {
  const std::string_view field = field_of(row, *layout.geometry);
  return layout.y ? parse_real(field, '.') || parse_real(field, ',')
                  : notation_of(field) != GeometryNotation::none;
}

/// Votes on the decimal mark. Coordinates outrank attributes, and a mark that could separate thousands, as in
/// 1,234, has no vote.
char find_decimal_mark(SampleRows data, const CsvLayout& layout) {
  // The votes for a comma, less those for a point.
  std::ptrdiff_t coordinate_votes = 0;
  std::ptrdiff_t attribute_votes = 0;
  for (const SampleRow& row : data) {
    for (std::size_t i = 0; i < row.fields.size(); ++i) {
      const std::string_view field = field_of(row, i);
      const bool coordinate = layout.y && (i == layout.geometry || i == layout.y);
      const bool comma = field.find(',') != std::string_view::npos;
      const char mark = comma ? ',' : '.';
      if (field.find(mark) == std::string_view::npos || !parse_real(field, mark)) continue;
      const bool is_degrees = coordinate && layout.lon_lat;
      if (!is_degrees && may_be_grouped(field, mark)) continue;
      std::ptrdiff_t& votes = coordinate ? coordinate_votes : attribute_votes;
      votes += comma ? 1 : -1;
    }
  }
  if (coordinate_votes != 0) return coordinate_votes > 0 ? ',' : '.';
  return layout.delimiter != ',' && attribute_votes > 0 ? ',' : '.';
}

std::vector<SampleRow> split_sample(std::string_view sample, char delimiter) {
  std::vector<SampleRow> rows;
  for (CsvRows reader(sample, delimiter); rows.size() < sample_rows && reader.next();) {
    SampleRow& row = rows.emplace_back(SampleRow{{}, reader.begin(), reader.end()});
    // The start of a long field says all that is needed.
    for (const std::string_view field : reader.fields()) row.fields.emplace_back(field.substr(0, 1024));
  }
  return rows;
}

std::size_t filled_fields(const SampleRow& row) {
  return row.fields.size() - static_cast<std::size_t>(std::ranges::count(row.fields, ""));
}

/// The layout of rows that were split at `delimiter`; none if they show no geometry.
///
/// Titles may come before the header, and may mention an axis, but they fill few fields. So of the leading
/// rows that could be the header, the one that fills most is taken. The search ends at the first row of data.
/// If the best row is itself data, the file has no header.
std::optional<Candidate> find_geometry_layout(SampleRows rows, char delimiter, const LoadOptions& options) {
  std::optional<Candidate> best;
  std::size_t header = 0;
  for (std::size_t i = 0; i < std::min(rows.size(), max_title_rows); ++i) {
    if (best && is_data(rows[i], best->layout)) break;
    if (best && filled_fields(rows[i]) <= filled_fields(rows[header])) continue;
    auto candidate = read_as_header(rows[i], rows.subspan(i + 1), options);
    // A file of one row has no rows below the first to show its geometries.
    if (!candidate && i == 0 && options.geometry_column.empty() && options.x_column.empty()) {
      candidate = read_as_shapes(geometry_columns(rows[0], rows));
    }
    if (!candidate) continue;
    best = std::move(candidate);
    header = i;
    if (is_data(rows[i], best->layout)) break;
  }
  if (!best) return {};
  CsvLayout& layout = best->layout;
  layout.delimiter = delimiter;
  layout.header = rows[header].fields;
  layout.header_offset = rows[header].begin;
  layout.data_offset = rows[header].end;
  if (is_data(rows[header], layout)) {
    layout.header.assign(layout.header.size(), "");
    layout.data_offset = layout.header_offset;
  }
  layout.decimal_mark =
      options.decimal_mark != 0 ? options.decimal_mark : find_decimal_mark(rows.subspan(header + 1), layout);
  layout.thousands = options.decimal_mark != 0;
  const SampleRows data = rows.subspan(layout.data_offset == layout.header_offset ? header : header + 1);
  for (std::size_t i = 0; i < layout.header.size(); ++i) {
    if (i != layout.geometry && i != layout.y && holds_geometries(data, i))
      layout.other_geometries.push_back(i);
  }
  return best;
}

/// How well a reading fits: the number of rows that are data of the header's width, then that width.
std::pair<std::size_t, std::size_t> score_of(SampleRows rows, const CsvLayout& layout) {
  const auto fits = [&](const SampleRow& row) {
    return row.fields.size() == layout.header.size() && is_data(row, layout);
  };
  return {static_cast<std::size_t>(std::ranges::count_if(rows, fits)), layout.header.size()};
}

/// The commonest number of fields, and how many rows have it.
std::pair<std::size_t, std::size_t> usual_width(SampleRows rows) {
  std::map<std::size_t, std::size_t> counts;
  for (const SampleRow& row : rows) ++counts[row.fields.size()];
  std::pair<std::size_t, std::size_t> usual;
  for (const auto& [width, count] : counts) {
    if (count >= usual.second) usual = {width, count};
  }
  return usual;
}

char plain_table_delimiter(std::string_view sample, std::string_view delimiters) {
  char best = delimiters[0];
  std::tuple<std::size_t, bool, std::size_t> best_score;
  for (const char delimiter : delimiters) {
    const auto [width, count] = usual_width(split_sample(sample, delimiter));
    // Commas are common inside fields, so another delimiter wins a tie.
    const std::tuple score(count, delimiter != ',', width);
    if (width < 2 || score <= best_score) continue;
    best = delimiter;
    best_score = score;
  }
  return best;
}

/// The layout of a file without geometry. Its header is the first row that fills most of the usual width.
CsvLayout plain_table_layout(std::string_view sample, std::string_view delimiters,
                             const LoadOptions& options) {
  CsvLayout layout;
  layout.delimiter = plain_table_delimiter(sample, delimiters);
  const std::vector<SampleRow> rows = split_sample(sample, layout.delimiter);
  if (rows.empty()) throw_bad_input("the file is empty");
  const std::size_t width = usual_width(rows).first;
  const SampleRows leading = SampleRows(rows).first(std::min(rows.size(), max_title_rows));
  auto header = std::ranges::find_if(leading, [&](const SampleRow& row) {
    return row.fields.size() >= width && (filled_fields(row) * 2 > width || !row.fields[width - 1].empty());
  });
  if (header == leading.end()) header = leading.begin();
  layout.header = header->fields;
  layout.header_offset = header->begin;
  layout.data_offset = header->end;
  const auto is_number = [](const std::string& field) {
    return parse_real(field, '.') || parse_real(field, ',');
  };
  if (std::ranges::all_of(layout.header, is_number)) {
    layout.header.assign(layout.header.size(), "");
    layout.data_offset = layout.header_offset;
  }
  const SampleRows data = SampleRows(rows).subspan(static_cast<std::size_t>(header - leading.begin()));
  layout.decimal_mark = options.decimal_mark != 0 ? options.decimal_mark : find_decimal_mark(data, layout);
  layout.thousands = options.decimal_mark != 0;
  return layout;
}

/// Whether an option would make no sense for a file without geometry.
bool expects_geometry(const LoadOptions& options) {
  return !options.geometry_column.empty() || !options.x_column.empty() || options.srid.value_or(0) != 0 ||
         options.to_srid || options.swap_axes;
}

[[noreturn]] void throw_no_geometry(const std::vector<std::string>& names, const LoadOptions& options) {
  if (names.empty()) throw_bad_input("the file is empty");
  if (!options.geometry_column.empty()) {
    throw_bad_input("there is no column " + in_quotes(options.geometry_column) + " among " +
                    quoted_list(names));
  }
  if (!options.x_column.empty()) {
    throw_bad_input("there are no two columns " + in_quotes(options.x_column) + " and " +
                    in_quotes(options.y_column) + " among " + quoted_list(names));
  }
  throw_bad_input("found no geometry among the columns " + quoted_list(names) +
                  "; name it with --x and --y or with --geometry, or give the --delimiter");
}

}  // namespace

CsvLayout find_csv_layout(std::string_view sample, const LoadOptions& options) {
  std::string delimiters = ",;\t|";
  std::size_t skipped = 0;
  if (base::equals_ignoring_case(sample.substr(0, 4), "sep=") &&
      sample.find_first_of("\r\n") == 5) {  // Excel's hint.
    delimiters = sample[4];
    skipped = 5;
  }
  if (options.delimiter != 0) delimiters = options.delimiter;
  std::optional<Candidate> best;
  std::pair<std::size_t, std::size_t> best_score;
  SampleRow fullest{};
  for (const char delimiter : delimiters) {
    const std::vector<SampleRow> rows = split_sample(sample.substr(skipped), delimiter);
    for (const SampleRow& row : SampleRows(rows).first(std::min<std::size_t>(rows.size(), 10))) {
      if (filled_fields(row) > filled_fields(fullest)) fullest = row;
    }
    auto candidate = find_geometry_layout(rows, delimiter, options);
    if (!candidate || (best && score_of(rows, candidate->layout) <= best_score)) continue;
    best_score = score_of(rows, candidate->layout);
    best = std::move(candidate);
  }
  if (!best) {
    if (expects_geometry(options) || fullest.fields.empty()) throw_no_geometry(fullest.fields, options);
    if (sample.find("\n{") != std::string_view::npos &&
        sample.find("\"coordinates\"") != std::string_view::npos) {
      throw_bad_input("found no geometry; if this is GeoJSON, remove the text before its first {");
    }
    best = {plain_table_layout(sample.substr(skipped), delimiters, options), {}};
  }
  if (!best->ambiguity.empty()) throw_bad_input(best->ambiguity);
  best->layout.header_offset += skipped;
  best->layout.data_offset += skipped;
  return best->layout;
}

bool is_missing(std::string_view field) {
  constexpr std::string_view words[] = {"", "\\N", "NULL", "NA", "N/A", "NaN", "-NaN", "None", "#N/A"};
  return field.size() <= 4 && std::ranges::any_of(words, [&](std::string_view word) {
           return base::equals_ignoring_case(field, word);
         });
}

GeometryNotation notation_of(std::string_view field) {
  const auto begins = [&](std::string_view word) {
    return base::equals_ignoring_case(field.substr(0, word.size()), word);
  };
  if (begins("SRID=")) return GeometryNotation::wkt;
  for (const std::string_view type :
       {"POINT", "LINESTRING", "POLYGON", "MULTIPOINT", "MULTILINESTRING", "MULTIPOLYGON",
        "GEOMETRYCOLLECTION", "GEOMCOLLECTION", "CIRCULARSTRING", "COMPOUNDCURVE", "CURVEPOLYGON",
        "MULTICURVE", "MULTISURFACE", "POLYHEDRALSURFACE"}) {
    if (!begins(type)) continue;
    field.remove_prefix(std::min(field.find_first_not_of(" ZMzm", type.size()), field.size()));
    return begins("(") || begins("EMPTY") ? GeometryNotation::wkt : GeometryNotation::none;
  }
  if (begins("{")) {
    // A whole feature is not one: its properties would be lost.
    const bool shape = field.find("\"coordinates\"") != std::string_view::npos &&
                       field.find("\"geometry\"") == std::string_view::npos;
    return shape ? GeometryNotation::geojson : GeometryNotation::none;
  }
  if (begins("\\x") || begins("0x")) field.remove_prefix(2);
  // WKB begins with a byte for its order and four for its type, whose middle ones are nearly always zero. An
  // empty geometry takes 9 bytes, and any other at least 21.
  constexpr std::size_t empty_digits = 18;
  constexpr std::size_t point_digits = 42;
  if (field.size() != empty_digits && field.size() < point_digits) return GeometryNotation::none;
  if (field.find_first_not_of("0123456789ABCDEFabcdef") < empty_digits) return GeometryNotation::none;
  const bool little_endian = begins("01") && field.substr(6, 2) == "00" && field.substr(2, 2) != "00";
  const bool big_endian = begins("00") && field.substr(4, 2) == "00" && field.substr(8, 2) != "00";
  return little_endian || big_endian ? GeometryNotation::hex : GeometryNotation::none;
}

}  // namespace hectare::io
