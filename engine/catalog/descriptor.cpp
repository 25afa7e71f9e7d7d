#include "engine/catalog/descriptor.hpp"

#include "geom/srs/srs.hpp"

namespace hectare::engine {
namespace {

using btree_rtree::append;
using btree_rtree::load;

enum ColumnFlag : std::uint8_t { not_null = 1, has_srid = 2, auto_increment = 4, has_default = 8 };

// These numbers are part of the file format.
enum class SchemaTag : std::uint16_t {
  column_collation = 1,
  generated_as = 2,
  updates_to_now = 3,
  collated_key = 4,
  check_name = 5,
  check_condition = 6,
  table_collation = 7,
  view_query = 8,
  view_output = 9,
};

SrsParameters srs_parameters_of(Srid srid) {
  const geom::Srs* const srs = geom::find_srs(srid);
  return srs != nullptr && srs->geographic ? SrsParameters{srs->ellipsoid.flattening, srs->half_turn}
                                           : SrsParameters{};
}

void append_text(std::string& out, std::string_view text) {
  append<std::uint32_t>(out, static_cast<std::uint32_t>(text.size()));
  out.append(text);
}

void append_column(std::string& out, const ColumnSchema& column) {
  append_text(out, column.name);
  append<Type>(out, column.type);
  append<std::uint8_t>(out, (column.not_null ? not_null : 0) | (column.srid ? has_srid : 0) |
                                (column.auto_increment ? auto_increment : 0) |
                                (column.default_value ? has_default : 0));
  append<GeometryType>(out, column.geometry_type.value_or(GeometryType{}));
  append<Srid>(out, column.srid.value_or(0));
  append_text(out, column.declared_type);
  if (!column.default_value) return;
  std::string field;
  append_field(field, *column.default_value);
  append<Type>(out, column.default_value->type());
  append_text(out, field);
}

void append_schema(std::string& out, const TableSchema& schema) {
  append_text(out, schema.name);
  append<std::uint16_t>(out, static_cast<std::uint16_t>(schema.id_column ? *schema.id_column + 1 : 0));
  append<std::uint16_t>(out, static_cast<std::uint16_t>(schema.columns.size()));
  for (const ColumnSchema& column : schema.columns) append_column(out, column);
  for (const IndexSchema& index : schema.indexes) {
    append_text(out, index.name);
    append<IndexKind>(out, index.kind);
    append<std::uint8_t>(out, static_cast<std::uint8_t>(index.parts.size()));
    for (const IndexPart& part : index.parts) {
      append<std::uint16_t>(out, static_cast<std::uint16_t>(part.column));
      append<std::uint32_t>(out, part.prefix_bytes);
    }
  }
}

// An entry is a tag, a number that says what it is about (such as a column's position), and a text.
void append_trailer(std::string& out, const TableSchema& schema) {
  const auto add = [&](SchemaTag tag, std::size_t subject, std::string_view text = {}) {
    append<SchemaTag>(out, tag);
    append<std::uint16_t>(out, static_cast<std::uint16_t>(subject));
    append_text(out, text);
  };
  for (std::size_t at = 0; at < schema.columns.size(); ++at) {
    const ColumnSchema& column = schema.columns[at];
    if (!column.collation_name.empty()) add(SchemaTag::column_collation, at, column.collation_name);
    if (!column.generated_as.empty()) add(SchemaTag::generated_as, at, column.generated_as);
    if (column.updates_to_now) add(SchemaTag::updates_to_now, at);
  }
  for (std::size_t at = 0; at < schema.indexes.size(); ++at) {
    const std::vector<IndexPart>& parts = schema.indexes[at].parts;
    for (std::size_t part = 0; part < parts.size(); ++part) {
      if (schema.columns[parts[part].column].type == Type::text && !parts[part].ascii_key)
        add(SchemaTag::collated_key, at * 256 + part);
    }
  }
  for (const CheckSchema& check : schema.checks) {
    add(SchemaTag::check_name, check.enforced ? 1 : 0, check.name);
    add(SchemaTag::check_condition, 0, check.condition);
  }
  if (!schema.collation_name.empty()) add(SchemaTag::table_collation, 0, schema.collation_name);
  if (!schema.view) return;
  add(SchemaTag::view_query, 0, schema.view->query);
  for (const std::string& output : schema.view->outputs) add(SchemaTag::view_output, 0, output);
}

class DescriptorReader {
 public:
  DescriptorReader(std::string_view bytes, PageNo page, const std::string& path)
      : path_(path), page_(page), rest_(bytes) {}

  CatalogEntry entry() {
    CatalogEntry result = {page_, {}, roots()};
    TableSchema& schema = result.schema;
    schema.name = text();
    if (const auto id_column = number<std::uint16_t>(); id_column > 0) schema.id_column = id_column - 1;
    schema.columns.resize(number<std::uint16_t>());
    for (ColumnSchema& column : schema.columns) read(column);
    schema.indexes.resize(result.roots.indexes.size());
    for (IndexSchema& index : schema.indexes) read(index);
    // Text has format 1's keys unless the trailer says otherwise.
    for (IndexSchema& index : schema.indexes) {
      for (IndexPart& part : index.parts)
        part.ascii_key = element(schema.columns, part.column).type == Type::text;
    }
    while (!rest_.empty()) read_trailer_entry(schema);
    for (IndexSchema& index : schema.indexes) {
      for (IndexPart& part : index.parts) part.collation = schema.columns[part.column].collation();
    }
    return result;
  }

