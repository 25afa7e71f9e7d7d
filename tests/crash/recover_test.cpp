// What `recover` saves of a damaged database, and that no damage gives a signal, a hang or a wrong row.
#include <fcntl.h>

#include <hectare/database.hpp>

#include "base/bytes.hpp"
#include "btree_rtree/pager/lmdb/interface.hpp"
#include "engine/maintenance/maintenance.hpp"
#include "tests/crash/disk.hpp"
#include "tests/crash/workload.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

using engine::Engine;

constexpr std::size_t block = 4096;

class Recover : public testing::Test {
 protected:
  /// Recovers a database, and expects it to be left as it was.
  RecoveryReport recover_folder() {
    const Image before = read_image(folder.path());
    write_image(elsewhere.path(), {});
    RecoveryReport report = recover(path, saved);
    EXPECT_TRUE(read_image(folder.path()) == before);
    return report;
  }

  const NoSyncs no_syncs;
  TempDir folder;
  TempDir elsewhere;
  const std::filesystem::path path = folder / "db";
  const std::filesystem::path saved = elsewhere / "saved";
  std::mt19937_64 random = seeded_random();
};

#ifndef HECTARE_STORE_ONLY
// A table whose file still holds older and deleted rows, which have a negative `v`.
class RecoverTable : public Recover {
 protected:
  RecoverTable() {
    for (const char* sql : {"CREATE TABLE t (id INT PRIMARY KEY, v INT, s TEXT, g POINT NOT NULL, SPATIAL "
                            "INDEX (g), UNIQUE (s(20)))",
                            "CREATE TABLE other AS SELECT 7 AS n",
                            "INSERT INTO t SELECT value, -1, CONCAT(value, REPEAT('s', 60)), Point(value, 0) "
                            "FROM generate_series(1, 7000) AS value",
                            "UPDATE t SET v = id WHERE id <= 6000", "DELETE FROM t WHERE id > 6000"}) {
      Database::open(path).execute(sql);
    }
    sound = read_file(path);
  }

  [[nodiscard]] std::int64_t number(const std::string& sql) const {
    return Database::open(saved).query(sql).next()->integer(0);
  }
  /// Returns the count of rows saved.
  std::int64_t recover_from(const std::string& bytes) {
    write_image(folder.path(), {{"db", bytes}});
    report = recover_folder();
    EXPECT_TRUE(Database::open(saved).check().empty());
    const auto table = std::ranges::find(report.tables, "t", &RecoveredTable::name);
    if (table == report.tables.end()) return 0;
    const bool is_guessed = Database::open(saved).read().table("t").columns()[0].name == "c1";
    EXPECT_EQ(
        number(is_guessed ? "SELECT COUNT(*) FROM t WHERE c2 <> c1" : "SELECT COUNT(*) FROM t WHERE v <> id"),
        0);
    EXPECT_EQ(table->rows, number("SELECT COUNT(*) FROM t"));
    EXPECT_EQ(table->rows + table->lost_rows.value_or(6000 - table->rows), 6000U);
    EXPECT_TRUE(!report.complete || table->rows == 6000);
    return static_cast<std::int64_t>(table->rows);
  }

  std::string sound;
  RecoveryReport report;
};

TEST_F(RecoverTable, AnyOneLostPageCostsAtMostItsOwnRows) {
  EXPECT_EQ(recover_from(sound), 6000);
  EXPECT_TRUE(report.complete);
  // Every page of LMDB's own, header and descriptor, and a sample of the rest.
  for (std::size_t at = 0; at < sound.size() && !HasFailure(); at += block) {
    const bool is_value = sound[at + 10] == 4;
    const char kind = is_value ? sound[at + 24] : '\0';
    const bool is_inner_node = kind == 5 && sound[at + 25] != 0;
    if (kind >= 4 && !is_inner_node && random() % 40 != 0) continue;
    SCOPED_TRACE("byte " + std::to_string(at));
    EXPECT_GE(recover_from(std::string(sound).replace(at, block, block, '\0')), kind == 4 ? 5950 : 6000);
  }
}

