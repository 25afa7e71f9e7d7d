// Rows that the caller of `load_rows` supplies.
//
// The loader reads its source more than once and on its own threads, while a feed can be read once and only
// on the caller's thread. So the feed is first copied, as chunks of packed values, to a temporary file.
#include <cmath>

#include "io/input/files/input_file.hpp"
#include "io/input/packed.hpp"
#include "io/input/source.hpp"
#include "io/support/messages.hpp"
#include "sql/values/column_type.hpp"

namespace hectare::io {
namespace {

/// A geometry travels as a blob of WKB, with its SRID beside it.
struct FedValue {
  ValueView value;
  std::optional<Srid> srid = {};
};

void pack_fed_value(std::string& out, ValueView value) {
  const bool is_geometry = value.type() == Type::geometry;
  pack_value(out, is_geometry ? Blob{value.geometry().wkb()} : value);
  if (is_geometry || value.type() == Type::blob) pack<Srid>(out, is_geometry ? value.geometry().srid() : 0);
}

FedValue unpack_fed_value(std::string_view& rest) {
  const ValueView value = unpack_value(rest);
  const Srid srid = value.type() == Type::blob ? unpack<Srid>(rest) : 0;
  return {value, srid != 0 ? std::optional(srid) : std::nullopt};
}

/// Whether a column's declared type is one that DESCRIBE could print for its values.
bool has_plain_declared_type(const ColumnInfo& column) {
  const sql::DeclaredType parts(column.declared_type);
  const sql::TypeName* const known = sql::find_type(parts.name);
  if (known == nullptr || known->storage != column.type || known->name != parts.name || parts.name == "enum")
    return false;
  std::string printed(parts.name);
  if (parts.length) {
    printed += "(" + std::to_string(*parts.length);
    if (parts.scale) printed += "," + std::to_string(*parts.scale);
    printed += ")";
  }
  if (parts.is_unsigned) printed += " unsigned";
  const bool counts_decimals = parts.name.find("time") != std::string_view::npos;
  const std::int64_t length = parts.length.value_or(0);
  const std::int64_t scale = parts.scale.value_or(0);
  return column.declared_type == printed && scale >= 0 && scale <= length &&
         length <= (counts_decimals ? 6 : 65535);
}

class FeedParser final : public FeatureParser {
 public:
  FeedParser(const std::vector<Field>& fields, std::optional<std::size_t> geometry_position,
             const geom::ReadOptions& options)
      : fields_(fields),
        geometry_position_(geometry_position),
        options_(options),
        row_(fields.size() + (geometry_position ? 1 : 0)),
        shapes_(row_.size()) {
    for (const Field& field : fields) {
      columns_.push_back(
          {.name = field.name, .type = field.exact->type, .declared_type = field.exact->declared_type});
    }
    for (const engine::ColumnSchema& column : columns_) converters_.emplace_back(column);
  }

  std::size_t start(Chunk& chunk) override {
    rest_ = chunk.bytes;
    number_ = chunk.first;
    return 0;
  }

  bool next(Feature& feature) override {
    if (rest_.empty()) return false;
    // The whole row is unpacked before anything can throw, so that the next one is found.
    ++number_;
    for (FedValue& value : row_) value = unpack_fed_value(rest_);
    feature.geometry.reset();
    feature.cells.clear();
    for (std::size_t i = 0; i < row_.size(); ++i) {
      if (i != geometry_position_) {
        feature.cells.push_back(read_cell(i, feature.cells.size(), feature));
      } else if (!row_[i].value.is_null()) {
        feature.geometry = read_shape(i, options_, feature.notes);
      }
    }
    return true;
  }

  std::string place() override { return "row " + std::to_string(number_); }

 private:
  Cell read_cell(std::size_t position, std::size_t field, Feature& feature) {
    const ValueView value = row_[position].value;
    if (value.is_null()) return {};
    if (value.type() == Type::real && !std::isfinite(value.real())) {
      feature.not_finite = true;
      return {};
    }
    const ColumnInfo& column = *fields_[field].exact;
    if (column.type != Type::geometry) {
      const ValueView stored = converters_[field].convert(value);
      return column.declared_type == "boolean" ? Cell::of_boolean(stored.integer() != 0) : Cell::of(stored);
    }
    geom::ReadOptions options = options_;
    if (column.srid) {
      options.srid = column.srid;
      options.repair = false;  // Some repairs are finished only for geometries in the table's own system.
    }
    // The notes keep the SRID that the row's main geometry named, apart from any that this one names.
    const std::optional<Srid> named = feature.notes.srid;
    feature.notes.srid.reset();
    const GeometryView shape = read_shape(position, options, feature.notes);
    const std::optional<Srid> own = feature.notes.srid;
    feature.notes.srid = named;
    if (own && own != column.srid.value_or(named.value_or(shape.srid())))
      throw_bad_input("the geometry of " + in_quotes(column.name) + " is in " + srid_label(*own) +
                      ", unlike its column");
    return {kind::geometry, shape, {}, column.srid ? trait::own_srid : 0};
  }

