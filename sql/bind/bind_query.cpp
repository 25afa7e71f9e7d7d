// Binds the clauses of a query, and the assignments of a change.
#include <algorithm>

#include "base/assert.hpp"
#include "sql/bind/coercion.hpp"
#include "sql/bind/collation.hpp"
#include "sql/bind/distance_order.hpp"
#include "sql/bind/logical_types.hpp"
#include "sql/bind/parameter_srid.hpp"
#include "sql/bind/scope.hpp"
#include "sql/limits.hpp"
#include "sql/values/column_type.hpp"
#include "sql/values/convert.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

std::string_view output_name(const ast::SelectItem& item) {
  if (item.alias) return *item.alias;
  if (item.expr->op == Op::column) return item.expr->name;
  const bool string = item.expr->op == Op::literal && item.expr->value.type() == Type::text;
  constexpr std::size_t longest = 255;
  return first_characters(string ? item.expr->value.text() : item.expr->text, longest);
}

/// The output that a whole number in GROUP BY or ORDER BY stands for.
std::optional<std::size_t> position_given(const Scope& scope, const ast::Expr& key) {
  if (key.op != Op::literal || key.value.type() != Type::integer || !is_digit(key.text.front()))
    return std::nullopt;
  if (key.value.integer() < 1 || key.value.integer() > std::ssize(scope.origins)) {
    throw Error(ErrorCode::unknown_column, "Unknown column " + in_quotes(key.text) + " in " + scope.place());
  }
  return static_cast<std::size_t>(key.value.integer() - 1);
}

void split_conjunction(ExprPtr condition, std::vector<ExprPtr>& out) {
  if (condition->op != Op::logical_and) {
    out.push_back(std::move(condition));
    return;
  }
  for (ExprPtr& part : condition->args) split_conjunction(std::move(part), out);
}

}  // namespace

std::unique_ptr<Query> Binder::query(const ast::Query& syntax, Scope* parent) {
  if (++query_depth_ > max_query_depth) {
    throw Error(ErrorCode::nested_too_deeply,
                "Queries may be nested at most " + std::to_string(max_query_depth) + " deep");
  }
  const VisibleCte* const outer_names = ctes_;
  std::vector<VisibleCte> names;
  names.reserve(syntax.with.size());
  for (const ast::Cte& table : syntax.with) ctes_ = &names.emplace_back(VisibleCte{&table, ctes_});

  auto bound = std::make_unique<Query>(context_);
  Scope scope(*bound, syntax, parent);
  if (syntax.rollup) {
    bound = rollup(syntax, parent);
  } else if (clauses(scope); scope.windows.empty()) {
    finish_grouping(*bound);
  } else {
    UpperClauses upper = lift_clauses(scope);
    finish_grouping(*bound);
    bound = finish_layers(scope, std::move(bound), std::move(upper));
  }
  if (bound->distinct) bound = collated_distinct(scope, std::move(bound));
  HECTARE_ASSERT(bound->outputs.size() == bound->names.size() && scope.outer_references == nullptr);
  ctes_ = outer_names;
  --query_depth_;
  return bound;
}

void Binder::clauses(Scope& scope) {
  scope.query.distinct = scope.syntax.distinct;
  if (scope.syntax.parts.empty()) {
    from(scope);
  } else {
    set_operation(scope);
  }
  where(scope);
  select_list(scope);
  group_by(scope);
  having(scope);
  if (scope.syntax.qualify != nullptr) {
    scope.clause = Clause::order_by;  // It sees the same names, and may call window functions.
    conditions(scope, *scope.syntax.qualify, scope.qualify);
    if (scope.windows.empty())
      throw Error(ErrorCode::syntax, "Syntax error: QUALIFY needs a window function; write WHERE or HAVING");
  }
  order_and_limit(scope);
}

