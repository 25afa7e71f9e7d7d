#include "io/output/antimeridian.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include <hectare/operations.hpp>

#include "geom/geodesy/geodesic.hpp"
#include "geom/operations/segment.hpp"
#include "geom/search/predicate.hpp"
#include "geom/values/parts.hpp"
#include "geom/values/writer.hpp"

namespace hectare::io {
namespace {

class AntimeridianCutter {
 public:
  AntimeridianCutter(Srid srid, const geom::Srs& srs)
      : srid_(srid), srs_(srs), east_(srs.half_turn), north_(srs.half_turn / 2) {}

  /// Whether a map would draw one of the edges somewhere else than its geodesic runs.
  [[nodiscard]] bool needs_cut(geom::PointSpan path) const {
    for (std::size_t i = 1; i < path.size(); ++i) {
      const Point a = path[i - 1];
      const Point b = path[i];
      const double width = std::fabs(b.x - a.x);
      if (is_pole(a) && a.y == b.y) {  // The whole width is how a map closes a cap.
        if (width > east_ && width != 2 * east_) return true;
      } else if (width >= east_ || (width != 0 && (is_pole(a) || is_pole(b)))) {
        return true;
      }
    }
    return false;
  }

  /// Writes a member of a collection, or a whole geometry.
  void write(geom::Node node, geom::Writer& out) const {
    if (node.type() == GeometryType::collection) {
      out.members(node.type(), node.members().size());
      for (const geom::Node member : node.members()) write(member, out);
      return;
    }
    std::vector<geom::Line> lines;
    std::vector<geom::Polygon> polygons;
    geom::walk(
        node, [](Point) {}, [&](geom::PointSpan line) { cut_line(line, lines); },
        [&](geom::Rings rings) { cut_polygon(geom::decode(rings), polygons); });
    const std::size_t parts = lines.size() + polygons.size();
    if (parts == 0) return out.copy(node);
    if (parts > 1 || geom::has_members(node.type())) {
      out.members(lines.empty() ? GeometryType::multi_polygon : GeometryType::multi_line_string, parts);
    }
    for (const geom::Line& line : lines) out.line(line);
    for (const geom::Polygon& polygon : polygons) out.polygon(polygon);
  }

 private:
  using Sections = std::vector<geom::Line>;
  /// Orders the ends of sections counter-clockwise along the border from its south-west corner: by side, by
  /// place on that side, and for ends at one place by the angle at which they meet it.
  using BorderKey = std::tuple<int, double, double>;

  [[nodiscard]] bool is_pole(Point p) const { return std::fabs(p.y) == north_; }
  [[nodiscard]] bool on_seam(Point p) const { return std::fabs(p.x) == east_; }
  [[nodiscard]] bool on_border(Point p) const { return is_pole(p) || on_seam(p); }
  [[nodiscard]] bool along_border(Point a, Point b) const {
    return (a.x == b.x && on_seam(a)) || (a.y == b.y && is_pole(a));
  }

  /// The latitude at which a geodesic crosses the antimeridian, by bisection. It is the same in both
  /// directions.
  [[nodiscard]] double crossing_latitude(Point a, Point b) const {
    if (a.x < b.x) std::swap(a, b);
    const Point start = srs_.to_degrees(a);
    const geom::GeodesicSegment segment = geom::geodesic_inverse(srs_.ellipsoid, start, srs_.to_degrees(b));
    const geom::GeodesicLine line(srs_.ellipsoid, start, segment.departure);
    double before = 0;
    double after = segment.metres;
    for (int step = 0; step < 60; ++step) {
      const double middle = (before + after) / 2;
      if (line.at(middle).point.x > 0) {
        before = middle;
      } else {
        after = middle;
      }
    }
    return srs_.from_degrees(line.at(before).point).y + 0.0;  // Adding zero turns -0 into 0.
  }