TEST_F(RecoverTable, NeedsNeitherMetaPagesNorTreeNorIndexes) {
  std::string bytes = sound;
  for (std::size_t at = 0; at < bytes.size(); at += block) {
    if (bytes[at + 10] == 8) bytes.replace(at, block, block, '\0');
  }
  EXPECT_EQ(recover_from(bytes), 6000);
  EXPECT_EQ(number("SELECT id FROM t WHERE MBRCovers(ST_MakeEnvelope(Point(41.5, -1), Point(42.5, 1)), g)"),
            42);
  EXPECT_EQ(number("SELECT n FROM other"), 7);

  bytes = sound;
  for (std::size_t at = 2 * block; at < bytes.size(); at += block) {
    const bool is_catalog = std::string_view(bytes).substr(at, block).find("other") != std::string_view::npos;
    if (bytes[at + 10] == 4 && bytes[at + 24] >= 5 && !is_catalog) bytes.replace(at, block, block, '\0');
  }
  EXPECT_EQ(recover_from(bytes), 6000);

  // Now nothing shows whether a page's newest copy is among those that were destroyed.
  for (std::size_t at = 0; at < bytes.size(); at += block) {
    if (bytes[at + 10] != 4) bytes.replace(at, block, block, '\0');
  }
  const std::int64_t certain = recover_from(bytes);
  EXPECT_FALSE(report.complete);
  EXPECT_GE(certain + number("SELECT COUNT(*) FROM t_uncertain WHERE v = id"), 6000);
}

TEST_F(RecoverTable, NamesTheLostRowsAndRefusesAnExistingTarget) {
  Database::open(path).vacuum();
  std::string bytes = read_file(path);
  for (auto at = bytes.find("3000sss"); at != std::string::npos; at = bytes.find("3000sss", at + 1)) {
    if (bytes[at / block * block + 24] == 4) bytes[at] ^= 1;
  }
  EXPECT_LT(recover_from(bytes), 6000);
  EXPECT_EQ(number("SELECT COUNT(*) FROM t WHERE id = 3000"), 0);
  EXPECT_TRUE(report.notes.back().starts_with("'t' lacks id 29")) << report.notes.back();
  EXPECT_TRUE(throws(ErrorCode::cannot_open, [&] { recover(path, saved); }, "exists"));
  EXPECT_TRUE(throws(
      ErrorCode::corrupt, [&] { Database::open(path).backup(elsewhere / "copy"); }, "hectare recover"));

  write_file(path, std::string(100000, 'x'));
  EXPECT_TRUE(throws(ErrorCode::not_a_database, [&] { recover_folder(); }));
  EXPECT_TRUE(read_image(elsewhere.path()).empty());
}

TEST_F(RecoverTable, PointerToAnEarlierCopyOfALeafGivesNoOlderRow) {
  namespace lmdb = btree_rtree::lmdb;
  constexpr std::size_t page_head_bytes = 16;
  const auto leaves = [&] {
    const base::File file(path, base::Open::read);
    const lmdb::Meta meta = lmdb::read_newest_meta(file);
    return std::pair(meta.main.root,
                     lmdb::TreeReader(file, meta).read_node(meta.main.root, lmdb::NodeKind::branch));
  };
  Database::open(path).execute("UPDATE t SET v = -1 WHERE id % 100 = 0");
  const auto old_leaves = leaves().second;
  Database::open(path).execute("UPDATE t SET v = id WHERE id % 100 = 0");
  const auto [root, new_leaves] = leaves();
  sound = read_file(path);
  for (std::size_t child = 1; child < new_leaves.size(); ++child) {
    for (const auto& old_leaf : old_leaves) {
      std::string bytes = sound;
      const std::size_t node = base::load<std::uint16_t>(&bytes[root * block + page_head_bytes + 2 * child]);
      base::store<std::uint32_t>(&bytes[root * block + node], static_cast<std::uint32_t>(old_leaf.page));
      EXPECT_EQ(recover_from(bytes), 6000);
      try {
        EXPECT_EQ(Database::open(path).query("SELECT COUNT(*) FROM t WHERE v = id").next()->integer(0), 6000);
      } catch (const Error& error) {
        EXPECT_EQ(error.code(), ErrorCode::corrupt);
      }
    }
  }
}

