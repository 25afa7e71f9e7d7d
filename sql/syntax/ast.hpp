// The abstract syntax tree. Names are unresolved, and every pointer and view leads into the Prepared
// statement that owns the tree.
#pragma once

#include <cstdint>
#include <memory>
#include <memory_resource>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "engine/schema/schema.hpp"
#include "sql/op.hpp"

namespace hectare::sql::ast {

struct Query;
struct Expr;
using Name = std::string_view;

struct OrderKey {
  enum class Nulls : std::uint8_t { unstated, first, last };
  const Expr* expr = nullptr;
  bool descending = false;
  Nulls nulls = Nulls::unstated;
};

/// One end of a window's frame.
struct FrameBound {
  enum class Kind : std::uint8_t {
    unbounded_preceding,
    preceding,
    current_row,
    following,
    unbounded_following
  };
  Kind kind = Kind::current_row;
  const Expr* offset = nullptr;
  const Expr* unit = nullptr;  ///< Of an offset that is an INTERVAL.
};

struct Frame {
  bool counts_rows = false;  ///< ROWS, rather than RANGE.
  FrameBound start = {FrameBound::Kind::unbounded_preceding};
  FrameBound end = {};
};

/// What follows OVER, or an entry of the WINDOW clause.
struct Window {
  Name name = {};
  Name base = {};  ///< The named window that this one extends.
  std::span<const Expr* const> partition = {};
  std::span<const OrderKey> order = {};
  std::optional<Frame> frame = {};
};

/// Trivially destructible, so that freeing a long chain of operators takes no recursion.
struct Expr {
  Op op = Op::literal;
  bool distinct = false;       ///< DISTINCT in an aggregate call.
  std::string_view text = {};  ///< The source text, for messages and column names.
  Name name = {};              ///< A column, variable, function or collation; a literal's type; or "ILIKE".
  Name table = {};             ///< The qualifier of a column or a star.
  ValueView value = {};        ///< A literal, a parameter's position, or GROUP_CONCAT's separator.
  std::span<const Expr* const> args = {};
  std::span<const OrderKey> order = {};  ///< Inside a call of an aggregate.
  const Query* query = nullptr;
  const Window* window = nullptr;
};

struct IndexHint {
  enum class Kind : std::uint8_t { use, force, ignore };
  Kind kind = Kind::use;
  std::vector<Name> indexes;
};

/// One entry of FROM, with how it joins those before it.
struct TableRef {
  enum class Join : std::uint8_t { inner, left, right };
  Name name;
  Name alias;
  const Query* query = nullptr;
  const Expr* function = nullptr;  ///< A call of a table function.
  bool nested_join = false;        ///< `query` has only a FROM clause: a join in parentheses.
  bool row_operand = false;        ///< `query` is what a row, such as (a, b), is compared with.
  bool lateral = false;
  std::vector<Name> column_names;
  std::vector<IndexHint> hints;
  Join join = Join::inner;
  bool natural = false;
  const Expr* on = nullptr;
  std::vector<Name> using_columns;
};

struct SelectItem {
  const Expr* expr = nullptr;
  std::optional<Name> alias;
};

/// A common table expression: one entry of a WITH clause.
struct Cte {
  Name name;
  std::vector<Name> column_names;
  const Query* query = nullptr;
};

enum class SetOp : std::uint8_t { union_all, union_distinct, except, intersect };

struct QueryPart {
  SetOp op = SetOp::union_all;  ///< How it combines with the parts before it.
  const Query* query = nullptr;
};

/// A SELECT or, if it has parts, a set operation (UNION, EXCEPT, INTERSECT) applied from left to right.
struct Query {
  std::vector<Cte> with;
  std::vector<QueryPart> parts;
  bool distinct = false;
  std::vector<SelectItem> items;
  std::vector<TableRef> from;
  const Expr* where = nullptr;
  std::vector<const Expr*> group_by;
  bool rollup = false;
  const Expr* having = nullptr;
  std::vector<Window> windows;
  const Expr* qualify = nullptr;
  std::vector<OrderKey> order_by;
  const Expr* limit = nullptr;
  const Expr* offset = nullptr;
};

struct Select {
  const Query* query = nullptr;
  std::vector<Name> into;  ///< The variables of SELECT ... INTO.
};

struct Assignment {
  const Expr* target = nullptr;  ///< A column, a variable or a system variable.
  const Expr* value = nullptr;
};

struct Insert {
  enum class OnDuplicate : std::uint8_t { fail, ignore, replace, update };
  Name table;
  std::optional<std::vector<Name>> columns;
  std::vector<std::span<const Expr* const>> rows;
  const Query* query = nullptr;
  OnDuplicate on_duplicate = OnDuplicate::fail;
  Name row_alias;  ///< Names the new row in ON DUPLICATE KEY UPDATE.
  std::vector<Name> column_aliases;
  std::vector<Assignment> updates;
};

struct Update {
  const Query* rows = nullptr;  ///< Selects the rows to update; it has no select list.
  std::vector<Assignment> assignments;
};

struct Delete {
  const Query* rows = nullptr;  ///< Selects the rows to delete; it has no select list.
  Name target;                  ///< The table to delete from; empty if there is only one.
};

struct SetVariables {
  std::vector<Assignment> assignments;
};

struct IndexDef {
  struct Part {
    Name column;
    std::uint32_t prefix_bytes = 0;
  };
  Name name;
  engine::IndexKind kind = engine::IndexKind::plain;
  bool primary = false;
  std::vector<Part> parts;
};

struct ColumnDef {
  engine::ColumnSchema schema;
  const Expr* default_value = nullptr;
  bool primary = false;
  bool unique = false;
};

/// The constraints that a statement declares, other than keys.
struct Constraints {
  std::vector<engine::CheckSchema> checks;
  std::vector<Name> referenced_tables;  ///< By foreign keys, which are not enforced.
};

struct CreateTable {
  Name table;
  bool temporary = false;
  bool if_not_exists = false;
  std::vector<ColumnDef> columns;
  std::vector<IndexDef> indexes;
  std::optional<std::int64_t> auto_increment;
  Constraints constraints;
  Name collation;
  Name like;
  const Query* query = nullptr;
};

struct CreateView {
  Name name;
  bool or_replace = false;
  bool if_not_exists = false;
  bool must_exist = false;  ///< ALTER VIEW.
  std::vector<Name> column_names;
  const Query* query = nullptr;
  std::string_view query_text;
};

struct Alteration {
  enum class Kind : std::uint8_t {
    add_column,
    change_column,
    rename_column,
    set_default,
    drop_column,
    add_index,
    rename_index,
    drop_index,
    rename_table,
    auto_increment,
    drop_check,
    drop_foreign_key,
    default_collation,
    convert_collation,
  };
  Kind kind = Kind::add_column;
  Name name = {};
  Name new_name = {};
  ColumnDef column = {};
  std::optional<Name> after = {};  ///< Empty for FIRST.
  IndexDef index = {};
  bool if_needed = false;  ///< IF EXISTS, or IF NOT EXISTS.
  std::int64_t next_id = 0;
};

struct AlterTable {
  Name table;
  std::vector<Alteration> alterations;
  Constraints constraints = {};
};

/// DROP, TRUNCATE, OPTIMIZE or RENAME TABLE.
struct TableCommand {
  enum class Kind : std::uint8_t { drop, drop_view, truncate, optimize, rename };
  Kind kind = Kind::drop;
  std::vector<Name> tables = {};  ///< Old and new names in turn, for a rename.
  bool if_exists = false;
  bool temporary = false;  ///< DROP TEMPORARY TABLE.
};

struct Show {
  enum class Kind : std::uint8_t { tables, full_tables, columns, indexes, create_table, warnings };
  Kind kind = Kind::tables;
  Name table = {};
  std::optional<std::string_view> like = {};
};

/// PREPARE, EXECUTE or DEALLOCATE PREPARE.
struct NamedStatement {
  enum class Kind : std::uint8_t { prepare, execute, deallocate };
  Kind kind = Kind::prepare;
  Name name = {};
  std::vector<const Expr*> args = {};  ///< Literals or variables: the text, or the parameters.
};

struct Savepoint {
  enum class Kind : std::uint8_t { set, rollback, release };
  Kind kind = Kind::set;
  Name name = {};
};

enum class Control : std::uint8_t { begin, begin_read_only, commit, rollback, nothing, vacuum };

using Statement = std::variant<Control, Select, Insert, Update, Delete, SetVariables, CreateTable, AlterTable,
                               TableCommand, Show, NamedStatement, CreateView, Savepoint>;

}  // namespace hectare::sql::ast

namespace hectare::sql {

class Prepared {
 public:
  ast::Statement statement;
  bool explain = false;
  bool analyze = false;  ///< EXPLAIN ANALYZE.
  bool names_tables = false;
  /// The whole statement stands in versioned comments, /*! ... */, so that failing to run it is only a
  /// warning.
  bool optional = false;
  std::string skipped_because;  ///< Why an optional statement could not be parsed, and so does nothing.
  std::size_t parameters = 0;
  std::size_t terms = 0;

  std::pmr::monotonic_buffer_resource arena{3072};  ///< Holds the text and the expressions.
  std::vector<std::unique_ptr<ast::Query>> queries;
};

}  // namespace hectare::sql
