#include "engine/search/temporary_index.hpp"

#include <cmath>
#include <span>
#include <utility>

#include "btree_rtree/rtree/memory_rtree.hpp"
#include "engine/rows/keys.hpp"
#include "engine/search/cursors.hpp"

namespace hectare::engine {
namespace {

class NearestInMemory final : public TemporarySpatialIndex::NearestRows {
 public:
  using Rows = std::span<const std::uint32_t>;

  NearestInMemory(Rows unindexed, Rows without_box, Empties empties, btree_rtree::NearestSearch search)
      : unindexed_(unindexed),
        before_tree_(empties == Empties::first ? without_box : Rows()),
        after_tree_(empties == Empties::last ? without_box : Rows()),
        search_(std::move(search)) {}

  std::optional<std::uint32_t> next(double limit) override {
    if (!unindexed_.empty()) return take_first(unindexed_);
    if (!before_tree_.empty()) return take_first(before_tree_);
    if (const auto address = search_.next(limit)) return btree_rtree::number_of(address->page);
    // Only a search without a limit shows that the tree has no more rows.
    if (std::isinf(limit) && !after_tree_.empty()) return take_first(after_tree_);
    return std::nullopt;
  }

 private:
  static std::uint32_t take_first(Rows& rows) {
    const std::uint32_t first = rows.front();
    rows = rows.subspan(1);
    return first;
  }

  Rows unindexed_;
  Rows before_tree_;
  Rows after_tree_;
  btree_rtree::NearestSearch search_;
};

}  // namespace

struct TemporarySpatialIndex::Tree : btree_rtree::MemoryRTree {
  using MemoryRTree::MemoryRTree;
};

TemporarySpatialIndex::TemporarySpatialIndex(std::pmr::memory_resource* memory)
    : tree_(std::make_unique<Tree>(memory)), unindexed_(memory), without_box_(memory) {}

TemporarySpatialIndex::~TemporarySpatialIndex() = default;

void TemporarySpatialIndex::add(std::optional<ValueView> value, std::uint32_t row) {
  if (value && value->is_null()) return without_box_.push_back(row);
  if (!value || value->type() != Type::geometry) return unindexed_.push_back(row);
  const GeometryView geometry = value->geometry();
  if (!srid_) srid_ = geometry.srid();
  if (geometry.srid() != *srid_) return unindexed_.push_back(row);
  if (!is_point_type(geometry.type())) shapes_ = geom::RowShapes::any;
  if (const std::optional<btree_rtree::Rect> rect = rect_of(geometry)) return tree_->add(*rect, row);
  without_box_.push_back(row);
}

void TemporarySpatialIndex::pack() { tree_->pack(); }

bool TemporarySpatialIndex::append_candidates(geom::Predicate& predicate,
                                              std::vector<std::uint32_t>& rows) const {
  if (!srid_) return true;
  const auto windows = predicate.windows(*srid_, shapes_);
  if (!windows) return false;
  btree_rtree::WindowSearch search(tree_->view(), *windows);
  while (const btree_rtree::RTreeNode* const leaf = search.next()) {
    search.hits().for_each([&](unsigned at) { rows.push_back(static_cast<std::uint32_t>(leaf->id[at])); });
  }
  return true;
}

std::unique_ptr<TemporarySpatialIndex::NearestRows> TemporarySpatialIndex::nearest(
    const geom::DistanceFrom& from, Empties empties) const {
  if (!srid_ || !from.bounds(*srid_, shapes_)) return nullptr;
  return std::make_unique<NearestInMemory>(unindexed_, without_box_, empties,
                                           nearest_search(tree_->view(), from));
}

}  // namespace hectare::engine
