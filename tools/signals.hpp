// Turns Ctrl-C and its like into an exception, so that a command unwinds and removes its temporary files.
#pragma once

#include <hectare/database.hpp>

namespace hectare::tools {

/// From now on Ctrl-C, a request to terminate and a hang-up make `check_signals` throw. The second signal of
/// a kind ends the process.
void catch_signals();

bool has_been_signalled();

/// Throws Error (`interrupted`) if such a signal has come.
void check_signals();

/// While it lives, such a signal also interrupts the database. There may be only one at a time.
class InterruptOnSignal {
 public:
  explicit InterruptOnSignal(const Database& database);
  InterruptOnSignal(const InterruptOnSignal&) = delete;
  InterruptOnSignal& operator=(const InterruptOnSignal&) = delete;
  ~InterruptOnSignal();
};

}  // namespace hectare::tools
