// The command line. CLI11 is slow to compile, so it stays in this one file.
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <charconv>
#include <filesystem>
#include <functional>
#include <string>
#include <utility>

#include "base/os/descriptor.hpp"
#include "base/os/signal_handlers.hpp"
#include "base/text/ascii.hpp"
#include "base/text/text.hpp"
#include "tools/file_commands.hpp"
#include "tools/maintenance.hpp"
#include "tools/progress_bar.hpp"
#include "tools/serve/serve.hpp"
#include "tools/shell/shell.hpp"
#include "tools/signals.hpp"

namespace hectare::tools {
namespace {

constexpr int failure = 1;
constexpr int wrong_usage = 2;

/// Declares one command's arguments. All arrive as text, which keeps CLI11's templates to one instance.
class Command {
 public:
  using Setter = std::function<void(const std::string&)>;

  Command(CLI::App& program, const std::string& name, const std::string& purpose, const std::string& examples)
      : app_(program.add_subcommand(name, purpose)) {
    app_->footer("Examples:\n" + examples);
  }

  CLI::Option* option(const std::string& name, const std::string& value, const std::string& help,
                      Setter set) {
    const auto take = [set = std::move(set)](const CLI::results_t& words) {
      try {
        set(words[0]);
      } catch (const Error& error) {
        throw CLI::ValidationError(error.what());
      }
      return true;
    };
    return app_->add_option(name, take, help)->type_name(value);
  }
  CLI::Option* text(const std::string& name, const std::string& value, const std::string& help,
                    std::string& out) {
    return option(name, value, help, [&out](const std::string& word) { out = word; });
  }
  void path(const std::string& name, const std::string& help, std::filesystem::path& out) {
    option(name, "", help, [name, &out](const std::string& word) {
      if (word.empty()) throw CLI::ValidationError(name, "'' is not the name of a file");
      out = word;
    })->required();
  }
  /// An option whose value is one of `choices`, such as "csv|json", in any letter case.
  void choice(const std::string& name, const std::string& choices, const std::string& help, Setter set) {
    option(name, choices, help, [name, choices, set = std::move(set)](const std::string& word) {
      const std::string chosen = base::lowercase(word);
      if (chosen.find('|') != std::string::npos ||
          ("|" + choices + "|").find("|" + chosen + "|") == std::string::npos) {
        throw CLI::ValidationError(name, base::in_quotes(word) + " is not one of " + choices);
      }
      set(chosen);
    });
  }
  void choice(const std::string& name, const std::string& choices, const std::string& help,
              std::string& out) {
    choice(name, choices, help, [&out](const std::string& word) { out = word; });
  }
  CLI::Option* flag(const std::string& name, const std::string& help, bool& out) {
    return app_->add_flag_callback(name, [&out] { out = true; }, help);
  }
  /// An option that `options.set` parses. `names` is such as "--x,--lon", and `set` is given the first,
  /// without its dashes. With an empty `value` it is a flag.
  template <class Options>
  CLI::Option* setting(const std::string& names, const std::string& value, const std::string& help,
                       Options& options) {
    const std::string key = names.substr(2, names.find(',') - 2);
    if (value.empty())
      return app_->add_flag_callback(names, [key, &options] { options.set(key, "true"); }, help);
    return option(names, value, help, [key, &options](const std::string& word) { options.set(key, word); });
  }
  [[nodiscard]] bool chosen() const { return app_->parsed(); }

