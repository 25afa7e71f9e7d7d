#include "sql/execute/aggregates/group_reader.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "base/bytes.hpp"
#include "sql/execute/buffers/row_encoding.hpp"

namespace hectare::sql {

GroupReader::GroupReader(Query& query, GroupPurpose purpose)
    : query_(query), layout_(query, purpose), own_row_(layout_.width()) {}

void GroupReader::start(Tables tables, Order order, std::optional<std::size_t> partition) {
  stop();
  tables_ = tables;
  order_ = order;
  GroupTable& first = *tables[0];
  if (!partition) {
    const bool in_order = order == Order::any || first.groups().size() <= 1;
    const auto is_sorted_aggregate = [](const auto& each) { return needs_sorting(*each); };
    if (tables.size() == 1 && !first.has_records() && in_order &&
        std::ranges::none_of(layout_.aggregates, is_sorted_aggregate))
      return;
    first.finish();
  }
  std::vector<base::ExternalSort*> sorts;
  for (const auto& table : tables) table->list_sorts(partition, sorts);
  has_record_ = reader_.emplace(sorts).next();
  if (query_.plan->profile && std::ranges::any_of(sorts, &base::ExternalSort::has_spilled))
    query_.plan->profile->spilled = true;
}

void GroupReader::stop() {
  reader_.reset();
  tables_ = {};
  count_ = 0;
}

bool GroupReader::next() {
  query_.interruption.check();
  is_merged_ = reader_ || count_ >= tables_[0]->groups().size();
  if (!is_merged_) {
    row_ = tables_[0]->groups()[count_];
  } else if ((reader_ && has_record_) || (count_ == 0 && layout_.keys.empty())) {
    merge_group();
  } else {
    return false;
  }
  ++count_;
  return true;
}

void GroupReader::merge_group() {
  for (std::size_t i = 0; i < layout_.aggregates.size(); ++i) {
    const Aggregate& aggregate = *layout_.aggregates[i];
    if (merged_.size() == i) merged_.push_back(aggregate.function->aggregate->make(aggregate.call));
    merged_[i]->clear();
    merged_[i]->add_group();
  }
  row_ = {};
  last_kind_ = GroupRecord::table_entry;
  if (!reader_ || !has_record_) {
    values_.assign(layout_.width(), ValueView());
    row_ = values_;
    return;
  }
  GroupRecord record(reader_->payload());
  key_ = record.key;
  do {
    query_.interruption.check();
    absorb(record);
    has_record_ = reader_->next();
    if (has_record_) record = GroupRecord(reader_->payload());
  } while (has_record_ && record.key == key_);
  HECTARE_ASSERT(row_.size() == layout_.width());
}

void GroupReader::absorb(const GroupRecord& record) {
  if (record.kind == GroupRecord::spilled_row) return absorb_spilled_row(record.body);
  if (record.kind >= GroupRecord::sorted_value) return absorb_sorted_value(record);
  const GroupTable& table = *tables_[base::load<std::uint32_t>(record.body)];
  const std::size_t group = base::load<std::uint32_t>(record.body + sizeof(std::uint32_t));
  if (row_.empty() || layout_.outranks(table.groups()[group], row_)) row_ = table.groups()[group];
  for (std::size_t i = 0; i < merged_.size(); ++i) {
    if (const Accumulator* partial = table.accumulator(i)) merged_[i]->merge(0, *partial, group);
  }
}

void GroupReader::absorb_spilled_row(const char* body) {
  values_.resize(layout_.width());
  body = read_values(body, values_);
  if (row_.empty() || layout_.outranks(values_, row_)) {
    own_row_.size() == 0 ? own_row_.add(values_) : own_row_.replace(0, values_);
    row_ = own_row_[0];
  }
  for (std::size_t i = 0; i < merged_.size(); ++i) {
    if (needs_sorting(*layout_.aggregates[i]) || *body++ == 0) continue;
    values_.resize(layout_.aggregates[i]->args.size());
    body = read_values(body, values_);
    merged_[i]->add(0, values_);
  }
}

void GroupReader::absorb_sorted_value(const GroupRecord& record) {
  const std::size_t position = record.kind - GroupRecord::sorted_value;
  const Aggregate& aggregate = *layout_.aggregates[position];
  const bool is_first = std::exchange(last_kind_, record.kind) != record.kind;
  values_.resize(aggregate.args.size());
  read_values(record.body, values_);
  if (!aggregate.function->aggregate->ordered) {
    // The records are sorted by value, so duplicates are adjacent.
    if (!is_first && record.sort_key == last_sort_key_) return;
    last_sort_key_ = record.sort_key;
  } else if (aggregate.distinct) {
    if (is_first) listed_.emplace(values_.size(), values_.size());
    if (!listed_->insert(values_).second) return;
  }
  merged_[position]->add(0, values_);
}

void GroupReader::load() {
  std::size_t at = layout_.keys.size();
  for (const auto& source : query_.sources) {
    if ((source->bit & query_.carried_tables) == 0) continue;
    source->id = row_[at++];
    ++source->generation;
  }
  for (ValueView* slot : layout_.carried) *slot = row_[at++];
  for (std::size_t i = 0; i < layout_.aggregates.size(); ++i) {
    ValueView& result = query_.aggregates[i]->result;
    if (query_.plan->counts_table) {
      result = query_.sources[0]->table->row_count();
    } else {
      result = is_merged_ ? merged_[i]->result(0) : tables_[0]->accumulator(i)->result(count_ - 1);
    }
  }
  if (order_ == Order::by_key) {
    query_.group_position = count_;
    return;
  }
  if (!is_merged_) {
    key_.clear();
    for (const ValueView& key : row_.first(layout_.keys.size())) append_sort_key(key_, key);
  }
  query_.group_position = Blob{key_};
}

}  // namespace hectare::sql
