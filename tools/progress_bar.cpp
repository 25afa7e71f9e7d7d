#include "tools/progress_bar.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "base/text/text.hpp"
#include "tools/signals.hpp"

namespace hectare::tools {
namespace {

std::string clock_time(double seconds) {
  const auto whole = static_cast<std::uint64_t>(std::ceil(std::min(seconds, 1e7)));
  return std::to_string(whole / 60) + (whole % 60 < 10 ? ":0" : ":") + std::to_string(whole % 60);
}

std::size_t terminal_width() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col != 0 ? size.ws_col : 80;
}

}  // namespace

ProgressBar::ProgressBar() : on_terminal_(::isatty(STDERR_FILENO) != 0) {}

ProgressHandler ProgressBar::handler() {
  return [this](const Progress& progress) {
    check_signals();
    draw(progress);
  };
}

void ProgressBar::draw(const Progress& progress) {
  const auto [stage, rows, fraction] = progress;
  if (stage != last_.stage || rows < last_.rows) stage_start_ = last_time_;
  last_ = progress;
  last_time_ = Clock::now();
  const double seconds = std::chrono::duration<double>(last_time_ - stage_start_).count();
  if (!on_terminal_ || seconds < 0.09) return;  // A quick job shows no bar.
  const auto rate = static_cast<std::uint64_t>(static_cast<double>(rows) / seconds);
  const std::size_t width = terminal_width() - 1;
  std::string line = std::string(stage) + " ";
  std::string figures = base::plural(rows, "row") + ", " + base::format_count(rate) + " rows/s";
  if (fraction) {
    constexpr std::size_t text_width = 62;
    const double done = *fraction;
    const std::size_t cells = std::clamp<std::size_t>(width, text_width + 5, text_width + 40) - text_width;
    const auto full = static_cast<std::size_t>(done * static_cast<double>(cells));
    line += "[" + std::string(full, '#') + std::string(cells - full, '-') + "] " +
            base::format_fixed(done * 100, 0) + "% ";
    if (done > 0) figures += ", " + clock_time(seconds * (1 - done) / done) + " left";
  }
  std::fputs(("\r" + (line + figures).substr(0, width) + "\x1B[K").c_str(), stderr);
  drawn_ = true;
}

void ProgressBar::clear() {
  if (drawn_) std::fputs("\r\x1B[K", stderr);
  drawn_ = false;
}

void report(const std::string& line) { std::fputs((line + "\n").c_str(), stderr); }

}  // namespace hectare::tools
