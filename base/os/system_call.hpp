// The conventions of the C library's calls. Only the source files of this folder include this.
#pragma once

#include <cerrno>
#include <system_error>

namespace hectare::base {

/// Why the call that has just failed did so.
inline std::errc last_error() noexcept { return static_cast<std::errc>(errno); }

/// For the result of a call that gives 0 on success: `no_error`, or why it failed.
inline std::errc error_of(int result) noexcept { return result == 0 ? std::errc() : last_error(); }

/// Repeats a call for as long as a signal interrupts it, and returns its last result.
template <class Call>
auto retry_after_signals(const Call& call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

}  // namespace hectare::base
