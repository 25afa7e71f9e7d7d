// Interruption inside one long call. No test here measures time: a call that did not heed it would never end.
#include <atomic>
#include <chrono>
#include <functional>
#include <future>
#include <thread>

#include <hectare/hectare.hpp>

#include "base/interruption.hpp"
#include "base/text/collation.hpp"
#include "base/threads/abandonable_call.hpp"
#include "geom/formats/formats.hpp"
#include "geom/search/predicate.hpp"
#include "geom/values/walk.hpp"
#include "sql/values/json.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

/// Runs `body` as work that has been interrupted just after it began.
testing::AssertionResult heeds_interruption(const std::function<void()>& body) {
  std::atomic<std::uint32_t> interrupts = 0;
  const base::Interruption interruption(interrupts);
  const base::InterruptionScope scope(&interruption);
  ++interrupts;
  return throws(ErrorCode::interrupted, body);
}

/// Interrupts a database now and then, for as long as it lives.
std::jthread interrupter_of(const Database& db) {
  return std::jthread([&db](const std::stop_token& done) {
    while (!done.stop_requested()) {
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
      db.interrupt();
    }
  });
}

Geometry fine_circle(double radius, Srid srid = 0) {
  return with_srid(buffer(Geometry::point(0, 0), radius, {.point_vertices = 65536}), srid);
}

TEST(Interruption, ReachesEveryKindOfGeometricWork) {
  for (const Srid srid : {0, 4326}) {
    const Geometry disc = fine_circle(10, srid), inner = fine_circle(9, srid), line = boundary(disc);
    const Geometry points = cast(line, GeometryType::multi_point),
                   few = with_srid(boundary(buffer(Geometry::point(0, 0), 10)), srid);
    const std::string wkt = disc.wkt(), json = disc.geojson();
    const std::pair<std::string_view, std::function<void()>> calls[] = {
        {"validity", [&] { std::ignore = is_valid(disc); }},
        {"simplicity", [&] { std::ignore = is_simple(points); }},
        {"repair", [&] { std::ignore = make_valid(disc); }},
        {"buffer", [&] { std::ignore = buffer(few, 0.001); }},
        {"overlay", [&] { std::ignore = difference(disc, inner); }},
        {"union", [&] { std::ignore = union_all({points}); }},
        {"relate", [&] { std::ignore = relate(disc, inner); }},
        {"distance", [&] { std::ignore = distance(line, inner); }},
        {"hull", [&] { std::ignore = convex_hull(points); }},
        {"centroid", [&] { std::ignore = centroid(disc); }},
        {"point on surface", [&] { std::ignore = point_on_surface(disc); }},
        {"simplify", [&] { std::ignore = simplify(line, 0.1); }},
        {"topology", [&] { std::ignore = simplify_preserve_topology(disc, 0.1); }},
        {"segmentize", [&] { std::ignore = segmentize(few, 1000); }},
        {"subdivide", [&] { std::ignore = subdivide(disc); }},
        {"Frechet", [&] { std::ignore = frechet_distance(line, few); }},
        {"Hausdorff", [&] { std::ignore = hausdorff_distance(line, few); }},
        {"grid", [&] { std::ignore = square_grid(1e5, few); }},
        {"tile", [&] { std::ignore = tile_geometry(disc, {-20, -20, 20, 20}); }},
        {"write WKT", [&] { std::ignore = disc.wkt(); }},
        {"write GeoJSON", [&] { std::ignore = disc.geojson(); }},
        {"read WKT", [&] { std::ignore = Geometry::from_wkt(wkt); }},
        {"read GeoJSON", [&] { std::ignore = Geometry::from_geojson(json); }},
        {"normal form", [&] { std::ignore = geom::is_normal(geom::bytes_of(points)); }}};
    for (const auto& [name, call] : calls)
      EXPECT_TRUE(heeds_interruption(call)) << name << " in SRID " << srid;
  }
}

TEST(Interruption, ReachesLongTexts) {
  const std::string text(100'000, '\xC3');
  EXPECT_TRUE(heeds_interruption([&] { std::ignore = base::unicode_upper(text); }));
  EXPECT_TRUE(heeds_interruption([&] { std::ignore = base::compare_ignoring_case(text, text + "x"); }));
  EXPECT_TRUE(heeds_interruption([&] { std::ignore = sql::Json::parse("[1, 2]"); }));
}

TEST(Interruption, LeavesAPredicateUsable) {
  const Geometry disc = fine_circle(10);
  geom::Predicate within = geom::Predicate::relation(Relation::within, disc, geom::RowIs::first);
  const Geometry inner = fine_circle(9);
  EXPECT_TRUE(heeds_interruption([&] { std::ignore = within.test(inner); }));
  EXPECT_EQ(within.test(inner), true);
  EXPECT_EQ(within.test(fine_circle(11)), false);
}

TEST(Interruption, EndsOneEndlessCall) {
  const TempDir folder;
  const Database db = Database::open(folder / "db");
  db.execute("SET @text = REPEAT('a', 4000000), @numbers = CONCAT('[', REPEAT('[1], ', 200000), '[2]]')");
  db.execute("SET @far = ?, @near = ?", boundary(fine_circle(1, 4326)), boundary(fine_circle(1e-7, 4326)));
  const std::jthread interrupter = interrupter_of(db);
  for (const std::string call :
       {"@text LIKE CONCAT('%', REPEAT('a_', 500000), 'b_', REPEAT('a_', 500000), '%')",
        "REGEXP_REPLACE(@text, 'a*b|a', 'x')", "JSON_CONTAINS(@numbers, REPLACE(@numbers, '1', '2'))",
        "ST_Distance(@far, @near)"}) {
    EXPECT_TRUE(throws(ErrorCode::interrupted, [&] { db.execute("SELECT " + call); })) << call;
  }
}

TEST(Interruption, EndsTheExactTestOfASearch) {
  const TempDir folder;
  const Database db = Database::open(folder / "db");
  // Every edge of one circle is all but equally far from every edge of the other.
  const Geometry far = boundary(fine_circle(1, 4326)), near = boundary(fine_circle(1e-7, 4326));
  db.execute("CREATE TABLE t (g GEOMETRY SRID 4326, SPATIAL INDEX (g))");
  db.execute("INSERT INTO t VALUES (?)", far);
  const ReadTransaction snapshot = db.read();
  const Table table = snapshot.table("t");
  {
    const std::jthread interrupter = interrupter_of(db);
    EXPECT_TRUE(throws(ErrorCode::interrupted, [&] { std::ignore = table.nearest(near, 1).next(); }));
  }
  Rows search = table.where(Relation::intersects, far), scan = table.scan();
  db.interrupt();
  EXPECT_TRUE(throws(ErrorCode::interrupted, [&] { std::ignore = search.next(); }));
  EXPECT_TRUE(scan.next());
  EXPECT_TRUE(table.where(Relation::intersects, far).next());
}

TEST(Interruption, AbandonsACallThatCannotBeStopped) {
  const auto release = std::make_shared<std::promise<void>>();
  const auto stopped = std::make_shared<std::promise<bool>>();
  std::future<bool> was_stopped = stopped->get_future();
  EXPECT_TRUE(heeds_interruption([&] {
    base::run_abandonable([released = release->get_future().share(), stopped] {
      released.wait();
      stopped->set_value(static_cast<bool>(throws(ErrorCode::interrupted, base::check_interruption)));
    });
  }));
  release->set_value();
  EXPECT_TRUE(was_stopped.get());
}

}  // namespace
}  // namespace hectare::test
