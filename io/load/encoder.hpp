// A worker's job on one chunk: parse its rows, note their types for schema inference, and encode them as
// records.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/bulk/bulk_builder.hpp"
#include "io/load/geometry_converter.hpp"
#include "io/load/load_counts.hpp"
#include "io/load/table_mapping.hpp"
#include "sql/values/column_type.hpp"

namespace hectare::io {

/// A row for the slow path, which inserts rows one at a time.
struct SingleRow {
  std::string place;
  std::vector<Value> values;
  LoadCounts counts;            ///< Its own, which counts only if it is inserted.
  std::size_t bad_rows_before;  ///< In its chunk.
};

struct EncodedChunk {
  ChunkSchema observed;
  LoadCounts counts;
  /// Each as "place: cause".
  std::vector<std::string> bad_rows;
  /// The first bad row has coordinates out of range, so the SRID may be to blame.
  bool out_of_range = false;
  bool needs_date_order = false;  ///< The first bad row has a date whose order later rows may show.
  std::optional<engine::RowBatch> batch;
  std::vector<SingleRow> single_rows;  ///< Only if the mapping is row by row.
};

/// For one thread at a time.
class Encoder {
 public:
  /// Without a mapping it only infers. All but the inference must outlive it.
  Encoder(const FeatureSource& source, const SchemaInference& inference, const TableMapping* mapping,
          const LoadOptions& options);

  /// Bad rows are listed in `encoded`. It throws only for an error that concerns the whole file.
  void process(Chunk& chunk, EncodedChunk& encoded);

 private:
  /// False at the chunk's end.
  bool process_row(EncodedChunk& encoded);
  /// The row's geometry as the table is to hold it.
  GeometryView stored_geometry();
  [[nodiscard]] bool stores_null_geometry() const;
  void encode(GeometryView geometry, engine::RowBatch& batch);
  /// The value of a field for its column.
  ValueView column_value(std::size_t field, std::size_t column);
  /// None if the cell is no date or time.
  std::optional<ValueView> temporal_value(const Cell& cell, std::size_t column, DateOrder order);
  /// Converts a value to the declared type of an existing table's column, as INSERT would. `given` is the
  /// value as the file has it.
  ValueView adjusted(std::size_t column, ValueView value, ValueView given);
  /// Counts the present row, and each kind of change that was made to it.
  void count(LoadCounts& counts) const;

  const FeatureSource& source_;
  const TableMapping* mapping_;
  std::unique_ptr<FeatureParser> parser_;
  std::size_t known_fields_;
  std::optional<std::size_t> id_field_;
  std::optional<GeometryConverter> converter_;
  Feature feature_;
  std::string geometry_;
  std::vector<ValueView> defaults_;
  std::vector<sql::ColumnConverter> column_converters_;  ///< None for a new table.
  /// What was done to the present row, beyond what its parser noted.
  struct RowChanges {
    GeometryChanges geometry;
    bool adjusted = false;
    bool shifted = false;
    bool blank_date = false;
    bool needs_date_order = false;
  };
  RowChanges changes_;
  std::vector<ValueView> values_;
  std::vector<std::string> buffers_;
};

/// What the first chunk shows, which is usually enough to get the mapping right.
SchemaInference infer_from_first_chunk(FeatureSource& source, const LoadOptions& options);

}  // namespace hectare::io
