// The indexes that a query builds over a buffer of rows, one for each probe of a buffered access.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "engine/search/temporary_index.hpp"
#include "sql/plan/plan.hpp"

namespace hectare::sql {

using RowNumbers = std::span<const std::uint32_t>;

/// Once finished it is shared by all threads, so each passes its own copy of the probe to evaluate.
class TemporaryIndex {
 public:
  virtual ~TemporaryIndex() = default;
  /// Indexes the row that stands in the source's slots.
  virtual void add(const Probe& probe, std::uint32_t row) = 0;
  virtual void finish() = 0;

  /// The indexed rows that may meet the probe's conditions, perhaps stored in `scratch`. None if the index
  /// cannot tell. Throws if a value of the probe cannot be evaluated.
  virtual std::optional<RowNumbers> find(const Probe& probe, std::vector<std::uint32_t>& scratch) const = 0;
  /// The rows that every search must also yield: those whose key failed, so that the error is not hidden.
  [[nodiscard]] virtual RowNumbers unindexed() const = 0;
  /// Null unless it is an R-tree.
  [[nodiscard]] virtual const engine::TemporarySpatialIndex* rtree() const { return nullptr; }
};

std::unique_ptr<TemporaryIndex> make_temporary_index(const Probe& probe, std::size_t budget_bytes);

}  // namespace hectare::sql
