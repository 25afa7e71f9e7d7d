#include "sql/execute/aggregates/groups.hpp"

#include <algorithm>

namespace hectare::sql {
namespace {

std::size_t partition_count(const Query& query, GroupPurpose purpose) {
  // Each table divides its memory among its partitions, so many would make short runs.
  constexpr std::size_t most_partitions = 8;
  const bool is_delivered = purpose == GroupPurpose::group_by && !query.order.empty() && !query.distinct;
  if (!is_delivered || query.group_keys.empty() || query.plan->groups_by_first_row) return 1;
  return std::min(thread_count(query), most_partitions);
}

}  // namespace

Groups::Groups(Query& query, GroupPurpose purpose)
    : query_(query),
      purpose_(purpose),
      partitions_(partition_count(query, purpose)),
      reader_(query, purpose) {
  tables_.push_back(std::make_unique<GroupTable>(query, purpose, 0, 1, partitions_));
}

void Groups::clear() {
  reader_.stop();
  tables_.resize(1);
  workers_.reset();
  tables_[0]->clear();
}

void Groups::add_rows(Join& join) {
  while (join.next()) add_row();
  if (join.state() == Join::State::paused) add_remaining_rows(join);
}

void Groups::add_remaining_rows(Join& paused) {
  ParallelJoin& workers = workers_.emplace(query_, paused);
  tables_.resize(1 + workers.size());
  const auto table_of = [&](std::size_t worker) -> GroupTable& {
    std::unique_ptr<GroupTable>& table = tables_[1 + worker];
    if (!table) {
      table = std::make_unique<GroupTable>(workers.query(worker), purpose_, 1 + worker, workers.size(),
                                           partitions_);
    }
    return *table;
  };
  workers.run(
      [&](std::size_t worker, Join& own, std::size_t /*morsel*/) {
        for (GroupTable& table = table_of(worker); own.next();) table.add_row();
        return true;
      },
      [&](std::size_t worker) { table_of(worker).finish(); });
}

GroupReader& Groups::reader() {
  if (!reader_.is_started()) {
    reader_.start(tables_,
                  purpose_ == GroupPurpose::distinct ? GroupReader::Order::any : GroupReader::Order::by_key);
  }
  return reader_;
}

void Groups::deliver(Join& join, const Consumer& consume, const std::function<void(std::size_t)>& finish) {
  while (join.next()) add_row();
  const bool paused = join.state() == Join::State::paused;
  if (paused && query_.plan->groups_by_first_row) {
    deliver_by_morsel(join, consume);
  } else {
    if (paused) add_remaining_rows(join);
    if (!paused || partitions_ == 1) return consume(0, query_, reader());
    deliver_by_partition(consume);
  }
  workers_->on_each_worker([&](std::size_t worker) { finish(1 + worker); });
}

void Groups::deliver_by_morsel(Join& paused, const Consumer& consume) {
  // A join pauses between two rows of its first table, so the groups so far are whole.
  reader_.start(tables_, GroupReader::Order::any);
  consume(0, query_, reader_);
  ParallelJoin& workers = workers_.emplace(query_, paused);
  struct Own {
    std::unique_ptr<GroupTable> table;
    std::unique_ptr<GroupReader> reader;
  };
  std::vector<Own> owned(workers.size());
  workers.run([&](std::size_t worker, Join& join, std::size_t /*morsel*/) {
    Query& query = workers.query(worker);
    auto& [table, reader] = owned[worker];
    if (!table) {
      table = std::make_unique<GroupTable>(query, purpose_, 0, workers.size(), 1);
      reader = std::make_unique<GroupReader>(query, purpose_);
    }
    while (join.next()) table->add_row();
    reader->start({&table, 1}, GroupReader::Order::any);
    consume(1 + worker, query, *reader);
    reader->stop();
    table->clear();
    return true;
  });
}

void Groups::deliver_by_partition(const Consumer& consume) {
  tables_[0]->finish();
  workers_->on_each_worker([&](std::size_t worker) {
    Query& query = workers_->query(worker);
    GroupReader reader(query, purpose_);
    for (std::size_t partition = worker; partition < partitions_; partition += workers_->size()) {
      reader.start(tables_, GroupReader::Order::any, partition);
      consume(1 + worker, query, reader);
    }
  });
}

}  // namespace hectare::sql
