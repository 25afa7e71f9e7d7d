#include "geom/operations/ring_nesting.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "base/interruptible_loops.hpp"
#include "geom/operations/ring_sweep.hpp"
#include "geom/overlay/overlay.hpp"
#include "geom/relate/envelope.hpp"

namespace hectare::geom {
namespace {

/// Locates one vertex of every ring in every other ring, with a single walk round each.
class NestingTester {
 public:
  explicit NestingTester(const Srs& srs) : surface_(srs) {}

  bool run(std::span<const Polygon> polygons, std::span<const std::optional<Point>> free_vertices) {
    constexpr std::int64_t steps_per_vertex = 64;
    std::size_t holes_left = 0;
    for (const Polygon& polygon : polygons) {
      holes_left += polygon.size() - 1;
      for (const Line& ring : polygon) {
        const std::optional<Point>& vertex = free_vertices[test_vertices_.size()];
        if (!vertex) return false;
        test_vertices_.push_back({*vertex, &polygon, &ring});
        work_budget_ += steps_per_vertex * std::ssize(ring);
      }
    }
    std::ranges::sort(test_vertices_, base::interruptible(), x_of);
    for (const Polygon& polygon : polygons) {
      if (!std::ranges::all_of(polygon, [&](const Line& ring) { return cast_rays(ring); })) return false;
      // A hole must be inside the rest of its own polygon, and a shell inside no polygon at all.
      for (TestVertex* tested : toggled_) {
        if (!tested->odd) continue;
        tested->odd = false;
        if (tested->ring == &tested->polygon->front()) return false;
        if (tested->polygon == &polygon) --holes_left;
      }
      toggled_.clear();
    }
    return holes_left == 0;
  }

 private:
  struct TestVertex {
    Point place;
    const Polygon* polygon;
    const Line* ring;
    bool odd = false;  ///< Whether an odd number of the current polygon's edges lie north of it.
  };

  static double x_of(const TestVertex& tested) { return tested.place.x; }

  /// Toggles the test vertices that are inside a ring. False if the ring is near a seam or on one of them, or
  /// if the work budget runs out.
  bool cast_rays(const Line& ring) {
    base::check_interruption();
    Box box = empty_box;
    for (const Point point : ring) box = box_union(box, box_at(point));
    if (!surface_.avoids_seams(box)) return false;
    box = rough_box(box, surface_);
    near_.clear();
    for (auto tested = std::ranges::lower_bound(test_vertices_, box.min_x, {}, x_of);
         tested != test_vertices_.end() && tested->place.x <= box.max_x; ++tested, --work_budget_) {
      if (tested->ring != &ring && box_covers(box, box_at(tested->place))) near_.push_back(&*tested);
    }
    // The test vertices west of the current vertex. Those that each edge passes over join or leave them.
    std::size_t west = 0;
    while (west < near_.size() && near_[west]->place.x < ring[0].x) ++west;
    for (std::size_t i = 1; i < ring.size() && !near_.empty() && work_budget_ >= 0; ++i) {
      const std::size_t before = west;
      while (west < near_.size() && near_[west]->place.x < ring[i].x) ++west;
      while (west > 0 && near_[west - 1]->place.x >= ring[i].x) --west;
      for (std::size_t k = std::min(before, west); k < std::max(before, west); ++k, --work_budget_) {
        const int side =
            surface_.side_if_spanned(surface_.edge(ring[i - 1], ring[i]), near_[k]->place).value_or(0);
        if (side == 0) return false;
        if (side > 0) continue;
        near_[k]->odd = !near_[k]->odd;
        toggled_.push_back(near_[k]);
      }
    }
    return work_budget_ >= 0;
  }

  Surface surface_;
  std::vector<TestVertex> test_vertices_;
  std::vector<TestVertex*> near_, toggled_;
  std::int64_t work_budget_ = 0;
};

/// Of a polygon that has more holes than shells over some place.
Invalidity misplaced_hole(const Polygon& polygon, Point place, const Srs& srs) {
  overlay::Overlay overlay(srs);
  for (const Line& ring : polygon) {
    const overlay::Area area{{ring}};
    overlay.add_areas({&area, 1}, &ring == &polygon.front() ? 1 : 0);
  }
  const std::vector<overlay::Area> outside = overlay.result(overlay::SetOperation::difference).areas;
  if (outside.empty()) return {"Holes are nested", place};
  return {"Hole lies outside shell", outside[0].rings.empty() ? place : outside[0].rings[0][0]};
}

std::optional<Invalidity> bad_nesting_by_overlay(std::span<const Polygon> polygons, const Srs& srs) {
  using Kind = overlay::Overlay::Misnesting::Kind;
  overlay::Overlay overlay(srs);
  overlay.add_areas(overlay::areas_of({polygons.begin(), polygons.end()}), 0);
  const auto found = overlay.find_misnesting();
  if (!found) return std::nullopt;
  if (found->kind == Kind::overlapping_polygons) return Invalidity{"Nested shells", found->place};
  if (found->kind == Kind::collapsed || polygons[found->area].size() == 1) {
    return Invalidity{"Self-intersection", found->place};
  }
  return misplaced_hole(polygons[found->area], found->place, srs);
}

/// The ring directly round a hole must be its own shell, and that round a shell must be a hole or none.
std::optional<Invalidity> bad_nesting_by_sweep(std::span<const Polygon> polygons) {
  std::vector<PointSpan> rings;
  std::vector<std::size_t> shell_of;
  for (const Polygon& polygon : polygons) {
    shell_of.insert(shell_of.end(), polygon.size(), rings.size());
    rings.insert(rings.end(), polygon.begin(), polygon.end());
  }
  std::vector<std::optional<std::size_t>> parents(rings.size());
  for (const auto& [ring, parent] : find_enclosing_rings(rings)) {
    parents[ring] = parent;
    const std::size_t shell = shell_of[ring];
    if (ring == shell) {
      if (parent && shell_of[*parent] == *parent) return Invalidity{"Nested shells", rings[ring].front()};
    } else if (parent != shell) {
      // The rings round this one are all in order. So if its shell is among them, so is a hole of that shell.
      std::optional<std::size_t> outer = parent;
      while (outer && outer != shell) outer = parents[*outer];
      return Invalidity{outer ? "Holes are nested" : "Hole lies outside shell", rings[ring].front()};
    }
  }
  return std::nullopt;
}

}  // namespace

bool is_clearly_nested(std::span<const Polygon> polygons, std::span<const std::optional<Point>> free_vertices,
                       const Srs& srs) {
  return NestingTester(srs).run(polygons, free_vertices);
}

std::optional<Invalidity> find_bad_nesting(std::span<const Polygon> polygons, const Srs& srs) {
  return srs.geographic ? bad_nesting_by_overlay(polygons, srs) : bad_nesting_by_sweep(polygons);
}

}  // namespace hectare::geom
