// Random geometries for the property tests, valid or not, on the plane and anywhere on the globe.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>
#include <vector>

#include <hectare/geometry.hpp>

namespace hectare::test {

/// Where the vertices of a test's shapes fall.
struct Region {
  const char* name;
  Srid srid;
  std::vector<double> xs, ys;
};

inline std::vector<double> ticks(double first, double step, int count) {
  std::vector<double> values;
  for (int i = 0; i < count; ++i) values.push_back(first + step * i);
  return values;
}

inline std::vector<Region> regions() {
  const std::vector<double> by_ulps{1, 1 + 0x1p-52, 1 + 0x1p-51, 1 - 0x1p-53, 0, 2, 3};
  const std::vector<double> extremes{-1.7e308, -1e200, -1, 0, 5e-324, 1e-200, 1e39, 1.7e308};
  return {{"grid", 0, ticks(0, 1, 7), ticks(0, 1, 7)},
          {"decimals", 3857, ticks(30.3, 0.1, 7), ticks(30.3, 0.1, 7)},
          {"ulps", 0, by_ulps, by_ulps},
          {"extremes", 0, extremes, extremes},
          {"town", 4326, ticks(-0.03, 0.01, 7), ticks(51, 0.01, 7)},
          {"slivers", 4326, ticks(30, 1, 5), ticks(0, 1e-13, 5)},
          {"microns", 4326, ticks(30, 1e-11, 7), ticks(50, 1e-11, 7)},
          {"continent", 4326, ticks(-100, 10, 7), ticks(-20, 15, 7)},
          {"antimeridian", 4326, {170, 175, 179, 180, -180, -179, -175, -170}, ticks(-10, 10, 7)},
          {"arctic", 4326, ticks(-180, 45, 9), ticks(70, 5, 5)},
          {"globe", 4326, ticks(-180, 30, 13), ticks(-90, 30, 7)},
          {"grads", 4807, ticks(-200, 50, 9), ticks(-100, 20, 5)}};
}

class Shapes {
 public:
  Shapes(std::mt19937_64& random, const Region& region) : random_(random), region_(region) {}

  Point vertex() { return {region_.xs[below(region_.xs.size())], region_.ys[below(region_.ys.size())]}; }
  Geometry point() {
    const Point p = vertex();
    return Geometry::point(p.x, p.y, region_.srid);
  }
  Geometry line() { return Geometry::line_string(vertices(2 + below(3)), region_.srid); }
  /// A polygon that winds about the region in so many short steps, most of them level.
  Geometry ramble(std::size_t steps) {
    std::size_t x = below(region_.xs.size()), y = below(region_.ys.size());
    const auto step = [&](std::size_t from, std::size_t size) {
      return std::clamp<std::size_t>(from + below(3), 1, size) - 1;
    };
    std::vector<Point> ring;
    while (ring.size() < steps) {
      ring.push_back({region_.xs[x], region_.ys[y]});
      x = (x + region_.xs.size() - 2 + below(5)) % region_.xs.size();
      if (below(4) == 0) y = step(y, region_.ys.size());
    }
    return Geometry::polygon({closed(ring)}, region_.srid);
  }
  Geometry triangle() { return Geometry::polygon({closed(vertices(3))}, region_.srid); }
  Geometry rectangle() {
    const Point a = vertex(), c = vertex();
    return Geometry::polygon({{a, {c.x, a.y}, c, {a.x, c.y}, a}}, region_.srid);
  }

  Geometry any() {
    switch (below(12)) {
      case 0:
      case 1:
        return point();
      case 2:
      case 3:
        return line();
      case 4:
        return triangle();
      case 5:
      case 6:
        return rectangle();
      case 7:
        return Geometry::polygon({closed(vertices(3 + below(8))), closed(vertices(3))}, region_.srid);
      case 8:
        return Geometry::collection(GeometryType::multi_point, {point(), point(), point()});
      case 9:
        return Geometry::collection(GeometryType::multi_line_string, {line(), line()});
      case 10:
        return Geometry::collection(GeometryType::multi_polygon, {triangle(), rectangle()});
      default:
        return Geometry::collection(GeometryType::collection, {any(), any()});
    }
  }

  std::size_t below(std::size_t count) { return random_() % count; }

 private:
  std::vector<Point> vertices(std::size_t count) {
    std::vector<Point> points(count);
    for (Point& p : points) p = vertex();
    return points;
  }
  static std::vector<Point> closed(std::vector<Point> ring) {
    ring.push_back(ring.front());
    return ring;
  }

  std::mt19937_64& random_;
  const Region& region_;
};

}  // namespace hectare::test
