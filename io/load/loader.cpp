#include "io/load/loader.hpp"

#include <algorithm>
#include <utility>

#include "io/load/pipeline.hpp"
#include "io/load/skipped_rows.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

ExistingTable describe_existing(const engine::Table& table) {
  const engine::TableSchema& schema = table.schema();
  std::vector<Value> defaults;
  defaults.reserve(schema.columns.size());
  for (const engine::ColumnSchema& column : schema.columns) {
    sql::ColumnConverter rule(column);
    defaults.emplace_back(column.default_value ? rule.default_value() : ValueView());
  }
  if (const auto index = schema.spatial_index()) {
    return {schema, schema.indexes[*index].parts[0].column, table.index_srid(*index), defaults};
  }
  const auto column = std::ranges::find(schema.columns, Type::geometry, &engine::ColumnSchema::type);
  if (column == schema.columns.end()) return {schema, {}, {}, defaults};
  return {schema, static_cast<std::size_t>(column - schema.columns.begin()), column->srid, defaults};
}

/// Whether one row is to blame for an error that the table raised.
bool is_row_error(const Error& error) {
  return error.code() == ErrorCode::duplicate_key || error.code() == ErrorCode::out_of_range_for_column;
}

class Loader {
 public:
  Loader(FeatureSource& source, SchemaInference inference, const ReadContext& context,
         engine::Transaction& transaction)
      : options_(context.options),
        monitor_(context.monitor),
        source_(source),
        inference_(std::move(inference)),
        transaction_(transaction),
        skipped_(context.scratch) {
    const engine::Table* const existing = transaction_.find_table(options_.table);
    if (existing != nullptr && existing->schema().view) {
      throw Error(ErrorCode::table_exists,
                  in_quotes(options_.table) + " is a view; give the table another name with --table");
    }
    if (existing != nullptr && options_.if_exists == IfExists::fail) {
      throw Error(ErrorCode::table_exists,
                  "the table " + in_quotes(options_.table) +
                      " exists; give --append or --replace, or another name with --table");
    }
    if (existing != nullptr && options_.if_exists == IfExists::append) {
      existing->schema().require_plain_rows();
      existing_ = describe_existing(*existing);
    }
    build_name_ = options_.table;
    for (int i = 0; !existing_ && transaction_.find_table(build_name_) != nullptr; ++i) {
      build_name_ = "#load" + std::to_string(i);
    }
  }

  LoadResult run() {
    do {
      mapping_ = current_mapping();
    } while (!build());
    if (build_name_ != options_.table) replace_old_table();
    report_skipped_rows();
    LoadResult result{{counts_.of[LoadCounts::rows], options_.table, {}, {}}, existing_.has_value(), {}};
    if (mapping_.geometry_column) result.srid = mapping_.table_srid;
    for (const auto& notes : {source_.notes, current_mapping().notes, counts_.notes()})
      result.summary.notes.insert(result.summary.notes.end(), notes.begin(), notes.end());
    return result;
  }

 private:
  [[nodiscard]] TableMapping current_mapping() const {
    return map_to_table(source_, inference_, options_, existing_);
  }

  /// One attempt with the present mapping. Returns false, having built nothing, if the mapping proved wrong.
  bool build() {
    engine::TableSchema schema = mapping_.schema;
    schema.name = build_name_;
    engine::Table& table = existing_ ? transaction_.table(build_name_) : transaction_.create_table(schema);
    std::optional<engine::BulkBuilder> builder(std::in_place, transaction_, table,
                                               options_.memory_bytes - Pipeline::memory_bytes(options_));
    const std::optional<std::string> bad_row = read_rows(builder);
    // A system that the file names after its rows changes the mapping, and may explain coordinates that
    // seemed out of range.
    if (builder && (!bad_row || first_bad_row_is_out_of_range_)) {
      source_.find_late_crs();
      if (!current_mapping().encodes_as(mapping_)) builder.reset();
    }
    if (!builder) {
      if (!existing_) transaction_.drop_table(build_name_);
      return false;
    }
    if (bad_row) throw_bad_row(*bad_row);
    if (!finish(*builder)) {
      builder.reset();
      insert_row_by_row();
    }
    if (counts_.of[LoadCounts::rows] == 0 && counts_.of[LoadCounts::bad] != 0) {
      throw_bad_input(source_.name + ": every row is bad, the first at " + skipped_.first());
    }
    return true;
  }

  [[noreturn]] void throw_bad_row(const std::string& bad_row) const {
    throw_bad_input(source_.name + ": " + bad_row + "\nNothing was loaded; --skip-bad loads the good rows.");
  }

  /// False if the table refuses some row, and nothing was written.
  bool finish(engine::BulkBuilder& builder) const {
    const std::uint64_t rows = counts_.of[LoadCounts::rows];
    try {
      check_new_ids(transaction_.table(build_name_), rows);
      monitor_.begin_stage("Writing");
      builder.finish([&](double fraction) {
        monitor_.update(static_cast<std::uint64_t>(fraction * static_cast<double>(rows)), fraction);
      });
      return true;
    } catch (const Error& error) {
      if (!is_row_error(error)) throw;
      return false;
    }
  }

