// Validity and repair, buffers, overlay and subdivision.
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <memory>
#include <sstream>
#include <string>
#include <vector>

#include <hectare/operations.hpp>

#include "base/text/ascii.hpp"
#include "geom/values/limits.hpp"
#include "geom/values/walk.hpp"
#include "sql/functions/aggregate.hpp"
#include "sql/functions/groups.hpp"
#include "sql/functions/spatial/bodies.hpp"
#include "sql/functions/table_function.hpp"

namespace hectare::sql {
namespace {

using enum GeometryType;

Value ring_test(const Call& call) {
  const GeometryArg line = subject(call);
  return line.type() == line_string ? is_ring(line) : Value();
}

Value validate(const Call& call) {
  const GeometryArg geometry = subject(call);
  return is_valid(geometry) ? Value(geometry) : Value();
}

/// Reads PostGIS's options, such as 'method=structure keepcollapsed=true'.
RepairMethod repair_method_arg(const Call& call) {
  bool structure = false, keep_collapsed = false;
  std::istringstream words{std::string(call.args.size() > 1 ? text_arg(call, 1) : "")};
  for (std::string word; words >> word;) {
    const auto is = [&](std::string_view option) { return base::equals_ignoring_case(word, option); };
    if (is("method=linework") || is("method=structure")) {
      structure = is("method=structure");
    } else if (is("keepcollapsed=true") || is("keepcollapsed=false")) {
      keep_collapsed = is("keepcollapsed=true");
    } else {
      refuse_arguments(call,
                       "the options are method=linework or method=structure, and keepcollapsed=true or "
                       "keepcollapsed=false, with a space between them");
    }
  }
  if (!structure) return RepairMethod::linework;
  return keep_collapsed ? RepairMethod::structure_keeping_collapsed : RepairMethod::structure;
}

Value repaired(const Call& call) { return make_valid(subject(call), repair_method_arg(call)); }

Value dissolved(const Call& call) {
  std::vector<Geometry> geometries;
  geometries.reserve(call.args.size());
  for (std::size_t i = 0; i < call.args.size(); ++i) geometries.emplace_back(GeometryArg(call, i));
  return union_all(geometries);
}

class SubdividedPieces : public RowGenerator {
 public:
  explicit SubdividedPieces(const Call& call)
      : pieces_(call.args.size() == 1
                    ? subdivide(subject(call))
                    : subdivide(subject(call), std::max<std::int64_t>(integer_arg(call, 1), 0))) {}

  static std::unique_ptr<RowGenerator> open(const Call& call) {
    return std::make_unique<SubdividedPieces>(call);
  }

  bool next(std::span<Value> row) override {
    if (given_ == pieces_.size()) return false;
    row[0] = pieces_[given_++];
    return true;
  }

