#include "tools/shell/script.hpp"

#include <cstddef>

#include <hectare/error.hpp>

#include "base/os/terminal.hpp"

namespace hectare::tools {
namespace {

/// Turns each CR LF into LF, in place.
void normalise_line_ends(std::string& text) {
  std::size_t kept = text.find("\r\n");
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    if (text[i] != '\r' || text[i + 1] != '\n') text[kept++] = text[i];
  }
  text.resize(kept);
}

}  // namespace

std::optional<std::string_view> ScriptReader::read() {
  if (ended_) return std::nullopt;
  char block[1U << 16U];
  const std::optional<std::size_t> size = base::read_user_input(descriptor_, block, name_);
  if (!size) return "";
  ended_ = *size == 0;
  raw_.append(block, *size);
  if (!knows_encoding_) {
    constexpr std::size_t longest_byte_order_mark = 4;
    if (raw_.size() < longest_byte_order_mark && !ended_) return "";
    detect_encoding();
    knows_encoding_ = true;
  }
  decode();
  return text_;
}

void ScriptReader::detect_encoding() {
  using namespace std::string_view_literals;
  if (raw_.starts_with("\xEF\xBB\xBF")) {
    raw_.erase(0, 3);
  } else if (raw_.starts_with("\xFF\xFE\0\0"sv) || raw_.starts_with("\0\0\xFE\xFF"sv)) {
    converter_.emplace("UTF-32");
  } else if (raw_.starts_with("\xFF\xFE") || raw_.starts_with("\xFE\xFF")) {
    converter_.emplace("UTF-16");
  } else if (raw_.size() > 1 && (raw_[0] == '\0' || raw_[1] == '\0')) {
    // There is no byte-order mark, but a script begins with ASCII, half of whose bytes are 0 in UTF-16.
    converter_.emplace(raw_[0] == '\0' ? "UTF-16BE" : "UTF-16LE");
  }
}

void ScriptReader::decode() {
  text_ = holds_carriage_return_ ? "\r" : "";
  if (converter_) {
    std::string_view rest = raw_;
    const base::Utf8Converter::Stop stop = converter_->convert(rest, text_);
    if (stop == base::Utf8Converter::Stop::at_bad_byte || (ended_ && !rest.empty())) {
      throw Error(ErrorCode::bad_input,
                  name_ + " begins as " + converter_->encoding() + " but does not go on so");
    }
    raw_.erase(0, raw_.size() - rest.size());
  } else {
    text_ += raw_;
    raw_.clear();
  }
  holds_carriage_return_ = !ended_ && text_.ends_with('\r');
  if (holds_carriage_return_) text_.pop_back();
  normalise_line_ends(text_);
}

}  // namespace hectare::tools
