// Answers worked out beforehand. WKT here has longitude first.
#include <hectare/relations.hpp>

#include "geom/relate/index_box.hpp"
#include "geom/search/predicate.hpp"
#include "geom/srs/srs.hpp"
#include "geom/values/box.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

Geometry wkt(const char* text, Srid srid = 0) { return Geometry::from_wkt(text, srid); }

constexpr const char* square = "POLYGON((0 0,8 0,8 8,0 8,0 0))";
constexpr const char* nothing = "GEOMETRYCOLLECTION(GEOMETRYCOLLECTION())";
constexpr const char* arctic = "POLYGON((0 70,120 70,-120 70,0 70))";
constexpr const char* cut_cap = "POLYGON((-180 -90,-180 -60,-60 -65,60 -65,180 -60,180 -90,-180 -90))";
constexpr const char* cut_island =
    "MULTIPOLYGON(((177 -18,180 -18,180 -15,177 -15,177 -18)),((-180 -18,-178 -17,-180 -15,-180 -18)))";
constexpr const char* dateline = "POLYGON((170 -5,-170 -5,-170 5,170 5,170 -5))";
constexpr const char* arch = "LINESTRING(-60 50,60 50)";  // Its apex is at 67.26673.

struct MatrixCase {
  const char *what, *a, *b, *matrix;
};

constexpr MatrixCase planar_cases[] = {
    {"a point inside", "POINT(1 1)", square, "0FFFFF212"},
    {"a point on a side", "POINT(8 3)", square, "F0FFFF212"},
    {"a point an ulp outside", "POINT(8.000000000000002 3)", square, "FF0FFF212"},
    {"the two least doubles", "POINT(5e-324 0)", "POINT(1e-323 0)", "FF0FFF0F2"},
    {"decimals that only look collinear", "POINT(0.3 0.9)", "LINESTRING(0 0,1 3)", "FF0FFF102"},
    {"products that overflow", "POINT(0 0)", "LINESTRING(-1e308 -1e308,1e308 1e308)", "0FFFFF102"},
    {"lines that cross", "LINESTRING(0 0,3 1)", "LINESTRING(1 1,2 -5)", "0F1FF0102"},
    {"a closed line has no boundary", "LINESTRING(0 0,8 0,8 8,0 8,0 0)", square, "F1FFFF2F2"},
    {"an end on the line's own interior", "LINESTRING(0 0,6 0,6 3,3 0)", "POINT(3 0)", "FF10F0FF2"},
    {"a spike", "LINESTRING(0 0,5 0,2 0,2 4)", "POINT(5 0)", "0F1FF0FF2"},
    {"two ends cancel", "MULTILINESTRING((0 0,1 1),(1 1,2 0))", "POINT(1 1)", "0F1FF0FF2"},
    {"a stray part", "MULTILINESTRING((1 1,2 2),(20 20,21 21))", square, "1F10F0212"},
    {"polygons that meet at two points", "POLYGON((8 1,10 4,8 7,14 4,8 1))", square, "FF2F01212"},
    {"a polygon that fills a hole", "POLYGON((0 0,8 0,8 8,0 8,0 0),(0 0,4 2,2 4,0 0))",
     "POLYGON((0 0,2 4,4 2,0 0))", "FF2F112F2"},
    {"three edges through (1/3, 1/3)",
     "GEOMETRYCOLLECTION(POLYGON((0 0,5 5,-5 5,-5 -5,0 0)),POLYGON((1 0,-1 1,-5 -5,1 0)))",
     "LINESTRING(0 1,1 -1)", "1020F1102"},
    {"a seam between members",
     "GEOMETRYCOLLECTION(POLYGON((0 0,8 0,8 8,0 0)),GEOMETRYCOLLECTION(POLYGON((0 0,8 8,0 8,0 0))))", square,
     "2FFF1FFF2"},
    {"a line hidden by a polygon", "GEOMETRYCOLLECTION(LINESTRING(1 1,2 2),POLYGON((0 0,8 0,8 8,0 8,0 0)))",
     "POINT(1 1)", "0F2FF1FF2"},
    {"overlapping lines of a collection", "GEOMETRYCOLLECTION(LINESTRING(0 0,5 0),LINESTRING(3 0,9 0))",
     "LINESTRING(9 0,0 0)", "1FFF0FFF2"},
    {"members that cross each other only",
     "GEOMETRYCOLLECTION(LINESTRING(-1 4,4 9),POLYGON((0 0,8 0,8 8,0 0)),LINESTRING(1 3,5 3))", "POINT(1 7)",
     "FF2FF10F2"},
};

