#include "geom/relate/star.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace hectare::geom {

Location Star::Share::centre() const {
  if (some_covered) return all_covered ? Location::interior : Location::boundary;
  // A line's boundary is where an odd number of ends meet. In a collection, overlapping lines count once.
  const bool end = lines_merge ? !ending.empty() && line_directions % 2 == 1 : line_rays % 2 == 1;
  if (end) return Location::boundary;
  return touched ? Location::interior : Location::exterior;
}

/// Finds the figure's rays, and if asked the polygons that cover the sector just east of north.
void Star::gather(const Figure& figure, std::uint8_t side, const Site& site, bool with_covering) {
  Share& share = shares_[side];
  share.covering.reset(figure.parts());
  share.ending.reset(figure.parts());
  const std::size_t found_before = rays_.size() + dots_.size();
  const Box& bounds = site.bounds;
  Box window = bounds;
  if (with_covering && figure.has_area()) window.max_y = infinity;
  const Point* vertices = figure.vertices().data();
  const auto enter = [&](const Digest& digest, RunTree::Branch branch) {
    const int level =
        figure.tree().box(branch).min_y > bounds.max_y ? -1 : digest.strip(branch).level(bounds);
    if (level >= 0 || !with_covering) return level == 0;
    return !digest.for_odd_parts(branch, site, [&](std::uint32_t part) { share.covering.toggle(part); });
  };
  figure.search(window, enter, [&](const Run& run) {
    if (run.kind == RunKind::cap && bounds.min_x < run.box.max_x) share.covering.toggle(run.part);
    if (run.box.min_y > bounds.max_y && !run.wraps) {
      const auto reached = [&](std::uint32_t at) { return site.compare_x(vertices[at].x) >= 0; };
      if (run.kind == RunKind::ring && reached(run.first) != reached(run.last()))
        share.covering.toggle(run.part);
      return true;
    }
    for (std::uint32_t at = run.first; at < run.last(); ++at) {
      const double from = vertices[at].x, to = vertices[at + 1].x;
      const bool spans = (std::min(from, to) <= bounds.max_x) & (std::max(from, to) >= bounds.min_x);
      if (spans || run.wraps) {
        gather_edge({figure.edge(at), at, run.part, run.kind, side, {}}, figure.surface(), site);
      }
    }
    return true;
  });
  at_pole_ = figure.surface().at_pole(site.corner());
  if (at_pole_) gather_pole(figure, side, bounds.min_y);
  share.touched = rays_.size() + dots_.size() != found_before;
  share.some_covered = share.all_covered = !share.covering.empty();
  share.lines_merge = false;
  share.line_rays = share.line_directions = 0;
}

void Star::gather_edge(Ray ray, const Surface& surface, const Site& site) {
  const Edge& edge = ray.edge;
  const auto leave = [&](Heading heading) {
    ray.heading = heading;
    rays_.push_back(ray);
  };
  const bool through = site.made_by(edge);
  const int from_west = site.compare_x(edge.west.x);
  if (edge.upright()) {
    if (from_west != 0 || surface.at_pole(site.corner())) return;
    const int from_south = through ? 1 : site.compare_y(edge.west.y);
    const int from_north = through ? -1 : site.compare_y(edge.east.y);
    if (from_south < 0 || from_north > 0) return;
    if (from_south > 0) leave(Heading::south);
    if (from_north < 0) leave(Heading::north);
    if (ray.kind == RunKind::dot) dots_.push_back(ray);
    return;
  }
  const int from_east = site.compare_x(edge.east.x);
  if (from_east == 0 && !through) {
    if (site.compare_y(edge.east.y) == 0) leave(Heading::west);
    return;
  }
  const bool between = edge.wraps() ? from_west > 0 || from_east < 0 : from_west > 0 && from_east < 0;
  if (!between && from_west != 0 && !through) return;
  const int level = between || through ? surface.level(edge, site) : site.compare_y(edge.west.y);
  if (level < 0 && ray.kind == RunKind::ring) shares_[ray.side].covering.toggle(ray.part);
  if (level != 0) return;
  leave(Heading::east);
  if (between || through) leave(Heading::west);
}

/// A pole is the whole top or bottom of the map, and every meridian that reaches it is a ray.
void Star::gather_pole(const Figure& figure, std::uint8_t side, double pole) {
  figure.tree().search({-infinity, pole, infinity, pole}, [&](const Run& run) {
    for (std::uint32_t at = run.first; at < run.last(); ++at) {
      const Edge edge = figure.edge(at);
      if (edge.west.y != pole && edge.east.y != pole) continue;
      (run.kind == RunKind::dot ? dots_ : rays_).push_back({edge, at, run.part, run.kind, side, {}});
    }
    return true;
  });
}

/// Negative if `a` comes before `b` going round, zero if they leave together.
int Star::order(const Ray& a, const Ray& b, const Surface& surface) const {
  if (at_pole_) return compare(a.edge.west.x, b.edge.west.x);
  if (a.heading != b.heading) return a.heading < b.heading ? -1 : 1;
  if (a.edge.upright() || a.edge == b.edge) return 0;
  // The two meet only at the site, so whichever ends first shows there which is the higher.
  const auto end = a.heading == Heading::east ? &Edge::east : &Edge::west;
  const std::optional<int> of_a = surface.height(b.edge, a.edge.*end);
  const int higher = of_a ? *of_a : -surface.height(a.edge, b.edge.*end).value_or(0);
  return a.heading == Heading::east ? -higher : higher;
}

