#include "engine/storage/cursors.hpp"

#include "btree_rtree/rtree/search.hpp"
#include "engine/storage/keys.hpp"

namespace hectare::engine {
namespace {

using storage::BTreeCursor;
using storage::RowAddress;
using storage::RowPage;

class Scan final : public Cursor {
 public:
  explicit Scan(const TableState& table) : reader_(table), rows_(reader_.pages, table.roots.rows) {}

  const Record* next() override {
    reader_.check_unchanged();
    const auto bytes = rows_.next();
    return bytes ? reader_.show(*bytes) : nullptr;
  }

 private:
  TableReader reader_;
  storage::RowScan rows_;
};

class IdRange final : public Cursor {
 public:
  IdRange(const TableState& table, RowId first, RowId last)
      : reader_(table), ids_(reader_.pages, table.roots.id_map, id_key(first)), last_(last) {}

  const Record* next() override {
    reader_.check_unchanged();
    if (!ids_.valid() || id_of_key(ids_.key()) > last_) return nullptr;
    const RowAddress address = address_of_value(ids_.value());
    ids_.next();
    return reader_.show(address);
  }

 private:
  TableReader reader_;
  BTreeCursor ids_;
  RowId last_;
};

class Lookup final : public Cursor {
 public:
  Lookup(const TableState& table, std::size_t index, std::string prefix)
      : reader_(table),
        prefix_(std::move(prefix)),
        keys_(reader_.pages, table.roots.indexes.at(index).tree, prefix_) {}

  const Record* next() override {
    reader_.check_unchanged();
    if (!keys_.valid() || !keys_.key().starts_with(prefix_)) return nullptr;
    const RowId id = id_of_index_key(keys_.key());
    keys_.next();
    return reader_.show(id);
  }

 private:
  TableReader reader_;
  std::string prefix_;
  BTreeCursor keys_;
};

// Takes a leaf's rows in three passes (pages, slots, rows), so that their cache misses overlap.
class Window final : public Cursor {
 public:
  Window(const TableState& table, std::size_t index, std::span<const Box> windows)
      : reader_(table), search_(reader_.pages, table.roots.indexes.at(index).tree, windows) {}

  const Record* next() override {
    reader_.check_unchanged();
    if (next_ == count_ && !next_leaf()) return nullptr;
    if (next_ + lookahead < count_) prefetch_row(hits_[next_ + lookahead]);
    const Hit& hit = hits_[next_++];
    return reader_.show(
        storage::row_in(reader_.pages, RowPage(hit.page), {hit.number, hit.slot}, reader_.buffer));
  }

 private:
  struct Hit {
    const char* page;
    PageNo number;
    std::uint16_t slot;
  };
  static constexpr unsigned lookahead = 8;

  static void prefetch_row(const Hit& hit) {
    const std::string_view row = RowPage(hit.page).cell(hit.slot).bytes;
    __builtin_prefetch(row.data());
    __builtin_prefetch(row.data() + 64);
    __builtin_prefetch(row.data() + std::min<std::size_t>(row.size(), 128));
  }

  bool next_leaf() {
    const storage::RTreeNode* const leaf = search_.next();
    if (leaf == nullptr) return false;
    unsigned count = 0;
    Hit last = {nullptr, PageNo::none, 0};
    search_.hits().for_each([&](unsigned at) {
      last = {leaf->page[at] == last.number ? last.page : reader_.pages.find(leaf->page[at]), leaf->page[at],
              leaf->slot[at]};
      if (last.page != nullptr) __builtin_prefetch(RowPage(last.page).slot_address(last.slot));
      hits_[count++] = last;
    });
    for (unsigned at = 0; at < count; ++at) {
      const Hit& hit = hits_[at];
      // Reading it by number throws the right error.
      if (hit.page == nullptr || storage::kind_of(hit.page) != storage::PageKind::rows) {
        reader_.pages.read(hit.number, storage::PageKind::rows);
      }
      if (at < lookahead) prefetch_row(hit);
    }
    next_ = 0;
    count_ = count;
    return true;
  }

  TableReader reader_;
  storage::WindowSearch search_;
  std::array<Hit, storage::max_entries> hits_;
  unsigned next_ = 0;
  unsigned count_ = 0;
};

storage::NearestSearch search_from(Pages& pages, PageNo root, const geom::DistanceFrom& from) {
  if (const auto box = from.planar_box()) return {pages, root, *box};
  return {pages, root, [&from](const Box& box) { return from.at_least(box); }};
}

// A measured row waits until no row still in the tree can be as near.
class Nearest final : public NearestCursor {
 public:
  Nearest(const TableState& table, std::size_t index, geom::DistanceFrom& from, Empties empties)
      : reader_(table),
        column_(table.schema->indexes.at(index).parts[0].column),
        from_(from),
        search_(search_from(reader_.pages, table.roots.indexes[index].tree, from)),
        empties_(reader_.pages,
                 empties == Empties::first ? table.roots.indexes[index].empties : PageNo::none) {}

  const Record* next() override {
    reader_.check_unchanged();
    distance_.reset();
    if (empties_.valid()) {
      const RowId id = id_of_key(empties_.key());
      empties_.next();
      return reader_.show(id);
    }
    constexpr double infinite = std::numeric_limits<double>::infinity();
    while (const auto address = search_.next(measured_.empty() ? infinite : measured_[0].distance)) {
      const Record& row = *reader_.show(*address);
      measured_.push_back({from_.to(row.value(column_).geometry()).value_or(0), row.id(), *address});
      std::ranges::push_heap(measured_, farther);
    }
    if (measured_.empty()) return nullptr;
    std::ranges::pop_heap(measured_, farther);
    const Measured nearest = measured_.back();
    measured_.pop_back();
    distance_ = nearest.distance;
    return reader_.show(nearest.address);
  }

  [[nodiscard]] std::optional<double> distance() const override { return distance_; }

 private:
  struct Measured {
    double distance;
    RowId id;
    RowAddress address;
  };
  static bool farther(const Measured& a, const Measured& b) {
    return a.distance != b.distance ? a.distance > b.distance : a.id > b.id;
  }

  TableReader reader_;
  std::size_t column_;
  geom::DistanceFrom& from_;
  storage::NearestSearch search_;
  BTreeCursor empties_;
  std::vector<Measured> measured_;
  std::optional<double> distance_;
};

}  // namespace

void TableReader::refuse() const {
  std::ignore = table.pages();
  throw Error(ErrorCode::misuse,
              "Table '" + table.schema->name + "' was changed while its rows were being read");
}

std::unique_ptr<Cursor> open_scan(const TableState& table) { return std::make_unique<Scan>(table); }

std::unique_ptr<Cursor> open_id_range(const TableState& table, RowId first, RowId last) {
  return std::make_unique<IdRange>(table, first, last);
}

std::unique_ptr<Cursor> open_lookup(const TableState& table, std::size_t index, std::string prefix) {
  return std::make_unique<Lookup>(table, index, std::move(prefix));
}

std::unique_ptr<Cursor> open_window(const TableState& table, std::size_t index,
                                    std::span<const Box> windows) {
  return std::make_unique<Window>(table, index, windows);
}

std::unique_ptr<NearestCursor> open_nearest(const TableState& table, std::size_t index,
                                            geom::DistanceFrom& from, Empties empties) {
  return std::make_unique<Nearest>(table, index, from, empties);
}

}  // namespace hectare::engine
