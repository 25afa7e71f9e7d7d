// Checks, backups, VACUUM and recovery of a small database. tests/crash does the same with damage and faults.
#include "engine/maintenance/maintenance.hpp"

#include "engine/maintenance/index_nodes.hpp"
#include "engine/transactions/transaction_state.hpp"
#include "tests/engine/scratch.hpp"

namespace hectare::engine {
namespace {

class Maintenance : public Scratch {
 protected:
  /// Leaves a table from which nine rows in ten were erased after they had reached the main file.
  Maintenance() {
    create_places(4000);
    write->commit();
    database.checkpoint();
    write = database.write();
    Table& places = write->table("places");
    for (RowId id = 1; id <= 4000; ++id) {
      if (id % 10 != 1) places.erase(id);
    }
    records = records_of(places);
    write->commit();
  }

  void expect_the_same_table_in(const Engine& other) const {
    EXPECT_EQ(check(other), std::vector<std::string>());
    const auto snapshot = other.read();
    EXPECT_EQ(records_of(snapshot->table("places")), records);
    EXPECT_EQ(snapshot->table("places").next_id(), 4001);
  }

  std::vector<std::string> records;
};

TEST_F(Maintenance, BackupCopiesWhatIsCommittedAndOverwritesNothing) {
  write = database.write();
  write->table("places").erase(1);
  backup(database, folder / "copy");
  expect_the_same_table_in(Engine(folder / "copy"));
  EXPECT_TRUE(throws(ErrorCode::cannot_open, [&] { backup(database, folder / "copy"); }, "exists"));
}

TEST_F(Maintenance, VacuumShrinksTheFileAndEmptiesTheLog) {
  const FileStatistics before = file_stats(database);
  EXPECT_GT(before.log_bytes, 0U);
  vacuum(database);
  EXPECT_LT(file_stats(database).file_bytes, before.file_bytes / 2);
  EXPECT_EQ(file_stats(database).log_bytes, 0U);
  expect_the_same_table_in(database);
}

TEST_F(Maintenance, RecoveryOfASoundDatabaseSavesAllOfItWithItsLog) {
  const RecoveryReport report = recover(folder / "db", folder / "saved");
  EXPECT_TRUE(report.complete);
  EXPECT_EQ(report.tables.at(0).rows, records.size());
  expect_the_same_table_in(Engine(folder / "saved"));
}

TEST_F(Maintenance, CheckNamesAnIndexThatLacksRows) {
  write = database.write();
  TableState& table = write->table("places").state();
  table.begin_change();
  table.roots.indexes[rank_index].tree = PageNo::none;
  write->commit();
  const std::vector<std::string> faults = check(database);
  ASSERT_EQ(faults.size(), 1U);
  EXPECT_NE(faults[0].find("index 'rank'"), std::string::npos) << faults[0];
}

TEST_F(Maintenance, StatisticsCountThePagesOfAnRTree) {
  const auto snapshot = database.read();
  std::vector<unsigned> levels;
  visit_index_nodes(snapshot->table("places"), shape_index, [&](unsigned level, const Box&) {
    levels.push_back(level);
    return true;
  });
  const auto index = table_stats(snapshot->table("places")).indexes.at(shape_index);
  EXPECT_EQ(index.height, levels.at(0) + 1);
  // One more page lists the rows whose geometry is empty.
  EXPECT_EQ(index.bytes, (levels.size() + 1) * 4096);
}

}  // namespace
}  // namespace hectare::engine
