#include "tests/crash/workload.hpp"

#include <algorithm>

#include <hectare/relations.hpp>

#include "base/checksum.hpp"
#include "btree_rtree/pager/page_store.hpp"
#include "engine/bulk/bulk_builder.hpp"
#include "engine/maintenance/maintenance.hpp"
#include "engine/search/search.hpp"
#include "tests/crash/system_calls.hpp"

namespace hectare::test {
namespace {

using engine::RowId;
using engine::Transaction;

engine::TableSchema places_schema(bool has_name_index) {
  engine::TableSchema schema = {"places",
                                {{"id", Type::integer}, {"name", Type::text}, {"g", Type::geometry, true}},
                                0,
                                {{"g", engine::IndexKind::spatial, {{2}}}}};
  if (has_name_index) schema.indexes.push_back({"name", engine::IndexKind::plain, {{1}}});
  return schema;
}

std::uint64_t fingerprint(RowId id, std::string_view name, GeometryView geometry) {
  return base::checksum(name, base::checksum(geometry.wkb(), static_cast<std::uint64_t>(id)));
}

std::uint64_t fingerprint(const Workload::Model& model) {
  std::uint64_t sum = model.side_rows * 2 + (model.has_name_index ? 1 : 0);
  for (const auto& [id, row] : model.rows) sum += fingerprint(id, row.name, row.geometry);
  return sum;
}

std::uint64_t fingerprint(Transaction& snapshot) {
  const engine::Table* const places = snapshot.find_table("places");
  if (places == nullptr) return 0;
  const engine::Table* const side = snapshot.find_table("side");
  std::uint64_t sum = (side != nullptr ? side->row_count() * 2 : 0) + places->schema().indexes.size() - 1;
  for (const auto rows = places->scan(); const engine::Record* const row = rows->next();) {
    sum += fingerprint(row->id(), row->value(1).text(), row->value(2).geometry());
  }
  return sum;
}

bool index_agrees_with_scan(const engine::Table& places) {
  const Geometry window = Geometry::from_wkt("POLYGON((10 10,70 20,40 80,10 10))");
  std::vector<RowId> scanned;
  for (const auto rows = places.scan_by_id(); const engine::Record* const row = rows->next();) {
    if (holds(Relation::intersects, row->value(2).geometry(), window)) scanned.push_back(row->id());
  }
  std::vector<RowId> found;
  const auto rows =
      rows_matching(places, 2, geom::Predicate::relation(Relation::intersects, window, geom::RowIs::first));
  while (const engine::Record* const row = rows->next()) found.push_back(row->id());
  std::ranges::sort(found);
  return found == scanned;
}

// One commit's changes to the model and, if there is one, to the transaction.
class Step {
 public:
  Step(std::uint64_t seed, Workload::Size size, std::uint64_t commit, Workload::Model& model,
       Transaction* transaction)
      : random_(seed * 1000003 + commit),
        size_(size),
        commit_(commit),
        model_(model),
        transaction_(transaction) {}

  void run() {
    if (transaction_ != nullptr) count_commit();
    // The first commits are one of each kind, so that a short run has them all.
    switch (commit_ <= 9 ? commit_ : below(24)) {
      case 2:
        return change_rows(scaled(300));
      case 3:
        return model_.rows.size() < scaled(2500) ? load(scaled(1500)) : erase_most();
      case 4:
        return toggle_index();
      case 5:
        return toggle_side_table();
      case 6:
        return abandon_a_load();
      case 7:
        return optimize();
      case 8:
        return model_.rows.size() > scaled(1000) ? erase_most() : load(scaled(100));
      default:
        return change_rows(1 + below(4));
    }
  }

 private:
  std::uint64_t below(std::uint64_t limit) { return random_() % limit; }
  [[nodiscard]] std::uint64_t scaled(std::uint64_t rows) const {
    return size_ == Workload::Size::small ? rows / 16 : rows;
  }
  engine::Table& places() { return transaction_->table("places"); }

  void count_commit() {
    const std::array<ValueView, 1> row = {commit_};
    if (commit_ > 1) {
      transaction_->table("progress").update(1, row);
      return;
    }
    transaction_->create_table({"progress", {{"commits", Type::integer}}}).insert(row);
    transaction_->create_table(places_schema(false));
  }

  Workload::Row random_row() {
    const std::size_t padding =
        below(100) == 0 ? below(12000) : below(size_ == Workload::Size::small ? 4400 : 200);
    std::string name = std::to_string(random_()) + std::string(padding, 'n');
    const auto x = static_cast<double>(below(100000)) / 1000;
    const auto y = static_cast<double>(below(100000)) / 1000;
    const std::uint64_t shape = below(50);
    if (shape == 0) return {std::move(name), Geometry()};
    return {std::move(name),
            shape < 25 ? Geometry::point(x, y) : Geometry::line_string({{x, y}, {x + 1, y - 0.5}})};
  }

  void erase(RowId id) {
    model_.rows.erase(id);
    if (transaction_ != nullptr) places().erase(id);
  }

