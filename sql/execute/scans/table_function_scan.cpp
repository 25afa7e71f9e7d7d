#include "sql/execute/scans/table_function_scan.hpp"

#include <algorithm>
#include <vector>

#include "sql/execute/query_rows.hpp"
#include "sql/functions/spatial_args.hpp"
#include "sql/functions/table_function.hpp"

namespace hectare::sql {
namespace {

class TableFunctionScan : public Scan {
 public:
  TableFunctionScan(Source& source, const TableFunctionCall& operation)
      : source_(source),
        function_(*operation.function),
        arguments_(*source.parts[0].query, QueryRows::Role::inner),
        row_(source.row.size()) {}

  void open() override {
    rows_.reset();
    count_ = 0;
    arguments_.open();
    if (!arguments_.next()) return;
    call_ = {function_.name, arguments_.row()};
    if (!any_null(call_)) rows_ = function_.table->open(call_);
  }

  bool next() override {
    if (!rows_ || !rows_->next(row_)) return false;
    std::ranges::copy(row_, source_.row.begin());
    source_.id = ++count_;
    return true;
  }

 private:
  Source& source_;
  const Function& function_;
  QueryRows arguments_;
  Call call_;
  std::unique_ptr<RowGenerator> rows_;
  std::vector<Value> row_;
  std::int64_t count_ = 0;
};

}  // namespace

std::unique_ptr<Scan> table_function_scan(Source& source, const TableFunctionCall& call) {
  return std::make_unique<TableFunctionScan>(source, call);
}

}  // namespace hectare::sql
