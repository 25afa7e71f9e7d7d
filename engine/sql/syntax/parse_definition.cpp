// Statements that create, alter and drop tables and indexes.
#include <limits>
#include <utility>

#include "engine/sql/syntax/parser.hpp"
#include "engine/sql/values/column_type.hpp"

namespace hectare::sql {
namespace {

using Kind = ast::Alteration::Kind;
constexpr std::int64_t max_uint32 = std::numeric_limits<std::uint32_t>::max();
constexpr std::int64_t max_int64 = std::numeric_limits<std::int64_t>::max();

/// Options that tune MySQL's storage, and mean nothing here.
bool is_ignored_option(const Token& token) {
  for (const std::string_view word : {"ENGINE", "TYPE", "COMMENT", "ROW_FORMAT", "MAX_ROWS", "MIN_ROWS",
                                      "PACK_KEYS", "AVG_ROW_LENGTH", "KEY_BLOCK_SIZE", "ALGORITHM", "LOCK"}) {
    if (token.is(word)) return true;
  }
  return false;
}

}  // namespace

ast::Statement Parser::create() {
  if (accept("TABLE")) return create_table();
  if (token_.is("TEMPORARY")) unsupported("temporary tables");
  if (token_.is("VIEW")) unsupported("views");
  if (token_.is("DATABASE") || token_.is("SCHEMA")) unsupported("several databases in one file");
  return create_index();
}

ast::CreateTable Parser::create_table() {
  ast::CreateTable result;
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
      if (at_index_definition()) {
        result.indexes.push_back(index_definition());
      } else {
        result.columns.push_back(column_definition());
      }
    } while (accept(","));
    expect(")");
  }
  result.auto_increment = table_options();
  if (accept("AS") || at_query()) result.query = query();
  if (result.columns.empty() && result.query == nullptr) expected("a list of columns, or a query");
  return result;
}

ast::AlterTable Parser::create_index() {
  ast::Alteration add{Kind::add_index};
  if (accept("SPATIAL")) {
    add.index.kind = engine::IndexKind::spatial;
  } else if (accept("UNIQUE")) {
    add.index.kind = engine::IndexKind::unique;
  }
  if (!accept("INDEX")) expected("TABLE or INDEX");
  add.if_needed = accept_phrase({"IF", "NOT", "EXISTS"});
  add.index.name = name("an index name");
  index_options();
  expect("ON");
  const ast::Name table = table_name();
  index_parts(add.index);
  return {table, {add}};
}

std::optional<std::int64_t> Parser::table_options() {
  std::optional<std::int64_t> next_id;
  for (;;) {
    if (accept("AUTO_INCREMENT")) {
      accept("=");
      next_id = whole_number(max_int64);
    } else if (is_ignored_option(token_)) {
      advance();
      accept("=");
      if (token_.kind == TokenKind::end || token_.kind == TokenKind::symbol) expected("the option's value");
      advance();
    } else if (!accept("DEFAULT") && !character_set_option()) {
      return next_id;
    }
    if (token_.is(",") && is_ignored_option(peek())) advance();
  }
}

ast::Statement Parser::drop() {
  if (!accept("INDEX")) {
    if (!token_.is("TABLE") && !token_.is("TABLES")) expected("TABLE or INDEX");
    return table_command(ast::TableCommand::Kind::drop);
  }
  ast::Alteration change{Kind::drop_index};
  change.if_needed = accept_phrase({"IF", "EXISTS"});
  change.name = name("an index name");
  expect("ON");
  return ast::AlterTable{table_name(), {change}};
}

ast::TableCommand Parser::table_command(ast::TableCommand::Kind kind) {
  using Command = ast::TableCommand::Kind;
  if (!accept_any({"TABLE", "TABLES"}) && kind != Command::truncate) expected("TABLE");
  ast::TableCommand result{kind};
  result.if_exists = kind == Command::drop && accept_phrase({"IF", "EXISTS"});
  do {
    result.tables.push_back(table_name());
    if (kind == Command::rename) {
      expect("TO");
      result.tables.push_back(table_name());
    }
  } while (kind != Command::truncate && accept(","));
  if (kind == Command::drop) accept_any({"CASCADE", "RESTRICT"});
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
      alter_add(result.alterations);
    } else if (accept_any({"DISABLE", "ENABLE"})) {
      expect("KEYS");
    } else if (const std::optional<std::int64_t> next_id = table_options()) {
      result.alterations.push_back({.kind = Kind::auto_increment, .next_id = *next_id});
    } else if (token_.text.data() == start) {
      result.alterations.push_back(alteration());
    }
  } while (accept(","));
  return result;
}

