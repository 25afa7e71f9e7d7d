// Damaged, truncated, foreign and newer files give an error that names the file, or else the right rows.
#include "engine/maintenance/maintenance.hpp"
#include "engine/transactions/transaction_state.hpp"
#include "tests/crash/disk.hpp"
#include "tests/crash/workload.hpp"
#include "tests/support/support.hpp"
#include "wal/format.hpp"

namespace hectare::test {
namespace {

using engine::Engine;

class Damage : public testing::Test {
 protected:
  Damage() {
    const Engine database(path);
    while (workload.commits() < 5) workload.commit(database);
    database.checkpoint();
    checkpointed = {{"db", read_file(path)}};
    for (std::uint64_t last = 10; workload.commits() < last;) {
      before_last_commit = engine::file_stats(database).log_bytes + wal::first_frame_offset;
      workload.commit(database);
    }
    with_log = read_image(folder.path());
  }

  // Returns the error, or nothing if the damage was to bytes that do not matter.
  std::string open_and_use(const Image& image, std::uint64_t commit) {
    write_image(folder.path(), image);
    try {
      const Engine database(path, {.mode = OpenMode::existing});
      const auto faults = engine::check(database);
      try {
        const auto snapshot = database.read();
        EXPECT_EQ(Workload::commit_of(*snapshot), commit);
        EXPECT_TRUE(workload.matches(*snapshot));
        const auto write = database.write();
        write->optimize_table("places");
        write->commit();
        database.checkpoint();
      } catch (const Error& error) {
        EXPECT_FALSE(faults.empty()) << "check missed: " << error.what();
        throw;
      }
      return faults.empty() ? "" : named(faults[0]);
    } catch (const Error& error) {
      EXPECT_TRUE(error.code() == ErrorCode::corrupt || error.code() == ErrorCode::not_a_database ||
                  error.code() == ErrorCode::newer_format)
          << error.what();
      return named(error.what());
    }
  }

  std::string named(const std::string& message) {
    EXPECT_NE(message.find(path), std::string::npos) << message;
    return message;
  }

  std::string flip(Image image, const std::string& name, std::size_t offset, std::uint64_t commit) {
    SCOPED_TRACE("byte " + std::to_string(offset) + " of " + name);
    char& byte = image.at(name).at(offset);
    byte = static_cast<char>(byte ^ 1 << random() % 8);
    return open_and_use(image, commit);
  }

