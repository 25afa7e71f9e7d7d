// Repair of invalid geometry, by the two methods of GEOS and PostGIS. A collection is repaired member by
// member.
#include <iterator>
#include <utility>
#include <vector>

#include <hectare/operations.hpp>

#include "base/interruption.hpp"
#include "base/os/floating_point.hpp"
#include "geom/overlay/cascaded_union.hpp"
#include "geom/search/predicate.hpp"
#include "geom/srs/coordinates.hpp"

namespace hectare::geom::overlay {
namespace {

Geometry repair_lines(Parts parts, Srid srid, RepairMethod method) {
  std::erase_if(parts.lines, [&](const Line& line) {
    if (!is_collapsed(srs_of(srid), line)) return false;
    if (method != RepairMethod::structure) parts.points.push_back(line[0]);
    return true;
  });
  return encode(parts, srid);
}

Geometry repair_by_linework(std::vector<Polygon> polygons, Srid srid) {
  const Srs& srs = srs_of(srid);
  Parts collapsed;
  for (const Polygon& polygon : polygons) {
    for (const Line& ring : polygon) {
      if (is_collapsed(srs, ring)) collapsed.points.push_back(ring[0]);
    }
  }
  Overlay overlay(srs);
  overlay.add_areas(areas_of(std::move(polygons)), 0);
  const Geometry repaired = encode(overlay.linework(), srid);
  if (collapsed.points.empty()) return repaired;
  const Geometry lost = difference(encode(collapsed, srid), repaired);
  if (lost.empty()) return repaired;
  Parts parts = decode(repaired);
  parts.points = decode(lost).points;
  return repaired.type() == GeometryType::collection && !repaired.empty()
             ? encode(parts, srid, repaired.type())
             : encode(parts, srid);
}

/// What one ring winds round.
Geometry area_within(const Line& ring, Srid srid) {
  return encode(OverlayResult{{}, {}, cascaded_union({Area{{ring}}}, srs_of(srid)).areas}, srid);
}

Geometry repair_by_structure(const std::vector<Polygon>& polygons, Srid srid, bool keep_collapsed) {
  std::vector<Geometry> pieces;
  for (const Polygon& polygon : polygons) {
    const Geometry shell = area_within(polygon.front(), srid);
    if (shell.empty()) {
      if (keep_collapsed) pieces.push_back(Geometry::line_string(polygon.front(), srid));
      continue;
    }
    // A hole that is nowhere near its shell was meant as another shell.
    Predicate meets_shell = Predicate::relation(Relation::intersects, shell, RowIs::first);
    std::vector<Geometry> holes;
    for (auto ring = std::next(polygon.begin()); ring != polygon.end(); ++ring) {
      const Geometry hole = area_within(*ring, srid);
      if (meets_shell.test(hole) == true) {
        holes.push_back(hole);
      } else {
        pieces.push_back(hole);
      }
    }
    pieces.push_back(holes.empty() ? shell : difference(shell, union_all(holes)));
  }
  if (pieces.empty()) return encode(Parts(), srid);
  return union_all(pieces);
}

}  // namespace
}  // namespace hectare::geom::overlay

namespace hectare {

Geometry make_valid(GeometryView geometry, RepairMethod method) {
  const base::DefaultFloatingPoint arithmetic;
  base::check_interruption();
  if (is_valid(geometry)) return Geometry(geometry);
  const Srid srid = geometry.srid();
  if (geometry.type() == GeometryType::collection) {
    std::vector<Geometry> repaired = members(geometry);
    for (Geometry& member : repaired) member = make_valid(member, method);
    return Geometry::collection(GeometryType::collection, repaired);
  }
  geom::Parts parts = geom::decode(geometry);
  Geometry repaired;
  if (parts.polygons.empty()) {
    repaired = geom::overlay::repair_lines(std::move(parts), srid, method);
  } else if (method == RepairMethod::linework) {
    repaired = geom::overlay::repair_by_linework(std::move(parts.polygons), srid);
  } else {
    repaired = geom::overlay::repair_by_structure(parts.polygons, srid, method != RepairMethod::structure);
  }
  // A multi type stays one, so that the result still fits its column.
  return geom::has_members(geometry.type()) ? to_multi(repaired) : repaired;
}

}  // namespace hectare
