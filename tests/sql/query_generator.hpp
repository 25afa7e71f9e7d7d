// Random queries over three small tables: joins, derived tables, subqueries, aggregates, windows, sorts, and
// spatial and range conditions, on data with NULLs, ties and a few values that raise errors.
#pragma once

#include <random>
#include <string>
#include <vector>

#include "tests/sql/random_choices.hpp"

namespace hectare::test {

class QueryGenerator : private RandomChoices {
 public:
  /// `portable` keeps to what SQLite reads and answers alike: no geometry, no errors, no mixed types or
  /// cases.
  QueryGenerator(std::mt19937_64& random, bool portable) : RandomChoices(random), portable_(portable) {}

  /// Statements that make and fill the tables.
  std::vector<std::string> tables();
  /// Statements that index them.
  [[nodiscard]] std::vector<std::string> indexes() const;

  struct Query {
    std::string sql;
    bool ordered;  ///< Whether the order of its rows is defined.
  };
  Query query();

 private:
  enum class Kind : std::uint8_t { integer, real, text, geometry };
  struct Column {
    std::string sql;
    Kind kind;
  };
  using Scope = std::vector<Column>;
  /// The columns of every table, and of every derived table.
  static const Scope table_columns;

  Kind scalar_kind() { return static_cast<Kind>(below(3)); }

  std::string literal(Kind kind);
  std::string column(const Scope& scope, Kind kind);
  std::string value(const Scope& scope, Kind kind);
  /// A value of the other scope, or a literal if that is empty.
  std::string known(const Scope& other, Kind kind);
  std::string distance(const Scope& own, const Scope& other);
  std::string spatial_test(const Scope& own, const Scope& other);
  std::string comparison(const Scope& own, const Scope& other);
  std::string subquery_test(const Scope& own, int depth);
  std::string condition(const Scope& own, const Scope& other, int depth);
  std::string scalar_subquery(const Scope& outer, Kind kind, int depth);
  std::string aggregate(const Scope& scope);
  std::string window_call(const Scope& scope);

  /// `FROM ... WHERE ...`, whose columns it puts in `scope`.
  std::string from_where(Scope& scope, const Scope& outer, int depth, int most_tables);
  std::string source(Scope& scope, const Scope& lateral, int depth, bool may_be_large);
  std::string table_like_query(const Scope& outer, int depth, bool may_combine);
  std::string order_and_limit(const Scope& scope, const Scope& outer);

  bool portable_;
  int aliases_ = 0;
};

}  // namespace hectare::test
