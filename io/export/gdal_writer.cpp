#include "io/export/gdal_writer.hpp"

#include <algorithm>
#include <sstream>

#include "base/os/paths.hpp"
#include "io/export/flatgeobuf_nulls.hpp"
#include "io/export/gdal_check.hpp"
#include "io/export/output_file.hpp"
#include "io/export/replacement.hpp"
#include "io/support/gdal.hpp"
#include "io/support/messages.hpp"
#include "io/support/sqlite.hpp"

namespace hectare::io {
namespace {

constexpr const char* intermediate_layer = "layer";

std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words;
  std::istringstream stream{std::string(text)};
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

/// The name by which GDAL's driver knows what to make, such as a zipped Shapefile. Some drivers put the
/// extension in lower case, so we do too.
std::string name_for_driver(const std::filesystem::path& target, const ExportFormat& format) {
  const std::string name = target.filename();
  const std::string extension = format.name == "zip" ? ".shp.zip" : "." + std::string(format.name);
  const bool has_it = lowercase(name).ends_with(extension);
  return (has_it ? name.substr(0, name.size() - extension.size()) : target.stem().native()) + extension;
}

/// Checks that an existing folder may be replaced, which removes all that it holds.
void check_replaceable(const std::filesystem::path& target, const ExportFormat& format,
                       const std::filesystem::path& database) {
  refuse_to_overwrite(target, database);
  std::error_code ignored;
  const std::filesystem::file_status status = std::filesystem::status(target, ignored);
  if (!std::filesystem::exists(status) || std::filesystem::is_regular_file(status)) return;
  if (format.name == "gdb" && std::filesystem::exists(target / "gdb", ignored) &&
      !std::filesystem::equivalent(target, base::folder_of(database), ignored)) {
    return;
  }
  throw_misuse(printable(target.native()) + " exists and is not a file that can be replaced");
}

/// A file, or the files of a folder.
void sync_entry(const std::filesystem::path& entry) {
  std::error_code ignored;
  const bool is_folder = std::filesystem::is_directory(entry, ignored);
  for (const std::filesystem::path& file : is_folder ? base::entries_of(entry) : std::vector{entry})
    base::File(file, base::Open::read).sync();
}

/// One call of `write_with_gdal`.
class GdalExport {
 public:
  GdalExport(RowSource& rows, const std::filesystem::path& target, const ExportFormat& format)
      : rows_(rows),
        target_(target),
        format_(format),
        name_(printable(target.native())),
        scratch_(base::ScratchFolder::beside(target)),
        gdal_(name_ + ": writing " + std::string(format.gdal_driver), scratch_, rows.monitor()),
        intermediate_(scratch_ / "rows.gpkg"),
        converted_(scratch_ / "out" / name_for_driver(target, format)) {}

  /// A file that GDAL cannot read has no layers to lose. Nor do the spare sheets of a workbook count.
  void refuse_several_layers() const {
    std::error_code ignored;
    if (!format_.has_layers || !std::filesystem::exists(target_, ignored)) return;
    std::vector<std::string> names;
    const GdalRun run = gdal_.run({"ogrinfo", "-ro", "-so", "-al", "-nomd", "-noextent", gdal_path(target_)},
                                  {format_.gdal_drivers()});
    for (const GdalLayer& layer : layers_described_by(run)) {
      if (!layer.empty || !format_.is_workbook) names.push_back(layer.name);
    }
    refuse_to_lose_layers(target_, names, "give --replace to do that, or give the export another name");
  }

  std::uint64_t write(GeoPackageOptions options, std::vector<std::string>& notes) const {
    const std::string layer = layer_name(options.layer);
    options.layer = intermediate_layer;
    options.for_conversion = true;
    options.as_wkt = format_.is_workbook;
    options.with_placeholders = format_.name == "fgb";
    const base::File intermediate(intermediate_, base::Open::create_new);
    const WrittenLayer given = write_geopackage(rows_, intermediate_, name_, options);

    rows_.monitor().begin_stage("Converting");
    if (const std::errc cause = base::try_create_folder(converted_.parent_path()); cause != base::no_error)
      throw base::system_error(cause, "create", target_);
    const GdalRun run = gdal_.run(conversion_arguments(layer, given), {"GPKG", format_.gdal_drivers()});
    if (!run.succeeded || run.reported_errors) throw_cannot_write(run.cause());
    if (has_placeholders(given))
      clear_flatgeobuf_placeholders(converted_, given.is_placeholder, rows_.monitor());

    rows_.monitor().begin_stage("Checking");
    notes.push_back("written as " + std::string(format_.gdal_driver) + " by GDAL's ogr2ogr");
    if (const auto difference = compare_with_rows(gdal_, converted_, layer, format_, given, notes))
      throw_cannot_write(*difference + (run.messages.empty() ? "" : "; " + run.cause()));
    move_into_place();
    if (has_placeholders(given))
      notes.emplace_back("the file has no spatial index, since some rows have no geometry");
    for (const std::string& warning : run.messages) notes.push_back("GDAL: " + warning);
    return given.rows;
  }

