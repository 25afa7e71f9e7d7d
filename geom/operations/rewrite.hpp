// Rebuilds a geometry with new coordinates for each of its points, lines and rings, keeping its structure. It
// is the counterpart of GEOS's GeometryEditor.
#pragma once

#include <cstdint>
#include <functional>

#include "geom/values/parts.hpp"

namespace hectare::geom {

enum class PathRole : std::uint8_t { point, line, shell, hole };

/// Gives the new coordinates: well-formed ones for the role, or none if the path has collapsed.
using PathRewriter = std::function<Line(PointSpan path, PathRole role)>;

/// What becomes of a collection inside another that has, or is left with, no members.
enum class EmptyMembers : std::uint8_t { keep, drop };

/// Collapsed paths are left out, with the holes of a collapsed shell. If nothing remains, the result is the
/// empty collection.
Geometry rewrite_paths(GeometryView geometry, EmptyMembers empty_members, const PathRewriter& rewriter);

}  // namespace hectare::geom
