// A bound expression. The binder builds the tree for one run of a statement, the planner marks what can be
// cached or prepared, and the executor keeps each node's latest value in it.
#pragma once

#include <compare>
#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "base/text/collation.hpp"
#include "sql/functions/function.hpp"
#include "sql/op.hpp"

namespace hectare::sql {

struct Query;
struct Source;
struct SpatialCall;

/// What an expression depends on: a bit for each source of its query, and these. None means constant.
using TableSet = std::uint64_t;
inline constexpr TableSet outer_rows = TableSet{1} << 62U;      ///< A row of an enclosing query.
inline constexpr TableSet volatile_input = TableSet{1} << 63U;  ///< It may differ at each evaluation.
inline constexpr TableSet own_tables = ~(outer_rows | volatile_input);

/// Counts the times that something has changed, so that what was derived from it can be kept until then.
using Generation = std::uint64_t;
inline constexpr Generation constant_generation = 1;

/// Whatever the executor builds for a node.
struct ExprState {
  virtual ~ExprState() = default;
};

/// What a text stands for, and how it compares. Among dates and times, the greater type is the wider.
struct LogicalType {
  enum class Kind : std::uint8_t { none, date, datetime, time, member, json };
  Kind kind = Kind::none;
  int places = 0;                 ///< Decimals of a second.
  std::string_view members = {};  ///< An enum's declared type.
  base::Collation collation = {};
  bool explicit_collation = false;  ///< It comes from COLLATE in the expression, and so overrides a column's.
  friend auto operator<=>(const LogicalType&, const LogicalType&) = default;
};

struct Expr;
using ExprPtr = std::unique_ptr<Expr>;

struct Expr {
  explicit Expr(Op kind);
  Expr(Expr&&) noexcept;
  Expr& operator=(Expr&&) noexcept;
  ~Expr();

  Op op;
  /// A copy of a condition that an enclosing query tests again. It may reject a row, but never fails.
  bool pushed_down = false;
  bool builds_point = false;  ///< A call of a point constructor, which the executor runs without allocating.
  /// A distance, or a rising function of one, in which NULL sorts last (distance_order.hpp).
  bool is_distance = false;
  /// Where the value of a literal, a column or an aggregate stands ready.
  const ValueView* slot = nullptr;
  /// A subquery's end with the columns of this query that it reads.
  std::vector<ExprPtr> args;
  TableSet tables = 0;
  std::string_view text;
  LogicalType logical_type;

  Source* source = nullptr;  ///< Of a column, of the column that is stored to, or of a memo (see `cache`).
  std::size_t column = 0;
  const Function* function = nullptr;
  AxisOrder axis_order = AxisOrder::srid_defined;  ///< Of a call.
  std::unique_ptr<Query> query;
  std::unique_ptr<SpatialCall> spatial;

  const Generation* generation = nullptr;  ///< Of what a cached or prepared node holds.
  Generation seen = 0;
  ValueView view;
  Value owned;
  std::vector<ValueView> arg_values;
  std::unique_ptr<ExprState> state;
};

/// Puts a node of kind `op` in the place of `expr`, with the old one as its argument. Pointers to `expr`
/// then lead to the new node.
void wrap(Expr& expr, Op op);
/// Has the expression evaluated once for each tick of `generation`, unless its value stands ready anyway.
/// If the new node is then given a `source`, it also remembers its value for each row id of that source.
void cache(Expr& expr, const Generation& generation);
/// The node beneath any that only cache or prepare.
const Expr& unwrapped(const Expr& expr);
/// Whether two expressions are written alike, and so always have one value.
bool same_expression(const Expr& a, const Expr& b);

/// An expression whose geometries the planner understands. The pointers lead into the wrapped expression.
struct SpatialCall {
  enum class Form : std::uint8_t { relation, within_distance, meets_box, distance };
  Form form = Form::relation;
  Relation relation = Relation::intersects;
  bool on_sphere = false;
  bool strict = false;  ///< The distance must be below the limit.
  bool exact = true;    ///< Else the limit is only part of the condition.
  Expr* geometries[2] = {};
  std::vector<Expr*> numbers = {};  ///< The limit and then any radius; or the sides of the box.
  int row = -1;                     ///< The geometry that changes faster than all the rest, if one does.
  Expr* unit = nullptr;             ///< The name of the unit of the distance, or of the limit.
  /// The distance is at most `limit * limit_scale + limit_shift`, where the limit bounds a function of it.
  double limit_scale = 1;
  double limit_shift = 0;
  const ValueView* row_id = nullptr;  ///< Identifies the geometry at `row`, if rows may recur.
};

}  // namespace hectare::sql
