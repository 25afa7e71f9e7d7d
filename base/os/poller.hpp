// Lets a set of threads wait until any of many sockets is ready.
#pragma once

#include <cstdint>

#include "base/os/descriptor.hpp"

namespace hectare::base {

/// A socket is armed for one event at a time. That event wakes one thread, which then has the socket to
/// itself until it calls `rearm`. Closing a socket removes it. Any thread may call any method, and all that
/// can fail throw std::system_error.
class Poller {
 public:
  enum class Event : std::uint8_t { readable, writable };

  Poller();

  /// Adds a socket and arms it. `owner` is what `wait` will return for it, and must not be null.
  void add(const Descriptor& socket, Event event, void* owner) const;
  void rearm(const Descriptor& socket, Event event, void* owner) const;

  /// Blocks until a socket is ready or broken, and returns its owner. Returns null once `stop` is called.
  [[nodiscard]] void* wait() const noexcept;
  /// Wakes every thread that waits, now or later.
  void stop() const noexcept;

 private:
  Descriptor queue_;
  Descriptor stop_event_;
};

}  // namespace hectare::base
