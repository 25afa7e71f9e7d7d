// Geometries as SVG, in a bounded number of bytes however many there are.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/plot/canvas.hpp"

namespace hectare::io {

/// Shapes are outlines, simplified to the pixel. Points, and shapes too small to see, are dots while they are
/// few, and otherwise shade the cells of a grid by their number.
class Drawing {
 public:
  /// With `shading`, no shape has an outline: its edges shade the grid too.
  enum class Style : std::uint8_t { outlines, shading };

  Drawing(const Canvas& canvas, Style style);

  void add(GeometryView geometry);
  /// Whether the outlines have grown too many, so that it should be drawn again without them.
  [[nodiscard]] bool overfull() const;
  /// Whether the picture shows density, and not each row.
  [[nodiscard]] bool shaded() const;
  void write(std::string& svg) const;

 private:
  void add_dot(Point pixel);
  void add_path(geom::PointSpan points, PathKind kind, std::string& path);
  // These two draw `pixels_`, moved to the right by `shift`.
  void outline(double shift, PathKind kind, std::string& path) const;
  void shade_edges(double shift);
  [[nodiscard]] std::size_t cell_at(Point pixel) const;
  void write_shades(std::string& svg) const;

  const Canvas& canvas_;
  Style style_;
  std::string areas_;
  std::string lines_;
  std::string dots_;
  std::uint64_t dot_count_ = 0;
  /// How many dots and edges fall in each cell, row by row. A last one counts all that is off the picture.
  std::vector<std::uint32_t> cells_;
  std::vector<Point> pixels_;  ///< The line or the ring that is being drawn.
};

}  // namespace hectare::io
