// Reads a derived table: one query, or several combined by UNION, EXCEPT and INTERSECT.
#include <algorithm>

#include "base/sort/spill_memory.hpp"
#include "sql/execute/buffers/memory_budget.hpp"
#include "sql/execute/buffers/row_buffer.hpp"
#include "sql/execute/query_rows.hpp"
#include "sql/execute/scan.hpp"
#include "sql/execute/scans/table_function_scan.hpp"
#include "sql/execute/windows/window_scan.hpp"
#include "sql/values/compare.hpp"

namespace hectare::sql {
namespace {

using ast::SetOp;

/// The parts up to the last one that removes duplicates are merged in a hash table, and the rest stream.
class DerivedScan : public Scan {
 public:
  /// `collations` has one for each column, or is empty if values compare as they sort.
  DerivedScan(Source& source, std::span<const base::Collation> collations)
      : source_(source),
        collations_(collations),
        memory_(table_budget(*source.parts[0].query)),
        merged_(source.row.size() + (is_collated() ? 1 : 0), is_collated() ? 1 : source.row.size(),
                RowSet::Match::sorting, &memory_),
        merged_parts_(is_collated() ? 1 : 0) {
    for (const Source::Part& part : source.parts) {
      parts_.push_back(std::make_unique<QueryRows>(*part.query, QueryRows::Role::inner));
      if (part.op != SetOp::union_all) merged_parts_ = parts_.size();
    }
  }

  void open() override {
    merged_.clear();
    wanted_.clear();
    for (part_ = 0; part_ < merged_parts_; ++part_) merge(source_.parts[part_].op, *parts_[part_]);
    if (part_ < parts_.size()) parts_[part_]->open();
    position_ = 0;
    count_ = 0;
  }

  bool next() override {
    while (position_ < wanted_.size()) {
      const std::size_t row = position_++;
      if (wanted_[row]) return yield(merged_.rows()[row].last(source_.row.size()));
    }
    while (part_ < parts_.size()) {
      if (parts_[part_]->next()) return yield(parts_[part_]->row());
      if (++part_ < parts_.size()) parts_[part_]->open();
    }
    return false;
  }

 private:
  [[nodiscard]] bool is_collated() const { return !collations_.empty(); }

  /// The row as the hash table holds it, which under collations is after its collation key. It lives until
  /// the next call.
  RowView with_key(RowView row) {
    if (!is_collated()) return row;
    key_.clear();
    for (std::size_t i = 0; i < collations_.size(); ++i)
      key_ += collated_row_key(row.subspan(i, 1), collations_[i]);
    keyed_row_.assign(1, Blob{key_});
    keyed_row_.insert(keyed_row_.end(), row.begin(), row.end());
    return keyed_row_;
  }

  void merge(SetOp op, QueryRows& rows) {
    std::vector<bool> shared(op == SetOp::intersect ? wanted_.size() : 0);
    for (rows.open(); rows.next();) {
      if (op == SetOp::union_all || op == SetOp::union_distinct) {
        const std::size_t row = merged_.insert(with_key(rows.row())).first;
        wanted_.resize(merged_.rows().size());
        wanted_[row] = true;
      } else if (const std::optional<std::size_t> row = merged_.find(with_key(rows.row()))) {
        if (op == SetOp::intersect && wanted_[*row]) shared[*row] = true;
        wanted_[*row] = false;
      }
    }
    if (op == SetOp::intersect) wanted_ = std::move(shared);
  }

  bool yield(RowView row) {
    std::copy(row.begin(), row.end(), source_.row.begin());
    source_.id = ++count_;
    return true;
  }

  Source& source_;
  std::span<const base::Collation> collations_;
  std::vector<std::unique_ptr<QueryRows>> parts_;
  base::SpillMemory memory_;
  RowSet merged_;
  std::size_t merged_parts_;  ///< A collated DISTINCT merges its only part.
  std::string key_;
  std::vector<ValueView> keyed_row_;
  std::vector<bool> wanted_;
  std::size_t position_ = 0;
  std::size_t part_ = 0;
  std::int64_t count_ = 0;
};

}  // namespace

std::unique_ptr<Scan> derived_scan(Source& source) {
  if (!source.transform) return std::make_unique<DerivedScan>(source, std::span<const base::Collation>());
  const auto& operation = source.transform->operation;
  if (const auto* pass = std::get_if<WindowPass>(&operation)) return window_scan(source, *pass);
  if (const auto* distinct = std::get_if<CollatedDistinct>(&operation))
    return std::make_unique<DerivedScan>(source, distinct->collations);
  return table_function_scan(source, std::get<TableFunctionCall>(operation));
}

}  // namespace hectare::sql
