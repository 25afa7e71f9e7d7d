// Tells a file's format, finds the layer to load, and opens the source that reads it.
#include "io/input/source.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "base/text/ascii.hpp"
#include "io/input/files/file_set.hpp"
#include "io/input/gdal/gdal_source.hpp"
#include "io/input/geojson/json_splitter.hpp"
#include "io/input/text/encoding.hpp"
#include "io/support/gdal.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

constexpr std::string_view shapefile_magic = "\0\0\x27\x0A"sv;
constexpr std::string_view sqlite_magic = "SQLite format 3\0"sv;

constexpr std::size_t sniffed_bytes = 4096;

[[noreturn]] void throw_unsupported_format(const std::string& name, std::string_view what) {
  throw_bad_input(
      name + " is " + std::string(what) +
      "; Hectare reads CSV, GeoJSON, Shapefile and GeoPackage, and other formats through GDAL's ogr2ogr");
}

void reject_unsupported_formats(const std::string& name, std::string_view head) {
  if (head.starts_with("PAR1\x15")) throw_bad_input(name + ": " + parquet_advice);
  constexpr std::pair<std::string_view, std::string_view> marks[] = {
      {"\x28\xB5\x2F\xFD", "compressed with zstd"},
      {"BZh9", "compressed with bzip2"},
      {"\xFD\x37zXZ", "compressed with xz"},
      {"7z\xBC\xAF", "a 7z archive"},
      {"Rar!\x1A", "a RAR archive"}};
  for (const auto& [mark, format] : marks) {
    if (head.starts_with(mark)) throw_bad_input(name + " is " + std::string(format) + "; unpack it first");
  }
}

bool has_extension(const std::string& name, std::initializer_list<std::string_view> extensions) {
  return std::ranges::count(extensions, lowercase(fs::path(name).extension().native())) != 0;
}

void reject_csv_options(const std::string& name, const ReadContext& context) {
  if (context.options.delimiter != 0 || context.options.decimal_mark != 0 ||
      !context.options.x_column.empty() || !context.options.geometry_column.empty()) {
    throw_misuse("--x, --y, --geometry, --delimiter and --decimal are for CSV and workbooks, which " + name +
                 " is not");
  }
}

/// Whether there are more control characters than any text has.
bool looks_binary(std::string_view head) {
  return std::ranges::count_if(head, [](char c) { return static_cast<unsigned char>(c) < '\t'; }) >
         std::ssize(head) / 16 + 4;
}

std::unique_ptr<FeatureSource> open_text(std::unique_ptr<InputStream> bytes, const ReadContext& context) {
  std::unique_ptr<InputStream> text = decode_text(std::move(bytes), context.options.encoding);
  const std::string& name = text->name();
  const std::string head = text->head(sniffed_bytes);
  std::string_view start = trimmed(head);
  while (is_comment(start)) start = trimmed(start.substr(std::min(start.find('\n'), start.size())));
  if (!context.options.layer.empty()) throw_misuse(name + " has no layers for --layer to choose from");
  if (start.starts_with("<?xml") || start.starts_with("<!") || start.starts_with("<html")) {
    throw_unsupported_format(name, "XML or HTML");
  }
  if (looks_binary(head))
    throw_unsupported_format(name, "neither text nor in a format that is known by its extension");
  const std::string_view inside = trimmed(start.substr(start.starts_with('[') ? 1 : 0));
  const bool json = inside.starts_with('{') || inside == "]" || start.starts_with(record_separator) ||
                    (!start.empty() && has_extension(name, {".json", ".jsonl", ".ndjson", ".geojson",
                                                            ".geojsonl", ".geojsons"}));
  if (!json) return open_csv(std::move(text), context.options);
  reject_csv_options(name, context);
  return open_geojson(std::move(text));
}

/// `path` is where the file lies, if GDAL may open it there.
std::unique_ptr<FeatureSource> open_through_gdal(std::unique_ptr<InputStream> bytes, const fs::path& path,
                                                 const GdalFormat& format, const ReadContext& context) {
  if (!format.is_workbook) reject_csv_options(bytes->name(), context);
  if (has_extension(path, {format.extension})) return open_with_gdal(path, format, context);
  return open_with_gdal(whole_file(std::move(bytes), context), format, context);
}

bool is_geopackage(const base::File& file, const ReadContext& context) {
  try {
    return has_extension(file.path(), {".gpkg"}) || !geopackage_layers(file, context).empty();
  } catch (const Error& error) {
    if (error.code() != ErrorCode::bad_input) throw;
    return false;
  }
}

