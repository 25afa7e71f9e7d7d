// A host that is built with -ffast-math on the store alone. It must get exact answers, keep its own
// floating-point mode, and be told clearly what the store lacks. It makes its doubles from their bits and
// works out the right answers in integers, since its own arithmetic cannot be trusted.
#include <hectare/hectare.h>

#include <bit>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <iostream>
#include <limits>
#include <string>
#include <string_view>

#include <hectare/hectare.hpp>
#include <hectare/io.hpp>
#include <hectare/shell.hpp>
#include <hectare/tiles.hpp>

namespace {

using hectare::Database;
using hectare::ErrorCode;
using hectare::Geometry;
using hectare::Relation;

constexpr int grid_side = 64;
int failures = 0;

void expect(bool holds, std::string_view what) {
  if (holds) return;
  std::cout << "FAILED: " << what << '\n';
  ++failures;
}

void expect_error(ErrorCode code, std::string_view words, const std::function<void()>& body) {
  try {
    body();
    expect(false, "an error with '" + std::string(words) + "'");
  } catch (const hectare::Error& error) {
    expect(error.code() == code && std::string_view(error.what()).find(words) != std::string_view::npos,
           error.what());
  }
}

/// The double that is `steps` representable numbers above one that is not negative.
double above(double start, int steps) {
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(start) + static_cast<std::uint64_t>(steps));
}

/// Tests a grid of adjacent doubles, from (start, start), against a triangle that has an edge along y = x and
/// lies below it. The point (i, j) is inside if j < i, and on the edge if j = i.
void expect_exact_grid(const Database& db, const std::string& table, double start, const Geometry& triangle) {
  auto write = db.write();
  auto points = write.create_table(
      table, {{"i", hectare::Type::integer}, {"j", hectare::Type::integer}, {"g", hectare::Type::geometry}});
  int wrong = 0;
  for (int i = 0; i < grid_side; ++i) {
    for (int j = 0; j < grid_side; ++j) {
      const Geometry point = Geometry::point(above(start, i), above(start, j));
      wrong += holds(Relation::within, point, triangle) != (j < i);
      wrong += holds(Relation::touches, point, triangle) != (j == i);
      points.insert({i, j, point});
    }
  }
  write.commit();
  expect(wrong == 0, table + ": " + std::to_string(wrong) + " relations are wrong");

  const auto read = db.read();
  int found = 0;
  for (const hectare::Row& row : read.table(table).within(triangle)) {
    expect(row.integer("j") < row.integer("i"), table + ": a search found a point outside");
    ++found;
  }
  expect(found == grid_side * (grid_side - 1) / 2, table + ": a search found " + std::to_string(found));
  const hectare::Box corner{above(start, 1), above(start, 1), above(start, 3), above(start, 2)};
  expect(read.table(table).ids_in_box(corner).size() == 6, table + ": a box of three by two points");
}

void expect_bad_numbers_to_be_refused() {
  // These calls make the host's compiler emit its own std::isfinite and std::isnan, which always say
  // "finite".
  expect(std::isfinite(above(1, 1)) && !std::isnan(above(1, 1)), "the host's own arithmetic");
  const double infinity = above(std::numeric_limits<double>::max(), 1);
  for (const double bad : {infinity, above(infinity, 1 << 30)})
    expect_error(ErrorCode::invalid_geometry, "", [&] { Geometry::point(bad, 0); });
}

bool flushes_to_zero() {
  const volatile double tiny = above(0, 2);
  const volatile double doubled = tiny + tiny;
  return std::bit_cast<std::uint64_t>(double{doubled}) == 0;
}

void expect_the_rest_of_the_store(const Database& db) {
  const auto metres = distance(Geometry::point(0, 0, 4326), Geometry::point(1, 0, 4326));
  expect(metres && std::lround(*metres) == 111319, "a degree of the equator");
  expect(hectare::srid_name(27700) == "OSGB36 / British National Grid", "the name of a reference system");
  expect(std::lround(area(buffer(Geometry::point(0, 0), 1))) == 3, "a buffer");
  db.vacuum();
  db.backup("copy.hectare");
  expect(db.check().empty() && Database::open("copy.hectare").check().empty(), "sound files");
  expect(db.read().table("huge").scan().columns()[0].declared_type == "bigint", "a column's type");
}

void expect_clear_errors_for_what_is_left_out(const Database& db) {
  const auto expect_left_out = [](std::string_view words, const std::function<void()>& body) {
    expect_error(ErrorCode::not_supported, words, body);
    expect_error(ErrorCode::not_supported, "-DHECTARE_SQL=ON", body);
  };
  expect_left_out("no SQL", [&] { db.execute("SELECT 1"); });
  expect_left_out("no SQL", [] { hectare::sql_help("SELECT"); });
  expect_left_out("no GeoJSON reader",
                  [] { Geometry::from_geojson(R"({"type":"Point","coordinates":[1,2]})"); });
  expect_left_out("no reprojection", [] { transform(Geometry::point(1, 2, 4326), 3857); });
  expect_left_out("vector tiles", [] { const hectare::TileLayer layer("roads", {}); });
  expect_left_out("no loading", [&] { hectare::load_file(db, "towns.csv"); });
  expect_left_out("exporting", [&] { hectare::export_file(db, "towns.csv"); });

  hectare_db* connection = nullptr;
  expect(hectare_open("store.hectare", HECTARE_CREATE, &connection) == HECTARE_OK, "opening from C");
  const int not_supported = static_cast<int>(ErrorCode::not_supported);
  expect(hectare_exec(connection, "SELECT 1") == not_supported, "SQL from C");
  expect(hectare_load(connection, "towns.csv", nullptr) == not_supported, "loading from C");
  hectare_close(connection);
}

}  // namespace

int main() try {
  expect(flushes_to_zero(), "-ffast-math has turned on flush-to-zero, or this test shows too little");
  std::filesystem::remove("store.hectare");
  std::filesystem::remove("copy.hectare");
  const Database db = Database::open("store.hectare");
  expect_exact_grid(db, "ordinary", 0.5, Geometry::from_wkt("POLYGON((-12 -12,24 -12,24 24,-12 -12))"));
  expect_exact_grid(db, "subnormal", 0, Geometry::from_wkt("POLYGON((-1 -1,1 -1,1 1,-1 -1))"));
  expect_exact_grid(db, "subnormal_as_float", 1e-40,
                    Geometry::from_wkt("POLYGON((0 0,3e-40 0,3e-40 3e-40,0 0))"));
  expect_exact_grid(db, "huge", 1e300, Geometry::from_wkt("POLYGON((1 1,1e305 1,1e305 1e305,1 1))"));
  expect_bad_numbers_to_be_refused();
  expect_the_rest_of_the_store(db);
  expect_clear_errors_for_what_is_left_out(db);
  expect(flushes_to_zero(), "the host's floating-point mode is as it was");
  std::cout << (failures == 0 ? "The store alone is exact under -ffast-math.\n" : "");
  return failures == 0 ? 0 : 1;
} catch (const hectare::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