constexpr MatrixCase geographic_cases[] = {
    {"under the bulge", "POINT(0 67.2667)", "POLYGON((-60 50,60 50,0 0,-60 50))", "0FFFFF212"},
    {"over the bulge", "POINT(0 67.2668)", "POLYGON((-60 50,60 50,0 0,-60 50))", "FF0FFF212"},
    {"a parallel is not the edge", "POINT(0 50)", arch, "FF0FFF102"},
    {"the equator is", "POINT(12.3 0)", "LINESTRING(-60 0,60 0)", "0FFFFF102"},
    {"a crossing in the bulge", "LINESTRING(0 60,1 70)", arch, "0F1FF0102"},
    {"an ulp from an end", "POINT(30.000000000000004 50)", "LINESTRING(30 50,32 50)", "FF0FFF102"},
    {"ulps from the other end", "POINT(31.99999999999999 50)", "POLYGON((30 50,32 50,32 40,30 50))",
     "0FFFFF212"},
    {"one meridian", "LINESTRING(180 1,180 2)", "LINESTRING(-180 2,-180 1)", "1FFF0FFF2"},
    {"across the antimeridian", "POINT(-180 0)", dateline, "0FFFFF212"},
    {"not the long way", "POINT(0 0)", dateline, "FF0FFF212"},
    {"an enclosed pole", "POINT(33 90)", arctic, "0FFFFF212"},
    {"the other pole", "POINT(33 -90)", arctic, "FF0FFF212"},
    {"a line over the pole", "POINT(5 90)", "LINESTRING(20 80,-160 80)", "0FFFFF102"},
    {"wedges that share a pole", "POLYGON((0 90,10 60,20 60,0 90))", "POLYGON((99 90,50 60,70 60,99 90))",
     "FF2F01212"},
    {"the cut of a cap", "LINESTRING(180 -70,180 -80)", cut_cap, "1FF0FF212"},
    {"the pole of a cut cap", "POINT(7 -90)", cut_cap, "0FFFFF212"},
    {"a cap with and without a cut", "POLYGON((180 -60,-60 -65,60 -65,180 -60))", cut_cap, "2FFF1FFF2"},
    {"the cut of an island", "POINT(180 -16)", cut_island, "0FFFFF212"},
};

void check_matrices(std::span<const MatrixCase> cases, Srid srid) {
  for (const auto& [what, a, b, matrix] : cases) {
    EXPECT_EQ(relate(wkt(a, srid), wkt(b, srid)), matrix) << what;
    EXPECT_EQ(holds(Relation::disjoint, wkt(a, srid), wkt(b, srid)),
              relate(wkt(a, srid), wkt(b, srid), "ff*ff****"))
        << what;
  }
}

TEST(Matrices, OnThePlane) { check_matrices(planar_cases, 0); }
TEST(Matrices, OnTheEllipsoid) { check_matrices(geographic_cases, 4326); }

TEST(Matrices, OfASliverAreTheSameInEitherOrder) {
  const Geometry sliver = wkt("POLYGON((32 0,34 4e-13,32 2e-13,32 0))", 4326);
  const Geometry line = wkt("LINESTRING(32 2e-13,31 0,34 2e-13,30 1e-13)", 4326);
  const std::string forward = *relate(sliver, line), backward = *relate(line, sliver);
  for (std::size_t i = 0; i < 9; ++i) EXPECT_EQ(forward[i], backward[i % 3 * 3 + i / 3]) << i;
}

