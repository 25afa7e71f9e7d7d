// Reads delimited text. The source finds the layout from a sample (csv_layout.hpp) and cuts the text at the
// ends of rows. The parsers split those into fields (csv_syntax.hpp), and read each field's value.
#include <algorithm>
#include <charconv>
#include <cstring>

#include "base/text/ascii.hpp"
#include "engine/schema/schema.hpp"
#include "geom/values/writer.hpp"
#include "io/input/csv/csv_layout.hpp"
#include "io/input/csv/csv_syntax.hpp"
#include "io/input/csv/csv_totals.hpp"
#include "io/input/source.hpp"
#include "io/input/text/encoding.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

void decode_hex(std::string_view hex, std::string& bytes) {
  if (hex.size() > 1 && base::to_lower(hex[1]) == 'x') hex.remove_prefix(2);
  if (hex.size() % 2 != 0) throw_bad_input("the hexadecimal WKB has an odd number of digits");
  bytes.resize(hex.size() / 2);
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const char* const pair = hex.data() + 2 * i;
    unsigned char byte = 0;
    if (std::from_chars(pair, pair + 2, byte, 16).ptr != pair + 2) {
      throw_bad_input(in_quotes(hex) + " is neither WKT nor hexadecimal WKB");
    }
    bytes[i] = static_cast<char>(byte);
  }
}

class CsvParser final : public FeatureParser {
 public:
  /// `declared` has the kind of each column, or 0. With `relabel`, the SRID that a geometry names is ignored.
  CsvParser(const CsvLayout& layout, const std::vector<Kinds>& declared, char line_end,
            const geom::ReadOptions& options, bool relabel)
      : layout_(layout),
        declared_(declared),
        line_end_(line_end),
        options_(options),
        relabel_(relabel),
        rows_({}, layout.delimiter),
        other_geometries_(layout.header.size()) {}

  std::size_t start(Chunk& chunk) override {
    const Utf8Repairer::Outcome outcome = repairer_.repair(chunk.bytes);
    text_ = chunk.bytes;
    line_ = chunk.first;
    counted_ = 0;
    if (outcome.unreadable_at)
      throw_bad_input(place_of(*outcome.unreadable_at) + ": " + Utf8Repairer::unreadable_cause);
    rows_ = CsvRows(text_, layout_.delimiter);
    return outcome.characters;
  }

  bool next(Feature& feature) override {
    if (!rows_.next()) return false;
    const std::vector<std::string_view>& fields = rows_.fields();
    const std::size_t width = layout_.header.size();
    if (rows_.broken())
      throw_bad_input("the quote that opens field " + format_count(fields.size()) + " is not closed");
    if (fields.size() != width) check_width(feature);
    feature.cells.clear();
    for (std::size_t i = 0; i < width; ++i) {
      if (i == layout_.geometry || i == layout_.y) continue;
      feature.cells.push_back(i < fields.size() ? cell(i, feature.notes) : Cell());
    }
    feature.geometry.reset();
    if (!layout_.geometry) return true;
    geometry_.clear();
    const std::string_view first = trimmed(fields[*layout_.geometry]);
    feature.geometry = layout_.y ? point(first, trimmed(fields[*layout_.y]), feature.notes)
                                 : shape(first, options_, geometry_, feature.notes);
    return true;
  }

  std::string place() override { return place_of(rows_.begin()); }

 private:
  std::string place_of(std::size_t offset) {
    line_ += count_of(text_.substr(counted_, offset - counted_), line_end_);
    counted_ = offset;
    return "line " + std::to_string(line_);
  }

  /// A row may lack its last attributes, or have empty fields to spare.
  void check_width(Feature& feature) const {
    const std::vector<std::string_view>& fields = rows_.fields();
    const std::size_t width = layout_.header.size();
    feature.padded = fields.size() < width;
    const bool usable = feature.padded
                            ? fields.size() > std::max(layout_.geometry.value_or(0), layout_.y.value_or(0))
                            : std::all_of(fields.begin() + static_cast<std::ptrdiff_t>(width), fields.end(),
                                          [](std::string_view field) { return field.empty(); });
    if (!usable) {
      throw_bad_input("the row has " + plural(fields.size(), "field") + " where the header has " +
                      format_count(width));
    }
  }

