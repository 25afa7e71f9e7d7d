// An interior point, by the scan-line method of GEOS's InteriorPointArea: cut each polygon with a line that
// avoids its vertices, and take the middle of the widest interval inside. On the plane the scan line is
// horizontal. On an ellipsoid it is a meridian, which a geodesic crosses at most once.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include <hectare/operations.hpp>
#include <hectare/relations.hpp>

#include "base/interruptible_loops.hpp"
#include "base/os/floating_point.hpp"
#include "geom/exact/wide_float.hpp"
#include "geom/geodesy/find_root.hpp"
#include "geom/geodesy/geodesic.hpp"
#include "geom/operations/arguments.hpp"
#include "geom/operations/segment.hpp"

namespace hectare::geom {
namespace {

/// The part of a scan line between two crossings.
struct ScanInterval {
  WideFloat width;
  Point middle;
  /// Whether it is so narrow that rounding may have put `middle` outside the polygon.
  bool may_miss = false;

  /// Widths that differ only by rounding errors count as equal, so that the first of equal intervals is kept.
  [[nodiscard]] bool is_narrower_than(const WideFloat& other) const {
    return other - width > width * 0x1p-70;
  }
};

/// A y near the middle of a polygon, halfway between those of the nearest vertices below and above.
double scan_line_y(const Polygon& polygon) {
  const auto [bottom, top] = std::ranges::minmax(polygon[0], {}, &Point::y);
  double below = bottom.y, above = top.y;
  const double middle = below / 2 + above / 2;
  for (const Line& ring : polygon) {
    for (const Point point : ring) {
      if (point.y <= middle) {
        below = std::max(below, point.y);
      } else {
        above = std::min(above, point.y);
      }
    }
  }
  return below / 2 + above / 2;
}

ScanInterval widest_planar_interval(const Polygon& polygon) {
  const double y = scan_line_y(polygon);
  std::vector<WideFloat> crossings;
  double largest_x = 0;
  for (const Line& ring : polygon) {
    for (std::size_t i = 1; i < ring.size(); ++i) {
      const Point a = ring[i - 1], b = ring[i];
      if ((a.y > y) == (b.y > y)) continue;
      crossings.push_back(a.x + (WideFloat(b.x) - a.x) * (WideFloat(y) - a.y) / (WideFloat(b.y) - a.y));
      largest_x = std::max({largest_x, std::fabs(a.x), std::fabs(b.x)});
    }
  }
  std::ranges::sort(crossings, base::interruptible());
  ScanInterval widest;
  for (std::size_t i = 1; i < crossings.size(); i += 2) {
    const WideFloat width = crossings[i] - crossings[i - 1];
    if (widest.is_narrower_than(width))
      widest = {width, {((crossings[i] + crossings[i - 1]) * 0.5).to_double(), y}};
  }
  widest.may_miss = widest.width <= 0x1p-48 * largest_x + 0x1p-1000;
  return widest;
}

/// A longitude in degrees near the middle of a polygon, halfway between those of the nearest vertices on each
/// side.
double scan_meridian(const Srs& srs, const Polygon& polygon, const Box& box) {
  const double west = srs.to_degrees({box.min_x, 0}).x, east = srs.to_degrees({box.max_x, 0}).x;
  const double half_span = (east - west + (west > east ? 360 : 0)) / 2;
  const double middle = std::remainder(west + half_span, 360);
  double before = -half_span, after = half_span;
  for (const Line& ring : polygon) {
    for (const Point point : ring) {
      const double offset = longitude_difference(middle, srs.to_degrees(point).x);
      if (offset <= 0) {
        before = std::max(before, offset);
      } else {
        after = std::min(after, offset);
      }
    }
  }
  return std::remainder(middle + (before + after) / 2, 360);
}

/// The latitude at which an edge, in degrees, crosses a meridian; none if it does not.
std::optional<double> meridian_crossing(const Ellipsoid& ellipsoid, Point from, Point to, double longitude) {
  const double start = longitude_difference(longitude, from.x), end = longitude_difference(longitude, to.x);
  const bool follows_meridians =
      std::fabs(from.y) == 90 || std::fabs(to.y) == 90 || std::fabs(end - start) == 180;
  if ((start > 0) == (end > 0) || std::fabs(end - start) > 180 || follows_meridians) return std::nullopt;
  const GeodesicSegment segment = geodesic_inverse(ellipsoid, from, to);
  const GeodesicLine line(ellipsoid, from, segment.departure);
  const auto offset = [&](double metres) { return longitude_difference(longitude, line.at(metres).point.x); };
  return line.at(find_root(offset, 0, segment.metres, 3e-14)).point.y;
}

ScanInterval widest_meridian_interval(const Srs& srs, const Polygon& polygon, Srid srid) {
  const Geometry shape = encode({{}, {}, {polygon}}, srid);
  const double longitude = scan_meridian(srs, polygon, bounding_box(shape).value_or(Box()));
  std::vector<double> latitudes{-90, 90};
  for (const Line& ring : polygon) {
    for (std::size_t i = 1; i < ring.size(); ++i) {
      const auto found =
          meridian_crossing(srs.ellipsoid, srs.to_degrees(ring[i - 1]), srs.to_degrees(ring[i]), longitude);
      if (found) latitudes.push_back(*found);
    }
  }
  std::ranges::sort(latitudes, base::interruptible());
  // The intervals are inside and outside by turns. A polygon may hold a pole, so either may come first.
  for (const std::size_t first : {std::size_t{2}, std::size_t{1}}) {
    ScanInterval widest;
    for (std::size_t i = first; i < latitudes.size(); i += 2) {
      const double width = latitudes[i] - latitudes[i - 1];
      if (width > widest.width) widest = {width, srs.from_degrees({longitude, latitudes[i - 1] + width / 2})};
    }
    if (widest.width > 0 && holds(Relation::contains, shape, point_geometry(widest.middle, srid)))
      return widest;
  }
  return {};
}

/// The vertices of the highest dimension, leaving out the ends of lines if any line has others.
Line candidate_vertices(const Parts& parts) {
  if (!parts.polygons.empty()) return parts.polygons[0][0];
  Line inner, ends;
  for (const Line& line : parts.lines) {
    inner.insert(inner.end(), line.begin() + 1, line.end() - 1);
    ends.insert(ends.end(), {line.front(), line.back()});
  }
  if (!inner.empty()) return inner;
  return ends.empty() ? parts.points : ends;
}

}  // namespace
}  // namespace hectare::geom

