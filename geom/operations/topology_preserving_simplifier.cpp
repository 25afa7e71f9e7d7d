// Simplification that keeps the topology, by Saalfeld's method ("Topologically consistent line simplification
// with the Douglas-Peucker algorithm", 1999).
//
// Douglas-Peucker replaces runs of edges by shortcuts. A shortcut changes the topology only if some kept
// vertex lies in or on the loop between it and its run. Each round finds such shortcuts, and splits them by
// keeping another vertex. At worst that restores the input.
//
// Junctions, where paths that share a boundary meet or part, are always kept, and so are the same vertices in
// all paths along a shared boundary. On an ellipsoid, so are the ends of edges at the antimeridian or a pole.
// No loop then wraps round the map, and ray crossing can locate points in it.
//
// On an ellipsoid a validity check takes a vertex within 0.1 micrometres of an edge as lying on it. So there
// a vertex that is merely close to a loop counts as on it too.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include <hectare/operations.hpp>

#include "base/interruptible_loops.hpp"
#include "base/os/floating_point.hpp"
#include "geom/operations/rewrite.hpp"
#include "geom/operations/simplify.hpp"
#include "geom/overlay/box_pairs.hpp"
#include "geom/planar/planar.hpp"
#include "geom/relate/metric.hpp"
#include "geom/relate/surface.hpp"

namespace hectare::geom {
namespace {

/// On an ellipsoid, how far a shortcut must stay from other vertices: a few times the noder's tolerance.
constexpr double clearance_m = 1e-6;

class TopologyPreservingSimplifier {
 public:
  TopologyPreservingSimplifier(GeometryView geometry, double tolerance)
      : geometry_(geometry),
        surface_(srs_of(geometry.srid())),
        tolerance_(tolerance),
        points_(read_paths()),
        deviation_(surface_.srs(), points_, tolerance),
        state_(points_.size(), State::dropped) {}

  Geometry run() {
    link_copies();
    for (const Run path : paths_) keep_seam_vertices(path);
    for (const Run path : paths_) simplify_between_kept(path);
    for (const Run path : paths_) {
      while (points_[path.first] == points_[path.last] && keep_ring_open(path)) simplify_between_kept(path);
    }
    while (split_offending_shortcuts()) {
    }
    auto path = paths_.begin();
    return rewrite_paths(geometry_, EmptyMembers::keep, [&](PointSpan original, PathRole role) {
      Line kept;
      for (std::size_t i = path->first; i <= path->last; ++i) {
        if (state_[i] != State::dropped) kept.push_back(points_[i]);
      }
      ++path;
      const std::size_t fewest = role == PathRole::point ? 1 : role == PathRole::line ? 2 : 4;
      return kept.size() < fewest ? decode(original) : kept;
    });
  }

 private:
  /// The vertices from one index of `points_` to another, inclusive.
  struct Run {
    std::size_t first, last;
  };
  enum class State : std::uint8_t { dropped, newly_kept, kept };

  Line read_paths() {
    Line points;
    walk_spans(geometry_, [&](PointSpan path) {
      const std::size_t first = points.size();
      for (const Point point : path) {
        if (points.size() == first || point != points.back()) points.push_back(point);
      }
      paths_.push_back({first, points.size() - 1});
    });
    return points;
  }

  /// Keeps a vertex in every path that has it.
  void keep(std::size_t vertex) {
    for (; state_[vertex] == State::dropped; vertex = next_copy_[vertex]) state_[vertex] = State::newly_kept;
  }

  /// Links the vertices at each place into a cycle, and keeps the ends of paths and the junctions.
  void link_copies() {
    std::vector<std::size_t> order(points_.size());
    std::iota(order.begin(), order.end(), std::size_t{0});
    std::ranges::sort(order, base::interruptible(),
                      [&](std::size_t i) { return std::tuple(points_[i].x, points_[i].y, i); });
    next_copy_.resize(order.size());
    for (std::size_t i = 0, first = 0; i < order.size(); ++i) {
      const bool is_last = i + 1 == order.size() || points_[order[i + 1]] != points_[order[i]];
      next_copy_[order[i]] = order[is_last ? first : i + 1];
      if (is_last) first = i + 1;
    }
    for (const Run path : paths_) {
      keep(path.first);
      keep(path.last);
    }
    for (std::size_t i = 0; i < points_.size(); ++i) {
      // A junction is a place whose copies do not all have the same two neighbours.
      if (state_[i] != State::dropped) continue;
      const std::size_t copy = next_copy_[i];
      const Point before = points_[copy - 1], after = points_[copy + 1];
      const bool same_neighbours = (points_[i - 1] == before && points_[i + 1] == after) ||
                                   (points_[i - 1] == after && points_[i + 1] == before);
      if (!same_neighbours) keep(i);
    }
  }