  /// Calls `visit` with the one or two straight pieces in which a map shows an edge.
  template <class Visit>
  void map_edge(Point a, Point b, const Visit& visit) const {
    // A pole has any longitude and the antimeridian has two, so such an end takes that of the other.
    if (is_pole(a) && a.y == b.y) return;
    if (is_pole(a)) a.x = b.x;
    if (is_pole(b)) b.x = a.x;
    if (on_seam(b) && (on_seam(a) || std::fabs(b.x - a.x) > east_)) b.x = std::copysign(east_, a.x);
    if (on_seam(a) && std::fabs(b.x - a.x) > east_) a.x = std::copysign(east_, b.x);
    const double width = std::fabs(b.x - a.x);
    if (width < east_) return visit(a, b);
    if (width == east_) {  // It goes over the nearer pole.
      const double pole = std::copysign(north_, a.y + b.y);
      visit(a, Point{a.x, pole});
      return visit(Point{b.x, pole}, b);
    }
    const double latitude = crossing_latitude(a, b);
    visit(a, Point{std::copysign(east_, a.x), latitude});
    visit(Point{std::copysign(east_, b.x), latitude}, b);
  }

  void cut_line(geom::PointSpan line, Sections& out) const {
    const std::size_t first = out.size();
    if (needs_cut(line)) {
      for (std::size_t i = 1; i < line.size(); ++i) {
        map_edge(line[i - 1], line[i], [&](Point a, Point b) {
          if (a == b) return;
          if (out.size() == first || out.back().back() != a) out.push_back({a});
          out.back().push_back(b);
        });
      }
    }
    // A line that is one place on the globe stays one place on the map.
    if (out.size() == first)
      out.push_back(needs_cut(line) ? geom::Line(2, line.front()) : geom::decode(line));
  }

  /// Appends the sections of a ring, which begin and end on the border. False if it never meets the border.
  bool split_ring(const geom::Line& ring, Sections& out) const {
    Sections found;
    for (std::size_t i = 1; i < ring.size(); ++i) {
      map_edge(ring[i - 1], ring[i], [&](Point a, Point b) {
        if (a == b || along_border(a, b)) return;
        if (found.empty() || on_border(a)) found.push_back({a});
        found.back().push_back(b);
      });
    }
    // A ring that starts away from the border has its first section in two parts, one at each end.
    if (!found.empty() && !on_border(found[0].front())) {
      if (found.size() == 1) return false;
      found.back().insert(found.back().end(), found[0].begin() + 1, found[0].end());
      found.erase(found.begin());
    }
    out.insert(out.end(), found.begin(), found.end());
    return true;
  }

  /// `inner` is the section's next vertex from its end on the border.
  [[nodiscard]] BorderKey border_key(Point end, Point inner) const {
    const double dx = inner.x - end.x;
    const double dy = inner.y - end.y;
    if (end.y == -north_) return {0, end.x, std::atan2(dy, -dx)};
    if (end.y == north_) return {2, -end.x, std::atan2(-dy, dx)};
    if (end.x == east_) return {1, end.y, std::atan2(-dx, -dy)};
    return {3, -end.y, std::atan2(dx, dy)};
  }
  [[nodiscard]] BorderKey start_key(const geom::Line& section) const {
    return border_key(section[0], section[1]);
  }
  [[nodiscard]] BorderKey end_key(const geom::Line& section) const {
    return border_key(section.back(), section[section.size() - 2]);
  }

  /// Joins the sections into shells.
  [[nodiscard]] std::vector<geom::Polygon> join(const Sections& sections) const {
    // The corner at which each side ends: south, east, north and west.
    const Point corners[] = {{east_, -north_}, {east_, north_}, {-east_, north_}, {-east_, -north_}};
    std::multimap<BorderKey, const geom::Line*> unused;
    for (const geom::Line& section : sections) unused.emplace(start_key(section), &section);
    std::vector<geom::Polygon> polygons;
    while (!unused.empty()) {
      geom::Line shell;
      const auto append = [&](Point point) {
        if (shell.empty() || shell.back() != point) shell.push_back(point);
      };
      // The first section stays in the map, so that the walk can arrive back at it.
      const auto first = unused.begin();
      for (auto section = first; shell.empty() || section != first;) {
        for (const Point point : *section->second) append(point);
        const BorderKey end = end_key(*section->second);
        if (section != first) unused.erase(section);
        section = unused.lower_bound(end);
        const bool wraps = section == unused.end();
        if (wraps) section = unused.begin();
        for (int side = std::get<0>(end); side < std::get<0>(section->first) + (wraps ? 4 : 0); ++side)
          append(corners[side % 4]);
      }
      unused.erase(first);
      append(shell.front());
      if (shell.size() >= 4) polygons.push_back({std::move(shell)});
    }
    return polygons;
  }

