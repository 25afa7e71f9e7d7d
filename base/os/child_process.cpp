#include "base/os/child_process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <sstream>
#include <string_view>

#include "base/os/system_call.hpp"

namespace hectare::base {
namespace {

/// Adds each of this process's variables whose name is not yet there.
void add_inherited_variables(std::vector<std::string>& variables) {
  for (char** inherited = environ; *inherited != nullptr; ++inherited) {
    const std::string_view variable = *inherited;
    const std::string_view name = variable.substr(0, variable.find('=') + 1);
    if (std::ranges::none_of(variables, [&](const std::string& each) { return each.starts_with(name); }))
      variables.emplace_back(variable);
  }
}

/// The array that ends in a null pointer, as posix_spawn takes it.
std::vector<char*> c_strings(const std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (const std::string& each : strings) pointers.push_back(const_cast<char*>(each.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

std::filesystem::path find_program(const std::string& name) {
  const char* const path = std::getenv("PATH");
  std::istringstream folders(path != nullptr ? path : "/usr/local/bin:/usr/bin");
  for (std::string folder; std::getline(folders, folder, ':');) {
    std::filesystem::path program = std::filesystem::path(folder) / name;
    if (folder.starts_with('/') && ::access(program.c_str(), X_OK) == 0) return program;
  }
  return {};
}

ChildProcess::ChildProcess(const std::vector<std::string>& arguments, std::vector<std::string> variables,
                           const File& output, const File& errors) {
  add_inherited_variables(variables);
  const std::filesystem::path program = find_program(arguments[0]);
  if (program.empty())
    throw system_error(std::errc::no_such_file_or_directory, "run", arguments[0], ErrorCode::cannot_open);
  const std::vector<char*> c_arguments = c_strings(arguments);
  const std::vector<char*> c_variables = c_strings(variables);
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  ::posix_spawn_file_actions_addopen(&actions, standard_input, "/dev/null", O_RDONLY, 0);
  ::posix_spawn_file_actions_adddup2(&actions, output.descriptor(), standard_output);
  ::posix_spawn_file_actions_adddup2(&actions, errors.descriptor(), standard_error);
  const int cause =
      ::posix_spawn(&id_, program.c_str(), &actions, nullptr, c_arguments.data(), c_variables.data());
  ::posix_spawn_file_actions_destroy(&actions);
  if (cause != 0) throw system_error(cause, "run", arguments[0], ErrorCode::cannot_open);
}

ChildProcess::~ChildProcess() {
  if (state_ != State::running) return;
  ::kill(id_, SIGKILL);
  retry_after_signals([this] { return ::waitpid(id_, nullptr, 0); });
}

ChildProcess::State ChildProcess::state() noexcept {
  int status = 0;  // It stays so, which reads as success, if the system has kept none.
  if (state_ == State::running && ::waitpid(id_, &status, WNOHANG) != 0)
    state_ = WIFEXITED(status) && WEXITSTATUS(status) == 0 ? State::succeeded : State::failed;
  return state_;
}

}  // namespace hectare::base