  void keep_seam_vertices(Run path) {
    if (!surface_.geographic()) return;
    // No run may span more than 120 degrees, so that its shortcut goes the same way round.
    double start_x = points_[path.first].x;
    for (std::size_t i = path.first; i < path.last; ++i) {
      const bool is_too_wide = std::fabs(points_[i + 1].x - start_x) > surface_.half_turn() / 3;
      if (!is_too_wide && surface_.avoids_seams(box_between(points_[i], points_[i + 1]))) continue;
      keep(i);
      keep(i + 1);
      start_x = points_[i + 1].x;
    }
  }

  /// Visits the runs between consecutive kept vertices, as they are when it reaches their start.
  template <class Visit>
  void for_each_run(Run within, const Visit& visit) {
    for (std::size_t first = within.first, last = first + 1; first < within.last; ++last) {
      if (state_[last] == State::dropped) continue;
      visit(Run{first, last});
      first = last;
    }
  }

  void simplify_between_kept(Run within) {
    base::check_interruption();
    for_each_run(within, [&](Run run) {
      if (run.last - run.first < 2) return;
      const auto distance = [&](std::size_t vertex, std::size_t from, std::size_t to) {
        return deviation_(run.first + vertex, run.first + from, run.first + to);
      };
      for (const std::size_t i : planar::simplify(run.last - run.first + 1, tolerance_, distance))
        keep(run.first + i);
    });
  }

  /// The inner vertex that is farthest from the shortcut, and its distance.
  [[nodiscard]] std::pair<double, std::size_t> farthest_in(Run run) const {
    std::pair<double, std::size_t> farthest{-1, run.first};
    for (std::size_t i = run.first + 1; i < run.last; ++i) {
      base::check_interruption();
      const double distance = deviation_(i, run.first, run.last);
      if (!(distance <= farthest.first)) farthest = {distance, i};
    }
    return farthest;
  }

  /// Keeps one more vertex of a ring that has fewer than three. Returns whether it did.
  bool keep_ring_open(Run ring) {
    std::vector<Run> runs;
    for_each_run(ring, [&](Run run) { runs.push_back(run); });
    if (runs.size() >= 3 || runs.size() == ring.last - ring.first) return false;
    keep(std::max(farthest_in(runs.front()), farthest_in(runs.back())).second);
    return true;
  }

  /// On an ellipsoid, the box widened by the clearance; to every longitude if it then reaches a seam.
  [[nodiscard]] Box with_clearance(const Box& box) const {
    if (!surface_.geographic()) return box;
    const Box wide = Metric(surface_).expanded(box, clearance_m);
    const double half = surface_.half_turn();
    return wide.min_x > -half && wide.max_x < half ? wide : Box{-half, wide.min_y, half, wide.max_y};
  }

  /// Whether a vertex is in or on the loop between a run and its shortcut, other than at their ends.
  [[nodiscard]] bool is_in_loop(std::size_t vertex, Run run) const {
    base::check_interruption();
    const Point place = points_[vertex];
    if (place == points_[run.first] || place == points_[run.last]) return false;
    // The loop lies within the tolerance of the shortcut, and distances from that are good to 1%.
    const double reach = 1.05 * tolerance_ + (surface_.geographic() ? 2 * clearance_m : 0);
    if (deviation_(vertex, run.first, run.last) > reach) return false;
    const Box near = with_clearance(box_at(place));
    bool odd = false;
    for (std::size_t i = run.first; i <= run.last; ++i) {
      const std::size_t next = i == run.last ? run.first : i + 1;
      const Point from = points_[i], to = points_[next];
      const double west = std::min(from.x, to.x), east = std::max(from.x, to.x);
      if (near.max_x < west || near.min_x > east) continue;
      if (surface_.geographic() && deviation_.is_within(clearance_m, vertex, i, next)) return true;
      if (place.x < west || place.x > east) continue;
      const Edge edge = surface_.edge(from, to);
      const int side = surface_.side_if_spanned(edge, place).value_or(0);
      if (side == 0) return true;
      odd ^= side < 0 && place.x != edge.east.x;
    }
    return odd;
  }