 private:
  static bool has_placeholders(const WrittenLayer& given) {
    return !given.is_placeholder.empty() && given.geometries < given.rows;
  }

  [[noreturn]] void throw_cannot_write(const std::string& cause) const {
    throw_bad_input(name_ + ": GDAL cannot write these rows as " + std::string(format_.gdal_driver) + ": " +
                    cause + ". Choose the rows that it can hold with a --query, or write a .gpkg");
  }

  /// A Shapefile's layer is named after its file. Other names must not lead out of the folder either.
  [[nodiscard]] std::string layer_name(const std::string& wanted) const {
    std::string layer = format_.gdal_driver == "ESRI Shapefile" ? converted_.stem().stem().native() : wanted;
    std::ranges::replace_if(layer, [](char c) { return c == '/' || c == '\\'; }, '_');
    layer.erase(0, layer.find_first_not_of("-."));
    return layer.empty() ? intermediate_layer : layer;
  }

  [[nodiscard]] std::vector<std::string> conversion_arguments(const std::string& layer,
                                                              const WrittenLayer& given) const {
    std::vector<std::string> arguments = {"ogr2ogr", "-f", std::string(format_.gdal_driver), "-nln", layer};
    const auto add = [&](const std::vector<std::string>& more) {
      arguments.insert(arguments.end(), more.begin(), more.end());
    };
    // In tiles, only its number shows which features belong to one row.
    add({format_.row_becomes == RowBecomes::feature_per_tile ? "-preserve_fid" : "-unsetFid"});
    add(words_of(format_.gdal_options));
    // FlatGeobuf's index has no place for a feature without a geometry.
    if (format_.name == "fgb" && given.geometries < given.rows) add({"-lco", "SPATIAL_INDEX=NO"});
    // Without a type of shape GDAL would write the attributes alone, and no .shp.
    if (format_.gdal_driver == "ESRI Shapefile" && !given.geometry_column) add({"-lco", "SHPT=POINT"});
    // A drawing has no attributes, and GDAL reports an error for each that it is given.
    if (format_.name == "dxf" && given.geometry_column)
      add({"-sql", "SELECT " + sqlite_name(*given.geometry_column) + " FROM " + intermediate_layer});
    add({gdal_path(converted_), gdal_path(intermediate_)});
    return arguments;
  }

  /// The files of the old data set that the new `sidecars` do not replace. Readers look for each extension in
  /// both letter cases.
  [[nodiscard]] std::vector<std::filesystem::path> find_leftovers(
      const std::vector<FileMove>& sidecars) const {
    std::vector<std::filesystem::path> leftovers;
    for (const std::string& lower : words_of(format_.extensions_of_parts)) {
      std::string upper = lower;
      for (char& c : upper) c = base::to_upper(c);
      for (const std::string& extension : {lower, upper}) {
        const std::filesystem::path old =
            base::folder_of(target_) / converted_.filename().replace_extension(extension);
        std::error_code ignored;
        if (old.filename() == target_.filename() || std::ranges::count(sidecars, old, &FileMove::to) != 0 ||
            !std::filesystem::is_regular_file(old, ignored) ||
            std::filesystem::equivalent(old, rows_.database_path(), ignored)) {
          continue;
        }
        leftovers.push_back(old);
      }
    }
    return leftovers;
  }

  void move_into_place() const {
    std::error_code ignored;
    if (!std::filesystem::exists(converted_, ignored)) throw_cannot_write("it made no file");
    check_replaceable(target_, format_, rows_.database_path());
    std::vector<FileMove> sidecars;
    for (const std::filesystem::path& entry : base::entries_of(converted_.parent_path())) {
      sync_entry(entry);
      if (entry == converted_) continue;
      sidecars.push_back({entry, base::folder_of(target_) / entry.filename()});
      check_replaceable(sidecars.back().to, format_, rows_.database_path());
    }
    rows_.monitor().check_now();
    if (format_.is_sqlite) return replace_sqlite_file(converted_, target_, rows_.monitor());
    replace_data_set({converted_, target_}, sidecars, find_leftovers(sidecars), scratch_);
  }

  RowSource& rows_;
  std::filesystem::path target_;
  const ExportFormat& format_;
  std::string name_;  ///< The target, for messages.
  base::ScratchFolder scratch_;
  Gdal gdal_;
  std::filesystem::path intermediate_;  ///< The GeoPackage that carries the rows to ogr2ogr.
  /// What ogr2ogr makes of it. Its folder holds nothing else but its sidecar files.
  std::filesystem::path converted_;
};

}  // namespace

std::uint64_t write_with_gdal(RowSource& rows, const std::filesystem::path& path, const ExportFormat& format,
                              IfExists if_exists, GeoPackageOptions options,
                              std::vector<std::string>& notes) {
  if (path == "-")
    throw_misuse("the format " + std::string(format.name) + " cannot be written to standard output");
  const std::filesystem::path target = path.has_filename() ? path : path.parent_path();
  check_replaceable(target, format, rows.database_path());
  const GdalExport conversion(rows, target, format);
  if (if_exists != IfExists::replace) conversion.refuse_several_layers();
  return conversion.write(std::move(options), notes);
}

}  // namespace hectare::io
