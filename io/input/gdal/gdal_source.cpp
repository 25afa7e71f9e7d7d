#include "io/input/gdal/gdal_source.hpp"

#include <algorithm>

#include "io/input/csv/csv_syntax.hpp"
#include "io/input/text/encoding.hpp"
#include "io/support/gdal.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

/// For XML that does not show its format at once. Several of these formats embed GML.
constexpr std::string_view xml_drivers = "GML,NAS,GeoRSS,LVBAG,Interlis 2,JML,MapML,SVG,LIBKML,KML,GPX,OSM";

// A format has several drivers where builds of GDAL differ in which they have, where one works through
// another, or where the extension is shared.
constexpr GdalFormat gdal_formats[] = {
    {"FlatGeobuf", ".fgb", "FlatGeobuf"},
    {"KML", ".kml", "LIBKML,KML"},
    {"KMZ", ".kmz", "LIBKML"},
    {"GPX", ".gpx", "GPX"},
    {"GML", ".gml", xml_drivers},
    {"XML", ".xml", xml_drivers},
    {"File Geodatabase", ".gdb", "OpenFileGDB"},
    {.title = "Excel", .extension = ".xlsx", .drivers = "XLSX", .is_workbook = true},
    {.title = "Excel", .extension = ".xlsm", .drivers = "XLSX", .is_workbook = true},
    {.title = "Excel", .extension = ".xls", .drivers = "XLS", .is_workbook = true},
    {.title = "OpenDocument", .extension = ".ods", .drivers = "ODS", .is_workbook = true},
    {"MapInfo", ".tab", "MapInfo File"},
    {"MapInfo", ".mif", "MapInfo File"},
    {"DXF", ".dxf", "DXF"},
    {"DWG", ".dwg", "CAD,DWG"},
    {"DGN", ".dgn", "DGN,DGNv8"},
    {"SQLite", ".sqlite", "SQLite"},
    {"TopoJSON", ".topojson", "TopoJSON"},
    {"Esri JSON", ".esrijson", "ESRIJSON"},
    {"OpenStreetMap", ".osm", "OSM"},
    {"OpenStreetMap", ".pbf", "OSM,MVT"},
    {"MBTiles", ".mbtiles", "MBTiles,MVT,SQLite"},
    {"GMT", ".gmt", "OGR_GMT"},
    {"JML", ".jml", "JML"},
    {"Arc/Info E00", ".e00", "AVCE00"},
    {"S-57", ".000", "S57"},
    {"netCDF", ".nc", "netCDF"},
    {"Access", ".mdb", "PGeo"}};

/// The key of the temporary GeoPackage, if the layer has none of its own.
constexpr const char* added_key = "hectare_row";

/// For a type in the .csvt file that GDAL writes beside a sheet. Others are left to their values.
Kinds kind_of_csvt_type(std::string_view type) {
  if (type == "Integer(Boolean)") return kind::boolean;
  return type == "String" ? kind::text : 0;
}

/// One conversion. Messages call the data set `name`.
class GdalImport {
 public:
  GdalImport(std::string name, const GdalFormat& format, const ReadContext& context)
      : name_(std::move(name)),
        format_(format),
        context_(context),
        folder_(base::ScratchFolder::temporary(context.scratch)),
        gdal_(name_ + ": reading " + std::string(format.title), folder_, context.monitor) {}

  /// Returns the path of a copy that has the format's extension.
  [[nodiscard]] std::string copy(const base::File& file, std::string_view extension) const {
    const base::File copy(folder_ / ("layer" + std::string(extension)), base::Open::create_new);
    std::string block(std::size_t{1} << 20, '\0');
    for (std::uint64_t at = 0; const std::size_t got = file.read(at, block); at += got) {
      copy.write(at, {block.data(), got});
      context_.monitor.check();
    }
    return gdal_path(copy.path());
  }

