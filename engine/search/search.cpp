#include "engine/search/search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <hectare/relations.hpp>

#include "base/assert.hpp"
#include "engine/search/cursors.hpp"
#include "geom/srs/srs.hpp"

namespace hectare::engine {
namespace {

/// The rows of another cursor whose geometry passes a test.
template <class Test>
class FilterCursor final : public Cursor {
 public:
  FilterCursor(std::unique_ptr<Cursor> rows, std::size_t column, Test test)
      : rows_(std::move(rows)), column_(column), test_(std::move(test)) {}

  const Record* next() override {
    while (const Record* const row = rows_->next()) {
      const ValueView value = row->value(column_);
      if (!value.is_null() && test_(value.geometry()).value_or(false)) return row;
    }
    return nullptr;
  }

 private:
  std::unique_ptr<Cursor> rows_;
  std::size_t column_;
  Test test_;
};

template <class Test>
std::unique_ptr<Cursor> filtered_scan(const Table& table, std::size_t column, Test test) {
  return std::make_unique<FilterCursor<Test>>(table.scan(), column, std::move(test));
}

bool is_planar(Srid srid) {
  const geom::Srs* const srs = geom::find_srs(srid);
  return srs != nullptr && !srs->geographic;
}

bool is_finite_and_ordered(const Box& box) {
  return box.min_x <= box.max_x && box.min_y <= box.max_y && std::isfinite(box.max_x - box.min_x) &&
         std::isfinite(box.max_y - box.min_y);
}

// A stored bound is less than one float step from the true one. So if an entry intersects the box shrunk by
// a step, the row's true box intersects the box itself.
btree_rtree::Rect shrunk_by_one_step(const Box& box) {
  constexpr float far = std::numeric_limits<float>::infinity();
  const btree_rtree::Rect inner = btree_rtree::rect_within(box);
  return {std::nextafter(inner.min_x, far), std::nextafter(inner.min_y, far),
          std::nextafter(inner.max_x, -far), std::nextafter(inner.max_y, -far)};
}

/// The first rows of a kNN search of the index or, failing that, of a scan through a bounded heap.
class NearestRows final : public NearestCursor {
 public:
  NearestRows(const Table& table, std::size_t column, GeometryView from, std::size_t count)
      : reader_(table.state()), column_(column), from_(from), remaining_(count) {
    if (const auto index = SpatialIndex::on_column(table, column)) {
      indexed_ = index->nearest(from_, Empties::skip, count);
    }
    if (!indexed_) unmeasured_ = table.scan();
  }

  const Record* next() override {
    reader_.check_unchanged();
    if (remaining_ == 0) return nullptr;
    if (unmeasured_) measure_all();
    --remaining_;
    if (indexed_) return indexed_->next();
    if (taken_ == measured_.size()) return nullptr;
    return reader_.load(measured_[taken_++].second);
  }

  [[nodiscard]] std::optional<double> distance() const override {
    return indexed_ ? indexed_->distance() : measured_.at(taken_ - 1).first;
  }

 private:
  void measure_all() {
    while (const Record* const row = unmeasured_->next()) {
      const ValueView value = row->value(column_);
      const auto distance = value.is_null() ? std::nullopt : from_.to(value.geometry());
      if (!distance) continue;
      measured_.emplace_back(*distance, row->id());
      std::ranges::push_heap(measured_);
      if (measured_.size() <= remaining_) continue;
      std::ranges::pop_heap(measured_);
      measured_.pop_back();
    }
    std::ranges::sort_heap(measured_);
    unmeasured_.reset();
  }

