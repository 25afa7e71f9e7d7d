// What must hold of any geometries. HECTARE_SEED picks the shapes and HECTARE_SCALE multiplies their number.
#include <algorithm>
#include <array>
#include <numbers>

#include <hectare/relations.hpp>

#include "geom/geodesy/geodesic.hpp"
#include "geom/relate/index_box.hpp"
#include "geom/relate/indexed_geometry.hpp"
#include "geom/relate/intersection_matrix.hpp"
#include "geom/search/predicate.hpp"
#include "geom/srs/srs.hpp"
#include "geom/values/box.hpp"
#include "geom/values/walk.hpp"
#include "tests/geom/relate/shapes.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

using geom::Predicate;
using geom::RowIs;

/// Runs a check on so many pairs from each region, until one fails.
void for_pairs(std::uint64_t count, const std::function<void(const Geometry&, const Geometry&)>& check) {
  std::mt19937_64 random = seeded_random();
  for (const Region& region : regions()) {
    Shapes shapes(random, region);
    for (std::uint64_t i = 0; i < count * setting("HECTARE_SCALE", 1); ++i) {
      const Geometry a = shapes.any(), b = shapes.any();
      check(a, b);
      ASSERT_FALSE(testing::Test::HasFailure()) << region.name << ": " << a.wkt() << " and " << b.wkt();
    }
  }
}

/// Runs a check on probes from each region, each with enough rows to have it prepared.
void for_probes(std::uint64_t count,
                const std::function<void(const Geometry&, const std::vector<Geometry>&, Shapes&)>& check) {
  std::mt19937_64 random = seeded_random();
  for (const Region& region : regions()) {
    Shapes shapes(random, region);
    for (std::uint64_t i = 0; i < count * setting("HECTARE_SCALE", 1); ++i) {
      const Geometry probe = shapes.any();
      std::vector<Geometry> rows;
      while (rows.size() < 40) rows.push_back(rows.size() % 2 == 0 ? shapes.point() : shapes.any());
      check(probe, rows, shapes);
      ASSERT_FALSE(testing::Test::HasFailure()) << region.name << ": probe " << probe.wkt();
    }
  }
}

std::string transposed(std::string matrix) {
  for (const auto& [i, j] : {std::pair(1, 3), {2, 6}, {5, 7}}) std::swap(matrix[i], matrix[j]);
  return matrix;
}

Geometry moved(const Geometry& geometry, const std::function<Point(Point)>& change) {
  std::string bytes(geom::bytes_of(geometry));
  geom::change_points(bytes.data(), bytes.size(), change);
  return geom::trusted_geometry(bytes);
}

bool in_a_window(const Geometry& row, std::span<const Box> windows) {
  return std::ranges::any_of(
      windows, [&](const Box& window) { return geom::boxes_intersect(window, *geom::index_box(row)); });
}

TEST(Relations, FollowFromTheMatrix) {
  for_pairs(1000, [](const Geometry& a, const Geometry& b) {
    const std::string matrix = *relate(a, b);
    EXPECT_EQ(relate(b, a), transposed(matrix));
    const auto fits = [&](const char* pattern) { return geom::matches(matrix, pattern); };
    const bool meets = !fits("FF*FF****");
    const int first = geom::dimension_of(a), second = geom::dimension_of(b);
    const auto unless = [](bool null, bool answer) { return null ? std::nullopt : std::optional(answer); };
    const std::pair<Relation, std::optional<bool>> expected[] = {
        {Relation::intersects, meets},
        {Relation::disjoint, !meets},
        {Relation::within, fits("T*F**F***")},
        {Relation::contains, fits("T*****FF*")},
        {Relation::equals, fits("T*F**FFF*")},
        {Relation::covers, meets && fits("******FF*")},
        {Relation::covered_by, meets && fits("**F**F***")},
        {Relation::touches, unless(first + second == 0, meets && fits("F********"))},
        {Relation::crosses,
         unless(first == 2 || second == 0, fits(first == second ? "0********" : "T*T******"))},
        {Relation::overlaps, unless(first != second, fits(first == 1 ? "1*T***T**" : "T*T***T**"))}};
    for (const auto& [relation, answer] : expected) {
      EXPECT_EQ(test_relation(relation, a, b), answer) << static_cast<int>(relation) << " of " << matrix;
    }
    EXPECT_TRUE(holds(Relation::equals, a, a));
    EXPECT_TRUE(!meets || holds(Relation::mbr_intersects, a, b));
  });
}