/// A file that is no zip archive. `path` is empty unless it is a regular file under that name.
std::unique_ptr<FeatureSource> open_single(std::unique_ptr<InputStream> bytes, const fs::path& path,
                                           const ReadContext& context) {
  const std::string head = bytes->head(sniffed_bytes);
  if (head.starts_with(shapefile_magic)) {
    throw_bad_input(bytes->name() +
                    " is one part of a Shapefile; give the path of the .shp, or zip all its files");
  }
  reject_unsupported_formats(bytes->name(), head);
  std::optional<GdalFormat> format = detect_gdal_format(bytes->name(), head);
  if (!head.starts_with(sqlite_magic)) {
    return format ? open_through_gdal(std::move(bytes), path, *format, context)
                  : open_text(std::move(bytes), context);
  }
  reject_csv_options(bytes->name(), context);
  const base::File file = whole_file(std::move(bytes), context);
  if (is_geopackage(file, context)) return open_geopackage(file, context);
  if (!format) format = gdal_format_with_extension(".sqlite");
  return path.empty() ? open_with_gdal(file, *format, context) : open_with_gdal(path, *format, context);
}

/// The data sets of a folder or a zip archive, each of which is a layer.
class LayerSet {
 public:
  /// `archive` is null for a folder.
  LayerSet(FileSet& files, std::string name, const base::File* archive, ReadContext context)
      : files_(files), name_(std::move(name)), archive_(archive), context_(std::move(context)) {
    wanted_ = std::exchange(context_.options.layer, {});
  }

  /// Opens the layer that the option names, or the only one. The option may be, in order of precedence, a
  /// name that `list_layers` gives, "member/layer", or the name of a layer inside a GeoPackage.
  std::unique_ptr<FeatureSource> open() {
    find_members();
    if (members_.size() == 1 && has_layers(members_[0])) return open_member(members_[0], wanted_);
    // A layer's name is that of its file. A GeoPackage is opened to list its own only if that finds none.
    std::vector<Layer> layers = list_layers(GeoPackages::as_one_layer);
    const auto is_wanted = [&](const Layer& layer) {
      return base::equals_ignoring_case(layer.name, wanted_);
    };
    const auto found = std::ranges::find_if(layers, is_wanted);
    if (found == layers.end() || has_extension(found->member, {".gpkg"}))
      layers = list_layers(GeoPackages::by_their_layers);
    std::vector<std::string> names;
    for (const Layer& layer : layers) names.push_back(layer.name);
    if (const std::size_t slash = wanted_.rfind('/');
        slash != std::string::npos && std::ranges::none_of(layers, is_wanted)) {
      const std::string member = wanted_.substr(0, slash);
      if (std::ranges::count(members_, member) != 0) return open_member(member, wanted_.substr(slash + 1));
    }
    if (std::ranges::none_of(layers, is_wanted)) {
      const auto inner = std::ranges::find(layers, wanted_, &Layer::inner);
      if (!wanted_.empty() && inner != layers.end()) return open_member(inner->member, inner->inner);
    }
    const Layer& chosen = layers[choose_layer(name_, names, wanted_)];
    return open_member(chosen.member, chosen.inner);
  }

 private:
  enum class GeoPackages : std::uint8_t { as_one_layer, by_their_layers };

  struct Layer {
    std::string name;
    std::string member;  ///< The file or the folder that holds it.
    std::string inner;   ///< Its name inside a GeoPackage.
  };

  static bool has_layers(const std::string& member) {
    return has_extension(member, {".gpkg"}) || gdal_format_named(member);
  }

  /// Lists the files that could be the data. Those in the spatial formats that Hectare reads itself come
  /// first. Tables and GDAL's formats count only if there are none of those, or if a layer is asked for by
  /// name.
  void find_members() {
    const auto gather = [&](std::initializer_list<std::string_view> extensions) {
      for (const std::string& member : files_.names()) {
        if (has_extension(member, extensions)) members_.push_back(member);
      }
    };
    gather({".shp", ".gpkg", ".geojson", ".geojsonl", ".geojsons"});
    if (members_.empty() || !wanted_.empty()) gather({".csv", ".tsv", ".json", ".jsonl", ".ndjson"});
    if (members_.empty() || !wanted_.empty()) {
      gather({".fgb", ".kml", ".gpx", ".gml", ".tab", ".mif", ".dxf", ".sqlite", ".topojson", ".xlsx", ".xls",
              ".ods"});
      std::set<std::string> geodatabases;
      for (const fs::path member : files_.names()) {
        if (has_extension(member.parent_path(), {".gdb"})) geodatabases.insert(member.parent_path());
      }
      members_.insert(members_.end(), geodatabases.begin(), geodatabases.end());
    }
    if (members_.empty()) gather({".txt", ".dbf"});
    if (!members_.empty()) return;
    gather({".parquet", ".geoparquet"});
    if (!members_.empty() || has_extension(name_, {".parquet"}))
      throw_bad_input(name_ + ": " + parquet_advice);
    throw_unsupported_format(name_, "a folder or an archive with nothing to load");
  }

