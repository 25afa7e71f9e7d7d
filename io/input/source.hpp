// The interface that every file format presents to the loader.
//
// Reading is split in two so that the costly half runs on all cores. A FeatureSource, used by one thread at a
// time, cuts the file into Chunks of whole rows while doing as little as it can. FeatureParsers, one for each
// thread, turn a chunk into Features: a geometry and a Cell for each attribute.
//
// An error from a FeatureSource or from `FeatureParser::start` ends the load. An error from
// `FeatureParser::next` marks one bad row, and the parser must be able to go on with the next. A rewound
// source yields the same chunks again.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "geom/formats/formats.hpp"
#include "io/input/files/input_stream.hpp"
#include "io/input/files/read_context.hpp"
#include "io/input/text/cell.hpp"

namespace hectare::io {

/// Small enough that a chunk and the rows made of it stay in a core's cache.
inline constexpr std::size_t chunk_bytes = std::size_t{256} << 10;
/// The limit on the text of one row or feature.
inline constexpr std::size_t max_record_bytes = std::size_t{1} << 30;

/// An attribute, as the file names it.
struct Field {
  std::string name;
  /// What the file declares it to hold, if anything.
  Kinds declared = 0;
  /// It gets a column only if some row has a value for it.
  bool omit_if_empty = false;
  /// It holds the file's own ids, which become the row ids if they are strictly increasing integers.
  bool holds_ids = false;
  /// Such as trait::with_time for a field that is declared as a date and time.
  Traits declared_traits = 0;
  /// The column that it must get, if the source knows SQL's types. Nothing is then inferred from its values.
  std::optional<ColumnInfo> exact = {};
};

/// What a file says of its reference system.
struct SourceCrs {
  /// None if the file names no system, and 0 if it names one that has no EPSG code.
  std::optional<Srid> stated{};
  /// The SRID that the format implies when neither the file nor its geometries name one.
  Srid assumed = 0;
  /// The file's definition of a system that has no EPSG code.
  std::string unidentified{};

  /// From anything that `identify_system` takes.
  static SourceCrs defined_by(const std::string& definition);
};

/// Whole rows, in a form that only their source's parser knows.
struct Chunk {
  std::string bytes;
  std::vector<std::uint64_t> lines;  ///< Where each feature starts, if the parser cannot tell from the bytes.
  std::uint64_t first = 0;           ///< The line or feature with which it begins.
};

/// One row of a file. Its views live until the parser moves on.
struct Feature {
  std::vector<Cell> cells;  ///< One for each of the parser's fields.
  std::optional<GeometryView> geometry;
  geom::ReadNotes notes;
  std::size_t repaired = 0;       ///< Characters read as Windows-1252, beyond those that `start` counted.
  bool padded = false;            ///< The row ended before its last fields.
  bool not_finite = false;        ///< A NaN or an infinity became NULL.
  bool broken_character = false;  ///< Half a character was left out, or replaced by U+FFFD.
  bool foreign_members = false;   ///< A GeoJSON feature had members that are not loaded.
};

/// For one thread at a time.
class FeatureParser {
 public:
  virtual ~FeatureParser() = default;
  /// Begins a chunk, which it may modify. Returns how many characters it had to read as Windows-1252.
  /// What it throws ends the load.
  virtual std::size_t start(Chunk& chunk) = 0;
  /// False at the chunk's end. It throws Error for a bad row, and can then go on with the next.
  virtual bool next(Feature& feature) = 0;
  /// Where the latest row is, such as "line 3".
  virtual std::string place() = 0;
  /// The names of fields that this chunk has added to those that the parser was made with.
  [[nodiscard]] virtual std::vector<std::string> new_fields() const { return {}; }
};

/// For one thread at a time, except that its parsers may run beside it. What it throws ends the load.
class FeatureSource {
 public:
  virtual ~FeatureSource() = default;
  /// False at the end.
  virtual bool read(Chunk& chunk) = 0;
  virtual void rewind() = 0;
  /// The fraction that has been read, if that is known.
  [[nodiscard]] virtual std::optional<double> progress() const = 0;
  /// `known` is `fields` followed by any that parsers have found since.
  [[nodiscard]] virtual std::unique_ptr<FeatureParser> parser(const std::vector<Field>& known,
                                                              const geom::ReadOptions& options) const = 0;
  /// Looks for a reference system that the file names only after its rows. The next read must follow a
  /// rewind.
  virtual void find_late_crs() {}

  std::string name;  ///< For messages.
  std::vector<Field> fields;
  SourceCrs crs;
  bool has_geometry = true;  ///< If not, it is a plain table and no feature has one.
  /// A missing geometry is stored as NULL, and not as the empty collection.
  bool keeps_null_geometry = false;
  /// The guesses made in opening it, for the summary.
  std::vector<std::string> notes;
};

/// Detects the format from the content. "-" is standard input.
std::unique_ptr<FeatureSource> open_source(const std::filesystem::path& path, const ReadContext& context);

/// Reads the whole feed before it returns.
std::unique_ptr<FeatureSource> open_source(const RowFeed& feed, const ReadContext& context);

class FileSet;

/// What is known of a CSV file that GDAL made from a spreadsheet.
struct CsvHints {
  std::vector<Kinds> declared{};    ///< For each column; 0 leaves it to its values.
  bool placeholder_header = false;  ///< The first line is not from the spreadsheet.
};

// These two take what `decode_text` gives.
std::unique_ptr<FeatureSource> open_csv(std::unique_ptr<InputStream> text, const LoadOptions& options,
                                        const CsvHints& hints = {});
std::unique_ptr<FeatureSource> open_geojson(std::unique_ptr<InputStream> text);
/// Without `shapes`, it is the dBASE table alone.
std::unique_ptr<FeatureSource> open_shapefile(FileSet& files, const std::string& name,
                                              const base::File* shapes, const ReadContext& context);
/// The column `left_out` is not read.
std::unique_ptr<FeatureSource> open_geopackage(const base::File& file, const ReadContext& context,
                                               std::string_view left_out = {});
/// The names of its layers of features, and then of its plain tables.
std::vector<std::string> geopackage_layers(const base::File& file, const ReadContext& context);

/// The position of the layer that is `wanted`, or of the only one. Otherwise it throws, listing them.
std::size_t choose_layer(const std::string& file, const std::vector<std::string>& layers,
                         const std::string& wanted);

}  // namespace hectare::io
