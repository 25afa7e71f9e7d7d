// The cursors that scan a table or read a B-tree.
#include "engine/search/cursors.hpp"

#include <limits>
#include <tuple>
#include <utility>
#include <vector>

#include "engine/rows/keys.hpp"

namespace hectare::engine {
namespace {

using btree_rtree::BTreeCursor;
using btree_rtree::RowAddress;

class TableScanCursor final : public Cursor {
 public:
  TableScanCursor(const TableState& table, btree_rtree::RowScan rows)
      : reader_(table), rows_(std::move(rows)) {}

  const Record* next() override {
    reader_.check_unchanged();
    const auto bytes = rows_.next();
    return bytes ? reader_.load(*bytes) : nullptr;
  }

  std::unique_ptr<Cursor> split_off(std::size_t pages) override {
    reader_.check_unchanged();
    std::optional<btree_rtree::RowScan> part = rows_.split_off(pages);
    return part ? std::make_unique<TableScanCursor>(reader_.table, std::move(*part)) : nullptr;
  }

 private:
  TableReader reader_;
  btree_rtree::RowScan rows_;
};

void step(BTreeCursor& cursor, Direction direction) {
  if (direction == Direction::ascending) {
    cursor.next();
  } else {
    cursor.previous();
  }
}

class IdMapCursor final : public Cursor {
 public:
  IdMapCursor(const TableState& table, RowId first, RowId last, Direction direction)
      : reader_(table),
        ids_(direction == Direction::ascending
                 ? BTreeCursor(reader_.pages, table.roots.id_map, id_key(first))
                 : BTreeCursor::before(reader_.pages, table.roots.id_map, id_key(last) + '\0')),
        first_(first),
        last_(last),
        direction_(direction) {}

  const Record* next() override {
    reader_.check_unchanged();
    if (!ids_.valid()) return nullptr;
    if (const RowId id = id_of_key(ids_.key()); id < first_ || id > last_) return nullptr;
    const RowAddress address = address_of_value(ids_.value());
    step(ids_, direction_);
    return reader_.load(address);
  }

 private:
  TableReader reader_;
  BTreeCursor ids_;
  RowId first_;
  RowId last_;
  Direction direction_;
};

/// SQL sorts every NaN last, but one whose sign bit is set is keyed below every number. Only the C++ API can
/// store one.
bool holds_negative_nan(const TableState& table, std::size_t index, std::span<const ValueView> equal) {
  const IndexSchema& definition = table.schema->indexes[index];
  if (equal.size() == definition.parts.size() ||
      table.schema->columns[definition.parts[equal.size()].column].type != Type::real) {
    return false;
  }
  const ValueBound least_number = {.value = -std::numeric_limits<double>::infinity(), .inclusive = false};
  const KeyRange below = key_range(definition, {.equal = equal, .high = least_number});
  const BTreeCursor cursor(table.pages(), table.roots.indexes[index].tree, below.first);
  return cursor.valid() && cursor.key() < below.end;
}

class IndexRangeCursor final : public IndexCursor {
 public:
  IndexRangeCursor(const TableState& table, std::size_t index, const IndexRange& range, Direction direction)
      : reader_(table),
        index_(table.schema->indexes.at(index)),
        equal_parts_(range.equal.size()),
        direction_(direction),
        misordered_(holds_negative_nan(table, index, range.equal)),
        range_(key_range(index_, misordered_ ? IndexRange{range.equal} : range)),
        keys_(direction == Direction::ascending
                  ? BTreeCursor(reader_.pages, table.roots.indexes[index].tree, range_.first)
                  : BTreeCursor::before(reader_.pages, table.roots.indexes[index].tree, range_.end)) {}

  const Record* next() override {
    reader_.check_unchanged();
    if (!keys_.valid()) return nullptr;
    key_ = keys_.key();
    if (direction_ == Direction::ascending ? key_ >= range_.end : key_ < range_.first) return nullptr;
    step(keys_, direction_);
    return reader_.load(id_of_index_key(key_));
  }

  [[nodiscard]] bool is_in_order(std::size_t parts) const override {
    return !misordered_ && are_parts_exact(*reader_.table.schema, index_, key_.substr(range_.equal_bytes),
                                           equal_parts_, parts);
  }

 private:
  TableReader reader_;
  const IndexSchema& index_;
  std::size_t equal_parts_;
  Direction direction_;
  bool misordered_;  ///< The index holds a negative NaN, so the range's bounds are not used.
  KeyRange range_;
  BTreeCursor keys_;
  std::string_view key_;  ///< That of the row last returned.
};

}  // namespace

void TableReader::throw_changed() const {
  // This throws the more exact error if the table was dropped or the transaction has ended.
  std::ignore = table.pages();
  throw Error(ErrorCode::misuse,
              "Table '" + table.schema->name + "' was changed while its rows were being read");
}

std::unique_ptr<Cursor> open_table_scan(const TableState& table) {
  return std::make_unique<TableScanCursor>(table, btree_rtree::RowScan(table.pages(), table.roots.rows));
}

std::unique_ptr<Cursor> open_id_range(const TableState& table, RowId first, RowId last, Direction direction) {
  return std::make_unique<IdMapCursor>(table, first, last, direction);
}

std::unique_ptr<IndexCursor> open_index_range(const TableState& table, std::size_t index,
                                              const IndexRange& range, Direction direction) {
  return std::make_unique<IndexRangeCursor>(table, index, range, direction);
}

}  // namespace hectare::engine
