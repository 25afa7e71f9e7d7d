// Spatial predicates for the query engine: filter and refine.
//
// `Predicate::test` is the exact refinement step, and the only function that decides whether a row matches.
// `Predicate::windows` gives the boxes for the R-tree's filter step. The invariant is that `test` rejects
// every row whose `index_box` misses all the windows, so an indexed search and a full scan always agree.
// DistanceFrom does the same for k-nearest-neighbour (kNN) search.
//
// Both classes heed interruption (base/interruption.hpp), and remain usable after it.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include <hectare/geometry.hpp>

namespace hectare::geom {

/// The R-tree key of a geometry, or nothing for an empty one. It covers the geometry but need not be tight.
/// Always min <= max: a geographic box that crosses the antimeridian extends past it (170 to 190), and query
/// windows are repeated one turn east to match. An unknown SRID is treated as planar, so this throws only
/// `interrupted`. The result is stored, so it is part of the file format.
std::optional<Box> index_box(GeometryView geometry);

/// The radius that ST_Distance_Sphere takes unless given one: the mean radius of a geographic system's
/// ellipsoid, and otherwise MySQL's 6,370,986 m.
double default_sphere_radius(Srid srid) noexcept;

/// Which argument of a relation the row is; the probe is the other.
enum class RowIs : std::uint8_t { first, second };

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
  /// windows only if the caller knows that the rows are `only_points` (or multipoints).
  [[nodiscard]] std::optional<std::span<const Box>> windows(Srid srid, bool only_points = false);
  static constexpr std::size_t max_windows = 16;

  /// A box such that `test` is true for every row in the probe's SRID whose index_box lies in its
  /// interior, if one is known at no cost (a rectangular probe). `test` takes the same shortcut.
  [[nodiscard]] std::optional<Box> sure_box() const;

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
  /// For `only_points` see Predicate::windows.
  [[nodiscard]] bool bounds(Srid srid, bool only_points = false) const;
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
