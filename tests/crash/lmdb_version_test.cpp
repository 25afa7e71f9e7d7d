// A library or a file with a layout of LMDB's that Hectare does not know is refused, and nothing is written.
#include <dlfcn.h>

#include <array>
#include <optional>

#include <hectare/database.hpp>
#include <hectare/recovery.hpp>

#include "tests/crash/disk.hpp"
#include "tests/crash/plain_table.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

/// The major, minor and patch numbers that LMDB is to report in place of its own.
std::optional<std::array<int, 3>> pretended_lmdb_version;

class LmdbVersion : public testing::Test {
 protected:
  LmdbVersion() {
    const auto database = Database::open(path);
    create_t(database);
    insert_into_t(database, 1, "in the log");
    crashed = read_image(folder.path());
  }
  ~LmdbVersion() override { pretended_lmdb_version.reset(); }

  const NoSyncs no_syncs;
  TempDir folder;
  const std::filesystem::path path = folder / "db";
  Image crashed;  ///< With a log, which any opening would move into the main file as it closed.
};

TEST_F(LmdbVersion, UnknownLibraryIsRefusedBeforeAnythingIsWritten) {
  write_image(folder.path(), crashed);
  for (const auto& [version, name] :
       {std::pair(std::array{1, 0, 0}, "LMDB 1.0.0"), std::pair(std::array{0, 9, 90}, "LMDB 0.9.90"),
        std::pair(std::array{0, 10, 1}, "LMDB 0.10.1")}) {
    pretended_lmdb_version = version;
    EXPECT_TRUE(throws(ErrorCode::not_supported, [&] { Database::open(path); }, name));
    EXPECT_TRUE(throws(ErrorCode::not_supported, [&] { Database::open(folder / "new"); }, "a 0.9 release"));
    EXPECT_TRUE(throws(ErrorCode::not_supported, [&] { recover(path, folder / "saved"); }));
    EXPECT_TRUE(read_image(folder.path()) == crashed);
  }
  for (const int patch : {24, 31, 35, 70}) {
    pretended_lmdb_version = {0, 9, patch};
    EXPECT_EQ(rows_in_t(Database::open(path)), 1);
  }
}

TEST_F(LmdbVersion, FileOfAnotherDataFormatIsToldFromDamagedAndForeignOnes) {
  constexpr std::size_t magic_offset = 16;
  constexpr std::size_t version_offset = 20;
  const auto refuses = [&](std::initializer_list<std::size_t> offsets, ErrorCode code,
                           std::string_view words) {
    Image image = crashed;
    for (const std::size_t offset : offsets) image["db"][offset] = 3;
    write_image(folder.path(), image);
    EXPECT_TRUE(throws(code, [&] { Database::open(path); }, words));
    EXPECT_TRUE(read_image(folder.path()) == image);
  };
  refuses({version_offset, 4096 + version_offset}, ErrorCode::newer_format, "LMDB's data format 3");
  refuses({version_offset}, ErrorCode::corrupt, "at byte 0 is malformed");
  refuses({4096 + version_offset}, ErrorCode::corrupt, "at byte 4096 is malformed");
  refuses({magic_offset, 4096 + magic_offset}, ErrorCode::not_a_database, "not a Hectare database");
}

}  // namespace
}  // namespace hectare::test

/// Replaces LMDB's function for this program.
extern "C" char* mdb_version(int* major, int* minor, int* patch) {
  static auto* const real = reinterpret_cast<decltype(&mdb_version)>(dlsym(RTLD_NEXT, "mdb_version"));
  char* const text = real(major, minor, patch);
  if (const auto& pretended = hectare::test::pretended_lmdb_version) {
    *major = (*pretended)[0];
    *minor = (*pretended)[1];
    *patch = (*pretended)[2];
  }
  return text;
}
