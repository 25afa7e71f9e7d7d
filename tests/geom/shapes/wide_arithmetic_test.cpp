// Planar measures and constructions keep their last digit, and work from the least double to the greatest.
#include <cmath>
#include <limits>
#include <numbers>
#include <random>
#include <vector>

#include <hectare/operations.hpp>
#include <hectare/relations.hpp>

#include "geom/exact/wide_float.hpp"
#include "tests/support/support.hpp"

namespace hectare {
namespace {

using geom::WideFloat;

constexpr double least_double = std::numeric_limits<double>::denorm_min();
constexpr double greatest_double = std::numeric_limits<double>::max();

/// From coordinates that are subnormal, through those whose squares or cubes underflow or overflow, to those
/// whose differences do. The shapes below reach 15 units from the origin.
constexpr int extreme_exponents[] = {-1070, -1030, -700, -540, -360, -200, 200, 340, 505, 700, 1000, 1020};

std::vector<Point> times_power_of_two(std::vector<Point> points, int exponent) {
  for (Point& point : points) point = {std::ldexp(point.x, exponent), std::ldexp(point.y, exponent)};
  return points;
}

Point position_of(const Geometry& point) { return coordinates(point).at(0); }

TEST(WideFloat, RoundsAsTheProcessorDoes) {
  auto random = test::seeded_random();
  const auto any = [&] {
    const double mantissa = std::uniform_real_distribution(-2.0, 2.0)(random);
    return std::ldexp(mantissa, static_cast<int>(random() % 2050) - 1030);
  };
  for (int i = 0; i < 20000; ++i) {
    const double a = any(), b = any();
    ASSERT_EQ((WideFloat(a) * b).to_double(), a * b) << a << " " << b;
    ASSERT_EQ((WideFloat(a) / b).to_double(), a / b) << a << " " << b;
    ASSERT_EQ((WideFloat(a) + b).to_double(), a + b) << a << " " << b;
    ASSERT_EQ(square_root(abs(WideFloat(a))).to_double(), std::sqrt(std::fabs(a))) << a;
    ASSERT_EQ(WideFloat(a) < b, a < b) << a << " " << b;
    ASSERT_EQ((WideFloat(a) * b * b / b / b).to_double(), a) << a << " " << b;
  }
}

TEST(WideFloat, KeepsWhatADoubleWouldLose) {
  for (const int exponent : extreme_exponents) {
    const WideFloat unit = std::ldexp(1.0, exponent), odd = unit * (1 + 0x1p-50);
    EXPECT_EQ(((odd * odd - unit * unit) / (unit * unit) - 0x1p-49).to_double(), 0x1p-100) << exponent;
  }
}

TEST(ExtremeCoordinates, ScaleEveryAnswerExactly) {
  const std::vector<Point> shell{{-15, -14}, {15, -12}, {13, 15}, {1, 3}, {-14, 14}, {-15, -14}};
  const std::vector<Point> hole{{-3, -9}, {6, -8}, {-2, -1}, {-3, -9}};
  const std::vector<Point> zigzag{{-15, -15}, {-7, 15}, {-6, 14}, {9, -13}, {15, 15}};
  const auto answers = [&](int exponent) {
    const Geometry polygon =
        Geometry::polygon({times_power_of_two(shell, exponent), times_power_of_two(hole, exponent)});
    const Geometry line = Geometry::line_string(times_power_of_two(zigzag, exponent));
    return std::vector{centroid(polygon),
                       centroid(line),
                       centroid(boundary(polygon)),
                       point_on_surface(polygon),
                       force_polygon_ccw(reverse(polygon)),
                       simplify(line, std::ldexp(2.0, exponent)),
                       simplify(polygon, std::ldexp(5.0, exponent))};
  };
  const std::vector<Geometry> ordinary = answers(0);
  for (const int exponent : extreme_exponents) {
    const std::vector<Geometry> extreme = answers(exponent);
    for (std::size_t i = 0; i < ordinary.size(); ++i) {
      EXPECT_EQ(coordinates(extreme[i]), times_power_of_two(coordinates(ordinary[i]), exponent))
          << "answer " << i << " at 2^" << exponent << ": " << extreme[i].wkt();
    }
  }
}

TEST(ExtremeCoordinates, AreOverlaid) {
  for (const int exponent : extreme_exponents) {
    const auto polygon = [&](std::vector<Point> ring) {
      return Geometry::polygon({times_power_of_two(ring, exponent)});
    };
    const Geometry square = polygon({{-8, -8}, {8, -8}, {8, 8}, {-8, 8}});
    const Geometry diamond = polygon({{-12, 0}, {0, -12}, {12, 0}, {0, 12}});
    const Geometry octagon =
        polygon({{-8, -4}, {-4, -8}, {4, -8}, {8, -4}, {8, 4}, {4, 8}, {-4, 8}, {-8, 4}});
    EXPECT_TRUE(holds(Relation::equals, intersection(square, diamond), octagon)) << exponent;
    EXPECT_EQ(members(difference(square, diamond)).size(), 4U) << exponent;
  }
}

TEST(ExtremeCoordinates, AreMeasuredAlongAndBetweenLines) {
  // A length whose square overflows is an error, so these stop short of that.
  for (const int exponent : {-1070, -1030, -700, -540, 0, 505}) {
    const auto scaled = [&](std::vector<Point> points) { return times_power_of_two(points, exponent); };
    const Geometry line = Geometry::line_string(scaled({{-3, -4}, {6, 8}}));
    const Geometry beside = Geometry::line_string(scaled({{-7, -1}, {6, 9}}));
    const double five = std::ldexp(5.0, exponent);
    EXPECT_EQ(coordinates(segmentize(line, five)), scaled({{-3, -4}, {0, 0}, {3, 4}, {6, 8}})) << exponent;
    EXPECT_EQ(coordinates(line_interpolate_point(line, 0.5)), scaled({{1.5, 2}})) << exponent;
    const Point aside = scaled({{4, -3}})[0];
    EXPECT_EQ(position_of(closest_point(line, Geometry::point(aside.x, aside.y))), Point()) << exponent;
    EXPECT_EQ(frechet_distance(line, beside), five) << exponent;
    EXPECT_EQ(hausdorff_distance(line, beside), five) << exponent;
  }
}

TEST(ExtremeCoordinates, MayDifferInSizeAlongTheAxes) {
  const Geometry needle = Geometry::polygon({{{-0x3p1022, 0}, {0x3p1022, 0}, {0x3p1000, 0x3p-1074}}});
  EXPECT_EQ(area(needle), 0x9p-52);
  EXPECT_EQ(position_of(centroid(needle)), (Point{0x1p1000, least_double}));
}

TEST(ExtremeCoordinates, GiveAnAreaWheneverADoubleHoldsIt) {
  const auto square = [](double side) {
    return std::vector<Point>{{0, 0}, {side, 0}, {side, side}, {0, side}};
  };
  EXPECT_EQ(area(Geometry::polygon({square(0x1p-537)})), least_double);
  // Each ring alone is too large.
  EXPECT_EQ(area(Geometry::polygon({square(0x1p520), square(0x1p520 - 0x1p480)})), 0x1p1001 - 0x1p960);
}

TEST(ExtremeCoordinates, HaveAzimuths) {
  using std::numbers::pi;
  for (const double size : {least_double, 1e-200, 1e200, greatest_double}) {
    EXPECT_EQ(azimuth(Geometry::point(-size, -size), Geometry::point(size, size)), pi / 4) << size;
    EXPECT_EQ(azimuth(Geometry::point(-size, size), Geometry::point(size, -size)), 3 * pi / 4) << size;
  }
  // Neither difference is a double.
  EXPECT_EQ(azimuth(Geometry::point(-1e-20, -1e-20), Geometry::point(1, 1)), pi / 4);
  EXPECT_EQ(azimuth(Geometry::point(-1e-20, 1e-20), Geometry::point(1, -1)), 3 * pi / 4);
}

TEST(ThinRings, HaveTheirExactAreaAndCentroid) {
  // The products of these coordinates have 105 bits, and all but the last cancel.
  const double n = 0x1p52;
  const Geometry sliver = Geometry::polygon({{{0, 0}, {n + 1, n}, {n + 2, n + 1}}});
  EXPECT_EQ(area(sliver), 0.5);
  EXPECT_EQ(position_of(centroid(sliver)), (Point{3002399751580331.5, 3002399751580331}));
  EXPECT_EQ(area(Geometry::polygon({{{0.1, 0.2}, {7.3, 1.9}, {-4.7, 9.1}, {7.3, 1.9}}})), 0);
}

TEST(Centroid, OfARectangleIsItsRoundedMiddle) {
  auto random = test::seeded_random();
  std::uniform_real_distribution<double> near(0, 100);
  for (int i = 0; i < 2000; ++i) {
    const double offset = i % 2 == 0 ? 0 : 5e6;
    const Point a{offset + near(random), near(random)}, b{offset + near(random), near(random)};
    const Point middle{(a.x + b.x) / 2, (a.y + b.y) / 2};
    ASSERT_EQ(position_of(centroid(make_envelope({a.x, a.y, b.x, b.y}))), middle);
    ASSERT_EQ(position_of(centroid(Geometry::line_string({a, b}))), middle);
  }
}

}  // namespace
}  // namespace hectare
