// Detects the encoding of a text file, and converts it to UTF-8.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "base/os/utf8_converter.hpp"
#include "io/input/files/input_stream.hpp"

namespace hectare::io {

/// The stream as UTF-8 without a byte-order mark. Given no `encoding`, it recognises UTF-16 and UTF-32 and
/// passes all else through, to be checked with a Utf8Repairer.
std::unique_ptr<InputStream> decode_text(std::unique_ptr<InputStream> bytes, const std::string& encoding);

/// Checks text of no declared encoding, and reads what is not UTF-8 as Windows-1252, which is by far the
/// likeliest. For one thread at a time.
class Utf8Repairer {
 public:
  struct Outcome {
    std::size_t characters = 0;  ///< That were read as Windows-1252.
    /// The offset of the first bytes that make no sense as Windows-1252 either; the text is then unchanged.
    std::optional<std::size_t> unreadable_at;
  };
  /// Rewrites `text` as UTF-8. ASCII bytes never change, so a file can be split into rows beforehand.
  Outcome repair(std::string& text);

  static constexpr const char* unreadable_cause =
      "the text is neither UTF-8 nor Western European; name its code page with --encoding, such as CP1251 "
      "(Cyrillic), GBK (Chinese), CP932 (Japanese) or CP949 (Korean)";

 private:
  std::optional<base::Utf8Converter> western_;
  std::string repaired_;
};

}  // namespace hectare::io