void Binder::select_list(Scope& scope) {
  const auto add_column = [&](ColumnRef ref) {
    add_output(scope, {.column = ref}, ref.source->column_name(ref.column));
  };
  scope.clause = Clause::select;
  scope.origins.reserve(scope.syntax.items.size());
  scope.query.outputs.reserve(scope.syntax.items.size());
  scope.query.names.reserve(scope.syntax.items.size());
  if (scope.query.combination) {
    for (const ColumnRef ref : scope.star(1)) add_column(ref);
  } else if (scope.syntax.items.empty()) {
    // A join in parentheses gives all its columns, with those that USING hides last.
    std::vector<ColumnRef> columns = scope.star(scope.visible_sources);
    nested_visible_ = columns.size();
    columns.insert(columns.end(), scope.hidden.begin(), scope.hidden.end());
    nested_qualifiers_.clear();
    for (const ColumnRef ref : columns) {
      add_column(ref);
      nested_qualifiers_.push_back(scope.qualifier(ref));
    }
  }
  for (const ast::SelectItem& item : scope.syntax.items) {
    if (item.expr->op != Op::star) {
      add_output(scope, {item.expr}, output_name(item));
    } else if (item.expr->table.empty()) {
      if (scope.query.sources.empty())
        throw Error(ErrorCode::no_tables_used, "No tables used, so * stands for nothing");
      for (const ColumnRef ref : scope.star(scope.visible_sources)) add_column(ref);
    } else if (const std::vector<ColumnRef> columns = scope.columns_of(item.expr->table); !columns.empty()) {
      for (const ColumnRef ref : columns) add_column(ref);
    } else {
      throw Error(ErrorCode::bad_table, "Unknown table " + in_quotes(item.expr->table));
    }
  }
}

void Binder::add_output(Scope& scope, OutputOrigin origin, std::string_view name) {
  if (scope.origins.size() == engine::max_columns) {
    throw Error(ErrorCode::too_many_columns,
                "A query may have at most " + std::to_string(engine::max_columns) + " columns");
  }
  scope.query.outputs.push_back(origin.expr != nullptr ? root(scope, *origin.expr) : column(origin.column));
  scope.query.names.push_back(name);
  scope.origins.push_back(origin);
}

void Binder::conditions(Scope& scope, const ast::Expr& syntax, std::vector<ExprPtr>& out) {
  split_conjunction(root(scope, syntax), out);
}

void Binder::where(Scope& scope) {
  scope.clause = Clause::where;
  if (scope.syntax.where != nullptr) conditions(scope, *scope.syntax.where, scope.query.conditions);
}

void Binder::group_by(Scope& scope) {
  scope.clause = Clause::group_by;
  for (const ast::Expr* key : scope.syntax.group_by) {
    ExprPtr value = group_key(scope, *key);
    const base::Collation collation = collation_of(*value).collation;
    scope.query.group_keys.push_back(as_collation_key(std::move(value), collation));
  }
}

ExprPtr Binder::group_key(Scope& scope, const ast::Expr& syntax) {
  const std::optional<std::size_t> position = position_given(scope, syntax);
  return position ? output(scope, *position) : root(scope, syntax);
}

void Binder::having(Scope& scope) {
  scope.clause = Clause::having;
  if (scope.syntax.having != nullptr) conditions(scope, *scope.syntax.having, scope.query.having);
}

void Binder::order_and_limit(Scope& scope) {
  Query& query = scope.query;
  scope.clause = scope.origins.empty() ? Clause::where : Clause::order_by;
  for (const ast::OrderKey& key : scope.syntax.order_by) {
    std::optional<std::size_t> position = position_given(scope, *key.expr);
    if (key.expr->op == Op::column && key.expr->table.empty()) position = scope.find_output(key.expr->name);
    query.order.push_back(sort_key(scope, key, position));
  }
  if (scope.syntax.limit != nullptr) query.limit = row_count(*scope.syntax.limit);
  if (scope.syntax.offset != nullptr) query.offset = row_count(*scope.syntax.offset);
}

SortKey Binder::sort_key(Scope& scope, const ast::OrderKey& key, std::optional<std::size_t> position) {
  Query& query = scope.query;
  if (position && sorts_plainly(*query.outputs[*position])) {
    Expr& shared = *query.outputs[*position];
    return {&shared, direction_of(key, shared)};
  }
  ExprPtr value = position ? output(scope, *position) : root(scope, *key.expr);
  const SortDirection direction = direction_of(key, *value);
  return {query.sort_exprs.emplace_back(as_sort_key(std::move(value))).get(), direction};
}

std::uint64_t Binder::row_count(const ast::Expr& syntax) const {
  // MySQL's way to say "all the rest" is a literal beyond the range of integers.
  if (syntax.op == Op::literal) return static_cast<std::uint64_t>(to_integer(syntax.value));
  const ValueView given = context_.parameters[static_cast<std::size_t>(syntax.value.integer())];
  if (given.type() != Type::integer || given.integer() < 0) {
    throw Error(ErrorCode::wrong_arguments, "LIMIT and OFFSET take integers that are not negative");
  }
  return static_cast<std::uint64_t>(given.integer());
}

