#include "engine/maintenance/column_guesser.hpp"

#include <algorithm>

#include "base/text/utf8.hpp"
#include "geom/formats/formats.hpp"

namespace hectare::engine {

std::vector<RawField> split_fields(std::string_view record) {
  std::vector<RawField> fields;
  while (!record.empty()) {
    std::uint64_t head = 0;
    for (unsigned shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      if (record.empty() || shift > 28) return {};
      byte = static_cast<unsigned char>(record[0]);
      record.remove_prefix(1);
      head |= std::uint64_t{byte & 0x7FU} << shift;
    }
    if (head > record.size() + 1 || fields.size() > max_columns) return {};
    fields.push_back(head == 0 ? RawField() : record.substr(0, head - 1));
    if (head != 0) record.remove_prefix(head - 1);
  }
  if (!fields.empty()) fields.erase(fields.begin());
  return fields;
}

void ColumnGuesser::add(std::span<const RawField> fields) {
  const auto is_control = [](char c) { return c >= 0 && c < ' ' && c != '\t' && c != '\n' && c != '\r'; };
  columns_.resize(fields.size());
  for (std::size_t at = 0; at < fields.size(); ++at) {
    if (!fields[at]) continue;
    const std::string_view bytes = *fields[at];
    Possibilities& can_be = columns_[at];
    can_be.null = false;
    can_be.geometry = can_be.geometry && geom::is_normal(bytes);
    can_be.text = can_be.text && std::ranges::none_of(bytes, is_control) && base::is_utf8(bytes);
    can_be.real = can_be.real && bytes.size() == sizeof(double);
    can_be.integer = can_be.integer && bytes.size() <= sizeof(std::int64_t);
  }
}

TableSchema ColumnGuesser::schema(std::string name) const {
  TableSchema schema = {std::move(name), {}};
  for (const Possibilities& can_be : columns_) {
    if (can_be.null && !schema.id_column) schema.id_column = schema.columns.size();
    const Type type = can_be.null       ? Type::integer
                      : can_be.geometry ? Type::geometry
                      : can_be.text     ? Type::text
                      : can_be.real     ? Type::real
                      : can_be.integer  ? Type::integer
                                        : Type::blob;
    schema.columns.push_back({"c" + std::to_string(schema.columns.size() + 1), type});
  }
  return schema;
}

}  // namespace hectare::engine