 private:
  CLI::App* app_;
};

/// The positional arguments, which the commands share.
struct Paths {
  std::filesystem::path database;
  std::filesystem::path file;
};

Command declare_load(CLI::App& program, Paths& paths, LoadOptions& options) {
  Command load(program, "load", "Load CSV, GeoJSON, Shapefile, GeoPackage and more into a table",
               "  hectare load world.hectare cities.csv\n"
               "  hectare load world.hectare roads.zip --to-srid 4326 --replace\n"
               "  hectare load world.hectare walk.gpx --layer tracks   (other formats need GDAL's ogr2ogr)");
  load.path("DB", "The database, created if need be", paths.database);
  load.path("FILE", "The file, perhaps gzipped or zipped; - is standard input", paths.file);
  load.setting("--table", "NAME", "The table (default: named after the layer or the file)", options);
  load.setting("--srid", "N", "Label the coordinates with this EPSG code; 0 is the plain plane", options);
  load.setting("--to-srid", "N", "Reproject the coordinates to this EPSG code", options);
  load.setting("--append", "", "Add the rows to the table if it exists", options);
  load.setting("--replace", "", "Replace the table if it exists", options);
  load.setting("--skip-bad", "", "Load the good rows and report each bad one", options);
  load.setting("--memory", "SIZE", "Sort in this much memory, and beyond it on disk (default: 512M)",
               options);
  load.setting("--id", "COLUMN", "The attribute whose unique integers become fid", options);
  load.setting("--swap-axes", "", "The file has y where x belongs", options);
  load.setting("--edges", "geodesic|straight", "With straight, add vertices so that edges run as on the map",
               options);
  load.setting("--dates", "dmy|mdy|text", "The order in dates such as 02/03/2021; text leaves all untyped",
               options);
  load.setting("--layer", "NAME", "The layer of a GeoPackage, a zip archive or a folder", options);
  load.setting("--encoding", "NAME", "The encoding of the text, such as CP1251 or GBK", options);
  load.setting("--x,--lon", "COLUMN", "CSV: the column of x or longitude", options);
  load.setting("--y,--lat", "COLUMN", "CSV: the column of y or latitude", options);
  load.setting("--geometry", "COLUMN", "CSV: the column of WKT, hexadecimal WKB or GeoJSON", options);
  load.setting("--delimiter", "CHAR", "CSV: what separates fields; 'tab' for a tab", options);
  load.setting("--decimal", "CHAR", "CSV: the decimal mark, '.' or ','; also allows thousands separators",
               options);
  return load;
}

Command declare_sql(CLI::App& program, ShellOptions& options) {
  Command sql(program, "sql", "Run SQL from the command line, a pipe or a prompt",
              "  hectare sql world.hectare \"SELECT name FROM cities\n"
              "    ORDER BY ST_Distance(g, ST_Point(10.75, 59.91, 4326)) LIMIT 5\"\n"
              "  hectare sql world.hectare --format csv < report.sql");
  sql.path("DB", "The database, created if need be", options.database);
  sql.option("SQL", "", "The statements (default: read from standard input)",
             [&options](const std::string& word) { options.sql = word; });
  sql.choice("--format", "table|tsv|csv|json|geojson",
             "How rows are printed (default: table on a terminal, else tsv)", options.format);
  sql.choice("--axis-order", "srid-defined|long-lat|lat-long",
             "Which comes first in WKT, ST_X and results (default: as the system defines; latitude in 4326)",
             [&options](const std::string& order) {
               if (order == "long-lat") options.axis_order = AxisOrder::long_lat;
               if (order == "lat-long") options.axis_order = AxisOrder::lat_long;
             });
  sql.option(
      "--threads", "N", "The most threads that a query may use (default: one for each core)",
      [&options](const std::string& word) {
        const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), options.threads);
        if (error != std::errc() || end != word.data() + word.size() || options.threads == 0) {
          throw CLI::ValidationError("--threads", base::in_quotes(word) + " is not a whole number above 0");
        }
      });
  sql.flag("--no-header", "Leave out the names of the columns", options.no_header);
  sql.flag("--force", "Go on after a statement fails", options.force);
  return sql;
}

/// The arguments that say which rows to export or plot.
template <class Options>
void declare_rows(Command& command, Paths& paths, Options& options) {
  command.path("DB", "The database", paths.database);
  CLI::Option* table = command.text("--table", "NAME", "The table (default: the only one)", options.table);
  command.text("--query", "SQL", "The rows of a SELECT instead", options.query)->excludes(table);
}

Command declare_export(CLI::App& program, Paths& paths, ExportOptions& options) {
  Command command(
      program, "export", "Write a table or a query as CSV, GeoJSON, GeoPackage and more",
      "  hectare export world.hectare --table cities cities.gpkg\n"
      "  hectare export world.hectare --table roads --append cities.gpkg\n"
      "  hectare export world.hectare --query \"SELECT name, g FROM cities LIMIT 9\" nine.geojson");
  declare_rows(command, paths, options);
  command.path("OUT", "The file to write or replace; - is standard output", paths.file);
  command.text("--format", "NAME",
               "csv, geojson, geojsonl, gpkg, shp, fgb, kml, xlsx... (default: by the extension)",
               options.format);
  command.flag("--raw", "Write values as stored: no cut at the antimeridian, no apostrophe before formulas",
               options.raw);
  command.setting("--append", "", "Add the layer to a GeoPackage, or replace the layer of its name there",
                  options);
  command.setting("--replace", "", "Replace the file even if it has several layers", options);
  return command;
}

Command declare_plot(CLI::App& program, Paths& paths, PlotOptions& options) {
  Command plot(program, "plot", "Draw a table or a query as SVG",
               "  hectare plot world.hectare --table cities --index cities.svg");
  declare_rows(plot, paths, options);
  plot.path("OUT", "The SVG file to write or replace; - is standard output", paths.file);
  plot.flag("--index", "Also draw the boxes of the R-tree, a colour for each level", options.index);
  return plot;
}

