// Whole processes: loading, SQL windows and the join.
#include <fstream>
#include <map>

#include "perf/data.hpp"
#include "perf/geos_peer.hpp"
#include "perf/process.hpp"

namespace hectare::perf {
namespace {

using benchmark::State;

std::filesystem::path script(const std::string& name, const std::string& text) {
  std::ofstream(scratch(name)) << text;
  return scratch(name);
}

// SpatiaLite runs in SQLite's own shell, which prints nothing for the settings.
const std::string spatialite_settings =
    ".bail on\n.load mod_spatialite\n.mode tabs\n.output /dev/null\n"
    "PRAGMA cache_size = -1000000; PRAGMA mmap_size = 2000000000; PRAGMA temp_store = MEMORY;\n.output\n";

void time_load(State& state, const std::vector<std::string>& command, const std::filesystem::path& from,
               const std::filesystem::path& file) {
  double peak_bytes = 0;
  sync();
  for (auto _ : state) run(command, from, &peak_bytes);
  state.counters["peak_bytes"] = peak_bytes;
  state.counters["file_bytes"] = static_cast<double>(file_size(file));
}

void hectare_load(State& state, const std::string& csv) {
  const auto file = fresh("load.hectare");
  time_load(state, {HECTARE_PROGRAM, "load", file, input(csv), "--table", "b", "--memory", "256M"},
            "/dev/null", file);
  run({HECTARE_PROGRAM, "sql", file, "--no-header", "SELECT COUNT(*), SUM(id), MAX(name) FROM b"});
  printed().report(state);
}

std::filesystem::path spatialite_load_script() {
  return script("load.sql", spatialite_settings +
                                "BEGIN; SELECT InitSpatialMetadata('WGS84');\n"
                                "CREATE TEMP TABLE csv (id, name, wkt);\n"
                                ".import --csv --skip 1 --schema temp \"" +
                                input("buildings_1m.csv").string() +
                                "\" csv\n"
                                "CREATE TABLE b (id INTEGER PRIMARY KEY, name TEXT);\n"
                                "SELECT AddGeometryColumn('b', 'g', 0, 'POLYGON');\n"
                                "INSERT INTO b SELECT id, name, GeomFromText(wkt, 0) FROM csv;\n"
                                "SELECT CreateSpatialIndex('b', 'g'); COMMIT;\n");
}

const Contender load("load/hectare", 5, [](State& state) { hectare_load(state, "buildings_1m.csv"); });
const Contender load_large("load_10m/hectare", 3,
                           [](State& state) { hectare_load(state, "buildings_10m.csv"); });
const Contender spatialite_load("load/spatialite", 1, [](State& state) {
  const auto file = fresh("spatialite.sqlite");
  time_load(state, {"sqlite3", file}, spatialite_load_script(), file);
  run({"sqlite3", "-tabs", file, "SELECT COUNT(*), SUM(id), MAX(name) FROM b"});
  printed().report(state);
});

void time_printing(State& state, const std::vector<std::string>& command,
                   const std::filesystem::path& from = "/dev/null") {
  run(command, from);
  for (auto _ : state) run(command, from);
  printed().report(state);
}

std::string window_queries(bool for_spatialite) {
  const auto boxes = windows();
  std::ostringstream sql;
  sql.precision(17);
  for (const Box& box : std::span(boxes).first(compared)) {
    sql << "SELECT id, name FROM b WHERE ST_Intersects(g, ST_GeomFromText('" << polygon_of(box).wkt()
        << "', 0))";
    // Its planner does not use the index unasked, and this is the fastest way to ask.
    if (for_spatialite) {
      sql << " AND id IN (SELECT pkid FROM idx_b_g WHERE xmax >= " << box.min_x
          << " AND xmin <= " << box.max_x << " AND ymax >= " << box.min_y << " AND ymin <= " << box.max_y
          << ")";
    }
    sql << ";\n";
  }
  return sql.str();
}

const Contender sql_windows("sql/hectare", 7, [](State& state) {
  time_printing(state, {HECTARE_PROGRAM, "sql", packed_file(), "--no-header"},
                script("windows.sql", window_queries(false)));
});

const Contender spatialite_windows("sql/spatialite", 3, [](State& state) {
  const auto file = scratch("spatialite.sqlite");
  if (!exists(file)) run({"sqlite3", file}, spatialite_load_script());
  time_printing(state, {"sqlite3", file},
                script("windows.sql", spatialite_settings + "BEGIN;\n" + window_queries(true)));
});

std::filesystem::path world(const std::string& srid) {
  const auto file = scratch("world_" + srid + ".hectare");
  if (exists(file)) return file;
  for (const auto& source :
       {exists(input("countries.gpkg")) ? input("countries.gpkg") : input("countries.csv"),
        input("cities.csv")}) {
    run({HECTARE_PROGRAM, "load", file, source, "--srid", srid});
  }
  return file;
}

void hectare_join(State& state, const std::string& srid) {
  time_printing(
      state,
      {HECTARE_PROGRAM, "sql", world(srid), "--no-header",
       "SELECT k.name, COUNT(*) FROM countries k JOIN cities c ON ST_Contains(k.g, c.g) GROUP BY k.name"});
}

const Contender join("join/hectare", 9, [](State& state) { hectare_join(state, "0"); });
const Contender ellipsoid_join("join_ellipsoid/hectare", 9,
                               [](State& state) { hectare_join(state, "4326"); });

// With its geometries already in memory. Building the tree and preparing the countries are timed.
const Contender geos_join("join/geos", 9, [](State& state) {
  std::vector<std::pair<std::string, Geos<GEOSGeometry>>> countries;
  std::vector<Geos<GEOSGeometry>> points;
  const auto database = Database::open(world("0"));
  for (const Row& row : database.query("SELECT IFNULL(name, 'NULL'), g FROM countries"))
    countries.emplace_back(row.text(0), geos_of(row.geometry(1).wkb()));
  for (const Row& row : database.query("SELECT g FROM cities ORDER BY fid"))
    points.push_back(geos_of(row.geometry(0).wkb()));

  std::map<std::string, int> counts;
  const Geos<GEOSSTRtree> tree(GEOSSTRtree_create(10));
  for (auto _ : state) {
    for (const auto& point : points) GEOSSTRtree_insert(tree.get(), point.get(), point.get());
    for (const auto& [name, shape] : countries) {
      std::pair<Geos<const GEOSPreparedGeometry>, int> tally(GEOSPrepare(shape.get()), 0);
      const auto test = [](void* point, void* context) {
        auto& [prepared, count] = *static_cast<decltype(tally)*>(context);
        count += GEOSPreparedContains(prepared.get(), static_cast<GEOSGeometry*>(point));
      };
      GEOSSTRtree_query(tree.get(), shape.get(), test, &tally);
      if (tally.second > 0) counts[name] += tally.second;
    }
  }
  Answer answer;
  for (const auto& [name, count] : counts) answer.add(name + "\t" + std::to_string(count));
  answer.report(state);
});

}  // namespace
}  // namespace hectare::perf
