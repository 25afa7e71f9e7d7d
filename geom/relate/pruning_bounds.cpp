#include "geom/relate/pruning_bounds.hpp"

#include "base/interruption.hpp"
#include "geom/relate/indexed_geometry.hpp"

namespace hectare::geom {
namespace {

/// Bounds how far a geodesic, plotted in longitude and latitude, is from the straight segment. Over a length
/// of s radians the second derivative of either coordinate is at most (s / cos(latitude))^2, so the deviation
/// is at most an eighth of that. The bound is doubled to allow for the flattening.
double max_deviation_of(const Surface& surface, const Chain& chain, double length) {
  if (!surface.geographic()) return 0;
  const double breadth = std::cos(std::max(-chain.box.min_y, chain.box.max_y) * surface.radians());
  return (length * length * surface.radians() / 4 + 1000 * Surface::margin) / (breadth * breadth);
}

}  // namespace

Strip Strip::enclosing(const IndexedGeometry& shape, std::span<const Chain> chains) {
  const std::span<const Point> vertices = shape.vertices();
  Strip strip{.low = infinity, .high = -infinity, .max_deviation = 0};
  double longest = 0;
  for (const Chain& chain : chains) {
    if (chain.wraps || chain.kind == ChainKind::cap) return {};
    for (std::uint32_t at = chain.first; at < chain.last(); ++at) {
      const double dx = vertices[at + 1].x - vertices[at].x, dy = vertices[at + 1].y - vertices[at].y;
      const double length = std::fabs(dx) + std::fabs(dy);
      if (length > longest) strip.slope = dx != 0 ? dy / dx : 0;
      longest = std::max(longest, length);
    }
    strip.max_deviation = std::max(strip.max_deviation, max_deviation_of(shape.surface(), chain, longest));
  }
  for (const Chain& chain : chains) {
    for (const Point vertex : shape.vertices(chain)) {
      const auto [value, error] = strip.offset(vertex, strip.max_deviation);
      if (!std::isfinite(error)) return {};
      strip.low = std::min(strip.low, value - error);
      strip.high = std::max(strip.high, value + error);
    }
  }
  return strip;
}

PruningBounds::PruningBounds(const IndexedGeometry& shape)
    : index_(shape.index()), entries_(index_.number(index_.root()) + 1) {
  add(shape, index_.root());
}

void PruningBounds::add(const IndexedGeometry& shape, SegmentIndex::Branch branch) {
  if (branch.level != 0) index_.for_children(branch, [&](SegmentIndex::Branch child) { add(shape, child); });
  base::check_interruption();
  Entry made{.strip = Strip::enclosing(shape, index_.chains(branch)), .first_end = ends_.size()};
  if (branch.level == 0) {
    add_ends(shape, index_.chains()[branch.index]);
  } else {
    index_.for_children(branch, [&](SegmentIndex::Branch child) {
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
  entries_[index_.number(branch)] = made;
}

void PruningBounds::add_ends(const IndexedGeometry& shape, const Chain& chain) {
  if (chain.kind != ChainKind::ring && chain.kind != ChainKind::cap) return;
  double from = chain.box.min_x, to = chain.box.max_x;
  if (chain.wraps) {
    // The antimeridian is +180, and the western piece of the edge must count for that longitude too.
    if (from != -shape.surface().half_turn()) to = infinity;
  } else if (chain.kind == ChainKind::ring) {
    from = shape.vertices(chain).front().x;
    to = shape.vertices(chain).back().x;
  }
  ends_.insert(ends_.end(), {{chain.part, from}, {chain.part, to}});
}

}  // namespace hectare::geom
