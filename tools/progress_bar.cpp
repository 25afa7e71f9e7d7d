#include "tools/progress_bar.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>

#include "base/os/terminal.hpp"
#include "base/text/text.hpp"
#include "tools/signals.hpp"

namespace hectare::tools {
namespace {

/// A stage that is quicker than this shows no bar.
constexpr double least_shown_seconds = 0.09;
constexpr std::size_t default_terminal_columns = 80;
/// The columns that are kept for the text on each side of the bar, and the limits of the bar's own width.
constexpr std::size_t text_columns = 62;
constexpr std::size_t least_bar_columns = 5;
constexpr std::size_t most_bar_columns = 40;

/// Such as "12:05".
std::string minutes_and_seconds(double seconds) {
  const auto whole = static_cast<std::int64_t>(std::ceil(std::min(seconds, 1e7)));
  return std::to_string(whole / 60) + ":" + base::zero_padded(whole % 60, 2);
}

/// Such as "[##---] 40% ".
std::string bar_and_percentage(double fraction, std::size_t line_columns) {
  const std::size_t columns =
      std::clamp(line_columns, text_columns + least_bar_columns, text_columns + most_bar_columns) -
      text_columns;
  const auto full = static_cast<std::size_t>(fraction * static_cast<double>(columns));
  return "[" + std::string(full, '#') + std::string(columns - full, '-') + "] " +
         base::format_fixed(fraction * 100, 0) + "% ";
}

}  // namespace

ProgressBar::ProgressBar() : on_terminal_(base::is_terminal(base::standard_error)) {}

ProgressHandler ProgressBar::handler() {
  return [this](const Progress& progress) {
    check_signals();
    draw(progress);
  };
}

void ProgressBar::draw(const Progress& progress) {
  const auto [stage, rows, fraction] = progress;
  // A new stage began when the one before it last reported.
  if (stage != previous_.stage || rows < previous_.rows) stage_start_ = previous_time_;
  previous_ = progress;
  previous_time_ = Clock::now();
  const double seconds = std::chrono::duration<double>(previous_time_ - stage_start_).count();
  if (!on_terminal_ || seconds < least_shown_seconds) return;

  // The last column stays empty, since writing in it makes some terminals start a new line.
  const std::size_t columns =
      base::terminal_columns(base::standard_error).value_or(default_terminal_columns) - 1;
  const auto rate = static_cast<std::uint64_t>(static_cast<double>(rows) / seconds);
  std::string line = std::string(stage) + " ";
  if (fraction) line += bar_and_percentage(*fraction, columns);
  line += base::plural(rows, "row") + ", " + base::format_count(rate) + " rows/s";
  if (fraction && *fraction > 0)
    line += ", " + minutes_and_seconds(seconds * (1 - *fraction) / *fraction) + " left";
  std::fputs(("\r" + line.substr(0, columns) + "\x1B[K").c_str(), stderr);
  drawn_ = true;
}

void ProgressBar::clear() {
  if (drawn_) std::fputs("\r\x1B[K", stderr);
  drawn_ = false;
}

void report(const std::string& line) { std::fputs((line + "\n").c_str(), stderr); }

}  // namespace hectare::tools
