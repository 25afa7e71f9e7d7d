#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include <hectare/operations.hpp>

#include "base/interruption.hpp"
#include "base/os/floating_point.hpp"
#include "geom/overlay/noder.hpp"
#include "geom/relate/index_box.hpp"
#include "geom/search/predicate.hpp"
#include "geom/srs/coordinates.hpp"

namespace hectare {
namespace {

using geom::CanonicalPoint;
using geom::Line;

bool distinct(std::vector<Point> points, const geom::Srs& srs) {
  const std::size_t given = points.size();
  geom::remove_repeated_places(srs, points);
  return points.size() == given;
}

/// Whether lines meet themselves and one another only where open ones end.
bool simple_lines(std::span<const Line> lines, const geom::Srs& srs) {
  geom::overlay::Noder noder(srs, geom::overlay::Snapping::off);
  for (const Line& line : lines) {
    const auto same = [&](Point a, Point b) { return CanonicalPoint(srs, a) == CanonicalPoint(srs, b); };
    if (std::adjacent_find(line.begin(), line.end(), same) != line.end()) return false;
    noder.add_path(line);
  }
  if (noder.node_touches()) return false;

  struct Meeting {
    int edges = 0;
    int line_ends = 0;
  };
  std::vector<Meeting> meetings(noder.space().size());
  for (const auto& edge : noder.edges()) {
    if (edge.duplicates != 0) return false;
    ++meetings[edge.from].edges;
    ++meetings[edge.to].edges;
  }
  for (const Line& line : lines) {
    base::check_interruption();
    const auto first = noder.vertex(line.front());
    const auto last = noder.vertex(line.back());
    if (first == last) continue;
    ++meetings[first].line_ends;
    ++meetings[last].line_ends;
  }
  return std::all_of(meetings.begin(), meetings.end(),
                     [](Meeting at) { return at.line_ends == 0 ? at.edges <= 2 : at.edges == at.line_ends; });
}

/// Boxes that meet whenever their geometries do.
std::vector<geom::overlay::BoxItem> boxes_of(const std::vector<Geometry>& all, const geom::Srs& srs) {
  std::vector<geom::overlay::BoxItem> items;
  for (std::uint32_t id = 0; id < all.size(); ++id) {
    base::check_interruption();
    std::optional<Box> box = geom::index_box(all[id]);
    if (!box) continue;
    const bool wraps = box->min_x <= -srs.half_turn || box->max_x >= srs.half_turn;
    if (srs.geographic && (wraps || 2 * std::max(-box->min_y, box->max_y) >= srs.half_turn)) {
      box = {-srs.half_turn, box->min_y, srs.half_turn, box->max_y};
    }
    items.push_back({{{box->min_x, box->min_y, 0}, {box->max_x, box->max_y, 0}}, id});
  }
  return items;
}

bool members_only_touch(const std::vector<Geometry>& all, const geom::Srs& srs) {
  struct PreparedMember {
    geom::Predicate intersects;
    geom::Predicate touches;
  };
  std::vector<std::optional<PreparedMember>> prepared(all.size());
  auto items = boxes_of(all, srs);
  return geom::overlay::for_each_overlapping_pair(items, [&](std::uint32_t large, std::uint32_t small) {
    if (all[large].wkb().size() < all[small].wkb().size()) std::swap(large, small);
    const auto prepare = [&](Relation relation) {
      return geom::Predicate::relation(relation, all[large], geom::RowIs::first);
    };
    if (!prepared[large]) prepared[large] = {prepare(Relation::intersects), prepare(Relation::touches)};
    return prepared[large]->intersects.test(all[small]) != true ||
           prepared[large]->touches.test(all[small]) == true;
  });
}

}  // namespace

bool is_simple(GeometryView geometry) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  if (geometry.type() == GeometryType::collection) {
    const std::vector<Geometry> all = members(geometry);
    return std::all_of(all.begin(), all.end(), is_simple) && members_only_touch(all, srs);
  }
  const geom::Parts parts = geom::decode(geometry);
  for (const geom::Polygon& polygon : parts.polygons) {
    for (const Line& ring : polygon) {
      if (!simple_lines({&ring, 1}, srs)) return false;
    }
  }
  return distinct(parts.points, srs) && simple_lines(parts.lines, srs);
}

bool is_ring(GeometryView geometry) {
  geom::srs_of(geometry.srid());
  return geometry.type() == GeometryType::line_string && is_closed(geometry) && is_simple(geometry);
}

}  // namespace hectare
