#include "sql/execute/sorts/sorter.hpp"

#include <algorithm>

#include "base/bytes.hpp"
#include "sql/execute/buffers/row_encoding.hpp"
#include "sql/execute/expressions/evaluate.hpp"
#include "sql/values/compare.hpp"

namespace hectare::sql {
namespace {

/// Beyond this a heap saves little.
constexpr std::uint64_t most_heap_rows = 50'000;

}  // namespace

int key_order(std::span<const SortKey> keys, RowView a, RowView b) {
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const int order = sort_order(a[i], b[i]);
    if (order == 0) continue;
    const SortDirection direction = keys[i].direction;
    const bool moves_null = direction.nulls_high && (a[i].is_null() || b[i].is_null());
    return direction.descending != moves_null ? -order : order;
  }
  return 0;
}

Sorter::Sorter(const Query& query, std::size_t budget_bytes)
    : query_(query),
      budget_bytes_(budget_bytes),
      wanted_(rows_wanted(query)),
      defers_errors_(query.limit != no_limit && !query.distinct),
      expressions_(query.order, query.outputs),
      row_(query.outputs.size() + (defers_errors_ ? 2 : 0) + query.order.size()),
      keys_at_(row_.size() - query.order.size()),
      rows_(row_.size()) {
  clear();
}

void Sorter::clear() {
  is_heap_ = wanted_ <= most_heap_rows;
  rows_.clear();
  heap_.clear();
  position_ = 0;
  reader_.reset();
  external_.reset();
}

bool Sorter::evaluate_keys(std::exception_ptr& failure) {
  const std::span<ValueView> keys = std::span(row_).subspan(keys_at_);
  keys[0] = expressions_.key(0, keys);
  if (is_full() && key_order(std::span(query_.order).first(1), keys, rows_[heap_[0]].subspan(keys_at_)) > 0)
    return false;
  for (std::size_t i = 1; i < query_.order.size(); ++i) {
    try {
      keys[i] = expressions_.key(i, keys);
    } catch (const Error& error) {
      if (!defers_errors_) throw;
      failure = defer_error(error);
      keys[i] = {};
    }
  }
  return true;
}

void Sorter::evaluate_outputs(std::exception_ptr& failure) {
  try {
    const RowView keys = RowView(row_).subspan(keys_at_);
    for (std::size_t i = 0; i < query_.outputs.size(); ++i) row_[i] = expressions_.output(i, keys);
  } catch (const Error& error) {
    if (!defers_errors_) throw;
    const std::exception_ptr caught = defer_error(error);
    if (!failure) failure = caught;
    std::fill_n(row_.begin(), query_.outputs.size(), ValueView());
  }
}

void Sorter::add(std::exception_ptr failure) {
  if (!evaluate_keys(failure) || (is_full() && row_order(row_, rows_[heap_[0]]) >= 0)) return;
  evaluate_outputs(failure);
  if (defers_errors_) row_[keys_at_ - 2] = row_[keys_at_ - 1] = {};
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const Error& error) {
    row_[keys_at_ - 2] = static_cast<int>(error.code());
    row_[keys_at_ - 1] = message_ = error.what();
  }
  store_row();
}

void Sorter::add(RowView row) {
  std::ranges::copy(row, row_.begin());
  if (!is_full() || row_order(row_, rows_[heap_[0]]) < 0) store_row();
}

void Sorter::store_row() {
  if (!is_heap_) return store_externally(row_);
  const auto before = [&](std::size_t a, std::size_t b) { return row_order(rows_[a], rows_[b]) < 0; };
  if (is_full()) {
    std::ranges::pop_heap(heap_, before);
    rows_.replace(heap_.back(), row_);
  } else {
    heap_.push_back(rows_.size());
    rows_.add(row_);
  }
  std::ranges::push_heap(heap_, before);
  if (rows_.bytes() > budget_bytes_ / 2) leave_heap();
}

bool Sorter::is_complete(std::size_t keys) const {
  if (!is_full()) return false;
  const RowView last = RowView(row_).subspan(keys_at_);
  const int order = key_order(std::span(query_.order).first(keys), last, rows_[heap_[0]].subspan(keys_at_));
  // No two rows tie in all the keys.
  return order > 0 || (order == 0 && keys == query_.order.size());
}

// A record is the key, the outputs, and the size of the key.
void Sorter::store_externally(RowView row) {
  if (!external_)
    external_.emplace(std::filesystem::path(), budget_bytes_, base::ExternalSort::Ties::by_payload,
                      base::ExternalSort::Spilling::foreground);
  record_.clear();
  for (std::size_t i = 0; i < query_.order.size(); ++i)
    append_sort_key(record_, row[keys_at_ + i], query_.order[i].direction);
  const auto key_bytes = static_cast<std::uint32_t>(record_.size());
  append_values(record_, row.first(keys_at_));
  base::append<std::uint32_t>(record_, key_bytes);
  external_->add(base::abbreviated_key(record_), record_);
}

void Sorter::leave_heap() {
  for (const std::size_t position : heap_) store_externally(rows_[position]);
  is_heap_ = false;
  heap_.clear();
  rows_.clear();
}

void Sorter::finish() {
  leave_heap();
  if (external_) external_->finish();
}

void Sorter::sort(std::span<const std::unique_ptr<Sorter>> others) {
  if (is_heap_ && others.empty()) {
    std::ranges::sort_heap(heap_,
                           [&](std::size_t a, std::size_t b) { return row_order(rows_[a], rows_[b]) < 0; });
    return;
  }
  finish();
  std::vector<base::ExternalSort*> sorts;
  if (external_) sorts.push_back(&*external_);
  for (const auto& other : others) {
    if (other->external_) sorts.push_back(&*other->external_);
  }
  reader_.emplace(sorts);
  if (query_.plan->profile && std::ranges::any_of(sorts, &base::ExternalSort::has_spilled))
    query_.plan->profile->spilled = true;
}

const ValueView* Sorter::next() {
  query_.interruption.check();
  const ValueView* row = row_.data();
  if (reader_) {
    if (!reader_->next()) return nullptr;
    const std::string_view record = reader_->payload();
    read_values(
        record.data() + base::load<std::uint32_t>(record.data() + record.size() - sizeof(std::uint32_t)),
        std::span(row_).first(keys_at_));
  } else {
    if (position_ == heap_.size()) return nullptr;
    row = rows_[heap_[position_++]].data();
  }
  if (defers_errors_ && !row[keys_at_ - 2].is_null()) {
    throw Error(static_cast<ErrorCode>(row[keys_at_ - 2].integer()), std::string(row[keys_at_ - 1].text()));
  }
  return row;
}

}  // namespace hectare::sql
