// Child processes, and what a process learns about itself.
#include <csignal>
#include <thread>

#include "base/os/child_process.hpp"
#include "base/os/process.hpp"
#include "base/os/shared_library.hpp"
#include "tests/base/in_child.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

using State = base::ChildProcess::State;

class Children : public testing::Test {
 protected:
  [[nodiscard]] State run(const std::vector<std::string>& arguments,
                          const std::vector<std::string>& variables = {}) const {
    base::ChildProcess child(arguments, variables, output, errors);
    while (child.state() == State::running) std::this_thread::yield();
    return child.state();
  }

  TempDir folder;
  base::File output{folder / "output", base::Open::create_new};
  base::File errors{folder / "errors", base::Open::create_new};
};

TEST_F(Children, GetTheirArgumentsAsTheyAreAndNoInput) {
  EXPECT_EQ(run({"sh", "-c", R"(cat; printf %s "$1"; echo warned >&2)", "sh", "a b; $HOME"}),
            State::succeeded);
  EXPECT_EQ(read_file(output.path()), "a b; $HOME");
  EXPECT_EQ(read_file(errors.path()), "warned\n");
}

TEST_F(Children, InheritTheVariablesThatAreNotReplaced) {
  ::setenv("HECTARE_TEST", "inherited", 1);
  ::setenv("HECTARE_TEST_2", "inherited", 1);
  EXPECT_EQ(run({"sh", "-c", "echo $HECTARE_TEST $HECTARE_TEST_2"}, {"HECTARE_TEST_2=given"}),
            State::succeeded);
  EXPECT_EQ(read_file(output.path()), "inherited given\n");
}

TEST_F(Children, FailByTheirStatusByASignalOrByBeingMissing) {
  EXPECT_EQ(run({"sh", "-c", "exit 3"}), State::failed);
  EXPECT_EQ(run({"sh", "-c", "kill -9 $$"}), State::failed);
  EXPECT_TRUE(throws(ErrorCode::cannot_open, [&] { return run({"hectare-no-such-program"}); }, "Cannot run"));
}

TEST_F(Children, AreKilledIfTheyAreLeftRunning) {
  std::string id;
  {
    base::ChildProcess child({"sh", "-c", "echo $$; exec sleep 1000"}, {}, output, errors);
    while (!id.ends_with('\n') && child.state() == State::running) id = read_file(output.path());
    ASSERT_EQ(child.state(), State::running);
  }
  EXPECT_EQ(::kill(std::stoi(id), 0), -1);
}

TEST_F(Children, AreNeverFoundThroughARelativeFolder) {
  write_file(folder / "tool", "#!/bin/sh\n");
  permissions(folder / "tool", std::filesystem::perms::owner_all);
  EXPECT_TRUE(holds_in_child([&] {
    current_path(folder.path());
    ::setenv("PATH", ".::/missing", 1);
    if (!base::find_program("tool").empty()) return false;
    ::setenv("PATH", ("/missing:" + folder.path().native()).c_str(), 1);
    return base::find_program("tool") == folder / "tool" && base::find_program("output").empty();
  }));
}

TEST(Process, AForkedChildHasItsOwnIdAndRandomBytesButTheSameBoot) {
  const TempDir folder;
  const std::int64_t parent = base::process_id();
  const std::string boot = base::boot_id();
  std::string bytes(16, '\0');
  EXPECT_TRUE(holds_in_child([&] {
    base::fill_with_random_bytes(bytes);
    write_file(folder / "bytes", bytes);
    return base::process_id() != parent && base::boot_id() == boot;
  }));
  base::fill_with_random_bytes(bytes);
  EXPECT_NE(bytes, read_file(folder / "bytes"));
}

class OpenedLibrary : public base::SharedLibrary {
 public:
  explicit OpenedLibrary(const char* soname) : base::SharedLibrary(soname, "the test") {}
  using base::SharedLibrary::symbol;
};

TEST(SharedLibraries, GiveTheirFunctionsAndTheirPathOrAnError) {
  const OpenedLibrary mathematics("libm.so.6");
  void* const cube_root = mathematics.symbol("cbrt");
  EXPECT_DOUBLE_EQ(reinterpret_cast<double (*)(double)>(cube_root)(8), 2);
  EXPECT_EQ(base::library_path_of(cube_root).filename(), "libm.so.6");
  EXPECT_TRUE(throws(ErrorCode::cannot_open, [&] { return mathematics.symbol("missing"); }, "missing"));
  EXPECT_TRUE(
      throws(ErrorCode::cannot_open, [] { OpenedLibrary("libmissing.so"); }, "the test needs libmissing"));
}

}  // namespace
}  // namespace hectare::test
