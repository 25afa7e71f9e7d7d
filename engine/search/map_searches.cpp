#include "engine/search/map_searches.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "btree_rtree/rtree/search.hpp"
#include "engine/rows/keys.hpp"
#include "engine/search/cursors.hpp"
#include "geom/relate/index_box.hpp"
#include "geom/search/predicate.hpp"
#include "geom/srs/coordinates.hpp"
#include "geom/values/box.hpp"

namespace hectare::engine {
namespace {

/// A box of a map, in the terms of the index boxes of one system.
struct MapWindow {
  MapWindow(Box wanted, Srid system) : srid(system), box(wanted), windows{wanted} {
    const geom::Srs& srs = geom::srs_or_plane(srid);
    geographic = srs.geographic;
    if (!geographic) return;
    const auto in_range = [&](double x, double y) {
      return Point{std::clamp(x, -srs.half_turn, srs.half_turn),
                   std::clamp(y, -srs.half_turn / 2, srs.half_turn / 2)};
    };
    const Point low = in_range(wanted.min_x, wanted.min_y), high = in_range(wanted.max_x, wanted.max_y);
    geom::Predicate meets = geom::Predicate::meets_box({low.x, low.y, high.x, high.y}, srid);
    const std::span<const Box> found = meets.windows(srid).value_or(std::span(&geom::infinite_box, 1));
    windows.assign(found.begin(), found.end());
    const Point from = srs.to_degrees(low), to = srs.to_degrees(high);
    box = {from.x, from.y, to.x < from.x ? to.x + 360 : to.x, to.y};
  }

  [[nodiscard]] bool meets(const Box& other) const {
    return std::ranges::any_of(windows, [&](const Box& each) { return geom::boxes_intersect(each, other); });
  }

  Srid srid;
  bool geographic = false;
  Box box;  ///< In degrees if geographic, and going on past the antimeridian.
  std::vector<Box> windows;
};

/// A row that has been found. Its address is known if an R-tree found it.
struct FoundRow {
  RowId id = 0;
  btree_rtree::RowAddress address = {};

  const Record* load(TableReader& reader) const {
    return address.page != PageNo::none ? reader.load(address) : reader.load(id);
  }
};

/// An R-tree is not ordered by id, so each batch is the least ids of one whole search, which reads no row.
/// Batches grow, which bounds both the memory and the number of searches.
class RowsNearBoxById final : public Cursor {
 public:
  RowsNearBoxById(const Table& table, std::size_t index, MapWindow window, RowId first)
      : reader_(table.state()), index_(index), window_(std::move(window)), first_(first) {}

  const Record* next() override {
    reader_.check_unchanged();
    if (taken_ == batch_.size() && first_) find_batch();
    return taken_ < batch_.size() ? batch_[taken_++].load(reader_) : nullptr;
  }

 private:
  static constexpr std::size_t largest_batch = 1 << 18;
  static constexpr RowId last_id = std::numeric_limits<RowId>::max();

  void find_batch() {
    batch_.clear();
    taken_ = 0;
    RowId last = last_id;
    const auto offer = [&](FoundRow row) {
      if (row.id < *first_ || row.id > last) return;
      batch_.push_back(row);
      if (batch_.size() < 2 * batch_size_) return;
      std::ranges::nth_element(batch_, batch_.begin() + static_cast<std::ptrdiff_t>(batch_size_ - 1), {},
                               &FoundRow::id);
      batch_.resize(batch_size_);
      last = batch_.back().id;
    };
    const auto& roots = reader_.table.roots.indexes[index_];
    btree_rtree::WindowSearch search(reader_.pages, roots.tree, window_.windows);
    while (const btree_rtree::RTreeNode* const leaf = search.next())
      search.hits().for_each([&](unsigned at) { offer({leaf->id[at], leaf->address(at)}); });
    for (btree_rtree::BTreeCursor empties(reader_.pages, roots.empties, id_key(*first_));
         empties.valid() && id_of_key(empties.key()) <= last; empties.next()) {
      offer({id_of_key(empties.key())});
    }
    std::ranges::sort(batch_, {}, &FoundRow::id);
    first_ = last == last_id ? std::nullopt : std::optional(last + 1);
    batch_size_ = std::min(4 * batch_size_, largest_batch);
  }

  TableReader reader_;
  std::size_t index_;
  MapWindow window_;
  std::optional<RowId> first_;  ///< The least id of the next batch, if there may be one.
  std::size_t batch_size_ = 4096;
  std::vector<FoundRow> batch_;
  std::size_t taken_ = 0;
};

class FoundRowCursor final : public Cursor {
 public:
  FoundRowCursor(const Table& table, std::vector<FoundRow> rows)
      : reader_(table.state()), rows_(std::move(rows)) {}

  const Record* next() override {
    reader_.check_unchanged();
    return taken_ < rows_.size() ? rows_[taken_++].load(reader_) : nullptr;
  }

 private:
  TableReader reader_;
  std::vector<FoundRow> rows_;
  std::size_t taken_ = 0;
};

/// Keeps, for each cell of a grid over a window, the largest row whose centre is in it. A centre outside the
/// window counts for the nearest cell.
class ThinningGrid {
 public:
  ThinningGrid(const MapWindow& window, unsigned side)
      : box_(window.box),
        wraps_(window.geographic),
        side_(side),
        columns_per_unit_(side / (box_.max_x - box_.min_x)),
        rows_per_unit_(side / (box_.max_y - box_.min_y)),
        cells_(std::size_t{side} * side) {}

