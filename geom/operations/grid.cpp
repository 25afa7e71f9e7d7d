#include "geom/operations/grid.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <GeographicLib/Ellipsoid.hpp>

#include <hectare/relations.hpp>

#include "base/interruption.hpp"
#include "base/os/floating_point.hpp"
#include "geom/flat_maps/box_polygons.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/srs/coordinates.hpp"
#include "geom/values/box.hpp"
#include "geom/values/limits.hpp"

namespace hectare::geom {

/// Places the points of the integer lattice in a reference system.
class GridLattice {
 public:
  virtual ~GridLattice() = default;
  /// None if the projection has no such point.
  [[nodiscard]] virtual std::optional<Point> place(std::int64_t x, std::int64_t y) const = 0;

  Box box = empty_box;      ///< Covers the bounds of the grid, in steps of the lattice.
  std::int64_t period = 0;  ///< If not 0, the steps in x after which the lattice has gone round the globe.
};

namespace {

using std::numbers::pi;
using LatticeOffset = std::array<int, 2>;

/// How the cells of a shape lie on the lattice.
struct Tiling {
  std::span<const LatticeOffset> corners;  ///< In steps from the cell's own point.
  int column_steps, row_steps;
  Point step;  ///< The size of one step, for edges of length 1.
};

constexpr LatticeOffset square_corners[] = {{0, 0}, {0, 1}, {1, 1}, {1, 0}};
constexpr LatticeOffset hexagon_corners[] = {{-2, 0}, {-1, -1}, {1, -1}, {2, 0}, {1, 1}, {-1, 1}};

Tiling tiling_of(CellShape shape) {
  if (shape == CellShape::square) return {square_corners, 1, 1, {1, 1}};
  return {hexagon_corners, 3, 2, {0.5, std::numbers::sqrt3 / 2}};
}

class PlanarLattice final : public GridLattice {
 public:
  PlanarLattice(Point step, const Box& bounds) : step_(step) {
    box = {steps_to(bounds.min_x, step.x), steps_to(bounds.min_y, step.y), steps_to(bounds.max_x, step.x),
           steps_to(bounds.max_y, step.y)};
  }
  [[nodiscard]] std::optional<Point> place(std::int64_t x, std::int64_t y) const override {
    return Point{require_finite(static_cast<double>(x) * step_.x, "the grid"),
                 require_finite(static_cast<double>(y) * step_.y, "the grid")};
  }

 private:
  /// The quotient, corrected where it has been rounded up to a line of the lattice that lies beyond the
  /// value.
  static double steps_to(double value, double step) {
    const double steps = value / step;
    return std::floor(steps) * step > value ? std::nextafter(std::floor(steps), -infinity) : steps;
  }

  Point step_;
};

/// Lambert's azimuthal projection, taken along geodesics with the Gaussian radius at its centre.
class AzimuthalLattice final : public GridLattice {
 public:
  AzimuthalLattice(const Srs& srs, Point step_m, const Box& bounds) : srs_(srs), step_m_(step_m) {
    const Point low = srs.to_degrees({bounds.min_x, bounds.min_y}),
                high = srs.to_degrees({bounds.max_x, bounds.max_y});
    const double span = longitude_span(srs, bounds) * 180 / srs.half_turn;
    centre_ = {std::remainder(low.x + span / 2, 360), (low.y + high.y) / 2};
    if (span > 180) centre_ = {0, centre_.y < 0 ? -90.0 : 90.0};
    const double f = srs.ellipsoid.flattening;
    radius_m_ = srs.ellipsoid.radius_m * (1 - f) /
                (1 - f * (2 - f) * std::pow(Angle::from_degrees(centre_.y).sin, 2));

    constexpr int samples = 64;
    for (int i = 0; i <= samples; ++i) {
      const double x = low.x + span * i / samples,
                   y = std::min(high.y, low.y + (high.y - low.y) * i / samples);
      for (const Point point : {Point{x, low.y}, Point{x, high.y}, Point{low.x, y}, Point{high.x, y}})
        include(point);
    }
    // The sides of the bounds curve between the samples, by far less than this.
    const double margin_m = reach_m_ / 200;
    box = {box.min_x - margin_m / step_m.x, box.min_y - margin_m / step_m.y, box.max_x + margin_m / step_m.x,
           box.max_y + margin_m / step_m.y};
  }

  [[nodiscard]] bool is_within_hemisphere() const { return reach_m_ <= std::numbers::sqrt2 * radius_m_; }

