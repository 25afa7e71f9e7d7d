// Table functions that take a geometry apart, or cover it with a grid.
//
// PostGIS's dumps give each row's `path` as an array. There are no arrays here, and their text would sort
// wrongly
// ('{10}' before '{2}'), so `path` is the row's position, from 1. It sorts as PostGIS's does.
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "geom/operations/grid.hpp"
#include "geom/values/writer.hpp"
#include "sql/functions/groups.hpp"
#include "sql/functions/spatial_args.hpp"
#include "sql/functions/table_function.hpp"

namespace hectare::sql {
namespace {

/// The points, lines and polygons of the first argument, one at a time, however deep in collections they are.
class PartCursor {
 public:
  explicit PartCursor(const Call& call) : geometry_(call, 0), at_(geometry_.wkb().data()) {}

  std::optional<geom::Node> next() {
    while (at_ != geometry_.wkb().data() + geometry_.wkb().size()) {
      const geom::Node node(at_);
      at_ = node.next();
      if (geom::has_members(node.type())) continue;
      ++count_;
      return node;
    }
    return std::nullopt;
  }

  [[nodiscard]] Srid srid() const { return geometry_.srid(); }
  /// The number of parts given so far.
  [[nodiscard]] std::int64_t count() const { return count_; }

 private:
  GeometryArg geometry_;
  const char* at_;
  std::int64_t count_ = 0;
};

class DumpedParts : public RowGenerator {
 public:
  explicit DumpedParts(const Call& call) : parts_(call) {}

  bool next(std::span<Value> row) override {
    const std::optional<geom::Node> part = parts_.next();
    if (!part) return false;
    row[0] = parts_.count();
    row[1] = geom::build(parts_.srid(), [&](geom::Writer& out) { out.copy(*part); });
    return true;
  }

 private:
  PartCursor parts_;
};

class DumpedPoints : public RowGenerator {
 public:
  explicit DumpedPoints(const Call& call) : parts_(call) {}

  bool next(std::span<Value> row) override {
    if (vertex_ == path_.size() && !next_path()) return false;
    row[0] = ++count_;
    row[1] = geom::build(parts_.srid(), [&](geom::Writer& out) { out.point(path_[vertex_++]); });
    row[2] = parts_.count();
    row[3] = ring_count_ == 0 ? Value() : Value(ring_);
    return true;
  }

 private:
  /// Moves to the next ring of this polygon, or else to the next part.
  bool next_path() {
    vertex_ = 0;
    if (ring_ < ring_count_) {
      ++ring_;
      path_ = geom::PointSpan(path_.after());
      return true;
    }
    path_ = {};
    const std::optional<geom::Node> part = parts_.next();
    if (!part) return false;
    ring_ = 1;
    ring_count_ = part->type() == GeometryType::polygon ? part->rings().size() : 0;
    if (part->type() == GeometryType::point) {
      path_ = geom::PointSpan(part->wkb().data() + geom::header_bytes, 1);
    } else {
      path_ = ring_count_ == 0 ? part->line() : part->rings().front();
    }
    return true;
  }

  PartCursor parts_;
  geom::PointSpan path_;
  std::size_t vertex_ = 0;      ///< The next one of `path_`.
  std::size_t ring_ = 0;        ///< Which ring `path_` is, from 1.
  std::size_t ring_count_ = 0;  ///< 0 unless the part is a polygon.
  std::int64_t count_ = 0;
};

template <geom::CellShape Shape>
class GridCells : public RowGenerator {
 public:
  explicit GridCells(const Call& call) : cursor_(Shape, real_arg(call, 0), GeometryArg::known(call, 1)) {}

  bool next(std::span<Value> row) override {
    const std::optional<GridCell> cell = cursor_.next();
    if (!cell) return false;
    row[0] = cell->polygon;
    row[1] = cell->column;
    row[2] = cell->row;
    return true;
  }

 private:
  geom::GridCursor cursor_;
};

template <class Generator>
std::unique_ptr<RowGenerator> open_generator(const Call& call) {
  return std::make_unique<Generator>(call);
}

constexpr TableFunction::Column dump_columns[] = {{"path", Type::integer}, {"geom", Type::geometry}};
constexpr TableFunction::Column dump_points_columns[] = {
    {"path", Type::integer}, {"geom", Type::geometry}, {"part", Type::integer}, {"ring", Type::integer}};
constexpr TableFunction::Column grid_columns[] = {
    {"geom", Type::geometry}, {"i", Type::integer}, {"j", Type::integer}};

constexpr TableFunction dump_table = {dump_columns, open_generator<DumpedParts>, 3};
constexpr TableFunction dump_points_table = {dump_points_columns, open_generator<DumpedPoints>, 50};
template <geom::CellShape Shape>
constexpr TableFunction grid_table = {grid_columns, open_generator<GridCells<Shape>>, 1000};

constexpr Function spatial_table_rows[] = {
    {"ST_Dump", "", 1, 1, Type::null, "g",
     "In FROM: a row (path, geom) for each point, line and polygon in it. The path counts them from 1.",
     nullptr, nullptr, &dump_table},
    {"ST_DumpPoints", "", 1, 1, Type::null, "g",
     "In FROM: a row (path, geom, part, ring) for each vertex. The path counts them from 1, the part is "
     "ST_Dump's path, and ring 1 is a shell.",
     nullptr, nullptr, &dump_points_table},
    {"ST_SquareGrid", "", 2, 2, Type::null, "size, bounds",
     "In FROM: a row (geom, i, j) for each square that meets the box of the bounds. The size is the length "
     "of "
     "an edge, in metres on an ellipsoid.",
     nullptr, nullptr, &grid_table<geom::CellShape::square>},
    {"ST_HexagonGrid", "", 2, 2, Type::null, "size, bounds", "In FROM: the same with hexagons.", nullptr,
     nullptr, &grid_table<geom::CellShape::hexagon>},
};

}  // namespace

FunctionGroup spatial_table_functions() { return {"Tables from geometry", spatial_table_rows}; }

}  // namespace hectare::sql
