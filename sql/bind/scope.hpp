// The Binder and its name scopes, private to sql/bind. Binder's members are spread over the bind_*.cpp files.
#pragma once

#include <initializer_list>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "sql/bind/binder.hpp"
#include "sql/bind/transform.hpp"

namespace hectare::sql {

struct ColumnRef {
  Source* source = nullptr;
  std::size_t column = 0;
  friend bool operator==(const ColumnRef&, const ColumnRef&) = default;
};

/// Where an output came from, so that an alias or a position can bind it afresh.
struct OutputOrigin {
  const ast::Expr* expr = nullptr;  ///< Null for one that a star stands for.
  ColumnRef column = {};
};

enum class Clause : std::uint8_t { on, where, assignment, select, group_by, having, order_by };

/// A window and its calls, before they are moved to a layer of their own.
struct BoundWindow {
  struct Call {
    const ast::Expr* syntax = nullptr;
    WindowPass::Call operation;  ///< Its columns are positions in `inputs`.
    std::vector<ExprPtr> inputs;
    Transform::Column result;  ///< `like_input` too is a position in `inputs`.
    LogicalType aggregate_type;
    std::optional<std::int64_t> decimal_places;
    ValueView placeholder;  ///< The slot that expressions read the call's result from, until then.
  };
  ast::Window syntax;
  std::vector<ExprPtr> keys;              ///< Those of the partition, and then of the order.
  std::vector<SortDirection> directions;  ///< One for each key.
  std::vector<std::unique_ptr<Call>> calls;
};

/// The names that one query can see.
struct Scope {
  Scope(Query& bound, const ast::Query& written, Scope* enclosing)
      : query(bound),
        syntax(written),
        parent(enclosing),
        first_reference(enclosing != nullptr ? enclosing->outer_references->size() : 0) {}

  /// Throws `ambiguous_column`. Looks only at the first `count` sources.
  [[nodiscard]] std::optional<ColumnRef> find_column(ast::Name table, ast::Name name,
                                                     std::size_t count) const;
  [[nodiscard]] std::optional<std::size_t> find_output(ast::Name name) const;
  [[nodiscard]] Source* find_source(ast::Name name) const;
  /// The table or alias that qualifies a column.
  [[nodiscard]] ast::Name qualifier(ColumnRef column) const;
  /// What `table.*` stands for; empty if there is no such table.
  [[nodiscard]] std::vector<ColumnRef> columns_of(ast::Name table) const;
  /// What `*` stands for, in the first `count` sources.
  [[nodiscard]] std::vector<ColumnRef> star(std::size_t count) const;
  [[nodiscard]] std::string place() const;
  [[noreturn]] void unknown_column(const ast::Expr& column) const;

  Query& query;
  const ast::Query& syntax;
  Scope* parent;
  std::size_t first_reference;  ///< Where this query's entries in the parent's `outer_references` begin.
  std::size_t visible_sources = 0;
  /// USING and NATURAL pair columns. One of each pair is `merged`, and stands for both; the other is
  /// `hidden`, and can be reached only through its table's name.
  std::vector<ColumnRef> merged;
  std::vector<ColumnRef> hidden;
  std::vector<OutputOrigin> origins;
  /// A join in parentheses is one source, whose columns keep the names of their own tables.
  std::map<const Source*, std::vector<ast::Name>> qualifiers;
  std::vector<BoundWindow> windows;
  std::vector<ExprPtr> qualify;  ///< The conditions on the windows' results.

  Clause clause = Clause::on;
  bool in_aggregate = false;
  bool in_window = false;
  bool in_output = false;  ///< While an output is bound afresh.
  /// Collects the columns that the inner query now being bound reads from here and beyond.
  std::vector<ExprPtr>* outer_references = nullptr;
};

class Binder {
 public:
  explicit Binder(const Context& context) : context_(context) {}

