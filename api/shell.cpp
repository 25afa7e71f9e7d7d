#include <hectare/shell.hpp>

#include <algorithm>
#include <utility>

#include "api/handles.hpp"
#include "sql/context.hpp"
#include "sql/functions/registry.hpp"
#include "sql/functions/spatial_args.hpp"
#include "sql/syntax/lexer.hpp"
#include "sql/values/convert.hpp"

namespace hectare {
namespace {

constexpr std::pair<std::string_view, std::string_view> statements[] = {
    {"SELECT",
     "[WITH name AS (query), ...]\n"
     "SELECT [DISTINCT] expression [AS name], ... [INTO @variable, ...]\n"
     "  [FROM table [alias] [{IGNORE | FORCE | USE} INDEX (name, ...)] [[LEFT] JOIN table ON condition] "
     "...]\n"
     "  [WHERE condition] [GROUP BY expression, ... [WITH ROLLUP]] [HAVING condition]\n"
     "  [WINDOW name AS ([PARTITION BY ...] [ORDER BY ...] [{ROWS | RANGE} BETWEEN ... AND ...]), ...]\n"
     "  [{UNION [ALL] | EXCEPT | INTERSECT} SELECT ...]\n"
     "  [ORDER BY expression [DESC], ...] [LIMIT count [OFFSET count]]"},
    {"INSERT",
     "INSERT [IGNORE] INTO table [(column, ...)] {VALUES (value, ...), ... | SELECT ...}\n"
     "  [AS new] [ON DUPLICATE KEY UPDATE column = expression, ...]"},
    {"UPDATE",
     "UPDATE table [JOIN ...] SET column = expression, ... [WHERE condition] [ORDER BY ...] [LIMIT count]"},
    {"DELETE",
     "DELETE FROM table [WHERE condition] [ORDER BY ...] [LIMIT count]\nDELETE alias FROM table alias JOIN "
     "... [WHERE condition]"},
    {"CREATE",
     "CREATE [TEMPORARY] TABLE [IF NOT EXISTS] table (\n"
     "  column type [NOT NULL] [SRID n] [DEFAULT value] [AUTO_INCREMENT] [PRIMARY KEY | UNIQUE]\n"
     "    [COLLATE name] [AS (expression) STORED] [CHECK (condition)] [ON UPDATE CURRENT_TIMESTAMP], ...\n"
     "  [, {PRIMARY KEY | [SPATIAL | UNIQUE] INDEX [name]} (column [(prefix)], ...)] ...)\n"
     "CREATE TABLE table [(...)] AS SELECT ...\n"
     "CREATE TABLE table LIKE other\n"
     "CREATE [OR REPLACE] VIEW name [(column, ...)] AS SELECT ...\n"
     "CREATE [SPATIAL | UNIQUE] INDEX name ON table (column, ...)"},
    {"ALTER",
     "ALTER TABLE table change, ...\n"
     "  ADD column type ... | DROP column | MODIFY column type ... | RENAME COLUMN old TO new\n"
     "  | ADD [SPATIAL | UNIQUE] INDEX [name] (column, ...) | DROP INDEX name | RENAME TO name"},
    {"DROP", "DROP {TABLE | VIEW} [IF EXISTS] table, ...\nDROP INDEX name ON table"},
    {"OPTIMIZE", "OPTIMIZE TABLE table, ...\n  Packs rows and indexes afresh."},
    {"SET", "SET {@variable | axis_order | autocommit | sql_mode} = expression, ..."},
    {"SHOW",
     "SHOW TABLES [LIKE pattern]\nSHOW {COLUMNS | INDEX} FROM table\nSHOW CREATE {TABLE | VIEW} name\nSHOW "
     "WARNINGS"},
    {"DESCRIBE", "DESCRIBE table"},
    {"EXPLAIN",
     "EXPLAIN {SELECT | UPDATE | DELETE} ...\n  Shows the order in which tables are read, and by which "
     "index."},
    {"BEGIN", "BEGIN | START TRANSACTION [READ ONLY]\n  Opens a transaction, which COMMIT or ROLLBACK ends."},
    {"COMMIT", "COMMIT\n  Makes the changes since BEGIN durable."},
    {"ROLLBACK", "ROLLBACK\n  Undoes the changes since BEGIN."},
    {"SAVEPOINT", "SAVEPOINT name\nROLLBACK TO name\nRELEASE SAVEPOINT name"},
    {"PREPARE",
     "PREPARE name FROM 'statement with ? parameters'\nEXECUTE name [USING @variable, ...]\nDEALLOCATE "
     "PREPARE name"},
};

/// Indented, and broken between words to fit a terminal.
std::string paragraph(std::string_view text) {
  constexpr std::size_t width = 76;
  std::string out;
  while (!text.empty()) {
    const std::size_t size =
        text.size() <= width ? text.size() : std::min(text.rfind(' ', width), text.size());
    out.append("  ").append(text.substr(0, size)).append("\n");
    text = sql::trimmed(text.substr(size));
  }
  return out;
}

std::string signature(const sql::Function& function) {
  return std::string(function.name) + "(" + std::string(function.parameters) + ")";
}

std::string aliases(const sql::Function& function) {
  std::string out;
  for (const char c : function.aliases) out += c == ' ' ? std::string(", ") : std::string(1, c);
  return out;
}

std::string function_list() {
  std::string out;
  for (const sql::FunctionGroup& group : sql::function_groups()) {
    std::string names;
    for (const sql::Function& function : group.functions) names.append(function.name).append(" ");
    out.append(group.title).append("\n").append(paragraph(names));
  }
  return out;
}

}  // namespace

std::string sql_help(std::string_view topic) {
  if (topic.size() > 1 && topic.front() == '\'' && topic.back() == '\'')
    topic = topic.substr(1, topic.size() - 2);
  topic = topic.substr(0, topic.find_first_of(" ("));
  if (base::equals_ignoring_case(topic, "functions")) return function_list();
  std::string words;
  for (const auto& [word, synopsis] : statements) {
    if (base::equals_ignoring_case(topic, word)) return std::string(synopsis) + "\n";
    words.append(word).append(" ");
  }
  if (topic.empty()) return "Statements:\n" + paragraph(words);
  std::string forms;
  for (const sql::Function* function : sql::find_overloads(topic)) {
    forms += signature(*function) + "\n" + paragraph(function->summary);
    if (!function->aliases.empty()) forms += paragraph("Also named " + aliases(*function) + ".");
  }
  if (!forms.empty()) return forms;
  const std::vector<std::string> known = sql_words();
  throw Error(ErrorCode::unknown_function,
              "There is no help on " + sql::in_quotes(topic) +
                  sql::suggestion(topic, std::vector<std::string_view>(known.begin(), known.end())));
}

std::vector<std::string> sql_words() {
  std::vector<std::string> words(sql::reserved_words().begin(), sql::reserved_words().end());
  for (const auto& [word, synopsis] : statements) words.emplace_back(word);
  for (const sql::FunctionGroup& group : sql::function_groups()) {
    for (const sql::Function& function : group.functions) {
      for (const std::string_view name : sql::names_of(function)) words.emplace_back(name);
    }
  }
  return words;
}

StatementProgress statement_progress(const Database& database) {
  const sql::QueryProgress& progress = detail::Access::connection(database)->session.progress();
  return {progress.rows_read, progress.rows_expected};
}

void append_sql_text(std::string& out, ValueView value, AxisOrder axis_order) {
  const base::DefaultFloatingPoint arithmetic;
  if (value.is_null()) {
    out += "NULL";
  } else if (value.type() == Type::geometry) {
    sql::append_as_text(value.geometry(), out, axis_order);
  } else {
    sql::append_text(out, value);
  }
}

}  // namespace hectare
