// Rectangles, polygons and radii as SQL text: each program from start to exit, printing ids and names.
#include <algorithm>
#include <cmath>
#include <fstream>
#include <numbers>
#include <sstream>

#include "geom/relate/index_box.hpp"
#include "perf/data.hpp"
#include "perf/spatialite_peer.hpp"

namespace hectare::perf {
namespace {

using benchmark::State;

/// One search: its condition in each dialect, and a box that holds all that it can find.
struct Search {
  std::string hectare;
  std::string spatialite;
  Box bounds;
};
using MakeSearch = Search (*)(Point place);

template <class... Parts>
std::string joined(const Parts&... parts) {
  std::ostringstream text;
  text.precision(17);
  (text << ... << parts);
  return text.str();
}

Box square_round(Point place, double half_side) {
  return {place.x - half_side, place.y - half_side, place.x + half_side, place.y + half_side};
}

Search planar_search(const Geometry& shape, const Box& bounds) {
  const std::string condition = "ST_Intersects(g, ST_GeomFromText('" + shape.wkt() + "', 0))";
  return {condition, condition, bounds};
}

Search rectangle_search(Point place) {
  return planar_search(polygon_of(square_round(place, 0.15)), square_round(place, 0.15));
}

constexpr double star_radius = 0.2;

/// A concave polygon of 16 vertices, with about the area of the rectangle.
Geometry star_round(Point place) {
  place.x = std::clamp(place.x, -180 + star_radius, 180 - star_radius);
  std::vector<Point> ring;
  for (int step = 0; step < 16; ++step) {
    const double angle = step * std::numbers::pi / 8;
    const double radius = step % 2 == 0 ? star_radius : 0.7 * star_radius;
    const auto rounded = [](double degrees) { return std::round(degrees * 1e6) / 1e6; };
    ring.push_back(
        {rounded(place.x + radius * std::cos(angle)), rounded(place.y + radius * std::sin(angle))});
  }
  return Geometry::polygon({ring});
}

Search polygon_search(Point place) {
  const Geometry star = star_round(place);
  return planar_search(star, geom::index_box(star).value());
}

/// SpatiaLite has no relations on the ellipsoid.
Search geographic_polygon_search(Point place) {
  return {"ST_Intersects(g, ST_GeomFromText('" + star_round(place).wkt() + "', 4326, 'axis-order=long-lat'))",
          "",
          {}};
}

Search radius_search(Point place) {
  constexpr double metres = 16'000;
  // SpatiaLite needs a box in degrees, which could not cross the antimeridian.
  place.x = std::clamp(place.x, -179.0, 179.0);
  const double north = metres / 110'500;
  const double east = north / std::cos((std::abs(place.y) + north) * std::numbers::pi / 180);
  return {joined("ST_Distance(g, ST_Point(", place.x, ", ", place.y, ", 4326)) <= ", metres),
          joined("PtDistWithin(g, MakePoint(", place.x, ", ", place.y, ", 4326), ", metres, ", 1)"),
          {place.x - east, place.y - north, place.x + east, place.y + north}};
}

void hectare_searches(State& state, const std::filesystem::path& file, MakeSearch make) {
  std::string sql;
  for (const Point place : std::span(places()).first(compared))
    sql += "SELECT id, name FROM b WHERE " + make(place).hectare + ";\n";
  time_printing(state, {HECTARE_PROGRAM, "sql", file, "--no-header"}, script("searches.sql", sql));
}

void spatialite_searches(State& state, const std::filesystem::path& file, MakeSearch make) {
  std::string sql = spatialite_settings + "BEGIN;\n";
  for (const Point place : std::span(places()).first(compared)) {
    const auto [unused, condition, box] = make(place);
    // Its planner does not use the index unasked, and this is the fastest way to ask.
    sql += joined("SELECT id, name FROM b WHERE ", condition,
                  " AND position IN (SELECT pkid FROM idx_b_g WHERE xmax >= ", box.min_x,
                  " AND xmin <= ", box.max_x, " AND ymax >= ", box.min_y, " AND ymin <= ", box.max_y, ");\n");
  }
  time_printing(state, {"sqlite3", file}, script("searches.sql", sql));
}

const std::filesystem::path& spatialite_buildings() {
  static const auto file = [] {
    run({"sqlite3", fresh("buildings.sqlite")}, spatialite_load_script(input("buildings_1m.csv")));
    return scratch("buildings.sqlite");
  }();
  return file;
}

struct BothFiles {
  std::filesystem::path hectare;
  std::filesystem::path spatialite;
};

/// The centres of the buildings in SRID 4326, since SpatiaLite measures on the ellipsoid only between points.
const BothFiles& centres() {
  static const BothFiles files = [] {
    std::ofstream csv(scratch("centres.csv"));
    csv << "id,name,wkt\n";
    for (const Building& each : buildings())
      csv << each.id << ',' << each.name << ',' << Geometry::point(each.centre().x, each.centre().y).wkt()
          << '\n';
    csv.close();
    BothFiles made = {fresh("centres.hectare"), fresh("centres.sqlite")};
    run({HECTARE_PROGRAM, "load", made.hectare, scratch("centres.csv"), "--table", "b", "--srid", "4326"});
    run({"sqlite3", made.spatialite}, spatialite_load_script(scratch("centres.csv"), "4326"));
    return made;
  }();
  return files;
}

const Contender searches[] = {
    {"sql/hectare", 7, [](State& state) { hectare_searches(state, packed_file(), rectangle_search); }},
    {"sql/spatialite", 3,
     [](State& state) { spatialite_searches(state, spatialite_buildings(), rectangle_search); }},
    {"sql_polygon/hectare", 7, [](State& state) { hectare_searches(state, packed_file(), polygon_search); }},
    {"sql_polygon/spatialite", 3,
     [](State& state) { spatialite_searches(state, spatialite_buildings(), polygon_search); }},
    {"sql_polygon_4326/hectare", 5,
     [](State& state) { hectare_searches(state, geographic_file(), geographic_polygon_search); }},
    {"sql_radius/hectare", 5,
     [](State& state) { hectare_searches(state, centres().hectare, radius_search); }},
    {"sql_radius/spatialite", 3,
     [](State& state) { spatialite_searches(state, centres().spatialite, radius_search); }},

    // One row by its key, so that nearly all the time goes to starting. SQLite loads no extension.
    {"start/hectare",
     [](State& state) {
       time_printing(state, {HECTARE_PROGRAM, "sql", packed_file(), "--no-header",
                             "SELECT COUNT(name) FROM b WHERE fid = 7"});
     }},
    {"start/sqlite",
     [](State& state) {
       time_printing(state,
                     {"sqlite3", spatialite_buildings(), "SELECT COUNT(name) FROM b WHERE position = 7"});
     }},
};

}  // namespace
}  // namespace hectare::perf
