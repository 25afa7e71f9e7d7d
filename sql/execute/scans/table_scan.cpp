// Reads a stored table: whole, through the indexes that can be trusted to withhold rows, or in an index's
// order.
#include <algorithm>
#include <unordered_set>

#include "engine/search/search.hpp"
#include "engine/search/statistics.hpp"
#include "sql/execute/expressions/evaluate.hpp"
#include "sql/execute/expressions/prepared_geometry.hpp"
#include "sql/execute/scan.hpp"
#include "sql/plan/key_ranges.hpp"

namespace hectare::sql {
namespace {

using engine::RowId;

/// Runs an access's probes one after another, and drops the rows that several of them find.
class TableScan final : public Scan {
 public:
  TableScan(const Query& query, const Step& step, const Access& access)
      : query_(query),
        step_(step),
        access_(access),
        source_(*step.source),
        table_(*source_.table),
        keys_(access.probes.size()) {}

  void open() override {
    cursor_.reset();
    forget_searches();
    probing_ = access_.kind == Access::Kind::probes && list_searches();
    if (!probing_) {
      cursor_ =
          access_.kind == Access::Kind::scan_by_id || step_.in_id_order ? table_.scan_by_id() : table_.scan();
    } else if (step_.in_id_order) {
      sort_candidates();
    }
  }

  bool next() override {
    for (;;) {
      const engine::Record* record = cursor_ ? cursor_->next() : nullptr;
      if (record == nullptr) {
        if (!open_next_search()) return false;
      } else if (!may_repeat_ || seen_.insert(record->id()).second) {
        load_record(source_, *record);
        return true;
      }
    }
  }

  double count_rows() override {
    if (!probing_) return static_cast<double>(table_.row_count());
    double rows = 0;
    for (std::size_t i = 0; i < keys_.size(); ++i) {
      if (access_.probes[i].kind == Probe::Kind::btree) rows += keys_[i].estimate(table_, access_.probes[i]);
    }
    for (const WindowSearch& search : windows_) {
      for (geom::Predicate* predicate : search.predicates)
        rows += static_cast<double>(tree(search).estimate(*predicate));
    }
    return rows;
  }

  std::unique_ptr<engine::Cursor> split_off(std::size_t pages) override {
    return cursor_ && !may_repeat_ ? cursor_->split_off(pages) : nullptr;
  }

 private:
  struct KeySearch {
    std::size_t index;
    engine::IndexRange range;
  };
  struct WindowSearch {
    std::size_t index;
    std::vector<geom::Predicate*> predicates;
  };

  [[nodiscard]] engine::SpatialIndex tree(const WindowSearch& search) const {
    return *engine::SpatialIndex::at(table_, search.index);
  }

  void sort_candidates() {
    std::vector<IdRange> found;
    while (next()) found.push_back({source_.id.integer(), source_.id.integer()});
    forget_searches();
    id_ranges_ = std::move(found);
    merge_id_ranges();
  }

  void forget_searches() {
    id_ranges_.clear();
    key_searches_.clear();
    for (WindowSearch& search : windows_) search.predicates.clear();
    if (may_repeat_) seen_ = {};
    may_repeat_ = false;
  }

  /// False if some probe cannot say where its rows are, so that the table must be scanned.
  bool list_searches() {
    std::size_t listed = 0;
    try {
      while (listed < keys_.size() && list(access_.probes[listed], keys_[listed])) ++listed;
    } catch (const Error& error) {
      defer_error(error);  // The condition raises it again, for any row that matters.
    }
    if (listed < keys_.size()) {
      forget_searches();
      return false;
    }
    merge_id_ranges();
    std::ranges::reverse(key_searches_);
    may_repeat_ = key_searches_.size() + windows_.size() + (id_ranges_.empty() ? 0 : 1) > 1;
    return true;
  }

  bool list(const Probe& probe, KeyRanges& keys) {
    if (probe.kind == Probe::Kind::guard) return !holds(*probe.test);
    if (probe.kind == Probe::Kind::rtree) return list_windows(probe);
    keys.resolve(table_, probe, *query_.plan->evaluator);
    for (std::size_t i = 0; i < keys.size(); ++i) {
      if (probe.index != row_id_index) {
        key_searches_.push_back({probe.index, keys[i]});
      } else if (const IdRange range = keys.ids(i); range.first <= range.last) {
        id_ranges_.push_back(range);
      }
    }
    return !keys.is_unrestricted();
  }

  bool list_windows(const Probe& probe) {
    const auto index = engine::SpatialIndex::at(table_, probe.index);
    const PreparedTest test = index ? prepared_test(*probe.test, index->srid()) : PreparedTest();
    if (test.rejects_all) return true;
    if (test.predicate == nullptr || !index->serves(*test.predicate)) return false;
    auto same = std::ranges::find(windows_, probe.index, &WindowSearch::index);
    if (same == windows_.end()) same = windows_.insert(same, {probe.index, {}});
    same->predicates.push_back(test.predicate);
    return true;
  }

