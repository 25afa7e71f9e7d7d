// SHOW and DESCRIBE.
#include <algorithm>

#include "engine/schema/column_info.hpp"
#include "sql/statements/row_builder.hpp"
#include "sql/statements/schema_editor.hpp"
#include "sql/statements/statements.hpp"
#include "sql/values/convert.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

using engine::IndexKind;

bool is_wanted(const ast::Show& show, std::string_view name) {
  return !show.like || matches_like(name, *show.like, '\\', base::Collation());
}

BufferedRows tables(const Context& context, const ast::Show& show) {
  std::vector<std::string> names = context.transaction->table_names();
  std::sort(names.begin(), names.end(),
            [](const std::string& a, const std::string& b) { return base::compare_ignoring_case(a, b) < 0; });
  const bool full = show.kind == ast::Show::Kind::full_tables;
  BufferedRows report(
      context, full ? std::vector<std::string>{"Tables", "Table_type"} : std::vector<std::string>{"Tables"});
  for (const std::string& name : names) {
    if (!is_wanted(show, name)) continue;
    full ? report.add({name, context.transaction->table(name).schema().view ? "VIEW" : "BASE TABLE"})
         : report.add({name});
  }
  return report;
}

BufferedRows warnings(const Context& context) {
  BufferedRows report(context, {"Level", "Code", "Message"});
  for (const Warning& each : context.variables.warnings())
    report.add({"Warning", static_cast<int>(each.code), each.message});
  return report;
}

std::string_view column_extra(const engine::ColumnSchema& column) {
  if (!column.generated_as.empty()) return "STORED GENERATED";
  if (column.updates_to_now) return "on update CURRENT_TIMESTAMP";
  return column.auto_increment ? "auto_increment" : "";
}

std::string_view key_kind(const engine::TableSchema& schema, std::size_t column) {
  std::string_view kind = "";
  for (const engine::IndexSchema& index : schema.indexes) {
    for (const engine::IndexPart& part : index.parts) {
      if (part.column == column && index.name == primary_name) return "PRI";
    }
    if (index.parts[0].column != column || kind == "UNI") continue;
    kind = index.kind == IndexKind::unique && index.parts.size() == 1 ? "UNI" : "MUL";
  }
  return kind;
}

BufferedRows columns(const Context& context, const ast::Show& show, const engine::TableSchema& schema) {
  BufferedRows report(context, {"Field", "Type", "Null", "Key", "Default", "Extra"});
  for (std::size_t i = 0; i < schema.columns.size(); ++i) {
    const engine::ColumnSchema& column = schema.columns[i];
    if (!is_wanted(show, column.name)) continue;
    report.add({column.name, engine::column_type_text(column), column.not_null ? "NO" : "YES",
                key_kind(schema, i), column.default_value.value_or(Value()), column_extra(column)});
  }
  return report;
}

BufferedRows indexes(const Context& context, const engine::TableSchema& schema) {
  BufferedRows report(context, {"Table", "Non_unique", "Key_name", "Seq_in_index", "Column_name", "Sub_part",
                                "Null", "Index_type"});
  for (const engine::IndexSchema& index : schema.indexes) {
    for (std::size_t i = 0; i < index.parts.size(); ++i) {
      const engine::IndexPart& part = index.parts[i];
      const engine::ColumnSchema& column = schema.columns[part.column];
      report.add({schema.name, index.kind != IndexKind::unique, index.name, i + 1, column.name,
                  part.prefix_bytes != 0 ? ValueView(part.prefix_bytes) : ValueView(),
                  column.not_null ? "" : "YES", index.kind == IndexKind::spatial ? "SPATIAL" : "BTREE"});
    }
  }
  return report;
}

std::string as_literal(ValueView value) {
  if (value.is_null()) return "NULL";
  if (value.type() > Type::text) return "x'" + to_hex(bytes_of(value)) + "'";
  std::string digits;
  return is_number(value) ? std::string(to_text(value, digits)) : quote_string(value.text());
}

