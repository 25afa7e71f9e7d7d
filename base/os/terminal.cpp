#include "base/os/terminal.hpp"

#include <langinfo.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <clocale>
#include <cwchar>

#include "base/os/errors.hpp"

namespace hectare::base {
namespace {

constexpr const char* plain_utf8_locale = "C.UTF-8";

}  // namespace

bool is_terminal(int descriptor) noexcept { return ::isatty(descriptor) != 0; }

std::optional<std::size_t> terminal_columns(int descriptor) noexcept {
  winsize size{};
  if (::ioctl(descriptor, TIOCGWINSZ, &size) != 0 || size.ws_col == 0) return std::nullopt;
  return size.ws_col;
}

bool has_waiting_input(int descriptor) noexcept {
  pollfd input{descriptor, POLLIN, 0};
  return ::poll(&input, 1, 0) > 0;
}

std::optional<std::size_t> read_user_input(int descriptor, std::span<char> out, const std::string& name) {
  const ssize_t count = ::read(descriptor, out.data(), out.size());
  if (count >= 0) return static_cast<std::size_t>(count);
  if (errno == EINTR) return std::nullopt;
  throw system_error(errno, "read", name);
}

void use_utf8_locale() {
  std::setlocale(LC_CTYPE, "");
  if (std::string_view(::nl_langinfo(CODESET)) != "UTF-8") std::setlocale(LC_CTYPE, plain_utf8_locale);
}

std::optional<std::size_t> character_columns(std::string_view character) {
  if (character.size() == 1) {
    if (character[0] < ' ' || character[0] == '\x7F') return std::nullopt;
    return 1;
  }
  static const locale_t utf8 = ::newlocale(LC_CTYPE_MASK, plain_utf8_locale, nullptr);
  if (utf8 == nullptr) return 1;
  const locale_t before = ::uselocale(utf8);
  wchar_t code = 0;
  std::mbstate_t state{};
  std::mbrtowc(&code, character.data(), character.size(), &state);
  const int columns = ::wcwidth(code);
  ::uselocale(before);
  if (columns >= 0) return static_cast<std::size_t>(columns);
  // The C library gives no width to control characters, nor to those that are newer than its tables.
  constexpr wchar_t last_control_character = 0x9F;
  if (code <= last_control_character) return std::nullopt;
  return 1;
}

}  // namespace hectare::base
