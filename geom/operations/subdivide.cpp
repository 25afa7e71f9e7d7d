// Cuts a geometry into pieces with few vertices, whose boxes fit them well and which are quick to test.
//
// A line is cut at vertices, and a multi point is split as a k-d tree. A polygon is cut in two across its
// longer side, through the vertex nearest the middle, and so on for each piece. Such cuts add vertices, which
// could keep a small piece above a small limit for ever. So small pieces are cut from north to south only,
// which ends in trapezoids.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <hectare/operations.hpp>

#include "base/interruption.hpp"
#include "base/os/floating_point.hpp"
#include "geom/flat_maps/box_polygons.hpp"
#include "geom/overlay/overlay.hpp"
#include "geom/relate/envelope.hpp"

namespace hectare::geom {
namespace {

/// A trapezoid, with its first vertex repeated.
constexpr std::size_t fewest_piece_vertices = 5;
constexpr std::size_t small_piece_vertices = 12;
/// Only a piece about as small as the noder's tolerance is not under the limit by this depth. It is given as
/// it is.
constexpr int max_cut_depth = 200;

class Subdivider {
 public:
  Subdivider(Srid srid, std::size_t max_vertices)
      : srid_(srid), srs_(srs_of(srid)), max_vertices_(max_vertices) {}

  std::vector<Geometry> run(GeometryView geometry) {
    add(geometry);
    return std::move(pieces_);
  }

 private:
  void add(Node node) {
    base::check_interruption();
    switch (node.type()) {
      case GeometryType::point:
      case GeometryType::multi_point: {
        std::vector<Point> points = decode(node).points;
        return add_points(points, node.type());
      }
      case GeometryType::line_string:
        return add_line(decode(node.line()));
      case GeometryType::polygon:
        return add_polygon(decode(node.rings()), 0);
      default:
        for (const Node member : node.members()) add(member);
    }
  }

  void add_points(std::span<Point> points, GeometryType type) {
    base::check_interruption();
    if (points.size() <= max_vertices_)
      return pieces_.push_back(encode({{points.begin(), points.end()}, {}, {}}, srid_, type));
    Box box = empty_box;
    for (const Point point : points) box = box_union(box, box_at(point));
    const auto axis = box.max_x - box.min_x > box.max_y - box.min_y ? &Point::x : &Point::y;
    std::ranges::nth_element(points, points.begin() + std::ssize(points) / 2, {}, axis);
    add_points(points.first(points.size() / 2), type);
    add_points(points.subspan(points.size() / 2), type);
  }

  void add_line(const Line& line) {
    const std::size_t edges = line.size() - 1, count = (edges - 1) / (max_vertices_ - 1) + 1;
    for (std::size_t i = 0; i < count; ++i) {
      base::check_interruption();
      const Line piece(line.data() + edges * i / count, line.data() + edges * (i + 1) / count + 1);
      pieces_.push_back(Geometry::line_string(piece, srid_));
    }
  }

  void add_polygon(Polygon polygon, int depth) {
    const Geometry whole = encode({{}, {}, {polygon}}, srid_);
    const std::size_t vertices = num_points(whole);
    if (vertices <= max_vertices_ || depth == max_cut_depth) return pieces_.push_back(whole);
    const std::vector<Line> cutters = cutters_for(polygon, envelope(whole, Surface(srs_)), vertices);
    const overlay::Area area{std::move(polygon)};
    for (const Line& cutter : cutters) {
      for (overlay::Area& piece : part_within(area, cutter)) add_polygon(std::move(piece.rings), depth + 1);
    }
  }

  [[nodiscard]] std::vector<overlay::Area> part_within(const overlay::Area& area, const Line& cutter) const {
    overlay::Overlay overlay(srs_);
    overlay.add_areas({&area, 1}, 0);
    overlay.add_areas(overlay::areas_of({{cutter}}), 1);
    return overlay.result(overlay::SetOperation::intersection).areas;
  }

