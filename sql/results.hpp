// The kinds of Result that a session returns.
#pragma once

#include <memory>

#include "sql/session.hpp"
#include "sql/statements/statements.hpp"
#include "sql/temporary_tables.hpp"

namespace hectare::sql {

/// Keeps alive what a bound query points into. The transaction may be null.
struct QueryResources {
  std::shared_ptr<const void> session;
  std::shared_ptr<const Prepared> statement;
  std::shared_ptr<engine::Transaction> transaction;
  std::shared_ptr<StoredSqlCache> stored_sql;
  TemporaryAccess temporary = {};
};

/// A result that runs a planned query as its rows are read.
std::unique_ptr<Result> streamed_result(QueryResources resources, std::unique_ptr<Query> query);
/// A result whose rows are already computed. If `within` is given, it can be read only until that ends.
std::unique_ptr<Result> buffered_result(BufferedRows result_rows,
                                        std::shared_ptr<engine::Transaction> within);
/// The result of a statement that returns no rows.
std::unique_ptr<Result> result_without_rows();

}  // namespace hectare::sql