 private:
  [[nodiscard]] Error malformed() const {
    return base::damage(path_, name_of(page_) + " holds a table's descriptor that is malformed");
  }
  template <class T>
  T& element(std::vector<T>& all, std::size_t at) const {
    if (at >= all.size()) throw malformed();
    return all[at];
  }
  std::string_view take(std::size_t size) {
    if (size > rest_.size()) throw malformed();
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }
  template <class T>
  T number() {
    return load<T>(take(sizeof(T)).data());
  }
  std::string_view text() { return take(number<std::uint32_t>()); }

  TableRoots roots() {
    TableRoots result = {
        number<std::uint64_t>(), number<RowId>(), {number<PageNo>(), number<PageNo>()}, number<PageNo>(), {}};
    for (auto count = number<std::uint32_t>(); count > 0; --count) {
      IndexRoots index = {number<PageNo>(), number<PageNo>(), number<Srid>(), number<SrsParameters>()};
      index.outdated = index.srs_parameters != srs_parameters_of(index.srid);
      result.indexes.push_back(index);
    }
    return result;
  }

  void read(ColumnSchema& column) {
    column.name = text();
    column.type = number<Type>();
    const auto flags = number<std::uint8_t>();
    column.not_null = (flags & not_null) != 0;
    column.auto_increment = (flags & auto_increment) != 0;
    if (const auto type = number<GeometryType>(); type != GeometryType{}) column.geometry_type = type;
    if (const auto srid = number<Srid>(); (flags & has_srid) != 0) column.srid = srid;
    column.declared_type = text();
    if ((flags & has_default) == 0) return;
    const auto type = number<Type>();
    const char* field = text().data();
    column.default_value = Record::read_field(field, type);
  }

  void read(IndexSchema& index) {
    index.name = text();
    index.kind = number<IndexKind>();
    index.parts.resize(number<std::uint8_t>());
    for (IndexPart& part : index.parts) part = {number<std::uint16_t>(), number<std::uint32_t>()};
  }

  void read_trailer_entry(TableSchema& schema) {
    const auto tag = number<SchemaTag>();
    const std::size_t subject = number<std::uint16_t>();
    const std::string_view value = text();
    switch (tag) {
      case SchemaTag::column_collation:
        element(schema.columns, subject).collation_name = value;
        return;
      case SchemaTag::generated_as:
        element(schema.columns, subject).generated_as = value;
        return;
      case SchemaTag::updates_to_now:
        element(schema.columns, subject).updates_to_now = true;
        return;
      case SchemaTag::collated_key:
        element(element(schema.indexes, subject / 256).parts, subject % 256).ascii_key = false;
        return;
      case SchemaTag::check_name:
        schema.checks.push_back({std::string(value), {}, subject != 0});
        return;
      case SchemaTag::check_condition:
        element(schema.checks, schema.checks.size() - 1).condition = value;
        return;
      case SchemaTag::table_collation:
        schema.collation_name = value;
        return;
      case SchemaTag::view_query:
        schema.view = ViewSchema{std::string(value), {}};
        return;
      case SchemaTag::view_output:
        if (!schema.view) throw malformed();
        schema.view->outputs.emplace_back(value);
        return;
    }
    throw Error(ErrorCode::newer_format, "Table '" + schema.name + "' in '" + path_ +
                                             "' uses a feature of a later version of Hectare (schema tag " +
                                             std::to_string(static_cast<unsigned>(tag)) + ")");
  }

  const std::string& path_;
  PageNo page_;
  std::string_view rest_;
};

}  // namespace

void IndexRoots::record_srid(Srid held) {
  if (held == srid && !outdated) return;
  srid = held;
  srs_parameters = srs_parameters_of(held);
  outdated = false;
}

std::string encode_roots(const TableRoots& roots) {
  std::string out;
  append<std::uint64_t>(out, roots.row_count);
  append<RowId>(out, roots.next_id);
  for (const PageNo page : {roots.rows.directory, roots.rows.newest, roots.id_map}) append<PageNo>(out, page);
  append<std::uint32_t>(out, static_cast<std::uint32_t>(roots.indexes.size()));
  for (const IndexRoots& index : roots.indexes) {
    append<PageNo>(out, index.tree);
    append<PageNo>(out, index.empties);
    append<Srid>(out, index.srid);
    append<SrsParameters>(out, index.srs_parameters);
  }
  return out;
}

std::string encode_descriptor(const TableSchema& schema, const TableRoots& roots) {
  std::string bytes = encode_roots(roots);
  append_schema(bytes, schema);
  append_trailer(bytes, schema);
  return bytes;
}

bool may_be_descriptor(std::string_view bytes) {
  TableRoots roots;
  const std::size_t count_end = encode_roots(roots).size();
  if (bytes.size() < count_end) return false;
  const auto indexes = load<std::uint32_t>(bytes.data() + count_end - sizeof(std::uint32_t));
  if (indexes > max_indexes) return false;
  roots.indexes.resize(indexes);
  const std::size_t name_at = encode_roots(roots).size();
  if (bytes.size() < name_at + sizeof(std::uint32_t)) return false;
  const auto name_bytes = load<std::uint32_t>(bytes.data() + name_at);
  return name_bytes > 0 && name_bytes <= max_name_bytes;
}

CatalogEntry decode_descriptor(std::string_view bytes, PageNo page, const std::string& path) {
  return DescriptorReader(bytes, page, path).entry();
}

}  // namespace hectare::engine
