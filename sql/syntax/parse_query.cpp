// SELECT, its clauses, and combinations of queries.
#include <algorithm>
#include <utility>

#include "sql/limits.hpp"
#include "sql/syntax/parser.hpp"

namespace hectare::sql {

bool Parser::at_query() const {
  Lexer ahead = lexer_;
  Token token = token_;
  while (token.is("(")) token = ahead.next();
  return token.is("SELECT") || token.is("WITH");
}

ast::Query& Parser::new_query() { return *out_.queries.emplace_back(std::make_unique<ast::Query>()); }

const ast::Query* Parser::query() {
  const DepthGuard guard(*this, query_depth_, max_query_depth, "Queries");
  std::vector<ast::Cte> with = with_clause();
  ast::Query* result = set_operation(false);
  result->with = std::move(with);
  order_and_limit(*result);
  return result;
}

std::vector<ast::Cte> Parser::with_clause() {
  std::vector<ast::Cte> tables;
  if (!accept("WITH")) return tables;
  if (token_.is("RECURSIVE")) unsupported("recursive queries");
  do {
    if (tables.size() == max_joined_tables) {
      lexer_.fail(token_.text.data(), "WITH may name at most " + std::to_string(tables.size()) + " queries",
                  ErrorCode::too_many_tables);
    }
    ast::Cte& table = tables.emplace_back();
    table.name = name("a name for the query");
    if (token_.is("(")) table.column_names = name_list("a column name");
    expect("AS");
    expect("(");
    table.query = query();
    expect(")");
  } while (accept(","));
  return tables;
}

ast::Query* Parser::set_operation(bool intersections_only) {
  // INTERSECT binds more tightly than UNION and EXCEPT.
  const auto part = [&] { return intersections_only ? select() : set_operation(true); };
  const auto at_operator = [&] {
    return intersections_only ? token_.is("INTERSECT") : token_.is("UNION") || token_.is("EXCEPT");
  };
  ast::Query* first = part();
  if (!at_operator()) return first;
  ast::Query& whole = new_query();
  whole.parts.push_back({.query = first});
  while (at_operator()) {
    ast::SetOp op = intersections_only ? ast::SetOp::intersect : ast::SetOp::except;
    if (advance().is("UNION")) op = accept("ALL") ? ast::SetOp::union_all : ast::SetOp::union_distinct;
    if (token_.is("ALL")) unsupported("EXCEPT ALL or INTERSECT ALL");
    if (op != ast::SetOp::union_all) accept("DISTINCT");
    whole.parts.push_back({op, part()});
  }
  return &whole;
}

ast::Query* Parser::select() {
  ast::Query& result = new_query();
  if (accept("(")) {
    result.parts.push_back({.query = query()});
    expect(")");
    return &result;
  }
  expect("SELECT");
  result.distinct = !accept("ALL") && accept_any({"DISTINCT", "DISTINCTROW"});
  while (accept_any({"SQL_NO_CACHE", "STRAIGHT_JOIN"})) {
  }
  do {
    result.items.push_back(select_item());
  } while (accept(","));
  into();
  if (accept("FROM") && !accept("DUAL")) from(result);
  if (accept("WHERE")) result.where = expression();
  if (accept_phrase({"GROUP", "BY"})) group_by(result);
  if (accept("HAVING")) result.having = expression();
  if (token_.is("WINDOW")) window_clause(result);
  if (accept("QUALIFY")) result.qualify = expression();
  return &result;
}

void Parser::group_by(ast::Query& query) {
  const char* start = token_.text.data();
  const bool as_call = at_phrase({"ROLLUP", "("}) && accept_phrase({"ROLLUP", "("});
  const Exprs keys = expression_list();
  query.group_by.assign(keys.begin(), keys.end());
  if (as_call) expect(")");
  query.rollup = as_call || accept_phrase({"WITH", "ROLLUP"});
  if (query.rollup && keys.size() > max_rollup_keys) {
    lexer_.fail(start, "WITH ROLLUP takes at most " + std::to_string(max_rollup_keys) + " keys",
                ErrorCode::too_large);
  }
}

ast::SelectItem Parser::select_item() {
  const char* start = token_.text.data();
  if (accept("*")) return {node(Op::star, start), {}};
  ast::SelectItem item{expression(), {}};
  if (item.expr->op == Op::star) return item;
  const bool marked = accept("AS");
  if (token_.kind == TokenKind::string) {
    item.alias = string();
  } else if (marked || at_alias()) {
    item.alias = name("an alias");
  }
  return item;
}

void Parser::into() {
  if (into_ == nullptr || query_depth_ > 1 || !into_->empty() || !accept("INTO")) return;
  if (token_.is("OUTFILE") || token_.is("DUMPFILE")) unsupported("INTO a file; use `hectare export`");
  do {
    into_->push_back(variable()->name);
  } while (accept(","));
}

void Parser::from(ast::Query& query) {
  table_reference(query.from.emplace_back());
  // Joins group from the left anyway, so parentheses round the first of them change nothing.
  if (query.from[0].nested_join && !token_.is("RIGHT") && !at_phrase({"NATURAL", "RIGHT"}))
    query.from = std::vector(query.from[0].query->from);
  for (;;) {
    ast::TableRef table;
    const bool listed = accept(",");
    if (!listed && !join_operator(table)) return;
    if (query.from.size() == max_joined_tables) {
      lexer_.fail(token_.text.data(),
                  "A query may join at most " + std::to_string(max_joined_tables) + " tables",
                  ErrorCode::too_many_tables);
    }
    if (table.join == ast::TableRef::Join::right && query.from.size() > 1) {
      unsupported("RIGHT JOIN after several tables; put those in parentheses, or turn it into a LEFT JOIN");
    }
    table_reference(table);
    if (!listed && !table.natural) {
      if (accept("ON")) {
        table.on = expression();
      } else if (accept("USING")) {
        table.using_columns = name_list("a column name");
      } else if (table.join != ast::TableRef::Join::inner) {
        expected("ON or USING");
      }
    }
    query.from.push_back(std::move(table));
  }
}

bool Parser::join_operator(ast::TableRef& table) {
  if (accept("STRAIGHT_JOIN")) return true;
  table.natural = accept("NATURAL");
  if (token_.is("LEFT") || token_.is("RIGHT")) {
    table.join = advance().is("LEFT") ? ast::TableRef::Join::left : ast::TableRef::Join::right;
    accept("OUTER");
  } else if (!accept_any({"INNER", "CROSS"}) && !table.natural && !token_.is("JOIN")) {
    return false;
  }
  expect("JOIN");
  return true;
}

bool Parser::at_nested_join() const {
  if (!at_query()) return true;
  // In ((SELECT ...) a JOIN b), the first table is derived. What follows its parentheses tells.
  Lexer ahead = lexer_;
  Token token = ahead.next();
  std::size_t open = 0;
  for (; token.is("("); token = ahead.next()) ++open;
  for (std::size_t depth = open; open > 0 && token.kind != TokenKind::end;) {
    const Token passed = std::exchange(token, ahead.next());
    if (passed.is("(")) ++depth;
    if (!passed.is(")") || depth-- != open) continue;
    --open;
    if (token.is("AS") || token.kind == TokenKind::quoted_name ||
        (token.kind == TokenKind::word && !is_reserved(token))) {
      return true;
    }
  }
  return false;
}

void Parser::table_reference(ast::TableRef& table) {
  if (token_.is("LATERAL")) {
    // The word is not reserved, so it may be the name of a table.
    Lexer ahead = lexer_;
    const Token next = ahead.next();
    const bool before_call = next.kind == TokenKind::word && !is_reserved(next) && ahead.next().is("(");
    table.lateral = (next.is("(") || before_call) && accept("LATERAL");
  }
  if (at_phrase({"JSON_TABLE", "("})) {
    unsupported(
        "JSON_TABLE; for an array's elements, join generate_series(0, JSON_LENGTH(j) - 1) AS i, and read "
        "JSON_EXTRACT(j, CONCAT('$[', i, ']'))");
  }
  if (token_.kind == TokenKind::word && !is_reserved(token_) && peek().is("(")) {
    table.function = function_call();
    table.alias = table.function->name;
  } else if (token_.is("(") && at_nested_join()) {
    const DepthGuard guard(*this, query_depth_, max_query_depth, "Joins");
    advance();
    ast::Query& joined = new_query();
    from(joined);
    expect(")");
    table.query = &joined;
    table.nested_join = true;
    return;
  } else if (token_.is("(")) {
    advance();
    table.query = query();
    expect(")");
  } else {
    table.name = table.alias = table_name();
  }
  // FULL is not reserved, and as an alias it would quietly make an inner join of a FULL JOIN.
  const auto refuse_full_join = [&] {
    if (token_.is("FULL") && (peek().is("JOIN") || peek().is("OUTER"))) unsupported("FULL JOIN");
  };
  refuse_full_join();
  if (accept("AS") || at_alias()) table.alias = name("an alias");
  if (table.query == nullptr && table.function == nullptr) {
    index_hints(table);
  } else if (token_.is("(")) {
    table.column_names = name_list("a column name");
  }
  refuse_full_join();
}

void Parser::index_hints(ast::TableRef& table) {
  using Kind = ast::IndexHint::Kind;
  while (token_.is("USE") || token_.is("FORCE") || token_.is("IGNORE")) {
    const Token word = advance();
    if (!accept("KEY")) expect("INDEX");
    if (accept("FOR") && !accept_phrase({"ORDER", "BY"}) && !accept_phrase({"GROUP", "BY"})) expect("JOIN");
    const Kind kind = word.is("USE") ? Kind::use : word.is("FORCE") ? Kind::force : Kind::ignore;
    table.hints.push_back({kind, name_list("an index name")});
  }
}

std::vector<ast::OrderKey> Parser::order_by() {
  std::vector<ast::OrderKey> keys;
  if (!accept_phrase({"ORDER", "BY"})) return keys;
  do {
    const Expr* key = expression();
    ast::OrderKey& added = keys.emplace_back(ast::OrderKey{key, !accept("ASC") && accept("DESC")});
    if (!accept("NULLS")) continue;
    if (!token_.is("FIRST") && !token_.is("LAST")) expected("FIRST or LAST");
    added.nulls = advance().is("LAST") ? ast::OrderKey::Nulls::last : ast::OrderKey::Nulls::first;
  } while (accept(","));
  return keys;
}

void Parser::order_and_limit(ast::Query& query) {
  const auto count = [&] {
    if (token_.is("?")) return parameter();
    if (token_.kind != TokenKind::number || !std::all_of(token_.text.begin(), token_.text.end(), is_digit)) {
      expected("a number of rows");
    }
    return number(token_.text.data(), false);
  };
  query.order_by = order_by();
  if (!accept("LIMIT")) return;
  query.limit = count();
  if (accept(",")) {
    query.offset = query.limit;
    query.limit = count();
  } else if (accept("OFFSET")) {
    query.offset = count();
  }
}

}  // namespace hectare::sql
