// What the pager relies on in file locks, and in forks. A port must pass these first.
#include "base/os/locks.hpp"

#include "base/os/forks.hpp"
#include "base/os/paths.hpp"
#include "tests/base/in_child.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

using base::Lock;

class Locks : public testing::Test {
 protected:
  [[nodiscard]] base::File open() const { return {folder / "file", base::Open::read_write}; }

  TempDir folder;
  base::File first{folder / "file", base::Open::create_new};
  base::File second = open();
};

TEST_F(Locks, TwoOpeningsInOneProcessShareOrExclude) {
  ASSERT_TRUE(try_lock_byte(first, 5, Lock::shared));
  EXPECT_FALSE(is_byte_locked(first, 5));
  EXPECT_TRUE(is_byte_locked(second, 5));
  EXPECT_FALSE(try_lock_byte(second, 5, Lock::exclusive));
  EXPECT_TRUE(try_lock_byte(second, 6, Lock::exclusive));
  EXPECT_FALSE(try_lock_byte(first, 6, Lock::shared));
  EXPECT_TRUE(try_lock_byte(second, 5, Lock::shared));
  unlock_byte(first, 5);
  EXPECT_TRUE(try_lock_byte(second, 5, Lock::exclusive));
}

TEST_F(Locks, ClosingReleasesOnlyThatOpeningsLocks) {
  ASSERT_TRUE(try_lock_byte(first, 0, Lock::exclusive));
  ASSERT_TRUE(try_lock_byte(open(), 1, Lock::exclusive));
  EXPECT_TRUE(is_byte_locked(second, 0));
  EXPECT_FALSE(is_byte_locked(second, 1));
}

TEST_F(Locks, FollowTheFileThroughARename) {
  ASSERT_TRUE(try_lock_byte(first, 0, Lock::exclusive));
  base::rename_over(folder / "file", folder / "renamed");
  EXPECT_TRUE(is_byte_locked(base::File(folder / "renamed", base::Open::read), 0));
}

TEST_F(Locks, AFileThatIsOnlyReadTakesOnlySharedLocks) {
  const base::File reader(folder / "file", base::Open::read);
  EXPECT_TRUE(try_lock_byte(reader, 0, Lock::shared));
  EXPECT_TRUE(
      throws(ErrorCode::io, [&] { return try_lock_byte(reader, 1, Lock::exclusive); }, "Cannot lock"));
}

TEST_F(Locks, RangesFarPastTheEndOfTheFileCanBeFound) {
  constexpr std::uint64_t far = std::uint64_t{1} << 62;
  lock_bytes(first, {far + 10, far + 20}, Lock::shared);
  EXPECT_FALSE(find_locked_bytes(first, {0, far + 30}));
  EXPECT_FALSE(find_locked_bytes(second, {0, far + 9}));
  const auto found = find_locked_bytes(second, {far + 20, far + 30});
  ASSERT_TRUE(found);
  EXPECT_EQ(found->first, far + 10);
  EXPECT_EQ(found->last, far + 20);
  EXPECT_TRUE(throws(ErrorCode::io, [&] { lock_bytes(second, {far, far + 10}, Lock::exclusive); }));
  unlock_all_bytes(first);
  EXPECT_FALSE(find_locked_bytes(second, {0, base::ByteRange::endless}));

  lock_bytes(first, {7, base::ByteRange::endless}, Lock::shared);
  EXPECT_EQ(find_locked_bytes(second, {far, far}).value().last, base::ByteRange::endless);
}

TEST_F(Locks, AFolderHasOneHolder) {
  const base::File holder(folder.path(), base::Open::folder);
  const base::File rival(folder.path(), base::Open::folder);
  ASSERT_EQ(try_lock_folder(holder), base::FolderLockResult::locked);
  EXPECT_EQ(try_lock_folder(rival), base::FolderLockResult::held_by_another);
  unlock_folder(holder);
  EXPECT_EQ(try_lock_folder(rival), base::FolderLockResult::locked);
}

TEST_F(Locks, EndWithTheirProcess) {
  EXPECT_TRUE(holds_in_child([&] {
    static const base::File never_closed = open();
    return try_lock_byte(never_closed, 0, Lock::exclusive);
  }));
  EXPECT_FALSE(is_byte_locked(first, 0));
}

TEST_F(Locks, AForkedChildCanReleaseThemUnlessTheDescriptorIsPrivate) {
  const base::PrivateDescriptor not_inherited(first.descriptor());
  const base::ForkDetector before_fork;
  ASSERT_TRUE(try_lock_byte(first, 1, Lock::exclusive));
  ASSERT_TRUE(try_lock_byte(second, 2, Lock::exclusive));
  EXPECT_TRUE(holds_in_child([&] {
    unlock_all_bytes(first);
    unlock_all_bytes(second);
    return before_fork.is_inherited() && !base::ForkDetector().is_inherited();
  }));
  EXPECT_FALSE(before_fork.is_inherited());
  EXPECT_TRUE(is_byte_locked(open(), 1));
  EXPECT_FALSE(is_byte_locked(open(), 2));
}

}  // namespace
}  // namespace hectare::test
