#include "sql/execute/windows/window_scan.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "sql/execute/query_rows.hpp"
#include "sql/execute/windows/sliding_aggregate.hpp"
#include "sql/values/compare.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {
namespace {

using BoundKind = ast::FrameBound::Kind;

bool agree_in(std::span<const std::size_t> columns, RowView a, RowView b) {
  return std::ranges::all_of(columns,
                             [&](std::size_t column) { return sort_order(a[column], b[column]) == 0; });
}

/// One call's way through a partition.
class WindowCallState final : public WindowCall {
 public:
  WindowCallState(const WindowPass::Call& call, bool descending, const RowBuffer& rows,
                  Interruption interruption)
      : call_(call), direction_(descending ? -1 : 1), rows_(rows) {
    name = call.function->name;
    argument_count = call.args.size();
    if (call.function->aggregate != nullptr) aggregate_.emplace(call, rows, interruption);
  }

  [[nodiscard]] ValueView argument(std::size_t index, std::size_t in_row) const override {
    return rows_[in_row][call_.args[index]];
  }

  void start_partition() {
    partition_size = rows_.size();
    if (aggregate_) aggregate_->reset();
    if (call_.range_key) find_measured_rows();
  }

  /// The value lives until the next call.
  ValueView result(std::size_t at, RowRange its_peers, std::size_t its_peer_group) {
    row = at;
    peers = its_peers;
    peer_group = its_peer_group;
    frame.end = position_of(call_.end, true);
    frame.begin = std::min(position_of(call_.start, false), frame.end);
    return aggregate_ ? aggregate_->over(frame) : call_.function->window->compute(*this);
  }

 private:
  [[nodiscard]] ValueView key(std::size_t at) const { return rows_[at][*call_.range_key]; }

  /// Finds the rows whose order key is not NULL, and checks that a binary search of them will work.
  void find_measured_rows() {
    measured_ = {0, partition_size};
    while (measured_.begin < measured_.end && key(measured_.begin).is_null()) ++measured_.begin;
    while (measured_.begin < measured_.end && key(measured_.end - 1).is_null()) --measured_.end;
    for (std::size_t at = measured_.begin; at < measured_.end; ++at) {
      if (is_number(key(at)) && (at == measured_.begin || direction_ * compare(key(at - 1), key(at)) <= 0))
        continue;
      throw Error(
          ErrorCode::invalid_window,
          "A frame of RANGE with an offset needs an ORDER BY of numbers, or of dates with an INTERVAL");
    }
  }

  /// The first row of the frame, or with `is_end` the first row after it.
  [[nodiscard]] std::size_t position_of(const WindowPass::Bound& bound, bool is_end) const {
    if (bound.kind == BoundKind::unbounded_preceding) return 0;
    if (bound.kind == BoundKind::unbounded_following) return partition_size;
    if (call_.counts_rows) {
      const std::size_t own = row + (is_end ? 1 : 0);
      return bound.kind == BoundKind::preceding ? own - std::min(own, bound.rows)
                                                : own + std::min(partition_size - own, bound.rows);
    }
    if (bound.kind == BoundKind::current_row || key(row).is_null()) return is_end ? peers.end : peers.begin;
    const ValueView wanted = rows_[row][bound.column];
    // A date that is moved off the calendar is NULL.
    if (wanted.is_null()) return bound.kind == BoundKind::preceding ? measured_.begin : measured_.end;
    RowRange left = measured_;
    while (left.begin < left.end) {
      const std::size_t middle = left.begin + (left.end - left.begin) / 2;
      if (direction_ * compare(key(middle), wanted) < (is_end ? 1 : 0)) {
        left.begin = middle + 1;
      } else {
        left.end = middle;
      }
    }
    return left.begin;
  }

  const WindowPass::Call& call_;
  int direction_;
  const RowBuffer& rows_;
  std::optional<SlidingAggregate> aggregate_;
  RowRange measured_;
};

class WindowScan : public Scan {
 public:
  WindowScan(Source& source, const WindowPass& pass)
      : source_(source),
        pass_(pass),
        input_(*source.parts[0].query, QueryRows::Role::inner),
        width_(source.row.size() - pass.calls.size()),
        partition_(width_) {
    for (const WindowPass::Call& call : pass.calls) {
      calls_.push_back(std::make_unique<WindowCallState>(call, pass.descending, partition_,
                                                         source.parts[0].query->interruption));
    }
  }

  void open() override {
    input_.open();
    input_waits_ = input_.next();
    partition_.clear();
    row_ = 0;
    count_ = 0;
  }

  bool next() override {
    if (row_ == partition_.size() && !read_partition()) return false;
    if (row_ == peers_.end) {
      peer_group_ = row_ == 0 ? 0 : peer_group_ + 1;
      peers_ = {row_, row_ + 1};
      while (peers_.end < partition_.size() &&
             agree_in(pass_.order, partition_[row_], partition_[peers_.end]))
        ++peers_.end;
    }
    std::ranges::copy(partition_[row_], source_.row.begin());
    for (std::size_t i = 0; i < calls_.size(); ++i)
      source_.row[width_ + i] = calls_[i]->result(row_, peers_, peer_group_);
    ++row_;
    source_.id = ++count_;
    return true;
  }

 private:
  bool read_partition() {
    if (!input_waits_) return false;
    partition_.clear();
    do {
      partition_.add(input_.row());
      input_waits_ = input_.next();
    } while (input_waits_ && agree_in(pass_.partition, partition_[0], input_.row()));
    row_ = 0;
    peers_ = {};
    for (const auto& call : calls_) call->start_partition();
    return true;
  }

  Source& source_;
  const WindowPass& pass_;
  QueryRows input_;
  bool input_waits_ = false;  ///< Whether the input stands on the first row of the next partition.
  std::size_t width_;         ///< Of the input.
  RowBuffer partition_;
  std::vector<std::unique_ptr<WindowCallState>> calls_;
  std::size_t row_ = 0;
  RowRange peers_;
  std::size_t peer_group_ = 0;
  std::int64_t count_ = 0;
};

}  // namespace

std::unique_ptr<Scan> window_scan(Source& source, const WindowPass& pass) {
  return std::make_unique<WindowScan>(source, pass);
}

}  // namespace hectare::sql