  std::unique_ptr<FeatureSource> open(const std::string& data_set) {
    context_.monitor.begin_stage("Converting");
    input_ = {data_set};
    if (format_.extension == ".esrijson" || format_.extension == ".topojson") {
      input_[0].insert(0, format_.extension == ".esrijson" ? "ESRIJSON:" : "TopoJSON:");
    }
    // GDAL would leave the schema that it worked out beside the file.
    if (format_.extension == ".gml") input_.insert(input_.begin(), {"-oo", "WRITE_GFS=NO"});
    // With SpatiaLite's library, a virtual table in the file could stand for any Shapefile or workbook on the
    // machine. GDAL reads SpatiaLite's geometries without it.
    input_.insert(input_.begin(), {"--config", "SPATIALITE_LOAD", "NO"});
    const GdalLayer layer = choose(list_layers());
    std::unique_ptr<FeatureSource> source = format_.is_workbook ? open_sheet(layer) : open_features(layer);
    source->notes.insert(source->notes.begin(),
                         "read as " + std::string(format_.title) + " by GDAL's ogr2ogr");
    for (const std::string& warning : warnings_) source->notes.push_back("GDAL: " + warning);
    return source;
  }

 private:
  GdalRun run(std::vector<std::string> arguments, const std::vector<std::string>& after_input = {}) const {
    arguments.insert(arguments.end(), input_.begin(), input_.end());
    arguments.insert(arguments.end(), after_input.begin(), after_input.end());
    const bool converts = arguments[0] == "ogr2ogr";
    GdalRun result = converts ? gdal_.run(arguments, {format_.drivers, format_.is_workbook ? "CSV" : "GPKG"})
                              : gdal_.run(arguments, {format_.drivers});
    if (!result.succeeded || (result.reported_errors && converts)) {
      throw_bad_input(name_ + ": GDAL cannot read it as " + std::string(format_.title) + ": " +
                      (result.messages.empty() ? "it is damaged, or in another format" : result.cause()));
    }
    return result;
  }

  [[nodiscard]] std::vector<GdalLayer> list_layers() const {
    std::vector<GdalLayer> layers =
        layers_described_by(run({"ogrinfo", "-ro", "-so", "-al", "-nomd", "-noextent"}));
    if (layers.empty()) throw_bad_input(name_ + ": GDAL finds no layer in it; it may be damaged");
    return layers;
  }

  /// Empty layers need no choosing: every GPX file has five, and a workbook often has spare sheets.
  GdalLayer choose(std::vector<GdalLayer> layers) {
    only_layer_ = layers.size() == 1;
    if (context_.options.layer.empty() && !std::ranges::all_of(layers, &GdalLayer::empty)) {
      std::erase_if(layers, [](const GdalLayer& layer) { return layer.empty; });
    }
    std::vector<std::string> names;
    for (const GdalLayer& layer : layers) names.push_back(layer.name);
    return layers[choose_layer(name_, names, context_.options.layer)];
  }

  /// Runs ogr2ogr, and opens what it wrote, which outlives its folder for as long as it is open.
  base::File convert(const GdalLayer& layer, std::vector<std::string> options, const char* output) {
    options.insert(options.begin(), "ogr2ogr");
    options.insert(options.end(), {"-nln", "layer", gdal_path(folder_ / output)});
    std::vector<std::string> selection;
    if (!only_layer_ && layer.name.starts_with('-')) {
      // As an argument of its own the name would be an option.
      std::string quoted;
      for (const char c : layer.name) {
        if (c == '"' || c == '\\') quoted += '\\';
        quoted += c;
      }
      selection = {"-dialect", "OGRSQL", "-sql", "SELECT * FROM \"" + quoted + "\""};
    } else if (!only_layer_) {
      selection = {layer.name};
    }
    warnings_ = run(options, selection).messages;
    base::File file(folder_ / output, base::Open::read);
    file.set_path(name_);
    return file;
  }

  std::unique_ptr<FeatureSource> open_features(const GdalLayer& layer) {
    std::vector<std::string> options = {"-f",   "GPKG",
                                        "-gt",  "unlimited",
                                        "-lco", "SPATIAL_INDEX=NO",
                                        "-lco", "GEOMETRY_NAME=hectare_geometry",
                                        "-lco", "FID=" + (layer.key.empty() ? added_key : layer.key)};
    if (!layer.key.empty()) options.emplace_back("-preserve_fid");
    ReadContext context = context_;
    context.options.layer.clear();
    std::unique_ptr<FeatureSource> source = open_geopackage(convert(layer, options, "converted.gpkg"),
                                                            context, layer.key.empty() ? added_key : "");
    // An attribute named fid, as our own export writes it, is a better id than the format's row number.
    const auto is_fid = [](const Field& field) { return base::equals_ignoring_case(field.name, "fid"); };
    if (std::ranges::any_of(source->fields, is_fid)) {
      for (Field& field : source->fields) field.holds_ids = is_fid(field);
    }
    return source;
  }

