#include "geom/reprojection/reprojection.hpp"

#include <proj.h>
#include <proj_experimental.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <sstream>
#include <string_view>
#include <vector>

#include "base/os/shared_library.hpp"
#include "base/text/ascii.hpp"
#include "base/text/text.hpp"
#include "geom/formats/formats.hpp"
#include "geom/srs/srs.hpp"

namespace hectare::geom {
namespace {

// How PROJ is found is decided here and in `open_context`, and nowhere else. The library is opened by the
// soname of the headers that this was built with, so a bundled copy is found through our run path.
struct ProjLibrary : base::SharedLibrary {
  ProjLibrary() : base::SharedLibrary(HECTARE_PROJ_SONAME, "working with this reference system") {}
  HECTARE_IMPORT(proj_as_wkt);
  HECTARE_IMPORT(proj_context_create);
  HECTARE_IMPORT(proj_context_destroy);
  HECTARE_IMPORT(proj_context_set_search_paths);
  HECTARE_IMPORT(proj_create);
  HECTARE_IMPORT(proj_create_crs_to_crs);
  HECTARE_IMPORT(proj_crs_demote_to_2D);
  HECTARE_IMPORT(proj_destroy);
  HECTARE_IMPORT(proj_get_id_code);
  HECTARE_IMPORT(proj_get_source_crs);
  HECTARE_IMPORT(proj_get_type);
  HECTARE_IMPORT(proj_identify);
  HECTARE_IMPORT(proj_int_list_destroy);
  HECTARE_IMPORT(proj_is_equivalent_to);
  HECTARE_IMPORT(proj_list_destroy);
  HECTARE_IMPORT(proj_list_get);
  HECTARE_IMPORT(proj_list_get_count);
  HECTARE_IMPORT(proj_log_level);
  HECTARE_IMPORT(proj_normalize_for_visualization);
  HECTARE_IMPORT(proj_trans);
};

const ProjLibrary& proj() {
  static const ProjLibrary library;
  return library;
}

struct Release {
  void operator()(PJ* object) const { proj().proj_destroy(object); }
  void operator()(PJ_CONTEXT* context) const { proj().proj_context_destroy(context); }
  void operator()(PJ_OBJ_LIST* list) const { proj().proj_list_destroy(list); }
  void operator()(int* list) const { proj().proj_int_list_destroy(list); }
};
template <class T>
using Owned = std::unique_ptr<T, Release>;

/// The folders to search if PROJ is a bundled copy, as in the Python package, and else none. Such a copy has
/// its data beside it, which comes first because a proj.db suits only its own version of PROJ.
std::vector<std::string> bundled_search_paths() {
  const std::filesystem::path library = base::library_path_of(reinterpret_cast<void*>(proj().proj_create));
  if (library.empty()) return {};
  const std::filesystem::path bundled = library.parent_path() / "proj-data";
  std::error_code ignored;
  if (!std::filesystem::exists(bundled / "proj.db", ignored)) return {};
  std::vector<std::string> folders = {bundled};
  const char* const variable = std::getenv("PROJ_DATA");
  std::istringstream listed(variable != nullptr ? variable : "");
  for (std::string folder; std::getline(listed, folder, ':');) folders.push_back(folder);
  return folders;
}

/// Every use of PROJ starts here. The context looks for proj.db and grids where PROJ does: in the folders of
/// the variable PROJ_DATA, or else where it was installed. It logs nothing, since failures become Errors.
Owned<PJ_CONTEXT> open_context() {
  Owned<PJ_CONTEXT> context(proj().proj_context_create());
  proj().proj_log_level(context.get(), PJ_LOG_NONE);
  static const std::vector<std::string> bundled = bundled_search_paths();
  std::vector<const char*> folders;
  for (const std::string& folder : bundled) folders.push_back(folder.c_str());
  if (!folders.empty())
    proj().proj_context_set_search_paths(context.get(), static_cast<int>(folders.size()), folders.data());
  return context;
}

std::optional<Srid> known_srid(std::string_view digits) {
  Srid srid = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), srid);
  const bool known = error == std::errc() && end == digits.end() && srid != 0 && find_srs(srid);
  return known ? std::optional(srid) : std::nullopt;
}

std::optional<Srid> identify_by_spelling(const std::string& definition) {
  std::string text(base::trimmed(definition));
  for (char& c : text) c = base::is_letter(c) ? static_cast<char>(c | 0x20) : c;
  constexpr std::string_view esri_wgs84 =
      R"(geogcs["gcs_wgs_1984",datum["d_wgs_1984",spheroid["wgs_1984",6378137.0,298.257223563]],)"
      R"(primem["greenwich",0.0],unit["degree",0.0174532925199433]])";
  if (text == esri_wgs84 || text.ends_with("crs84") || text.ends_with("crs84h")) return 4326;
  if (text.find("epsg") == std::string::npos) return {};
  return known_srid(std::string_view(text).substr(text.find_last_of(":/") + 1));
}