TEST(Relations, AreTheSameOnAGlobeTurnedOrMirrored) {
  std::mt19937_64 random = seeded_random();
  // No two of these longitudes are opposite, so no edge has a choice of ways.
  const Region region{"north", 4326, ticks(-180, 40, 9), {-10, 0, 20, 45, 70, 90}};
  Shapes shapes(random, region);
  const auto valid = [&] {
    if (shapes.below(2) == 0) return shapes.below(3) == 0 ? shapes.point() : shapes.line();
    for (;;) {
      // A ring round the equator has no smaller side.
      Geometry triangle = shapes.triangle();
      if (const Box box = geom::vertex_box(triangle); box.min_y != 0 || box.max_y != 0) return triangle;
    }
  };
  const auto sign = [&] { return shapes.below(2) == 0 ? 1 : -1; };
  for (std::uint64_t i = 0; i < 3000 * setting("HECTARE_SCALE", 1); ++i) {
    const Geometry a = valid();
    const Geometry b =
        i % 4 != 0 ? valid() : Geometry::collection(GeometryType::collection, {valid(), valid()});
    const double turn = 10.0 * static_cast<double>(shapes.below(36)), east = sign(), north = sign();
    const auto move = [&](Point p) { return Point{std::remainder(east * p.x + turn, 360), north * p.y}; };
    ASSERT_EQ(relate(moved(a, move), moved(b, move)), relate(a, b))
        << a.wkt() << " and " << b.wkt() << " times " << east << ' ' << north << " plus " << turn;
  }
}

TEST(Relations, FindAShapeEqualToItselfWhenItsVerticesAreUlpsApart) {
  std::mt19937_64 random = seeded_random();
  const Region region{"noise", 4326, {30, 30 + 4e-15, 31, 31 - 8e-15, 32}, {50, 50 + 8e-15, 51, 51 - 2e-14}};
  Shapes shapes(random, region);
  for (std::uint64_t i = 0; i < 2000 * setting("HECTARE_SCALE", 1); ++i) {
    const Geometry shape = shapes.any();
    ASSERT_TRUE(holds(Relation::equals, shape, shape)) << shape.wkt();
  }
}

/// The union of upright rectangles on whole coordinates, located without the library. A place is given in
/// halves: two odd numbers are a face of the grid, one an edge, none a vertex.
struct Tiles {
  std::vector<Box> boxes;

  [[nodiscard]] int locate(int x, int y) const {
    int covered = 0;
    for (const Point corner : {Point{-0.25, -0.25}, {-0.25, 0.25}, {0.25, -0.25}, {0.25, 0.25}}) {
      const Box place = geom::box_at({x / 2.0 + corner.x, y / 2.0 + corner.y});
      covered +=
          std::ranges::any_of(boxes, [&](const Box& box) { return geom::boxes_intersect(box, place); });
    }
    return covered == 4 ? 0 : covered != 0 ? 1 : 2;
  }
  [[nodiscard]] Geometry geometry() const {
    std::vector<Geometry> members;
    for (const auto& [west, south, east, north] : boxes) {
      members.push_back(Geometry::polygon({{{west, south}, {east, south}, {east, north}, {west, north}}}));
    }
    return Geometry::collection(GeometryType::collection, members);
  }
};

TEST(Relations, OfCollectionsAreThoseOfTheirUnions) {
  std::mt19937_64 random = seeded_random();
  const auto below = [&](unsigned count) { return static_cast<double>(random() % count); };
  for (std::uint64_t i = 0; i < 500 * setting("HECTARE_SCALE", 1); ++i) {
    std::array<Tiles, 2> sides;
    for (Tiles& side : sides) {
      side.boxes.resize(1 + random() % 5);
      for (Box& box : side.boxes) {
        const double x = below(4), y = below(4);
        box = {x, y, x + 1 + below(3), y + 1 + below(3)};
      }
    }
    std::string matrix(9, 'F');
    for (int x = -1; x <= 13; ++x) {
      for (int y = -1; y <= 13; ++y) {
        char& cell = matrix[3 * sides[0].locate(x, y) + sides[1].locate(x, y)];
        cell = std::max(cell == 'F' ? '0' : cell, static_cast<char>('0' + (x & 1) + (y & 1)));
      }
    }
    const Geometry a = sides[0].geometry(), b = sides[1].geometry();
    ASSERT_EQ(relate(a, b), matrix) << a.wkt() << " and " << b.wkt();
  }
}

