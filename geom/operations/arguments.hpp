// Checks and results that many operations share. Errors name the operation by its SQL function.
#pragma once

#include <string>
#include <string_view>

#include "geom/formats/formats.hpp"
#include "geom/values/parts.hpp"

namespace hectare::geom {

/// Throws `unexpected_geometry_type`; `wanted` is such as "POINT".
[[noreturn]] inline void throw_wrong_type(GeometryView geometry, std::string_view wanted,
                                          std::string_view operation) {
  std::string message = std::string(operation) + " takes a " + std::string(wanted) + ", not a " +
                        std::string(type_name(geometry.type()));
  if (wanted == "LINESTRING" && geometry.type() == GeometryType::multi_line_string) {
    message += "; ST_LineMerge joins its lines, and ST_Dump gives them one by one";
  }
  throw Error(ErrorCode::unexpected_geometry_type, message);
}

inline Point require_point(GeometryView geometry, std::string_view operation) {
  if (geometry.type() != GeometryType::point) throw_wrong_type(geometry, "POINT", operation);
  return Node(geometry).point();
}

inline PointSpan require_line(GeometryView geometry, std::string_view operation) {
  if (geometry.type() != GeometryType::line_string) throw_wrong_type(geometry, "LINESTRING", operation);
  return Node(geometry).line();
}

inline Geometry empty_geometry(Srid srid) { return encode({}, srid); }

inline Geometry point_geometry(Point point, Srid srid) { return Geometry::point(point.x, point.y, srid); }

}  // namespace hectare::geom