void Parser::alter_add(std::vector<ast::Alteration>& out) {
  if (at_index_definition()) {
    ast::Alteration& change = out.emplace_back();
    change.kind = Kind::add_index;
    change.index = index_definition();
    return;
  }
  accept("COLUMN");
  const bool if_needed = accept_phrase({"IF", "NOT", "EXISTS"});
  const bool listed = accept("(");
  do {
    ast::Alteration& change = out.emplace_back();
    change.column = column_definition();
    change.after = column_position();
    change.if_needed = if_needed;
  } while (listed && out.size() <= engine::max_columns && accept(","));
  if (listed) expect(")");
}

ast::Alteration Parser::alteration() {
  if (accept("ALTER")) return alter_default();
  if (accept("DROP")) return alter_drop();
  if (accept("RENAME")) return alter_rename();
  if (!token_.is("MODIFY") && !token_.is("CHANGE")) expected("ADD, ALTER, DROP, MODIFY, CHANGE or RENAME");
  const bool renames = advance().is("CHANGE");
  accept("COLUMN");
  ast::Alteration change{Kind::change_column};
  if (renames) change.name = name("a column name");
  change.column = column_definition();
  if (!renames) change.name = keep(change.column.schema.name);
  change.after = column_position();
  return change;
}

ast::Alteration Parser::alter_default() {
  accept("COLUMN");
  ast::Alteration change{Kind::set_default, name("a column name")};
  if (accept_phrase({"SET", "DEFAULT"})) {
    change.column.default_value = prefixed();
  } else if (!accept_phrase({"DROP", "DEFAULT"})) {
    expected("SET DEFAULT or DROP DEFAULT");
  }
  return change;
}

ast::Alteration Parser::alter_drop() {
  if (accept_phrase({"PRIMARY", "KEY"})) return {Kind::drop_index, "PRIMARY"};
  ast::Alteration change{accept_any({"INDEX", "KEY"}) ? Kind::drop_index : Kind::drop_column};
  if (change.kind == Kind::drop_column) accept("COLUMN");
  change.if_needed = accept_phrase({"IF", "EXISTS"});
  change.name = name(change.kind == Kind::drop_column ? "a column name" : "an index name");
  return change;
}