  Cell cell(std::size_t column, geom::ReadNotes& notes) {
    const std::string_view field = rows_.fields()[column];
    const Kinds declared = declared_[column];
    if (declared == kind::geometry) return geometry_cell(field, other_geometries_[column], notes);
    if (declared == kind::text && !field.empty()) return Cell::of(field);
    if (declared == kind::boolean && (field == "0" || field == "1")) return Cell::of_boolean(field == "1");
    Cell cell = attribute(field);
    if ((cell.traits & trait::trailing_zero) != 0 && is_quoted_as_text(column))
      cell.traits |= trait::quoted_zero;
    return cell;
  }

  /// Whether a number is in quotes that it does not need, in a row where another number has none.
  bool is_quoted_as_text(std::size_t column) const {
    if (layout_.decimal_mark == layout_.delimiter || !rows_.is_quoted(column)) return false;
    for (std::size_t i = 0; i < rows_.fields().size(); ++i) {
      if (parse_real(rows_.fields()[i], layout_.decimal_mark) && !rows_.is_quoted(i)) return true;
    }
    return false;
  }

  /// A value of a further geometry column. One that cannot be read is text, and makes its column text.
  Cell geometry_cell(std::string_view field, std::string& bytes, geom::ReadNotes& row_notes) {
    if (is_missing(trimmed(field))) return {.original_text = field};
    try {
      // It is read without a range check first, to learn whether it names a system of its own.
      geom::ReadOptions options = options_;
      geom::ReadNotes notes;
      options.srid = 0;
      bytes.clear();
      shape(trimmed(field), options, bytes, notes);
      const bool own_srid = notes.srid && options_.srid && notes.srid != options_.srid && !relabel_;
      const Srid srid = own_srid ? *notes.srid : options_.srid.value_or(0);
      if (bytes.empty()) return {.original_text = field};
      std::memcpy(bytes.data(), &srid, geom::srid_bytes);
      options.repair = !own_srid;
      const GeometryView geometry = geom::check_coordinates(bytes, 0, options, row_notes);
      row_notes.dropped_heights |= notes.dropped_heights;
      row_notes.closed_ring |= notes.closed_ring;
      row_notes.collapsed_part |= notes.collapsed_part;
      row_notes.linearized |= notes.linearized;
      return {kind::geometry, geometry, field, own_srid ? trait::own_srid : 0};
    } catch (const Error&) {
      return Cell::of(field);
    }
  }

  Cell attribute(std::string_view field) const {
    const Cell cell = Cell::guessed(field, layout_.decimal_mark);
    if (!layout_.thousands || cell.value.type() != Type::text) return cell;
    const auto plain = without_thousands(field, layout_.decimal_mark);
    const Cell number = plain ? Cell::guessed(*plain, layout_.decimal_mark) : Cell();
    return (number.kind & kind::number) != 0 ? Cell{number.kind, number.value, field} : cell;
  }

  /// It also takes a typographic minus, a degree sign, and the other decimal mark where that is unambiguous.
  double coordinate(std::string_view field, std::size_t column) const {
    if (const auto number = parse_real(field, layout_.decimal_mark)) return *number;
    std::string plain(field);
    if (constexpr std::string_view minus = "\u2212"; plain.starts_with(minus))
      plain.replace(0, minus.size(), "-");
    if (constexpr std::string_view degree = "\u00B0"; plain.ends_with(degree))
      plain.resize(plain.size() - degree.size());
    if (layout_.thousands && !layout_.lon_lat)
      plain = without_thousands(plain, layout_.decimal_mark).value_or(plain);
    for (const char mark : {'.', ','}) {
      const auto number = parse_real(plain, mark);
      if (!number) continue;
      if (mark == layout_.decimal_mark || layout_.lon_lat || !may_be_grouped(plain, mark)) return *number;
      throw_bad_input(in_quotes(field) + " in the column " + in_quotes(layout_.header[column]) +
                      " may have decimals or thousands; give the decimal mark with --decimal");
    }
    throw_bad_input("the column " + in_quotes(layout_.header[column]) + " holds " + in_quotes(field) +
                    ", which is not a number");
  }

  std::optional<GeometryView> point(std::string_view x, std::string_view y, geom::ReadNotes& notes) {
    if (is_missing(x) && is_missing(y)) return {};
    const Point point{coordinate(x, *layout_.geometry), coordinate(y, *layout_.y)};
    geom::Writer writer(geometry_, options_.srid.value_or(layout_.lon_lat ? 4326 : 0));
    writer.point(options_.swap_axes ? Point{point.y, point.x} : point);
    writer.finish();
    return geom::check_coordinates(geometry_, 0, options_, notes);
  }

