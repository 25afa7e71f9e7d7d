// A spatial index that a query builds for itself, over rows that it has numbered: those of a table without an
// index, or computed geometry. It filters by the same windows and bounds as a stored one (see search.hpp).
#pragma once

#include <cstdint>
#include <memory>
#include <memory_resource>
#include <optional>
#include <vector>

#include <hectare/value.hpp>

#include "engine/search/search.hpp"
#include "geom/search/predicate.hpp"

namespace hectare::engine {

/// Filled with `add`, then packed once. After that any number of threads may search it.
///
/// The R-tree holds the geometries in the SRID of the first. Any other value that is not NULL, and any row
/// whose geometry could not be computed, is a candidate of every search, so that its error is not hidden.
class TemporarySpatialIndex {
 public:
  explicit TemporarySpatialIndex(std::pmr::memory_resource* memory);
  ~TemporarySpatialIndex();

  /// None stands for a value whose computation failed.
  void add(std::optional<ValueView> value, std::uint32_t row);
  void pack();

  /// The SRID of the geometries in the R-tree; none if there are none.
  [[nodiscard]] std::optional<Srid> srid() const { return srid_; }
  /// The rows that no search may withhold.
  [[nodiscard]] const std::pmr::vector<std::uint32_t>& unindexed() const { return unindexed_; }
  /// Appends the other rows that may pass the predicate. False if the index declines.
  bool append_candidates(geom::Predicate& predicate, std::vector<std::uint32_t>& rows) const;

  /// A kNN search. First come the `unindexed` rows, then the others in ascending order of a lower bound on
  /// their distance. Those that have no box come where `Empties` says.
  class NearestRows {
   public:
    virtual ~NearestRows() = default;
    /// The next row, unless all that remain are farther than `limit`.
    virtual std::optional<std::uint32_t> next(double limit) = 0;
  };
  /// Null if the index declines. `from` must outlive the result.
  [[nodiscard]] std::unique_ptr<NearestRows> nearest(const geom::DistanceFrom& from, Empties empties) const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
  std::optional<Srid> srid_;
  geom::RowShapes shapes_ = geom::RowShapes::only_points;
  std::pmr::vector<std::uint32_t> unindexed_;
  std::pmr::vector<std::uint32_t> without_box_;  ///< Those whose geometry is NULL or empty.
};

}  // namespace hectare::engine