ast::Alteration Parser::alter_rename() {
  ast::Alteration change{Kind::rename_table};
  if (accept("COLUMN")) {
    change.kind = Kind::rename_column;
  } else if (accept_any({"INDEX", "KEY"})) {
    change.kind = Kind::rename_index;
  }
  if (change.kind == Kind::rename_table) {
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

bool Parser::at_index_definition() const {
  for (const std::string_view word :
       {"CONSTRAINT", "PRIMARY", "UNIQUE", "SPATIAL", "INDEX", "KEY", "FOREIGN", "FULLTEXT", "CHECK"}) {
    if (token_.is(word)) return true;
  }
  return false;
}

ast::IndexDef Parser::index_definition() {
  ast::IndexDef index;
  if (accept("CONSTRAINT") && !at_index_definition()) index.name = name("a constraint name");
  if (token_.is("FOREIGN")) unsupported("foreign keys");
  if (token_.is("FULLTEXT")) unsupported("full-text indexes");
  if (token_.is("CHECK")) unsupported("CHECK constraints");
  index.primary = accept("PRIMARY");
  if (index.primary || accept("UNIQUE")) {
    index.kind = engine::IndexKind::unique;
  } else if (accept("SPATIAL")) {
    index.kind = engine::IndexKind::spatial;
  }
  accept_any({"INDEX", "KEY"});
  if (at_name()) index.name = name("an index name");
  index_options();
  index_parts(index);
  return index;
}

void Parser::index_parts(ast::IndexDef& index) {
  expect("(");
  do {
    ast::IndexDef::Part& part = index.parts.emplace_back();
    part.column = name("a column name");
    if (accept("(")) {
      part.prefix_bytes = static_cast<std::uint32_t>(whole_number(max_uint32));
      expect(")");
    }
    accept_any({"ASC", "DESC"});
  } while (index.parts.size() < engine::max_columns && accept(","));
  expect(")");
  index_options();
}

void Parser::index_options() {
  if (accept("USING") && !accept_any({"BTREE", "HASH", "RTREE"})) expected("BTREE, HASH or RTREE");
  if (accept("COMMENT")) string();
}

ast::ColumnDef Parser::column_definition() {
  ast::ColumnDef column;
  column.schema.name = name("a column name");
  if (accept("SERIAL")) {
    column.schema.type = Type::integer;
    column.schema.declared_type = "bigint unsigned";
    column.schema.auto_increment = column.unique = true;
  } else {
    column_type(column.schema);
    constexpr std::int64_t widest_binary = 255;
    const DeclaredType declared(column.schema.declared_type);
    if (declared.name == "binary" && declared.length > widest_binary)
      unsupported("a BINARY column of more than 255 bytes; use VARBINARY");
    if (column.schema.declared_type == "char" || column.schema.declared_type == "binary")
      column.schema.declared_type += "(1)";
  }
  while (column_option(column)) {
  }
  return column;
}

void Parser::column_type(engine::ColumnSchema& column) {
  const TypeName* type = token_.kind == TokenKind::word ? find_type(token_.text) : nullptr;
  if (type == nullptr) {
    if (token_.kind != TokenKind::word) expected("a column type");
    lexer_.fail(token_.text.data(),
                "Syntax error: unknown type " + cited(token_.text) + suggest_type(token_.text));
  }
  advance();
  accept("PRECISION");
  if (type->declared == "char" && accept("VARYING")) type = find_type("varchar");
  column.type = type->storage;
  column.geometry_type = type->geometry;
  column.declared_type = type->declared;
  if (type->declared == "enum" && !token_.is("(")) expected("a list of values");
  if (type->storage != Type::geometry && accept("(")) {
    char separator = '(';
    do {
      column.declared_type += std::exchange(separator, ',');
      column.declared_type +=
          type->declared == "enum" ? quote_string(string()) : std::to_string(whole_number(max_uint32));
    } while (accept(","));
    expect(")");
    column.declared_type += ')';
  }
  if (type->storage == Type::integer || type->storage == Type::real) {
    if (!accept("SIGNED") && accept("UNSIGNED")) column.declared_type += " unsigned";
    accept("ZEROFILL");
  }
}

bool Parser::column_option(ast::ColumnDef& column) {
  if (accept_phrase({"NOT", "NULL"})) {
    column.schema.not_null = true;
  } else if (accept("NULL")) {
    column.schema.not_null = false;
  } else if (accept("DEFAULT")) {
    column.default_value = prefixed();
  } else if (accept("AUTO_INCREMENT")) {
    column.schema.auto_increment = true;
  } else if (accept_phrase({"PRIMARY", "KEY"}) || accept("KEY")) {
    column.primary = true;
  } else if (accept("UNIQUE")) {
    accept("KEY");
    column.unique = true;
  } else if (column.schema.type == Type::geometry && accept("SRID")) {
    column.schema.srid = static_cast<Srid>(whole_number(max_uint32));
  } else if (accept("COMMENT")) {
    string();
  } else if (token_.is("REFERENCES")) {
    unsupported("foreign keys");
  } else if (token_.is("CHECK")) {
    unsupported("CHECK constraints");
  } else if (token_.is("ON") && peek().is("UPDATE")) {
    unsupported("ON UPDATE");
  } else if (token_.is("GENERATED") || token_.is("AS")) {
    unsupported("generated columns");
  } else {
    return character_set_option();
  }
  return true;
}

bool Parser::character_set_option() {
  if (!accept_phrase({"CHARACTER", "SET"}) && !accept_any({"CHARSET", "COLLATE"})) return false;
  accept("=");
  if (token_.kind == TokenKind::string) {
    string();
  } else {
    any_name("a name");
  }
  return true;
}

}  // namespace hectare::sql