namespace hectare {

Geometry point_on_surface(GeometryView geometry) {
  const base::DefaultFloatingPoint arithmetic;
  const Srid srid = geometry.srid();
  const geom::Srs& srs = geom::srs_of(srid);
  if (geometry.empty()) return geom::empty_geometry(srid);
  const geom::Parts parts = geom::decode(geometry);
  geom::ScanInterval widest;
  for (const geom::Polygon& polygon : parts.polygons) {
    base::check_interruption();
    const geom::ScanInterval found = srs.geographic ? geom::widest_meridian_interval(srs, polygon, srid)
                                                    : geom::widest_planar_interval(polygon);
    if (widest.is_narrower_than(found.width)) widest = found;
  }
  if (widest.width > 0) {
    const Geometry middle = geom::point_geometry(widest.middle, srid);
    if (!widest.may_miss || holds(Relation::intersects, geometry, middle)) return middle;
  }

  // There is no area to speak of, so the answer is the vertex nearest to the centroid.
  const Point centre = geom::Node(centroid(geometry)).point();
  const auto distance = [&](Point p) {
    return srs.geographic ? geom::segment_length(srs, p, centre) : std::hypot(p.x - centre.x, p.y - centre.y);
  };
  return geom::point_geometry(std::ranges::min(geom::candidate_vertices(parts), {}, distance), srid);
}

}  // namespace hectare
