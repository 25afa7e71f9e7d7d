// A bound query: its names resolved to tables, and to the slots in which their present rows stand.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "sql/bind/expr.hpp"
#include "sql/bind/sort_direction.hpp"
#include "sql/context.hpp"
#include "sql/functions/aggregate.hpp"
#include "sql/syntax/ast.hpp"

namespace hectare::sql {

struct Plan;
struct Transform;

/// The indexes of a table that may be used.
struct IndexSet {
  std::uint64_t positions = ~std::uint64_t{0};
  bool id = true;
  bool forced = false;
  [[nodiscard]] bool has(std::size_t index) const { return (positions >> index & 1U) != 0; }
};

/// One entry of FROM: a stored table, or one derived from queries.
struct Source {
  struct Part {
    ast::SetOp op;
    std::unique_ptr<Query> query;
  };

  std::string_view name;
  TableSet bit = 0;
  engine::Table* table = nullptr;
  IndexSet indexes;
  std::vector<Part> parts;
  /// If set, the rows of the parts pass through this operator, so the source's columns are not their outputs.
  /// Nothing may be merged with the parts, and their rows must come in a repeatable order.
  std::shared_ptr<const Transform> transform;
  std::vector<std::string_view> derived_columns;
  /// The columns from outside that the parts read. If there are any, its rows differ at each opening.
  std::vector<ExprPtr> outer_references;

  /// On the side of an outer join that is filled with NULLs when no row meets `on`.
  bool outer_joined = false;
  std::vector<ExprPtr> on;
  TableSet after = 0;  ///< The sources that must have their rows first.

  std::vector<ValueView> row;
  engine::ColumnMask read_columns = 0;  ///< The others are never decoded.
  ValueView id;                         ///< Of the row; a derived table's are numbered.
  Generation generation = 1;

  [[nodiscard]] std::string_view column_name(std::size_t column) const {
    return table != nullptr ? table->schema().columns[column].name : derived_columns[column];
  }
};

struct SortKey {
  Expr* expr = nullptr;  ///< It may be an output too: see execute/expressions/keys_and_outputs.hpp.
  SortDirection direction = {};
};

struct Aggregate {
  const Function* function = nullptr;  ///< Its `aggregate` is set.
  AggregateCall call;
  bool distinct = false;
  std::vector<ExprPtr> args;   ///< None for COUNT(*).
  std::vector<SortKey> order;  ///< Empty unless the function is `ordered`.
  ValueView result;            ///< For the present group.
};

inline constexpr std::uint64_t no_limit = std::numeric_limits<std::uint64_t>::max();

/// What a query keeps of its Context.
struct QueryEnvironment {
  Interruption interruption;
  std::size_t sort_bytes;
  unsigned threads;
  Tuning tuning;
  QueryProgress* progress;
};

struct Query : QueryEnvironment {
  explicit Query(const Context& context)
      : QueryEnvironment{context.interruption, context.sort_bytes, context.threads, context.variables.tuning,
                         &context.variables.progress} {}
  explicit Query(const QueryEnvironment& environment) : QueryEnvironment(environment) {}

  std::vector<std::unique_ptr<Source>> sources;
  std::vector<ExprPtr> conditions;  ///< WHERE and the ON of inner joins, split at each AND.

  std::vector<ExprPtr> group_keys;
  std::vector<std::unique_ptr<Aggregate>> aggregates;
  std::vector<ValueView*> carried;  ///< The slots that are read after grouping.
  TableSet carried_tables = 0;
  std::vector<ExprPtr> having;
  ValueView group_position;  ///< Of the present group. It sorts as the groups' keys do.

  std::vector<ExprPtr> outputs;
  std::vector<std::string_view> names;
  bool distinct = false;
  std::vector<SortKey> order;
  std::vector<ExprPtr> sort_exprs;  ///< Owns the sort keys that are not outputs.
  std::uint64_t limit = no_limit;
  std::uint64_t offset = 0;

  std::vector<Query*> subqueries;  ///< Those inside its expressions, which own them.
  bool correlated = false;
  bool seeks_one_row = false;  ///< Its reader stops at the first row that suits it, as EXISTS does.
  bool combination = false;    ///< It only orders and limits a UNION or the like.
  Generation generation = 1;   ///< Ticks at each opening.
  std::shared_ptr<Plan> plan;  ///< Null until it is planned.

  [[nodiscard]] bool grouped() const { return !group_keys.empty() || !aggregates.empty(); }
};

/// Whether an expression is a column of `source`, and not a column of an enclosing query.
inline bool is_column_of(const Expr& expr, const Source& source) {
  return expr.op == Op::column && expr.source == &source;
}

/// An expression for a value that the executor keeps in `slot`.
ExprPtr slot_expression(const ValueView& slot, TableSet tables);

}  // namespace hectare::sql
