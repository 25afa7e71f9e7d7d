#include "tools/shell/script.hpp"

#include <unistd.h>

#include <cerrno>
#include <utility>

#include <hectare/error.hpp>

#include "base/os/file.hpp"

namespace hectare::tools {

std::optional<std::string_view> ScriptReader::read() {
  if (ended_) return std::nullopt;
  char block[1U << 16U];
  const ssize_t size = ::read(descriptor_, block, sizeof block);
  if (size < 0 && errno == EINTR) return "";
  if (size < 0) throw base::system_error(errno, "read", name_);
  ended_ = size == 0;
  raw_.append(block, static_cast<std::size_t>(size));
  constexpr std::size_t longest_mark = 4;
  if (!detected_ && raw_.size() < longest_mark && !ended_) return "";
  if (!std::exchange(detected_, true)) detect_encoding();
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
    converter_.emplace(raw_[0] == '\0' ? "UTF-16BE" : "UTF-16LE");
  }
}

void ScriptReader::decode() {
  text_.assign(held_return_ ? 1 : 0, '\r');
  std::string_view rest = raw_;
  if (!converter_) {
    text_ += std::exchange(rest, {});
  } else if (converter_->convert(rest, text_) == base::Utf8Converter::Stop::at_bad_byte ||
             (ended_ && !rest.empty())) {
    throw Error(ErrorCode::bad_input,
                name_ + " begins as " + converter_->encoding() + " but does not go on so");
  }
  raw_.erase(0, raw_.size() - rest.size());

  held_return_ = !ended_ && text_.ends_with('\r');
  if (held_return_) text_.pop_back();
  std::size_t kept = text_.find("\r\n");
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text_.size(); ++i) {
    if (text_[i] != '\r' || text_[i + 1] != '\n') text_[kept++] = text_[i];
  }
  text_.resize(kept);
}

}  // namespace hectare::tools
