// Bulk loading. Rows are sorted along a Hilbert curve in bounded memory. If they are many compared with the
// table's existing rows, the whole table is then rebuilt by table_packer.hpp; otherwise they are inserted one
// at a time, in that order.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "engine/transaction.hpp"

namespace hectare::engine {

/// Rows checked and encoded ahead of a build. Batches are independent, so each thread can fill its own.
class RowBatch {
 public:
  /// The schema must equal the table's and outlive the batch.
  explicit RowBatch(const TableSchema& schema);

  /// Takes values as Table::insert does and throws as append_columns does; a refused row leaves no trace.
  void add(std::span<const ValueView> values);
  /// The same with a given id, whether or not the table has an id column.
  void add(std::span<const ValueView> values, std::optional<RowId> id);
  void clear();
  [[nodiscard]] std::size_t size() const { return rows_.size(); }

 private:
  friend class BulkBuilder;
  struct Entry {
    std::size_t end;  ///< In `bytes_`.
    std::optional<RowId> id;
    std::optional<Box> box;
  };
  const TableSchema* schema_;
  std::optional<std::size_t> cluster_column_;
  std::string bytes_;
  std::vector<Entry> rows_;
};

/// Adds rows to a table, empty or not. Nothing reaches the table before `finish`, so a builder that is
/// dropped changes nothing. It belongs to its transaction's thread. Its temporary files have no names.
class BulkBuilder {
 public:
  BulkBuilder(Transaction& transaction, Table& table, std::size_t memory_bytes);
  ~BulkBuilder();

  /// Rows without an id are numbered in the order in which they are added. If it throws, the build has
  /// ended.
  void add(const RowBatch& batch);
  /// Above every id added so far.
  [[nodiscard]] RowId next_id() const;
  /// Writes the rows and indexes, or throws (`duplicate_key`, I/O) and changes nothing. `progress` is
  /// called now and then with the share done, from 0 to 1, and may throw to abandon the build.
  void finish(const std::function<void(double)>& progress = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hectare::engine
