// The table's shape is guessed from the first chunk, and rows are built on that guess while every chunk is
// surveyed. If a later row proves it wrong, the survey runs to the end and the file is read once more.
#include "tools/load/load.hpp"

#include <algorithm>
#include <chrono>
#include <cstdio>

#include "geom/srs.hpp"
#include "geom/text.hpp"
#include "tools/load/pipeline.hpp"
#include "tools/load/target.hpp"
#include "tools/support/interrupt.hpp"
#include "tools/support/progress.hpp"
#include "tools/support/words.hpp"

namespace hectare::tools {
namespace {

/// "My roads.csv.gz" gives My_roads, which SQL takes without quotes.
std::string default_table_name(const LoadOptions& options) {
  std::string name = options.input.layer;
  if (name.empty()) {
    if (options.file == "-") throw UsageError("standard input has no name; give the table one with --table");
    std::filesystem::path path = std::filesystem::absolute(options.file).lexically_normal();
    if (!path.has_filename()) path = path.parent_path();
    const std::string extension = lower_case(path.extension().native());
    name = (extension == ".gz" || extension == ".zip" ? path.stem() : path).stem();
  }
  const auto needs_quotes = [](char c) {
    return (c & 0x80) == 0 && !geom::is_letter(c) && !geom::is_digit(c);
  };
  std::ranges::replace_if(name, needs_quotes, '_');
  return name;
}

void check_srids(const LoadOptions& options) {
  for (const std::optional<Srid> srid : {options.srid, options.to_srid}) {
    if (srid && geom::find_srs(*srid) == nullptr) {
      throw UsageError(srid_label(*srid) + " is neither 0 nor a geographic or projected EPSG system");
    }
  }
  if (options.to_srid == 0U) throw UsageError("nothing can be reprojected to SRID 0; --srid 0 relabels");
}

Destination destination_of(const engine::Table& table) {
  const engine::TableSchema& schema = table.schema();
  if (const auto index = schema.spatial_index()) {
    return {schema, schema.indexes[*index].parts[0].column, table.index_srid(*index)};
  }
  const auto column = std::ranges::find(schema.columns, Type::geometry, &engine::ColumnSchema::type);
  if (column == schema.columns.end())
    refuse_input("the table " + cited(schema.name) + " has no geometry column");
  return {schema, static_cast<std::size_t>(column - schema.columns.begin()), column->srid};
}

class Load {
 public:
  Load(const LoadOptions& options, Source& source)
      : options_(options),
        source_(source),
        survey_(survey_start(source, options)),
        target_(options.database) {
    const engine::Table* const existing = transaction().find_table(options.table);
    if (existing != nullptr && !options.append && !options.replace) {
      throw Error(ErrorCode::table_exists,
                  "the table " + cited(options.table) +
                      " exists; give --append or --replace, or another name with --table");
    }
    if (existing != nullptr && options.append) destination_ = destination_of(*existing);
    built_name_ = options.table;
    for (int i = 0; !destination_ && transaction().find_table(built_name_) != nullptr; ++i) {
      built_name_ = "#load" + std::to_string(i);
    }
    transaction().on_progress(check_interrupt);
  }

  void run() {
    do {
      plan_ = current_plan();
    } while (!build());
    if (built_name_ != options_.table) take_place_of_old_table();
    check_interrupt();
    target_.commit();
  }

  void summarise(double seconds) const {
    if (skipped_) {
      std::string block(std::size_t{64} << 10, '\0');
      for (std::size_t at = 0; const std::size_t got = skipped_->read_at(at, block.data(), block.size());
           at += got) {
        std::fwrite(block.data(), 1, got, stderr);
      }
    }
    report((destination_ ? "Appended " : "Loaded ") + counted(tally_.counts[Tally::rows], "row") +
           (destination_ ? " to " : " into ") + cited(options_.table) + " in " + fixed(seconds, 2) + " s, " +
           srid_label(plan_.table_srid));
    for (const auto& remarks : {source_.remarks, current_plan().remarks, tally_.remarks()}) {
      for (const std::string& remark : remarks) report("  " + remark);
    }
  }

