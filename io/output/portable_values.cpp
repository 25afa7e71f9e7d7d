#include "io/output/portable_values.hpp"

#include <hectare/operations.hpp>

#include "geom/exact/wide_float.hpp"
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
        bool is_shell = true;
        for (const geom::PointSpan ring : rings) {
          const geom::WideFloat area = geom::planar_ring_area(ring);
          if (is_shell ? area < 0 : area > 0) return false;
          is_shell = false;
        }
        return true;
      });
}

std::string count_of_geometries(std::uint64_t count) {
  return format_count(count) + (count == 1 ? " geometry" : " geometries");
}

}  // namespace

OutputType output_type_of(const ColumnInfo& column) {
  const std::string& type = column.declared_type;
  if (type == "boolean" || type == "tinyint(1)") return OutputType::boolean;
  if (type == "date") return OutputType::date;
  if (type.starts_with("datetime")) return OutputType::datetime;
  if (type.starts_with("timestamp")) return OutputType::timestamp;
  return type == "json" ? OutputType::json : OutputType::plain;
}

std::vector<OutputType> output_types_of(const std::vector<ColumnInfo>& columns) {
  std::vector<OutputType> types;
  for (const ColumnInfo& column : columns) types.push_back(output_type_of(column));
  return types;
}

std::string_view iso_datetime(std::string_view stored, IsoStyle style, std::string& buffer) {
  constexpr std::size_t date_length = 10;
  constexpr std::size_t whole_length = 19;
  if (stored.size() < whole_length || stored[date_length] != ' ' || stored[whole_length - 3] != ':')
    return stored;
  buffer = stored;
  buffer[date_length] = 'T';
  if (style.milliseconds && buffer.size() == whole_length) buffer += '.';
  if (style.milliseconds && buffer.size() < whole_length + 4) buffer.resize(whole_length + 4, '0');
  if (style.utc) buffer += 'Z';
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
    owner = *cut;
    geometry = owner;
    ++cut_;
  }
  if (winding_ == Winding::right_hand_rule && !follows_right_hand_rule(geometry)) {
    // In SRID 0, directions are those on the flat map, which is where readers judge them.
    owner = with_srid(force_polygon_ccw(with_srid(geometry, 0)), geometry.srid());
    geometry = owner;
    ++reversed_;
  }
  return geometry;
}

void MapGeometries::describe(std::vector<std::string>& notes) const {
  if (missing_ != 0) notes.push_back(count_of_geometries(missing_) + " written as null, being empty");
  if (cut_ != 0)
    notes.push_back(count_of_geometries(cut_) +
                    " cut at the antimeridian or a pole; --raw writes coordinates as stored");
  if (reversed_ != 0)
    notes.push_back(count_of_geometries(reversed_) +
                    " had rings reversed, so that shells run counter-clockwise");
}

}  // namespace hectare::io
