// Shows that a database which one machine wrote opens whole on another.
//
//   exchange_file write PATH   makes it, and ends as a crash would, with its last commits only in the log
//   exchange_file read PATH    checks every row and index, and then erases every row
//
// Erasing finds each index entry by the box that this machine computes for the row, so it also shows that the
// two machines agree about the boxes of geodesics.
#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include <hectare/hectare.hpp>

namespace {

using namespace hectare;

constexpr RowId row_count = 6000;
constexpr RowId bulk_row_count = 5000;
constexpr Srid srids[] = {0, 4326};

std::string table_name(Srid srid) { return "shapes_" + std::to_string(srid); }

/// The same on every machine: the generator's sequence is standard, and each coordinate takes one division.
Geometry shape(RowId id, Srid srid) {
  std::mt19937_64 random(static_cast<std::uint64_t>(id));
  const auto x = static_cast<int>(random() % 340'000) - 170'000;
  const auto y = static_cast<int>(random() % 160'000) - 80'000;
  const auto size = static_cast<int>(random() % 9'000) + 1;
  const auto at = [&](int east, int north) { return Point{(x + east) / 1000.0, (y + north) / 1000.0}; };
  if (id % 3 == 0) return Geometry::point(at(0, 0).x, at(0, 0).y, srid);
  if (id % 3 == 1) return Geometry::line_string({at(-size, 0), at(size, 1)}, srid);
  return Geometry::polygon({{at(0, 0), at(size, 0), at(0, size), at(0, 0)}}, srid);
}

std::vector<Value> row_of(RowId id, Srid srid) {
  // Every hundredth text is longer than a page.
  const std::string name = "Zürich " + std::to_string(id) + std::string(id % 100 == 0 ? 9000 : 0, '.');
  return {Value(name), Value(-id * 1'000'003), Value(static_cast<double>(id) / 7), Value(shape(id, srid))};
}

void require(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error("wrong: " + what);
}

[[noreturn]] void write_file(const std::string& path) {
  for (const char* suffix : {"", "-wal"}) std::filesystem::remove(path + suffix);
  for (const Srid srid : srids) {
    auto write = Database::open(path).write();
    const std::vector<Column> columns = {
        {"name", Type::text}, {"number", Type::integer}, {"share", Type::real}, {"g", Type::geometry}};
    auto load = write.create_table(table_name(srid), columns).bulk_insert();
    for (RowId id = 1; id <= bulk_row_count; ++id) load.add(row_of(id, srid));
    load.finish();
    write.commit();
  }
  const Database db = Database::open(path);
  for (const Srid srid : srids) {
    auto write = db.write();
    for (RowId id = bulk_row_count + 1; id <= row_count; ++id)
      write.table(table_name(srid)).insert(row_of(id, srid));
    write.commit();
  }
  std::_Exit(0);
}

void check_table(const Table& table, Srid srid) {
  const Geometry region = Geometry::from_wkt("POLYGON((-60 -40,70 -30,20 75,-60 -40))", srid);
  std::vector<RowId> expected;
  require(table.size() == row_count, "the count of rows");
  for (RowId id = 1; id <= row_count; ++id) {
    require(table.get(id).value().values() == row_of(id, srid), "row " + std::to_string(id));
    if (holds(Relation::intersects, shape(id, srid), region)) expected.push_back(id);
  }
  std::vector<RowId> found;
  for (const Row& row : table.intersecting(region)) found.push_back(row.id());
  std::ranges::sort(found);
  require(!found.empty() && found == expected, "a search");
}

void read_file(const std::string& path) {
  require(std::filesystem::file_size(path + "-wal") > 0, "the writer left no log");
  const Database db = Database::open(path, {.mode = OpenMode::existing});
  require(db.check().empty(), "the file as it came");
  for (const Srid srid : srids) {
    auto write = db.write();
    WritableTable table = write.table(table_name(srid));
    check_table(table, srid);
    for (RowId id = 1; id <= row_count; ++id) require(table.erase(id), "erasing row " + std::to_string(id));
    write.commit();
  }
  require(db.check().empty(), "the emptied file");
  std::cout << "Every row of " << path << " is as it was written.\n";
}

}  // namespace

int main(int argc, char** argv) try {
  const std::string mode = argc == 3 ? argv[1] : "";
  if (mode != "write" && mode != "read") throw std::runtime_error("usage: exchange_file write|read PATH");
  if (mode == "write") write_file(argv[2]);
  read_file(argv[2]);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
