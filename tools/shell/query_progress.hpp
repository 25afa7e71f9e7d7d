// Shows how far a long statement has got, on standard error, if that is a terminal.
#pragma once

#include <chrono>
#include <optional>
#include <thread>

#include <hectare/database.hpp>

#include "base/mutex.hpp"
#include "tools/progress_bar.hpp"

namespace hectare::tools {

/// While it lives, a thread watches the database. The bar appears once a statement has run for half a second.
class QueryProgressBar {
 public:
  explicit QueryProgressBar(const Database& database);
  QueryProgressBar(const QueryProgressBar&) = delete;
  QueryProgressBar& operator=(const QueryProgressBar&) = delete;
  ~QueryProgressBar();

  void begin_statement() HECTARE_EXCLUDES(mutex_);
  /// Erases the bar until the next statement, as it must be before anything else is written to the terminal.
  void hide() HECTARE_EXCLUDES(mutex_);

 private:
  using Clock = std::chrono::steady_clock;
  void watch(const Database& database) HECTARE_EXCLUDES(mutex_);

  base::Mutex mutex_;
  base::ConditionVariable closing_;
  bool closed_ HECTARE_GUARDED_BY(mutex_) = false;
  std::optional<ProgressBar> bar_ HECTARE_GUARDED_BY(mutex_);  ///< None while it is hidden.
  Clock::time_point started_ HECTARE_GUARDED_BY(mutex_);
  std::thread watcher_;  ///< Started only on a terminal.
};

}  // namespace hectare::tools
