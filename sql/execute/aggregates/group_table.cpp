#include "sql/execute/aggregates/group_table.hpp"

#include <algorithm>

#include "base/bytes.hpp"
#include "base/checksum.hpp"
#include "sql/execute/buffers/memory_budget.hpp"
#include "sql/execute/buffers/row_encoding.hpp"
#include "sql/execute/expressions/evaluate.hpp"
#include "sql/execute/sorts/sorter.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {
namespace {

constexpr std::size_t cached_ids = 4096;
constexpr std::size_t kind_bytes = 2;

}  // namespace

GroupLayout::GroupLayout(const Query& query, GroupPurpose purpose) : keys(query.outputs), rank(query.order) {
  if (purpose == GroupPurpose::distinct) return;
  keys = query.group_keys;
  rank = query.plan->representative;
  carried = query.carried;
  aggregates = query.aggregates;
}

bool GroupLayout::outranks(RowView a, RowView b) const {
  return key_order(rank, a.subspan(keys.size()), b.subspan(keys.size())) < 0;
}

GroupRecord::GroupRecord(std::string_view bytes) {
  const char* const offsets = bytes.data() + bytes.size() - 2 * sizeof(std::uint32_t);
  const std::size_t kind_at = base::load<std::uint32_t>(offsets);
  const std::size_t body_at = base::load<std::uint32_t>(offsets + sizeof(std::uint32_t));
  key = bytes.substr(0, kind_at);
  kind = __builtin_bswap16(base::load<std::uint16_t>(bytes.data() + kind_at));
  sort_key = bytes.substr(kind_at + kind_bytes, body_at - kind_at - kind_bytes);
  body = bytes.data() + body_at;
}

GroupTable::GroupTable(const Query& query, GroupPurpose purpose, std::uint32_t number, std::size_t shares,
                       std::size_t partitions)
    : query_(query),
      layout_(query, purpose),
      expressions_(layout_.rank, layout_.keys),
      number_(number),
      shares_(shares),
      row_(layout_.width()),
      groups_(row_.size(), layout_.keys.size()),
      partitions_(partitions) {
  for (const auto& aggregate : layout_.aggregates) {
    accumulators_.push_back(
        needs_sorting(*aggregate) ? nullptr : aggregate->function->aggregate->make(aggregate->call));
  }
  recent_values_.resize(accumulators_.size());
  TableSet read = 0;
  for (const ExprPtr& key : layout_.keys) read |= key->tables;
  if ((read & volatile_input) != 0 || (purpose == GroupPurpose::distinct && query.grouped())) {
    key_generation_ = nullptr;
    return;
  }
  for (const Step& step : query.plan->steps) {
    if ((read & step.source->bit) != 0) key_generation_ = &step.source->generation;
  }
  if (query.sources.size() > 1 && read != query.plan->steps[0].source->bit)
    key_source_ = recurring_source(query, read);
}

void GroupTable::clear() {
  groups_.clear();
  for (const auto& accumulator : accumulators_) {
    if (accumulator) accumulator->clear();
  }
  for (std::optional<RowSet>& values : recent_values_) values.reset();
  is_full_ = false;
  seen_ = 0;
  group_of_id_.clear();
  sorts_.clear();
}

void GroupTable::add_row() {
  const std::size_t group = find_group();
  if (group == no_group) spill_row();
  for (std::size_t i = 0; i < accumulators_.size(); ++i) {
    if (!accumulators_[i]) {
      add_sorted_value(i, group);
    } else if (group != no_group && evaluate_arguments(*layout_.aggregates[i])) {
      accumulators_[i]->add(group, args_);
    }
  }
}

void GroupTable::evaluate_rank() {
  const std::span<ValueView> rank = std::span(row_).subspan(layout_.keys.size());
  for (std::size_t i = 0; i < layout_.rank.size(); ++i) rank[i] = expressions_.key(i, rank);
}

void GroupTable::evaluate_keys() {
  const RowView rank = RowView(row_).subspan(layout_.keys.size());
  for (std::size_t i = 0; i < layout_.keys.size(); ++i) row_[i] = expressions_.output(i, rank);
}

void GroupTable::copy_carried() {
  std::size_t at = layout_.keys.size() + layout_.rank.size();
  for (const ValueView* slot : layout_.carried) row_[at++] = *slot;
}

std::size_t GroupTable::find_group() {
  bool has_keys = false;
  if (key_generation_ == nullptr || seen_ != *key_generation_ || last_group_ == no_group) {
    std::pair<engine::RowId, std::size_t>* cached = nullptr;
    if (key_source_ != nullptr && !key_source_->id.is_null() && !query_.correlated) {
      group_of_id_.resize(cached_ids, {0, no_group});
      cached = &group_of_id_[static_cast<std::size_t>(key_source_->id.integer()) % cached_ids];
    }
    has_keys = cached == nullptr || cached->first != key_source_->id.integer() || cached->second == no_group;
    last_group_ = has_keys ? look_up_keys() : cached->second;
    if (cached != nullptr) *cached = {key_source_->id.integer(), last_group_};
    if (key_generation_ != nullptr) seen_ = *key_generation_;
  }
  if (layout_.rank.empty() || last_group_ == no_group) return last_group_;
  if (!has_keys) evaluate_rank();
  if (layout_.outranks(row_, groups_.rows()[last_group_])) {
    if (!has_keys) evaluate_keys();
    copy_carried();
    groups_.replace(last_group_, row_);
  }
  return last_group_;
}