  std::unique_ptr<Query> query(const ast::Query& syntax, Scope* parent);
  std::unique_ptr<Query> values(std::span<const ast::Expr* const> exprs);
  Change change(const ast::Query& rows, ast::Name target, std::span<const ast::Assignment> assignments,
                const ProposedRow& proposed);
  std::unique_ptr<Query> stored(const ast::Query& syntax);
  std::unique_ptr<Query> row_expressions(engine::Table& table, const ast::Query& syntax);

 private:
  /// A linked list of the common table expressions in scope. Each can refer to those before it.
  struct VisibleCte {
    const ast::Cte* table;
    const VisibleCte* previous;
  };

  struct WindowLayer {
    WindowPass pass;
    std::vector<std::pair<std::size_t, SortDirection>> order;  ///< The columns to sort by.
    std::vector<Transform::Column> results;
  };
  /// The clauses that come after a query's rows are known, lifted off it. Each expression that they need from
  /// those rows has become an output of the query, and has left a hole.
  struct UpperClauses {
    std::unique_ptr<Query> query;                             ///< It has no source yet.
    std::vector<std::pair<Expr*, std::size_t>> holes;         ///< Each with the column that fills it.
    std::vector<std::pair<Expr*, std::size_t>> result_holes;  ///< Each with the number of its window call.
    std::vector<WindowLayer> windows;
  };
  class ClauseLifter;

  // Clauses: bind_query.cpp.
  void clauses(Scope& scope);
  void select_list(Scope& scope);
  void add_output(Scope& scope, OutputOrigin origin, std::string_view name);
  void where(Scope& scope);
  void group_by(Scope& scope);
  void having(Scope& scope);
  void order_and_limit(Scope& scope);
  std::uint64_t row_count(const ast::Expr& syntax) const;
  /// The key is the output at `position` if that is given, and otherwise the expression.
  SortKey sort_key(Scope& scope, const ast::OrderKey& key, std::optional<std::size_t> position);
  ExprPtr group_key(Scope& scope, const ast::Expr& syntax);
  void conditions(Scope& scope, const ast::Expr& syntax, std::vector<ExprPtr>& out);
  ExprPtr assignment(Scope& scope, const ast::Assignment& syntax, Source*& target);

  // FROM: bind_from.cpp.
  void from(Scope& scope);
  void set_operation(Scope& scope);
  void source(Scope& scope, const ast::TableRef& syntax);
  void derive(Scope& scope, Source& derived, std::span<const ast::QueryPart> parts, bool lateral);
  void table_function(Scope& scope, Source& derived, const ast::TableRef& syntax);
  void join(Scope& scope, const ast::TableRef& syntax);
  ExprPtr pair_columns(Scope& scope, ast::Name name, bool right_join);

  void nested_join(Scope& scope, Source& derived, const ast::TableRef& syntax);

  // Views: bind_view.cpp.
  void view(Source& derived, const engine::TableSchema& schema);

  // Windows: bind_window.cpp.
  ExprPtr window_call(Scope& scope, const ast::Expr& syntax, const Function& function);
  BoundWindow& window_for(Scope& scope, const ast::Window& syntax);
  void window_arguments(Scope& scope, BoundWindow::Call& call);
  WindowPass::Bound frame_bound(Scope& scope, const ast::Window& window, const ast::FrameBound& bound,
                                bool is_range, BoundWindow::Call& call);

  // Queries that are built as several layers: query_layers.cpp.
  UpperClauses lift_clauses(Scope& scope);
  std::unique_ptr<Query> rollup(const ast::Query& syntax, Scope* parent);
  /// `sort_keys` has the group keys once more, as they sort.
  void roll_up_keys(Query& query, UpperClauses& upper, std::size_t kept, std::vector<ExprPtr> sort_keys);
  void blank_rolled_keys(Query& query, ExprPtr& expr, std::size_t kept);
  std::unique_ptr<Query> finish_layers(const Scope& scope, std::unique_ptr<Query> rows, UpperClauses upper);
  std::unique_ptr<Query> collated_distinct(const Scope& scope, std::unique_ptr<Query> rows);
  /// SELECT * of a derived table.
  std::unique_ptr<Query> select_all(const Scope& scope, std::vector<Source::Part> parts,
                                    std::shared_ptr<const Transform> transform);