 private:
  [[nodiscard]] engine::Transaction& transaction() const { return target_.transaction(); }
  [[nodiscard]] Plan current_plan() const { return make_plan(source_, survey_, options_, destination_); }

  /// False if the plan proved wrong, and nothing was built.
  bool build() {
    engine::TableSchema schema = plan_.schema;
    schema.name = built_name_;
    engine::Table& table =
        destination_ ? transaction().table(built_name_) : transaction().create_table(schema);
    std::optional<engine::BulkBuilder> builder(std::in_place, transaction(), table,
                                               options_.memory_bytes - Pipeline::memory_bytes(options_));
    const std::optional<std::string> fault = read_rows(builder);
    if (builder && (!fault || fault_may_be_the_system_)) {
      source_.settle_system();
      if (!current_plan().encodes_as(plan_)) builder.reset();
    }
    if (!builder) {
      if (!destination_) transaction().drop_table(built_name_);
      return false;
    }
    if (fault)
      refuse_input(source_.name + ": " + *fault + "\nNothing was loaded; --skip-bad loads the good rows.");
    const std::uint64_t rows = tally_.counts[Tally::rows];
    if (rows == 0 && tally_.counts[Tally::bad] != 0) {
      refuse_input(source_.name + ": every row is bad, the first at " + first_skipped_);
    }
    Progress progress("Writing");
    builder->finish([&](double share) {
      progress.update(static_cast<std::uint64_t>(share * static_cast<double>(rows)), share);
    });
    return true;
  }

  /// Returns the bad row that stopped it, if one did. It drops the builder if the plan proves wrong.
  std::optional<std::string> read_rows(std::optional<engine::BulkBuilder>& builder) {
    Progress progress("Reading");
    tally_ = {};
    skipped_.reset();
    survey_.rewind();
    Pipeline pipeline(source_, survey_, plan_, options_);
    while (const Harvest* const harvest = pipeline.next()) {
      if (survey_.add(harvest->findings) && builder && !current_plan().encodes_as(plan_)) builder.reset();
      tally_.add(harvest->tally);
      // Once the plan is wrong its rows are refused, so bad ones count as read too.
      progress.update(tally_.counts[Tally::rows] + tally_.counts[Tally::bad], pipeline.progress());
      if (!builder) continue;
      if (!harvest->bad_rows.empty() && !options_.skip_bad) {
        fault_may_be_the_system_ = harvest->out_of_range;
        return harvest->bad_rows.front();
      }
      note_skipped(harvest->bad_rows);
      builder->add(*harvest->batch);
    }
    return {};
  }

  /// There may be millions, and a later pass may find others, so they wait in a file.
  void note_skipped(const std::vector<std::string>& bad_rows) {
    if (bad_rows.empty()) return;
    if (!skipped_) {
      skipped_ = File::temporary(options_.input.scratch, "the list of bad rows");
      first_skipped_ = bad_rows.front();
    }
    std::string lines;
    for (const std::string& row : bad_rows) lines += source_.name + ": " + row + " (skipped)\n";
    skipped_->write(lines);
  }

  void take_place_of_old_table() {
    transaction().drop_table(options_.table);
    std::vector<std::optional<std::size_t>> sources;
    for (std::size_t i = 0; i < plan_.schema.columns.size(); ++i) sources.emplace_back(i);
    transaction().alter_table(built_name_, plan_.schema, sources);
  }

  const LoadOptions& options_;
  Source& source_;
  Survey survey_;
  Target target_;
  std::optional<Destination> destination_;
  std::string built_name_;
  Plan plan_;
  Tally tally_;
  bool fault_may_be_the_system_ = false;
  std::optional<File> skipped_;
  std::string first_skipped_;
};

}  // namespace

void run_load(LoadOptions options) {
  const auto start = std::chrono::steady_clock::now();
  check_srids(options);
  if (options.table.empty()) options.table = default_table_name(options);
  options.input.scratch = folder_of(options.database);
  const std::unique_ptr<Source> source = open_source(options.file, options.input);
  Load load(options, *source);
  load.run();
  load.summarise(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
}

}  // namespace hectare::tools