  TableReader reader_;
  std::size_t column_;
  geom::DistanceFrom from_;
  std::size_t remaining_;
  std::unique_ptr<NearestCursor> indexed_;
  std::unique_ptr<Cursor> unmeasured_;
  std::vector<std::pair<double, RowId>> measured_;
  std::size_t taken_ = 0;
};

}  // namespace

std::optional<SpatialIndex> SpatialIndex::at(const Table& table, std::size_t position) {
  HECTARE_ASSERT(table.schema().indexes[position].kind == IndexKind::spatial);
  const std::optional<Srid> srid = table.index_srid(position);
  return srid ? std::optional(SpatialIndex(table, position, *srid)) : std::nullopt;
}

std::optional<SpatialIndex> SpatialIndex::on_column(const Table& table, std::size_t column) {
  const std::optional<std::size_t> position = table.schema().spatial_index(column);
  return position ? at(table, *position) : std::nullopt;
}

// Finding out whether a column holds only points may take a scan, so that is asked last.
std::optional<std::span<const Box>> SpatialIndex::windows(geom::Predicate& predicate) const {
  if (const auto for_any_shape = predicate.windows(srid_)) return for_any_shape;
  const auto for_points = predicate.windows(srid_, geom::RowShapes::only_points);
  return for_points && table_->holds_only_points(column()) ? for_points : std::nullopt;
}

bool SpatialIndex::serves(const geom::DistanceFrom& from) const {
  return from.bounds(srid_) ||
         (from.bounds(srid_, geom::RowShapes::only_points) && table_->holds_only_points(column()));
}

std::unique_ptr<Cursor> SpatialIndex::candidates(std::span<geom::Predicate* const> predicates) const {
  std::vector<Box> all;
  for (geom::Predicate* predicate : predicates) {
    const auto some = windows(*predicate);
    if (!some) return nullptr;
    if (predicates.size() == 1) return open_window_query(table_->state(), position_, *some);
    all.insert(all.end(), some->begin(), some->end());
  }
  return open_window_query(table_->state(), position_, all);
}

std::unique_ptr<Cursor> SpatialIndex::matches(geom::Predicate& predicate) const {
  const auto boxes = windows(predicate);
  return boxes ? open_filtered_window_query(table_->state(), position_, *boxes, std::move(predicate))
               : nullptr;
}

std::uint64_t SpatialIndex::estimate(geom::Predicate& predicate) const {
  const auto boxes = windows(predicate);
  if (!boxes) return table_->row_count();
  const TableState& state = table_->state();
  const btree_rtree::WindowSearch search(state.pages(), state.roots.indexes[position_].tree, *boxes);
  return std::min(search.estimate(), table_->row_count());
}

std::unique_ptr<NearestCursor> SpatialIndex::nearest(geom::DistanceFrom& from, Empties empties,
                                                     std::size_t expected) const {
  if (!serves(from)) return nullptr;
  if (!from.bounds(srid_)) {
    // Planar coordinates are being read as degrees. A row out of range would fail the search before its first
    // row, though the caller may have a condition that rejects that row. A scan leaves it to the caller.
    try {
      open_nearest(table_->state(), position_, from, Empties::skip, 0)->next();
    } catch (const Error& error) {
      if (error.code() == ErrorCode::interrupted) throw;
      return nullptr;
    }
  }
  return open_nearest(table_->state(), position_, from, empties, expected);
}

std::optional<std::vector<RowId>> SpatialIndex::ids_in_box(const Box& box) const {
  // Only on the plane is an index box the exact bounding box.
  if (!is_planar(srid_) || !is_finite_and_ordered(box)) return std::nullopt;
  std::vector<RowId> ids;
  TableReader reader(table_->state());
  const btree_rtree::Rect inner = shrunk_by_one_step(box);
  btree_rtree::WindowSearch search(reader.pages, reader.table.roots.indexes[position_].tree, {&box, 1});
  while (const btree_rtree::RTreeNode* const leaf = search.next()) {
    if (ids.empty()) ids.reserve(2 * btree_rtree::max_entries);
    const btree_rtree::EntrySet certain = btree_rtree::simd::intersecting(*leaf, inner);
    const std::size_t before = ids.size();
    ids.resize(before + certain.size());
    RowId* out = ids.data() + before;
    certain.for_each([&](unsigned at) { *out++ = leaf->id[at]; });
    (search.hits() - certain).for_each([&](unsigned at) {
      const GeometryView geometry = reader.load(leaf->address(at))->value(column()).geometry();
      if (mbr_intersects_box(geometry, box).value_or(false)) ids.push_back(leaf->id[at]);
    });
  }
  return ids;
}

std::unique_ptr<Cursor> rows_matching(const Table& table, std::size_t column, geom::Predicate predicate) {
  if (const auto index = SpatialIndex::on_column(table, column)) {
    if (auto rows = index->matches(predicate)) return rows;
  }
  return filtered_scan(table, column,
                       [exact = std::move(predicate)](GeometryView row) mutable { return exact.test(row); });
}

std::unique_ptr<Cursor> rows_in_box(const Table& table, std::size_t column, const Box& box) {
  const auto index = SpatialIndex::on_column(table, column);
  if (index && table.row_count() > 0) {
    return rows_matching(table, column, geom::Predicate::meets_box(box, index->srid()));
  }
  return filtered_scan(table, column, [box](GeometryView row) { return mbr_intersects_box(row, box); });
}

std::vector<RowId> ids_in_box(const Table& table, std::size_t column, const Box& box) {
  if (const auto index = SpatialIndex::on_column(table, column)) {
    if (auto ids = index->ids_in_box(box)) return std::move(*ids);
  }
  std::vector<RowId> ids;
  for (const auto rows = rows_in_box(table, column, box); const Record* const row = rows->next();) {
    ids.push_back(row->id());
  }
  return ids;
}

std::unique_ptr<NearestCursor> nearest_rows(const Table& table, std::size_t column, GeometryView from,
                                            std::size_t count) {
  return std::make_unique<NearestRows>(table, column, from, count);
}

}  // namespace hectare::engine