Command declare_serve(CLI::App& program, ServeOptions& options) {
  Command serve(program, "serve",
                "Show the tables on a map, and serve them as OGC API Features and vector tiles",
                "  hectare serve world.hectare\n"
                "  hectare serve world.hectare --port 9000 --allow-origin http://localhost:5173");
  serve.path("DB", "The database, which is only read", options.database);
  serve.setting("--port", "N", "The port; 0 is any free one (default: the first free one from 8080)",
                options);
  serve.setting("--host", "ADDRESS", "The address to listen on (default: 127.0.0.1). There is no login",
                options);
  CLI::Option* sql =
      serve.setting("--sql", "", "Offer the SQL box even on an address that is not loopback", options);
  serve.setting("--no-sql", "", "Do not offer the SQL box", options)->excludes(sql);
  serve.setting("--allow-origin", "ORIGIN,...", "Let the pages of these sites read it; * is any site",
                options);
  serve.setting("--basemap", "URL", "The tiles of the page's optional base map (default: OpenStreetMap)",
                options);
  serve.setting("--timeout", "SECONDS", "The longest that a request may take (default: 30)", options);
  serve.setting("--memory", "SIZE", "The most memory that all requests together may use (default: 2G)",
                options);
  return serve;
}

/// CLI11 2.5 and later wrap a footer as prose, which would break the examples' lines. From 2.6 that can be
/// turned off.
template <class Formatter>
void keep_footers_as_written(Formatter& formatter) {
  if constexpr (requires { formatter.enable_footer_formatting(false); })
    formatter.enable_footer_formatting(false);
}

int run(int argc, char** argv) {
  CLI::App program("Hectare, an embedded spatial store.", "hectare");
  keep_footers_as_written(*program.get_formatter());
  program.footer(
      "Examples:\n"
      "  hectare load world.hectare cities.csv\n"
      "  hectare sql world.hectare \"SELECT COUNT(*) FROM cities\"\n"
      "  hectare load --help\n\n"
      "The exit status is 0 for success, 1 for failure and 2 for wrong usage.");
  program.set_version_flag("--version", version_text, "Print the version and the SIMD instructions in use");
  program.require_subcommand(0, 1);
  LoadOptions load_options;
  ShellOptions shell_options;
  ExportOptions export_options;
  PlotOptions plot_options;
  ServeOptions serve_options;
  Paths paths;
  const Command load = declare_load(program, paths, load_options);
  const Command sql = declare_sql(program, shell_options);
  const Command exporting = declare_export(program, paths, export_options);
  const Command plot = declare_plot(program, paths, plot_options);
  const Command serve = declare_serve(program, serve_options);
  Command info(program, "info", "Show the tables with their rows, extents, indexes and sizes",
               "  hectare info world.hectare");
  Command check(program, "check", "Verify every page, tree and index", "  hectare check world.hectare");
  Command backup(program, "backup", "Make a consistent, compact copy, even while others write",
                 "  hectare backup world.hectare copy.hectare");
  Command recovering(program, "recover", "Save every row that can still be read of a damaged database",
                     "  hectare recover damaged.hectare saved.hectare");
  for (Command* command : {&info, &check, &backup, &recovering})
    command->path("DB", "The database", paths.database);
  backup.path("OUT", "The copy, which must not exist yet", paths.file);
  recovering.path("OUT", "The new database, which must not exist yet", paths.file);
  try {
    program.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return program.exit(error) == 0 ? 0 : wrong_usage;
  }
  if (program.get_subcommands().empty()) {
    report(program.help());
    return wrong_usage;
  }

  base::ignore_file_size_signal();  // A limit on file size is then an error like a full disk.
  if (sql.chosen()) return run_shell(shell_options);
  if (check.chosen()) return run_check(paths.database) ? 0 : failure;
  catch_signals();  // The shell handles Ctrl-C itself, and a check has nothing to clean up.
  if (load.chosen()) run_load(paths.database, paths.file, load_options);
  if (exporting.chosen()) run_export(paths.database, paths.file, export_options);
  if (plot.chosen()) run_plot(paths.database, paths.file, plot_options);
  if (serve.chosen()) run_serve(serve_options);
  if (info.chosen()) run_info(paths.database);
  if (backup.chosen()) run_backup(paths.database, paths.file);
  if (recovering.chosen()) run_recover(paths.database, paths.file);
  return 0;
}

}  // namespace
}  // namespace hectare::tools

int main(int argc, char** argv) {
  namespace tools = hectare::tools;
  hectare::base::reserve_standard_descriptors();
  try {
    return tools::run(argc, argv);
  } catch (const hectare::Error& error) {
    const bool interrupted = error.code() == hectare::ErrorCode::interrupted;
    tools::report(std::string("hectare: ") +
                  (interrupted ? "interrupted; nothing was changed" : error.what()));
    if (error.code() == hectare::ErrorCode::misuse) return tools::wrong_usage;
  } catch (const std::bad_alloc&) {
    tools::report("hectare: out of memory");
  } catch (const std::exception& error) {
    tools::report(std::string("hectare: ") + error.what());
  }
  return tools::failure;
}
