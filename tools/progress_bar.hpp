// A progress bar on standard error, shown only if that is a terminal.
#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include <hectare/io.hpp>

namespace hectare::tools {

/// The destructor erases the bar.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { clear(); }

  /// A handler that draws on this bar, and cancels the work once a signal has come (see signals.hpp).
  [[nodiscard]] ProgressHandler handler();
  void draw(const Progress& progress);
  /// Erases the bar, to make room for a message.
  void clear();

 private:
  using Clock = std::chrono::steady_clock;

  bool on_terminal_;
  bool drawn_ = false;
  Progress previous_;  ///< What `draw` was last given, and when.
  Clock::time_point previous_time_ = Clock::now();
  Clock::time_point stage_start_ = previous_time_;
};

/// Writes a line to standard error.
void report(const std::string& line);

}  // namespace hectare::tools