/// The system without its vertical part and without an attached transformation to WGS 84 (TOWGS84).
Owned<PJ> horizontal_part(PJ_CONTEXT* context, const std::string& definition) {
  Owned<PJ> system(proj().proj_create(context, definition.c_str()));
  if (system) system.reset(proj().proj_crs_demote_to_2D(context, nullptr, system.get()));
  if (system && proj().proj_get_type(system.get()) == PJ_TYPE_BOUND_CRS) {
    system.reset(proj().proj_get_source_crs(context, system.get()));
  }
  return system;
}

}  // namespace

std::optional<Srid> identify_system(const std::string& definition) {
  if (const auto srid = identify_by_spelling(definition)) return srid;
  // Given a bare word, PROJ would settle for any system with a similar name.
  if (definition.find_first_of("[:=") == std::string::npos) return {};
  const auto context = open_context();
  const auto system = horizontal_part(context.get(), std::string(base::trimmed(definition)));
  if (!system) return {};
  // PROJ matches nothing to WGS 84 with longitude first, which is how GeoParquet spells it.
  const Owned<PJ> wgs84(proj().proj_create(context.get(), "EPSG:4326"));
  if (wgs84 && proj().proj_is_equivalent_to(system.get(), wgs84.get(),
                                            PJ_COMP_EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS) != 0)
    return 4326;
  int* scores = nullptr;
  const Owned<PJ_OBJ_LIST> matches(
      proj().proj_identify(context.get(), system.get(), "EPSG", nullptr, &scores));
  const Owned<int> owned_scores(scores);
  const int count = matches ? proj().proj_list_get_count(matches.get()) : 0;
  // From 70 the definitions are equivalent and from 90 the names agree too. The best match comes first.
  if (count == 0 || scores[0] < 70 || (scores[0] < 90 && count > 1 && scores[1] == scores[0])) return {};
  const Owned<PJ> best(proj().proj_list_get(context.get(), matches.get(), 0));
  const char* code = proj().proj_get_id_code(best.get(), 0);
  return code != nullptr ? known_srid(code) : std::nullopt;
}

std::string system_wkt(Srid srid) {
  const auto context = open_context();
  const Owned<PJ> system(proj().proj_create(context.get(), ("EPSG:" + std::to_string(srid)).c_str()));
  const char* const options[] = {"MULTILINE=NO", nullptr};
  for (const PJ_WKT_TYPE version : {PJ_WKT1_GDAL, PJ_WKT2_2019}) {
    const char* text = system ? proj().proj_as_wkt(context.get(), system.get(), version, options) : nullptr;
    if (text != nullptr) return text;
  }
  throw Error(ErrorCode::unknown_srid, "PROJ has no definition of " + srid_label(srid));
}

struct CoordinateTransform::State {
  Owned<PJ_CONTEXT> context = open_context();
  Owned<PJ> operation;
  Srid to = 0;
};

CoordinateTransform::CoordinateTransform(const std::string& from, Srid to)
    : state_(std::make_unique<State>()) {
  PJ_CONTEXT* const context = state_->context.get();
  const std::string target = "EPSG:" + std::to_string(to);
  const Owned<PJ> official(proj().proj_create_crs_to_crs(context, from.c_str(), target.c_str(), nullptr));
  if (official) state_->operation.reset(proj().proj_normalize_for_visualization(context, official.get()));
  if (!state_->operation) {
    throw Error(ErrorCode::bad_input,
                "PROJ knows no way from " + base::in_quotes(from) + " to " + srid_label(to));
  }
  state_->to = to;
}

CoordinateTransform::~CoordinateTransform() = default;

Point CoordinateTransform::operator()(Point point) const {
  const PJ_COORD from{{point.x, point.y, 0, HUGE_VAL}};  // With no height and no date.
  const PJ_COORD to = proj().proj_trans(state_->operation.get(), PJ_FWD, from);
  // Where a projection is infinite, as at the antipode of a stereographic one, rounding can leave a huge
  // number.
  constexpr double beyond_any_map = 1e12;
  const auto is_on_a_map = [](double x, double y) {
    return std::fabs(x) < beyond_any_map && std::fabs(y) < beyond_any_map;
  };
  if (!is_on_a_map(point.x, point.y) || !is_on_a_map(to.v[0], to.v[1])) {
    std::string message = "the point (";
    write_number(point.x, message);
    write_number(point.y, message += ' ');
    throw Error(ErrorCode::bad_input, message + ") has no place in " + srid_label(state_->to));
  }
  return {to.v[0], to.v[1]};
}

}  // namespace hectare::geom