  /// Gives each hole to the shell that holds it. The last shell needs no test: it gets those that are left.
  static void assign_holes(Sections holes, std::vector<geom::Polygon>& polygons) {
    std::vector<geom::Predicate> shells;
    for (std::size_t i = 0; i + 1 < polygons.size() && !holes.empty(); ++i) {
      shells.push_back(geom::Predicate::relation(Relation::intersects, Geometry::polygon(polygons[i]),
                                                 geom::RowIs::second));
    }
    for (geom::Line& hole : holes) {
      // A vertex might be where the hole touches its shell, so the middle of an edge is tested.
      const Geometry probe = Geometry::point(hole[0].x / 2 + hole[1].x / 2, hole[0].y / 2 + hole[1].y / 2);
      const auto holds_it = [&](geom::Predicate& shell) { return shell.test(probe).value_or(false); };
      polygons[static_cast<std::size_t>(std::ranges::find_if(shells, holds_it) - shells.begin())].push_back(
          std::move(hole));
    }
  }

  [[nodiscard]] bool any_ring_needs_cut(const geom::Polygon& rings) const {
    return std::ranges::any_of(rings, [&](const geom::Line& ring) { return needs_cut(ring); });
  }

  void cut_polygon(const geom::Polygon& rings, std::vector<geom::Polygon>& out) const {
    if (any_ring_needs_cut(rings) && cut_repaired(rings, out)) return;
    cut_valid_polygon(rings, out);
  }

  /// The rings that meet the border become sections, which are joined into shells. The others stay holes. A
  /// polygon whose shell never meets the border is left as it is.
  void cut_valid_polygon(const geom::Polygon& rings, std::vector<geom::Polygon>& out) const {
    if (!any_ring_needs_cut(rings)) return out.push_back(rings);
    Sections sections;
    Sections holes;
    bool shell_is_split = true;
    for (const geom::Line& given : rings) {
      geom::Line ring = given;
      const bool is_shell = &given == &rings[0];
      if ((geom::ring_orientation(srs_, ring) < 0) == is_shell) std::ranges::reverse(ring);
      if (split_ring(ring, sections)) continue;
      if (is_shell) shell_is_split = false;
      holes.push_back(std::move(ring));
    }
    std::vector<geom::Polygon> polygons = join(sections);
    if (polygons.empty() || !shell_is_split) return out.push_back(rings);
    assign_holes(std::move(holes), polygons);
    out.insert(out.end(), polygons.begin(), polygons.end());
  }

  /// A ring that crosses itself has no one inner side, and would be joined round the world, so its valid form
  /// is cut. False if the polygon is valid already, or cannot be made so.
  bool cut_repaired(const geom::Polygon& rings, std::vector<geom::Polygon>& out) const {
    geom::Parts parts;
    try {
      const Geometry polygon = Geometry::polygon(rings, srid_);
      if (is_valid(polygon)) return false;
      const Geometry valid = make_valid(polygon);
      parts = geom::decode(geom::Node(valid));
    } catch (const Error& error) {
      if (error.code() == ErrorCode::interrupted) throw;
    }
    for (const geom::Polygon& polygon : parts.polygons) cut_valid_polygon(polygon, out);
    return !parts.polygons.empty();
  }

  Srid srid_;
  const geom::Srs& srs_;
  double east_;
  double north_;
};

}  // namespace

std::optional<Geometry> cut_at_antimeridian(GeometryView geometry) {
  if (geometry.type() == GeometryType::point) return {};
  const geom::Srs* const srs = geom::find_srs(geometry.srid());
  if (srs == nullptr || !srs->geographic) return {};
  const AntimeridianCutter cutter(geometry.srid(), *srs);
  if (geom::walk_spans(geometry, [&](geom::PointSpan path) { return !cutter.needs_cut(path); })) return {};
  Geometry cut = geom::build(geometry.srid(), [&](geom::Writer& out) { cutter.write(geometry, out); });
  return cut == geometry ? std::nullopt : std::optional(std::move(cut));
}

}  // namespace hectare::io