  [[nodiscard]] std::optional<Point> place(std::int64_t x, std::int64_t y) const override {
    const double east = static_cast<double>(x) * step_m_.x, north = static_cast<double>(y) * step_m_.y;
    const double sine = std::hypot(east, north) / (2 * radius_m_);
    if (sine > 0.95) return std::nullopt;
    return srs_.from_degrees(
        geodesic_direct(srs_.ellipsoid, centre_, Angle::towards(north, east), 2 * radius_m_ * std::asin(sine))
            .point);
  }

 private:
  void include(Point degrees) {
    const GeodesicSegment ray = geodesic_inverse(srs_.ellipsoid, centre_, degrees);
    const double reach = 2 * radius_m_ * std::sin(ray.metres / (2 * radius_m_));
    reach_m_ = std::max(reach_m_, reach);
    box = box_union(box,
                    box_at({reach * ray.departure.sin / step_m_.x, reach * ray.departure.cos / step_m_.y}));
  }

  const Srs& srs_;
  Point step_m_, centre_;
  double radius_m_, reach_m_ = 0;
};

/// Behrmann's cylindrical projection, in which cells have their true shape at 30 degrees north and south.
class CylindricalLattice final : public GridLattice {
 public:
  CylindricalLattice(const Srs& srs, Point step_m, int column_steps, const Box& bounds)
      : srs_(srs), ellipsoid_(srs.ellipsoid.radius_m, srs.ellipsoid.flattening) {
    const double area = ellipsoid_.Area(), pole_m = std::sqrt(area / (4 * pi)) / std::cos(pi / 6);
    pole_steps_ = std::round(pole_m / step_m.y);
    // The number of columns is even, so that those of hexagons alternate all the way round.
    const double pairs = std::round(area / (step_m.x * step_m.y) / (2 * pole_steps_) / (2 * column_steps));
    period = 2 * column_steps * static_cast<std::int64_t>(pairs);
    const auto x_of = [&](double longitude) {
      return longitude / (2 * srs.half_turn) * static_cast<double>(period);
    };
    const auto y_of = [&](double latitude) {
      return pole_steps_ *
             Angle::from_degrees(ellipsoid_.AuthalicLatitude(srs.to_degrees({0, latitude}).y)).sin;
    };
    box = {x_of(bounds.min_x), y_of(bounds.min_y), x_of(bounds.min_x + longitude_span(srs, bounds)),
           y_of(bounds.max_y)};
  }

  [[nodiscard]] std::optional<Point> place(std::int64_t x, std::int64_t y) const override {
    const double sine = static_cast<double>(y) / pole_steps_;
    if (std::fabs(sine) >= 1) return srs_.from_degrees({0, std::copysign(90, sine)});
    const auto steps_round = static_cast<double>(period);
    const double steps_east =
        static_cast<double>((x % period + period + period / 2) % period) - steps_round / 2;
    return srs_.from_degrees(
        {360 * steps_east / steps_round, ellipsoid_.InverseAuthalicLatitude(std::asin(sine) * 180 / pi)});
  }

