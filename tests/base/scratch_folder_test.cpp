// Which folders a new ScratchFolder takes for abandoned.
#include "base/files/scratch_folder.hpp"

#include <chrono>

#include "tests/base/in_child.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

class Scratch : public testing::Test {
 protected:
  [[nodiscard]] base::ScratchFolder make() const { return base::ScratchFolder::beside(parent / "target"); }

  /// A folder as it is left when its maker dies: the same files, and no lock.
  [[nodiscard]] std::filesystem::path abandon(const std::string& name) const {
    const TempDir elsewhere;
    const auto live = base::ScratchFolder::beside(elsewhere / "target");
    write_file(live / "draft", "rows");
    copy(live.path(), parent / name);
    return parent / name;
  }

  TempDir parent;
};

TEST_F(Scratch, RemovesOnlyWhatHasBothMarksAndNoLiveMaker) {
  const base::ScratchFolder live = make();
  write_file(live / "draft", "rows");
  const auto dead = abandon(".hectare-partial-abcdef");
  const auto renamed = abandon("rescued");
  const auto unmarked = abandon(".hectare-partial-theirs");
  remove(unmarked / ".hectare-owner");
  create_directory_symlink(renamed, parent / ".hectare-partial-linked");
  create_directory_symlink(renamed, dead / "link");
  write_file(parent / ".hectare-partial-a-file", "theirs");

  const std::filesystem::path next = make().path();
  EXPECT_FALSE(exists(next));
  EXPECT_FALSE(exists(dead));
  for (const auto& kept : {live.path(), renamed, unmarked, parent / ".hectare-partial-linked"})
    EXPECT_EQ(read_file(kept / "draft"), "rows") << kept;
  EXPECT_TRUE(exists(parent / ".hectare-partial-a-file"));
}

TEST_F(Scratch, AnotherMachinesFolderMustLieUnchangedForADay) {
  const auto foreign = abandon(".hectare-partial-abcdef");
  write_file(foreign / ".hectare-owner", "another boot id\n");
  const auto long_ago = std::filesystem::file_time_type::clock::now() - std::chrono::hours(25);
  last_write_time(foreign / ".hectare-owner", long_ago);
  make().remove();
  EXPECT_TRUE(exists(foreign));
  last_write_time(foreign / "draft", long_ago);
  make().remove();
  EXPECT_FALSE(exists(foreign));
}

TEST_F(Scratch, AForkedChildLeavesItsParentsFolder) {
  base::ScratchFolder folder = make();
  EXPECT_TRUE(holds_in_child([&] {
    folder.remove();
    return exists(folder.path());
  }));
  make().remove();
  EXPECT_TRUE(exists(folder.path()));
}

}  // namespace
}  // namespace hectare::test
