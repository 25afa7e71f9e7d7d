// The rows that a query or a search yields. They belong to one thread at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <hectare/value.hpp>

namespace hectare {

using RowId = std::int64_t;

namespace detail {
class Stream;
struct Access;
}  // namespace detail

/// What is known about a column of a Rows before any row is read.
struct ColumnInfo {
  std::string name;
  /// The type of its values other than NULL, except that a real column may also hold integers. Type::null
  /// means that only the values can tell.
  Type type = Type::null;
  /// Its SQL type as DESCRIBE prints it, such as "varchar(20)" or "point"; empty if `type` is Type::null.
  /// Dates and times are ISO 8601 text in a "date", "time", "datetime" or "timestamp", perhaps with a
  /// precision such as "(3)". Booleans are the integers 0 and 1 in a "boolean" or "tinyint(1)".
  std::string declared_type = {};
  /// The one SRID of its geometries, where a table declares it. Each geometry also carries its own.
  std::optional<Srid> srid = {};
};

/// The present row of a Rows. It, and every view that it gives, is good until the Rows moves on or its
/// transaction ends. After that its methods throw Error (`misuse`). Views also end when the last Row and Rows
/// that share their stream have gone. To keep a value, make a Value of it.
///
/// A column is named by its position, from 0, or by its name in any ASCII case; one that does not exist is
/// `unknown_column`. The typed accessors throw `misuse` for another type or NULL.
class HECTARE_API Row {
 public:
  [[nodiscard]] std::size_t size() const;
  ValueView operator[](std::size_t column) const;
  ValueView operator[](std::string_view column) const;

  [[nodiscard]] std::int64_t integer(const auto& column) const {
    return typed(column, Type::integer).integer();
  }
  /// It also takes an integer.
  [[nodiscard]] double real(const auto& column) const { return typed(column, Type::real).real(); }
  [[nodiscard]] std::string_view text(const auto& column) const { return typed(column, Type::text).text(); }
  [[nodiscard]] std::string_view blob(const auto& column) const { return typed(column, Type::blob).blob(); }
  [[nodiscard]] GeometryView geometry(const auto& column) const {
    return typed(column, Type::geometry).geometry();
  }
  /// All its values, which is faster than asking for each.
  [[nodiscard]] std::span<const ValueView> views() const;
  /// Copies of all its values, which outlive the row.
  [[nodiscard]] std::vector<Value> values() const;

  /// The id of a row that came from a Table; for a row of SQL it is `misuse`.
  [[nodiscard]] RowId id() const;
  /// The distance of a row that came from Table::nearest; for any other it is `misuse`.
  [[nodiscard]] double distance() const;

 private:
  friend class Rows;
  Row(std::shared_ptr<detail::Stream> stream, std::uint64_t serial)
      : stream_(std::move(stream)), serial_(serial) {}
  [[nodiscard]] const detail::Stream& stream() const;
  [[nodiscard]] ValueView typed(std::size_t column, Type type) const;
  [[nodiscard]] ValueView typed(std::string_view column, Type type) const;

  std::shared_ptr<detail::Stream> stream_;
  std::uint64_t serial_;
};

/// A stream of rows that is read once, by a range-for or by `next`. Rows are found as they are asked for,
/// so reading may throw any Error that the query can, and `misuse` once the transaction has ended.
/// Copies share one position.
class HECTARE_API Rows {
 public:
  class Iterator {
   public:
    using value_type = Row;
    using difference_type = std::ptrdiff_t;

    const Row& operator*() const { return row_; }
    const Row* operator->() const { return &row_; }
    Iterator& operator++() {
      row_.serial_ = advance(row_.stream_.get());
      return *this;
    }
    void operator++(int) { ++*this; }
    bool operator==(std::default_sentinel_t) const { return row_.serial_ == 0; }

   private:
    friend class Rows;
    explicit Iterator(Row row) : row_(std::move(row)) {}
    Row row_;
  };

  /// Moves to the next row, as `next` does.
  Iterator begin() const { return Iterator(Row(stream_, advance(stream_.get()))); }
  [[nodiscard]] static std::default_sentinel_t end() { return {}; }
  /// None at the end.
  std::optional<Row> next() const {
    const std::uint64_t serial = advance(stream_.get());
    return serial != 0 ? std::optional(Row(stream_, serial)) : std::nullopt;
  }
  /// Empty for a statement that yields no rows.
  [[nodiscard]] std::vector<std::string> column_names() const;
  /// The names with their types. For the declared types of a table, ask its `scan()`.
  [[nodiscard]] std::vector<ColumnInfo> columns() const;
  /// The count of rows that the statement changed.
  [[nodiscard]] std::uint64_t affected_rows() const;
  /// The id of the row that an INSERT or REPLACE stored, or updated ON DUPLICATE KEY; none if it wrote no
  /// row. Of several rows it is the first whose id was generated, or else the last. Unlike LAST_INSERT_ID(),
  /// it cannot be another thread's.
  [[nodiscard]] std::optional<RowId> insert_id() const;

 private:
  friend struct detail::Access;
  explicit Rows(std::shared_ptr<detail::Stream> stream) : stream_(std::move(stream)) {}
  static std::uint64_t advance(detail::Stream* stream);

  std::shared_ptr<detail::Stream> stream_;
};

}  // namespace hectare
