// Progress reports and cancellation for one load, export or plot.
//
// Everything that can take long calls `check` every few milliseconds of work, and at least ten times a second
// while it waits. On the caller's thread that runs the user's handler, which may throw. Worker threads never
// run the handler: the caller's thread stops them with `stop_workers` as it unwinds.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <exception>
#include <optional>
#include <string_view>
#include <thread>
#include <utility>

#include <hectare/io.hpp>

#include "base/interruption.hpp"

namespace hectare::io {

class ProgressMonitor {
 public:
  /// How often the handler is called, and so the longest that anything may block without calling `check`.
  static constexpr std::chrono::milliseconds interval{100};

  /// It must be made on the caller's thread. `interruption` follows Database::interrupt.
  explicit ProgressMonitor(ProgressHandler handler = {}, std::optional<base::Interruption> interruption = {})
      : handler_(std::move(handler)), interruption_(interruption) {}

  /// `name` must be a static string.
  void begin_stage(std::string_view name) { progress_ = {name, 0, {}}; }
  /// Records how far the stage has got, and then checks.
  void update(std::uint64_t rows, std::optional<double> fraction);

  /// Throws if the work has been cancelled. Any thread may call it. Once the handler has thrown, each later
  /// call on the caller's thread throws the same, so the exception can be carried across a C library.
  void check();
  /// The same, running the handler even if it is not yet due. Call it just before a commit or a rename.
  void check_now();

  /// From the first of these to the second, `check` throws `interrupted` on every thread but the caller's.
  void stop_workers() { workers_stopped_ = true; }
  void allow_workers() { workers_stopped_ = false; }

 private:
  using Clock = std::chrono::steady_clock;

  ProgressHandler handler_;
  std::optional<base::Interruption> interruption_;
  Progress progress_{"Opening", 0, {}};
  std::thread::id caller_ = std::this_thread::get_id();
  Clock::time_point last_report_ = Clock::now();
  std::exception_ptr cancellation_;
  std::atomic<bool> workers_stopped_ = false;
};

}  // namespace hectare::io
