#include "io/export/gdal_check.hpp"

#include <algorithm>
#include <charconv>
#include <cstdint>

#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

/// Counts the features in the output of `ogrinfo -geom=SUMMARY`. Each is a line "OGRFeature(layer):7" and
/// then indented lines, such as "  name (String) = Oslo" and "  POLYGON : 5 points".
class FeatureTally {
 public:
  FeatureTally(const ExportFormat& format, std::uint64_t rows)
      : by_row_number_(format.row_becomes == RowBecomes::feature_per_tile),
        seen_(by_row_number_ ? rows + 1 : 0) {}

  void add(std::string_view line) {
    constexpr std::string_view row_number = "  mvt_id (Integer64) = ";
    if (line.starts_with("OGRFeature(")) {
      awaits_geometry_ = !by_row_number_;
      if (!by_row_number_) ++features;
    } else if (by_row_number_ && line.starts_with(row_number)) {
      std::size_t row = 0;
      std::from_chars(line.begin() + row_number.size(), line.end(), row);
      if (row >= seen_.size() || seen_[row]) return;
      seen_[row] = true;
      awaits_geometry_ = true;
      ++features;
    } else if (awaits_geometry_ && is_geometry(line)) {
      awaits_geometry_ = false;
      ++geometries;
    }
  }

  std::uint64_t features = 0;
  std::uint64_t geometries = 0;

 private:
  static bool is_geometry(std::string_view line) {
    constexpr std::string_view types[] = {"  POINT", "  LINESTRING", "  POLYGON", "  MULTI",
                                          "  GEOMETRYCOLLECTION"};
    return std::ranges::any_of(types, [&](std::string_view type) { return line.starts_with(type); });
  }

  bool by_row_number_;  ///< The features of one row carry its number, and count once.
  std::vector<bool> seen_;
  bool awaits_geometry_ = false;
};

std::vector<std::string> listing_arguments(const std::filesystem::path& path, const std::string& layer,
                                           const ExportFormat& format) {
  std::vector<std::string> arguments = {"ogrinfo", "-ro", "-q", "-nomd", "-geom=SUMMARY"};
  if (format.row_becomes != RowBecomes::feature_per_tile) arguments.emplace_back("-fields=NO");
  // GDAL would guess whether the first row of a sheet holds the names.
  if (format.is_workbook)
    arguments.insert(arguments.end(),
                     {"--config", "OGR_" + std::string(format.gdal_driver) + "_HEADERS", "FORCE"});
  arguments.push_back(gdal_path(path));
  if (format.name == "gpx") {
    // Its other two layers repeat the vertices of these.
    arguments.insert(arguments.end(), {"waypoints", "routes", "tracks"});
  } else {
    // A SpatiaLite table without geometry is found only by its name, which other formats may have changed.
    arguments.push_back(format.name == "sqlite" ? layer : "-al");
  }
  return arguments;
}

}  // namespace

std::optional<std::string> compare_with_rows(const Gdal& gdal, const std::filesystem::path& path,
                                             const std::string& layer, const ExportFormat& format,
                                             const WrittenLayer& given, std::vector<std::string>& notes) {
  // There is nothing to lose, and some drivers cannot open a file without features.
  if (given.rows == 0) return std::nullopt;
  const GdalRun listing = gdal.run(listing_arguments(path, layer, format), {format.gdal_drivers()});
  if (!listing.succeeded)
    return "it finds no rows in what it wrote" + (listing.messages.empty() ? "" : "; " + listing.cause());
  FeatureTally found(format, given.rows);
  listing.each_line([&](std::string_view line) { found.add(line); });

  // A sheet has no end but its last cell that is filled.
  const std::uint64_t least = given.rows - (format.is_workbook ? given.trailing_blank_rows : 0);
  const bool has_more = found.features > given.rows;
  if (found.features < least || (has_more && format.row_becomes != RowBecomes::feature_per_part))
    return "it wrote " + plural(found.features, "feature") + " for " + plural(given.rows, "row");
  if (found.geometries < given.geometries) {
    return "it wrote " + format_count(found.geometries) + " of the " + format_count(given.geometries) +
           " geometries";
  }
  if (has_more) {
    notes.push_back(plural(given.rows, "row") + " became " + plural(found.features, "feature") +
                    ", since the format needs one for each part of some geometries");
  }
  return std::nullopt;
}

}  // namespace hectare::io
