#include "tools/shell/query_progress.hpp"

#include <hectare/shell.hpp>

#include "base/os/terminal.hpp"
#include "base/os/threads.hpp"

namespace hectare::tools {

QueryProgressBar::QueryProgressBar(const Database& database) {
  if (!base::is_terminal(base::standard_error)) return;
  // Such a thread takes no signals. Ctrl-C must reach the main thread, to break off its wait for input.
  watcher_ = base::start_thread([this, &database] { watch(database); });
}

QueryProgressBar::~QueryProgressBar() {
  if (!watcher_.joinable()) return;
  {
    const base::MutexLock lock(mutex_);
    closed_ = true;
  }
  closing_.notify_one();
  watcher_.join();
}

void QueryProgressBar::begin_statement() {
  if (!watcher_.joinable()) return;
  const base::MutexLock lock(mutex_);
  bar_.emplace();
  started_ = Clock::now();
}

void QueryProgressBar::hide() {
  const base::MutexLock lock(mutex_);
  bar_.reset();
}

void QueryProgressBar::watch(const Database& database) {
  constexpr std::chrono::milliseconds first_delay(500);
  constexpr std::chrono::milliseconds period(100);
  base::MutexLock lock(mutex_);
  while (!closed_) {
    closing_.wait_for(lock, period);
    if (closed_ || !bar_ || Clock::now() - started_ < first_delay) continue;
    const auto [rows, expected] = statement_progress(database);
    if (rows == 0) continue;
    // Once the statement has read more rows than it was expected to, its fraction is unknown.
    std::optional<double> fraction;
    if (rows <= expected) fraction = static_cast<double>(rows) / static_cast<double>(expected);
    bar_->draw({"Running", rows, fraction});
  }
}

}  // namespace hectare::tools
