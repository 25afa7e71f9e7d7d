// Running another program. No shell is involved.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "base/os/file.hpp"

namespace hectare::base {

/// The program of this name on the PATH; empty if there is none. Only absolute folders are searched, so a
/// file that lies among the user's data is never run.
std::filesystem::path find_program(const std::string& name);

/// A running program. If it has not been seen to end, the destructor kills it and waits for it.
class ChildProcess {
 public:
  /// Starts the program on the PATH that `arguments[0]` names, or throws `cannot_open`. It gets this
  /// process's environment, with `variables`, each "NAME=value", in place of any of the same names. Its input
  /// is empty, and it writes to the two files.
  ChildProcess(const std::vector<std::string>& arguments, std::vector<std::string> variables,
               const File& output, const File& errors);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  enum class State : std::uint8_t { running, succeeded, failed };

  /// It does not wait. A program has succeeded if it exited with 0. If the host ignores SIGCHLD the system
  /// keeps no exit status, and every program that has ended counts as having succeeded.
  State state() noexcept;

 private:
  int id_ = 0;
  State state_ = State::running;
};

}  // namespace hectare::base