  GeometryView read_shape(std::size_t position, const geom::ReadOptions& options, geom::ReadNotes& notes) {
    const auto& [value, srid] = row_[position];
    std::string& out = shapes_[position];
    out.clear();
    if (srid) notes.srid = srid;
    if (value.type() == Type::blob) return geom::read_wkb(value.blob(), options, out, notes);
    if (value.type() != Type::text) throw_bad_input("a number is no geometry");
    if (!value.text().starts_with('{')) return geom::read_wkt(value.text(), options, out, notes);
    return geom::read_geojson(value.text(), options, out, notes).value_or(GeometryView());
  }

  const std::vector<Field>& fields_;
  std::optional<std::size_t> geometry_position_;
  geom::ReadOptions options_;
  std::vector<engine::ColumnSchema> columns_;
  std::vector<sql::ColumnConverter> converters_;
  std::string_view rest_;
  std::uint64_t number_ = 0;
  std::vector<FedValue> row_;
  std::vector<std::string> shapes_;
};

class FeedSource final : public FeatureSource {
 public:
  FeedSource(const RowFeed& feed, const ReadContext& context)
      : file_(temporary_file(context.scratch, "the temporary copy of " + feed.name)) {
    name = feed.name;
    describe_columns(feed);
    copy_rows(feed, context.monitor);
  }

  bool read(Chunk& chunk) override {
    if (next_ == chunks_.size()) return false;
    const StoredChunk& stored = chunks_[next_++];
    chunk.bytes.resize(stored.size);
    chunk.first = stored.rows_before;
    if (file_.read(stored.offset, chunk.bytes) != stored.size)
      throw base::damage(file_.path(), "it is cut short");
    return true;
  }
  void rewind() override { next_ = 0; }
  [[nodiscard]] std::optional<double> progress() const override {
    return chunks_.empty() ? 1 : static_cast<double>(next_) / static_cast<double>(chunks_.size());
  }
  [[nodiscard]] std::unique_ptr<FeatureParser> parser(const std::vector<Field>& /*known*/,
                                                      const geom::ReadOptions& options) const override {
    return std::make_unique<FeedParser>(fields, geometry_position_, options);
  }

 private:
  struct StoredChunk {
    std::uint64_t offset;
    std::size_t size;
    std::uint64_t rows_before;
  };

  void describe_columns(const RowFeed& feed) {
    if (feed.columns.empty() || !feed.next) throw_misuse(name + " has no columns");
    for (std::size_t i = 0; i < feed.columns.size(); ++i) {
      ColumnInfo column = feed.columns[i];
      if (column.type == Type::geometry && !geometry_position_) {
        geometry_position_ = i;
        crs = feed.crs.empty() ? SourceCrs{.stated = column.srid} : SourceCrs::defined_by(feed.crs);
        continue;
      }
      if (column.type == Type::null || !(column.declared_type.empty() || has_plain_declared_type(column))) {
        throw_misuse("the column " + in_quotes(column.name) + " cannot be loaded with the type " +
                     in_quotes(column.declared_type));
      }
      if (column.type == Type::geometry) {
        // No SRID stands for that of the first geometry column, with which it is then reprojected.
        const bool shares_system = column.srid == feed.columns[*geometry_position_].srid;
        column.srid = shares_system ? std::nullopt : std::optional(column.srid.value_or(0));
        column.declared_type.clear();
      }
      const bool holds_ids = column.type == Type::integer && base::equals_ignoring_case(column.name, "fid");
      fields.push_back({.name = column.name, .holds_ids = holds_ids, .exact = column});
    }
    has_geometry = geometry_position_.has_value();
    keeps_null_geometry = true;
  }

  void copy_rows(const RowFeed& feed, ProgressMonitor& monitor) {
    monitor.begin_stage("Receiving");
    std::vector<ValueView> row(feed.columns.size());
    std::string bytes;
    StoredChunk chunk = {0, 0, 0};
    std::uint64_t rows = 0;
    for (bool more = true; more;) {
      bytes.clear();
      while (bytes.size() < chunk_bytes) {
        more = feed.next(row);
        if (!more) break;
        for (const ValueView value : row) pack_fed_value(bytes, value);
        ++rows;
      }
      chunk.size = bytes.size();
      file_.write(chunk.offset, bytes);
      if (chunk.size != 0) chunks_.push_back(chunk);
      chunk = {chunk.offset + chunk.size, 0, rows};
      monitor.update(rows, {});
    }
  }

  base::File file_;
  std::optional<std::size_t> geometry_position_;
  std::vector<StoredChunk> chunks_;
  std::size_t next_ = 0;
};

}  // namespace

std::unique_ptr<FeatureSource> open_source(const RowFeed& feed, const ReadContext& context) {
  return std::make_unique<FeedSource>(feed, context);
}

}  // namespace hectare::io
