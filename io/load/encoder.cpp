#include "io/load/encoder.hpp"

#include <algorithm>

#include "geom/values/writer.hpp"
#include "io/input/text/dates.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

bool is_range_error(const Error& error) {
  return error.code() == ErrorCode::latitude_out_of_range ||
         error.code() == ErrorCode::longitude_out_of_range;
}

/// The cause of a bad row. geom/'s advice on coordinates out of range is meant for SQL, so it is replaced.
std::string cause_of(const Error& error) {
  const std::string_view message = error.what();
  if (!is_range_error(error)) return printable(message);
  return std::string(message.substr(0, message.find(". "))) +
         "; if the axes are swapped give --swap-axes, and if these are not degrees give the file's --srid";
}

/// For a type that the loader has chosen, such as "date" or "datetime(3)".
DatePrecision precision_of(const std::string& type) {
  return {.with_time = type != "date", .decimals = type.ends_with(')') ? type[type.size() - 2] - '0' : 0};
}

}  // namespace

Encoder::Encoder(const FeatureSource& source, const SchemaInference& inference, const TableMapping* mapping,
                 const LoadOptions& options)
    : source_(source),
      mapping_(mapping),
      known_fields_(inference.fields().size()),
      id_field_(inference.id_field()) {
  const std::optional<Srid> stated = options.srid ? options.srid : source.crs.stated;
  parser_ = source.parser(inference.fields(), {.srid = mapping != nullptr ? mapping->file_srid : stated,
                                               .lenient = true,
                                               .swap_axes = options.swap_axes,
                                               .repair = true});
  if (mapping == nullptr) return;
  converter_.emplace(*mapping, options.edges);
  defaults_.assign(mapping->defaults.begin(), mapping->defaults.end());
  for (std::size_t i = 0; i < defaults_.size(); ++i)
    column_converters_.emplace_back(mapping->schema.columns[i]);
  defaults_.resize(mapping->schema.columns.size());
  buffers_.resize(defaults_.size());
}

void Encoder::process(Chunk& chunk, EncodedChunk& encoded) {
  encoded.observed = {};
  encoded.counts = {};
  encoded.bad_rows.clear();
  encoded.single_rows.clear();
  if (encoded.batch) encoded.batch->clear();
  if (!encoded.batch && mapping_ != nullptr) encoded.batch.emplace(mapping_->schema);
  try {
    encoded.counts.of[LoadCounts::repaired_characters] = parser_->start(chunk);
  } catch (const Error& error) {
    throw_bad_input(source_.name + ": " + error.what());
  }
  for (bool more = true; more;) {
    try {
      more = process_row(encoded);
    } catch (const Error& error) {
      if (encoded.bad_rows.empty()) {
        encoded.out_of_range = is_range_error(error);
        encoded.needs_date_order = changes_.needs_date_order;
      }
      encoded.bad_rows.push_back(parser_->place() + ": " + cause_of(error));
    }
  }
  encoded.counts.of[LoadCounts::bad] = encoded.bad_rows.size();
  encoded.observed.known_fields = known_fields_;
  encoded.observed.new_fields = parser_->new_fields();
}

bool Encoder::process_row(EncodedChunk& encoded) {
  feature_.notes = {};
  feature_.padded = false;
  feature_.not_finite = false;
  feature_.broken_character = false;
  feature_.foreign_members = false;
  changes_ = {};
  if (!parser_->next(feature_)) return false;
  const GeometryView geometry =
      mapping_ != nullptr && mapping_->geometry_column ? stored_geometry() : GeometryView();
  // A value that does not fit is observed before it is refused, since it may widen the column instead.
  encoded.observed.observe(feature_, id_field_, *parser_);
  if (mapping_ != nullptr) encode(geometry, *encoded.batch);
  const bool single = mapping_ != nullptr && mapping_->row_by_row;
  if (single) {
    encoded.single_rows.push_back(
        {parser_->place(), std::vector<Value>(values_.begin(), values_.end()), {}, encoded.bad_rows.size()});
  }
  count(single ? encoded.single_rows.back().counts : encoded.counts);
  return true;
}

GeometryView Encoder::stored_geometry() {
  const std::optional<Srid> named = feature_.notes.srid;
  if (named && mapping_->named_srid && named != mapping_->named_srid) {
    throw_bad_input("the geometry is in " + srid_label(*named) + " but those before it are in " +
                    srid_label(*mapping_->named_srid));
  }
  return converter_->convert(feature_.geometry.value_or(GeometryView()), feature_.notes, changes_.geometry,
                             geometry_);
}

bool Encoder::stores_null_geometry() const {
  return !feature_.geometry && source_.keeps_null_geometry &&
         !mapping_->schema.columns[*mapping_->geometry_column].not_null;
}

void Encoder::encode(GeometryView geometry, engine::RowBatch& batch) {
  values_ = defaults_;
  if (mapping_->geometry_column)
    values_[*mapping_->geometry_column] = stores_null_geometry() ? ValueView() : geometry;
  for (std::size_t i = 0; i < std::min(feature_.cells.size(), mapping_->columns.size()); ++i) {
    if (!mapping_->columns[i]) continue;
    const std::size_t column = *mapping_->columns[i];
    const ValueView value = column_value(i, column);
    values_[column] = column_converters_.empty() ? value : adjusted(column, value, feature_.cells[i].value);
  }
  batch.add(values_);
}

