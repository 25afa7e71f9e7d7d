// Geohashes, as MySQL has them.
#include <algorithm>
#include <climits>
#include <cstdint>

#include <hectare/operations.hpp>

#include "btree_rtree/rtree/hilbert_packing.hpp"
#include "geom/relate/index_box.hpp"
#include "geom/values/walk.hpp"
#include "sql/functions/groups.hpp"
#include "sql/functions/spatial_args.hpp"

namespace hectare::sql {
namespace {

Value encode_geohash(const Call& call) {
  const std::size_t last = call.args.size() - 1;
  if (call.args[last].type() == Type::real) refuse_arguments(call, "the length must be an integer");
  const auto length = static_cast<int>(std::clamp<std::int64_t>(integer_arg(call, last), 0, INT_MAX));
  if (last == 1) return geohash(GeometryArg(call, 0), length);
  return geohash(Geometry::point(real_arg(call, 0), real_arg(call, 1)), length);
}

Value geohash_point(const Call& call) { return point_from_geohash(text_arg(call, 0), srid_arg(call, 1)); }

template <double Point::* Coordinate>
Value geohash_coordinate(const Call& call) {
  return geom::Node(point_from_geohash(text_arg(call, 0))).point().*Coordinate;
}

/// The key by which a bulk build sorts rows, shifted into the range of a signed integer.
Value hilbert_position(const Call& call) {
  const std::optional<Box> box = geom::index_box(GeometryArg(call, 0));
  if (!box) return {};
  const std::uint64_t key = btree_rtree::hilbert_key(btree_rtree::rect_around(*box));
  return static_cast<std::int64_t>(key ^ std::uint64_t{1} << 63U);
}

constexpr Function geohash_rows[] = {
    {"ST_GeoHash", "", 2, 3, Type::text, "{point | longitude, latitude}, length",
     "The geohash of a place, with at most so many characters (1 to 100).", unless_null<encode_geohash>},
    {"ST_PointFromGeoHash", "", 2, 2, Type::geometry, "geohash, srid",
     "A point near the middle of a geohash's cell, with few decimals.", unless_null<geohash_point>},
    {"ST_LongFromGeoHash", "", 1, 1, Type::real, "geohash", "The longitude of that point.",
     unless_null<geohash_coordinate<&Point::x>>},
    {"ST_LatFromGeoHash", "", 1, 1, Type::real, "geohash", "The latitude of that point.",
     unless_null<geohash_coordinate<&Point::y>>},
    {"ST_Hilbert", "", 1, 1, Type::integer, "g",
     "The place of its box's centre on a Hilbert curve, in any system; NULL if it is empty. Ordering by it "
     "keeps neighbours together.",
     unless_null<hilbert_position>},
};

}  // namespace

FunctionGroup geohash_functions() { return {"Geohashes", geohash_rows}; }

}  // namespace hectare::sql
