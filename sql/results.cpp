#include "sql/results.hpp"

#include <optional>

#include "sql/execute/query_rows.hpp"

namespace hectare::sql {
namespace {

void check_active(const std::shared_ptr<engine::Transaction>& transaction) {
  if (transaction && !transaction->active()) {
    throw Error(ErrorCode::misuse, "A result was read after its transaction had ended");
  }
}

class EmptyResult : public Result {
 public:
  explicit EmptyResult(std::vector<std::string> names = {}) : names_(std::move(names)) {}
  [[nodiscard]] const std::vector<std::string>& column_names() const final { return names_; }
  bool next() override { return false; }
  [[nodiscard]] RowView row() const final { return present; }

 protected:
  RowView present;

 private:
  std::vector<std::string> names_;
};

class StreamedResult : public EmptyResult {
 public:
  StreamedResult(QueryResources resources, std::unique_ptr<Query> query)
      : EmptyResult({query->names.begin(), query->names.end()}),
        resources_(std::move(resources)),
        query_(std::move(query)) {
    rows_.emplace(*query_).open();
  }

  bool next() override {
    present = {};
    if (!rows_) return false;
    check_active(resources_.transaction);
    // A copy, since `release` destroys the query.
    const Interruption interruption = query_->interruption;
    const base::InterruptionScope scope(&interruption);
    try {
      if (rows_->next()) {
        present = rows_->row();
        return true;
      }
    } catch (...) {
      release();
      throw;
    }
    release();
    return false;
  }

 private:
  void release() {
    rows_.reset();
    query_.reset();
    resources_.temporary = {};
    resources_ = {};
  }

  QueryResources resources_;
  std::unique_ptr<Query> query_;
  std::optional<QueryRows> rows_;
};

class BufferedResult : public EmptyResult {
 public:
  BufferedResult(BufferedRows result_rows, std::shared_ptr<engine::Transaction> within)
      : EmptyResult(std::move(result_rows.columns)),
        rows_(std::move(result_rows.rows)),
        within_(std::move(within)) {}

  bool next() override {
    present = {};
    check_active(within_);
    if (!rows_.next()) {
      within_.reset();
      return false;
    }
    present = rows_.row();
    return true;
  }

 private:
  Spool rows_;
  std::shared_ptr<engine::Transaction> within_;
};

}  // namespace

std::unique_ptr<Result> streamed_result(QueryResources resources, std::unique_ptr<Query> query) {
  return std::make_unique<StreamedResult>(std::move(resources), std::move(query));
}

std::unique_ptr<Result> buffered_result(BufferedRows result_rows,
                                        std::shared_ptr<engine::Transaction> within) {
  return std::make_unique<BufferedResult>(std::move(result_rows), std::move(within));
}

std::unique_ptr<Result> result_without_rows() { return std::make_unique<EmptyResult>(); }

}  // namespace hectare::sql
