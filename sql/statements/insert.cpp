// INSERT and REPLACE.
#include <algorithm>
#include <numeric>

#include "engine/rows/keys.hpp"
#include "sql/bind/binder.hpp"
#include "sql/bind/coercion.hpp"
#include "sql/bind/parameter_srid.hpp"
#include "sql/execute/expressions/evaluate.hpp"
#include "sql/execute/query_rows.hpp"
#include "sql/plan/planner.hpp"
#include "sql/statements/row_builder.hpp"
#include "sql/statements/statements.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

using engine::RowId;
using OnDuplicate = ast::Insert::OnDuplicate;

std::vector<std::size_t> listed_columns(const engine::TableSchema& schema, const ast::Insert& insert) {
  std::vector<std::size_t> columns;
  if (insert.columns && !insert.columns->empty()) {
    for (const ast::Name name : *insert.columns) columns.push_back(column_position(schema, name));
  } else {
    columns.resize(schema.columns.size());
    std::iota(columns.begin(), columns.end(), 0);
  }
  return columns;
}

/// A stored row that has the new row's id, or one of its unique keys.
std::optional<RowId> conflicting_row(const engine::Table& table, RowView row) {
  const engine::TableSchema& schema = table.schema();
  std::string buffer;
  if (schema.id_column && table.get(row[*schema.id_column].integer(), buffer))
    return row[*schema.id_column].integer();
  for (std::size_t index = 0; index < schema.indexes.size(); ++index) {
    if (schema.indexes[index].kind != engine::IndexKind::unique) continue;
    const std::vector<engine::IndexPart>& parts = schema.indexes[index].parts;
    std::vector<ValueView> key;
    for (const engine::IndexPart& part : parts) key.push_back(row[part.column]);
    if (std::any_of(key.begin(), key.end(), [](ValueView value) { return value.is_null(); })) continue;
    const auto candidates = table.lookup(index, key);
    while (const engine::Record* other = candidates->next()) {
      const auto same = [&](const engine::IndexPart& part) {
        return engine::is_same_unique_value(schema, part, row[part.column], other->value(part.column));
      };
      if (std::all_of(parts.begin(), parts.end(), same)) return other->id();
    }
  }
  return std::nullopt;
}

class Insertion {
 public:
  Insertion(const Context& context, const ast::Insert& syntax)
      : context_(context),
        syntax_(syntax),
        table_(context.table(syntax.table)),
        columns_(listed_columns(table_.schema(), syntax)),
        builder_(context, table_, columns_) {
    if (syntax.on_duplicate != OnDuplicate::update) return;
    ast::TableRef& table = target_.from.emplace_back();
    table.name = table.alias = syntax.table;
    proposed_.resize(table_.schema().columns.size());
    update_rules_.emplace(context, table_);
    bind_updates();
  }

  Effect run() {
    if (syntax_.query != nullptr) {
      insert_query();
    } else {
      insert_values();
    }
    if (first_generated_id_) context_.variables.last_insert_id = *first_generated_id_;
    return {affected_, first_generated_id_ ? first_generated_id_ : last_written_id_};
  }

 private:
  void check_count(std::size_t values, std::size_t row) const {
    if (values == columns_.size()) return;
    throw Error(ErrorCode::wrong_value_count,
                "Column count doesn't match value count at row " + std::to_string(row) + ": " +
                    std::to_string(values) + " values for " + std::to_string(columns_.size()) + " columns");
  }

  /// Adjusts the bound values for the columns that they go into.
  void fit_to_columns(Query& values) const {
    for (std::size_t i = 0; i < values.outputs.size(); ++i) {
      infer_stored_srid(context_, *values.outputs[i], table_, columns_[i]);
      if (table_.schema().columns[columns_[i]].declared_type.starts_with("decimal"))
        keep_written_digits(*values.outputs[i]);
    }
  }

  void insert_values() {
    writer_.emplace(context_, table_, 0);
    std::vector<ValueView> values;
    for (std::size_t row = 0; row < syntax_.rows.size(); ++row) {
      const std::span<const ast::Expr* const> written = syntax_.rows[row];
      if (!written.empty() || (syntax_.columns && !syntax_.columns->empty()))
        check_count(written.size(), row + 1);
      const std::unique_ptr<Query> bound = bind_values(context_, written);
      fit_to_columns(*bound);
      plan_query(*bound);
      values.clear();
      for (const ExprPtr& output : bound->outputs) values.push_back(evaluate(*output));
      add(values, written);
    }
  }