  const NoSyncs no_syncs;
  TempDir folder;
  const std::filesystem::path path = folder / "db";
  std::mt19937_64 random = seeded_random();
  const std::uint64_t flips = setting("HECTARE_FLIPS", 100);
  Workload workload{random()};
  Image checkpointed;
  Image with_log;
  std::uint64_t before_last_commit = 0;
};

TEST_F(Damage, FlippedBitsInPagesNeverGiveWrongRows) {
  std::uint64_t found = 0;
  for (std::uint64_t count = 0; count < flips && !HasFailure(); ++count) {
    const std::string error = flip(checkpointed, "db", random() % checkpointed["db"].size(), 5);
    found += error.find("page ") != std::string::npos ? 1 : 0;
  }
  EXPECT_GT(found, flips / 10);
}

TEST_F(Damage, FlippedBitsInLmdbsOwnPagesAreReportedWithoutACrash) {
  // In a page's head, a branch, leaf or meta page has the flag 1, 2 or 8.
  const std::string& bytes = checkpointed["db"];
  std::vector<std::size_t> offsets;
  for (std::size_t page = 0; page < bytes.size(); page += 4096) {
    const char flags = bytes[page + 10];
    if (flags != 1 && flags != 2 && flags != 8) continue;
    for (std::size_t at = 0; at < 152; ++at) offsets.push_back(page + at);
    for (std::size_t at = 4096 - 60; at < 4096 && flags != 8; ++at) offsets.push_back(page + at);
  }
  std::uint64_t found = 0;
  for (std::uint64_t count = 0; count < 3 * flips && !HasFailure(); ++count) {
    found += flip(checkpointed, "db", offsets[random() % offsets.size()], 5).empty() ? 0 : 1;
  }
  EXPECT_GT(found, flips / 10);
}

TEST_F(Damage, WrongSizeInLmdbsMetaPagesIsAnErrorAndCutsNothingOff) {
  constexpr std::size_t last_page_offset = 136;
  for (const std::uint64_t last_page : {std::uint64_t{1} << 27, checkpointed["db"].size() / 4096 - 2}) {
    Image image = checkpointed;
    for (const std::size_t meta : {0, 4096})
      base::store<std::uint64_t>(&image["db"][meta + last_page_offset], last_page);
    EXPECT_NE(open_and_use(image, 5), "") << last_page;
    EXPECT_EQ(file_size(path), image["db"].size());
  }
}

TEST_F(Damage, FlippedBitBeforeTheLogsLastCommitIsAnError) {
  ASSERT_EQ(open_and_use(with_log, 10), "");
  for (std::uint64_t count = 0; count < flips && !HasFailure(); ++count) {
    const std::size_t offset =
        count % 4 == 0 ? random() % sizeof(wal::Header)
                       : wal::first_frame_offset + random() % (before_last_commit - wal::first_frame_offset);
    const std::string error = flip(with_log, "db-wal", offset, 10);
    EXPECT_TRUE(error.find("db-wal") != std::string::npos && error.find("byte ") != std::string::npos)
        << offset << error;
  }
}

TEST_F(Damage, TruncatedFileIsAnError) {
  std::uint64_t found = 0;
  for (std::uint64_t count = 0; count < flips / 4 && !HasFailure(); ++count) {
    Image image = checkpointed;
    image["db"].resize(count < 5 ? count * 2500 : random() % image["db"].size());
    found += open_and_use(image, 5).empty() ? 0 : 1;
  }
  EXPECT_GT(found, flips / 8);
}

TEST_F(Damage, AnotherDatabasesLogIsRefusedAndKept) {
  const TempDir other;
  const Engine stranger(other / "db");
  Workload(1).commit(stranger);
  Image image = checkpointed;
  image["db-wal"] = read_file(other / "db-wal");
  EXPECT_NE(open_and_use(image, 0).find("another database"), std::string::npos);
  EXPECT_TRUE(read_image(folder.path()) == image);
}

TEST_F(Damage, NewerFormatIsRefusedAndLeftAlone) {
  std::string& bytes = checkpointed["db"];
  for (auto at = bytes.find("HECTARE\n"); at != std::string::npos; at = bytes.find("HECTARE\n", at + 1))
    bytes[at + 8] = 3;
  write_image(folder.path(), checkpointed);
  EXPECT_TRUE(throws(ErrorCode::newer_format, [&] { Engine{path}; }, "format 3"));
  EXPECT_TRUE(read_image(folder.path()) == checkpointed);
}

TEST_F(Damage, IndexBuiltUnderAnotherRegistryIsBypassedUntilItIsRebuilt) {
  write_image(folder.path(), checkpointed);
  const Engine database(path);
  auto write = database.write();
  write->table("places").state().begin_change();
  write->table("places").state().roots.indexes[0].srs_parameters = {0.003, 180};
  write->commit();

  write = database.write();
  EXPECT_FALSE(write->table("places").index_srid(0));
  EXPECT_TRUE(throws(ErrorCode::not_supported, [&] { write->table("places").erase(1); }, "OPTIMIZE TABLE"));
  EXPECT_EQ(engine::check(database).size(), 1U);
  write->optimize_table("places");
  write->commit();
  EXPECT_TRUE(workload.verify(database, 5, 5));
}

// Faults that a checksum cannot see, as a bug would leave them.
TEST_F(Damage, CheckFindsIndexesAndPagesThatDisagreeWithTheRows) {
  using Sabotage = void (*)(engine::TableState&);
  const std::pair<Sabotage, std::string> cases[] = {
      {[](engine::TableState& table) { ++table.roots.row_count; }, "miscounts the rows"},
      {[](engine::TableState& table) { table.roots.next_id = 1; }, "would give out id"},
      {[](engine::TableState& table) { table.roots.indexes[0].empties = {}; }, "index 'g', whose"},
      {[](engine::TableState& table) { table.roots.indexes[0].srid = 7; }, "has a wrong entry"},
      {[](engine::TableState& table) { table.roots.indexes[1].tree = {}; }, "index 'name', whose"},
      {[](engine::TableState& table) { table.roots.indexes[1].tree = table.roots.id_map; }, "two owners"},
      {[](engine::TableState& table) { table.pages().allocate(btree_rtree::PageKind::rows); },
       "neither in use nor free"},
  };
  for (const auto& [sabotage, words] : cases) {
    write_image(folder.path(), checkpointed);
    const Engine database(path);
    const auto write = database.write();
    write->table("places").state().begin_change();
    sabotage(write->table("places").state());
    write->commit();
    const auto faults = engine::check(database);
    ASSERT_EQ(faults.size(), 1U) << words;
    EXPECT_NE(faults[0].find(words), std::string::npos) << faults[0];
  }
}

}  // namespace
}  // namespace hectare::test
