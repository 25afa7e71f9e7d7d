#include "io/input/text/encoding.hpp"

#include <simdjson.h>

#include <algorithm>

#include "base/text/utf8.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_bom = "\xEF\xBB\xBF";

/// Detects UTF-16 and UTF-32 by the byte-order mark, or else by the zero bytes in their ASCII characters.
std::string wide_encoding(std::string_view head) {
  if (head.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (head.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (head.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::size_t zeros[2] = {0, 0};  // At even and at odd offsets.
  for (std::size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == 0 ? 1 : 0;
  if (zeros[1] > head.size() / 4 && zeros[0] < zeros[1] / 8) return "UTF-16LE";
  if (zeros[0] > head.size() / 4 && zeros[1] < zeros[0] / 8) return "UTF-16BE";
  return {};
}

class ConvertedStream final : public FilterStream {
 public:
  ConvertedStream(std::unique_ptr<InputStream> inner, const std::string& encoding)
      : FilterStream(std::move(inner)), converter_(encoding) {}

  std::size_t read(char* out, std::size_t size) override {
    while (taken_ == converted_.size() && !ended_) convert_block();
    const std::size_t got = converted_.copy(out, size, taken_);
    taken_ += got;
    return got;
  }

  void rewind() override {
    inner_->rewind();
    converter_.finish(converted_);
    raw_.clear();
    converted_.clear();
    taken_ = 0;
    lines_ = 0;
    ended_ = false;
  }

 private:
  void convert_block() {
    ended_ = !inner_->append_to(raw_, std::size_t{64} << 10);
    converted_.clear();
    taken_ = 0;
    std::string_view rest = raw_;
    const base::Utf8Converter::Stop stop = converter_.convert(rest, converted_);
    lines_ += static_cast<std::size_t>(std::ranges::count(converted_, '\n'));
    if (stop == base::Utf8Converter::Stop::at_bad_byte || (ended_ && !rest.empty())) {
      throw_bad_input(name() + ": line " + std::to_string(lines_ + 1) + ": the text is not valid " +
                      converter_.encoding() + "; name its encoding with --encoding");
    }
    if (ended_) converter_.finish(converted_);
    raw_.erase(0, raw_.size() - rest.size());
  }

  base::Utf8Converter converter_;
  std::string raw_;
  std::string converted_;
  std::size_t taken_ = 0;
  std::size_t lines_ = 0;
  bool ended_ = false;
};

class BomSkippingStream final : public FilterStream {
 public:
  explicit BomSkippingStream(std::unique_ptr<InputStream> inner) : FilterStream(std::move(inner)) {
    rewind();
  }

  std::size_t read(char* out, std::size_t size) override { return inner_->read(out, size); }
  void rewind() override {
    std::string mark;
    inner_->rewind();
    inner_->append_to(mark, utf8_bom.size());
  }
};

/// Classifies the bytes above ASCII. A stray byte is one that is not part of a UTF-8 character.
struct NonAsciiCounts {
  std::size_t utf8_characters = 0;
  std::size_t stray_bytes = 0;
  /// Stray bytes that are unlikely in Western European text, which has no long runs of accented letters.
  std::size_t non_western_bytes = 0;
  std::size_t first_non_western = 0;
};

NonAsciiCounts count_non_ascii(std::string_view text) {
  // Windows-1252 leaves these unassigned, or has characters there that text all but never uses.
  constexpr std::string_view unused = "\x81\x83\x88\x8D\x8F\x90\x98\x9D";
  NonAsciiCounts counts;
  const auto is_high = [&](std::size_t at) { return at < text.size() && (text[at] & 0x80) != 0; };
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t start = at;
    std::size_t strays = 0;
    while (is_high(at)) {
      const std::size_t length = base::utf8_length(text.substr(at));
      if (length == 0) {
        ++strays;
      } else {
        ++counts.utf8_characters;
      }
      at += std::max<std::size_t>(length, 1);
    }
    counts.stray_bytes += strays;
    const std::string_view run = text.substr(start, at - start);
    if (strays == 0 || (run.size() < 4 && run.find_first_of(unused) == std::string_view::npos)) continue;
    if (counts.non_western_bytes == 0) counts.first_non_western = start;
    counts.non_western_bytes += strays;
  }
  return counts;
}

}  // namespace

std::unique_ptr<InputStream> decode_text(std::unique_ptr<InputStream> bytes, const std::string& encoding) {
  const std::string chosen = encoding.empty() ? wide_encoding(bytes->head(256)) : encoding;
  if (!chosen.empty()) bytes = std::make_unique<ConvertedStream>(std::move(bytes), chosen);
  if (bytes->head(utf8_bom.size()) == utf8_bom) bytes = std::make_unique<BomSkippingStream>(std::move(bytes));
  return bytes;
}

Utf8Repairer::Outcome Utf8Repairer::repair(std::string& text) {
  // On whole chunks, which are mostly ASCII, this is faster than base::is_utf8.
  if (simdjson::validate_utf8(text.data(), text.size())) return {};
  const NonAsciiCounts counts = count_non_ascii(text);
  if (counts.non_western_bytes * 3 > counts.stray_bytes) return {.unreadable_at = counts.first_non_western};
  // A few pairs of Western letters happen to be UTF-8; more than a few mean UTF-8 with stray bytes in it.
  const bool keep_utf8 = counts.utf8_characters * 8 >= counts.stray_bytes;
  if (!western_) western_.emplace("CP1252");
  Outcome outcome;
  repaired_.clear();
  for (std::size_t at = 0; at < text.size();) {
    std::string_view rest = std::string_view(text).substr(at);
    const std::size_t length = base::utf8_length(rest);
    if (length == 1 || (length != 0 && keep_utf8)) {
      repaired_ += rest.substr(0, length);
      at += length;
      continue;
    }
    rest = rest.substr(0, 1);
    if (western_->convert(rest, repaired_) != base::Utf8Converter::Stop::at_end) return {.unreadable_at = at};
    ++outcome.characters;
    ++at;
  }
  text.swap(repaired_);
  return outcome;
}

}  // namespace hectare::io
