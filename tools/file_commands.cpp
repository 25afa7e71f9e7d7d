#include "tools/file_commands.hpp"

#include <string>
#include <string_view>
#include <system_error>

#include "base/os/file.hpp"
#include "base/text/text.hpp"
#include "tools/maintenance.hpp"
#include "tools/progress_bar.hpp"
#include "tools/signals.hpp"

namespace hectare::tools {
namespace {

bool is_database(const std::filesystem::path& path) {
  constexpr std::string_view lmdb_magic = "\xDE\xC0\xEF\xBE";
  constexpr std::size_t magic_offset = 16;
  std::error_code ignored;
  if (path == "-" || !std::filesystem::is_regular_file(path, ignored)) return false;
  std::string magic(lmdb_magic.size(), '\0');
  return base::File(path, base::Open::read).read(magic_offset, magic) == magic.size() && magic == lmdb_magic;
}

/// Catches `hectare load FILE DB`, before the data file is taken for a database.
void check_argument_order(const std::filesystem::path& database_path,
                          const std::filesystem::path& file_path) {
  const std::string file = base::printable(file_path.native());
  const std::string database = base::printable(database_path.native());
  const std::string advice = "; the database comes first: hectare load " + file + " " + database;
  if (is_database(file_path)) {
    const std::string cure =
        is_database(database_path) ? "; to copy a table, load what hectare export writes" : advice;
    throw Error(ErrorCode::misuse, file + " is a Hectare database" + cure);
  }
  std::error_code error;
  const bool file_is_missing = file_path != "-" && !std::filesystem::exists(file_path, error) && !error;
  if (file_is_missing && std::filesystem::is_regular_file(database_path, error) &&
      !std::filesystem::is_empty(database_path, error) && !is_database(database_path)) {
    throw Error(ErrorCode::misuse,
                file + " does not exist and " + database + " is not a Hectare database" + advice);
  }
}

void report_summary(ProgressBar& bar, const Summary& summary) {
  bar.clear();
  report(summary.text);
  for (const std::string& note : summary.notes) report("  " + note);
}

}  // namespace

void run_load(const std::filesystem::path& database, const std::filesystem::path& file, LoadOptions options) {
  check_argument_order(database, file);
  ProgressBar bar;
  options.on_progress = bar.handler();
  options.on_bad_row = [&](std::string_view row) {
    bar.clear();
    report(std::string(row) + " (skipped)");
  };
  report_summary(bar, load_file(database, file, options));
}

void run_export(const std::filesystem::path& database, const std::filesystem::path& file,
                ExportOptions options) {
  options.check_format(file);
  const Database opened = open_for_reading(database);
  const InterruptOnSignal interrupt(opened);
  ProgressBar bar;
  options.on_progress = bar.handler();
  report_summary(bar, export_file(opened, file, options));
}

void run_plot(const std::filesystem::path& database, const std::filesystem::path& file, PlotOptions options) {
  const Database opened = open_for_reading(database);
  const InterruptOnSignal interrupt(opened);
  ProgressBar bar;
  options.on_progress = bar.handler();
  report_summary(bar, plot_file(opened, file, options));
}

}  // namespace hectare::tools