  std::optional<GeometryView> shape(std::string_view field, geom::ReadOptions options, std::string& out,
                                    geom::ReadNotes& notes) {
    if (is_missing(field)) return {};
    const std::optional<GeometryView> geometry = read_shape(field, options, out, notes);
    if (!notes.collapsed_part || (geometry && !geometry->empty())) return geometry;
    // In text that may have been typed, a shape of which nothing is left is a mistake. A strict read names
    // it.
    options.repair = false;
    out.clear();
    return read_shape(field, options, out, notes);
  }

  std::optional<GeometryView> read_shape(std::string_view field, const geom::ReadOptions& options,
                                         std::string& out, geom::ReadNotes& notes) {
    if (field[0] == '{') return geom::read_geojson(field, options, out, notes);
    if (field[0] != '0' && field[0] != '\\') return geom::read_wkt(field, options, out, notes);
    decode_hex(field, wkb_);
    return geom::read_wkb(wkb_, options, out, notes);
  }

  const CsvLayout& layout_;
  const std::vector<Kinds>& declared_;
  char line_end_;
  geom::ReadOptions options_;
  bool relabel_;
  Utf8Repairer repairer_;
  std::string_view text_;
  CsvRows rows_;
  std::uint64_t line_ = 0;  ///< Of the byte at `counted_`.
  std::size_t counted_ = 0;
  std::string geometry_;
  std::vector<std::string> other_geometries_;  ///< By column.
  std::string wkb_;
};

class CsvSource final : public FeatureSource {
 public:
  CsvSource(std::unique_ptr<InputStream> text, const LoadOptions& options, const CsvHints& hints)
      : text_(std::move(text)), relabel_(options.srid.has_value()) {
    name = text_->name();
    std::string sample = take_sample(options.delimiter);
    // Blanking the line hides it, and keeps the offsets of the rest.
    if (hints.placeholder_header) std::fill(sample.begin(), std::ranges::find(sample, '\n'), ' ');
    line_end_ = sample.find('\n') == std::string::npos ? '\r' : '\n';
    try {
      layout_ = find_csv_layout(sample, options);
      has_geometry = layout_.geometry.has_value();
      if (!hints.placeholder_header && layout_.header_offset == 0) declared_ = hints.declared;
      declared_.resize(layout_.header.size());
      for (const std::size_t column : layout_.other_geometries) declared_[column] = kind::geometry;
      name_fields();
    } catch (const Error& error) {
      throw_bad_input(name + ": " + error.what());
    }
    describe_layout(sample);
    rewind();
  }

  bool read(Chunk& chunk) override {
    chunk.first = line_;
    const bool last = !read_rows(chunk.bytes);
    if (const std::optional<std::size_t> start = find_labelled_last_row(chunk.bytes, layout_.delimiter)) {
      if (last) {
        if (is_totals_row(chunk, *start)) chunk.bytes.resize(*start);
      } else if (*start != 0) {
        // Whether the row is the file's last is known only with the next chunk, so it is put off until then.
        rest_.insert(0, chunk.bytes, *start);
        chunk.bytes.resize(*start);
      }
    }
    line_ = chunk.first + count_of(chunk.bytes, line_end_);
    return !chunk.bytes.empty();
  }

  void rewind() override {
    text_->rewind();
    rest_.clear();
    text_->append_to(rest_, layout_.data_offset);
    line_ = 1 + count_of(rest_, line_end_);
    rest_.clear();
  }

  std::optional<double> progress() const override { return text_->progress(); }

  std::unique_ptr<FeatureParser> parser(const std::vector<Field>& /*known*/,
                                        const geom::ReadOptions& options) const override {
    return std::make_unique<CsvParser>(layout_, declared_, line_end_, options, relabel_);
  }

 private:
  /// Replaces `rows` by the next whole rows; false if they are the last.
  bool read_rows(std::string& rows) {
    rows.swap(rest_);
    rest_.clear();
    // Doubling keeps the time for a very long row in proportion to it.
    for (std::size_t size = chunk_bytes; text_->append_to(rows, size); size = rows.size()) {
      if (const std::size_t length = whole_rows_length(rows, layout_.delimiter); length != 0) {
        rest_.assign(rows, length);
        rows.resize(length);
        return true;
      }
      if (rows.size() >= max_record_bytes) {
        throw_bad_input(name + ": line " + std::to_string(line_) + ": the row is longer than " +
                        format_bytes(max_record_bytes) + ", or has a quote that is not closed");
      }
    }
    return false;
  }

