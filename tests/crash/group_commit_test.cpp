// GroupCommit on its own, for an order of events that threads reach too seldom to test it through them.
#include "btree_rtree/pager/versions/group_commit.hpp"

#include <cerrno>

#include "tests/crash/system_calls.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

TEST(GroupCommit, CommitterBehindAFailedSyncFailsEvenIfAReaderHasSincePublishedItsCommit) {
  using namespace btree_rtree;
  const TempDir folder;
  bool syncs_fail = false;
  const Watch watch(folder.path(),
                    {.before = [&](Call call) { return syncs_fail && call == Call::sync ? EIO : proceed; }});
  const DatabaseFiles files(locate_database(folder / "db", IfMissing::create), Patience());
  const Log log = files.create_log();
  const auto version_of = [&](std::uint64_t commit) {
    return std::make_shared<Version>(Version{{}, log, {}, {.commit = commit}, {}});
  };
  PublishedVersions versions;
  GroupCommit group_commit(files, versions);
  versions.publish(version_of(1));
  versions.add_unsynced(version_of(3));

  syncs_fail = true;
  EXPECT_TRUE(throws(ErrorCode::io, [&] { group_commit.wait_until_durable(2); }, "may or may not"));
  EXPECT_EQ(versions.durable_commit(), 1U);
  syncs_fail = false;
  versions.publish(version_of(3));
  EXPECT_TRUE(throws(ErrorCode::io, [&] { group_commit.wait_until_durable(3); }, "may or may not"));
  EXPECT_NO_THROW(group_commit.wait_until_durable(1));
}

}  // namespace
}  // namespace hectare::test
