// The discrete Frechet and Hausdorff distances, which compare vertices only.
//
// The Frechet distance is a dynamic programme over all pairs of vertices. The Hausdorff distance compares all
// pairs too if they are few and on the plane, and otherwise searches an index for each vertex's nearest.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <random>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <GeographicLib/Geocentric.hpp>

#include <hectare/operations.hpp>

#include "base/interruptible_loops.hpp"
#include "base/os/floating_point.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/operations/arguments.hpp"
#include "geom/operations/segment.hpp"
#include "geom/planar/planar.hpp"
#include "geom/relate/facet_distance.hpp"
#include "geom/srs/coordinates.hpp"
#include "geom/values/limits.hpp"

namespace hectare::geom {
namespace {

/// Up to this many pairs of vertices, it is cheap to go over all of them twice.
constexpr std::size_t few_pairs = std::size_t{1} << 16;

/// Eiter and Mannila's dynamic programme, keeping one row of its table. `cost(i, j)` may be any increasing
/// function of the distance between two vertices.
template <class Cost>
double discrete_frechet(std::size_t rows, std::size_t columns, const Cost& cost) {
  std::vector<double> row(columns, infinity);
  base::InterruptionTicker ticker;
  for (std::size_t i = 0; i < rows; ++i) {
    ticker.tick(columns);
    double diagonal = i == 0 ? 0 : infinity, left = infinity;
    for (std::size_t j = 0; j < columns; ++j) {
      const double before = std::min({diagonal, left, row[j]});
      diagonal = row[j];
      left = row[j] = before == infinity ? infinity : std::max(before, cost(i, j));
    }
  }
  return row.back();
}

/// The positions of points in space, in metres from the centre of the ellipsoid.
std::vector<Vector3> geocentric(const Srs& srs, PointSpan points) {
  const GeographicLib::Geocentric converter(srs.ellipsoid.radius_m, srs.ellipsoid.flattening);
  std::vector<Vector3> positions;
  for (const Point point : points) {
    base::check_interruption();
    const Point degrees = srs.to_degrees(point);
    Vector3& position = positions.emplace_back();
    converter.Forward(degrees.y, degrees.x, 0, position.x, position.y, position.z);
  }
  return positions;
}

/// Solves the problem for straight chords through the ellipsoid first. That gives the answer very nearly, so
/// only the pairs of vertices that are about that far apart need a geodesic.
double geodesic_frechet(const Srs& srs, PointSpan first, PointSpan second) {
  const std::vector<Vector3> a = geocentric(srs, first), b = geocentric(srs, second);
  const auto squared_chord = [&](std::size_t i, std::size_t j) { return (a[i] - b[j]).dot(a[i] - b[j]); };
  const double chord = std::sqrt(discrete_frechet(a.size(), b.size(), squared_chord));

  // A geodesic is between the arcs on its chord that have the least and the greatest radius of curvature.
  const double axis_ratio = 1 - srs.ellipsoid.flattening, rounding_m = 1e-7;
  const double least = 0.999 * srs.ellipsoid.radius_m * axis_ratio * axis_ratio;
  const double greatest = 1.001 * srs.ellipsoid.radius_m / axis_ratio;
  const auto chord_of_same_arc = [&](double from_radius, double to_radius) {
    return 2 * to_radius * std::sin(std::asin(chord / (2 * from_radius)) * from_radius / to_radius);
  };
  const double low = std::pow(std::max(0.0, chord_of_same_arc(greatest, least) - rounding_m), 2);
  const double high =
      chord < 1.9 * least ? std::pow(chord_of_same_arc(least, greatest) + rounding_m, 2) : infinity;
  return discrete_frechet(a.size(), b.size(), [&](std::size_t i, std::size_t j) {
    const double rough = squared_chord(i, j);
    if (rough < low || rough > high) return rough < low ? 0 : infinity;
    return segment_length(srs, first[i], second[j]);
  });
}

/// The greatest cost from a row to its cheapest column. It has the arguments of `discrete_frechet`.
template <class Cost>
double discrete_hausdorff(std::size_t rows, std::size_t columns, const Cost& cost) {
  double greatest = 0;
  for (std::size_t i = 0; i < rows; ++i) {
    double least = infinity;
    for (std::size_t j = 0; j < columns && least > greatest; ++j) least = std::min(least, cost(i, j));
    greatest = std::max(greatest, least);
  }
  return greatest;
}

/// The distance between two vertices on the plane as a cost, good to two units in the last place.
auto rough_planar_cost(PointSpan a, PointSpan b) {
  return [a, b](std::size_t i, std::size_t j) { return planar_length(a[i].x - b[j].x, a[i].y - b[j].y); };
}

/// Either measure is the distance of one pair of vertices. `solve(cost)` is run with rough distances, and
/// then again with correctly rounded ones for the few pairs that are about that far apart.
template <class Solve>
double correctly_rounded(PointSpan a, PointSpan b, const Solve& solve) {
  const auto rough_cost = rough_planar_cost(a, b);
  const double estimate = solve(rough_cost);
  if (estimate == 0 || estimate == infinity) return estimate;
  const double margin = 0x1p-49 * estimate + 0x1p-1072;
  return solve([&](std::size_t i, std::size_t j) {
    const double rough = rough_cost(i, j);
    return std::fabs(rough - estimate) > margin
               ? rough
               : square_root(planar::squared_distance(a[i], b[j])).to_double();
  });
}

double frechet(const Srs& srs, PointSpan first, PointSpan second) {
  if (srs.geographic) return geodesic_frechet(srs, first, second);
  const auto solve = [&](const auto& cost) { return discrete_frechet(first.size(), second.size(), cost); };
  if (first.size() * second.size() > few_pairs) return solve(rough_planar_cost(first, second));
  return correctly_rounded(first, second, solve);
}

/// A nearest-neighbour search for each vertex, which stops early unless it raises the maximum. In a random
/// order only about log n vertices raise it (Taha and Hanbury, 2015). The result does not depend on the
/// order.
double indexed_hausdorff(const Srs& srs, Line from, Line to, Srid srid) {
  std::ranges::shuffle(from, std::minstd_rand(static_cast<std::uint32_t>(from.size())));
  Point last_found = to.front();
  const Geometry targets = encode({std::move(to), {}, {}}, srid);
  const Surface surface(srs);
  const Metric metric(surface);
  IndexedGeometry indexed_targets, indexed_vertex;
  indexed_targets.assign(targets, surface);
  FacetDistance search;
  double greatest = 0;
  for (const Point vertex : from) {
    base::check_interruption();
    // Between shapes that are far apart a search prunes badly, but one target is near enough for most
    // vertices.
    if (metric.within(vertex, last_found, greatest)) continue;
    const Geometry point = point_geometry(vertex, srid);
    indexed_vertex.assign(point, surface);
    if (search.measure(indexed_vertex, indexed_targets, metric, greatest) <= greatest) continue;
    greatest = search.measure(indexed_vertex, indexed_targets, metric, std::nullopt);
    const FacetDistance::Nearest& nearest = search.nearest();
    last_found = nearest.vertex_is_in_a ? nearest.edge.west : nearest.vertex;
  }
  return greatest;
}

double hausdorff(const Srs& srs, Line from, Line to, Srid srid) {
  if (srs.geographic || from.size() * to.size() > few_pairs)
    return indexed_hausdorff(srs, std::move(from), std::move(to), srid);
  return correctly_rounded(
      from, to, [&](const auto& cost) { return discrete_hausdorff(from.size(), to.size(), cost); });
}

/// As for a length, and as in MySQL, a distance whose square overflows is an error.
double checked_distance(double distance, std::string_view operation) {
  require_finite(distance * distance, operation);
  return distance;
}

}  // namespace
}  // namespace hectare::geom

