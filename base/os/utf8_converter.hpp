// Converts text from another encoding to UTF-8, through iconv.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace hectare::base {

/// For one thread at a time.
class Utf8Converter {
 public:
  /// Where a conversion stopped. More text may complete a character that it stopped inside.
  enum class Stop : std::uint8_t { at_end, inside_character, at_bad_byte };

  /// Takes iconv's names, and the bare numbers of code pages. Throws `bad_input` for any other.
  explicit Utf8Converter(const std::string& encoding);
  /// Converts as much of `text` as it can, appending to `out`, and leaves the rest in `text`.
  Stop convert(std::string_view& text, std::string& out);
  /// Ends a text: appends any letter held back in case a combining accent followed, and resets the shift
  /// state.
  void finish(std::string& out);
  [[nodiscard]] const std::string& encoding() const { return encoding_; }

 private:
  std::string encoding_;
  std::unique_ptr<void, int (*)(void*)> handle_;
};

}  // namespace hectare::base