TEST(Relations, OfBoxesEmptiesAndMismatchedDimensions) {
  using enum Relation;
  const struct {
    Relation relation;
    const char *a, *b;
    Srid srid;
    std::optional<bool> answer;
  } cases[] = {
      {intersects, nothing, square, 0, {}},
      {disjoint, square, nothing, 4326, {}},
      {mbr_covers, square, nothing, 0, {}},
      {equals, nothing, "GEOMETRYCOLLECTION()", 0, true},
      {mbr_equals, nothing, square, 0, false},
      {crosses, square, arch, 0, {}},
      {crosses, arch, "POINT(0 0)", 0, {}},
      {overlaps, arch, square, 0, {}},
      {touches, "POINT(0 0)", "MULTIPOINT(0 0)", 0, {}},
      {mbr_contains, square, "POINT(8 3)", 0, false},
      {mbr_covers, square, "POINT(8 3)", 0, true},
      {mbr_touches, square, "LINESTRING(8 1,8 2)", 0, true},
      {mbr_within, "POINT(8 3)", "LINESTRING(8 1,8 4)", 0, true},
      {mbr_overlaps, square, "LINESTRING(4 4,9 9)", 0, true},
      {mbr_intersects, arch, "POINT(59 67.2667)", 4326, true},
      {mbr_intersects, arch, "POINT(59 67.2668)", 4326, false},
      {mbr_contains, dateline, "LINESTRING(179 0,-179 1)", 4326, true},
      {mbr_disjoint, cut_island, "POINT(0 -16)", 4326, true},
      {mbr_covers, arctic, "POINT(-45 89)", 4326, true},
      {equals, "POINT(200 3)", "POINT(-200 3)", 4807, true},
      {equals, "POINT(180 90)", "POINT(-180 90)", 4807, false},
  };
  for (const auto& [relation, a, b, srid, answer] : cases) {
    EXPECT_EQ(test_relation(relation, wkt(a, srid), wkt(b, srid)), answer) << a << " and " << b;
  }
  EXPECT_EQ(relate(wkt(nothing), wkt(square)), std::nullopt);
  EXPECT_EQ(distance(wkt(square), wkt(nothing)), std::nullopt);
}

TEST(Relations, WithAViewport) {
  EXPECT_EQ(mbr_intersects_box(wkt("POINT(-175 0)", 4326), {170, -5, -170, 5}), true);
  EXPECT_EQ(mbr_intersects_box(wkt("POINT(0 0)", 4326), {170, -5, -170, 5}), false);
  EXPECT_EQ(mbr_intersects_box(wkt("POINT(0 51)", 4326), {-60, 0, 60, 50}), false);
  EXPECT_EQ(mbr_intersects_box(wkt(arch, 4326), {-1, 67, 1, 68}), true);
  EXPECT_EQ(mbr_intersects_box(wkt(nothing), {0, 0, 1, 1}), std::nullopt);
}

// The lengths on ellipsoids are those of GeographicLib 2.0.
TEST(Distances, AreRightFromMillimetresToTheAntipodes) {
  const struct {
    const char *a, *b;
    Srid srid;
    double length;
  } cases[] = {
      {"POINT(11 12)", square, 0, 5},
      {"POINT(1 1)", square, 0, 0},
      {"LINESTRING(10 -5,10 20)", square, 3857, 2},
      {"POINT(3 3)", "POLYGON((0 0,8 0,8 8,0 8,0 0),(1 2,7 2,7 7,1 7,1 2))", 0, 1},
      {"POINT(10.75 59.91)", "POINT(151.21 -33.87)", 4326, 15940132.509015512},
      {"POINT(0 0)", "POINT(179.5 0)", 4326, 19980861.908890963},
      {"POINT(0 0)", "POINT(180 0)", 4326, 20003931.458625447},
      {"POINT(30 -40)", "POINT(-150.01 40.02)", 4326, 20001702.023153093},
      {"POINT(179.9 10)", "LINESTRING(-179.9 10,-170 10)", 4326, 21927.87247793737},
      {"POINT(5 45)", "POINT(5 45.00000001)", 4326, 0.0011113192109487306},
      {"POINT(1 90)", "POINT(2 90)", 4326, 0},
      {"POINT(-3 55)", "POINT(-0.1 51.5)", 4277, 434833.67044867034},
      {"POINT(0 50)", "POINT(10 60)", 4807, 1192482.933416171},
  };
  for (const auto& [a, b, srid, length] : cases) {
    EXPECT_NEAR(*distance(wkt(a, srid), wkt(b, srid)), length, 1e-7) << a << " to " << b;
  }
  EXPECT_DOUBLE_EQ(*distance(wkt("POINT(3e200 0)"), wkt("POINT(0 4e200)")), 5e200);
  EXPECT_DOUBLE_EQ(*sphere_distance(wkt("POINT(0 0)"), wkt("MULTIPOINT(90 0,180 0)"), 2), 3.141592653589793);
  EXPECT_NEAR(*sphere_distance(wkt("POINT(0 1)", 4326), wkt("LINESTRING(-1 0,1 0)", 4326), 180),
              3.141592653589793, 1e-9);
}

TEST(Systems, HaveTheirOwnUnitsAndAxes) {
  EXPECT_TRUE(geom::srs_of(4326).latitude_first);
  EXPECT_FALSE(geom::srs_of(7035).latitude_first);
  EXPECT_EQ(geom::srs_of(4807).half_turn, 200);
  EXPECT_FALSE(geom::srs_of(2263).geographic);
  EXPECT_NEAR(geom::srs_of(2263).metres_per_unit, 1200.0 / 3937, 1e-12);
  EXPECT_EQ(geom::find_srs(4978), nullptr);  // Geocentric.
}