  /// Whether the file's last row, at `start` in its last chunk, holds the sums of the others. The first call
  /// reads the whole file again, and so leaves it at its end, where it was.
  bool is_totals_row(const Chunk& chunk, std::size_t start) {
    if (ends_with_totals_) return *ends_with_totals_;
    const std::string_view rows = chunk.bytes;
    TotalsCheck check(layout_, rows.substr(start));
    rewind();
    std::string part;
    for (bool more = true; more;) {
      more = read_rows(part);
      check.add(part);
    }
    ends_with_totals_ = check.holds();
    if (*ends_with_totals_) {
      notes.push_back("1 row of totals left out, at line " +
                      std::to_string(chunk.first + count_of(rows.substr(0, start), line_end_)) +
                      ": its label says so, and its numbers are the sums of their columns");
    }
    return *ends_with_totals_;
  }

  /// Whole rows, and enough of them to judge by even if each is a continent's outline.
  std::string take_sample(char delimiter) {
    constexpr std::size_t max_bytes = std::size_t{64} << 20;
    std::string sample;
    for (std::size_t size = chunk_bytes; text_->append_to(sample, size); size = sample.size()) {
      const std::size_t length = whole_rows_length(sample, delimiter != 0 ? delimiter : ',');
      const std::string_view rows(sample.data(), length);
      if (count_of(rows, '\n') + count_of(rows, '\r') < 8 && sample.size() < max_bytes) continue;
      if (length != 0) sample.resize(length);
      break;
    }
    return sample;
  }

  void name_fields() {
    if (layout_.header.size() > engine::max_columns) {
      throw_bad_input("a table takes at most " + plural(engine::max_columns, "column"));
    }
    Utf8Repairer repairer;
    for (std::size_t i = 0; i < layout_.header.size(); ++i) {
      std::string& title = layout_.header[i];
      if (repairer.repair(title).unreadable_at)
        throw_bad_input(std::string("the header: ") + Utf8Repairer::unreadable_cause);
      title = std::string(trimmed(title));
      const bool unnamed = title.empty();
      if (unnamed) title = "column_" + std::to_string(i + 1);
      if (i == layout_.geometry || i == layout_.y) continue;
      fields.push_back(
          {.name = title, .omit_if_empty = unnamed, .holds_ids = base::equals_ignoring_case(title, "fid")});
    }
  }

  void describe_layout(std::string_view sample) {
    if (!layout_.geometry) {
      notes.push_back(
          "found no geometry among the columns " + quoted_list(layout_.header) +
          "; if there is one, name it with --x and --y or with --geometry, or give the --delimiter");
    } else if (const std::string first = in_quotes(layout_.header[*layout_.geometry]); layout_.y) {
      notes.push_back("points from the columns " + first + " and " + in_quotes(layout_.header[*layout_.y]));
    } else {
      notes.push_back("geometries from the column " + first +
                      (layout_.other_geometries.empty() ? "" : " (see --geometry)"));
    }
    if (const std::string_view title = sample.substr(0, layout_.header_offset); !trimmed(title).empty()) {
      notes.push_back(plural(count_of(title, line_end_), "line") + " above the header left out");
    }
    if (layout_.data_offset == layout_.header_offset)
      notes.emplace_back("no header, so columns are numbered");
    if (layout_.thousands) notes.emplace_back("thousands separators in numbers left out");
    if (layout_.decimal_mark == ',') notes.emplace_back("numbers read with a decimal comma (see --decimal)");
    const std::string_view data = sample.substr(layout_.data_offset);
    CsvRows rows(data, layout_.delimiter);
    const bool geojson = layout_.geometry && !layout_.y && rows.next() &&
                         *layout_.geometry < rows.fields().size() &&
                         notation_of(rows.fields()[*layout_.geometry]) == GeometryNotation::geojson;
    if (layout_.lon_lat || geojson) crs.assumed = 4326;
  }

  std::unique_ptr<InputStream> text_;
  bool relabel_;
  CsvLayout layout_;
  std::vector<Kinds> declared_;           ///< For each column; 0 leaves it to its values.
  std::optional<bool> ends_with_totals_;  ///< None until a labelled last row has been checked.
  char line_end_ = '\n';                  ///< The character by which lines are counted.
  std::string rest_;                      ///< The start of the row after the last chunk.
  std::uint64_t line_ = 1;
};

}  // namespace

std::unique_ptr<FeatureSource> open_csv(std::unique_ptr<InputStream> text, const LoadOptions& options,
                                        const CsvHints& hints) {
  return std::make_unique<CsvSource>(std::move(text), options, hints);
}

}  // namespace hectare::io
