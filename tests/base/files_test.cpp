// Files, their status and permissions, names, streams and mappings.
#include <fcntl.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdio>

#include "base/files/output.hpp"
#include "base/os/extended_attributes.hpp"
#include "base/os/file_status.hpp"
#include "base/os/mapping.hpp"
#include "base/os/paths.hpp"
#include "base/os/permissions.hpp"
#include "base/os/streams.hpp"
#include "tests/base/in_child.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

using base::File;
using base::FileIdentity;
using base::Open;

class Files : public testing::Test {
 protected:
  Files() { write_file(path, "0123456789"); }

  TempDir folder;
  std::filesystem::path path = folder / "file";
  std::filesystem::path other = folder / "other";
};

TEST_F(Files, ReadsAndWritesAtOffsets) {
  const File file(path, Open::read_write);
  file.write(12, "ab");
  file.sync();
  EXPECT_EQ(file.size(), 14U);
  std::string bytes(8, '?');
  EXPECT_EQ(file.read(8, bytes), 6U);
  EXPECT_EQ(bytes, std::string("89\0\0ab??", 8));
  EXPECT_EQ(file.read(100, bytes), 0U);
  file.try_truncate(3);
  EXPECT_EQ(read_file(path), "012");
}

TEST_F(Files, EachWayOfOpeningRefusesWhatItShould) {
  EXPECT_EQ(File::try_open(other, Open::read_write).error(), std::errc::no_such_file_or_directory);
  EXPECT_TRUE(throws(ErrorCode::cannot_open, [&] { File(other, Open::read); }, other.native()));
  EXPECT_EQ(File::try_open(path, Open::create_new).error(), std::errc::file_exists);
  EXPECT_EQ(File::try_open(path, Open::folder).error(), std::errc::not_a_directory);
  create_symlink(path, other);
  EXPECT_TRUE(File::try_open(other, Open::read_write));
  EXPECT_FALSE(File::try_open(other, Open::read_write_no_link));

  const File read_only(path, Open::read);
  EXPECT_FALSE(read_only.is_open_for_writing());
  EXPECT_TRUE(throws(ErrorCode::io, [&] { read_only.write(4, "x"); }, "Cannot write byte 4 of"));
  const File emptied(path, Open::create_or_truncate);
  EXPECT_TRUE(emptied.is_open_for_writing());
  EXPECT_EQ(emptied.size(), 0U);
}

TEST(SystemErrors, AFullDiskAndNoMemoryHaveTheirOwnCodes) {
  const auto code_of = [](std::errc cause) {
    return base::system_error(cause, "open", "a", ErrorCode::cannot_open).code();
  };
  EXPECT_EQ(code_of(std::errc::no_space_on_device), ErrorCode::disk_full);
  EXPECT_EQ(code_of(std::errc::file_too_large), ErrorCode::disk_full);
  EXPECT_EQ(code_of(std::errc::not_enough_memory), ErrorCode::out_of_memory);
  EXPECT_EQ(code_of(std::errc::permission_denied), ErrorCode::cannot_open);
  EXPECT_STREQ(base::system_error(std::errc::file_exists, "create", "a").what(),
               "Cannot create 'a': File exists");
}

TEST_F(Files, ATemporaryFileHasNoNameAndFallsBackToTheSystemsFolder) {
  const File here = File::temporary(folder.path());
  here.write(0, "abc");
  EXPECT_EQ(base::entries_of(folder.path()), std::vector{path});
  EXPECT_EQ(base::status_of(here)->hard_links, 0U);
  const File elsewhere = File::temporary(folder / "missing");
  elsewhere.write(0, "abc");
  EXPECT_EQ(elsewhere.size(), 3U);
}

TEST_F(Files, ADescriptorIsClosedWhenItIsReplacedAndIsNeverInherited) {
  File file(path, Open::read);
  const int first = file.descriptor();
  EXPECT_EQ(::fcntl(first, F_GETFD), FD_CLOEXEC);
  EXPECT_EQ(::fcntl(base::duplicate(first).get(), F_GETFD), FD_CLOEXEC);
  file = File(path, Open::read);
  EXPECT_EQ(::fcntl(first, F_GETFD), -1);
}

