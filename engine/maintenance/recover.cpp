// Recovery packs the rows that salvage finds into a new database, with new indexes, and reports on them.
#include <set>

#include "base/text/text.hpp"
#include "engine/bulk/table_packer.hpp"
#include "engine/maintenance/maintenance.hpp"
#include "engine/maintenance/salvaged_tables.hpp"

namespace hectare::engine {
namespace {

constexpr std::size_t max_lost_ranges_listed = 40;

class Recovery {
 public:
  Recovery(const btree_rtree::Salvage& source, Transaction& target, const std::function<void()>& poll)
      : source_(source), target_(target), poll_(poll), found_(find_tables(source, poll)) {}

  RecoveryReport run() {
    report_.notes = source_.notes();
    report_.complete = found_.knows_all_tables && found_.lost_names.empty() && !source_.lost_commits();
    if (!found_.knows_all_tables)
      report_.notes.emplace_back("The list of tables is damaged, so a table may be missing.");
    for (const std::string& name : found_.lost_names)
      report_.notes.push_back("The definition of table '" + name + "' is lost.");
    for (const SalvagedTable& table : found_.tables) {
      if (!table.has_guessed_columns) names_.insert(base::lowercase(table.entry.schema.name));
    }
    for (const SalvagedTable& table : found_.tables) recover(table);
    return std::move(report_);
  }

 private:
  std::string unused_name(std::string wanted) {
    wanted.resize(std::min(wanted.size(), max_name_bytes - 8));
    std::string name = wanted;
    for (int number = 2; !names_.insert(base::lowercase(name)).second; ++number)
      name = wanted + "_" + std::to_string(number);
    return name;
  }

  void read_rows(const SalvagedTable& table,
                 const std::function<void(const Record&, bool is_certain)>& visit) const {
    for (const auto* pages : {&table.certain_pages, &table.uncertain_pages}) {
      for (const PageNo page : *pages) {
        poll_();
        read_salvaged_rows(source_, page, [&](std::string_view row, bool is_certain) {
          if (is_well_formed(table.entry.schema, row))
            visit(Record(table.entry.schema, row), is_certain && pages == &table.certain_pages);
        });
      }
    }
  }

  // Returns the count of rows.
  std::uint64_t write_table(const TableSchema& schema, RowId next_id,
                            const std::function<void(TablePacker&)>& fill) {
    std::uint64_t rows = 0;
    target_.atomically([&] {
      TableState& table = target_.create_table(schema).state();
      TablePacker packer(*table.schema, table.pages().store().folder(), target_.state().sort_bytes);
      fill(packer);
      table.roots = packer.pack(table.begin_change(), next_id, [&](double) { poll_(); });
      rows = table.roots.row_count;
    });
    return rows;
  }

  // For rows that may repeat ids and keys: the table has the columns, but no index and no constraint.
  std::uint64_t write_unconstrained(const std::string& name, const SalvagedTable& table,
                                    const std::function<bool(bool is_certain)>& wanted) {
    TableSchema schema = {name, {}};
    for (const ColumnSchema& column : table.entry.schema.columns)
      schema.columns.push_back(
          {.name = column.name, .type = column.type, .declared_type = column.declared_type});
    return write_table(schema, 1, [&](TablePacker& packer) {
      std::vector<ValueView> values(schema.columns.size());
      std::string columns;
      read_rows(table, [&](const Record& row, bool is_certain) {
        if (!wanted(is_certain)) return;
        row.values(values);
        columns.clear();
        append_columns(columns, schema, values);
        packer.add(static_cast<RowId>(packer.size() + 1), columns, std::nullopt);
      });
    });
  }

  void recover(const SalvagedTable& table) {
    const TableSchema& schema = table.entry.schema;
    RecoveredTable result = {table.has_guessed_columns ? unused_name(schema.name) : schema.name};
    bool has_uncertain = !table.uncertain_pages.empty();
    bool all_uncertain = false;
    if (table.has_guessed_columns) {
      result.rows = write_unconstrained(result.name, table, [&](bool is_certain) {
        if (!is_certain) has_uncertain = true;
        return is_certain;
      });
      report_.notes.push_back("The names and types of the columns of '" + result.name +
                              "' are guesses, and it has no index.");
    } else {
      if (!table.is_certain)
        report_.notes.push_back(
            "The definition of '" + result.name +
            "' is from a copy that may be older, and the table may have been dropped since.");
      try {
        result.rows = write_table(schema, table.entry.roots.next_id, [&](TablePacker& packer) {
          read_rows(table, [&](const Record& row, bool is_certain) {
            has_uncertain |= !is_certain;
            if (is_certain) packer.add(row);
          });
        });
      } catch (const Error& error) {
        if (error.code() != ErrorCode::duplicate_key && error.code() != ErrorCode::wrong_srid_for_column)
          throw;
        report_.notes.push_back("The rows of '" + result.name + "' contradict one another: " + error.what());
        write_table(schema, table.entry.roots.next_id, [](TablePacker&) {});
        has_uncertain = all_uncertain = true;
      }
    }
    if (has_uncertain) {
      result.uncertain_table = unused_name(result.name + "_uncertain");
      result.uncertain_rows = write_unconstrained(
          result.uncertain_table, table, [&](bool is_certain) { return all_uncertain || !is_certain; });
    }
    if (table.is_certain)
      result.lost_rows = table.entry.roots.row_count - std::min(table.entry.roots.row_count, result.rows);
    if (result.lost_rows.value_or(0) > 0) list_lost_ids(table);
    report_.complete = report_.complete && result.lost_rows == 0U && !has_uncertain;
    if (!schema.view) report_.tables.push_back(std::move(result));
  }

  void list_lost_ids(const SalvagedTable& table) {
    if (!table.entry.schema.id_column) return;
    const TableState& saved = target_.table(table.entry.schema.name).state();
    std::vector<std::pair<RowId, RowId>> ranges;
    read_salvaged_ids(source_, table, [&](RowId id, PageNo) {
      if (ranges.size() > max_lost_ranges_listed || saved.address_of(id)) return;
      if (ranges.empty() || ranges.back().second != id - 1) ranges.emplace_back(id, id);
      ranges.back().second = id;
    });
    if (ranges.empty()) return;
    std::string list;
    for (const auto& [first, last] : std::span(ranges).first(std::min(ranges.size(), max_lost_ranges_listed)))
      list += (list.empty() ? "" : ", ") + std::to_string(first) +
              (last != first ? " to " + std::to_string(last) : "");
    report_.notes.push_back("'" + saved.schema->name + "' lacks " +
                            saved.schema->columns[*saved.schema->id_column].name + " " + list +
                            (ranges.size() > max_lost_ranges_listed ? " and more." : "."));
  }

  const btree_rtree::Salvage& source_;
  Transaction& target_;
  const std::function<void()>& poll_;
  SalvagedTables found_;
  std::set<std::string> names_;
  RecoveryReport report_;
};

}  // namespace

RecoveryReport recover(const std::filesystem::path& damaged, const std::filesystem::path& target,
                       const std::function<void()>& poll) {
  const std::function<void()> step = poll ? poll : [] {};
  RecoveryReport report;
  write_new_database(
      btree_rtree::locate_database(damaged, btree_rtree::IfMissing::fail), target, [&](Transaction& copy) {
        const btree_rtree::Salvage source(damaged, copy.state().pages().store().folder(), step);
        report = Recovery(source, copy, step).run();
      });
  return report;
}

}  // namespace hectare::engine
