// Reads the rows of an Arrow record batch for the loader.
//
// Python has cast each column (hectare/_ingest.py), so only these layouts arrive: int64, float64, large
// UTF-8, large binary, and GeoArrow's nested lists of coordinates, which are written out as WKB.
#pragma once

#include <span>
#include <string>
#include <vector>

#include <hectare/value.hpp>

#include "python/core/arrow_abi.hpp"

namespace hectare::python {

/// It borrows the batch, which must be valid by Arrow's rules.
class ArrowBatchReader {
 public:
  /// `geometry_types` has, for each column, the WKB number of its native GeoArrow encoding, or else 0.
  ArrowBatchReader(const ArrowSchema& schema, const ArrowArray& batch,
                   std::vector<std::uint32_t> geometry_types);

  /// False at the end. The values are good until the next call.
  bool next(std::span<ValueView> row);

 private:
  const ArrowSchema& schema_;
  const ArrowArray& batch_;
  std::vector<std::uint32_t> geometry_types_;
  std::vector<std::string> wkb_;  ///< For each column of native geometries, that of the current row.
  std::int64_t position_ = 0;
};

}  // namespace hectare::python