std::size_t GroupTable::look_up_keys() {
  evaluate_rank();
  evaluate_keys();
  const std::uint32_t hash = groups_.hash(row_);
  if (const std::optional<std::size_t> known = groups_.find(row_, hash)) return *known;
  copy_carried();
  is_full_ = is_full_ || is_over_budget();
  if (is_full_) return no_group;
  for (const auto& accumulator : accumulators_) {
    if (accumulator) accumulator->add_group();
  }
  return groups_.add(row_, hash);
}

bool GroupTable::is_over_budget() const {
  std::size_t bytes = groups_.bytes();
  for (const auto& accumulator : accumulators_) bytes += accumulator ? accumulator->bytes() : 0;
  return bytes > table_budget(query_) / shares_;
}

bool GroupTable::evaluate_arguments(const Aggregate& aggregate) {
  args_.resize(aggregate.args.size());
  for (std::size_t i = 0; i < args_.size(); ++i) {
    args_[i] = evaluate(*aggregate.args[i]);
    if (args_[i].is_null() && !aggregate.function->aggregate->takes_nulls) return false;
  }
  return true;
}

// This only spares the sort. Reading its records drops the duplicates that get through.
bool GroupTable::is_new_value(std::size_t aggregate, std::size_t group) {
  constexpr std::size_t large_value_bytes = 256;
  constexpr std::size_t most_bytes = std::size_t{4} << 20;
  const std::size_t width = args_.size() + 2;
  std::optional<RowSet>& recent = recent_values_[aggregate];
  if (!recent) recent.emplace(width, width, RowSet::Match::exact);
  if (recent->bytes() > std::min(most_bytes, cache_budget(query_) / shares_)) recent->clear();

  // A large value of a joined table is known more cheaply by its row's id.
  const ValueView first = args_[0];
  const bool is_large = first.type() >= Type::text && bytes_of(first).size() > large_value_bytes;
  const Source* const source =
      is_large ? recurring_source(query_, layout_.aggregates[aggregate]->args[0]->tables) : nullptr;
  if (source != nullptr) args_[0] = source->id;
  args_.insert(args_.end(), {group, source != nullptr});
  const bool is_new = recent->insert(args_).second;
  args_.resize(width - 2);
  args_[0] = first;
  return is_new;
}

void GroupTable::add_sorted_value(std::size_t aggregate, std::size_t group) {
  const Aggregate& call = *layout_.aggregates[aggregate];
  const bool ordered = call.function->aggregate->ordered;
  if (!evaluate_arguments(call) || (!ordered && group != no_group && !is_new_value(aggregate, group))) return;
  begin_record(group != no_group ? groups_.rows()[group] : RowView(row_),
               GroupRecord::sorted_value + aggregate);
  if (ordered) {
    for (const SortKey& key : call.order) append_sort_key(record_, evaluate(*key.expr), key.direction);
  } else {
    for (const ValueView& value : args_) append_sort_key(record_, value);
  }
  const std::size_t body_at = record_.size();
  append_values(record_, args_);
  end_record(body_at);
}

void GroupTable::spill_row() {
  begin_record(row_, GroupRecord::spilled_row);
  const std::size_t body_at = record_.size();
  append_values(record_, row_);
  for (std::size_t i = 0; i < accumulators_.size(); ++i) {
    if (!accumulators_[i]) continue;
    const bool counts = evaluate_arguments(*layout_.aggregates[i]);
    record_ += static_cast<char>(counts);
    if (counts) append_values(record_, args_);
  }
  end_record(body_at);
}

void GroupTable::begin_record(RowView keys, std::size_t kind) {
  record_.clear();
  for (const ValueView& key : keys.first(layout_.keys.size())) append_sort_key(record_, key);
  kind_at_ = record_.size();
  base::append<std::uint16_t>(record_, __builtin_bswap16(static_cast<std::uint16_t>(kind)));
}

void GroupTable::end_record(std::size_t body_at) {
  const std::uint32_t offsets[] = {static_cast<std::uint32_t>(kind_at_), static_cast<std::uint32_t>(body_at)};
  while (sorts_.size() < partitions_) {
    sorts_.push_back(std::make_unique<base::ExternalSort>(
        std::filesystem::path(), sort_budget(query_) / shares_ / partitions_,
        base::ExternalSort::Ties::by_payload, base::ExternalSort::Spilling::foreground));
  }
  const std::size_t partition =
      partitions_ == 1 ? 0 : base::checksum(std::string_view(record_).substr(0, kind_at_), 0) % partitions_;
  sorts_[partition]->add(base::abbreviated_key(record_), record_,
                         {reinterpret_cast<const char*>(offsets), sizeof offsets});
}

void GroupTable::finish() {
  for (std::uint32_t group = 0; group < groups_.rows().size(); ++group) {
    query_.interruption.check();
    begin_record(groups_.rows()[group], GroupRecord::table_entry);
    const std::size_t body_at = record_.size();
    base::append<std::uint32_t>(record_, number_);
    base::append<std::uint32_t>(record_, group);
    end_record(body_at);
  }
  for (const auto& sort : sorts_) sort->finish();
}

void GroupTable::list_sorts(std::optional<std::size_t> partition, std::vector<base::ExternalSort*>& out) {
  for (std::size_t i = 0; i < sorts_.size(); ++i) {
    if (partition.value_or(i) == i) out.push_back(sorts_[i].get());
  }
}

}  // namespace hectare::sql