  /// Whether different runs would become the same edge, closing what is between them.
  [[nodiscard]] bool collapse_together(Run a, Run b) const {
    const auto at = [&](std::size_t i) { return points_[i]; };
    if (at(a.first) == at(b.first) && at(a.last) == at(b.last)) return at(a.first + 1) != at(b.first + 1);
    return at(a.first) == at(b.last) && at(a.last) == at(b.first) && at(a.first + 1) != at(b.last - 1);
  }

  [[nodiscard]] overlay::Bounds loop_bounds(Run run) const {
    Box box = empty_box;
    for (std::size_t i = run.first; i <= run.last; ++i) box = box_union(box, box_at(points_[i]));
    box = surface_.with_bulge(box, box.max_x - box.min_x);
    if (run.first != run.last) box = with_clearance(box);
    return {{box.min_x, box.min_y, 0}, {box.max_x, box.max_y, 0}};
  }

  /// One round. Returns whether it kept any more vertices.
  bool split_offending_shortcuts() {
    // The items are the shortcuts, and each kept vertex together with the run that starts there.
    std::vector<Run> runs;
    std::vector<overlay::BoxItem> items;
    const auto add_item = [&](Run run, const overlay::Bounds& bounds) {
      base::check_interruption();
      const bool changed = state_[run.first] == State::newly_kept || state_[run.last] == State::newly_kept;
      items.push_back({bounds, static_cast<std::uint32_t>(runs.size()), changed});
      runs.push_back(run);
    };
    for (const Run path : paths_) {
      for_each_run(path, [&](Run run) {
        add_item(run, loop_bounds(run.last - run.first > 1 ? run : Run{run.first, run.first}));
      });
      add_item({path.last, path.last}, loop_bounds({path.last, path.last}));
    }
    std::ranges::replace(state_, State::newly_kept, State::kept);

    std::vector<bool> offends(runs.size());
    const auto check = [&](std::uint32_t shortcut, std::uint32_t other) {
      const Run run = runs[shortcut];
      if (run.last - run.first < 2 || offends[shortcut]) return;
      offends[shortcut] = points_[run.first] == points_[run.last] || collapse_together(run, runs[other]) ||
                          is_in_loop(runs[other].first, run);
    };
    overlay::for_each_overlapping_pair(items, [&](std::uint32_t a, std::uint32_t b) {
      check(a, b);
      check(b, a);
      return true;
    });
    for (std::size_t i = 0; i < runs.size(); ++i) {
      if (!offends[i]) continue;
      // A copy of the run in another path may have been split already.
      const std::size_t farthest = farthest_in(runs[i]).second;
      const auto inner = std::span(state_).first(runs[i].last).subspan(runs[i].first + 1);
      if (std::ranges::find(inner, State::newly_kept) == inner.end()) keep(farthest);
      simplify_between_kept(runs[i]);
    }
    return std::ranges::find(offends, true) != offends.end();
  }

  GeometryView geometry_;
  Surface surface_;
  double tolerance_;
  std::vector<Run> paths_;
  Line points_;  ///< Of all the paths, without repeats.
  VertexDeviation deviation_;
  std::vector<State> state_;
  std::vector<std::size_t> next_copy_;  ///< For each vertex, the next in the cycle of those at its place.
};

}  // namespace
}  // namespace hectare::geom

namespace hectare {

Geometry simplify_preserve_topology(GeometryView geometry, double tolerance) {
  const base::DefaultFloatingPoint arithmetic;
  if (!(tolerance >= 0)) {
    throw Error(ErrorCode::wrong_arguments,
                "The tolerance of ST_SimplifyPreserveTopology must not be negative");
  }
  return geom::TopologyPreservingSimplifier(geometry, tolerance).run();
}

}  // namespace hectare