std::string column_text(const engine::ColumnSchema& column) {
  std::string text = quote_identifier(column.name) + " " + engine::column_type_text(column);
  if (!column.collation_name.empty()) text += " COLLATE " + column.collation_name;
  if (!column.generated_as.empty()) text += " GENERATED ALWAYS AS (" + column.generated_as + ") STORED";
  if (column.not_null) text += " NOT NULL";
  if (column.srid) text += " SRID " + std::to_string(*column.srid);
  if (column.default_value) {
    text += " DEFAULT " +
            (defaults_to_now(column) ? std::string(timestamp_default) : as_literal(*column.default_value));
  }
  if (column.updates_to_now) text += " ON UPDATE CURRENT_TIMESTAMP";
  return column.auto_increment ? text + " AUTO_INCREMENT" : text;
}

std::string index_text(const engine::TableSchema& schema, const engine::IndexSchema& index) {
  const std::string kind = index.kind == IndexKind::spatial  ? "SPATIAL "
                           : index.kind == IndexKind::unique ? "UNIQUE "
                                                             : "";
  std::string text =
      index.name == primary_name ? "PRIMARY KEY (" : kind + "KEY " + quote_identifier(index.name) + " (";
  for (const engine::IndexPart& part : index.parts) {
    text += quote_identifier(schema.columns[part.column].name);
    if (part.prefix_bytes != 0) text += "(" + std::to_string(part.prefix_bytes) + ")";
    text += &part == &index.parts.back() ? ')' : ',';
  }
  return text;
}

BufferedRows definition(const Context& context, const engine::Table& table,
                        const engine::TableSchema& schema) {
  const bool temporary = &context.transaction_of(table) == context.temporary;
  std::string text =
      (temporary ? "CREATE TEMPORARY TABLE " : "CREATE TABLE ") + quote_identifier(schema.name) + " (";
  for (const engine::ColumnSchema& column : schema.columns) text += "\n  " + column_text(column) + ",";
  for (const engine::IndexSchema& index : schema.indexes) text += "\n  " + index_text(schema, index) + ",";
  for (const engine::CheckSchema& check : schema.checks) {
    text += "\n  CONSTRAINT " + quote_identifier(check.name) + " CHECK (" + check.condition +
            (check.enforced ? ")," : ") NOT ENFORCED,");
  }
  text.back() = '\n';
  text += ')';
  if (generates_ids(table.schema()) && table.next_id() > 1)
    text += " AUTO_INCREMENT=" + std::to_string(table.next_id());
  if (!schema.collation_name.empty()) text += " COLLATE=" + schema.collation_name;
  BufferedRows report(context, {"Table", "Create Table"});
  report.add({schema.name, text});
  return report;
}

BufferedRows view_definition(const Context& context, const engine::TableSchema& schema) {
  std::string text = "CREATE VIEW " + quote_identifier(schema.name);
  if (!std::ranges::equal(schema.columns, schema.view->outputs, {}, &engine::ColumnSchema::name)) {
    for (const engine::ColumnSchema& column : schema.columns)
      text += (&column == schema.columns.data() ? " (" : ", ") + quote_identifier(column.name);
    text += ')';
  }
  BufferedRows report(context, {"View", "Create View"});
  report.add({schema.name, text + " AS " + schema.view->query});
  return report;
}

}  // namespace

BufferedRows show(const Context& context, const ast::Show& show) {
  if (show.kind == ast::Show::Kind::warnings) return warnings(context);
  if (show.kind <= ast::Show::Kind::full_tables) return tables(context, show);
  const engine::Table& table = context.table_or_view(show.table);
  if (show.kind == ast::Show::Kind::create_table && table.schema().view)
    return view_definition(context, table.schema());
  const engine::TableSchema schema = as_declared(table.schema());
  if (show.kind == ast::Show::Kind::columns) return columns(context, show, schema);
  return show.kind == ast::Show::Kind::indexes ? indexes(context, schema)
                                               : definition(context, table, schema);
}

}  // namespace hectare::sql
