// `hectare sql`: runs SQL from the command line, a pipe or a terminal.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include <hectare/options.hpp>

namespace hectare::tools {

struct ShellOptions {
  std::filesystem::path database;
  /// The statements to run; without them, standard input is read.
  std::optional<std::string> sql;
  /// "table", "tsv", "csv", "json" or "geojson". Empty chooses table on a terminal, else tsv.
  std::string format;
  AxisOrder axis_order = AxisOrder::srid_defined;
  unsigned threads = 0;  ///< As Options::threads.
  bool no_header = false;
  /// Goes on after a statement fails.
  bool force = false;
};

/// Returns the exit status. It prints the errors of statements itself, and handles Ctrl-C while it runs.
/// Throws Error if the database cannot be opened.
int run_shell(const ShellOptions& options);

}  // namespace hectare::tools