  /// A layer is named after its file, unless that is a GeoPackage of several. Names that clash become paths.
  std::vector<Layer> list_layers(GeoPackages listing) {
    std::vector<Layer> layers;
    for (const std::string& member : members_) {
      std::vector<std::string> inner;
      if (listing == GeoPackages::by_their_layers && has_extension(member, {".gpkg"}))
        inner = geopackage_layers(files_.open(member), context_);
      const std::string stem = member == wanted_ ? member : fs::path(member).stem().native();
      if (inner.size() <= 1) {
        layers.push_back({stem, member, inner.empty() ? "" : inner[0]});
      } else {
        for (const std::string& name : inner) layers.push_back({name, member, name});
      }
    }
    std::multiset<std::string> names;
    for (const Layer& layer : layers) names.insert(layer.name);
    for (Layer& layer : layers) {
      if (names.count(layer.name) > 1)
        layer.name = layer.member + (layer.name == layer.inner ? "/" + layer.inner : "");
    }
    return layers;
  }

  std::unique_ptr<FeatureSource> open_member(const std::string& member, const std::string& layer) {
    ReadContext context = context_;
    context.options.layer = layer;
    if (has_extension(member, {".gdb", ".mif", ".xlsx", ".ods"}) ||
        (has_extension(member, {".tab"}) && archive_ != nullptr)) {
      const GdalFormat format = *gdal_format_named(member);
      if (archive_ == nullptr) return open_with_gdal(fs::path(name_) / member, format, context);
      if (!format.is_workbook) return open_with_gdal(*archive_, format, context, member);
      const base::File workbook = files_.open(member);
      open_zip(workbook, context);  // It refuses one that inflates too far.
      return open_with_gdal(workbook, format, context);
    }
    base::File file = files_.open(member);
    if (!has_extension(member, {".shp", ".dbf"})) {
      return open_single(open_stream(std::move(file), context),
                         archive_ == nullptr ? fs::path(name_) / member : "", context);
    }
    reject_csv_options(file.path(), context);
    return open_shapefile(files_, member, has_extension(member, {".shp"}) ? &file : nullptr, context);
  }

  FileSet& files_;
  std::string name_;
  const base::File* archive_;
  ReadContext context_;
  std::string wanted_;
  std::vector<std::string> members_;
};

/// Some formats are zip archives themselves.
std::unique_ptr<FeatureSource> open_archive(const base::File& archive, ReadContext context) {
  const std::unique_ptr<FileSet> files = open_zip(archive, context);
  const auto has = [&](const char* member) { return std::ranges::count(files->names(), member) != 0; };
  std::string_view extension;
  if (has("[Content_Types].xml")) {
    extension = ".xlsx";
  } else if (has("mimetype") && has("content.xml")) {
    extension = ".ods";
  } else if (has_extension(archive.path(), {".kmz"})) {
    extension = ".kmz";
  }
  if (!extension.empty()) return open_with_gdal(archive, *gdal_format_with_extension(extension), context);
  context.archive_bytes = regular_file_size(archive).value_or(0);
  return LayerSet(*files, archive.path(), &archive, context).open();
}

}  // namespace

std::size_t choose_layer(const std::string& file, const std::vector<std::string>& layers,
                         const std::string& wanted) {
  if (layers.empty()) throw_bad_input(file + " has no layer of features or attributes");
  if (wanted.empty() && layers.size() == 1) return 0;
  auto found = std::ranges::find(layers, wanted);
  if (found == layers.end()) {
    found = std::ranges::find_if(
        layers, [&](const auto& layer) { return base::equals_ignoring_case(layer, wanted); });
  }
  if (found != layers.end()) return static_cast<std::size_t>(found - layers.begin());
  throw_bad_input(file + (wanted.empty() ? " has several layers" : " has no layer " + in_quotes(wanted)) +
                  "; give --layer one of " + quoted_list(layers));
}

std::unique_ptr<FeatureSource> open_source(const fs::path& path, const ReadContext& context) {
  std::error_code ignored;
  if (path != "-" && fs::is_directory(path, ignored)) {
    const fs::path folder = path.has_filename() ? path : path.parent_path();
    if (has_extension(folder, {".gdb"})) return open_with_gdal(folder, *gdal_format_named(folder), context);
    return LayerSet(*open_folder(path), path, nullptr, context).open();
  }
  base::File file = open_input(path);
  if (has_extension(path, {".shp", ".shx", ".dbf", ".prj", ".cpg"})) {
    const auto folder = open_folder(path.parent_path());
    const std::optional<base::File> shapes = folder->open_sibling(path.filename(), ".shp");
    if (!shapes && !has_extension(path, {".dbf"}))
      throw_bad_input(path.string() + " has no .shp file beside it");
    reject_csv_options(path, context);
    if (!context.options.layer.empty()) choose_layer(path, {path.stem()}, context.options.layer);
    return open_shapefile(*folder, path.filename(), shapes ? &*shapes : nullptr, context);
  }
  const bool in_place = path != "-" && regular_file_size(file) && read_head(file, 2) != "\x1F\x8B";
  std::unique_ptr<InputStream> bytes = open_stream(std::move(file), context);
  if (const std::string head = bytes->head(4); head != "PK\3\4" && head != "PK\5\6") {
    return open_single(std::move(bytes), in_place ? path : "", context);
  }
  return open_archive(whole_file(std::move(bytes), context), context);
}

}  // namespace hectare::io