namespace hectare {

std::optional<double> frechet_distance(GeometryView first_line, GeometryView second_line) {
  const base::DefaultFloatingPoint arithmetic;
  constexpr std::string_view name = "ST_FrechetDistance";
  const geom::Srs& srs = geom::common_srs(first_line.srid(), second_line.srid(), name);
  if (first_line.empty() || second_line.empty()) return std::nullopt;
  const geom::PointSpan first = geom::require_line(first_line, name),
                        second = geom::require_line(second_line, name);
  if (first.size() * second.size() > geom::max_frechet_pairs) {
    throw Error(ErrorCode::too_large, "ST_FrechetDistance compares at most " +
                                          std::to_string(geom::max_frechet_pairs) +
                                          " pairs of vertices; use ST_Simplify on the lines first");
  }
  return geom::checked_distance(geom::frechet(srs, first, second), name);
}

std::optional<double> hausdorff_distance(GeometryView from, GeometryView to) {
  const base::DefaultFloatingPoint arithmetic;
  constexpr std::string_view name = "ST_HausdorffDistance";
  const geom::Srs& srs = geom::common_srs(from.srid(), to.srid(), name);
  if (from.empty() || to.empty()) return std::nullopt;
  return geom::checked_distance(geom::hausdorff(srs, coordinates(from), coordinates(to), from.srid()), name);
}

}  // namespace hectare
