// The cursors that search an R-tree: window queries and k-nearest-neighbour (kNN) searches.
#include <algorithm>
#include <array>
#include <limits>
#include <utility>
#include <vector>

#include "base/assert.hpp"
#include "engine/rows/keys.hpp"
#include "engine/search/cursors.hpp"

namespace hectare::engine {
namespace {

using btree_rtree::BTreeCursor;
using btree_rtree::RowAddress;
using btree_rtree::RowPage;

// Reads a batch of rows in three passes (pages, slots, rows), so that their cache misses overlap.
class RowBatchReader {
 public:
  explicit RowBatchReader(TableReader& reader) : reader_(reader) {}

  [[nodiscard]] bool empty() const { return next_ == count_; }
  [[nodiscard]] unsigned taken() const { return next_; }
  void clear() { next_ = count_ = 0; }
  /// Call it up to `max_entries` times after `clear`, and then call `start`.
  void add(RowAddress address) {
    HECTARE_ASSERT(count_ < btree_rtree::max_entries);
    const bool same_page = count_ > 0 && rows_[count_ - 1].address.page == address.page;
    const char* const page = same_page ? rows_[count_ - 1].page : reader_.pages.find(address.page);
    if (page != nullptr) __builtin_prefetch(RowPage(page).slot_address(address.slot));
    rows_[count_++] = {page, address};
  }
  void start() {
    for (unsigned at = 0; at < count_; ++at) {
      const Row& row = rows_[at];
      // The page is missing or of the wrong kind. Reading it by number throws the error that says so.
      if (row.page == nullptr || btree_rtree::kind_of(row.page) != btree_rtree::PageKind::rows) {
        count_ = 0;
        reader_.pages.read(row.address.page, btree_rtree::PageKind::rows);
      }
      if (at < lookahead) prefetch(row);
    }
  }
  const Record* take() {
    if (next_ + lookahead < count_) prefetch(rows_[next_ + lookahead]);
    const Row& row = rows_[next_++];
    return reader_.load(RowPage(row.page), row.address);
  }
  [[nodiscard]] RowAddress last_address() const { return rows_[next_ - 1].address; }

 private:
  struct Row {
    const char* page;
    RowAddress address;
  };
  static constexpr unsigned lookahead = 16;

  // GCC finds that a function of nothing but prefetches has no effect, and drops calls that it has not
  // inlined.
  [[gnu::always_inline]] static void prefetch(const Row& row) {
    const std::string_view bytes = RowPage(row.page).cell(row.address.slot).bytes;
    __builtin_prefetch(bytes.data());
    __builtin_prefetch(bytes.data() + std::min<std::size_t>(bytes.size(), 64));
    __builtin_prefetch(bytes.data() + std::min<std::size_t>(bytes.size(), 128));
  }

  TableReader& reader_;
  union {
    Row rows_[btree_rtree::max_entries];  // In a union so that it is not initialised.
  };
  unsigned next_ = 0;
  unsigned count_ = 0;
};

class WindowCursor : public Cursor {
 public:
  WindowCursor(const TableState& table, std::size_t index, std::span<const Box> windows)
      : reader_(table), search_(reader_.pages, table.roots.indexes.at(index).tree, windows) {}

  const Record* next() override {
    reader_.check_unchanged();
    return !batch_.empty() || next_leaf() ? batch_.take() : nullptr;
  }

 protected:
  /// The index's rectangle for the row last returned.
  [[nodiscard]] btree_rtree::Rect rect() const { return leaf_->rect(entries_[batch_.taken() - 1]); }

 private:
  bool next_leaf() {
    leaf_ = search_.next();
    if (leaf_ == nullptr) return false;
    batch_.clear();
    unsigned count = 0;
    search_.hits().for_each([&](unsigned at) {
      entries_[count++] = static_cast<std::uint8_t>(at);
      batch_.add(leaf_->address(at));
    });
    batch_.start();
    return true;
  }

  TableReader reader_;
  btree_rtree::WindowSearch search_;
  RowBatchReader batch_{reader_};
  const btree_rtree::RTreeNode* leaf_ = nullptr;
  std::array<std::uint8_t, btree_rtree::max_entries> entries_;
};

// A window query with the exact test. A predicate may know a box inside which every row passes. If the
// index's rectangle for a row lies in that box, the row's geometry is not even decoded.
class FilteredWindowCursor final : public WindowCursor {
 public:
  FilteredWindowCursor(const TableState& table, std::size_t index, std::span<const Box> windows,
                       geom::Predicate predicate)
      : WindowCursor(table, index, windows),
        column_(table.schema->indexes[index].parts[0].column),
        predicate_(std::move(predicate)) {
    if (const auto box = predicate_.accepting_box()) accepting_ = btree_rtree::rect_within(*box);
  }