  void offer(const Box& box, FoundRow row) {
    Cell& cell = cells_[cell_of(box)];
    const double size = (box.max_x - box.min_x) + (box.max_y - box.min_y);
    if (size > cell.size) cell = {size, row};
  }
  /// Whether a subtree with this box is too small to matter, because its cell has a row already.
  [[nodiscard]] bool can_skip(const Box& box) const {
    return (box.max_x - box.min_x) * columns_per_unit_ < 0.5 &&
           (box.max_y - box.min_y) * rows_per_unit_ < 0.5 && cells_[cell_of(box)].size >= 0;
  }
  [[nodiscard]] std::vector<FoundRow> rows() const {
    std::vector<FoundRow> kept;
    for (const Cell& cell : cells_) {
      if (cell.size >= 0) kept.push_back(cell.row);
    }
    return kept;
  }

 private:
  struct Cell {
    double size = -1;
    FoundRow row;
  };

  [[nodiscard]] std::size_t cell_of(const Box& box) const {
    double x = box.min_x / 2 + box.max_x / 2;
    if (const double offset = x - (box_.min_x + box_.max_x) / 2; wraps_ && std::fabs(offset) > 180)
      x -= std::copysign(360, offset);
    const auto step = [&](double cells) {
      return cells > 0 ? static_cast<std::size_t>(std::min(cells, side_ - 1.0)) : 0;
    };
    return step((box.min_y / 2 + box.max_y / 2 - box_.min_y) * rows_per_unit_) * side_ +
           step((x - box_.min_x) * columns_per_unit_);
  }

  Box box_;
  bool wraps_;
  unsigned side_;
  double columns_per_unit_;
  double rows_per_unit_;
  std::vector<Cell> cells_;
};

/// Skipping small subtrees makes the work depend on the number of cells, and not on the number of rows.
void thin_subtree(Pages& pages, const btree_rtree::RTreeNode& node, const MapWindow& window,
                  ThinningGrid& grid) {
  btree_rtree::EntrySet hits;
  for (const Box& each : window.windows)
    hits = hits | btree_rtree::simd::intersecting(node, btree_rtree::rect_around(each));
  hits.for_each([&](unsigned at) {
    const Box box{node.min_x[at], node.min_y[at], node.max_x[at], node.max_y[at]};
    if (node.level == 0) return grid.offer(box, {node.id[at], node.address(at)});
    if (grid.can_skip(box)) return;
    const btree_rtree::RTreeNode& child = btree_rtree::read_node(pages, node.page[at]);
    if (child.level + 1 != node.level)
      throw pages.damaged(node.page[at], "is at the wrong depth in its R-tree");
    thin_subtree(pages, child, window, grid);
  });
}

SampledRows sample_from_index(const Table& table, std::size_t index, const MapWindow& window,
                              std::size_t most_rows, unsigned side) {
  Pages& pages = table.state().pages();
  const PageNo root = table.state().roots.indexes[index].tree;
  btree_rtree::WindowSearch search(pages, root, window.windows);
  std::size_t count = 0;
  while (count <= most_rows && search.next() != nullptr) count += search.hits().size();
  if (count <= most_rows)
    return {.rows = open_window_query(table.state(), index, window.windows), .thinned = false};
  ThinningGrid grid(window, side);
  thin_subtree(pages, btree_rtree::read_node(pages, root), window, grid);
  return {.rows = std::make_unique<FoundRowCursor>(table, grid.rows()), .thinned = true};
}

SampledRows sample_from_scan(const Table& table, std::size_t column, const Box& box, std::size_t most_rows,
                             unsigned side, const std::function<void()>& poll) {
  std::optional<MapWindow> window;
  std::optional<ThinningGrid> grid;
  std::vector<FoundRow> all;
  for (const auto rows = table.scan(); const Record* const row = rows->next();) {
    poll();
    const ValueView value = row->value(column);
    const std::optional<Box> own = value.is_null() ? std::nullopt : geom::index_box(value.geometry());
    if (!own) continue;
    if (!window || window->srid != value.geometry().srid()) window.emplace(box, value.geometry().srid());
    if (!window->meets(*own)) continue;
    if (!grid) grid.emplace(*window, side);
    grid->offer(*own, {row->id()});
    if (all.size() <= most_rows) all.push_back({row->id()});
  }
  const bool thinned = all.size() > most_rows;
  return {std::make_unique<FoundRowCursor>(table, thinned ? grid->rows() : std::move(all)), thinned};
}

}  // namespace

std::unique_ptr<Cursor> rows_near_box_by_id(const Table& table, std::size_t column, const Box& box,
                                            RowId first) {
  const std::optional<std::size_t> index = table.schema().spatial_index(column);
  const std::optional<Srid> srid = index ? table.index_srid(*index) : std::nullopt;
  if (!srid) return table.scan_by_id(first);
  return std::make_unique<RowsNearBoxById>(table, *index, MapWindow(box, *srid), first);
}

SampledRows sample_box(const Table& table, std::size_t column, const Box& box, std::size_t most_rows,
                       unsigned side, const std::function<void()>& poll) {
  constexpr unsigned longest_side = 1024;
  if (side == 0 || side > longest_side)
    throw Error(ErrorCode::wrong_arguments, "The grid of a sample has from 1 to 1024 cells on a side");
  const std::optional<std::size_t> index = table.schema().spatial_index(column);
  const std::optional<Srid> srid = index ? table.index_srid(*index) : std::nullopt;
  return srid ? sample_from_index(table, *index, MapWindow(box, *srid), most_rows, side)
              : sample_from_scan(table, column, box, most_rows, side, poll);
}

}  // namespace hectare::engine
