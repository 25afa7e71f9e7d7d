#include "geom/search/predicate.hpp"

#include <string>
#include <utility>
#include <vector>

#include "base/interruption.hpp"
#include "geom/relate/prepared_geometry.hpp"
#include "geom/relate/sphere.hpp"
#include "geom/search/query_windows.hpp"

namespace hectare::geom {
namespace {

/// A prepared copy of a probe. An unknown reference system is reported only once there is a row to test.
struct OwnedProbe {
  OwnedProbe(GeometryView geometry, std::optional<double> sphere_radius)
      : bytes(bytes_of(geometry)),
        srid(geometry.srid()),
        srs(find_srs(srid)),
        on_sphere(sphere_radius),
        probe(view(), metric_of(srs != nullptr ? *srs : srs_of(0), sphere_radius)) {}

  [[nodiscard]] GeometryView view() const { return trusted_view(bytes); }
  [[nodiscard]] const Surface& surface() const { return probe.metric().surface(); }
  /// Whether a planar system is being read as longitudes and latitudes.
  [[nodiscard]] bool reads_plane_as_degrees() const { return on_sphere && !srs->geographic; }
  [[nodiscard]] bool shares_system(GeometryView row) const { return row.srid() == srid && srs != nullptr; }

  /// Throws unless a distance to the row can be measured.
  void check_distance(GeometryView row) const {
    if (!shares_system(row)) common_srs(row.srid(), srid, on_sphere ? "ST_Distance_Sphere" : "ST_Distance");
    if (reads_plane_as_degrees()) check_sphere(row, view(), *srs);
  }

  /// Whether rows in this SRID can be filtered by their boxes without hiding a match or an error.
  [[nodiscard]] bool boxes_can_filter(Srid of_rows, RowShapes shapes) const {
    return of_rows == srid && srs != nullptr && !view().empty() &&
           (!reads_plane_as_degrees() || (shapes == RowShapes::only_points && fits_sphere(view(), *srs)));
  }

  /// A few boxes that hold the probe, which must not be empty.
  [[nodiscard]] std::vector<Box> pieces(std::size_t at_most) const {
    QueryWindows parts(surface());
    parts.add_parts(view());
    return std::move(parts).clustered(at_most);
  }

  std::string bytes;
  Srid srid;
  const Srs* srs;
  bool on_sphere;
  PreparedGeometry probe;
};

/// Whether the relation holds only if its first (0) or second (1) argument is covered by the other.
bool must_be_covered(Relation relation, int side) {
  using enum Relation;
  return RelatePredicate{relation, {}}.must_be_covered(side) || relation == mbr_equals ||
         (side == 0 ? relation == mbr_within || relation == mbr_covered_by
                    : relation == mbr_contains || relation == mbr_covers);
}

}  // namespace

struct Predicate::State : OwnedProbe {
  using OwnedProbe::OwnedProbe;

  enum class Kind : std::uint8_t { relation, distance, viewport };

  [[nodiscard]] bool row_must_be_covered() const {
    return must_be_covered(relation, side == RowIs::first ? 0 : 1);
  }
  [[nodiscard]] bool probe_must_be_covered() const {
    return must_be_covered(relation, side == RowIs::first ? 1 : 0);
  }
  void find_windows();

