// The public FeatureWriter, on the writer of line-delimited GeoJSON.
#include <algorithm>

#include <hectare/io.hpp>

#include "base/os/floating_point.hpp"
#include "io/output/row_writer.hpp"

namespace hectare {

struct FeatureWriter::State {
  base::Output out{[this](std::string_view text) { *target += text; }};
  std::string* target = nullptr;
  std::size_t geometry_column = 0;
  std::vector<ValueView> row;  ///< The values of the columns, and then the id.
  io::MapGeometries geometries{io::Winding::right_hand_rule};
  std::unique_ptr<io::RowWriter> writer;
};

FeatureWriter::FeatureWriter(const std::vector<ColumnInfo>& columns, std::size_t geometry_column)
    : state_(std::make_unique<State>()) {
  if (geometry_column >= columns.size())
    throw Error(ErrorCode::unknown_column, "The geometry column of a feature must be one of its columns");
  std::vector<std::string> names;
  for (const ColumnInfo& column : columns) names.push_back(column.name);
  names.emplace_back();
  state_->geometry_column = geometry_column;
  state_->row.resize(names.size());
  state_->writer = io::geojson_writer(state_->out, names,
                                      {.lines = true,
                                       .geometry_column = geometry_column,
                                       .id_column = columns.size(),
                                       .types = io::output_types_of(columns),
                                       .geometries = &state_->geometries});
}

FeatureWriter::~FeatureWriter() = default;

void FeatureWriter::append(std::string& out, RowId id, GeometryView geometry,
                           std::span<const ValueView> values) {
  const base::DefaultFloatingPoint arithmetic;
  State& state = *state_;
  if (values.size() + 1 != state.row.size())
    throw Error(ErrorCode::wrong_value_count, "A feature needs one value for each column");
  std::ranges::copy(values, state.row.begin());
  state.row[state.geometry_column] = geometry.empty() ? ValueView() : ValueView(geometry);
  state.row.back() = id;
  state.target = &out;
  state.writer->write(state.row);
  state.out.flush();
  out.pop_back();  // The end of the line.
}

}  // namespace hectare
