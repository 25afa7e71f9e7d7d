// A prepared geometry: the single entry point for relations and distances.
//
// One geometry, the probe, is fixed and is compared with one or many rows. Each comparison tries the cheap
// tests first: bounding boxes, a rectangular probe, point-in-polygon, single vertices. Only then does it run
// RelateComputer or FacetDistance. Indexes over the probe are built lazily and kept between rows. The SQL
// functions, the public C++ functions and index searches all come through here, so they cannot disagree.
#pragma once

#include <memory>
#include <optional>

#include "geom/relate/facet_distance.hpp"
#include "geom/relate/relate_computer.hpp"
#include "geom/relate/relate_geometry.hpp"
#include "geom/relate/row_is.hpp"

namespace hectare::geom {

inline bool compares_boxes(Relation relation) {
  using enum Relation;
  return relation == mbr_contains || relation == mbr_within || relation == mbr_covers ||
         relation == mbr_covered_by || relation == mbr_disjoint || relation == mbr_equals ||
         relation == mbr_intersects || relation == mbr_overlaps || relation == mbr_touches;
}

/// The name of the SQL function, such as "ST_CoveredBy".
std::string_view name_of(Relation relation);

/// Keeps a view of the probe, which must outlive it. Rows must be in the same reference system. An empty
/// optional stands for SQL NULL. It belongs to one thread at a time.
class PreparedGeometry {
 public:
  PreparedGeometry(Node geometry, const Metric& metric);
  PreparedGeometry(const PreparedGeometry&) = delete;
  PreparedGeometry& operator=(const PreparedGeometry&) = delete;

  std::optional<bool> relation(Relation relation, Node row, RowIs side);
  /// With the probe as the first argument.
  std::optional<IntersectionMatrix> matrix(Node row);
  std::optional<double> distance(Node row);
  /// Whether `distance` would be at most `limit`.
  std::optional<bool> within(Node row, double limit);

  [[nodiscard]] const Metric& metric() const { return metric_; }
  [[nodiscard]] RelateGeometry& operand() { return probe_; }
  /// If the probe is a rectangle, a box whose interior lies within the probe's. Otherwise `empty_box`.
  [[nodiscard]] const Box& inner_box() const { return inner_box_; }

 private:
  struct Engines {
    RelateComputer relate_computer;
    FacetDistance facet_distance;
  };

  bool relate_boxes(Relation relation, RelateGeometry& first, RelateGeometry& second);
  bool relate_shapes(const RelatePredicate& predicate, int row_side);
  std::optional<bool> relate_by_vertices(const RelatePredicate& predicate, int row_side);
  double facet_distance(std::optional<double> limit);
  Engines& engines();

  Metric metric_;
  RelateGeometry probe_, row_;
  Box inner_box_;
  std::unique_ptr<Engines> engines_;
};

}  // namespace hectare::geom