 private:
  const Srs& srs_;
  GeographicLib::Ellipsoid ellipsoid_;
  double pole_steps_;
};

std::unique_ptr<const GridLattice> make_lattice(const Srs& srs, const Tiling& tiling, double edge_length,
                                                const Box& bounds) {
  const Point step{tiling.step.x * edge_length, tiling.step.y * edge_length};
  if (!srs.geographic) return std::make_unique<PlanarLattice>(step, bounds);
  std::unique_ptr<GridLattice> lattice;
  if (auto azimuthal = std::make_unique<AzimuthalLattice>(srs, step, bounds);
      azimuthal->is_within_hemisphere()) {
    lattice = std::move(azimuthal);
  } else {
    lattice = std::make_unique<CylindricalLattice>(srs, step, tiling.column_steps, bounds);
  }
  // The edges of cells are geodesics, which stray a little from their lines in the projection.
  const Box box = lattice->box;
  lattice->box = {box.min_x - 1, box.min_y - 1, box.max_x + 1, box.max_y + 1};
  return lattice;
}

std::int64_t floor_of(double number) { return static_cast<std::int64_t>(std::floor(number)); }

}  // namespace

GridCursor::GridCursor(CellShape shape, double edge_length, GeometryView bounds)
    : shape_(shape), srid_(bounds.srid()) {
  const std::string name = shape == CellShape::square ? "ST_SquareGrid" : "ST_HexagonGrid";
  const Srs& srs = srs_of(srid_);
  if (!(edge_length > 0 && edge_length < infinity)) {
    throw Error(ErrorCode::wrong_arguments, "The size in " + name + " must be positive");
  }
  if (srs.geographic && !(edge_length >= 1e-3 && edge_length <= 1e6)) {
    throw Error(ErrorCode::wrong_arguments, "In a geographic system the size in " + name +
                                                " is in metres, and must be from 0.001 to 1000000");
  }
  const std::optional<Box> box = bounding_box(bounds);
  if (!box) return;
  bounds_ = *box;
  const Tiling tiling = tiling_of(shape);
  lattice_ = make_lattice(srs, tiling, edge_length, bounds_);
  const Box& steps = lattice_->box;
  const double cells = ((steps.max_x - steps.min_x) / tiling.column_steps + 1) *
                       ((steps.max_y - steps.min_y) / tiling.row_steps + 1);
  if (!(cells <= max_grid_cells) || !box_covers({-0x1p52, -0x1p52, 0x1p52, 0x1p52}, steps)) {
    throw Error(ErrorCode::too_large, "The size in " + name +
                                          (srs.geographic ? ", which is in metres," : "") +
                                          " is too small for these bounds: a grid has at most " +
                                          std::to_string(max_grid_cells) + " cells");
  }
  // A hexagon reaches two steps to each side of its centre.
  columns_ = shape == CellShape::square
                 ? IndexRange{floor_of(steps.min_x), floor_of(steps.max_x)}
                 : IndexRange{-floor_of((2 - steps.min_x) / 3), floor_of((steps.max_x + 2) / 3)};
  if (lattice_->period != 0) {
    columns_.last = std::min(columns_.last, columns_.first + lattice_->period / tiling.column_steps - 1);
  }
}

GridCursor::~GridCursor() = default;

GridCursor::IndexRange GridCursor::rows_of(std::int64_t column) const {
  const Box& steps = lattice_->box;
  if (shape_ == CellShape::square) return {floor_of(steps.min_y), floor_of(steps.max_y)};
  const double shift = column % 2 == 0 ? 0.5 : 0;
  return {floor_of(steps.min_y / 2 + shift), floor_of(steps.max_y / 2 + shift)};
}

std::optional<GridCell> GridCursor::cell(std::int64_t column, std::int64_t row) const {
  const Tiling tiling = tiling_of(shape_);
  const std::int64_t x = column * tiling.column_steps;
  // Odd columns of hexagons stand half a row higher.
  const std::int64_t y = row * tiling.row_steps + (shape_ == CellShape::hexagon && column % 2 != 0 ? 1 : 0);
  Line ring;
  for (const auto& [dx, dy] : tiling.corners) {
    const std::optional<Point> corner = lattice_->place(x + dx, y + dy);
    if (!corner) return std::nullopt;
    if (ring.empty() || (*corner != ring.back() && *corner != ring.front())) ring.push_back(*corner);
  }
  if (ring.size() < 3) return std::nullopt;  // It lies beyond a pole.
  const Geometry polygon = Geometry::polygon({std::move(ring)}, srid_);
  if (srs_of(srid_).geographic && mbr_intersects_box(polygon, bounds_) != true) return std::nullopt;
  return GridCell{polygon, column, row};
}

std::optional<GridCell> GridCursor::next() {
  for (;;) {
    while (rows_.first <= rows_.last) {
      base::check_interruption();
      if (std::optional<GridCell> found = cell(columns_.first - 1, rows_.first++)) return found;
    }
    if (columns_.first > columns_.last) return std::nullopt;
    rows_ = rows_of(columns_.first++);
  }
}

}  // namespace hectare::geom

namespace hectare {
namespace {

std::vector<GridCell> all_cells(geom::CellShape shape, double edge_length, GeometryView bounds) {
  const base::DefaultFloatingPoint arithmetic;
  std::vector<GridCell> cells;
  geom::GridCursor cursor(shape, edge_length, bounds);
  while (std::optional<GridCell> cell = cursor.next()) cells.push_back(*cell);
  return cells;
}

}  // namespace

std::vector<GridCell> square_grid(double edge_length, GeometryView bounds) {
  return all_cells(geom::CellShape::square, edge_length, bounds);
}

std::vector<GridCell> hexagon_grid(double edge_length, GeometryView bounds) {
  return all_cells(geom::CellShape::hexagon, edge_length, bounds);
}

}  // namespace hectare