  void insert_query() {
    const std::unique_ptr<Query> query = bind_query(context_, *syntax_.query);
    check_count(query->outputs.size(), 1);
    fit_to_columns(*query);
    // Row order decides the generated ids and which of two duplicates wins, so it must not depend on the
    // plan.
    const bool plain = syntax_.on_duplicate == OnDuplicate::fail;
    plan_query(*query, {.repeatable_order = !plain || generates_ids(table_.schema()), .estimates = true});
    writer_.emplace(context_, table_, plain ? query->plan->rows : 0);
    QueryRows rows(*query);
    rows.open();
    if (reads_table(*query, table_)) {
      Spool spool(columns_.size(), context_.sort_bytes);
      for (spool.add_all(rows); spool.next();) add(spool.row());
    } else {
      while (rows.next()) add(rows.row());
    }
    writer_->finish();
  }

  void add(RowView values, std::span<const ast::Expr* const> written = {}) {
    ++rows_seen_;
    try {
      store(builder_.make(values, written));
    } catch (const Error& error) {
      defer_error(error);
      if (error.code() == ErrorCode::check_violated && syntax_.on_duplicate == OnDuplicate::ignore)
        return context_.variables.warn(error.code(), error.what());
      if (syntax_.rows.size() == 1) throw;
      throw Error(error.code(), std::string(error.what()) + " at row " + std::to_string(rows_seen_));
    }
  }

  void store(RowView row) {
    context_.interruption.check();
    while (syntax_.on_duplicate != OnDuplicate::fail) {
      const std::optional<RowId> other = conflicting_row(table_, row);
      if (!other) break;
      if (syntax_.on_duplicate == OnDuplicate::update) return update(*other, row);
      if (syntax_.on_duplicate == OnDuplicate::ignore) return;
      table_.erase(*other);
      ++affected_;
    }
    last_written_id_ = writer_->add(row);
    ++affected_;
    if (!first_generated_id_) first_generated_id_ = builder_.generated_id();
  }

  void bind_updates() {
    ProposedRow proposed{proposed_, syntax_.row_alias};
    if (base::equals_ignoring_case(syntax_.row_alias, syntax_.table))
      throw Error(ErrorCode::duplicate_alias, "Not unique table/alias: " + in_quotes(syntax_.table));
    if (!syntax_.column_aliases.empty()) check_count(syntax_.column_aliases.size(), 1);
    for (std::size_t i = 0; i < syntax_.column_aliases.size(); ++i)
      proposed.column_aliases.emplace_back(syntax_.column_aliases[i], columns_[i]);
    change_ = bind_change(context_, target_, {}, syntax_.updates, proposed);
    assigned_.clear();
    for (const ExprPtr& store : std::span(change_.query->outputs).subspan(1))
      assigned_.push_back(store->column);
    plan_query(*change_.query);
  }

  void update(RowId id, RowView row) {
    std::copy(row.begin(), row.end(), proposed_.begin());
    Source& source = *change_.target;
    std::string buffer;
    table_.get(id, buffer)->values(source.row);
    source.id = id;
    ++source.generation;
    const std::vector<ValueView> before = source.row;
    for (const ExprPtr& assignment : change_.query->outputs) evaluate(*assignment);
    if (source.row == before) return;
    update_rules_->apply_to_update(source.row, assigned_);
    const std::optional<std::size_t> id_column = table_.schema().id_column;
    last_written_id_ =
        id_column && source.row[*id_column].type() == Type::integer ? source.row[*id_column].integer() : id;
    table_.update(id, source.row);
    affected_ += 2;  // As MySQL counts it.
    // A subquery may have cached rows of this table, which are now stale.
    if (!change_.query->subqueries.empty()) bind_updates();
  }

  const Context& context_;
  const ast::Insert& syntax_;
  engine::Table& table_;
  std::vector<std::size_t> columns_;
  RowBuilder builder_;
  std::optional<TableWriter> writer_;
  std::uint64_t rows_seen_ = 0;
  std::uint64_t affected_ = 0;
  std::optional<RowId> first_generated_id_;
  std::optional<RowId> last_written_id_;

  // For ON DUPLICATE KEY UPDATE.
  ast::Query target_;
  std::vector<ValueView> proposed_;
  Change change_;
  std::vector<std::size_t> assigned_;
  std::optional<RowRules> update_rules_;
};

}  // namespace

Effect execute(const Context& context, const ast::Insert& insert) { return Insertion(context, insert).run(); }

Value constant_value(const Context& context, const ast::Expr& expr) {
  const ast::Expr* const one[] = {&expr};
  const std::unique_ptr<Query> bound = bind_values(context, one);
  plan_query(*bound);
  return evaluate(*bound->outputs[0]);
}

}  // namespace hectare::sql
