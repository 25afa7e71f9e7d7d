// Changes to rows and their indexes, snapshots and savepoints.
#include <map>

#include "tests/engine/scratch.hpp"

namespace hectare::engine {
namespace {

using RowChanges = Scratch;

TEST_F(RowChanges, KeepEveryIndexInStepWithAModel) {
  write->create_table(places_schema());
  std::map<RowId, std::pair<std::string, std::int64_t>> model;
  for (int change = 1; change <= 3000; ++change) {
    Table& places = write->table("places");
    const RowId id = below(600) - 100;
    // A few names are too long for a page.
    const std::string name = std::to_string(change) + std::string(below(50) == 0 ? 9000 : below(100), 'x');
    const std::int64_t rank = below(10);
    const Geometry shape = random_shape();
    const ValueList row = {id, name, rank, below(20) == 0 ? ValueView() : ValueView(shape)};
    if (below(4) == 0) {
      ASSERT_EQ(places.erase(id), model.erase(id) == 1);
    } else {
      ASSERT_EQ(places.update(id, row), model.contains(id));
      if (!model.contains(id)) places.insert(row);
      model[id] = {name, rank};
    }
    if (change % 1000 == 0) commit_and_check();
  }
  const Table& places = write->table("places");
  EXPECT_EQ(places.row_count(), model.size());
  std::map<std::int64_t, Ids> by_rank;
  std::string buffer;
  for (const auto& [id, row] : model) {
    EXPECT_EQ(places.get(id, buffer).value().value(name_column).text(), row.first);
    EXPECT_EQ(ids_of(places.lookup(name_index, ValueList{row.first})), Ids{id});
    by_rank[row.second].push_back(id);
  }
  for (const auto& [rank, ids] : by_rank) EXPECT_EQ(ids_of(places.lookup(rank_index, ValueList{rank})), ids);
}

TEST_F(RowChanges, RefusedRowLeavesNoTrace) {
  Table& places = create_places(20);
  const auto before = records_of(places);
  const auto refuses = [&](ErrorCode code, const ValueList& row, std::string_view words) {
    EXPECT_TRUE(throws(code, [&] { places.insert(row); }, words));
    EXPECT_TRUE(throws(code, [&] { places.update(9, row); }, words));
  };
  refuses(ErrorCode::duplicate_key, {3, "new", 0, nullptr}, "places.PRIMARY");
  refuses(ErrorCode::duplicate_key, {99, "place 3", 0, nullptr}, "places.name");
  refuses(ErrorCode::wrong_srid_for_column, {99, "new", 0, Geometry::from_wkt("POINT(0 0)", 4326)}, "shape");
  EXPECT_EQ(records_of(places), before);
  EXPECT_EQ(places.next_id(), 21);
  commit_and_check();
}

TEST_F(RowChanges, IdsAreNotReusedAndAnUpdateMayRenumber) {
  Table& places = create_places(3);
  // A unique index takes any number of NULLs.
  const ValueList blank(4);
  places.erase(3);
  EXPECT_EQ(places.insert(blank), 4);
  EXPECT_TRUE(places.update(1, ValueList{50, nullptr, nullptr, nullptr}));
  EXPECT_EQ(places.insert(blank), 51);
  EXPECT_EQ(ids_of(places.scan_by_id()), (Ids{2, 4, 50, 51}));
  EXPECT_EQ(ids_of(places.scan_by_id(3, 50, Direction::descending)), (Ids{50, 4}));
  commit_and_check();
}

TEST_F(RowChanges, EndTheCursorsOfTheirOwnTableOnly) {
  Table& places = create_places(5);
  const auto rows = places.scan();
  write->create_table(places_schema("other")).insert(ValueList(4));
  EXPECT_NE(rows->next(), nullptr);
  places.erase(2);
  EXPECT_TRUE(throws(ErrorCode::misuse, [&] { rows->next(); }, "was changed"));
}

using Snapshots = Scratch;

TEST_F(Snapshots, KeepTheirCommitThroughChangesAndCheckpoints) {
  const auto before = records_of(create_places(400));
  commit_and_check();
  const auto snapshot = database.read();
  for (RowId id = 1; id <= 300; ++id) write->table("places").erase(id);
  write->commit();
  database.checkpoint();
  EXPECT_EQ(records_of(snapshot->table("places")), before);
  EXPECT_EQ(database.read()->table("places").row_count(), 100U);
  EXPECT_TRUE(throws(ErrorCode::read_only, [&] { snapshot->table("places").erase(400); }));
}

using Savepoints = Scratch;

TEST_F(Savepoints, NestAndCanBeUsedAgain) {
  Table& places = create_places(3);
  const auto outer = write->savepoint();
  places.erase(1);
  const auto inner = write->savepoint();
  for (const RowId id : {2, 3}) {
    places.erase(id);
    write->rollback_to(inner);
    EXPECT_EQ(ids_of(places.scan_by_id()), (Ids{2, 3}));
  }
  write->rollback_to(outer);
  EXPECT_EQ(ids_of(places.scan_by_id()), (Ids{1, 2, 3}));
  commit_and_check();
}

TEST_F(Savepoints, UndoCreatingDroppingAndRenaming) {
  const auto before = records_of(create_places(200));
  const auto savepoint = write->savepoint();
  write->alter_table("places", places_schema("renamed"), {0, 1, 2, 3});
  write->create_table(places_schema());
  write->drop_table("renamed");
  write->rollback_to(savepoint);
  EXPECT_EQ(write->table_names(), std::vector<std::string>{"places"});
  EXPECT_EQ(records_of(write->table("places")), before);
  commit_and_check();
}

TEST_F(Savepoints, AtomicallyUndoesOnlyTheBodyThatThrew) {
  Table& places = create_places(3);
  const auto failing = [&] {
    places.erase(2);
    places.insert(ValueList{3, nullptr, nullptr, nullptr});
  };
  write->atomically([&] {
    places.erase(1);
    EXPECT_TRUE(throws(ErrorCode::duplicate_key, [&] { write->atomically(failing); }));
  });
  EXPECT_EQ(ids_of(places.scan_by_id()), (Ids{2, 3}));
  commit_and_check();
}

}  // namespace
}  // namespace hectare::engine
