// Watches the calls that change files in one folder, whoever makes them, and can make them fail.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace hectare::test {

struct Event {
  enum class Kind : std::uint8_t {
    create,
    rename,
    unlink,
    write,
    durable_write,  ///< Through a descriptor opened with O_DSYNC.
    truncate,
    sync,
    failed_sync,
    sync_folder,
    commit_begun,
    commit_acknowledged,
  };
  Kind kind;
  int file = 0;              ///< Numbered as they are created.
  std::uint64_t number = 0;  ///< An offset, a size or a commit.
  std::string bytes = {};    ///< What is written, or a name.
  std::string new_name = {};
};

enum class Call : std::uint8_t { write, sync };
/// Lets a call go ahead, or writes only half of its bytes; any other answer is the errno to fail with.
inline constexpr int proceed = 0;
inline constexpr int write_half = -1;

/// At most one may exist, and only while no database in its folder is open.
class Watch {
 public:
  struct Settings {
    bool record = false;
    /// Called before each write and sync, one call at a time.
    std::function<int(Call)> before = {};
    /// Called in each sync, while other threads' calls go on.
    std::function<void()> during_sync = {};
  };
  Watch(const std::filesystem::path& folder, Settings settings);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch();

  /// Notes something among the recorded events.
  static void note(Event::Kind kind, std::uint64_t number);
  static std::vector<Event> take_events();
};

/// While one exists, syncs return at once. What they promise is tested by simulation, not by waiting.
class NoSyncs {
 public:
  NoSyncs();
  NoSyncs(const NoSyncs&) = delete;
  NoSyncs& operator=(const NoSyncs&) = delete;
  ~NoSyncs();
};

}  // namespace hectare::test
