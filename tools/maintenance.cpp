#include "tools/maintenance.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include <hectare/operations.hpp>
#include <hectare/recovery.hpp>

#include "base/files/output.hpp"
#include "base/os/file.hpp"
#include "base/text/text.hpp"
#include "tools/progress_bar.hpp"
#include "tools/signals.hpp"

namespace hectare::tools {
namespace {

std::string percent_full(double share) { return base::format_fixed(share * 100, 0) + "% full"; }

/// An indented line of `hectare info`, with the label in a column of its own.
std::string labelled_line(std::string label, const std::string& text) {
  label.resize(10, ' ');
  return "  " + label + text + "\n";
}

std::string size_of_file(const std::filesystem::path& path) {
  return base::format_bytes(base::File(path, base::Open::read).size());
}

std::string srid_label(Srid srid) {
  const std::string name(srid_name(srid));
  return "SRID " + std::to_string(srid) + (name.empty() ? "" : " (" + name + ")");
}

std::string extent_label(const std::optional<Box>& box) {
  if (!box) return "none";
  return "x " + base::format_real(box->min_x) + " to " + base::format_real(box->max_x) + ", y " +
         base::format_real(box->min_y) + " to " + base::format_real(box->max_y);
}

/// The SRID and the extent of a column. It scans the table, since the R-tree's boxes are rounded.
std::string describe_geometries(const Table& table, const Column& schema, std::size_t column) {
  std::optional<Box> box;
  std::optional<Srid> srid = schema.srid;
  bool mixed = false;
  for (const Row& row : table.scan()) {
    check_signals();
    const ValueView value = row[column];
    if (value.is_null()) continue;
    for (const auto [x, y] : coordinates(value.geometry())) {
      const Box old = box.value_or(Box{x, y, x, y});
      box =
          Box{std::min(old.min_x, x), std::min(old.min_y, y), std::max(old.max_x, x), std::max(old.max_y, y)};
    }
    if (srid && srid != value.geometry().srid()) mixed = true;
    srid = value.geometry().srid();
  }
  std::string system = srid ? srid_label(*srid) : "any SRID";
  if (mixed) system = "several SRIDs";
  return labelled_line("geometry", base::printable(schema.name) + ", " + system) +
         labelled_line("extent", extent_label(box));
}

std::string type_label(Type type) {
  switch (type) {
    case Type::integer:
      return "integer";
    case Type::real:
      return "real";
    case Type::text:
      return "text";
    case Type::blob:
      return "blob";
    case Type::geometry:
      return "geometry";
    case Type::null:
      break;
  }
  return "NULL";
}

std::string describe_table(const std::string& name, const Table& table) {
  std::string columns;
  std::string geometries;
  std::size_t position = 0;
  for (const Column& column : table.columns()) {
    columns += (position != 0 ? ", " : "") + base::printable(column.name) + " " + type_label(column.type);
    if (column.type == Type::geometry) geometries += describe_geometries(table, column, position);
    ++position;
  }
  const TableStatistics stats = table.statistics();
  std::string text =
      "\n" + base::printable(name) + ": " + base::plural(table.size(), "row") + "\n" +
      labelled_line("columns", columns) + geometries +
      labelled_line("rows", base::format_bytes(stats.row_bytes) + ", " + percent_full(stats.row_fill)) +
      labelled_line("id map", base::format_bytes(stats.id_map_bytes));
  for (const IndexStatistics& index : stats.indexes) {
    text += labelled_line("index", base::printable(index.name) + (index.spatial ? ", R-tree" : ", B-tree") +
                                       " of height " + std::to_string(index.height) + ", " +
                                       base::format_bytes(index.bytes) + ", " + percent_full(index.fill));
  }
  return text;
}

}  // namespace

Database open_for_reading(const std::filesystem::path& database) {
  return Database::open(database, {.mode = OpenMode::read_only});
}

void run_info(const std::filesystem::path& database) {
  const Database opened = open_for_reading(database);
  const ReadTransaction snapshot = opened.read();
  const std::vector<std::string> tables = snapshot.table_names();
  const FileStatistics stats = opened.statistics();
  base::Output out = base::Output::to_descriptor(base::standard_output, "standard output");
  out.write(database.native() + ": " + base::plural(tables.size(), "table") + ", format " +
            std::to_string(stats.format_version) + "\n" +
            labelled_line("file", base::format_bytes(stats.file_bytes) + ", of which " +
                                      base::format_bytes(stats.free_bytes) + " free") +
            labelled_line("log", base::format_bytes(stats.log_bytes)));
  if (!stats.checkpoint_error.empty())
    out.write(labelled_line("warning", "checkpoint needed: " + base::printable(stats.checkpoint_error)));
  for (const std::string& name : tables) {
    out.flush();  // Describing a large table takes a while.
    out.write(describe_table(name, snapshot.table(name)));
  }
  out.flush();
}

bool run_check(const std::filesystem::path& database) {
  const std::vector<std::string> faults = open_for_reading(database).check();
  base::Output out = base::Output::to_descriptor(base::standard_output, "standard output");
  for (const std::string& fault : faults) out.write(base::printable(fault) + "\n");
  if (faults.empty()) out.write("ok\n");
  out.flush();
  if (!faults.empty())
    report("hectare: " + database.native() + " is damaged: " + base::plural(faults.size(), "fault"));
  return faults.empty();
}

void run_backup(const std::filesystem::path& database, const std::filesystem::path& target) {
  const Database opened = open_for_reading(database);
  const InterruptOnSignal interrupt(opened);
  opened.backup(target);
  report("Copied " + database.native() + " to " + target.native() + ", " + size_of_file(target));
}

void run_recover(const std::filesystem::path& database, const std::filesystem::path& target) {
  const RecoveryReport recovered = recover(database, target, check_signals);
  base::Output out = base::Output::to_descriptor(base::standard_output, "standard output");
  for (const std::string& text : recovered.lines()) out.write(base::printable(text) + "\n");
  out.flush();
  report("Wrote " + target.native() + ", " + size_of_file(target));
}

std::string version_text() {
  return "hectare " + std::string(version()) + " (SIMD: " + std::string(simd_target()) + ")";
}

}  // namespace hectare::tools
