#include "perf/data.hpp"

#include <algorithm>
#include <fstream>
#include <random>

#include "geom/relate/index_box.hpp"
#include "perf/process.hpp"

namespace hectare::perf {
namespace {

std::ifstream open_past_header(const std::string& name) {
  std::ifstream file(input(name));
  std::string header;
  if (!std::getline(file, header)) throw std::runtime_error("Cannot read " + input(name).string());
  return file;
}

std::filesystem::path load_csv(const std::string& csv, const std::string& name, const char* srid = "0") {
  run({HECTARE_PROGRAM, "load", fresh(name), input(csv), "--table", "b", "--srid", srid});
  return scratch(name);
}

}  // namespace

std::filesystem::path input(const std::string& name) {
  const char* const folder = std::getenv("HECTARE_PERF_DIR");
  if (folder == nullptr) throw std::runtime_error("Run the benchmarks through perf/run.sh");
  return std::filesystem::path(folder) / name;
}

std::filesystem::path scratch(const std::string& name) { return input("work") / name; }

std::filesystem::path fresh(const std::string& name) {
  for (const char* suffix : {"", "-wal", "-lock", "-shm"}) std::filesystem::remove(scratch(name + suffix));
  return scratch(name);
}

const std::vector<Building>& buildings() {
  static const auto all = [] {
    std::vector<Building> result;
    auto file = open_past_header("buildings_1m.csv");
    for (std::string id, name, wkt; getline(getline(getline(file, id, ','), name, ','), wkt);) {
      const Geometry shape = Geometry::from_wkt(wkt.substr(1, wkt.size() - 2));
      result.push_back({std::stoll(id), name, shape, geom::index_box(shape).value()});
    }
    return result;
  }();
  return all;
}

const std::vector<Building>& buildings_in_spatial_order() {
  static const auto all = [] {
    std::vector<Building> result;
    const auto read = Database::open(packed_file()).read();
    // A scan of a bulk-loaded table follows the Hilbert curve.
    for (const Row& row : read.table("b").scan())
      result.push_back(buildings()[static_cast<std::size_t>(row.id() - 1)]);
    return result;
  }();
  return all;
}

const std::vector<Point>& cities() {
  static const auto all = [] {
    std::vector<Point> result;
    auto file = open_past_header("cities.csv");
    for (std::string line; std::getline(file, line);) {
      const std::size_t last = line.rfind(',');
      result.push_back(
          {std::stod(line.substr(line.rfind(',', last - 1) + 1)), std::stod(line.substr(last + 1))});
    }
    return result;
  }();
  return all;
}

const std::vector<Point>& places() {
  static const auto all = [] {
    std::mt19937_64 random(1);
    std::vector<Point> result(questions);
    for (Point& place : result) place = cities()[random() % cities().size()];
    return result;
  }();
  return all;
}

std::vector<Box> windows(double side) {
  std::vector<Box> result;
  for (const auto [x, y] : places())
    result.push_back({x - side / 2, y - side / 2, x + side / 2, y + side / 2});
  return result;
}

Geometry polygon_of(const Box& box) {
  return Geometry::polygon(
      {{{box.min_x, box.min_y}, {box.max_x, box.min_y}, {box.max_x, box.max_y}, {box.min_x, box.max_y}}});
}

const std::filesystem::path& packed_file() {
  static const auto path = load_csv("buildings_1m.csv", "packed.hectare");
  return path;
}

const std::filesystem::path& geographic_file() {
  static const auto path = load_csv("buildings_1m.csv", "geographic.hectare", "4326");
  return path;
}

const std::filesystem::path& ten_million_file() {
  static const auto path = load_csv("buildings_10m.csv", "ten_million.hectare");
  return path;
}

const std::filesystem::path& grown_file() {
  static const auto path = [] {
    insert_buildings(Database::open(fresh("grown.hectare")), buildings().size());
    return scratch("grown.hectare");
  }();
  return path;
}

void insert_buildings(const Database& database, std::size_t count, bool as_points) {
  constexpr std::size_t batch = 10000;
  database.execute("CREATE TABLE b (g GEOMETRY NOT NULL, name TEXT, SPATIAL INDEX (g))");
  for (std::size_t first = 0; first < count; first += batch) {
    auto write = database.write();
    auto table = write.table("b");
    for (const Building& building : std::span(buildings()).subspan(first, std::min(batch, count - first))) {
      table.insert({as_points ? Geometry::point(building.centre().x, building.centre().y) : building.shape,
                    building.name});
    }
    write.commit();
  }
}

}  // namespace hectare::perf
