// The public functions give the same answers whatever floating-point mode the host program has set, and leave
// that mode as they found it.
#include <cfenv>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include <hectare/operations.hpp>
#include <hectare/relations.hpp>
#include <hectare/tiles.hpp>

#include "tests/support/support.hpp"

namespace hectare {
namespace {

/// Makes the processor take subnormal operands and results as zero, as linking with -ffast-math does. False
/// if this test does not know how.
bool flush_subnormals() {
#if defined(__x86_64__)
  constexpr unsigned flush_to_zero = 0x8000, denormals_are_zero = 0x40;
  __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | flush_to_zero | denormals_are_zero);
  return true;
#elif defined(__aarch64__)
  std::uint64_t control = 0;
  asm volatile("mrs %0, fpcr" : "=r"(control));
  asm volatile("msr fpcr, %0" : : "r"(control | 1U << 24));
  return true;
#else
  return false;
#endif
}

// The bytes of an answer. No arithmetic goes into them, so they do not depend on the mode.
template <class Plain>
  requires std::is_trivially_copyable_v<Plain>
std::string bits_of(const Plain& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}
std::string bits_of(const std::string& text) { return text; }
std::string bits_of(const Geometry& geometry) { return std::string(geometry.wkb()); }
std::string bits_of(const GridCell& cell) { return bits_of(cell.polygon); }
template <class Value>
std::string bits_of(const std::optional<Value>& value) {
  return value ? bits_of(*value) : "none";
}
template <class Value>
std::string bits_of(const std::vector<Value>& values) {
  std::string all;
  for (const Value& value : values) all += bits_of(value);
  return all;
}

/// Shows by its results how the calling thread rounds, and whether it has subnormal numbers.
std::string current_mode() {
  const volatile double one = 1, tiny = 1e-30, least = std::numeric_limits<double>::denorm_min();
  return bits_of(one + tiny) + bits_of(one - tiny) + bits_of(tiny - one) + bits_of(least + least);
}

/// The arguments of the calls, all made in the default mode.
struct HostArguments {
  HostArguments(double size, Srid system) : unit(size), srid(system) {}
  [[nodiscard]] Point at(double x, double y) const { return {x * unit, y * unit}; }
  [[nodiscard]] Geometry point_at(double x, double y) const {
    return Geometry::point(x * unit, y * unit, srid);
  }

