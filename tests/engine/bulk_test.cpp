// Bulk builds.
#include "engine/bulk/bulk_builder.hpp"
#include "tests/engine/scratch.hpp"

namespace hectare::engine {
namespace {

class BulkBuilds : public Scratch {
 protected:
  /// Little enough that the rows are sorted on disk.
  static constexpr std::size_t sort_bytes = 256 << 10;

  /// Adds the same new rows to `built` in bulk, and to `inserted` one at a time.
  void add_to_both(Table& built, Table& inserted, int rows) {
    RowBatch batch(built.schema());
    for (int row = 0; row < rows; ++row) {
      const std::string name = std::to_string(random()) + std::string(row % 500 == 0 ? 9000 : 40, 'x');
      const Geometry shape = random_shape();
      const ValueList values = {nullptr, name, below(10), row % 50 == 0 ? ValueView() : ValueView(shape)};
      batch.add(values);
      inserted.insert(values);
    }
    BulkBuilder builder(*write, built, sort_bytes);
    builder.add(batch);
    builder.finish();
  }
};

TEST_F(BulkBuilds, GiveTheRowsThatInsertsGiveInFewerPages) {
  Table& built = write->create_table(places_schema("built"));
  Table& inserted = write->create_table(places_schema("inserted"));
  // The first fills an empty table, the second packs it afresh, and the third is small enough to be inserted.
  for (const int rows : {3000, 2000, 20}) {
    add_to_both(built, inserted, rows);
    EXPECT_EQ(records_of(built), records_of(inserted)) << rows;
    EXPECT_EQ(built.next_id(), inserted.next_id());
  }
  EXPECT_LT(table_stats(built).indexes[shape_index].bytes, table_stats(inserted).indexes[shape_index].bytes);
  commit_and_check();
}

TEST_F(BulkBuilds, WithADuplicateChangeNothing) {
  Table& places = create_places(3);
  const auto before = records_of(places);
  for (const ValueList& duplicate : {ValueList{2, "new", 0, nullptr}, ValueList{9, "place 2", 0, nullptr}}) {
    RowBatch batch(places.schema());
    batch.add(duplicate);
    BulkBuilder builder(*write, places, sort_bytes);
    builder.add(batch);
    EXPECT_TRUE(throws(ErrorCode::duplicate_key, [&] { builder.finish(); }));
    EXPECT_TRUE(throws(ErrorCode::misuse, [&] { builder.finish(); }));
    EXPECT_EQ(records_of(places), before);
  }
  commit_and_check();
}

TEST_F(BulkBuilds, ThatAreAbandonedPartWayChangeNothing) {
  Table& places = create_places(3);
  RowBatch batch(places.schema());
  for (int row = 0; row < 6000; ++row)
    batch.add(ValueList{nullptr, std::to_string(row) + std::string(100, 'x'), row, Geometry::point(row, 0)});
  BulkBuilder builder(*write, places, sort_bytes);
  builder.add(batch);
  const auto stop_half_way = [](double share) {
    if (share > 0.5) throw Error(ErrorCode::interrupted, "stopped");
  };
  EXPECT_TRUE(throws(ErrorCode::interrupted, [&] { builder.finish(stop_half_way); }));
  EXPECT_EQ(ids_of(places.scan_by_id()), (Ids{1, 2, 3}));
  commit_and_check();
}

}  // namespace
}  // namespace hectare::engine