/// Within rounding of a geodesic the order need not be transitive. Merging sorts tolerate that, and sorting
/// each distinct edge once keeps its copies together, whichever figure they come from.
void Star::sort_rays(const Surface& surface) {
  const auto before = [&](const Ray& a, const Ray& b) { return order(a, b, surface) < 0; };
  if (rays_.size() == 2 && before(rays_[1], rays_[0])) std::swap(rays_[0], rays_[1]);
  if (rays_.size() <= 2) return;
  if (!surface.geographic()) return std::sort(rays_.begin(), rays_.end(), before);
  const auto key = [](const Ray& ray) {
    return std::tuple(ray.heading, ray.edge.west.x, ray.edge.west.y, ray.edge.east.x, ray.edge.east.y);
  };
  const auto key_less = [&](const Ray& a, const Ray& b) { return key(a) < key(b); };
  std::sort(rays_.begin(), rays_.end(), key_less);
  unsorted_.swap(rays_);
  rays_.clear();
  copies_.clear();
  for (auto first = unsorted_.cbegin(); first != unsorted_.cend();) {
    const auto end = std::upper_bound(first, unsorted_.cend(), *first, key_less);
    copies_.emplace_back(std::exchange(first, end), end);
  }
  std::stable_sort(copies_.begin(), copies_.end(),
                   [&](auto a, auto b) { return before(a.front(), b.front()); });
  for (const std::span<const Ray> same : copies_) rays_.insert(rays_.end(), same.begin(), same.end());
}

/// Calls back with each bundle of rays that leave together, in order.
template <class OnBundle>
void Star::go_round(const Surface& surface, const OnBundle& on_bundle) {
  sort_rays(surface);
  for (auto first = rays_.begin(); first != rays_.end();) {
    auto end = first + 1;
    while (end != rays_.end() && order(*first, *end, surface) == 0) ++end;
    on_bundle(std::span<const Ray>(first, end));
    first = end;
  }
}

/// Steps over a bundle into the next sector, and says where the bundle lies in one figure.
Location Star::pass(const Figure& figure, std::uint8_t side, std::span<const Ray> bundle) {
  Share& share = shares_[side];
  const bool covered_before = !share.covering.empty();
  const Ray* line = nullptr;
  bool present = false;
  for (const Ray& ray : bundle) {
    if (ray.side != side) continue;
    present = true;
    if (ray.kind == RunKind::ring) {
      share.covering.toggle(ray.part);
      continue;
    }
    share.ending.toggle(ray.part);
    share.lines_merge |= line != nullptr && line->part != ray.part && figure.is_collection();
    ++share.line_rays;
    line = &ray;
  }
  share.line_directions += line != nullptr;
  const bool covered = !share.covering.empty();
  share.some_covered |= covered;
  share.all_covered &= covered;
  if (covered != covered_before) return Location::boundary;
  // A ring with area on neither side has collapsed, and counts as the line that it has become.
  return covered || present ? Location::interior : Location::exterior;
}

Location Star::locate(const Figure& figure, Point place) {
  rays_.clear();
  dots_.clear();
  gather(figure, 0, Site::at(figure.surface().place(place)));
  if (!rays_.empty())
    go_round(figure.surface(), [&](std::span<const Ray> bundle) { pass(figure, 0, bundle); });
  return shares_[0].centre();
}

bool Star::runs_together(const std::array<const Figure*, 2>& figures, const Site& site) {
  rays_.clear();
  dots_.clear();
  for (const std::uint8_t side : {0, 1}) {
    gather(*figures[side], side, site, false);
    if (rays_.size() != 2 * (side + 1U) || rays_[2 * side].part != rays_.back().part) return false;
  }
  const auto together = [&](int a, int b) { return order(rays_[a], rays_[b], figures[0]->surface()) == 0; };
  return dots_.empty() && !at_pole_ && !together(0, 1) &&
         ((together(0, 2) && together(1, 3)) || (together(0, 3) && together(1, 2)));
}

void Star::examine(const std::array<const Figure*, 2>& figures, const Site& site, Matrix& matrix) {
  rays_.clear();
  dots_.clear();
  gather(*figures[0], 0, site);
  gather(*figures[1], 1, site);
  const auto raise_sector = [&] {
    const auto in = [](const Share& share) {
      return share.covering.empty() ? Location::exterior : Location::interior;
    };
    matrix.raise(in(shares_[0]), in(shares_[1]), 2);
  };
  raise_sector();
  go_round(figures[0]->surface(), [&](std::span<const Ray> bundle) {
    const Location first = pass(*figures[0], 0, bundle);
    matrix.raise(first, pass(*figures[1], 1, bundle), 1);
    raise_sector();
  });
  matrix.raise(shares_[0].centre(), shares_[1].centre(), 0);
}

}  // namespace hectare::geom