  /// Throws if the rows are numbered afresh, and so many more would outgrow the id column's type.
  void check_new_ids(const engine::Table& table, std::uint64_t rows) const {
    const std::optional<std::size_t> id = mapping_.schema.id_column;
    if (!id || rows == 0 || std::ranges::count(mapping_.columns, id) != 0) return;
    sql::ColumnConverter(mapping_.schema.columns[*id])
        .convert(static_cast<engine::RowId>(table.next_id() + (rows - 1)));
  }

  void insert_row_by_row() {
    monitor_.begin_stage("Inserting");
    rewind();
    mapping_.row_by_row = true;
    engine::Table& table = transaction_.table(build_name_);
    Pipeline pipeline(source_, inference_, mapping_, options_, monitor_);
    while (const EncodedChunk* const encoded = pipeline.next()) {
      counts_.add(encoded->counts);
      // The rows that could not be read and those that the table refuses, merged in the order of the file.
      std::vector<std::string> bad_rows;
      auto unlisted = encoded->bad_rows.begin();
      for (const SingleRow& row : encoded->single_rows) {
        const auto before = encoded->bad_rows.begin() + static_cast<std::ptrdiff_t>(row.bad_rows_before);
        bad_rows.insert(bad_rows.end(), unlisted, before);
        unlisted = before;
        if (const auto cause = insert(table, row)) bad_rows.push_back(row.place + ": " + *cause);
      }
      bad_rows.insert(bad_rows.end(), unlisted, encoded->bad_rows.end());
      if (!bad_rows.empty() && !options_.skip_bad) throw_bad_row(bad_rows.front());
      skipped_.add(bad_rows);
      monitor_.update(counts_.of[LoadCounts::rows] + counts_.of[LoadCounts::bad], pipeline.progress());
    }
  }

  /// Returns why the table refused the row, if it did.
  std::optional<std::string> insert(engine::Table& table, const SingleRow& row) {
    try {
      check_new_ids(table, 1);
      table.insert(std::vector<ValueView>(row.values.begin(), row.values.end()));
      counts_.add(row.counts);
      return {};
    } catch (const Error& error) {
      if (!is_row_error(error)) throw;
      ++counts_.of[LoadCounts::bad];
      std::string cause = error.what();
      // A table that is to replace another does not yet have its name.
      if (const std::size_t at = cause.rfind("'" + build_name_ + "."); at != std::string::npos)
        cause.replace(at + 1, build_name_.size(), options_.table);
      return printable(cause);
    }
  }

  void rewind() {
    counts_ = {};
    skipped_.clear();
    inference_.rewind();
  }

  /// Feeds the file to the builder, and returns the bad row that stopped it, if one did. If the mapping
  /// proves wrong it drops the builder, and reads on only for the sake of inference.
  std::optional<std::string> read_rows(std::optional<engine::BulkBuilder>& builder) {
    monitor_.begin_stage("Reading");
    rewind();
    Pipeline pipeline(source_, inference_, mapping_, options_, monitor_);
    while (const EncodedChunk* const encoded = pipeline.next()) {
      if (inference_.add(encoded->observed) && builder && !current_mapping().encodes_as(mapping_))
        builder.reset();
      counts_.add(encoded->counts);
      // Under a wrong mapping every row may be bad, so progress counts the bad ones too.
      monitor_.update(counts_.of[LoadCounts::rows] + counts_.of[LoadCounts::bad], pipeline.progress());
      if (!builder) continue;
      if (!encoded->bad_rows.empty() && !options_.skip_bad) {
        const std::string first = encoded->bad_rows.front();
        // Later rows may show the order of the dates that these could not be read without.
        if (encoded->needs_date_order) {
          while (const EncodedChunk* const later = pipeline.next()) inference_.add(later->observed);
          if (!current_mapping().encodes_as(mapping_)) builder.reset();
          return first;
        }
        first_bad_row_is_out_of_range_ = encoded->out_of_range;
        return first;
      }
      skipped_.add(encoded->bad_rows);
      builder->add(*encoded->batch);
    }
    return {};
  }

  void report_skipped_rows() const {
    if (!options_.on_bad_row) return;
    skipped_.for_each([&](std::string_view row) {
      options_.on_bad_row(source_.name + ": " + std::string(row));
      monitor_.check();
    });
  }

  /// Drops the old table, and gives its name to the new one, whose columns all stay.
  void replace_old_table() {
    transaction_.drop_table(options_.table);
    std::vector<std::optional<std::size_t>> sources;
    for (std::size_t i = 0; i < mapping_.schema.columns.size(); ++i) sources.emplace_back(i);
    transaction_.alter_table(build_name_, mapping_.schema, sources);
  }

  const LoadOptions& options_;
  ProgressMonitor& monitor_;
  FeatureSource& source_;
  SchemaInference inference_;
  engine::Transaction& transaction_;
  std::optional<ExistingTable> existing_;  ///< Only when appending.
  std::string build_name_;  ///< Of the table that gets the rows. It is temporary if that replaces another.
  TableMapping mapping_;
  LoadCounts counts_;
  bool first_bad_row_is_out_of_range_ = false;
  SkippedRows skipped_;
};

}  // namespace

LoadResult load_source(FeatureSource& source, SchemaInference inference, const ReadContext& context,
                       engine::Transaction& transaction) {
  return Loader(source, std::move(inference), context, transaction).run();
}

}  // namespace hectare::io