  Kind kind = Kind::relation;
  Relation relation = Relation::intersects;
  RowIs side = RowIs::first;
  double limit = 0;
  Box viewport;
  Box accepting = empty_box;  ///< See `accepting_box`.
  std::vector<Box> windows;
};

void Predicate::State::find_windows() {
  QueryWindows wanted(surface());
  if (kind == Kind::viewport) {
    wanted.add(viewport);
  } else if (kind == Kind::distance) {
    for (const Box& piece : pieces(max_windows))
      wanted.add(probe.metric().expanded(piece, limit > 0 ? limit : 0));
  } else if (probe_must_be_covered()) {
    // A row that covers the probe covers any one of its vertices, which is the smallest window.
    wanted.add(box_at(first_vertex(view())));
  } else if (compares_boxes(relation)) {
    wanted.add(loose_envelope(view(), surface()));
  } else {
    wanted.add_parts(view());
  }
  if (!reads_plane_as_degrees()) {
    windows = std::move(wanted).for_index(max_windows);
    return;
  }
  // A row beyond the range of degrees is an error, which the index must not hide.
  windows = std::move(wanted).for_index(max_windows - 4);
  const double x = std::nextafter(degree_range.max_x, infinity),
               y = std::nextafter(degree_range.max_y, infinity);
  windows.insert(windows.end(), {{x, -infinity, infinity, infinity},
                                 {-infinity, -infinity, -x, infinity},
                                 {-infinity, y, infinity, infinity},
                                 {-infinity, -infinity, infinity, -y}});
}

Predicate::Predicate(std::unique_ptr<State> state) : state_(std::move(state)) {}
Predicate::Predicate(Predicate&&) noexcept = default;
Predicate& Predicate::operator=(Predicate&&) noexcept = default;
Predicate::~Predicate() = default;

Predicate Predicate::relation(Relation relation, GeometryView probe, RowIs side) {
  auto state = std::make_unique<State>(probe, std::nullopt);
  state->relation = relation;
  state->side = side;
  const bool true_inside = relation == Relation::intersects || relation == Relation::mbr_intersects ||
                           (state->row_must_be_covered() && !state->probe_must_be_covered());
  if (true_inside && state->srs != nullptr) {
    // Whatever the shape, its envelope contains the box of its vertices.
    const Box& vertices = state->probe.operand().vertices();
    state->accepting = compares_boxes(relation) && state->surface().avoids_seams(vertices)
                           ? vertices
                           : state->probe.inner_box();
  }
  return Predicate(std::move(state));
}

Predicate Predicate::within_distance(GeometryView probe, double limit) {
  auto state = std::make_unique<State>(probe, std::nullopt);
  state->kind = State::Kind::distance;
  state->limit = limit;
  return Predicate(std::move(state));
}

Predicate Predicate::within_sphere_distance(GeometryView probe, double limit, double radius) {
  auto state = std::make_unique<State>(probe, radius);
  state->kind = State::Kind::distance;
  state->limit = limit;
  return Predicate(std::move(state));
}

Predicate Predicate::meets_box(const Box& box, Srid srid) {
  check_viewport(box, srs_of(srid));
  // The probe only carries the SRID here, so any non-empty geometry will do.
  auto state = std::make_unique<State>(Geometry::point(0, 0, srid), std::nullopt);
  state->kind = State::Kind::viewport;
  state->viewport = state->accepting = box;
  return Predicate(std::move(state));
}

std::optional<bool> Predicate::test(GeometryView row) {
  State& state = *state_;
  if (state.kind == State::Kind::distance) {
    base::check_interruption();
    state.check_distance(row);
    return state.probe.within(row, state.limit);
  }
  if (!state.shares_system(row)) [[unlikely]] {
    const std::string_view name =
        state.kind == State::Kind::viewport ? "MBRIntersectsBox" : name_of(state.relation);
    const bool row_is_first = state.side == RowIs::first;
    common_srs(row_is_first ? row.srid() : state.srid, row_is_first ? state.srid : row.srid(),
               name);  // Throws.
  }
  if (!is_empty(state.accepting)) {
    const Box vertices = vertex_box(row);
    if (!is_empty(vertices) && box_contains_properly(state.accepting, rough_box(vertices, state.surface())))
      return true;
  }
  base::check_interruption();
  if (state.kind == State::Kind::relation) return state.probe.relation(state.relation, row, state.side);
  if (row.empty()) return std::nullopt;
  return meets_viewport(row, state.viewport, state.surface());
}

std::optional<std::span<const Box>> Predicate::windows(Srid srid, RowShapes shapes) {
  State& state = *state_;
  if (state.relation == Relation::disjoint || state.relation == Relation::mbr_disjoint ||
      !state.boxes_can_filter(srid, shapes)) {
    return std::nullopt;
  }
  if (state.windows.empty()) state.find_windows();
  return state.windows;
}

std::optional<Box> Predicate::accepting_box() const {
  return is_empty(state_->accepting) ? std::nullopt : std::optional(state_->accepting);
}

struct DistanceFrom::State : OwnedProbe {
  using OwnedProbe::OwnedProbe;
  std::vector<Box> boxes;  // Cover the probe. Not used if it is a point.
};

DistanceFrom::DistanceFrom(GeometryView probe, std::optional<double> sphere_radius)
    : state_(std::make_unique<State>(probe, sphere_radius)) {}
DistanceFrom::DistanceFrom(DistanceFrom&&) noexcept = default;
DistanceFrom& DistanceFrom::operator=(DistanceFrom&&) noexcept = default;
DistanceFrom::~DistanceFrom() = default;

std::optional<double> DistanceFrom::to(GeometryView row) {
  base::check_interruption();
  state_->check_distance(row);
  return state_->probe.distance(row);
}

bool DistanceFrom::bounds(Srid srid, RowShapes shapes) const {
  return state_->boxes_can_filter(srid, shapes);
}

double DistanceFrom::at_least(const Box& box) const {
  State& state = *state_;
  // A row beyond the range of degrees is an error, which a search must meet before it stops.
  if (state.reads_plane_as_degrees() && !box_covers(degree_range, box)) return 0;
  const Metric& metric = state.probe.metric();
  if (const RelateGeometry& probe = state.probe.operand(); probe.is_a_point())
    return metric.gap(probe.vertices(), box);
  if (state.boxes.empty()) state.boxes = state.pieces(8);
  double least = infinity;
  for (const Box& piece : state.boxes) least = std::min(least, metric.gap(piece, box));
  return least;
}

std::optional<Box> DistanceFrom::planar_box() const {
  const RelateGeometry& probe = state_->probe.operand();
  return state_->surface().geographic() || probe.empty() ? std::nullopt : std::optional(probe.vertices());
}

}  // namespace hectare::geom
