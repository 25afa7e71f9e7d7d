#include "geom/relate/digest.hpp"

#include "geom/relate/figure.hpp"

namespace hectare::geom {
namespace {

/// At steady speed along a geodesic of length s radians, neither coordinate accelerates by more than
/// (s / cos(latitude))^2, so it strays by an eighth of that. Twice as much covers the flattening.
double sway_of(const Surface& surface, const Run& run, double length) {
  if (!surface.geographic()) return 0;
  const double breadth = std::cos(std::max(-run.box.min_y, run.box.max_y) * surface.radians());
  return (length * length * surface.radians() / 4 + 1000 * Surface::margin) / (breadth * breadth);
}

}  // namespace

Strip Strip::round(const Figure& figure, std::span<const Run> runs) {
  const std::span<const Point> vertices = figure.vertices();
  Strip strip{.low = infinity, .high = -infinity, .sway = 0};
  double longest = 0;
  for (const Run& run : runs) {
    if (run.wraps || run.kind == RunKind::cap) return {};
    for (std::uint32_t at = run.first; at < run.last(); ++at) {
      const double dx = vertices[at + 1].x - vertices[at].x, dy = vertices[at + 1].y - vertices[at].y;
      const double length = std::fabs(dx) + std::fabs(dy);
      if (length > longest) strip.slope = dx != 0 ? dy / dx : 0;
      longest = std::max(longest, length);
    }
    strip.sway = std::max(strip.sway, sway_of(figure.surface(), run, longest));
  }
  for (const Run& run : runs) {
    for (const Point vertex : figure.vertices(run)) {
      const auto [value, error] = strip.offset(vertex, strip.sway);
      if (!std::isfinite(error)) return {};
      strip.low = std::min(strip.low, value - error);
      strip.high = std::max(strip.high, value + error);
    }
  }
  return strip;
}

Digest::Digest(const Figure& figure) : tree_(figure.tree()), entries_(tree_.number(tree_.root()) + 1) {
  add(figure, tree_.root());
}

void Digest::add(const Figure& figure, RunTree::Branch branch) {
  if (branch.level != 0) tree_.for_children(branch, [&](RunTree::Branch child) { add(figure, child); });
  Entry made{.strip = Strip::round(figure, tree_.runs(branch)), .first_end = ends_.size()};
  if (branch.level == 0) {
    add_ends(figure, tree_.runs()[branch.index]);
  } else {
    tree_.for_children(branch, [&](RunTree::Branch child) {
      const Entry& below = entry(child);
      for (std::size_t i = 0; i < below.ends; ++i) ends_.push_back(ends_[below.first_end + i]);
    });
  }
  std::ranges::sort(std::span(ends_).subspan(made.first_end));
  // Two ends on one meridian cancel.
  std::size_t kept = made.first_end;
  for (std::size_t i = kept; i < ends_.size(); ++i) {
    if (kept != made.first_end && ends_[kept - 1] == ends_[i]) {
      --kept;
    } else {
      ends_[kept++] = ends_[i];
    }
  }
  ends_.resize(kept);
  made.ends = static_cast<std::uint32_t>(kept - made.first_end);
  for (std::size_t i = made.first_end; i < kept; ++i)
    made.parts += i == made.first_end || ends_[i].part != ends_[i - 1].part;
  entries_[tree_.number(branch)] = made;
}

void Digest::add_ends(const Figure& figure, const Run& run) {
  if (run.kind != RunKind::ring && run.kind != RunKind::cap) return;
  double from = run.box.min_x, to = run.box.max_x;
  if (run.wraps) {
    // The antimeridian is spelled as east, so the western piece of an edge runs on past it.
    if (from != -figure.surface().half_turn()) to = infinity;
  } else if (run.kind == RunKind::ring) {
    from = figure.vertices(run).front().x;
    to = figure.vertices(run).back().x;
  }
  ends_.insert(ends_.end(), {{run.part, from}, {run.part, to}});
}

}  // namespace hectare::geom
