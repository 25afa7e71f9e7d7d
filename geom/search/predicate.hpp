// Spatial predicates for the query engine: filter and refine.
//
// `Predicate::test` is the exact refinement step, and the only function that decides whether a row matches.
// `Predicate::windows` gives the boxes for the R-tree's filter step. The invariant is that `test` rejects
// every row whose key (relate/index_box.hpp) misses all the windows, so an indexed search and a full scan
// always agree. DistanceFrom does the same for k-nearest-neighbour (kNN) search.
//
// Both classes heed interruption (base/interruption.hpp), and remain usable after it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include <hectare/geometry.hpp>

#include "geom/relate/row_is.hpp"

namespace hectare::geom {

/// What the caller knows about the rows of a search. Multipoints count as points.
enum class RowShapes : std::uint8_t { any, only_points };

/// A predicate with one argument (the probe) fixed, prepared for testing many rows. It copies the probe,
/// builds indexes over it lazily, and belongs to one thread at a time.
class Predicate {
 public:
  static Predicate relation(Relation relation, GeometryView probe, RowIs side);
  /// ST_Distance(row, probe) <= limit.
  static Predicate within_distance(GeometryView probe, double limit);
  /// ST_Distance_Sphere(row, probe, radius) <= limit.
  static Predicate within_sphere_distance(GeometryView probe, double limit, double radius);
  /// MBRIntersectsBox(row, box), for rows in `srid`. Throws as that does for a bad box or SRID.
  static Predicate meets_box(const Box& box, Srid srid);

  Predicate(Predicate&&) noexcept;
  Predicate& operator=(Predicate&&) noexcept;
  ~Predicate();

  /// The exact answer; none stands for SQL NULL. Throws `different_srids` and `unknown_srid`.
  [[nodiscard]] std::optional<bool> test(GeometryView row);

  /// The query windows, at most `max_windows`. For a row in `srid` that is empty, or whose index_box
  /// intersects none of them, `test` neither returns true nor throws. The span lives as long as the
  /// predicate.
  ///
  /// Returns nothing where no box filter is sound: a disjointness test, an empty probe, a different or
  /// unknown SRID. ST_Distance_Sphere in SRID 0 throws for lines and polygons wherever they lie, so it has
  /// windows only if the caller knows that the rows are `RowShapes::only_points`.
  [[nodiscard]] std::optional<std::span<const Box>> windows(Srid srid, RowShapes shapes = RowShapes::any);
  static constexpr std::size_t max_windows = 16;

  /// A box such that `test` is true for every row in the probe's SRID whose index_box lies in its
  /// interior, if one is known at no cost (a rectangular probe). `test` takes the same shortcut.
  [[nodiscard]] std::optional<Box> accepting_box() const;

 private:
  struct State;
  explicit Predicate(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

/// Distances from one probe to many rows, for k-nearest-neighbour search. It copies the probe and belongs to
/// one thread at a time.
class DistanceFrom {
 public:
  /// Measures as ST_Distance does or, given a radius, as ST_Distance_Sphere.
  explicit DistanceFrom(GeometryView probe, std::optional<double> sphere_radius = {});
  DistanceFrom(DistanceFrom&&) noexcept;
  DistanceFrom& operator=(DistanceFrom&&) noexcept;
  ~DistanceFrom();

  /// Bit for bit what the SQL function gives, in either order of arguments; none if either is empty.
  [[nodiscard]] std::optional<double> to(GeometryView row);
  /// Whether `at_least` holds for rows in `srid`: the probe is not empty and is in that known system.
  /// For `shapes` see Predicate::windows.
  [[nodiscard]] bool bounds(Srid srid, RowShapes shapes = RowShapes::any) const;
  /// A lower bound on `to` for every row whose index_box lies within `box`, which may extend past the
  /// coordinate range.
  [[nodiscard]] double at_least(const Box& box) const;
  /// The probe's box if distances are planar, so that a caller can compute box gaps in bulk itself.
  [[nodiscard]] std::optional<Box> planar_box() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hectare::geom
