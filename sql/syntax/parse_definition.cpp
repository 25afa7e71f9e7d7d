// Statements that create, alter and drop tables, views and indexes.
#include <limits>
#include <utility>

#include "sql/syntax/parser.hpp"

namespace hectare::sql {
namespace {

using AlterationKind = ast::Alteration::Kind;
constexpr std::int64_t max_int64 = std::numeric_limits<std::int64_t>::max();

/// Options that tune MySQL's storage, and mean nothing here.
bool is_ignored_option(const Token& token) {
  for (const std::string_view word :
       {"ENGINE", "TYPE", "COMMENT", "ROW_FORMAT", "MAX_ROWS", "MIN_ROWS", "PACK_KEYS", "AVG_ROW_LENGTH",
        "KEY_BLOCK_SIZE", "ALGORITHM", "LOCK", "ENCRYPTION"}) {
    if (token.is(word)) return true;
  }
  return false;
}

}  // namespace

ast::Statement Parser::create() {
  const bool temporary = accept_any({"TEMPORARY", "TEMP"});
  if (accept("TABLE")) return create_table(temporary);
  if (temporary) expected("TABLE");
  if (accept_any({"DATABASE", "SCHEMA"})) return create_database();
  ast::CreateView view;
  view.or_replace = accept_phrase({"OR", "REPLACE"});
  view_options();
  if (accept("VIEW")) return view_definition(std::move(view));
  if (view.or_replace) expected("VIEW; to replace a table, write DROP TABLE IF EXISTS first,");
  if (token_.is("TRIGGER") || token_.is("PROCEDURE") || token_.is("FUNCTION"))
    unsupported("triggers or stored programs");
  return create_index();
}

// The file is the database, so there is nothing to create.
ast::Control Parser::create_database() {
  accept_phrase({"IF", "NOT", "EXISTS"});
  any_name("a database's name");
  std::optional<std::int64_t> auto_increment;
  ast::Name collation;
  table_options(auto_increment, collation);
  return ast::Control::nothing;
}

// These concern MySQL's optimizer and its accounts.
void Parser::view_options() {
  if (accept_phrase({"ALGORITHM", "="})) any_name("an algorithm");
  if (accept_phrase({"DEFINER", "="})) {
    advance();
    if (token_.kind == TokenKind::variable) advance();
  }
  if (accept_phrase({"SQL", "SECURITY"})) any_name("DEFINER or INVOKER");
}

ast::CreateView Parser::view_definition(ast::CreateView view) {
  view.if_not_exists = accept_phrase({"IF", "NOT", "EXISTS"});
  view.name = table_name();
  if (token_.is("(")) view.column_names = name_list("a column name");
  expect("AS");
  const Token first = token_;
  const Lexer rest = lexer_;
  view.query = query();
  view.query_text = stored_text(first, rest);
  if (token_.is("WITH")) unsupported("changes through a view, and so no CHECK OPTION");
  return view;
}

ast::CreateTable Parser::create_table(bool temporary) {
  ast::CreateTable result;
  result.temporary = temporary;
  result.if_not_exists = accept_phrase({"IF", "NOT", "EXISTS"});
  result.table = table_name();
  if (accept("LIKE")) {
    result.like = table_name();
    return result;
  }
  if (!at_query() && accept("(")) {
    do {
      if (result.columns.size() > engine::max_columns || result.indexes.size() > engine::max_columns) {
        lexer_.fail(token_.text.data(),
                    "A table may have at most " + std::to_string(engine::max_columns) + " columns and " +
                        std::to_string(engine::max_indexes) + " indexes",
                    ErrorCode::too_many_columns);
      }
      if (!at_index_definition()) {
        result.columns.push_back(column_definition(result.constraints));
      } else if (std::optional<ast::IndexDef> index = table_constraint(result.constraints)) {
        result.indexes.push_back(std::move(*index));
      }
    } while (accept(","));
    expect(")");
  }
  table_options(result.auto_increment, result.collation);
  if (accept("AS") || at_query()) result.query = query();
  if (result.columns.empty() && result.query == nullptr) expected("a list of columns, or a query");
  return result;
}

ast::AlterTable Parser::create_index() {
  ast::Alteration add{AlterationKind::add_index};
  if (accept("SPATIAL")) {
    add.index.kind = engine::IndexKind::spatial;
  } else if (accept("UNIQUE")) {
    add.index.kind = engine::IndexKind::unique;
  }
  if (!accept("INDEX")) expected("TABLE, VIEW or INDEX");
  add.if_needed = accept_phrase({"IF", "NOT", "EXISTS"});
  if (!token_.is("ON")) add.index.name = name("an index name");
  index_options();
  expect("ON");
  const ast::Name table = table_name();
  index_parts(add.index);
  return {table, {add}};
}

void Parser::table_options(std::optional<std::int64_t>& auto_increment, ast::Name& collation) {
  for (;;) {
    if (accept("AUTO_INCREMENT")) {
      accept("=");
      auto_increment = whole_number(max_int64);
    } else if (is_ignored_option(token_)) {
      advance();
      accept("=");
      if (token_.kind == TokenKind::end || token_.kind == TokenKind::symbol) expected("the option's value");
      advance();
    } else if (!accept("DEFAULT") && !character_set_option(collation)) {
      return;
    }
    if (token_.is(",") && is_ignored_option(peek())) advance();
  }
}

ast::Statement Parser::drop() {
  if (token_.is("DATABASE") || token_.is("SCHEMA")) unsupported("DROP DATABASE; delete the file instead");
  if (token_.is("VIEW")) return table_command(ast::TableCommand::Kind::drop_view);
  if (!accept("INDEX")) {
    const bool temporary = accept("TEMPORARY");
    if (!token_.is("TABLE") && !token_.is("TABLES")) expected("TABLE, VIEW or INDEX");
    ast::TableCommand command = table_command(ast::TableCommand::Kind::drop);
    command.temporary = temporary;
    return command;
  }
  ast::Alteration change{AlterationKind::drop_index};
  change.if_needed = accept_phrase({"IF", "EXISTS"});
  change.name = name("an index name");
  expect("ON");
  return ast::AlterTable{table_name(), {change}};
}

ast::TableCommand Parser::table_command(ast::TableCommand::Kind kind) {
  using Command = ast::TableCommand::Kind;
  const bool drops = kind == Command::drop || kind == Command::drop_view;
  if (kind == Command::drop_view) {
    expect("VIEW");
  } else if (!accept_any({"TABLE", "TABLES"}) && kind != Command::truncate) {
    expected("TABLE");
  }
  ast::TableCommand result{kind};
  result.if_exists = drops && accept_phrase({"IF", "EXISTS"});
  do {
    result.tables.push_back(table_name());
    if (kind == Command::rename) {
      expect("TO");
      result.tables.push_back(table_name());
    }
  } while (kind != Command::truncate && accept(","));
  if (drops) accept_any({"CASCADE", "RESTRICT"});
  return result;
}

ast::AlterTable Parser::alter() {
  ast::AlterTable result{table_name(), {}};
  do {
    const char* start = token_.text.data();
    if (result.alterations.size() > engine::max_columns) {
      lexer_.fail(start,
                  "One statement may make at most " + std::to_string(engine::max_columns) + " alterations",
                  ErrorCode::too_large);
    }
    if (accept("ADD")) {
      alter_add(result);
    } else if (accept_any({"DISABLE", "ENABLE"})) {
      expect("KEYS");
    } else {
      const bool converts = accept_phrase({"CONVERT", "TO"});
      std::optional<std::int64_t> next_id;
      ast::Name collation;
      table_options(next_id, collation);
      if (next_id)
        result.alterations.push_back({.kind = AlterationKind::auto_increment, .next_id = *next_id});
      if (converts || !collation.empty())
        result.alterations.push_back(
            {converts ? AlterationKind::convert_collation : AlterationKind::default_collation, collation});
      if (token_.text.data() == start) result.alterations.push_back(alteration(result.constraints));
    }
  } while (accept(","));
  return result;
}

void Parser::alter_add(ast::AlterTable& alter) {
  std::vector<ast::Alteration>& out = alter.alterations;
  if (at_index_definition()) {
    if (std::optional<ast::IndexDef> index = table_constraint(alter.constraints))
      out.push_back({.kind = AlterationKind::add_index, .index = std::move(*index)});
    return;
  }
  accept("COLUMN");
  const bool if_needed = accept_phrase({"IF", "NOT", "EXISTS"});
  const bool listed = accept("(");
  do {
    ast::Alteration& change = out.emplace_back();
    change.column = column_definition(alter.constraints);
    change.after = column_position();
    change.if_needed = if_needed;
  } while (listed && out.size() <= engine::max_columns && accept(","));
  if (listed) expect(")");
}

ast::Alteration Parser::alteration(ast::Constraints& constraints) {
  if (accept("ALTER")) return alter_default();
  if (accept("DROP")) return alter_drop();
  if (accept("RENAME")) return alter_rename();
  if (!token_.is("MODIFY") && !token_.is("CHANGE")) expected("ADD, ALTER, DROP, MODIFY, CHANGE or RENAME");
  const bool renames = advance().is("CHANGE");
  accept("COLUMN");
  ast::Alteration change{AlterationKind::change_column};
  if (renames) change.name = name("a column name");
  change.column = column_definition(constraints);
  if (!renames) change.name = keep(change.column.schema.name);
  change.after = column_position();
  return change;
}

ast::Alteration Parser::alter_default() {
  accept("COLUMN");
  ast::Alteration change{AlterationKind::set_default, name("a column name")};
  if (accept_phrase({"SET", "DEFAULT"})) {
    change.column.default_value = unary_expression();
  } else if (!accept_phrase({"DROP", "DEFAULT"})) {
    expected("SET DEFAULT or DROP DEFAULT");
  }
  return change;
}

ast::Alteration Parser::alter_drop() {
  if (accept_phrase({"PRIMARY", "KEY"})) return {AlterationKind::drop_index, "PRIMARY"};
  if (at_phrase({"FOREIGN", "KEY"}) && accept_phrase({"FOREIGN", "KEY"}))
    return {AlterationKind::drop_foreign_key, name("a constraint name")};
  // Without a name after it, either word is that of a column.
  const bool before_name = peek().kind == TokenKind::word || peek().kind == TokenKind::quoted_name;
  if (before_name && accept_any({"CHECK", "CONSTRAINT"}))
    return {AlterationKind::drop_check, name("a constraint name")};
  ast::Alteration change{accept_any({"INDEX", "KEY"}) ? AlterationKind::drop_index
                                                      : AlterationKind::drop_column};
  if (change.kind == AlterationKind::drop_column) accept("COLUMN");
  change.if_needed = accept_phrase({"IF", "EXISTS"});
  change.name = name(change.kind == AlterationKind::drop_column ? "a column name" : "an index name");
  return change;
}

ast::Alteration Parser::alter_rename() {
  ast::Alteration change{AlterationKind::rename_table};
  if (accept("COLUMN")) {
    change.kind = AlterationKind::rename_column;
  } else if (accept_any({"INDEX", "KEY"})) {
    change.kind = AlterationKind::rename_index;
  }
  if (change.kind == AlterationKind::rename_table) {
    accept_any({"TO", "AS"});
  } else {
    change.name = name("the old name");
    expect("TO");
  }
  change.new_name = name("the new name");
  return change;
}

std::optional<ast::Name> Parser::column_position() {
  if (accept("FIRST")) return ast::Name();
  if (accept("AFTER")) return name("a column name");
  return std::nullopt;
}

}  // namespace hectare::sql