std::unique_ptr<Query> Binder::values(std::span<const ast::Expr* const> exprs) {
  const ast::Query nothing;
  auto bound = std::make_unique<Query>(context_);
  Scope scope(*bound, nothing, nullptr);
  scope.clause = Clause::assignment;
  bound->outputs.reserve(exprs.size());
  for (const ast::Expr* expr : exprs) {
    bound->outputs.push_back(expr->op == Op::default_value ? literal({}) : root(scope, *expr));
  }
  return bound;
}

Change Binder::change(const ast::Query& rows, ast::Name target, std::span<const ast::Assignment> assignments,
                      const ProposedRow& proposed) {
  Change result{std::make_unique<Query>(context_)};
  Query& bound = *result.query;
  Scope scope(bound, rows, nullptr);
  proposed_ = proposed;
  from(scope);
  where(scope);
  order_and_limit(scope);
  scope.clause = Clause::assignment;
  bound.outputs.emplace_back();
  for (const ast::Assignment& each : assignments)
    bound.outputs.push_back(assignment(scope, each, result.target));
  if (result.target == nullptr)
    result.target = target.empty() ? bound.sources[0].get() : scope.find_source(target);
  if (result.target == nullptr)
    throw Error(ErrorCode::bad_table, "Unknown table " + in_quotes(target) + " in DELETE");
  if (result.target->table == nullptr)
    throw Error(ErrorCode::not_updatable,
                "A view or a derived table cannot be changed; change the table that it reads");
  bound.outputs[0] = slot_expression(result.target->id, result.target->bit);
  return result;
}

ExprPtr Binder::assignment(Scope& scope, const ast::Assignment& syntax, Source*& target) {
  const auto found = scope.find_column(syntax.target->table, syntax.target->name, scope.visible_sources);
  if (!found) scope.unknown_column(*syntax.target);
  if (found->source->table == nullptr)
    throw Error(ErrorCode::not_updatable,
                "A view or a derived table cannot be changed; change the table that it reads");
  if (target != nullptr && target != found->source) {
    throw Error(ErrorCode::not_supported, "Hectare does not support updating several tables at once");
  }
  target = found->source;
  ExprPtr store = make(Op::store, syntax.target->text);
  store->source = target;
  store->column = found->column;
  store->tables = volatile_input;
  // As in MySQL, an assignment sees those before it, unless tables are joined.
  if (scope.query.sources.size() == 1) store->generation = &target->generation;
  const engine::ColumnSchema& column = target->table->schema().columns[found->column];
  const bool asks_default = syntax.value->op == Op::default_value;
  if (!column.generated_as.empty()) {
    if (!asks_default) refuse_generated_value(target->table->schema(), column);
    store->args.push_back(this->column(*found));
  } else if (asks_default) {
    store->args.push_back(literal(ColumnConverter(column).default_value()));
  } else {
    store->args.push_back(expression(scope, *syntax.value));
    infer_stored_srid(context_, *store->args[0], *target->table, found->column);
    if (column.declared_type.starts_with("decimal")) keep_written_digits(*store->args[0]);
  }
  return finish_node(std::move(store));
}

std::unique_ptr<Query> bind_query(const Context& context, const ast::Query& syntax) {
  return Binder(context).query(syntax, nullptr);
}

std::unique_ptr<Query> bind_values(const Context& context, std::span<const ast::Expr* const> values) {
  return Binder(context).values(values);
}

Change bind_change(const Context& context, const ast::Query& rows, ast::Name target,
                   std::span<const ast::Assignment> assignments, const ProposedRow& proposed) {
  return Binder(context).change(rows, target, assignments, proposed);
}

bool reads_table(const Query& query, const engine::Table& table) {
  for (const auto& source : query.sources) {
    if (source->table == &table) return true;
    for (const Source::Part& part : source->parts) {
      if (reads_table(*part.query, table)) return true;
    }
  }
  return std::any_of(query.subqueries.begin(), query.subqueries.end(),
                     [&](const Query* inner) { return reads_table(*inner, table); });
}

}  // namespace hectare::sql