TEST_F(RecoverTable, DamagedTableCanBeDropped) {
  // Pages of rows, of an R-tree, and the table's descriptor.
  for (const char kind : {4, 6, 3}) {
    std::string bytes = sound;
    for (std::size_t at = 2 * block; at < bytes.size(); at += block) {
      const std::string_view page = std::string_view(bytes).substr(at, block);
      const bool is_of_t = kind == 6 || page.find(kind == 4 ? "sssss" : "point") != std::string_view::npos;
      if (page[10] == 4 && page[24] == kind && is_of_t) bytes[at + 3000] ^= 1;
    }
    write_image(folder.path(), {{"db", bytes}});
    const auto database = Database::open(path);
    EXPECT_FALSE(database.check().empty());
    database.execute("DROP TABLE t");
    EXPECT_EQ(database.check(), std::vector<std::string>());
    database.vacuum();
    EXPECT_LT(file_size(path), 200U << 10);
    EXPECT_EQ(database.query("SELECT n FROM other").next()->integer(0), 7);
  }
}
#endif

TEST_F(Recover, Format1WithAnyOnePageLost) {
  const Image sound = format_1_image();
  std::uint64_t whole = 0;
  for (std::size_t at = 0; at < sound.at("db").size() && !HasFailure(); at += block) {
    SCOPED_TRACE("byte " + std::to_string(at));
    Image image = sound;
    image["db"].replace(at, block, block, '\0');
    write_image(folder.path(), image);
    const RecoveryReport report = recover_folder();
    const auto grid = std::ranges::find(report.tables, "grid", &RecoveredTable::name);
    if (grid == report.tables.end()) continue;
    whole += grid->rows == 300 ? 1 : 0;
    EXPECT_LE(grid->rows, 300U) << "it brought back rows that the log deleted";
  }
  EXPECT_GT(whole, sound.at("db").size() / block / 2);
}

class AnyDamage : public Recover {
 protected:
  // A database with older copies of its pages, and often with a log or a checkpoint part done.
  void make_database() {
    const bool upgraded = random() % 4 == 0;
    write_image(folder.path(), upgraded ? format_1_image() : Image());
    Workload workload(random(), Workload::Size::small);
    models = {workload.model()};
    for (std::uint64_t commits = 2 + random() % 12; workload.commits() < commits;) {
      const Engine database(path, {.checkpoint_bytes = 64 << 20});
      for (std::uint64_t count = 1 + random() % 4; count > 0; --count) {
        workload.commit(database);
        models.push_back(workload.model());
      }
      if (random() % 8 == 0) engine::vacuum(database);
      sound = read_image(folder.path());
    }
    if (random() % 3 == 0) sound = read_image(folder.path());
  }

  // Returns whether it hit the log.
  bool damage(Image& image) {
    const bool hits_log = image.contains("db-wal") && random() % 3 == 0;
    std::string& bytes = image[hits_log ? "db-wal" : "db"];
    const std::size_t used = hits_log ? bytes.find_last_not_of('\0') + 1 : bytes.size();
    const std::size_t page = random() % used / block * block;
    const auto flip = [&](std::size_t at) {
      if (at < bytes.size()) bytes[at] = static_cast<char>(bytes[at] ^ 1 << random() % 8);
    };
    switch (random() % 8) {
      case 0:
        bytes.resize(random() % used);
        break;
      case 1:
      case 2:
        std::fill_n(bytes.data() + page,
                    std::min(bytes.size() - page, block * (random() % 2 == 0 ? 1 : 1 + random() % 12)), '\0');
        break;
      case 3:
        flip(page + random() % 32);
        break;
      case 4: {
        // LMDB's own pages have no checksums, and little of them is in use.
        std::size_t own = page;
        while (own > 0 && bytes[own + 10] == 4) own -= block;
        flip(own + (random() % 2 == 0 ? random() % 160 : block - 1 - random() % 400));
        break;
      }
      default:
        for (std::uint64_t count = random() % 4 == 0 ? 8 : 1; count > 0; --count) flip(random() % used);
    }
    return hits_log;
  }

