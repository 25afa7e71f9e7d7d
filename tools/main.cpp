// The command line. CLI11 is slow to compile, so it stays in this one file.
#include <CLI/CLI.hpp>

#include "tools/shell/shell.hpp"

int main(int argc, char** argv) {
  CLI::App app("Hectare, an embedded spatial store.", "hectare");
  app.require_subcommand(1);
  hectare::tools::ShellOptions shell;
  std::string database;
  CLI::App* sql = app.add_subcommand("sql", "Run SQL");
  sql->add_option("DB", database)->required();
  sql->add_option("SQL", shell.sql);
  sql->add_option("--format", shell.format)->check(CLI::IsMember({"table", "tsv", "csv", "json", "geojson"}));
  sql->add_flag("--no-header", shell.no_header);
  sql->add_flag("--force", shell.force);
  try {
    app.parse(argc, argv);
    shell.database = database;
    return hectare::tools::run_shell(shell);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  } catch (const std::exception& error) {
    std::cerr << "hectare: " << error.what() << '\n';
    return 1;
  }
}
