// A fresh database with an open write transaction, and what the engine's tests share.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <memory>
#include <string>
#include <vector>

#include "engine/maintenance/maintenance.hpp"
#include "engine/transaction.hpp"
#include "tests/support/support.hpp"

namespace hectare::engine {

using Ids = std::vector<RowId>;
using ValueList = std::vector<ValueView>;
using test::throws;

/// The positions of the columns and of the indexes of `places_schema`.
enum PlacesColumn : std::uint8_t { id_column, name_column, rank_column, shape_column };
enum PlacesIndex : std::uint8_t { shape_index, name_index, rank_index };

/// A table with one index of each kind.
inline TableSchema places_schema(std::string name = "places") {
  return {std::move(name),
          {{"id", Type::integer}, {"name", Type::text}, {"rank", Type::integer}, {"shape", Type::geometry}},
          id_column,
          {{"shape", IndexKind::spatial, {{shape_column}}},
           {"name", IndexKind::unique, {{name_column}}},
           {"rank", IndexKind::plain, {{rank_column}}}}};
}

inline Ids ids_of(const std::unique_ptr<Cursor>& rows) {
  Ids ids;
  while (const Record* const row = rows->next()) ids.push_back(row->id());
  return ids;
}

inline Ids sorted(Ids ids) {
  std::ranges::sort(ids);
  return ids;
}

/// Every record of a table, in order of id.
inline std::vector<std::string> records_of(const Table& table) {
  std::vector<std::string> records;
  for (const auto rows = table.scan_by_id(); const Record* const row = rows->next();)
    records.emplace_back(row->bytes());
  return records;
}

class Scratch : public testing::Test {
 protected:
  std::int64_t below(std::int64_t limit) {
    return static_cast<std::int64_t>(random() % static_cast<std::uint64_t>(limit));
  }

  /// A point, a line, a square or an empty geometry, whose coordinates are from 0 to 85.
  Geometry random_shape(Srid srid = 0) {
    const auto at = [](std::int64_t x, std::int64_t y) {
      return std::to_string(x) + "e-1 " + std::to_string(y) + "e-1";
    };
    const std::int64_t x = below(800);
    const std::int64_t y = below(800);
    const std::int64_t side = 1 + below(50);
    const std::int64_t kind = below(20);
    if (kind == 0) return Geometry::from_wkt("GEOMETRYCOLLECTION EMPTY", srid);
    if (kind < 10) return Geometry::from_wkt("POINT(" + at(x, y) + ")", srid);
    if (kind < 15)
      return Geometry::from_wkt("LINESTRING(" + at(x, y) + "," + at(x + side, y + side) + ")", srid);
    return Geometry::from_wkt("POLYGON((" + at(x, y) + "," + at(x + side, y) + "," + at(x + side, y + side) +
                                  "," + at(x, y + side) + "," + at(x, y) + "))",
                              srid);
  }

  /// Creates a table of `places_schema` with ids from 1 to `rows`. Row n is named "place n".
  Table& create_places(std::int64_t rows, Srid srid = 0) {
    Table& table = write->create_table(places_schema());
    for (std::int64_t id = 1; id <= rows; ++id)
      table.insert(ValueList{id, "place " + std::to_string(id), below(10), random_shape(srid)});
    return table;
  }

  /// Commits, expects `check` to find nothing wrong, and begins the next transaction.
  void commit_and_check() {
    write->commit();
    EXPECT_EQ(check(database), std::vector<std::string>());
    write = database.write();
  }

  test::TempDir folder;
  Engine database{folder / "db"};
  std::unique_ptr<Transaction> write = database.write();
  std::mt19937_64 random = test::seeded_random();
};

}  // namespace hectare::engine
