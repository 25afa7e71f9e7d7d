// The parts of the server that a build may lack. Vector tiles need protozero, and the map page needs both
// Leaflet and the tiles. The build defines HECTARE_HAS_PROTOZERO and HECTARE_HAS_LEAFLET as 0 or 1.
#pragma once

#include <optional>
#include <string>

namespace hectare::tools::serve {

/// The server's documents link only to the parts that it has.
inline constexpr bool has_tiles = HECTARE_HAS_PROTOZERO;
inline constexpr bool has_leaflet = HECTARE_HAS_LEAFLET;
inline constexpr bool has_map_page = has_leaflet && has_tiles;

/// What this build lacks, with the missing packages and the cure. None if it has every part.
std::optional<std::string> describe_missing_parts();

/// If this build lacks the part, these throw an HttpError (501) that names the missing packages and the cure.
void require_tiles();
void require_map_page();

}  // namespace hectare::tools::serve
