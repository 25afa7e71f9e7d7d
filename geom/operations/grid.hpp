// Grids of squares and of hexagons, numbered as in PostGIS.
//
// Every corner of a cell is a point of an integer lattice, and is computed from its integers alone. So cells
// that adjoin share their corners exactly, and a grid has neither gaps nor overlaps. On the plane the lattice
// starts at the origin. In a geographic system it lies in an equal-area projection: an azimuthal one about
// the middle of the bounds or, if they reach beyond a hemisphere, a cylindrical one with a whole number of
// cells round the globe.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include <hectare/operations.hpp>

namespace hectare::geom {

enum class CellShape : std::uint8_t { square, hexagon };

class GridLattice;

/// Yields the cells that meet the box of a geometry, column by column, in constant memory.
class GridCursor {
 public:
  /// Throws as `hectare::square_grid` does.
  GridCursor(CellShape shape, double edge_length, GeometryView bounds);
  ~GridCursor();

  std::optional<GridCell> next();

 private:
  struct IndexRange {
    std::int64_t first = 0, last = -1;
  };

  [[nodiscard]] IndexRange rows_of(std::int64_t column) const;
  [[nodiscard]] std::optional<GridCell> cell(std::int64_t column, std::int64_t row) const;

  CellShape shape_;
  Srid srid_;
  Box bounds_;
  std::unique_ptr<const GridLattice> lattice_;
  IndexRange columns_, rows_;  ///< Those still to come; the rows are of the column before `columns_.first`.
};

}  // namespace hectare::geom