TEST(Errors, NameTheirCause) {
  using enum ErrorCode;
  const Geometry plane = wkt("POINT(0 0)"), earth = wkt("POINT(0 0)", 4326), lost = wkt("POINT(0 0)", 101);
  const Geometry projected = wkt("POINT(0 0)", 3857);
  EXPECT_TRUE(throws(different_srids, [&] { holds(Relation::covers, wkt(nothing), earth); }, "ST_Covers"));
  EXPECT_TRUE(throws(unknown_srid, [&] { distance(lost, lost); }, "101"));
  EXPECT_TRUE(throws(wrong_arguments, [&] { relate(plane, plane, "T*F"); }, "T*F"));
  EXPECT_TRUE(throws(wrong_arguments, [&] { mbr_intersects_box(plane, {1, 0, 0, 1}); }));
  EXPECT_TRUE(throws(latitude_out_of_range, [&] { mbr_intersects_box(earth, {0, 0, 1, 91}); }));
  EXPECT_TRUE(throws(wrong_arguments, [&] { sphere_distance(plane, plane, 0); }, "radius"));
  EXPECT_TRUE(throws(not_geographic, [&] { sphere_distance(projected, projected); }, "3857"));
  EXPECT_TRUE(throws(unexpected_geometry_type, [&] { sphere_distance(plane, wkt(square)); }));
  EXPECT_TRUE(throws(longitude_out_of_range, [&] { sphere_distance(plane, wkt("POINT(181 0)")); }));

  auto predicate = geom::Predicate::relation(Relation::intersects, lost, geom::RowIs::first);
  EXPECT_FALSE(predicate.windows(101));
  EXPECT_TRUE(throws(unknown_srid, [&] { (void)predicate.test(lost); }));
  EXPECT_TRUE(throws(different_srids, [&] { (void)predicate.test(plane); }));
}

/// How many of a predicate's windows meet a row.
std::ptrdiff_t windows_on(geom::Predicate& predicate, const Geometry& row) {
  const std::span<const Box> windows = predicate.windows(row.srid(), geom::RowShapes::only_points).value();
  return std::ranges::count_if(
      windows, [&](const Box& box) { return geom::boxes_intersect(box, *geom::index_box(row)); });
}

TEST(IndexBoxes, StayNarrowAcrossTheAntimeridian) {
  EXPECT_EQ(geom::index_box(wkt(nothing, 4326)), std::nullopt);
  EXPECT_EQ(geom::index_box(wkt(arch, 101)), (Box{-60, 50, 60, 50}));
  EXPECT_NEAR(geom::index_box(wkt(arch, 4326))->max_y, 67.2667338203, 1e-9);
  const Box island = *geom::index_box(wkt(cut_island, 4326));
  EXPECT_EQ(std::pair(island.min_x, island.max_x), std::pair(177.0, 182.0));
}

TEST(Windows, LeaveOutTheSpaceBetweenParts) {
  const Geometry parts =
      wkt("MULTIPOLYGON(((0 0,1 0,1 1,0 0)),((50 0,51 0,51 1,50 0)),((0 50,1 50,1 51,0 50)))");
  auto predicate = geom::Predicate::relation(Relation::intersects, parts, geom::RowIs::first);
  EXPECT_EQ(windows_on(predicate, wkt("POINT(51 1)")), 1);
  EXPECT_EQ(windows_on(predicate, wkt("POINT(25 0.5)")), 0);
  EXPECT_EQ(geom::Predicate::relation(Relation::within, wkt(square), geom::RowIs::first).accepting_box(),
            (Box{0, 0, 8, 8}));
}

TEST(Windows, HideNoRowThatTheSphereRefuses) {
  auto near = geom::Predicate::within_sphere_distance(wkt("POINT(179.9 0)"), 1, 180);
  EXPECT_FALSE(near.windows(0));
  EXPECT_EQ(windows_on(near, wkt("POINT(-179.9 0)")), 1);
  EXPECT_EQ(windows_on(near, wkt("POINT(0 0)")), 0);
  EXPECT_EQ(windows_on(near, wkt("POINT(0 95)")), 1);
  EXPECT_EQ(geom::DistanceFrom(wkt("POINT(0 0)"), 1).at_least({0, 89, 1, 95}), 0);
}

}  // namespace
}  // namespace hectare::test
