#include "api/stream.hpp"

#include <algorithm>
#include <exception>

#include "api/handles.hpp"
#include "engine/schema/column_info.hpp"

namespace hectare::api {
namespace {

class SqlStream final : public Stream {
 public:
  SqlStream(std::unique_ptr<sql::Result> result, std::shared_ptr<TransactionHandle> transaction, bool copies)
      : Stream(transaction ? &transaction->ended : nullptr, result->column_names().size(), RowForm::computed),
        transaction_(std::move(transaction)),
        result_(std::move(result)),
        copies_(copies) {}

  [[nodiscard]] std::string_view name(std::size_t column) const override {
    return result_->column_names()[column];
  }
  [[nodiscard]] std::optional<std::size_t> find(std::string_view wanted) const override {
    for (std::size_t column = 0; column < width(); ++column) {
      if (base::equals_ignoring_case(name(column), wanted)) return column;
    }
    return std::nullopt;
  }
  [[nodiscard]] ColumnInfo column(std::size_t column) const override {
    ColumnInfo info = column < result_->column_types.size() ? result_->column_types[column] : ColumnInfo();
    info.name = name(column);
    return info;
  }
  [[nodiscard]] std::uint64_t affected_rows() const override { return result_->effect.affected_rows; }
  [[nodiscard]] std::optional<RowId> insert_id() const override { return result_->effect.insert_id; }

 private:
  bool step() override {
    if (!result_->next()) return false;
    values_ = result_->row();
    if (copies_) {
      copy_.assign(values_.begin(), values_.end());
      views_of_copy_.assign(copy_.begin(), copy_.end());
      values_ = views_of_copy_;
    }
    return true;
  }

  std::shared_ptr<TransactionHandle> transaction_;
  std::unique_ptr<sql::Result> result_;
  bool copies_;
  std::vector<Value> copy_;
  std::vector<ValueView> views_of_copy_;
};

class TableStream final : public Stream {
 public:
  TableStream(std::shared_ptr<TransactionHandle> transaction, const engine::Table& table,
              std::unique_ptr<engine::Cursor> cursor, std::optional<base::Interruption> interruption,
              const engine::NearestCursor* nearest)
      : Stream(&transaction->ended, table.schema().columns.size(), RowForm::stored),
        transaction_(std::move(transaction)),
        table_(table),
        schema_(table.schema()),
        copies_(transaction_->transaction->writable()),
        cursor_(std::move(cursor)),
        interruption_(interruption),
        nearest_(nearest) {}

  [[nodiscard]] std::string_view name(std::size_t column) const override {
    return schema_.columns[column].name;
  }
  [[nodiscard]] std::optional<std::size_t> find(std::string_view wanted) const override {
    return schema_.find_column(wanted);
  }
  [[nodiscard]] ColumnInfo column(std::size_t column) const override {
    return engine::column_info(schema_.columns[column]);
  }
  [[nodiscard]] std::optional<double> distance() const override { return distance_; }

  void prepare_for_change(const engine::Table* table) override {
    if (!cursor_ || (table != nullptr && table != &table_)) return;
    try {
      while (const engine::Record* const row = next_record())
        saved_.push_back({row->id(), cursor_distance()});
    } catch (const Error&) {
      // The error belongs to this search, which throws it when it gets that far. The change goes ahead.
      failure_ = std::current_exception();
    }
    std::ranges::reverse(saved_);
    cursor_.reset();
  }

 private:
  struct SavedRow {
    RowId id;
    std::optional<double> distance;
  };

  const engine::Record* next_record() {
    if (!interruption_) return cursor_->next();
    interruption_->check();
    const base::InterruptionScope scope(&*interruption_);
    return cursor_->next();
  }
  [[nodiscard]] std::optional<double> cursor_distance() const {
    return nearest_ != nullptr ? nearest_->distance() : std::nullopt;
  }
  void show(const engine::Record& row) {
    if (copies_) copy_ = row.bytes();
    record_ = engine::Record(schema_, copies_ ? std::string_view(copy_) : row.bytes());
  }

  bool step() override {
    if (!cursor_) return step_through_saved();
    const engine::Record* const row = next_record();
    if (row == nullptr) return false;
    show(*row);
    if (nearest_ != nullptr) distance_ = nearest_->distance();
    return true;
  }

  bool step_through_saved() {
    if (&table_.schema() != &schema_) {
      throw Error(ErrorCode::misuse,
                  "Table '" + schema_.name + "' was altered while its rows were being read");
    }
    for (std::string buffer; !saved_.empty();) {
      const SavedRow next = saved_.back();
      saved_.pop_back();
      const auto row = table_.get(next.id, buffer);
      if (!row) continue;
      show(*row);
      distance_ = next.distance;
      return true;
    }
    if (failure_) std::rethrow_exception(failure_);
    return false;
  }

  std::shared_ptr<TransactionHandle> transaction_;
  const engine::Table& table_;
  const engine::TableSchema& schema_;
  bool copies_;
  std::unique_ptr<engine::Cursor> cursor_;
  std::optional<base::Interruption> interruption_;
  const engine::NearestCursor* nearest_;

  std::optional<double> distance_;
  std::string copy_;
  std::vector<SavedRow> saved_;  ///< The rows that were still to come when the table changed, in reverse.
  std::exception_ptr failure_;
};

}  // namespace

void throw_moved_from() { throw Error(ErrorCode::misuse, "This object has been moved from"); }

std::shared_ptr<Stream> stream_of(std::unique_ptr<sql::Result> result,
                                  std::shared_ptr<TransactionHandle> transaction, bool may_change) {
  return std::make_shared<SqlStream>(std::move(result), std::move(transaction), may_change);
}

std::shared_ptr<Stream> stream_of(std::shared_ptr<TransactionHandle> transaction, const engine::Table& table,
                                  std::unique_ptr<engine::Cursor> cursor,
                                  std::optional<base::Interruption> interruption,
                                  const engine::NearestCursor* nearest) {
  TransactionHandle& owner = *transaction;
  auto stream =
      std::make_shared<TableStream>(std::move(transaction), table, std::move(cursor), interruption, nearest);
  if (owner.transaction->writable()) {
    if (owner.searches.size() == owner.searches.capacity()) {
      std::erase_if(owner.searches, [](const auto& search) { return search.expired(); });
    }
    owner.searches.push_back(stream);
  }
  return stream;
}

}  // namespace hectare::api

namespace hectare::detail {

void Stream::throw_ended() {
  throw Error(ErrorCode::misuse, "These rows were used after their transaction ended");
}

void Stream::throw_stale_row() {
  throw Error(ErrorCode::misuse,
              "This row was used after its Rows moved on; keep a copy from Row::values instead");
}

}  // namespace hectare::detail