ValueView Encoder::column_value(std::size_t field, std::size_t column) {
  const Cell& cell = feature_.cells[field];
  const engine::ColumnSchema& schema = mapping_->schema.columns[column];
  if (const std::optional<DateOrder> order = mapping_->date_orders[field]) {
    if (const std::optional<ValueView> value = temporal_value(cell, column, *order)) return *value;
  }
  if (cell.kind == kind::geometry && schema.type == Type::geometry && (cell.traits & trait::own_srid) == 0) {
    return converter_->convert(cell.value.geometry(), feature_.notes, changes_.geometry, buffers_[column]);
  }
  const std::optional<ValueView> value = cell.as(schema.type, buffers_[column]);
  if (value && !(value->is_null() && column == mapping_->schema.id_column)) return *value;
  std::string refused = "binary data";
  if (const auto text = cell.as(Type::text, buffers_[column]))
    refused = text->is_null() ? "NULL" : in_quotes(text->text());
  throw_bad_input("the " + std::string(engine::type_name(schema.type)) + " column " + in_quotes(schema.name) +
                  " cannot hold " + refused);
}

std::optional<ValueView> Encoder::temporal_value(const Cell& cell, std::size_t column, DateOrder order) {
  if (cell.kind == 0) return ValueView();
  if (cell.value.type() != Type::text) return {};
  const std::string_view text = cell.value.text();
  if (text.empty()) {
    changes_.blank_date = true;
    return ValueView();
  }
  const engine::ColumnSchema& schema = mapping_->schema.columns[column];
  // An existing table's column is given every digit, and rounds them by its own rule.
  const bool is_new_table = column_converters_.empty();
  const DatePrecision precision =
      is_new_table ? precision_of(schema.declared_type) : DatePrecision{.with_time = true, .decimals = 6};
  if (const std::optional<IsoDate> iso = to_iso(text, order, precision, buffers_[column])) {
    changes_.shifted |= iso->shifted;
    return iso->text;
  }
  if (cell.kind != kind::date) return {};
  changes_.needs_date_order = order == DateOrder::detect;
  throw_bad_input("the column " + in_quotes(schema.name) + " holds " + in_quotes(text) +
                  (order == DateOrder::detect
                       ? "; give the order of its parts with --dates dmy or --dates mdy"
                       : ", which is not a date in the order that --dates gives"));
}

ValueView Encoder::adjusted(std::size_t column, ValueView value, ValueView given) {
  if (mapping_->schema.columns[column].declared_type.empty()) return value;
  const ValueView stored = column_converters_[column].convert(value);
  // A date has been rewritten already, so the comparison is with what the file had.
  const ValueView before = value.type() == Type::text && given.type() == Type::text ? given : value;
  changes_.adjusted |= stored.type() == before.type() && stored != before;
  return stored;
}

void Encoder::count(LoadCounts& counts) const {
  const geom::ReadNotes& notes = feature_.notes;
  const bool empty = mapping_ != nullptr && mapping_->geometry_column && !stores_null_geometry() &&
                     (!feature_.geometry ||
                      (feature_.geometry->type() == GeometryType::collection && feature_.geometry->empty()));
  const auto count_if = [&](LoadCounts::Event event, bool happened) { counts.of[event] += happened ? 1 : 0; };
  ++counts.of[LoadCounts::rows];
  count_if(LoadCounts::dropped_heights, notes.dropped_heights);
  count_if(LoadCounts::no_geometry, empty);
  count_if(LoadCounts::clamped, notes.clamped);
  count_if(LoadCounts::closed_ring, notes.closed_ring);
  count_if(LoadCounts::wrapped, notes.needs_wrapping);
  count_if(LoadCounts::collapsed_part, notes.collapsed_part);
  count_if(LoadCounts::linearized, notes.linearized);
  count_if(LoadCounts::padded, feature_.padded);
  count_if(LoadCounts::not_finite, feature_.not_finite);
  count_if(LoadCounts::broken_character, feature_.broken_character);
  count_if(LoadCounts::foreign_members, feature_.foreign_members);
  count_if(LoadCounts::adjusted, changes_.adjusted);
  count_if(LoadCounts::shifted_to_utc, changes_.shifted);
  count_if(LoadCounts::blank_date, changes_.blank_date);
  count_if(LoadCounts::densified, changes_.geometry.densified);
  count_if(LoadCounts::split, changes_.geometry.split);
  count_if(LoadCounts::short_way, changes_.geometry.short_way);
  count_if(LoadCounts::strayed_edges, changes_.geometry.deviation_m != 0);
  counts.greatest_deviation_m = std::max(counts.greatest_deviation_m, changes_.geometry.deviation_m);
  counts.of[LoadCounts::repaired_characters] += feature_.repaired;
}

SchemaInference infer_from_first_chunk(FeatureSource& source, const LoadOptions& options) {
  SchemaInference inference(source.fields);
  Chunk chunk;
  EncodedChunk encoded;
  source.rewind();
  if (source.read(chunk)) Encoder(source, inference, nullptr, options).process(chunk, encoded);
  inference.add(encoded.observed);
  return inference;
}

}  // namespace hectare::io
