// Reads lines from a terminal, with editing, history and completion.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct editline;
struct history;

namespace hectare::tools {

/// History is kept in $HECTARE_HISTORY, or else ~/.hectare_history. If that is empty, none is kept.
class LineEditor {
 public:
  enum class Outcome : std::uint8_t {
    line,
    cancelled,  ///< By Ctrl-C.
    end,        ///< Of the input, as by Ctrl-D.
  };
  using Words = std::function<std::vector<std::string>()>;

  /// Each press of Tab calls `completions` for all the words that there are.
  explicit LineEditor(Words completions);
  LineEditor(const LineEditor&) = delete;

  /// The line ends with its line feed.
  Outcome read(std::string prompt, std::string& line);
  /// Adds an entry to the history.
  void remember(const std::string& entry);

 private:
  static LineEditor& of(editline* editor);
  static char* prompt_of(editline* editor);
  static unsigned char complete(editline* editor, int key);

  Words completions_;
  std::string prompt_;
  std::string history_path_;
  std::unique_ptr<struct history, void (*)(struct history*)> history_;
  std::unique_ptr<editline, void (*)(editline*)> editor_;
};

}  // namespace hectare::tools