  const Record* next() override {
    while (const Record* const row = WindowCursor::next()) {
      const btree_rtree::Rect own = rect();
      // `&` rather than `&&`, so that the four comparisons make one branch.
      const bool inside = (own.min_x > accepting_.min_x) & (own.min_y > accepting_.min_y) &
                          (own.max_x < accepting_.max_x) & (own.max_y < accepting_.max_y);
      if (inside || predicate_.test(row->value(column_).geometry()).value_or(false)) return row;
    }
    return nullptr;
  }

 private:
  std::size_t column_;
  geom::Predicate predicate_;
  btree_rtree::Rect accepting_ = {};
};

// The tree yields rows by a lower bound on their distance. Each is measured exactly, and then waits in a heap
// until no row still in the tree can be as near.
class KnnCursor final : public NearestCursor {
 public:
  KnnCursor(const TableState& table, std::size_t index, geom::DistanceFrom& from, Empties empties,
            std::size_t expected)
      : reader_(table),
        expected_(static_cast<unsigned>(std::min<std::size_t>(expected, btree_rtree::max_entries))),
        column_(table.schema->indexes.at(index).parts[0].column),
        from_(from),
        search_(nearest_search({reader_.pages, table.roots.indexes[index].tree}, from)),
        empties_first_(empties == Empties::first),
        empties_root_(empties != Empties::skip ? table.roots.indexes[index].empties : PageNo::none) {}

  const Record* next() override {
    reader_.check_unchanged();
    distance_.reset();
    if (empties_first_) {
      if (const Record* const empty = next_empty()) return empty;
    }
    if (expected_ > 0) measure_expected();
    while (const auto address = search_.next(measured_.empty() ? infinite : measured_[0].distance)) {
      measure(*reader_.load(*address), *address);
    }
    if (measured_.empty()) return next_empty();
    std::ranges::pop_heap(measured_, farther);
    const Measured nearest = measured_.back();
    measured_.pop_back();
    distance_ = nearest.distance;
    return reader_.load(nearest.address);
  }

  [[nodiscard]] std::optional<double> distance() const override { return distance_; }

 private:
  struct Measured {
    double distance;
    RowId id;
    RowAddress address;
  };
  static constexpr auto farther = [](const Measured& a, const Measured& b) {
    return a.distance != b.distance ? a.distance > b.distance : a.id > b.id;
  };
  static constexpr double infinite = std::numeric_limits<double>::infinity();

  const Record* next_empty() {
    if (!empties_) empties_.emplace(reader_.pages, empties_root_);
    if (!empties_->valid()) return nullptr;
    const RowId id = id_of_key(empties_->key());
    empties_->next();
    return reader_.load(id);
  }

  void measure(const Record& row, RowAddress address) {
    measured_.push_back({from_.to(row.value(column_).geometry()).value_or(0), row.id(), address});
    std::ranges::push_heap(measured_, farther);
  }

  // At least `expected_` rows must be measured, so they are read as a batch, which overlaps their cache
  // misses.
  void measure_expected() {
    measured_.reserve(expected_ + 4);
    RowBatchReader batch(reader_);
    for (; expected_ > 0; --expected_) {
      if (const auto address = search_.next(infinite)) batch.add(*address);
    }
    for (batch.start(); !batch.empty();) {
      const Record& row = *batch.take();
      measure(row, batch.last_address());
    }
  }

  TableReader reader_;
  unsigned expected_;
  std::size_t column_;
  geom::DistanceFrom& from_;
  btree_rtree::NearestSearch search_;
  bool empties_first_;
  PageNo empties_root_;
  std::optional<BTreeCursor> empties_;  ///< Opened when their turn comes, which is seldom if they are last.
  std::vector<Measured> measured_;
  std::optional<double> distance_;
};

}  // namespace

btree_rtree::NearestSearch nearest_search(btree_rtree::RTreeView tree, const geom::DistanceFrom& from) {
  if (const auto box = from.planar_box()) return {tree, *box};
  return {tree, [&from](const Box& box) { return from.at_least(box); }};
}

std::unique_ptr<Cursor> open_window_query(const TableState& table, std::size_t index,
                                          std::span<const Box> windows) {
  return std::make_unique<WindowCursor>(table, index, windows);
}

std::unique_ptr<Cursor> open_filtered_window_query(const TableState& table, std::size_t index,
                                                   std::span<const Box> windows, geom::Predicate predicate) {
  return std::make_unique<FilteredWindowCursor>(table, index, windows, std::move(predicate));
}

std::unique_ptr<NearestCursor> open_nearest(const TableState& table, std::size_t index,
                                            geom::DistanceFrom& from, Empties empties, std::size_t expected) {
  return std::make_unique<KnnCursor>(table, index, from, empties, expected);
}

}  // namespace hectare::engine