  // Returns the count of rows.
  static std::size_t expect_only_rows_of(const engine::Table& places, const Workload::Model& model) {
    std::size_t count = 0;
    for (const auto rows = places.scan(); const engine::Record* const row = rows->next(); ++count) {
      const auto found = model.rows.find(row->id());
      EXPECT_TRUE(found != model.rows.end() && found->second.name == row->value(1).text() &&
                  found->second.geometry.wkb() == row->value(2).geometry().wkb())
          << "row " << row->id();
    }
    return count;
  }

  static void unless_damaged(const std::function<void()>& use) {
    try {
      use();
    } catch (const Error& error) {
      EXPECT_TRUE(error.code() == ErrorCode::corrupt || error.code() == ErrorCode::not_a_database ||
                  error.code() == ErrorCode::newer_format)
          << error.what();
    }
  }

  // Only damage to the log's end, which is what a crash may leave, can take the database back in time.
  void read_write_and_checkpoint(bool hit_log) {
    const Engine database(path, {.mode = OpenMode::existing});
    const auto read = [&] {
      const auto snapshot = database.read();
      const std::uint64_t commit = Workload::commit_of(*snapshot);
      EXPECT_TRUE(hit_log || commit + 1 == models.size());
      if (commit > 0) {
        EXPECT_EQ(expect_only_rows_of(snapshot->table("places"), models.at(commit)),
                  models.at(commit).rows.size());
      }
    };
    unless_damaged(read);
    unless_damaged([&] {
      const auto write = database.write();
      write->create_table({"afterwards", {{"n", Type::integer}}}).insert(std::array<ValueView, 1>{1});
      write->commit();
      database.checkpoint();
    });
    unless_damaged(read);
  }

  void check_recovered(bool hit_log) {
    const RecoveryReport report = recover_folder();
    const auto snapshot = Engine(saved, {.mode = OpenMode::read_only}).read();
    const engine::Table* const places = snapshot->find_table("places");
    const std::uint64_t commit = hit_log ? Workload::commit_of(*snapshot) : models.size() - 1;
    rows_expected += models.at(commit).rows.size();
    EXPECT_TRUE(!report.complete || places != nullptr || commit == 0);
    if (places == nullptr || places->schema().columns[0].name != "id") return;
    const std::size_t count = expect_only_rows_of(*places, models.at(commit));
    EXPECT_TRUE(!report.complete || count == models.at(commit).rows.size());
    rows_saved += count;
  }

  Image sound;
  std::vector<Workload::Model> models;  ///< By commit.
  std::uint64_t rows_expected = 0;
  std::uint64_t rows_saved = 0;
};

TEST_F(AnyDamage, GivesNoSignalNoHangAndNoWrongRow) {
  const std::uint64_t damages = setting("HECTARE_DAMAGES", 500);
  for (std::uint64_t count = 0; count < damages && !HasFailure(); ++count) {
    SCOPED_TRACE("damage " + std::to_string(count));
    alarm(120);
    if (count % 50 == 0) make_database();
    Image image = sound;
    const bool hit_log = damage(image);
    write_image(folder.path(), image);
    unless_damaged([&] { read_write_and_checkpoint(hit_log); });
    if (random() % 2 == 0) write_image(folder.path(), image);
    unless_damaged([&] { check_recovered(hit_log); });
  }
  alarm(0);
  EXPECT_GT(rows_saved, rows_expected * 3 / 4);
  std::cout << damages << " damages, after which " << rows_saved << " of " << rows_expected
            << " rows were saved as certain" << std::endl;
}

}  // namespace
}  // namespace hectare::test
