// Bounding boxes, and boxes as geometry.
#include <algorithm>
#include <cmath>
#include <optional>

#include <hectare/operations.hpp>

#include "base/os/floating_point.hpp"
#include "geom/flat_maps/box_polygons.hpp"
#include "geom/operations/arguments.hpp"
#include "geom/operations/extent.hpp"
#include "geom/relate/envelope.hpp"

namespace hectare::geom {
namespace {

/// The narrowest gap between longitudes that Extent remembers, in the system's unit.
constexpr double min_gap = 10;

Geometry planar_box_geometry(const Box& box, Srid srid) {
  const Point low{box.min_x, box.min_y}, high{box.max_x, box.max_y};
  if (low == high) return point_geometry(low, srid);
  if (low.x == high.x || low.y == high.y) return Geometry::line_string({low, high}, srid);
  return Geometry::polygon({{low, {high.x, low.y}, high, {low.x, high.y}}}, srid);
}

bool is_one_place(const Srs& srs, const Box& box) {
  return box.min_y == box.max_y &&
         (longitude_span(srs, box) == 0 || 2 * std::fabs(box.min_y) == srs.half_turn);
}

Geometry geographic_box_geometry(const Srs& srs, const Box& box, Srid srid) {
  if (is_one_place(srs, box)) return point_geometry({box.min_x, box.min_y}, srid);
  if (box.min_y == box.max_y || longitude_span(srs, box) == 0)
    return Geometry::line_string(box_line(srs, box), srid);
  const Parts parts{{}, {}, box_polygons(srs, box)};
  return encode(parts, srid, parts.polygons.size() == 1 ? GeometryType::polygon : GeometryType::collection);
}

/// Geometry that covers every point of a box.
Geometry covering_geometry(const Box& box, Srid srid) {
  const Srs& srs = srs_of(srid);
  if (!srs.geographic) return planar_box_geometry(box, srid);
  const bool has_parallels = longitude_span(srs, box) > 0 && !is_one_place(srs, box);
  return geographic_box_geometry(srs, has_parallels ? with_room_for_bulge(srs, box) : box, srid);
}

}  // namespace

void Extent::adopt_srid(Srid srid) {
  common_srs(srid_.value_or(srid), srid, "ST_Extent");
  srid_ = srid;
}

void Extent::add_longitudes(Longitudes range) {
  const auto first = std::ranges::partition_point(
      longitudes_, [&](const Longitudes& known) { return range.first - known.second >= min_gap; });
  auto last = first;
  for (; last != longitudes_.end() && last->first - range.second < min_gap; ++last) {
    range = {std::min(range.first, last->first), std::max(range.second, last->second)};
  }
  if (last - first == 1) {
    *first = range;
  } else {
    longitudes_.insert(longitudes_.erase(first, last), range);
  }
}

void Extent::add(GeometryView geometry) {
  adopt_srid(geometry.srid());
  const std::optional<Box> box = bounding_box(geometry);
  if (!box) return;
  box_ = box_union(box_, *box);
  const Srs& srs = srs_of(geometry.srid());
  const bool only_pole = box->min_y == box->max_y && 2 * std::fabs(box->min_y) == srs.half_turn;
  if (!srs.geographic || only_pole) return;
  if (box->min_x <= box->max_x) return add_longitudes({box->min_x, box->max_x});
  add_longitudes({box->min_x, srs.half_turn});
  add_longitudes({-srs.half_turn, box->max_x});
}

void Extent::merge(const Extent& other) {
  if (other.srid_) adopt_srid(*other.srid_);
  box_ = box_union(box_, other.box_);
  for (const Longitudes& range : other.longitudes_) add_longitudes(range);
}

std::optional<Geometry> Extent::envelope() const {
  if (!srid_ || box_.min_y > box_.max_y) return std::nullopt;
  const Srs& srs = srs_of(*srid_);
  Box box = box_;
  if (srs.geographic && longitudes_.empty()) box.max_x = box.min_x;
  if (!longitudes_.empty()) {
    box.min_x = longitudes_.front().first;
    box.max_x = longitudes_.back().second;
    double widest = 2 * srs.half_turn - (box.max_x - box.min_x);
    for (std::size_t i = 1; i < longitudes_.size(); ++i) {
      if (longitudes_[i].first - longitudes_[i - 1].second <= widest) continue;
      box.min_x = longitudes_[i].first;
      box.max_x = longitudes_[i - 1].second;
      widest = box.min_x - box.max_x;
    }
  }
  return covering_geometry(box, *srid_);
}

}  // namespace hectare::geom

namespace hectare {

std::optional<Box> bounding_box(GeometryView geometry) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  if (geometry.empty()) return std::nullopt;
  Box box = geom::envelope(geometry, geom::Surface(srs));
  // A box that ends on the antimeridian does not cross it, whichever sign the vertices there have.
  if (srs.geographic && box.min_x > box.max_x) {
    if (box.max_x == -srs.half_turn)
      box.max_x = srs.half_turn;
    else if (box.min_x == srs.half_turn)
      box.min_x = -srs.half_turn;
  }
  return box;
}

Geometry envelope(GeometryView geometry) {
  const base::DefaultFloatingPoint arithmetic;
  const std::optional<Box> box = bounding_box(geometry);
  return box ? geom::covering_geometry(*box, geometry.srid()) : geom::empty_geometry(geometry.srid());
}

Geometry make_envelope(const Box& box, Srid srid) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(srid);
  const Point south_west{box.min_x, box.min_y}, north_east{box.max_x, box.max_y};
  if (!srs.geographic) return envelope(Geometry::line_string({south_west, north_east}, srid));
  geom::check_range(srs, south_west, "ST_MakeEnvelope");
  geom::check_range(srs, north_east, "ST_MakeEnvelope");
  if (box.min_y > box.max_y) {
    throw Error(ErrorCode::wrong_arguments,
                "ST_MakeEnvelope takes west, south, east, north, and south must not exceed north");
  }
  return geom::geographic_box_geometry(srs, box, srid);
}

}  // namespace hectare