  void change_rows(std::uint64_t count) {
    for (; count > 0; --count) {
      Workload::Row row = random_row();
      const auto old =
          model_.rows.lower_bound(static_cast<RowId>(below(static_cast<std::uint64_t>(model_.next_id))));
      const std::uint64_t action = old == model_.rows.end() ? 4 : below(7);
      if (action == 0) {
        erase(old->first);
        continue;
      }
      // 1 keeps the geometry, 2 changes it, 3 gives the row a new id too, and the rest insert.
      if (action == 1) row.geometry = old->second.geometry;
      const RowId id = action < 3 ? old->first : model_.next_id++;
      if (transaction_ != nullptr) {
        const std::array<ValueView, 3> values = {action == 3 ? ValueView(id) : nullptr, row.name,
                                                 row.geometry};
        if (action <= 3) {
          places().update(old->first, values);
        } else {
          places().insert(values);
        }
      }
      if (action == 3) model_.rows.erase(old);
      model_.rows[id] = std::move(row);
    }
  }

  void load(std::uint64_t count) {
    const engine::TableSchema schema = places_schema(model_.has_name_index);
    engine::RowBatch batch(schema);
    for (; count > 0; --count) {
      const Workload::Row& row = model_.rows[model_.next_id++] = random_row();
      if (transaction_ != nullptr) batch.add(std::array<ValueView, 3>{nullptr, row.name, row.geometry});
    }
    if (transaction_ == nullptr) return;
    engine::BulkBuilder builder(*transaction_, places(), small_limits.sort_bytes);
    builder.add(batch);
    builder.finish();
  }

  void abandon_a_load() {
    struct Abandoned {};
    change_rows(2);
    if (transaction_ == nullptr) return;
    try {
      transaction_->atomically([&] {
        Workload::Model scratch = model_;
        Step(0, size_, commit_, scratch, transaction_).load(scaled(1500));
        throw Abandoned();
      });
    } catch (const Abandoned&) {
      // The transaction goes on from where it was.
    }
  }

  void erase_most() {
    for (auto at = model_.rows.begin(); at != model_.rows.end();) {
      const RowId id = (at++)->first;
      if (below(5) > 0) erase(id);
    }
  }

  void toggle_index() {
    model_.has_name_index = !model_.has_name_index;
    if (transaction_ != nullptr)
      transaction_->alter_table("places", places_schema(model_.has_name_index), {0, 1, 2});
  }

  void toggle_side_table() {
    model_.side_rows = model_.side_rows > 0 ? 0 : 1 + below(scaled(30) + 1);
    if (transaction_ == nullptr) return;
    if (model_.side_rows == 0) return transaction_->drop_table("side");
    engine::Table& side = transaction_->create_table({"side", {{"bytes", Type::blob}}});
    const std::string bytes(5000, 's');
    for (std::uint64_t row = 0; row < model_.side_rows; ++row) side.insert(std::array<ValueView, 1>{bytes});
  }

  void optimize() {
    if (transaction_ != nullptr) transaction_->optimize_table("places");
  }

  std::mt19937_64 random_;
  Workload::Size size_;
  std::uint64_t commit_;
  Workload::Model& model_;
  Transaction* transaction_;
};

}  // namespace

engine::Engine open_separately(const std::filesystem::path& path, const Options& options) {
  return {std::make_shared<btree_rtree::PageStore>(
              btree_rtree::locate_database(path, btree_rtree::IfMissing::create), options),
          options};
}

void Workload::commit(const engine::Engine& database) {
  const auto transaction = database.write();
  advance_to(commit_of(*transaction));
  Model next = model_;
  Step(seed_, size_, commits() + 1, next, transaction.get()).run();
  Watch::note(Event::Kind::commit_begun, commits() + 1);
  transaction->commit();
  Watch::note(Event::Kind::commit_acknowledged, commits() + 1);
  model_ = std::move(next);
  fingerprints_.push_back(fingerprint(model_));
}

void Workload::rehearse(Transaction& transaction) const {
  Model next = model_;
  Step(seed_, size_, commits() + 1, next, &transaction).run();
}

void Workload::advance_to(std::uint64_t commit) {
  while (commits() < commit) {
    Step(seed_, size_, commits() + 1, model_, nullptr).run();
    fingerprints_.push_back(fingerprint(model_));
  }
}

std::uint64_t Workload::commit_of(Transaction& snapshot) {
  const engine::Table* const progress = snapshot.find_table("progress");
  std::string buffer;
  return progress != nullptr ? static_cast<std::uint64_t>(progress->get(1, buffer).value().value(0).integer())
                             : 0;
}

bool Workload::matches(Transaction& snapshot) const {
  return fingerprint(snapshot) == fingerprints_.at(commit_of(snapshot));
}

testing::AssertionResult Workload::verify(const engine::Engine& database, std::uint64_t earliest,
                                          std::uint64_t latest) {
  if (const auto faults = engine::check(database); !faults.empty())
    return testing::AssertionFailure() << faults[0];
  const auto snapshot = database.read();
  const std::uint64_t commit = commit_of(*snapshot);
  if (commit < earliest || commit > latest) {
    return testing::AssertionFailure()
           << "it is at commit " << commit << ", not " << earliest << " to " << latest;
  }
  if (const engine::Table* const grid = snapshot->find_table("grid");
      grid != nullptr && grid->row_count() != 300)
    return testing::AssertionFailure() << "it has lost the commits in the log of format 1";
  advance_to(commit);
  if (!matches(*snapshot))
    return testing::AssertionFailure() << "it differs from the model at commit " << commit;
  if (commit > 0 && !index_agrees_with_scan(snapshot->table("places"))) {
    return testing::AssertionFailure() << "index and scan disagree at commit " << commit;
  }
  return testing::AssertionSuccess();
}

}  // namespace hectare::test
