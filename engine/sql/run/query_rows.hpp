// Runs a planned query: join, then groups, then sort, then limit. Rows stream unless they are grouped or
// sorted.
#pragma once

#include <memory>
#include <vector>

#include "engine/sql/run/join.hpp"
#include "engine/sql/run/row_store.hpp"

namespace hectare::sql {

class Groups;
class Sorter;

class QueryRows {
 public:
  explicit QueryRows(Query& query);
  ~QueryRows();

  /// Starts, or starts again for another row of the enclosing query. The work is done by `next`.
  void open();
  bool next();
  /// It lives until the next call of `next` or `open`.
  [[nodiscard]] RowView row() const { return {row_, query_.outputs.size()}; }

 private:
  void start();
  bool next_input();
  bool next_output();

  Query& query_;
  Join join_;
  std::unique_ptr<Groups> groups_;
  std::unique_ptr<Sorter> sorter_;
  const ValueView* standing_;  ///< The outputs, if they need no copying.
  std::vector<ValueView> outputs_;
  const ValueView* row_ = nullptr;
  std::uint64_t left_ = 0;
  bool started_ = false;
  bool sorting_ = false;
};

}  // namespace hectare::sql
