// GDAL's programs, run as child processes for the formats that Hectare does not read or write itself.
//
// No shell is involved. Paths are absolute, so none can be taken for an option or for one of GDAL's
// connection strings.
//
// Left to itself, GDAL gives a file to the first driver that knows its content, whatever its name. Some
// drivers follow a file to other files, to servers or to other programs, and new versions add more of them.
// So each run names the drivers that it may use. Older versions have no option for that, so we ask GDAL which
// drivers it has, and put all the others in GDAL_SKIP. That also binds whatever one driver opens through
// another.
#pragma once

#include <filesystem>
#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "base/files/scratch_folder.hpp"
#include "io/support/progress_monitor.hpp"

namespace hectare::io {

/// What to say of a Parquet file, after its name.
inline constexpr const char* parquet_advice =
    "Parquet is read and written by the hectare command that the Python package installs: "
    "run `pip install .` in Hectare's source folder (docs/python.md)";

/// A path in the form in which GDAL takes it for a local file and nothing else.
std::string gdal_path(const std::filesystem::path& path);

/// A run that has ended.
struct GdalRun {
  base::File output;  ///< What it printed, which may be large.
  bool succeeded = false;
  /// Its warnings and errors, each once, printable, and at most a dozen.
  std::vector<std::string> messages = {};
  bool reported_errors = false;  ///< GDAL may report an error, drop the data and still exit with 0.

  /// The messages on one line.
  [[nodiscard]] std::string cause() const;
  /// Visits each line of the output, without its line end.
  void each_line(const std::function<void(std::string_view)>& visit) const;
};

struct GdalLayer {
  std::string name;
  std::string key;  ///< The column of its own ids, if it has one.
  bool empty = false;
};

/// The layers that a run of `ogrinfo -so -al` has described.
std::vector<GdalLayer> layers_described_by(const GdalRun& run);

/// The ogrinfo and ogr2ogr that are on the PATH, for one load or export.
class Gdal {
 public:
  /// Throws `cannot_open`, saying what to install, if either is missing. `purpose` begins such messages. What
  /// the programs print is kept in `folder`.
  Gdal(std::string purpose, const base::ScratchFolder& folder, ProgressMonitor& monitor);

  /// Runs the program that is the first argument, and waits for it. If the monitor throws, it is killed.
  ///
  /// `formats` has an entry for each format that it may read or write: the name of its driver, or of several
  /// with commas between them. Throws `cannot_open` if GDAL has none of an entry's drivers.
  [[nodiscard]] GdalRun run(const std::vector<std::string>& arguments,
                            std::initializer_list<std::string_view> formats) const;

 private:
  [[nodiscard]] GdalRun run_skipping(const std::vector<std::string>& arguments,
                                     const std::string& skipped_drivers) const;

  std::string purpose_;
  const base::ScratchFolder& folder_;
  ProgressMonitor& monitor_;
  std::vector<std::string> drivers_;  ///< All that it has for vector data.
};

}  // namespace hectare::io
