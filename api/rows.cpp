#include <hectare/rows.hpp>

#include "api/handles.hpp"

namespace hectare {
namespace {

using api::live;
using detail::Stream;

[[noreturn, gnu::noinline]] void throw_no_column(const Stream& stream, std::size_t column) {
  throw Error(ErrorCode::unknown_column, "There is no column " +
                                             std::to_string(static_cast<std::ptrdiff_t>(column)) +
                                             " in a row of " + std::to_string(stream.width()));
}

[[noreturn, gnu::noinline]] void throw_wrong_type(const Stream& stream, std::size_t column, Type wanted) {
  throw Error(ErrorCode::misuse, "Column '" + std::string(stream.name(column)) + "' is " +
                                     std::string(engine::type_name(stream.value(column).type())) + ", not " +
                                     std::string(engine::type_name(wanted)));
}

std::size_t position_in(const Stream& stream, std::size_t column) {
  if (column >= stream.width()) throw_no_column(stream, column);
  return column;
}

std::size_t position_in(const Stream& stream, std::string_view column) {
  if (const auto position = stream.find(column)) return *position;
  throw Error(ErrorCode::unknown_column, "There is no column '" + std::string(column) + "' in this row");
}

}  // namespace

const Stream& Row::stream() const {
  live(stream_).check_row(serial_);
  return *stream_;
}

std::size_t Row::size() const { return stream().width(); }

ValueView Row::operator[](std::size_t column) const { return stream().value(position_in(stream(), column)); }
ValueView Row::operator[](std::string_view column) const {
  return stream().value(position_in(stream(), column));
}

// Flattened, since it runs for every value that is read.
[[gnu::flatten]] ValueView Row::typed(std::size_t column, Type type) const {
  const Stream& rows = stream();
  const ValueView value = rows.value(position_in(rows, column));
  if (value.type() != type && (type != Type::real || value.type() != Type::integer))
    throw_wrong_type(rows, column, type);
  return value;
}

ValueView Row::typed(std::string_view column, Type type) const {
  return typed(position_in(stream(), column), type);
}

std::span<const ValueView> Row::views() const { return stream().values(); }

std::vector<Value> Row::values() const {
  const std::span<const ValueView> all = views();
  return {all.begin(), all.end()};
}

RowId Row::id() const {
  if (const engine::Record* const record = stream().record()) return record->id();
  throw Error(ErrorCode::misuse, "A row of SQL has no id; select the table's key instead");
}

double Row::distance() const {
  if (const auto distance = stream().distance()) return *distance;
  throw Error(ErrorCode::misuse, "Only a row from Table::nearest has a distance");
}

std::uint64_t Rows::advance(Stream* stream) { return live(stream).advance(); }

std::vector<std::string> Rows::column_names() const {
  std::vector<std::string> names(live(stream_).width());
  for (std::size_t column = 0; column < names.size(); ++column) names[column] = stream_->name(column);
  return names;
}

std::vector<ColumnInfo> Rows::columns() const {
  std::vector<ColumnInfo> all(live(stream_).width());
  for (std::size_t column = 0; column < all.size(); ++column) all[column] = stream_->column(column);
  return all;
}

std::uint64_t Rows::affected_rows() const { return live(stream_).affected_rows(); }

std::optional<RowId> Rows::insert_id() const { return live(stream_).insert_id(); }

}  // namespace hectare
