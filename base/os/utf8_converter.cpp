#include "base/os/utf8_converter.hpp"

#include <iconv.h>

#include <cerrno>
#include <cstdint>

#include <hectare/error.hpp>

#include "base/text/ascii.hpp"
#include "base/text/text.hpp"

namespace hectare::base {
namespace {

/// Also understands what .cpg files hold: "1252", "ANSI 1252", "88591", "65001".
std::string iconv_name(const std::string& encoding) {
  std::string name = lowercase(trimmed(encoding));
  for (const std::string_view prefix : {"ansi ", "oem "}) {
    if (name.starts_with(prefix)) name.erase(0, prefix.size());
  }
  if (name == "65001") return "utf-8";
  if (name == "latin-1") return "latin1";
  if (name.starts_with("8859-") || name.starts_with("8859_")) return "iso-8859-" + name.substr(5);
  if (name.starts_with("8859")) return "iso-8859-" + name.substr(4);
  return name.find_first_not_of("0123456789") == std::string::npos ? "cp" + name : name;
}

bool is_open(iconv_t handle) { return reinterpret_cast<std::intptr_t>(handle) != -1; }

iconv_t open_converter(std::string name) {
  const iconv_t handle = iconv_open("UTF-8", name.c_str());
  // What glibc calls MAC-CYRILLIC, GNU libiconv calls MACCYRILLIC.
  if (is_open(handle) || !name.starts_with("mac-")) return handle;
  std::erase(name, '-');
  return iconv_open("UTF-8", name.c_str());
}

}  // namespace

Utf8Converter::Utf8Converter(const std::string& encoding)
    : encoding_(encoding), handle_(nullptr, iconv_close) {
  const iconv_t handle = open_converter(iconv_name(encoding));
  if (!is_open(handle)) {
    throw Error(ErrorCode::bad_input, "the encoding " + in_quotes(encoding) +
                                          " is unknown; give --encoding a name from `iconv -l`");
  }
  handle_.reset(handle);
}

Utf8Converter::Stop Utf8Converter::convert(std::string_view& text, std::string& out) {
  while (!text.empty()) {
    std::size_t room = text.size() * 3 + 16;
    out.resize(out.size() + room);
    char* to = out.data() + (out.size() - room);
    char* from = const_cast<char*>(text.data());
    std::size_t left = text.size();
    const bool failed = iconv(handle_.get(), &from, &left, &to, &room) == static_cast<std::size_t>(-1);
    const int reason = errno;
    out.resize(out.size() - room);
    text = {from, left};
    if (failed && reason != E2BIG) return reason == EINVAL ? Stop::inside_character : Stop::at_bad_byte;
  }
  return Stop::at_end;
}

void Utf8Converter::finish(std::string& out) {
  char rest[16];
  char* to = rest;
  std::size_t room = sizeof rest;
  iconv(handle_.get(), nullptr, nullptr, &to, &room);
  out.append(rest, to);
}

}  // namespace hectare::base
