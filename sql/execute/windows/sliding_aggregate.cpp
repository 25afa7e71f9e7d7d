#include "sql/execute/windows/sliding_aggregate.hpp"

#include "base/assert.hpp"

namespace hectare::sql {

SlidingAggregate::SlidingAggregate(const WindowPass::Call& call, const RowBuffer& partition,
                                   Interruption interruption)
    : call_(call),
      function_(*call.function->aggregate),
      partition_(partition),
      interruption_(interruption),
      args_(call.args.size()),
      suffixes_(function_.make(call.aggregate)),
      running_(function_.make(call.aggregate)),
      merged_(function_.make(call.aggregate)) {}

void SlidingAggregate::reset() {
  last_frame_.reset();
  restart_running_state(0);
}

ValueView SlidingAggregate::over(RowRange frame) {
  HECTARE_ASSERT(frame.begin <= frame.end && frame.end <= partition_.size());
  if (frame == last_frame_) return last_result_;
  const bool reusable = frame.begin <= running_rows_.begin &&
                        frame.begin + suffix_count_ >= running_rows_.begin && frame.end >= running_rows_.end;
  if (!reusable) function_.ordered ? restart_running_state(frame.begin) : rebuild_suffixes(frame);
  for (; running_rows_.end < frame.end; ++running_rows_.end) add_row(*running_, 0, running_rows_.end);

  last_frame_ = frame;
  if (frame.begin == running_rows_.begin) return last_result_ = running_->result(0);
  merged_->clear();
  merged_->add_group();
  merged_->merge(0, *suffixes_, running_rows_.begin - frame.begin - 1);
  merged_->merge(0, *running_, 0);
  return last_result_ = merged_->result(0);
}

void SlidingAggregate::add_row(Accumulator& accumulator, std::size_t group, std::size_t row) {
  interruption_.check();
  for (std::size_t i = 0; i < args_.size(); ++i) {
    args_[i] = partition_[row][call_.args[i]];
    if (args_[i].is_null() && !function_.takes_nulls) return;
  }
  accumulator.add(group, args_);
}

void SlidingAggregate::restart_running_state(std::size_t row) {
  suffixes_->clear();
  suffix_count_ = 0;
  running_->clear();
  running_->add_group();
  running_rows_ = {row, row};
}

void SlidingAggregate::rebuild_suffixes(RowRange frame) {
  // States that grow with their rows, as those of ST_Union do, would take quadratic memory too.
  constexpr std::size_t bytes_per_row = 1024;
  constexpr std::size_t allowance = std::size_t{16} << 20;
  restart_running_state(frame.end);
  for (; suffix_count_ < frame.end - frame.begin; ++suffix_count_) {
    suffixes_->add_group();
    add_row(*suffixes_, suffix_count_, frame.end - 1 - suffix_count_);
    if (suffix_count_ > 0) suffixes_->merge(suffix_count_, *suffixes_, suffix_count_ - 1);
    if (suffixes_->bytes() > allowance + suffix_count_ * bytes_per_row)
      return restart_running_state(frame.begin);
  }
}

}  // namespace hectare::sql
