#include "io/output/portable_values.hpp"

#include <hectare/operations.hpp>

#include "geom/geodesy/ring_area.hpp"
#include "io/output/antimeridian.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

/// Whether shells run counter-clockwise and holes clockwise on a flat map.
bool follows_right_hand_rule(GeometryView geometry) {
  return geom::walk(
      geometry, [](Point) {}, [](geom::PointSpan) {},
      [](geom::Rings rings) {
        int sign = 1;
        for (const geom::PointSpan ring : rings) {
          if (std::exchange(sign, -1) * geom::planar_ring_area(ring) < 0) return false;
        }
        return true;
      });
}

std::string geometries(std::uint64_t count) {
  return format_count(count) + (count == 1 ? " geometry" : " geometries");
}

}  // namespace

LogicalType logical_type_of(const ColumnInfo& column) {
  const std::string& type = column.declared_type;
  if (type == "boolean" || type == "tinyint(1)") return LogicalType::boolean;
  if (type == "date") return LogicalType::date;
  if (type.starts_with("datetime")) return LogicalType::datetime;
  if (type.starts_with("timestamp")) return LogicalType::timestamp;
  return type == "json" ? LogicalType::json : LogicalType::plain;
}

std::vector<LogicalType> logical_types_of(const std::vector<ColumnInfo>& columns) {
  std::vector<LogicalType> types;
  for (const ColumnInfo& column : columns) types.push_back(logical_type_of(column));
  return types;
}

std::string_view iso_datetime(std::string_view stored, bool utc, bool milliseconds, std::string& buffer) {
  constexpr std::size_t date_length = 10;
  constexpr std::size_t whole_length = 19;
  if (stored.size() < whole_length || stored[date_length] != ' ' || stored[whole_length - 3] != ':')
    return stored;
  buffer = stored;
  buffer[date_length] = 'T';
  if (milliseconds && buffer.size() == whole_length) buffer += '.';
  if (milliseconds && buffer.size() < whole_length + 4) buffer.resize(whole_length + 4, '0');
  if (utc) buffer += 'Z';
  return buffer;
}

ValueView MapGeometries::prepare(ValueView value, Geometry& owner) {
  if (value.type() != Type::geometry) return value;
  GeometryView geometry = value.geometry();
  if (geometry.empty()) {
    ++missing_;
    return {};
  }
  if (const std::optional<Geometry> cut = cut_at_antimeridian(geometry)) {
    geometry = owner = *cut;
    ++cut_;
  }
  if (orient_ && !follows_right_hand_rule(geometry)) {
    // In SRID 0, directions are those on the flat map, which is where readers judge them.
    geometry = owner = with_srid(force_polygon_ccw(with_srid(geometry, 0)), geometry.srid());
    ++reversed_;
  }
  return geometry;
}

void MapGeometries::describe(std::vector<std::string>& notes) const {
  if (missing_ != 0) notes.push_back(geometries(missing_) + " written as null, being empty");
  if (cut_ != 0)
    notes.push_back(geometries(cut_) +
                    " cut at the antimeridian or a pole; --raw writes coordinates as stored");
  if (reversed_ != 0)
    notes.push_back(geometries(reversed_) + " had rings reversed, so that shells run counter-clockwise");
}

}  // namespace hectare::io