  /// Leaves ranges that do not overlap, with the lowest last.
  void merge_id_ranges() {
    std::ranges::sort(id_ranges_, std::greater(), &IdRange::last);
    std::size_t kept = 0;
    for (const IdRange range : id_ranges_) {
      if (kept > 0 && range.last >= id_ranges_[kept - 1].first) {
        id_ranges_[kept - 1].first = std::min(id_ranges_[kept - 1].first, range.first);
      } else {
        id_ranges_[kept++] = range;
      }
    }
    id_ranges_.resize(kept);
  }

  bool open_next_search() {
    query_.interruption.check();
    cursor_.reset();
    if (!id_ranges_.empty()) {
      cursor_ = table_.scan_by_id(id_ranges_.back().first, id_ranges_.back().last);
      id_ranges_.pop_back();
    } else if (!key_searches_.empty()) {
      const auto [index, range] = key_searches_.back();
      const bool bounded = range.low || range.high || range.text_prefix;
      cursor_ = bounded ? table_.scan_index(index, range) : table_.lookup(index, range.equal);
      key_searches_.pop_back();
    }
    for (WindowSearch& search : windows_) {
      if (cursor_ || search.predicates.empty()) continue;
      cursor_ = tree(search).candidates(search.predicates);
      search.predicates.clear();
    }
    return cursor_ != nullptr;
  }

  const Query& query_;
  const Step& step_;
  const Access& access_;
  Source& source_;
  const engine::Table& table_;
  std::vector<KeyRanges> keys_;  ///< One for each probe.
  std::unique_ptr<engine::Cursor> cursor_;
  bool probing_ = false;

  // The searches yet to be opened.
  std::vector<IdRange> id_ranges_;
  std::vector<KeySearch> key_searches_;
  std::vector<WindowSearch> windows_;
  bool may_repeat_ = false;
  std::unordered_set<RowId> seen_;
};

/// Reads one range of a B-tree in either direction, or an R-tree nearest first.
class OrderedTableScan final : public OrderedScan {
 public:
  OrderedTableScan(const Query& query, const OrderedAccess& ordered)
      : query_(query),
        ordered_(ordered),
        probe_(ordered.step.access.probes[0]),
        source_(*ordered.step.source),
        table_(*source_.table) {}

  void open() override {
    cursor_.reset();
    index_cursor_ = nullptr;
    try {
      is_open_ = probe_.kind == Probe::Kind::rtree ? open_nearest() : open_range();
    } catch (const Error& error) {
      defer_error(error);
      is_open_ = false;
    }
  }

  bool next() override {
    const engine::Record* record = cursor_ ? cursor_->next() : nullptr;
    if (record != nullptr) load_record(source_, *record);
    return record != nullptr;
  }

  [[nodiscard]] bool is_open() const override { return is_open_; }
  [[nodiscard]] bool is_in_order() const override {
    return index_cursor_ == nullptr || index_cursor_->is_in_order(ordered_.index_parts);
  }

 private:
  bool open_nearest() {
    const auto index = engine::SpatialIndex::at(table_, probe_.index);
    geom::DistanceFrom* const from = index ? prepared_distance(*probe_.test) : nullptr;
    if (from != nullptr) cursor_ = index->nearest(*from, place_of_empties(query_));
    return cursor_ != nullptr;
  }

  bool open_range() {
    keys_.resolve(table_, probe_, *query_.plan->evaluator);
    if (keys_.size() == 0) return true;
    if (!keys_.uses_all_parts()) return false;
    const engine::Direction direction = ordered_.step.access.direction;
    if (probe_.index == row_id_index) {
      cursor_ = table_.scan_by_id(keys_.ids(0).first, keys_.ids(0).last, direction);
      return true;
    }
    std::unique_ptr<engine::IndexCursor> cursor = table_.scan_index(probe_.index, keys_[0], direction);
    index_cursor_ = cursor.get();
    cursor_ = std::move(cursor);
    return true;
  }

  const Query& query_;
  const OrderedAccess& ordered_;
  const Probe& probe_;
  Source& source_;
  const engine::Table& table_;
  KeyRanges keys_;
  std::unique_ptr<engine::Cursor> cursor_;
  const engine::IndexCursor* index_cursor_ = nullptr;
  bool is_open_ = false;
};

}  // namespace

std::unique_ptr<Scan> table_scan(const Query& query, const Step& step, const Access& access) {
  return std::make_unique<TableScan>(query, step, access);
}

std::unique_ptr<OrderedScan> ordered_table_scan(const Query& query, const OrderedAccess& ordered) {
  return std::make_unique<OrderedTableScan>(query, ordered);
}

}  // namespace hectare::sql