  // Expressions: bind_expression.cpp.
  /// Binds a top-level expression.
  ExprPtr root(Scope& scope, const ast::Expr& syntax);
  ExprPtr expression(Scope& scope, const ast::Expr& syntax);
  ExprPtr make(Op op, std::string_view text = {});
  ExprPtr literal(const Value& value);
  ExprPtr operation(Scope& scope, const ast::Expr& syntax, Op op, const Function* function = nullptr);
  /// Rounds away the floating-point error of a result that is known to have `places` decimal places.
  ExprPtr rounded(ExprPtr number, std::optional<std::int64_t> places);
  ExprPtr name(Scope& scope, const ast::Expr& syntax);
  ExprPtr column(ColumnRef ref, bool outer = false);
  ExprPtr output(Scope& scope, std::size_t position);
  ExprPtr subquery(Scope& scope, const ast::Expr& syntax);
  /// Counts bound nodes against the limit on expansion.
  void count_terms(std::size_t terms);

  // Calls: bind_call.cpp.
  ExprPtr call(Scope& scope, const ast::Expr& syntax);
  ExprPtr special_form(Scope& scope, const ast::Expr& syntax, std::string_view function);
  ExprPtr aggregate(Scope& scope, const ast::Expr& syntax, const Function& function);
  /// Binds and converts an aggregate's arguments, and gives the type of its result.
  LogicalType aggregate_arguments(Scope& scope, const ast::Expr& syntax, Aggregate& aggregate);
  /// An expression for the result of an aggregate, which stands in `slot`.
  ExprPtr aggregate_result(const ValueView& slot, const LogicalType& type,
                           std::optional<std::int64_t> places);
  ExprPtr grouping(Scope& scope, const ast::Expr& syntax, const Function& function);
  /// In bind_row_argument.cpp.
  std::vector<ExprPtr> row_arguments(Scope& scope, const ast::Expr& syntax, const Function& function);
  ExprPtr proposed_value(Scope& scope, const ast::Expr& syntax);
  /// Null unless the name is that of a column of the proposed row.
  ExprPtr proposed_column(Scope& scope, const ast::Expr& syntax);
  ExprPtr proposed_slot(Scope& scope, std::size_t position) const;

  const Context& context_;
  /// The session's, except within SQL that is stored in the schema, whose meaning must not change with it.
  AxisOrder axis_order_ = context_.variables.axis_order();
  const VisibleCte* ctes_ = nullptr;
  ProposedRow proposed_;
  /// Whether the text at hand comes from the schema, and so cannot see temporary tables.
  bool in_stored_sql_ = false;
  std::vector<const engine::TableSchema*> open_views_;
  /// Of the join in parentheses that was bound last: each output's qualifier, and how many `*` stands for.
  std::vector<ast::Name> nested_qualifiers_;
  std::size_t nested_visible_ = 0;
  std::optional<Value> now_;
  std::size_t expression_depth_ = 0;
  std::size_t query_depth_ = 0;
  std::size_t terms_ = 0;
};

/// The function that a call names. Throws `unknown_function` or `wrong_argument_count`.
const Function& function_called(const ast::Expr& call);

/// Derives a node's dependencies, and whether it is a distance, from its arguments. Marks the constant ones
/// to be evaluated only once.
ExprPtr finish_node(ExprPtr expr);

/// Builds `function(value, constants...)` for an implicit conversion. The constants must outlive the call.
ExprPtr implicit_call(const Function& function, ExprPtr value, std::initializer_list<ValueView> constants);

/// Takes the subqueries in an expression off the query's list, before the expression is destroyed or moved.
std::vector<Query*> unlist_subqueries(Query& query, const Expr& expr);

/// A Transform that has its input's columns.
std::shared_ptr<Transform> transform_of(const Query& input);

/// Checks a grouped query, and turns the HAVING of any other into conditions.
void finish_grouping(Query& query);

/// Refuses a column that is not functionally dependent on the group keys, and lists the columns that are read
/// after grouping.
void check_grouping(Query& query);

}  // namespace hectare::sql
