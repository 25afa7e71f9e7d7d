// Binds the SQL that the schema holds: views, generated columns and CHECK constraints.
#include <algorithm>
#include <utility>

#include "sql/bind/scope.hpp"
#include "sql/syntax/prepare.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

/// Cuts a view's query down to the outputs that it had when the view was made, in that order. They differ
/// if it has a `*` and a table's columns have changed since.
void keep_original_outputs(Query& query, const std::vector<std::string>& wanted) {
  if (std::ranges::equal(query.names, wanted)) return;
  std::vector<ExprPtr> outputs;
  for (const std::string& name : wanted) {
    std::size_t at = 0;
    while (at < query.names.size() &&
           (!query.outputs[at] || !base::equals_ignoring_case(query.names[at], name)))
      ++at;
    if (at == query.names.size()) throw Error(ErrorCode::unknown_column, "Unknown column " + in_quotes(name));
    outputs.push_back(std::move(query.outputs[at]));
  }
  // ORDER BY may still point at the others.
  for (ExprPtr& unwanted : query.outputs) {
    if (unwanted) query.sort_exprs.push_back(std::move(unwanted));
  }
  query.outputs = std::move(outputs);
  query.names.assign(wanted.begin(), wanted.end());
}

}  // namespace

std::unique_ptr<Query> Binder::stored(const ast::Query& syntax) {
  const VisibleCte* const ctes = std::exchange(ctes_, nullptr);
  const bool was_stored = std::exchange(in_stored_sql_, true);
  ProposedRow proposed = std::exchange(proposed_, {});
  const AxisOrder axis_order = std::exchange(axis_order_, AxisOrder::srid_defined);
  std::unique_ptr<Query> bound = query(syntax, nullptr);
  proposed_ = std::move(proposed);
  axis_order_ = axis_order;
  in_stored_sql_ = was_stored;
  ctes_ = ctes;
  return bound;
}

void Binder::view(Source& derived, const engine::TableSchema& schema) {
  if (std::ranges::count(open_views_, &schema) != 0)
    throw Error(ErrorCode::recursive_view, "The view " + in_quotes(schema.name) + " reads itself");
  open_views_.push_back(&schema);
  try {
    derived.parts.push_back({ast::SetOp::union_all, stored(stored_query(context_, schema.view->query))});
    keep_original_outputs(*derived.parts[0].query, schema.view->outputs);
  } catch (const Error& error) {
    const ErrorCode code = error.code();
    if (code != ErrorCode::unknown_table && code != ErrorCode::unknown_column &&
        code != ErrorCode::ambiguous_column)
      throw;
    throw Error(ErrorCode::invalid_view,
                "The view " + in_quotes(schema.name) +
                    " no longer fits its tables, so replace or drop it: " + error.what());
  }
  open_views_.pop_back();
  for (const engine::ColumnSchema& column : schema.columns) derived.derived_columns.push_back(column.name);
  derived.row.resize(schema.columns.size());
}

std::unique_ptr<Query> Binder::row_expressions(engine::Table& table, const ast::Query& syntax) {
  auto bound = std::make_unique<Query>(context_);
  Source& source = *bound->sources.emplace_back(std::make_unique<Source>());
  source.name = table.schema().name;
  source.bit = 1;
  source.table = &table;
  source.row.resize(table.schema().columns.size());
  Scope scope(*bound, syntax, nullptr);
  scope.visible_sources = 1;
  scope.clause = Clause::assignment;
  axis_order_ = AxisOrder::srid_defined;
  for (const ast::SelectItem& item : syntax.items) bound->outputs.push_back(root(scope, *item.expr));
  return bound;
}

const ast::Query& stored_query(const Context& context, const std::string& text) {
  const Prepared& parsed = context.stored_sql.parsed(text);
  const auto* select = std::get_if<ast::Select>(&parsed.statement);
  if (select == nullptr || parsed.parameters != 0)
    throw Error(ErrorCode::corrupt, "The schema holds SQL that is not a query: " + in_quotes(text));
  return *select->query;
}

std::unique_ptr<Query> bind_stored_query(const Context& context, const ast::Query& syntax) {
  return Binder(context).stored(syntax);
}

std::unique_ptr<Query> bind_row_expressions(const Context& context, engine::Table& table,
                                            const ast::Query& syntax) {
  return Binder(context).row_expressions(table, syntax);
}

}  // namespace hectare::sql
