
#include "tests/support/support.hpp"
#include "wal/log_reader.hpp"
#include "wal/log_writer.hpp"

namespace hectare::wal {
namespace {

using test::throws;

class Log : public testing::Test {
 protected:
  void commit(const std::vector<std::string>& records, bool previous_was_synced = true) {
    LogWriter writer(file, generation, ends.back(), ends.back().commit - (previous_was_synced ? 0 : 1));
    for (const std::string& record : records) writer.add(record);
    ends.push_back(writer.finish());
  }

  std::string recover(const LogGeneration& as) {
    LogReader reader(file, as);
    reader.check_header();
    const Position end = reader.find_end(Position::start_of(as));
    reader.check_tail(end);
    std::string all;
    reader.replay(Position::start_of(as), end, [&](std::string_view payload) { all += payload; });
    return all;
  }
  std::string recover() { return recover(generation); }

  void flip(std::uint64_t offset) {
    std::array<char, 1> byte = {};
    file.read(offset, byte);
    file.write(offset, std::string(1, static_cast<char>(byte[0] ^ 0x10)));
  }

  test::TempDir folder;
  base::File file{folder / "log", base::Open::create_or_truncate};
  LogGeneration generation = {77, 0x1234567890ABCDEF, 40};
  std::vector<Position> ends = {Position::start_of(generation)};
};

TEST_F(Log, ReplaysCommitsInOrder) {
  EXPECT_EQ(recover(), "");
  commit({"a", "b"});
  commit({"c"});
  EXPECT_EQ(recover(), "abc");
  EXPECT_EQ(ends.back().commit, 42U);
}

TEST_F(Log, CommitOfSeveralFramesIsAllOrNothing) {
  commit({"first"});
  const std::string large(max_payload_bytes * 2 / 3, 'x');
  commit({large, large, large});
  EXPECT_EQ(recover(), "first" + large + large + large);
  file.try_truncate(ends.back().offset - 1);
  EXPECT_EQ(recover(), "first");
}

TEST_F(Log, ReleasingSpaceKeepsTheReserveUnlessItMayBeUsed) {
  commit({"kept"});
  EXPECT_TRUE(release_unused_space(file, ends.front(), ends.back(), 1, Reserve::keep));
  EXPECT_GE(file.size(), ends.back().offset + (64 << 10));
  EXPECT_FALSE(release_unused_space(file, ends.front(), ends.back(), 1, Reserve::keep));
  EXPECT_TRUE(release_unused_space(file, ends.front(), ends.back(), 1, Reserve::may_use));
  EXPECT_EQ(file.size(), 4096U);
  EXPECT_EQ(recover(), "kept");
}

TEST_F(Log, UnfinishedCommitLeavesNoTrace) {
  commit({"kept"});
  {
    LogWriter writer(file, generation, ends.back(), ends.back().commit);
    for (int i = 0; i < 3; ++i) writer.add(std::string(max_payload_bytes, 'x'));
  }
  EXPECT_EQ(recover(), "kept");
}

TEST_F(Log, TornLastCommitIsDroppedWhicheverByteIsWrong) {
  commit({"kept"});
  commit({"torn"});
  for (auto offset = ends[1].offset; offset < ends[2].offset; ++offset) {
    flip(offset);
    EXPECT_EQ(recover(), "kept") << "byte " << offset;
    flip(offset);
  }
}

TEST_F(Log, DamageBeforeLaterCommitsIsAnErrorWhicheverByteIsWrong) {
  commit({"one"});
  commit({"two"});
  commit({"three"});
  for (auto offset = ends[1].offset; offset < ends[2].offset; ++offset) {
    flip(offset);
    EXPECT_TRUE(throws(ErrorCode::corrupt, [&] { recover(); }, "byte " + std::to_string(ends[1].offset)));
    flip(offset);
  }
}

TEST_F(Log, CommitsThatSharedASyncMayBeTornInAnyOrder) {
  commit({"one"});
  commit({"two"});
  commit({"three"}, false);
  flip(ends[1].offset + sizeof(FrameHead));
  EXPECT_EQ(recover(), "one");
}

TEST_F(Log, FrameLeftByALostCommitDoesNotFollowItsReplacement) {
  commit({"old"});
  commit({"stale"}, false);
  ends.resize(1);
  commit({"new"});
  EXPECT_EQ(recover(), "new");
}

TEST_F(Log, NewGenerationVoidsTheOldFrames) {
  commit({"old"});
  EXPECT_EQ(recover({generation.database_id, 99, 41}), "");
}

TEST_F(Log, ForeignHeadersAreRefused) {
  commit({"one"});
  EXPECT_TRUE(throws(ErrorCode::corrupt, [&] { recover({78, generation.salt, 40}); }, "another database"));
  EXPECT_TRUE(throws(ErrorCode::corrupt, [&] { recover({77, 99, 12}); }, "another copy"));
  flip(offsetof(Header, version));
  EXPECT_TRUE(throws(ErrorCode::newer_format, [&] { recover(); }, "format 18"));
}

TEST_F(Log, WrapsRoundWithoutTouchingLiveFrames) {
  std::mt19937_64 random = test::seeded_random();
  std::vector<std::string> payloads;
  std::size_t checkpointed = 0;
  for (int round = 0; round < 3000; ++round) {
    // The checkpoint lags by a few commits, and now and then one is too large for the space before them.
    if (ends.size() - checkpointed > 12) checkpointed += 1 + random() % 12;
    LogWriter writer(file, generation, ends.back(), ends.back().commit, {ends[checkpointed], 8000});
    const std::size_t size = random() % 50 == 0 ? 20000 : random() % 1000;
    writer.add(payloads.emplace_back(size, static_cast<char>('a' + round % 26)));
    ends.push_back(writer.finish());

    LogReader reader(file, generation);
    const Position start = {ends[checkpointed].offset, ends[checkpointed].commit, ends[checkpointed].checksum,
                            ends[checkpointed].lsn};
    const Position end = reader.find_end(start);
    ASSERT_EQ(end.commit, ends.back().commit);
    ASSERT_FALSE(has_frame_at(file, generation, end));
    std::size_t next = checkpointed;
    reader.replay(start, end, [&](std::string_view payload) { EXPECT_EQ(payload, payloads.at(next++)); });
    // The next commit may be made by a process that has only read the log.
    if (random() % 2 == 0) ends.back() = end;
  }
  EXPECT_LT(file.size(), 300U << 10);
}

}  // namespace
}  // namespace hectare::wal