TEST(Predicates, AnswerAsTheFunctionsDoAndLoseNoRowToTheirBoxes) {
  for_probes(150, [](const Geometry& probe, const std::vector<Geometry>& rows, Shapes& shapes) {
    const auto relation = static_cast<Relation>(shapes.below(19));
    const RowIs side = shapes.below(2) == 0 ? RowIs::first : RowIs::second;
    Predicate predicate = Predicate::relation(relation, probe, side);
    const auto windows = predicate.windows(probe.srid());
    ASSERT_EQ(windows.has_value(), relation != Relation::disjoint && relation != Relation::mbr_disjoint);
    EXPECT_TRUE(!windows || windows->size() <= Predicate::max_windows);
    for (const Geometry& row : rows) {
      const auto answer =
          side == RowIs::first ? test_relation(relation, row, probe) : test_relation(relation, probe, row);
      const bool sure = geom::box_contains_properly(predicate.accepting_box().value_or(geom::empty_box),
                                                    *geom::index_box(row));
      ASSERT_EQ(predicate.test(row), answer) << static_cast<int>(relation) << ' ' << row.wkt();
      ASSERT_TRUE(answer == true ? !windows || in_a_window(row, *windows) : !sure)
          << static_cast<int>(relation) << ' ' << row.wkt();
    }
  });
}

TEST(Predicates, OfAViewportLoseNoRow) {
  for_probes(30, [](const Geometry& probe, const std::vector<Geometry>& rows, Shapes& shapes) {
    const Point a = shapes.vertex(), b = shapes.vertex();
    Box box = geom::box_between(a, b);
    if (geom::srs_of(probe.srid()).geographic) box = {a.x, box.min_y, b.x, box.max_y};
    Predicate predicate = Predicate::meets_box(box, probe.srid());
    for (const Geometry& row : rows) {
      const bool meets = *mbr_intersects_box(row, box);
      ASSERT_EQ(predicate.test(row), meets) << row.wkt();
      ASSERT_TRUE(!meets || in_a_window(row, *predicate.windows(probe.srid()))) << row.wkt();
    }
  });
}

TEST(Distances, AreTheSameByEveryRouteAndNoLessThanTheirBounds) {
  for_probes(12, [](const Geometry& probe, const std::vector<Geometry>& rows, Shapes& shapes) {
    std::optional<double> radius;
    if (geom::srs_of(probe.srid()).geographic && shapes.below(2) == 0) radius = 1000;
    const auto measure = [&](GeometryView a, GeometryView b) {
      return radius ? *sphere_distance(a, b, radius) : *distance(a, b);
    };
    // A limit that some row meets exactly.
    const double limit = measure(rows[shapes.below(rows.size())], probe);
    Predicate near = radius ? Predicate::within_sphere_distance(probe, limit, *radius)
                            : Predicate::within_distance(probe, limit);
    geom::DistanceFrom from(probe, radius);
    ASSERT_TRUE(from.bounds(probe.srid()));
    for (const Geometry& row : rows) {
      const double length = measure(row, probe);
      ASSERT_EQ(measure(probe, row), length) << row.wkt();
      ASSERT_EQ(from.to(row), length) << row.wkt();
      ASSERT_LE(from.at_least(*geom::index_box(row)), length) << row.wkt();
      ASSERT_EQ(near.test(row), length <= limit) << row.wkt() << " within " << limit;
      ASSERT_TRUE(length > limit || in_a_window(row, *near.windows(probe.srid())))
          << row.wkt() << " within " << limit;
    }
  });
}