TEST_F(Files, NoFileTakesTheNumberOfAClosedStandardStream) {
  EXPECT_TRUE(holds_in_child([&] {
    ::close(base::standard_input);
    ::close(base::standard_error);
    base::reserve_standard_descriptors();
    return File(path, Open::read_write).descriptor() > base::standard_error &&
           ::write(base::standard_error, "x", 1) < 0;
  }));
}

TEST_F(Files, IdentityAndReopeningFollowTheFileAndNotItsName) {
  const File file(path, Open::read);
  const FileIdentity identity = FileIdentity::of(file);
  EXPECT_EQ(base::status_of(path)->identity, identity);
  base::rename_over(path, other);
  EXPECT_EQ(FileIdentity::at(path.c_str()).error(), std::errc::no_such_file_or_directory);
  write_file(path, "another");
  EXPECT_NE(*FileIdentity::at(path.c_str()), identity);
  EXPECT_EQ(*FileIdentity::at(other.c_str()), identity);
  EXPECT_EQ(base::try_remove_file(other), base::no_error);
  EXPECT_EQ(read_file(base::reopening_path(file)), "0123456789");
}

TEST_F(Files, StatusTellsKindSizeLinksAndPermissions) {
  const File file(path, Open::read);
  base::try_set_permissions(file, 0627);
  create_hard_link(path, folder / "second name");
  create_symlink(path, other);
  const base::FileStatus status = *base::status_of(other);
  EXPECT_EQ(status.kind, base::FileKind::regular);
  EXPECT_EQ(status.size, 10U);
  EXPECT_EQ(status.hard_links, 2U);
  EXPECT_EQ(status.permissions, 0627U);
  EXPECT_EQ(status.owner, base::current_user());
  EXPECT_EQ(base::link_status_of(other)->kind, base::FileKind::other);
  EXPECT_EQ(base::status_of(folder.path())->kind, base::FileKind::folder);
  last_write_time(path, last_write_time(path) - std::chrono::hours(1));
  EXPECT_NE(base::status_of(file)->modification_stamp, status.modification_stamp);
  EXPECT_EQ(base::write_access(path), base::no_error);
  EXPECT_EQ(base::write_access(folder / "missing"), std::errc::no_such_file_or_directory);
}

TEST_F(Files, AnAttributeStaysWithItsFile) {
  if (::setxattr(path.c_str(), "user.probe", "x", 1, 0) != 0)
    GTEST_SKIP() << "the file system of the temporary folder has no extended attributes";
  const std::string value("a\0b", 3);
  base::try_set_attribute(File(path, Open::read_write), "user.test", value);
  base::rename_over(path, other);
  const File file(other, Open::read_write);
  EXPECT_EQ(base::read_attribute(file, "user.test"), value);
  base::try_remove_attribute(file, "user.test");
  EXPECT_EQ(base::read_attribute(file, "user.test"), "");
}

TEST_F(Files, RenamesReplaceRefuseOrExchange) {
  write_file(other, "other");
  EXPECT_TRUE(throws(ErrorCode::cannot_open, [&] { base::rename_unless_taken(other, path); }, "File exists"));
  EXPECT_EQ(read_file(path), "0123456789");
  base::exchange_names(path, other);
  EXPECT_EQ(read_file(path), "other");
  base::rename_over(other, path);
  EXPECT_FALSE(base::path_exists(other));
  base::rename_unless_taken(path, other);
  EXPECT_EQ(read_file(other), "0123456789");
  EXPECT_TRUE(throws(ErrorCode::io, [&] { base::rename_over(path, other); }, "Cannot create"));
}