  /// Rings that divide a polygon's box between them.
  [[nodiscard]] std::vector<Line> cutters_for(const Polygon& polygon, const Box& box,
                                              std::size_t vertices) const {
    const double width = srs_.geographic ? longitude_span(srs_, box) : box.max_x - box.min_x,
                 height = box.max_y - box.min_y;
    if (srs_.geographic && width > 0.9 * srs_.half_turn) {
      const double quarter = srs_.half_turn / 2;
      return {lune(-2 * quarter, -quarter), lune(-quarter, 0), lune(0, quarter), lune(quarter, 2 * quarter)};
    }
    const double radians = srs_.geographic ? std::numbers::pi / srs_.half_turn : 0;
    const bool is_wide =
        width * std::cos(std::clamp(0.0, box.min_y, box.max_y) * radians) > height || width * radians > 1;
    const auto across = [&](Point p) { return eastward(box, p) / width; };
    const auto up = [&](Point p) { return (p.y - box.min_y) / height; };
    const std::optional<Point> x_pivot = middle_vertex(polygon, across), y_pivot = middle_vertex(polygon, up);
    const bool prefers_meridian = is_wide || vertices <= small_piece_vertices;
    if (y_pivot && !(x_pivot && prefers_meridian)) return south_and_north(box, width, *y_pivot);
    return west_and_east(box, width, x_pivot ? x_pivot->x : wrapped(box.min_x + width / 2));
  }

  /// The vertex whose share of the way across the box is nearest a half, unless all are on its sides.
  template <class Share>
  [[nodiscard]] std::optional<Point> middle_vertex(const Polygon& polygon, const Share& share) const {
    std::optional<Point> best;
    double least = 0.5 - 1e-9;
    for (const Line& ring : polygon) {
      for (const Point point : ring) {
        const double off_centre = std::fabs(share(point) - 0.5);
        if (!(off_centre < least) || Surface(srs_).at_pole(point)) continue;
        least = off_centre;
        best = point;
      }
    }
    return best;
  }

  [[nodiscard]] std::vector<Line> west_and_east(const Box& box, double width, double x) const {
    if (srs_.geographic)
      return {lune(wrapped(box.min_x - width / 16), x), lune(x, wrapped(box.max_x + width / 16))};
    return {rectangle({box.min_x, box.min_y, x, box.max_y}), rectangle({x, box.min_y, box.max_x, box.max_y})};
  }

  [[nodiscard]] std::vector<Line> south_and_north(const Box& box, double width, Point pivot) const {
    if (!srs_.geographic) {
      return {rectangle({box.min_x, box.min_y, box.max_x, pivot.y}),
              rectangle({box.min_x, pivot.y, box.max_x, box.max_y})};
    }
    const Point west{wrapped(box.min_x - width / 16), pivot.y},
        east{wrapped(box.max_x + width / 16), pivot.y};
    const double pole = srs_.half_turn / 2;
    return {{west, pivot, east, {east.x, 0}, {0, -pole}, {west.x, 0}, west},
            {west, pivot, east, {0, pole}, west}};
  }

  static Line rectangle(const Box& box) {
    return {{box.min_x, box.min_y},
            {box.max_x, box.min_y},
            {box.max_x, box.max_y},
            {box.min_x, box.max_y},
            {box.min_x, box.min_y}};
  }
  [[nodiscard]] Line lune(double west, double east) const {
    const double pole = srs_.half_turn / 2;
    return {{west, 0}, {west, -pole}, {east, -pole}, {east, 0}, {east, pole}, {west, pole}, {west, 0}};
  }
  [[nodiscard]] double wrapped(double x) const {
    return srs_.geographic ? std::remainder(x, 2 * srs_.half_turn) : x;
  }
  [[nodiscard]] double eastward(const Box& box, Point p) const {
    return p.x - box.min_x + (p.x < box.min_x ? 2 * srs_.half_turn : 0);
  }

  Srid srid_;
  const Srs& srs_;
  std::size_t max_vertices_;
  std::vector<Geometry> pieces_;
};

}  // namespace
}  // namespace hectare::geom

namespace hectare {

std::vector<Geometry> subdivide(GeometryView geometry, std::size_t max_vertices) {
  const base::DefaultFloatingPoint arithmetic;
  if (max_vertices < geom::fewest_piece_vertices) {
    throw Error(ErrorCode::wrong_arguments, "ST_Subdivide needs at least 5 vertices for a piece");
  }
  return geom::Subdivider(geometry.srid(), max_vertices).run(geometry);
}

}  // namespace hectare