TEST(Distances, BetweenFarCoastsAreTheLeastBetweenTheirEdges) {
  std::mt19937_64 random = seeded_random();
  std::uniform_real_distribution<double> unit(-1, 1);
  for (std::uint64_t i = 0; i < 20 * setting("HECTARE_SCALE", 1); ++i) {
    std::array<std::vector<Geometry>, 2> edges;
    std::vector<Geometry> coasts;
    for (std::vector<Geometry>& side : edges) {
      std::vector<Point> coast{{179 * unit(random), 89 * unit(random)}};
      while (coast.size() < 20) {
        const Point last = coast.back();
        coast.push_back({last.x + unit(random) / 20, last.y + unit(random) / 20});
        side.push_back(Geometry::line_string({last, coast.back()}, 4326));
      }
      coasts.push_back(Geometry::line_string(coast, 4326));
    }
    double least = geom::infinity;
    for (const Geometry& a : edges[0]) {
      for (const Geometry& b : edges[1]) least = std::min(least, *distance(a, b));
    }
    ASSERT_EQ(distance(coasts[0], coasts[1]), least) << coasts[0].wkt() << " and " << coasts[1].wkt();
  }
}

TEST(Distances, ToAGeodesicAreTheLeastToAnyPlaceOnIt) {
  std::mt19937_64 random = seeded_random();
  std::uniform_real_distribution<double> unit(-1, 1);
  const geom::Ellipsoid earth = geom::srs_of(4326).ellipsoid;
  for (std::uint64_t i = 0; i < 300 * setting("HECTARE_SCALE", 1); ++i) {
    const Point start{180 * unit(random), 90 * unit(random)};
    const auto heading = [&] { return geom::Angle::from_degrees(180 * unit(random)); };
    const auto metres = [&] { return std::pow(10, 4.29 + 3 * unit(random)); };
    const geom::GeodesicLine line(earth, start, heading());
    const double length = metres(), away = metres();
    const Point p =
        geom::geodesic_direct(earth, line.at(length * std::fabs(unit(random))).point, heading(), away).point;
    double least = geom::infinity, at = length / 2;
    for (double step = length / 64; step > 1e-6; step /= 16) {
      const double centre = at;
      for (int k = -32; k <= 32; ++k) {
        const double along = std::clamp(centre + k * step, 0.0, length);
        const double here = geom::geodesic_inverse(earth, line.at(along).point, p).metres;
        if (here < least) least = here, at = along;
      }
    }
    const Geometry edge = Geometry::line_string({start, line.at(length).point}, 4326),
                   point = Geometry::point(p.x, p.y, 4326);
    ASSERT_NEAR(*distance(point, edge), least, 1e-4) << point.wkt() << " to " << edge.wkt();
  }
}

TEST(Predicates, AnswerAlikeOnceTheirProbeHasPruningBounds) {
  std::mt19937_64 random = seeded_random();
  for (const Region& region : regions()) {
    Shapes shapes(random, region);
    for (std::uint64_t i = 0; i < setting("HECTARE_SCALE", 1); ++i) {
      const Geometry probe =
          Geometry::collection(GeometryType::multi_polygon, {shapes.ramble(300), shapes.ramble(40)});
      Predicate touches = Predicate::relation(Relation::touches, probe, RowIs::first);
      Predicate covered = Predicate::relation(Relation::covered_by, probe, RowIs::first);
      for (int count = 0; count < 500; ++count) {
        const Point a = shapes.vertex(), b = shapes.vertex();
        const Geometry row = count % 10 == 0
                                 ? shapes.line()
                                 : Geometry::point(a.x / 2 + b.x / 2, a.y / 2 + b.y / 2, region.srid);
        ASSERT_EQ(std::pair(touches.test(row), covered.test(row)),
                  std::pair(test_relation(Relation::touches, row, probe),
                            test_relation(Relation::covered_by, row, probe)))
            << region.name << ": " << row.wkt() << " and " << probe.wkt();
      }
    }
  }
}

/// A comb on whole coordinates, with its back on x = 0 and teeth from y = 4 i to 4 i + 2.
Geometry comb(int teeth, double length) {
  std::vector<Point> ring{{0, 4.0 * teeth}, {0, 0}};
  for (int i = 0; i < teeth; ++i) {
    const double y = 4.0 * i;
    ring.insert(ring.end(), {{length, y}, {length, y + 2}, {1, y + 2}, {1, y + 4}});
  }
  return Geometry::polygon({ring});
}

