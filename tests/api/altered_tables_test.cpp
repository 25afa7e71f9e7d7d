// What a running program relies on while its tables change: row ids, and the meaning of the rows that it
// writes.
#include <map>

#include <hectare/hectare.hpp>

#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

class AlteredTables : public testing::Test {
 protected:
  void TearDown() override { EXPECT_EQ(db.check(), std::vector<std::string>()); }

  RowId insert(const std::vector<Value>& row) {
    auto write = db.write();
    const RowId id = write.table("t").insert(row);
    write.commit();
    return id;
  }
  [[nodiscard]] std::map<RowId, std::string> names_by_id() const {
    std::map<RowId, std::string> names;
    const auto read = db.read();
    for (const Row& row : read.table("t").scan()) names.emplace(row.id(), row.text("name"));
    return names;
  }
  [[nodiscard]] std::string text_of(const char* query) const {
    return std::string(db.query(query).next()->text(0));
  }

  TempDir folder;
  Database db = Database::open(folder / "db");
};

TEST_F(AlteredTables, RowsKeepTheirIds) {
  // A large table is copied by a bulk build, and a small one row by row.
  for (const int rows : {6, 3000}) {
    db.execute("DROP TABLE IF EXISTS t");
    auto write = db.write();
    auto table = write.create_table("t", {{"name", Type::text}, {"g", Type::geometry}});
    for (int n = 1; n <= rows; ++n) table.insert({std::to_string(n), Geometry::point(n * 7 % 11, n % 5)});
    for (const int id : {1, 4, rows}) table.erase(id);
    write.commit();
    const auto expected = names_by_id();

    for (const char* statement :
         {"ALTER TABLE t MODIFY name VARCHAR(100)", "ALTER TABLE t ADD COLUMN n INT NOT NULL FIRST",
          "ALTER TABLE t ADD COLUMN size INT AS (LENGTH(name))",
          "ALTER TABLE t ADD at DATETIME DEFAULT CURRENT_TIMESTAMP", "ALTER TABLE t ADD PRIMARY KEY (name)",
          "ALTER TABLE t DROP PRIMARY KEY", "ALTER TABLE t ADD id INT AUTO_INCREMENT PRIMARY KEY",
          "ALTER TABLE t MODIFY id VARCHAR(9)", "ALTER TABLE t DROP id, MODIFY n BIGINT", "OPTIMIZE TABLE t",
          "VACUUM", "ALTER TABLE t DROP n, DROP size, DROP at"}) {
      db.execute(statement);
      ASSERT_EQ(names_by_id(), expected) << statement;
    }
    EXPECT_EQ(insert({"new", Geometry::point(0, 0)}), rows + 1) << "an erased row's id was given again";
  }
}

TEST_F(AlteredTables, MakingAColumnTheIdWarnsIfThatChangesIds) {
  for (const char* values : {"(1, 'a'), (2, 'b')", "(20, 'a'), (2, 'b')"}) {
    db.execute("DROP TABLE IF EXISTS t");
    db.execute("CREATE TABLE t (n INT, name TEXT)");
    db.execute(std::string("INSERT INTO t VALUES ") + values);
    const auto before = names_by_id();
    db.execute("ALTER TABLE t ADD PRIMARY KEY (n)");
    const bool warned = db.query("SHOW WARNINGS").next().has_value();
    EXPECT_EQ(warned, names_by_id() != before) << values;
    EXPECT_EQ(warned, values[1] == '2');
  }
}

TEST_F(AlteredTables, WholeRowsAreRefusedOnceAColumnIsAdded) {
  db.execute("CREATE TABLE t (id BIGINT PRIMARY KEY, van INT, speed DOUBLE)");
  insert({500, 7, 88.5});
  Database::open(folder / "db").execute("ALTER TABLE t ADD COLUMN heading DOUBLE");

  auto write = db.write();
  auto table = write.table("t");
  EXPECT_TRUE(
      throws(ErrorCode::wrong_value_count, [&] { table.insert({600, 7, 88.5}); }, "each of its 4 columns"));
  EXPECT_TRUE(throws(ErrorCode::wrong_value_count, [&] { table.update(500, {500, 7, 90}); }));
  EXPECT_TRUE(throws(ErrorCode::wrong_value_count, [&] { table.bulk_insert().add({ValueView(), 7, 88.5}); }));
  EXPECT_EQ(table.insert({ValueView(), 8, 1.5, 90}), 501);
  EXPECT_TRUE(throws(ErrorCode::wrong_value_count, [&] { table.insert({600, 7, 88.5}); }));
  write.commit();
  EXPECT_EQ(text_of("SELECT GROUP_CONCAT(id, ':', van) FROM t"), "500:7,501:8");
}

TEST_F(AlteredTables, WholeRowsAreRefusedThoughTheSameConnectionRebuildsTheTable) {
  db.execute("CREATE TABLE t (id BIGINT PRIMARY KEY, van INT)");
  insert({500, 7});
  for (const char* statement :
       {"ALTER TABLE t ADD stop INT NOT NULL FIRST", "TRUNCATE t", "CREATE TABLE IF NOT EXISTS t (n INT)"}) {
    db.execute(statement);
    EXPECT_TRUE(throws(ErrorCode::wrong_value_count, [&] { insert({600, 7}); })) << statement;
  }
}

TEST_F(AlteredTables, RowsWithoutIdsAreRefusedOnceAColumnIsDropped) {
  db.execute("CREATE TABLE t (id BIGINT PRIMARY KEY, van INT, stop INT, speed INT)");
  insert({7, 3, 88});
  db.execute("ALTER TABLE t DROP COLUMN speed");
  EXPECT_TRUE(throws(ErrorCode::wrong_value_count, [&] { insert({7, 4, 90}); }, "without an id"));
  EXPECT_EQ(insert({7, 4}), 2);
}

TEST_F(AlteredTables, RowsThatCanMeanOnlyOneThingAreStillStored) {
  db.execute("CREATE TABLE t (id BIGINT PRIMARY KEY, name TEXT)");
  insert({10, "whole"});
  db.execute("ALTER TABLE t ADD COLUMN n INT");
  EXPECT_EQ(insert({"no id can be text", 1}), 11);

  db.execute("DROP TABLE t");
  db.execute("CREATE TABLE t (id BIGINT PRIMARY KEY, n INT, name TEXT)");
  EXPECT_EQ(insert({5, "a new table"}), 1);

  db.execute("DROP TABLE t");
  db.execute("CREATE TABLE t (n INT, name TEXT)");
  insert({5, "before"});
  db.execute("ALTER TABLE t ADD id INT AUTO_INCREMENT PRIMARY KEY FIRST");
  insert({6, "only the id is new"});
  EXPECT_EQ(text_of("SELECT GROUP_CONCAT(id, ':', n) FROM t"), "1:5,2:6");
}

}  // namespace
}  // namespace hectare::test
