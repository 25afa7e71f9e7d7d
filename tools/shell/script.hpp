// Reads an SQL script incrementally, in any Unicode encoding and with any line ends.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/os/utf8_converter.hpp"

namespace hectare::tools {

/// Gives UTF-8 with no byte-order mark, and with CR LF as LF. It does not own the descriptor.
class ScriptReader {
 public:
  ScriptReader(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}

  /// Waits for more text, which lives until the next call. None at the end, and empty if a signal came.
  std::optional<std::string_view> read();

 private:
  void detect_encoding();
  void decode();

  int descriptor_;
  std::string name_;
  std::string raw_;   ///< What has been read and not yet decoded, such as half of a character.
  std::string text_;  ///< What `read` returns.
  std::optional<base::Utf8Converter> converter_;  ///< None for UTF-8.
  bool knows_encoding_ = false;
  bool holds_carriage_return_ = false;  ///< The last text ended with one, and a line feed may follow.
  bool ended_ = false;
};

}  // namespace hectare::tools