TEST_F(Files, CreatesFolders) {
  const std::filesystem::path unique = *base::try_create_unique_folder(folder / "work-");
  EXPECT_EQ(unique.filename().native().size(), 5 + base::random_suffix_length);
  EXPECT_EQ(base::status_of(unique)->permissions, 0700U);
  EXPECT_NE(*base::try_create_unique_folder(folder / "work-"), unique);
  EXPECT_EQ(base::try_create_folder(unique), std::errc::file_exists);
  EXPECT_EQ(base::try_create_folder(unique / "inner"), base::no_error);
  EXPECT_NE(base::try_remove_file(unique / "inner"), base::no_error);
  EXPECT_EQ(base::folder_of(unique / "inner"), unique);
  EXPECT_EQ(base::folder_of("name"), ".");
  EXPECT_TRUE(throws(ErrorCode::cannot_open, [&] { base::entries_of(other); }));
}

TEST(Streams, APipeGivesNothingThenItsBytesThenItsEnd) {
  int ends[2] = {};
  ASSERT_EQ(::pipe(ends), 0);
  const File reading(base::Descriptor{ends[0]}, "the pipe");
  base::Descriptor writing(ends[1]);
  std::string bytes(8, '?');
  const auto read = [&] {
    return base::read_some(reading.descriptor(), bytes, std::chrono::milliseconds(0), reading.path());
  };
  EXPECT_FALSE(base::is_at_start(reading));
  EXPECT_EQ(read(), std::nullopt);
  base::write_all(writing.get(), "abc", "the pipe");
  EXPECT_EQ(read(), 3U);
  EXPECT_EQ(bytes, "abc?????");
  writing = {};
  EXPECT_EQ(read(), 0U);
}

TEST_F(Files, AStreamHasAPosition) {
  const File file(path, Open::read_write);
  EXPECT_TRUE(base::is_at_start(file));
  base::write_all(file.descriptor(), "ab", file.path());
  base::write_all(file.descriptor(), "c", file.path());
  EXPECT_FALSE(base::is_at_start(file));
  std::FILE* const stream = base::open_c_stream(file.descriptor(), "rb");
  ASSERT_NE(stream, nullptr);
  EXPECT_EQ(std::fgetc(stream), 'a');
  std::fclose(stream);
  base::seek_to_start(file);
  base::write_all(file.descriptor(), "X", file.path());
  EXPECT_EQ(read_file(path), "Xbc3456789");
}

TEST(Output, NeverPassesOnTheSameTextTwice) {
  std::string received;
  base::Output out(
      [&](std::string_view text) {
        received += text;
        if (text.ends_with('!')) throw Error(ErrorCode::io, "refused");
      },
      4);
  out.write("abc");
  EXPECT_EQ(received, "");
  EXPECT_TRUE(throws(ErrorCode::io, [&] { out.write("!"); }));
  out.write("d");
  out.flush();
  EXPECT_EQ(received, "abc!d");
}

TEST(Mappings, AnonymousMemoryIsZeroedOrRefused) {
  for (const auto use : {base::Mapping::Use::sparse, base::Mapping::Use::dense}) {
    const base::Mapping memory(10'000, use);
    memory.data()[9'999] = 1;
    EXPECT_EQ(std::count(memory.data(), memory.data() + memory.size(), 0), 9'999);
  }
  EXPECT_TRUE(throws(ErrorCode::out_of_memory, [] { base::Mapping(std::size_t{1} << 62); }));
}

TEST_F(Files, EachKindOfMappingSharesWhatItShouldWithTheFile) {
  const File file(path, Open::read_write);
  const auto view = base::Mapping::read_only(file, 1 << 20);
  const auto copy = base::Mapping::copy_on_write(file, 10);
  copy->data()[0] = 'c';
  file.write(1, "w");
  EXPECT_EQ(std::string_view(view->data(), 3), "0w2");
  EXPECT_EQ(std::string_view(copy->data(), 3), "c12");

  constexpr std::size_t offset = 64 << 10;
  const base::Mapping backed(file, offset, 100);
  backed.data()[99] = 'b';
  EXPECT_EQ(file.size(), offset + 100);
  EXPECT_EQ(view->data()[offset + 99], 'b');
  EXPECT_EQ(base::Mapping::read_only(File(path, Open::write), 10).error(), std::errc::permission_denied);
}

}  // namespace
}  // namespace hectare::test