TEST(Relations, OfLongCombsAreTheSameLevelAndSlanting) {
  constexpr int teeth = 3000;
  constexpr double length = 4 * teeth;
  const Geometry side_of = comb(teeth, length);
  const auto row_of_points = [](double y) {
    std::vector<Geometry> points;
    for (int i = 0; i < teeth; ++i) points.push_back(Geometry::point(2 + i * 7919 % teeth, 4 * i + y));
    return Geometry::collection(GeometryType::multi_point, points);
  };
  // It crosses every tooth many times over, and then is made to run along the comb's back.
  std::vector<Point> zigzag;
  for (int i = 0; i < teeth; ++i) zigzag.push_back({2.0 + i, i % 2 == 0 ? -1 : length + 1});
  const Geometry crossing = Geometry::line_string(zigzag);
  zigzag.insert(zigzag.end(), {{-5, length + 1}, {0, 9}, {0, 5}, {-5, 5}});
  const std::pair<Geometry, const char*> cases[] = {
      {row_of_points(1), "0FFFFF212"},
      {row_of_points(2), "F0FFFF212"},
      {row_of_points(3), "FF0FFF212"},
      {side_of, "2FFF1FFF2"},
      {moved(side_of, [](Point p) { return Point{length + 1 - p.x, p.y + 2}; }), "FF2F11212"},
      {crossing, "101FF0212"},
      {Geometry::line_string(zigzag), "111FF0212"}};
  for (const Point slope : {Point{0, 0}, {0, 1}, {2, -1}}) {
    const auto shear = [&](Point p) { return Point{p.x + slope.x * p.y, p.y + slope.y * p.x}; };
    for (const auto& [other, matrix] : cases)
      EXPECT_EQ(relate(moved(other, shear), moved(side_of, shear)), matrix) << slope.x << ' ' << slope.y;
  }
}

TEST(Strips, HoldTheGeodesicsOfTheirChains) {
  std::mt19937_64 random = seeded_random();
  std::uniform_real_distribution<double> unit(-1, 1);
  const geom::Srs& srs = geom::srs_of(4326);
  geom::IndexedGeometry shape;
  for (std::uint64_t i = 0; i < 3000 * setting("HECTARE_SCALE", 1); ++i) {
    const Point start{0, 90 * unit(random)};
    const geom::GeodesicLine line(srs.ellipsoid, start, geom::Angle::from_degrees(180 * unit(random)));
    const double metres = std::pow(10, 4.2 + 3 * unit(random));
    const Geometry edge = Geometry::line_string({start, line.at(metres).point}, 4326);
    shape.assign(GeometryView(edge), geom::Surface(srs));
    const geom::Strip strip = geom::Strip::enclosing(shape, shape.index().chains());
    for (int step = 0; step <= 8; ++step)
      ASSERT_EQ(strip.side_of(geom::box_at(line.at(metres * step / 8).point)), 0) << edge.wkt();
  }
}

TEST(Predicates, LocateSmallRowsInALargeProbeAsTheMatrixDoes) {
  std::mt19937_64 random = seeded_random();
  std::uniform_real_distribution<double> unit(-1, 1);
  for (const auto& [srid, centre] :
       {std::pair<Srid, Point>(0, {0, 0}), {4326, {10, 60}}, {4326, {178, -30}}}) {
    const auto at = [&](double x, double y) {
      return Point{std::remainder(centre.x + x, 360), centre.y + y};
    };
    std::vector<Point> ring;
    for (int i = 0; i < 300; ++i) {
      const double angle = i * std::numbers::pi / 150, reach = 7 + 2 * std::sin(9 * angle) + unit(random) / 2;
      ring.push_back(at(reach * std::cos(angle), reach * std::sin(angle)));
    }
    const Geometry probe = Geometry::polygon({ring, {at(-1, -1), at(2, 0), at(0, 2)}}, srid);
    Predicate contains = Predicate::relation(Relation::contains, probe, RowIs::second);
    for (int i = 0; i < 8000; ++i) {
      const double x = 10 * unit(random), y = 10 * unit(random);
      const Point p = i % 10 == 0 ? ring[random() % ring.size()] : at(x, y);
      const Geometry row = i % 3 == 0 ? Geometry::polygon({{at(x, y), at(x + 0.1, y), at(x, y + 0.1)}}, srid)
                                      : Geometry::point(p.x, p.y, srid);
      ASSERT_EQ(contains.test(row), relate(probe, row, "T*****FF*")) << row.wkt() << " in SRID " << srid;
    }
  }
}

}  // namespace
}  // namespace hectare::test
