#include "tools/serve/optional_parts.hpp"

#include <string_view>

#include "tools/serve/http/http.hpp"

namespace hectare::tools::serve {
namespace {

constexpr std::string_view leaflet_package = "Leaflet (libjs-leaflet on Debian)";
constexpr std::string_view protozero_package = "protozero (libprotozero-dev on Debian)";

std::string cause_and_cure(std::string_view packages) {
  return ", since this program was built without " + std::string(packages) +
         "; install what is missing, and configure and build Hectare again";
}

/// Only for a build that has no map page.
std::string packages_missing_for_map_page() {
  if (has_tiles) return std::string(leaflet_package);
  if (has_leaflet) return std::string(protozero_package);
  return std::string(leaflet_package) + " and " + std::string(protozero_package);
}

}  // namespace

std::optional<std::string> describe_missing_parts() {
  if (has_map_page) return std::nullopt;
  return (has_tiles ? "there is no map page" : "there is no map page and there are no vector tiles") +
         cause_and_cure(packages_missing_for_map_page());
}

void require_tiles() {
  if (has_tiles) return;
  throw HttpError(Status::not_implemented, "There are no vector tiles" + cause_and_cure(protozero_package));
}

void require_map_page() {
  if (has_map_page) return;
  throw HttpError(Status::not_implemented,
                  "There is no map page" + cause_and_cure(packages_missing_for_map_page()));
}

}  // namespace hectare::tools::serve
