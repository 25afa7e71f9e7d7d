// Rows as CSV, JSON and GeoJSON. Geometries have longitude first, and blobs are hexadecimal.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <hectare/value.hpp>

#include "base/files/output.hpp"
#include "io/output/portable_values.hpp"

namespace hectare::io {

/// Writes one result. The base::Output must outlive it, and is the caller's to flush.
class RowWriter {
 public:
  virtual ~RowWriter() = default;
  /// Takes one value for each column.
  virtual void write(std::span<const ValueView> row) = 0;
  /// Ends the document, which is well formed even with no rows.
  virtual void finish() = 0;
};

struct CsvOptions {
  bool header = true;
  /// Leaves out the apostrophe that stops a spreadsheet from running text as a formula.
  bool raw = false;
  /// Writes whole reals as "1.0".
  bool mark_reals = false;
  /// If given, counts the apostrophes added.
  std::uint64_t* escaped_formulas = nullptr;
};

/// NULL is an empty field, empty text is `""`, and a geometry is WKT.
std::unique_ptr<RowWriter> csv_writer(base::Output& out, const std::vector<std::string>& columns,
                                      const CsvOptions& options = {});

/// An array of objects, one a line. A geometry is a GeoJSON object.
std::unique_ptr<RowWriter> json_writer(base::Output& out, const std::vector<std::string>& columns);

struct GeoJsonOptions {
  /// One feature a line, with no collection round them.
  bool lines = false;
  /// The column that is each feature's geometry; by default, the first that holds one in that row.
  std::optional<std::size_t> geometry_column = {};
  /// The column that is each feature's "id" rather than a property.
  std::optional<std::size_t> id_column = {};
  /// For each column; it decides whether values are written as booleans, ISO times or nested JSON.
  std::vector<OutputType> types = {};
  /// What makes geometries follow RFC 7946. It must outlive the writer. Without it they are written as
  /// stored.
  MapGeometries* geometries = nullptr;
  /// The system of the geometries, if it is known before any is seen.
  std::optional<Srid> srid = {};
};

/// A collection in a system other than 0 and 4326 names it in a "crs" member. Unless the options give the
/// system it is that of the first geometry, and the member follows the features if the first has none.
std::unique_ptr<RowWriter> geojson_writer(base::Output& out, const std::vector<std::string>& columns,
                                          const GeoJsonOptions& options = {});

}  // namespace hectare::io
