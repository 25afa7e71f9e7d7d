// Files in and out: load a file into a table, export a table or a query, draw either as SVG.
//
// These calls install no signal handler and print nothing. Any number of threads may make them at once. The
// libraries that a format needs (SQLite, shapelib, zlib, libzip, PROJ) are opened when a file first needs
// them, so a program that reads no files depends on none of them. Other formats go through GDAL's programs
// ogrinfo and ogr2ogr, which are found on the PATH. docs/loader.md describes the formats.
//
// Every failure is an Error: `misuse` for options that make no sense, `bad_input` for a file that cannot be
// read as what it is, and whatever the database throws. Messages name options as the `hectare` program spells
// them, such as --skip-bad for `skip_bad`.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <hectare/database.hpp>

namespace hectare {

struct Progress {
  std::string_view stage;          ///< Such as "Reading" or "Writing"; a static string.
  std::uint64_t rows = 0;          ///< Done so far in this stage.
  std::optional<double> fraction;  ///< Of this stage, from 0 to 1, if its size is known.
};

/// Called on the caller's thread about ten times a second, also while waiting for a pipe, and once more just
/// before the result is made permanent. To cancel, throw: the call then changes nothing and rethrows. It must
/// not use the database. It is not called while a query computes one row; Database::interrupt stops that too.
using ProgressHandler = std::function<void(const Progress&)>;

/// What a load, an export or a plot did.
struct Summary {
  std::uint64_t rows = 0;
  std::string table;  ///< The table loaded or read; empty for a query.
  std::string text;   ///< One line for people, such as "Exported 12 rows to out.csv".
  /// A line for each guess that was made, and for each kind of value that was changed or left out.
  std::vector<std::string> notes;
};

enum class IfExists : std::uint8_t { fail, append, replace };

/// How a file's edges run between their vertices, once they are in a geographic system.
enum class Edges : std::uint8_t {
  geodesic,  ///< The shortest way on the ellipsoid. No vertex is added.
  straight,  ///< As on the file's map. Vertices are added to keep each edge within a metre of that line.
};

/// How to read a date such as 02/03/2021.
enum class DateOrder : std::uint8_t {
  detect,  ///< From the other values of its column, which stays text if they do not tell.
  day_first,
  month_first,
  text,  ///< Dates and times stay text, unless the file declares their type.
};

/// Whatever is left empty is worked out from the file.
struct HECTARE_API LoadOptions {
  std::string table = {};  ///< By default it is named after the layer or the file.
  IfExists if_exists = IfExists::fail;
  std::string layer = {};            ///< Of a GeoPackage, an archive or a folder.
  std::string encoding = {};         ///< Any name that iconv knows, or the number of a code page.
  std::optional<Srid> srid = {};     ///< Labels the coordinates, whatever the file says.
  std::optional<Srid> to_srid = {};  ///< Reprojects them.
  bool swap_axes = false;            ///< The file has y where x belongs.
  Edges edges = Edges::geodesic;
  DateOrder dates = DateOrder::detect;
  std::string id_column = {};  ///< The attribute whose unique integers become the row ids.
  std::string x_column = {};   ///< CSV: with `y_column`, the coordinates of points.
  std::string y_column = {};
  std::string geometry_column = {};  ///< CSV: the column of WKT, hexadecimal WKB or GeoJSON.
  char delimiter = 0;                ///< CSV.
  char decimal_mark = 0;             ///< CSV: '.' or ','. Numbers may then have thousands separators.
  /// Rows are sorted in this much memory, at least 8 MiB, and beyond it in temporary files.
  std::size_t memory_bytes = std::size_t{512} << 20;
  bool skip_bad = false;  ///< Leave out the rows that cannot be loaded, rather than fail.
  /// Called with the place and the cause of each row that was skipped, once all the others have been read.
  std::function<void(std::string_view)> on_bad_row = {};
  ProgressHandler on_progress = {};

