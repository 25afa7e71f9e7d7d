// Executors for the statements other than SELECT. The session gives each a transaction and rolls back
// whatever it did if it throws, so none of them cleans up after an error.
//
// A statement never reads its own changes: UPDATE and DELETE find all their rows first, and INSERT ... SELECT
// buffers its rows if the query reads the target table (the Halloween problem).
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <vector>

#include "sql/bind/query.hpp"
#include "sql/effect.hpp"
#include "sql/execute/buffers/spool.hpp"

namespace hectare::sql {

/// A result that is complete before its first row is read.
struct BufferedRows {
  BufferedRows(const Context& context, std::vector<std::string> names)
      : columns(std::move(names)), rows(columns.size(), context.sort_bytes) {}
  void add(std::initializer_list<ValueView> row) { rows.add({row.begin(), row.size()}); }

  std::vector<std::string> columns;
  Spool rows;
};

Effect execute(const Context& context, const ast::Insert& insert);
// Each of these returns the number of rows affected.
std::uint64_t execute(const Context& context, const ast::Update& update);
std::uint64_t execute(const Context& context, const ast::Delete& erase);
std::uint64_t execute(const Context& context, const ast::CreateTable& create);
std::uint64_t execute(const Context& context, const ast::CreateView& create);
std::uint64_t execute(const Context& context, const ast::AlterTable& alter);
std::uint64_t execute(const Context& context, const ast::TableCommand& command);

BufferedRows show(const Context& context, const ast::Show& show);
/// Takes a SELECT, an UPDATE or a DELETE.
BufferedRows explain(const Context& context, const ast::Statement& statement);
/// Takes a SELECT, and runs it.
BufferedRows explain_analyze(const Context& context, const ast::Statement& statement);

/// The value of an expression that reads no row.
Value constant_value(const Context& context, const ast::Expr& expr);

}  // namespace hectare::sql