 private:
  std::vector<Geometry> pieces_;
  std::size_t given_ = 0;
};

constexpr TableFunction::Column subdivide_columns[] = {{"geom", Type::geometry}};
constexpr TableFunction subdivide_table = {subdivide_columns, SubdividedPieces::open};

/// A strategy is a blob, as in MySQL: its number as four bytes, then its parameter as a double.
enum class Strategy : std::uint32_t {
  end_round = 1,
  end_flat,
  join_round,
  join_miter,
  point_circle,
  point_square
};
constexpr std::string_view strategy_names[] = {"end_round",  "end_flat",     "join_round",
                                               "join_miter", "point_circle", "point_square"};
constexpr std::size_t strategy_bytes = 12;

bool takes_parameter(Strategy strategy) {
  return strategy != Strategy::end_flat && strategy != Strategy::point_square;
}

double checked_parameter(const Call& call, double parameter) {
  if (parameter > 0 && parameter <= geom::max_points_per_circle) return parameter;
  refuse_arguments(
      call, "a strategy's number must be above 0 and at most " + std::to_string(geom::max_points_per_circle));
}

Value make_strategy(const Call& call) {
  for (std::uint32_t number = 1; number <= std::size(strategy_names); ++number) {
    if (!base::equals_ignoring_case(text_arg(call, 0), strategy_names[number - 1])) continue;
    const bool counted = takes_parameter(Strategy{number});
    if (counted != (call.args.size() == 2))
      refuse_arguments(call, counted ? "this strategy needs a number" : "this strategy takes no number");
    const double parameter = counted ? checked_parameter(call, real_arg(call, 1)) : 0;
    char bytes[strategy_bytes];
    std::memcpy(bytes, &number, sizeof number);
    std::memcpy(bytes + sizeof number, &parameter, sizeof parameter);
    return Blob{{bytes, strategy_bytes}};
  }
  refuse_arguments(
      call, "the strategies are point_circle, point_square, join_round, join_miter, end_round and end_flat");
}

BufferStyle style_args(const Call& call) {
  BufferStyle style;
  bool kind_given[3] = {};
  for (std::size_t i = 2; i < call.args.size(); ++i) {
    const std::string_view bytes = text_arg(call, i);
    const std::uint32_t number = bytes.size() == strategy_bytes ? geom::load<std::uint32_t>(bytes.data()) : 0;
    if (number < 1 || number > std::size(strategy_names) ||
        std::exchange(kind_given[(number - 1) / 2], true)) {
      refuse_arguments(call, "give at most one ST_Buffer_Strategy each for points, joins and ends");
    }
    const Strategy strategy{number};
    const double parameter = takes_parameter(strategy)
                                 ? checked_parameter(call, geom::load<double>(bytes.data() + sizeof number))
                                 : 0;
    if (strategy == Strategy::end_round) style.end_vertices = static_cast<int>(parameter);
    if (strategy == Strategy::end_flat) style.flat_ends = true;
    if (strategy == Strategy::join_round) style.join_vertices = static_cast<int>(parameter);
    if (strategy == Strategy::join_miter) style.miter_limit = parameter;
    if (strategy == Strategy::point_circle) style.point_vertices = static_cast<int>(parameter);
    if (strategy == Strategy::point_square) style.square_points = true;
  }
  return style;
}

Value buffered(const Call& call) { return buffer(subject(call), real_arg(call, 1), style_args(call)); }

constexpr Function spatial_operation_rows[] = {
    {"ST_IsSimple", "IsSimple", 1, 1, Type::integer, "g",
     "Whether no point repeats, no line or ring meets itself, and members meet only at their boundaries.",
     of_one<is_simple>},
    {"ST_IsRing", "IsRing", 1, 1, Type::integer, "line",
     "Whether a line is closed and simple; NULL for other types.", unless_null<ring_test>},
    {"ST_IsValid", "IsValid", 1, 1, Type::integer, "g", "Whether it is valid as OGC defines that.",
     of_one<is_valid>},
    {"ST_Validate", "Validate", 1, 1, Type::geometry, "g", "The geometry if it is valid, else NULL.",
     unless_null<validate>},
    {"ST_IsValidReason", "", 1, 1, Type::text, "g",
     "'Valid Geometry', or what is wrong and where, with longitude first: 'Self-intersection[2 2]'.",
     of_one<is_valid_reason>},
    {"ST_MakeValid", "", 1, 2, Type::geometry, "g [, options]",
     "A valid geometry with all its vertices; what has collapsed becomes lines. With 'method=structure', the "
     "shells "
     "less their holes, and no lines.",
     unless_null<repaired>},
    {"ST_SimplifyPreserveTopology", "", 2, 2, Type::geometry, "g, tolerance",
     "With fewer vertices, but with no line or ring collapsed or newly crossed, so that it stays valid.",
     with_number<simplify_preserve_topology>},
    {"ST_Buffer", "Buffer", 2, 5, Type::geometry, "g, distance [, strategy, ...]",
     "Everything within a distance; a negative one shrinks polygons. In metres on an ellipsoid.",
     unless_null<buffered>},
    {"ST_Buffer_Strategy", "", 1, 2, Type::blob, "name [, number]",
     "An option of ST_Buffer: 'point_circle', 'join_round' or 'end_round' with the vertices on a circle, "
     "'join_miter' with its limit, 'point_square' or 'end_flat'.",
     unless_null<make_strategy>},
    {"ST_Intersection", "Intersection", 2, 2, Type::geometry, "a, b", "What lies in both.",
     of_two<intersection>},
    {"ST_Union", "Union", 2, 2, Type::geometry, "a, b", "What lies in either.", of_two<union_of>},
    {"ST_Union", "", 1, 1, Type::geometry, "g",
     "Aggregate: what lies in any of the rows, with boundaries dissolved.", nullptr,
     &list_aggregate<dissolved>},
    {"ST_Difference", "Difference", 2, 2, Type::geometry, "a, b",
     "What lies in the first but not the second.", of_two<difference>},
    {"ST_SymDifference", "SymDifference", 2, 2, Type::geometry, "a, b", "What lies in only one of them.",
     of_two<symmetric_difference>},
    {"ST_Subdivide", "", 1, 2, Type::null, "g [, max_vertices]",
     "In FROM: a row (geom) for each piece of it, cut so that none has more vertices than that (256; at "
     "least 5).",
     nullptr, nullptr, &subdivide_table},
};

}  // namespace

FunctionGroup operation_functions() { return {"Geometry operations", spatial_operation_rows}; }

}  // namespace hectare::sql