  /// Sets an option from text, by the name that `hectare load --help` gives it without the dashes, such as
  /// ("to-srid", "4326") or ("replace", "true"). Throws `misuse` for a wrong name or value.
  void set(std::string_view name, std::string_view value);
};

/// Loads a file, an archive or a folder into a table, whole or not at all; "-" is standard input. It is a
/// transaction of its own. After BEGIN it is part of that transaction instead, and no other thread may use
/// the Database meanwhile. Database::interrupt cancels it.
HECTARE_API Summary load_file(const Database& database, const std::filesystem::path& file,
                              const LoadOptions& options = {});
/// The same, creating the database if there is none. A load that fails leaves no new database behind.
HECTARE_API Summary load_file(const std::filesystem::path& database, const std::filesystem::path& file,
                              const LoadOptions& options = {});

/// The SRID that a load gives to the reference system with this definition, which may be WKT, PROJJSON, a
/// PROJ string, a URN or a code. It is 0 if no EPSG system matches, or if several match equally well.
HECTARE_API Srid identify_srid(const std::string& definition);

/// Rows from the caller, for data that is in no file that `load_file` reads.
struct RowFeed {
  std::string name = {};  ///< For messages, and the table's default name.
  /// A new table takes their types; an ENUM is refused. The first geometry column becomes `g` and is indexed,
  /// and a column `fid` of increasing integers gives the row ids.
  std::vector<ColumnInfo> columns = {};
  /// The system of the first geometry column, in any form that PROJ reads, if it has no SRID.
  std::string crs = {};
  /// Sets a value for each column, good until the next call, or returns false at the end. A geometry may also
  /// be a blob of WKB, or the text of WKT or GeoJSON. It is called on the caller's thread, and may throw.
  std::function<bool(std::span<ValueView> row)> next = {};
};

/// Loads rows as `load_file` loads a file, but keeps NULL geometries. The rows are all copied to a temporary
/// file beside the database before the write lock is taken, so `next` may query the same database.
HECTARE_API Summary load_rows(const Database& database, const RowFeed& rows, const LoadOptions& options = {});
HECTARE_API Summary load_rows(const std::filesystem::path& database, const RowFeed& rows,
                              const LoadOptions& options = {});

struct HECTARE_API ExportOptions {
  /// The table or the view to write. With neither this nor a query, the database's only table.
  std::string table = {};
  std::string query = {};
  /// Such as "csv", "geojson", "geojsonl", "gpkg" or "shp". By default the file's extension decides.
  std::string format = {};
  /// Writes values as they are stored, even where other programs would misread them.
  bool raw = false;
  ProgressHandler on_progress = {};
  /// What becomes of the layers of a file that exists. By default a file of one layer is replaced, and one of
  /// several is refused with `table_exists`; `replace` replaces that too. `append` is for a GeoPackage: in
  /// one transaction it adds the layer, or replaces the layer of that name, and keeps the others.
  IfExists if_exists = IfExists::fail;

  /// As LoadOptions::set, with the names of `hectare export --help`.
  void set(std::string_view name, std::string_view value);
  /// Throws `misuse` unless `format` or the file's extension is known. `export_file` checks this too.
  void check_format(const std::filesystem::path& file) const;
};

/// Writes a table or a query, as of the last commit; "-" is standard output. A file of that name is replaced
/// only once the new one is whole. Database::interrupt cancels it.
HECTARE_API Summary export_file(const Database& database, const std::filesystem::path& file,
                                const ExportOptions& options = {});

struct PlotOptions {
  std::string table = {};  ///< As in ExportOptions.
  std::string query = {};
  bool index = false;  ///< Also draw the boxes of the R-tree.
  ProgressHandler on_progress = {};
};

/// Draws a table or a query as an SVG file, which is written as `export_file` writes its own.
HECTARE_API Summary plot_file(const Database& database, const std::filesystem::path& file,
                              const PlotOptions& options = {});

enum class TextFormat : std::uint8_t { csv, csv_without_header, json, geojson };

/// Reads the rows to their end, and passes them to `write` as one document, in pieces of about 64 KiB. JSON
/// is an array of objects; in GeoJSON the first geometry of each row is its feature's, written as RFC 7946
/// asks: cut at the antimeridian, with shells counter-clockwise, and null if it is empty. Returns the count
/// of rows.
HECTARE_API std::uint64_t write_rows(const Rows& rows, TextFormat format,
                                     const std::function<void(std::string_view)>& write);

/// Writes single GeoJSON features as `write_rows` would, for a host that makes the collection round them,
/// such as a server. It belongs to one thread at a time.
class HECTARE_API FeatureWriter {
 public:
  /// Every column but `geometry_column` is a property.
  FeatureWriter(const std::vector<ColumnInfo>& columns, std::size_t geometry_column);
  ~FeatureWriter();

  /// Takes one value for each column (or throws `wrong_value_count`). `geometry` stands in for that of the
  /// geometry column, so that it can be reprojected first, and is written as null if it is empty.
  void append(std::string& out, RowId id, GeometryView geometry, std::span<const ValueView> values);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hectare