  double unit;
  Srid srid;
  std::vector<Point> ring{at(0, 0), at(9.1, 0.7), at(8.3, 7.9), at(4.1, 3.3), at(0.9, 8.7)};
  Geometry polygon = Geometry::polygon({ring}, srid);
  Geometry clockwise = reverse(polygon);
  Geometry bowtie = Geometry::polygon({{at(1, 1), at(11, 7.3), at(10.3, 0.3), at(2, 6.1)}}, srid);
  Geometry line = Geometry::line_string(ring, srid);
  Geometry far_line = Geometry::line_string({at(20.3, 1.1), at(17.7, 13.9), at(31, 17)}, srid);
  Geometry lines = Geometry::collection(GeometryType::multi_line_string, {line, far_line});
  Geometry outline = boundary(clockwise);
  Geometry point = point_at(13.7, 2.9), other_point = point_at(1.3, 0.7);
  Box box{unit, unit, 7.7 * unit, 5.3 * unit};
  Box far_box{40 * unit, unit, 50 * unit, 5 * unit};
  Point cell = at(0.7, 0.3);
  std::string text = polygon.wkt();
};

struct HostCall {
  const char* text;
  std::function<std::string(const HostArguments&)> answer;
};

#define HOST_CALL(expression)                                                                \
  HostCall {                                                                                 \
    #expression, []([[maybe_unused]] const HostArguments& a) { return bits_of(expression); } \
  }

std::vector<HostCall> host_calls() {
  return {
      HOST_CALL(a.polygon.wkt()),
      HOST_CALL(a.polygon.geojson()),
      HOST_CALL(Geometry::point(a.unit, 100, 4326)),
      HOST_CALL(Geometry::line_string(a.ring, a.srid)),
      HOST_CALL(Geometry::polygon({a.ring}, a.srid)),
      HOST_CALL(Geometry::from_wkt(a.text, a.srid)),
      HOST_CALL(Geometry::from_wkt("POINT(0.1 0.7)")),
      HOST_CALL(Geometry::from_wkb(a.polygon.wkb(), a.srid)),
      HOST_CALL(is_closed(a.line)),
      HOST_CALL(with_srid(a.polygon, 4326)),
      HOST_CALL(swap_xy(a.polygon)),
      HOST_CALL(force_polygon_ccw(a.clockwise)),
      HOST_CALL(cast(a.outline, GeometryType::polygon)),
      HOST_CALL(length(a.line)),
      HOST_CALL(perimeter(a.polygon)),
      HOST_CALL(area(a.polygon)),
      HOST_CALL(bounding_box(a.polygon)),
      HOST_CALL(azimuth(a.point, a.other_point)),
      HOST_CALL(frechet_distance(a.line, a.far_line)),
      HOST_CALL(hausdorff_distance(a.line, a.far_line)),
      HOST_CALL(is_simple(a.line)),
      HOST_CALL(is_ring(a.outline)),
      HOST_CALL(is_valid(a.polygon)),
      HOST_CALL(is_valid_reason(a.bowtie)),
      HOST_CALL(make_valid(a.bowtie)),
      HOST_CALL(boundary(a.lines)),
      HOST_CALL(envelope(a.line)),
      HOST_CALL(make_envelope(a.box, a.srid)),
      HOST_CALL(centroid(a.polygon)),
      HOST_CALL(point_on_surface(a.polygon)),
      HOST_CALL(convex_hull(a.polygon)),
      HOST_CALL(simplify(a.polygon, a.unit)),
      HOST_CALL(simplify_preserve_topology(a.polygon, a.unit)),
      HOST_CALL(subdivide(a.polygon, 5)),
      HOST_CALL(segmentize(a.line, a.srid == 0 ? a.unit : 1e5)),
      HOST_CALL(snap_to_grid(a.polygon, a.cell)),
      HOST_CALL(closest_point(a.polygon, a.point)),
      HOST_CALL(shortest_line(a.polygon, a.far_line)),
      HOST_CALL(project(a.point, a.unit, 0.3)),
      HOST_CALL(build_area(a.outline)),
      HOST_CALL(make_line({a.line, a.far_line})),
      HOST_CALL(line_merge(a.lines)),
      HOST_CALL(line_interpolate_point(a.line, 0.3)),
      HOST_CALL(line_interpolate_points(a.line, 0.1)),
      HOST_CALL(point_at_distance(a.line, a.unit)),
      HOST_CALL(line_locate_point(a.line, a.point)),
      HOST_CALL(line_substring(a.line, 0.1, 0.7)),
      HOST_CALL(geohash(a.point, 30)),
      HOST_CALL(point_from_geohash("u4pruydqqvj")),
      HOST_CALL(square_grid(a.srid == 0 ? a.unit : 1e5, a.polygon)),
      HOST_CALL(hexagon_grid(a.srid == 0 ? a.unit : 1e5, a.polygon)),
      HOST_CALL(buffer(a.polygon, a.unit)),
      HOST_CALL(intersection(a.polygon, a.bowtie)),
      HOST_CALL(union_of(a.polygon, a.bowtie)),
      HOST_CALL(union_all({a.polygon, a.bowtie, a.far_line})),
      HOST_CALL(difference(a.polygon, a.bowtie)),
      HOST_CALL(symmetric_difference(a.polygon, a.bowtie)),
      HOST_CALL(test_relation(Relation::contains, a.polygon, a.other_point)),
      HOST_CALL(relate(a.polygon, a.far_line)),
      HOST_CALL(relate(a.polygon, a.far_line, "FF*FF****")),
      HOST_CALL(mbr_intersects_box(a.polygon, a.far_box)),
      HOST_CALL(distance(a.point, a.other_point)),
      HOST_CALL(distance(a.polygon, a.far_line)),
      HOST_CALL(within_distance(a.point, a.other_point, a.unit)),
      HOST_CALL(sphere_distance(a.point, a.other_point)),
      HOST_CALL(tile_bounds(7, 11, 93)),
      HOST_CALL(to_web_mercator(a.cell)),
      HOST_CALL(from_web_mercator(a.cell)),
      HOST_CALL(tile_geometry(a.polygon, a.box)),
#ifndef HECTARE_STORE_ONLY
      HOST_CALL(Geometry::from_geojson(a.polygon.geojson(), a.srid)),
      HOST_CALL(transform(a.polygon, 3857)),
#endif
  };
}

#undef HOST_CALL

/// An error counts as an answer. Several of the calls throw, in some system or in all.
std::string answer_or_error(const HostCall& call, const HostArguments& arguments) {
  try {
    return call.answer(arguments);
  } catch (const Error& error) {
    return error.what();
  }
}

void expect_same_answers_after(const std::function<void()>& change_mode) {
  std::fenv_t default_mode;
  std::fegetenv(&default_mode);
  const std::string usual = current_mode();
  for (const HostArguments& arguments :
       {HostArguments(1, 0), HostArguments(0.37, 4326), HostArguments(1e-310, 0), HostArguments(1e-160, 0)}) {
    for (const HostCall& call : host_calls()) {
      const std::string expected = answer_or_error(call, arguments);
      change_mode();
      const std::string before = current_mode(), found = answer_or_error(call, arguments),
                        after = current_mode();
      std::fesetenv(&default_mode);
      ASSERT_NE(before, usual);
      EXPECT_TRUE(found == expected) << call.text << " with a unit of " << arguments.unit;
      EXPECT_TRUE(after == before) << call.text << " changed the mode";
    }
  }
}

TEST(HostArithmetic, MayFlushSubnormalNumbers) {
  std::fenv_t default_mode;
  std::fegetenv(&default_mode);
  if (!flush_subnormals()) GTEST_SKIP() << "the test cannot set this processor's mode";
  std::fesetenv(&default_mode);
  expect_same_answers_after(flush_subnormals);
}

TEST(HostArithmetic, MayRoundInAnyDirection) {
  for (const int direction : {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO}) {
    expect_same_answers_after([direction] { std::fesetround(direction); });
  }
}

}  // namespace
}  // namespace hectare
