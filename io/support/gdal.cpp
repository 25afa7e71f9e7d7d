#include "io/support/gdal.hpp"

#include <algorithm>
#include <chrono>
#include <thread>
#include <utility>

#include "base/os/child_process.hpp"
#include "base/os/paths.hpp"
#include "io/support/lines.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

/// Settings for the child. The first two are one setting, under its names before and since GDAL 3.10.
constexpr const char* gdal_environment[] = {"GML_DOWNLOAD_WFS_SCHEMA=NO", "GML_DOWNLOAD_SCHEMA=NO",
                                            "GML_SKIP_RESOLVE_ELEMS=ALL", "GDAL_PAM_ENABLED=NO",
                                            "PROJ_NETWORK=OFF",           "CPL_DEBUG=OFF",
                                            "OGR_SQLITE_SYNCHRONOUS=OFF"};

/// Runs a program to its end, and returns whether it succeeded. If the monitor throws, it is killed.
bool run_gdal_program(const std::vector<std::string>& arguments, const std::string& skipped_drivers,
                      const base::File& output, const base::File& errors, ProgressMonitor& monitor) {
  std::vector<std::string> variables(std::begin(gdal_environment), std::end(gdal_environment));
  variables.push_back("GDAL_SKIP=" + skipped_drivers);  // It takes effect only from the environment.
  base::ChildProcess child(arguments, std::move(variables), output, errors);
  while (child.state() == base::ChildProcess::State::running) {
    monitor.check();
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  monitor.check();
  return child.state() == base::ChildProcess::State::succeeded;
}

/// `list` has commas between its names.
bool lists_driver(std::string_view list, const std::string& driver) {
  return ("," + std::string(list) + ",").find("," + driver + ",") != std::string::npos;
}

}  // namespace

std::string gdal_path(const std::filesystem::path& path) {
  const std::string absolute = base::absolute_path(path);
  return absolute.starts_with("/vsi") ? "/." + absolute : absolute;
}

std::string GdalRun::cause() const {
  std::string text;
  for (const std::string& message : messages) text += (text.empty() ? "" : "; ") + message;
  return text.empty() ? "it gave no reason" : text;
}

void GdalRun::each_line(const std::function<void(std::string_view)>& visit) const {
  for_each_line(output, '\n', visit);
}

std::vector<GdalLayer> layers_described_by(const GdalRun& run) {
  std::vector<GdalLayer> layers;
  run.each_line([&](std::string_view line) {
    constexpr std::string_view name = "Layer name: ";
    constexpr std::string_view key = "FID Column = ";
    if (line.starts_with(name)) layers.push_back({std::string(line.substr(name.size())), {}});
    if (line.starts_with(key) && !layers.empty()) layers.back().key = line.substr(key.size());
    if (line == "Feature Count: 0" && !layers.empty()) layers.back().empty = true;
  });
  return layers;
}

Gdal::Gdal(std::string purpose, const base::ScratchFolder& folder, ProgressMonitor& monitor)
    : purpose_(std::move(purpose)), folder_(folder), monitor_(monitor) {
  for (const char* program : {"ogr2ogr", "ogrinfo"}) {
    if (!base::find_program(program).empty()) continue;
    throw Error(ErrorCode::cannot_open, purpose_ + " needs GDAL's " + program +
                                            ", which is not on the PATH. Install it: `sudo apt install "
                                            "gdal-bin` on Debian or Ubuntu, or `conda install gdal`");
  }
  const GdalRun listing = run_skipping({"ogr2ogr", "--formats"}, "");
  if (!listing.succeeded) {
    throw Error(ErrorCode::cannot_open,
                purpose_ + " needs GDAL, but `ogr2ogr --formats` fails: " + listing.cause());
  }
  // After a heading, each line is such as "  ESRI Shapefile -vector- (rw+v): ESRI Shapefile".
  listing.each_line([&](std::string_view line) {
    if (line.starts_with("  ")) drivers_.emplace_back(trimmed(line.substr(0, line.find(" -"))));
  });
}

GdalRun Gdal::run(const std::vector<std::string>& arguments,
                  std::initializer_list<std::string_view> formats) const {
  std::vector<std::string> others = drivers_;
  for (const std::string_view format : formats) {
    const auto is_wanted = [&](const std::string& driver) { return lists_driver(format, driver); };
    if (std::ranges::none_of(drivers_, is_wanted)) {
      throw Error(ErrorCode::cannot_open,
                  purpose_ + " needs GDAL's driver " + std::string(format.substr(0, format.find(','))) +
                      ", which `ogr2ogr --formats` does not list. Install a GDAL that has it");
    }
    std::erase_if(others, is_wanted);
  }
  std::string skipped;
  for (const std::string& driver : others) skipped += driver + ",";
  return run_skipping(arguments, skipped);
}

GdalRun Gdal::run_skipping(const std::vector<std::string>& arguments,
                           const std::string& skipped_drivers) const {
  constexpr std::size_t max_messages = 12;
  GdalRun run = {.output = base::File::temporary(folder_.path())};
  const base::File errors = base::File::temporary(folder_.path());
  run.succeeded = run_gdal_program(arguments, skipped_drivers, run.output, errors, monitor_);
  for_each_line(errors, '\n', [&](std::string_view line) {
    const bool error = line.starts_with("ERROR");
    run.reported_errors |= error;
    const std::size_t colon = line.find(": ");
    if ((!error && !line.starts_with("Warning")) || colon == std::string_view::npos) return;
    const std::string message = printable(line.substr(colon + 2, 400));
    if (run.messages.size() < max_messages && std::ranges::count(run.messages, message) == 0)
      run.messages.push_back(message);
  });
  return run;
}

}  // namespace hectare::io