  std::unique_ptr<FeatureSource> open_sheet(const GdalLayer& layer) {
    base::File file = convert(
        layer, {"-f", "CSV", "-lco", "CREATE_CSVT=YES", "-lco", "STRING_QUOTING=IF_NEEDED"}, "converted.csv");
    CsvHints hints;
    // GDAL numbers the columns when it does not take the first row for their names.
    const std::string head = read_head(file, 7);
    hints.placeholder_header = head == "Field1," || head == "Field1\n";
    if (const auto types = base::File::try_open(folder_ / "converted.csvt", base::Open::read)) {
      const std::string line = read_head(*types, std::size_t{1} << 20);
      if (CsvRows row(line, ','); row.next()) {
        for (const std::string_view type : row.fields()) hints.declared.push_back(kind_of_csvt_type(type));
      }
    }
    LoadOptions options = context_.options;
    options.delimiter = ',';
    return open_csv(decode_text(open_stream(std::move(file), context_), {}), options, hints);
  }

  std::string name_;
  GdalFormat format_;
  const ReadContext& context_;
  base::ScratchFolder folder_;
  Gdal gdal_;
  std::vector<std::string> input_;  ///< The arguments that open the data set.
  bool only_layer_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace

std::optional<GdalFormat> gdal_format_named(const std::string& name) {
  return gdal_format_with_extension(lowercase(std::filesystem::path(name).extension().native()));
}

std::optional<GdalFormat> gdal_format_with_extension(std::string_view extension) {
  const auto* const found = std::ranges::find(gdal_formats, extension, &GdalFormat::extension);
  return found != std::end(gdal_formats) ? std::optional(*found) : std::nullopt;
}

std::optional<GdalFormat> detect_gdal_format(const std::string& name, std::string_view head) {
  const auto has = [&](std::string_view text) { return head.find(text) != std::string_view::npos; };
  const std::optional<GdalFormat> named = gdal_format_named(name);
  const std::string_view start = trimmed(base::without_byte_order_mark(head));
  if (head.starts_with("fgb\x03")) return gdal_format_with_extension(".fgb");
  if (head.starts_with("\xD0\xCF\x11\xE0") && (!named || named->is_workbook))
    return gdal_format_with_extension(".xls");
  if (start.starts_with('<')) {
    for (const auto& [mark, extension] :
         {std::pair("<kml", ".kml"), {"<gpx", ".gpx"}, {"<osm", ".osm"}, {"opengis.net/gml", ".gml"}}) {
      if (has(mark)) return gdal_format_with_extension(extension);
    }
    if (start.starts_with("<?xml") && !has("<html"))
      return named ? named : gdal_format_with_extension(".xml");
  }
  if (start.starts_with('{') && !has("\"FeatureCollection\"") && !has("\"Feature\"")) {
    if (has("\"Topology\"")) return gdal_format_with_extension(".topojson");
    if (has("\"esriGeometry") || has("\"esriFieldType")) return gdal_format_with_extension(".esrijson");
  }
  // Delimited text is also saved as .tab, and by some programs as .xls.
  if (named && named->extension == ".tab")
    return base::equals_ignoring_case(start.substr(0, 6), "!table") ? named : std::nullopt;
  return named && !named->is_workbook && named->extension != ".xml" ? named : std::nullopt;
}

std::unique_ptr<FeatureSource> open_with_gdal(const std::filesystem::path& path, const GdalFormat& format,
                                              const ReadContext& context) {
  return GdalImport(path, format, context).open(gdal_path(path));
}

std::unique_ptr<FeatureSource> open_with_gdal(const base::File& file, const GdalFormat& format,
                                              const ReadContext& context, const std::string& member) {
  GdalImport import(file.path(), format, context);
  if (member.empty()) return import.open(import.copy(file, format.extension));
  // GDAL would resolve these, and so could be led out of the archive.
  if (member.find("..") != std::string::npos)
    throw_bad_input(file.path() + " has a member with .. in its name; unpack it first");
  return import.open("/vsizip/{" + import.copy(file, ".zip") + "}/" + member);
}

}  // namespace hectare::io
