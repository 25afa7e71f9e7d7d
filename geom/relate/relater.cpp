#include "geom/relate/relater.hpp"

#include <algorithm>
#include <utility>

namespace hectare::geom {
namespace {

using enum Location;

bool has_length(const Run& run) { return run.kind == RunKind::line || run.kind == RunKind::ring; }

/// By size first: the smaller figure's seeds often settle a question, and its runs are cheaper to search for.
bool comes_before(const Figure& a, const Figure& b) {
  const auto size = [](const Figure& figure) {
    return std::pair(figure.vertices().size(), figure.has_area());
  };
  if (size(a) != size(b)) return size(a) < size(b);
  const auto key = [](Point p) { return std::pair(p.x, p.y); };
  return std::ranges::lexicographical_compare(a.vertices(), b.vertices(), {}, key, key);
}

}  // namespace

Matrix Relater::relate(const Figure& first, const Figure& second, std::optional<Question> question) {
  // Both orders of the arguments take the same steps, so even rounding on an ellipsoid cannot part them.
  swapped_ = comes_before(second, first);
  figures_ = {swapped_ ? &second : &first, swapped_ ? &first : &second};
  question_ = question;
  matrix_ = {};
  spare_crossings_ = first.vertices().size() + second.vertices().size();
  std::array<Box, 2> regions;
  for (const int side : {0, 1}) {
    examined_[side].reset(figures_[side]->vertices().size());
    passed_[side].reset(figures_[side]->vertices().size());
    const bool all = !question || question->looks_outside(swapped_ ? 1 - side : side);
    regions[side] = all ? everywhere : figures_[1 - side]->reach();
  }
  const auto examine_own_contacts = [&](int side) {
    return !figures_[side]->members_overlap() || examine_contacts(side, side, regions[side]);
  };
  const auto examine_shared_contacts = [&] {
    if (examine_contacts(0, 1, figures_[1]->reach())) return true;
    // Crossings can be as many as the square of the edges. Once they teach nothing, only vertices are left.
    return spare_crossings_ == 0 && examine_touching_vertices(0) && examine_touching_vertices(1);
  };
  if (examine_seeds(0, regions[0]) && examine_shared_contacts() && examine_seeds(1, regions[1]) &&
      examine_own_contacts(0)) {
    examine_own_contacts(1);
  }
  return result();
}

bool Relater::examine_seeds(int side, const Box& region) {
  return figures_[side]->tree().search(region, [&](const Run& run) {
    return (!run.seeds_first || examine_vertex(side, run.first)) &&
           (!run.seeds_last || examine_vertex(side, run.last()));
  });
}

bool Relater::examine_contacts(int side, int other_side, const Box& region) {
  return figures_[side]->tree().search(region, [&](const Run& run) {
    if (!has_length(run)) return true;
    const Figure &figure = *figures_[side], &searched = *figures_[other_side];
    std::optional<Strip> strip;
    const auto enter = [&](const Digest& digest, RunTree::Branch branch) {
      if (!strip) strip = Strip::round(figure, {&run, 1});
      return strip->level(searched.tree().box(branch)) == 0 &&
             digest.strip(branch).level(figure.vertices(run), strip->sway) == 0;
    };
    return searched.search(run.box, enter, [&](const Run& other) {
      // Within one figure, only a polygon changes where another member lies. Each pair comes up twice.
      const bool matters = side != other_side || (run.part < other.part &&
                                                  (run.kind == RunKind::ring || other.kind == RunKind::ring));
      return !has_length(other) || !matters || examine_runs({side, run}, {other_side, other});
    });
  });
}

bool Relater::examine_touching_vertices(int side) {
  const Figure &figure = *figures_[side], &other = *figures_[1 - side];
  const auto misses_other = [&](Point vertex) {
    const auto enter = [&](const Digest& digest, RunTree::Branch branch) {
      return digest.strip(branch).level({&vertex, 1}) == 0;
    };
    return other.search(box_at(vertex), enter, [&](const Run& run) {
      for (std::uint32_t at = run.first; at < run.last(); ++at) {
        if (other.surface().height(other.edge(at), vertex) == 0) return false;
      }
      return true;
    });
  };
  return figure.tree().search(other.reach(), [&](const Run& run) {
    for (std::uint32_t at = run.first; has_length(run) && at <= run.last(); ++at) {
      if (!misses_other(figure.vertices()[at]) && !examine_contact(side, at)) return false;
    }
    return true;
  });
}

bool Relater::examine_runs(Stretch a, Stretch b) {
  const Surface& surface = figures_[0]->surface();
  const auto box_of = [&](Stretch stretch, std::uint32_t at) {
    return stretch.run.edges == 1 ? stretch.run.box : surface.bounds(figures_[stretch.side]->edge(at));
  };
  std::array<Box, Run::max_edges> b_boxes;
  for (std::uint32_t j = 0; j < b.run.edges; ++j) b_boxes[j] = box_of(b, b.run.first + j);
  for (std::uint32_t at = a.run.first; at < a.run.last(); ++at) {
    const Box box = box_of(a, at);
    if (!meet(box, b.run.box)) continue;
    for (std::uint32_t j = 0; j < b.run.edges; ++j) {
      if (meet(box, b_boxes[j]) && !examine_edges(a, at, b, b.run.first + j)) return false;
    }
  }
  return true;
}

/// Two edges cross if one is above the other at one end of the longitudes they share, and below at the other.
bool Relater::examine_edges(Stretch a, std::uint32_t a_vertex, Stretch b, std::uint32_t b_vertex) {
  const Surface& surface = figures_[0]->surface();
  const Edge a_edge = figures_[a.side]->edge(a_vertex), b_edge = figures_[b.side]->edge(b_vertex);
  bool above = false, below = false, touching = false;
  const auto examine_ends = [&](int side, std::uint32_t first, const Edge& other, int sense) {
    for (const std::uint32_t vertex : {first, first + 1}) {
      const std::optional<int> height = surface.height(other, figures_[side]->vertices()[vertex]);
      if (!height) continue;
      (*height == 0 ? touching : *height == sense ? above : below) = true;
      if (*height == 0 && !examine_contact(side, vertex)) return false;
    }
    return true;
  };
  if (!examine_ends(a.side, a_vertex, b_edge, 1) || !examine_ends(b.side, b_vertex, a_edge, -1)) return false;
  if (touching || !above || !below) return true;
  if (crossing_is_old_news(a, b)) return --spare_crossings_ != 0;
  if (a.side != b.side && question_ && question_->only_meeting()) {
    matrix_.raise(interior, interior, 0);  // Which cell it is does not matter to these two.
    return false;
  }
  return examine(surface.crossing(a_edge, b_edge));
}

/// Unless members overlap, all crossings of the same kinds of edge look alike, so one is enough. Whatever
/// else may meet there is a vertex, which is examined as such.
bool Relater::crossing_is_old_news(Stretch a, Stretch b) const {
  if (figures_[0]->members_overlap() || figures_[1]->members_overlap()) return false;
  const auto at = [&](Location in_a, Location in_b) { return matrix_.at(in_a, in_b); };
  const bool a_ring = a.run.kind == RunKind::ring, b_ring = b.run.kind == RunKind::ring;
  const Location a_edge = a_ring ? boundary : interior, b_edge = b_ring ? boundary : interior;
  if (at(a_edge, b_edge) < 0 || at(exterior, exterior) < 0) return false;
  if (a_ring && (at(interior, b_edge) < 1 || at(exterior, b_edge) < 1)) return false;
  if (b_ring && (at(a_edge, interior) < 1 || at(a_edge, exterior) < 1)) return false;
  return !a_ring || !b_ring ||
         (at(interior, interior) == 2 && at(interior, exterior) == 2 && at(exterior, interior) == 2);
}

/// Along a shared stretch every vertex looks alike, so its ends, or the seed of its ring, speak for it.
bool Relater::examine_contact(int side, std::uint32_t vertex) {
  if (examined_[side].contains(vertex) || passed_[side].contains(vertex)) return true;
  const Point place = place_of(side, vertex);
  const bool counts_edges = figures_[0]->has_area() || figures_[1]->has_area();
  if (!counts_edges || !star_.runs_together(figures_, Site::at(place))) return examine_vertex(side, vertex);
  note_vertices(place, passed_);
  return true;
}

bool Relater::examine_vertex(int side, std::uint32_t vertex) {
  if (examined_[side].contains(vertex)) return true;
  const Point place = place_of(side, vertex);
  const bool go_on = examine(Site::at(place));
  note_vertices(place, examined_);
  return go_on;
}

Point Relater::place_of(int side, std::uint32_t vertex) const {
  return figures_[side]->surface().place(figures_[side]->vertices()[vertex]);
}

/// Adds the vertices of both figures at the place that the star was last at.
void Relater::note_vertices(Point place, std::array<NumberSet, 2>& sets) const {
  star_.for_each_edge([&](int side, std::uint32_t first) {
    for (const std::uint32_t end : {first, first + 1}) {
      if (place_of(side, end) == place) sets[side].insert(end);
    }
  });
}

bool Relater::examine(const Site& site) {
  star_.examine(figures_, site, matrix_);
  return !question_ || !question_->settled(result());
}

}  // namespace hectare::geom
