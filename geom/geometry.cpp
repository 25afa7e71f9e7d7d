#include <hectare/geometry.hpp>

#include <cstring>
#include <string>
#include <utility>

#include "base/os/floating_point.hpp"
#include "geom/flat_maps/drawn_region.hpp"
#include "geom/formats/formats.hpp"
#include "geom/formats/normalizing_writer.hpp"
#include "geom/srs/srs.hpp"

namespace hectare {
namespace {

void check(const char* fault) {
  if (fault != nullptr) throw Error(ErrorCode::invalid_geometry, std::string("Invalid geometry: ") + fault);
}

/// The checked geometry that `write(NormalizingWriter&)` writes.
template <class Write>
Geometry assemble(Srid srid, const Write& write) {
  const base::DefaultFloatingPoint arithmetic;
  std::string bytes;
  const geom::ReadOptions options{.srid = srid};
  geom::ReadNotes notes;
  geom::NormalizingWriter out(bytes, options, notes);
  write(out);
  out.complete();
  return geom::trusted_geometry(std::move(bytes));
}

/// Writes the points of a line or a ring, and returns the offset of their count.
std::size_t write_points(geom::NormalizingWriter& out, geom::PointSpan points) {
  const std::size_t place = out.place();
  out.ring(points);
  return place;
}

/// Reads with `read(options, bytes, notes)`, accepting what other programs write.
template <class Read>
Geometry read_any(Srid default_srid, const Read& read) {
  const base::DefaultFloatingPoint arithmetic;
  std::string bytes;
  geom::ReadNotes notes;
  // The input may name its own SRID, so the range of the coordinates is checked after reading.
  read(geom::ReadOptions{.srid = 0, .lenient = true}, bytes, notes);
  const Srid srid = notes.srid.value_or(default_srid);
  if (srid != 0) {
    std::memcpy(bytes.data(), &srid, geom::srid_bytes);
    geom::check_coordinates(bytes, 0, &notes);
  }
  return geom::trusted_geometry(std::move(bytes));
}

void check_depth(geom::Node node, int depth) {
  if (node.type() != GeometryType::collection) return;
  geom::check_nesting(depth);
  for (const geom::Node member : node.members()) check_depth(member, depth + 1);
}

}  // namespace

bool GeometryView::empty() const noexcept {
  return type() == GeometryType::collection && geom::dimension_of(*this) < 0;
}

std::string GeometryView::wkt() const {
  const base::DefaultFloatingPoint arithmetic;
  std::string text;
  geom::write_wkt(*this, text);
  return text;
}

std::string GeometryView::geojson() const {
  const base::DefaultFloatingPoint arithmetic;
  std::string text;
  geom::write_geojson(*this, text);
  return text;
}

Geometry::Geometry(GeometryView view) : Geometry(geom::trusted_geometry(std::string(geom::bytes_of(view)))) {}

Geometry Geometry::point(double x, double y, Srid srid) {
  return assemble(srid, [&](geom::NormalizingWriter& out) { out.point({x, y}); });
}

Geometry Geometry::line_string(const std::vector<Point>& points, Srid srid) {
  return assemble(srid, [&](geom::NormalizingWriter& out) {
    out.header(GeometryType::line_string);
    check(out.end_line(write_points(out, points)));
  });
}

Geometry Geometry::polygon(const std::vector<std::vector<Point>>& rings, Srid srid) {
  if (rings.empty()) check("a polygon needs a ring");
  return assemble(srid, [&](geom::NormalizingWriter& out) {
    out.members(GeometryType::polygon, rings.size());
    for (const auto& ring : rings) check(out.end_ring(write_points(out, ring)));
  });
}

Geometry Geometry::collection(GeometryType type, const std::vector<Geometry>& members) {
  if (!geom::has_members(type)) check("that type has no members");
  if (members.empty()) return {};
  const Srid srid = members.front().srid();
  return geom::build(srid, [&](geom::Writer& out) {
    out.members(type, members.size());
    for (const Geometry& member : members) {
      if (member.srid() != srid) geom::common_srs(srid, member.srid(), "A collection");
      if (type != GeometryType::collection && member.type() != geom::single_of(type)) {
        check("a member of a multi type is of another type");
      }
      check_depth(member, 1);
      out.copy(member);
    }
  });
}

Geometry Geometry::from_wkt(std::string_view text, Srid srid) {
  return read_any(srid,
                  [&](auto options, auto& out, auto& notes) { geom::read_wkt(text, options, out, notes); });
}

Geometry Geometry::from_wkb(std::string_view bytes, Srid srid) {
  return read_any(srid,
                  [&](auto options, auto& out, auto& notes) { geom::read_wkb(bytes, options, out, notes); });
}

Geometry Geometry::from_geojson(std::string_view text, Srid srid) {
  const base::DefaultFloatingPoint arithmetic;
  const Geometry geometry = read_any(srid, [&](auto options, std::string& out, auto& notes) {
    if (!geom::read_geojson(text, options, out, notes)) out = geom::bytes_of(GeometryView());
  });
  return geom::drawn_region(geometry).value_or(geometry);
}

}  // namespace hectare
