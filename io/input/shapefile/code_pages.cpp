#include "io/input/shapefile/code_pages.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

#include "base/os/utf8_converter.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

std::optional<std::string> if_iconv_knows(const std::string& name) {
  try {
    return base::Utf8Converter(name).encoding();
  } catch (const Error&) {
    return {};
  }
}

/// For the number that Windows gives a code page.
std::optional<std::string> encoding_of_code_page(int page) {
  constexpr std::pair<int, const char*> named[] = {
      {10000, "MACINTOSH"}, {10007, "MAC-CYRILLIC"}, {10029, "MAC-CENTRALEUROPE"},
      {20127, ""},          {20866, "KOI8-R"},       {21866, "KOI8-U"},
      {20932, "EUC-JP"},    {51932, "EUC-JP"},       {51949, "CP949"},
      {54936, "GB18030"},   {65001, "UTF-8"}};
  for (const auto& [number, name] : named) {
    if (number == page) return name;
  }
  return if_iconv_knows(page > 28590 && page <= 28606 ? "ISO-8859-" + std::to_string(page - 28590)
                                                      : "CP" + std::to_string(page));
}

std::optional<int> whole_number(std::string_view digits) {
  int number = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number);
  return error == std::errc() && end == digits.end() ? std::optional(number) : std::nullopt;
}

}  // namespace

std::optional<std::string> encoding_of_cpg(std::string_view text) {
  text = trimmed(text.substr(0, text.find_first_of(std::string_view("\r\n\0", 3))));
  std::string bare = lowercase(text);
  std::erase_if(bare, [](char c) { return !base::is_letter(c) && !base::is_digit(c); });
  // Windows writes its own supersets under the names of the East Asian standards.
  constexpr std::pair<std::string_view, const char*> aliases[] = {{"", ""},
                                                                  {"system", ""},
                                                                  {"default", ""},
                                                                  {"ansi", ""},
                                                                  {"oem", ""},
                                                                  {"ascii", ""},
                                                                  {"usascii", ""},
                                                                  {"none", ""},
                                                                  {"0", ""},
                                                                  {"utf8", "UTF-8"},
                                                                  {"utf8sig", "UTF-8"},
                                                                  {"utf8bom", "UTF-8"},
                                                                  {"sjis", "CP932"},
                                                                  {"shiftjis", "CP932"},
                                                                  {"windows31j", "CP932"},
                                                                  {"mskanji", "CP932"},
                                                                  {"euc", "EUC-JP"},
                                                                  {"gb2312", "GB18030"},
                                                                  {"gbk", "GBK"},
                                                                  {"big5", "CP950"},
                                                                  {"euckr", "CP949"},
                                                                  {"ksc5601", "CP949"},
                                                                  {"ksc56011987", "CP949"},
                                                                  {"tis620", "CP874"},
                                                                  {"iso", "ISO-8859-1"},
                                                                  {"macroman", "MACINTOSH"},
                                                                  {"appleroman", "MACINTOSH"}};
  for (const auto& [alias, name] : aliases) {
    if (bare == alias) return name;
  }
  const std::size_t digits = std::min(bare.find_first_of("0123456789"), bare.size());
  const std::string prefix = bare.substr(0, digits);
  if (const std::optional<int> number = whole_number(std::string_view(bare).substr(digits))) {
    if (prefix == "ldid") return encoding_of_language_driver(*number);
    if (bare.compare(digits, 4, "8859") == 0) return if_iconv_knows("ISO-8859-" + bare.substr(digits + 4));
    for (const char* known :
         {"", "cp", "ansi", "oem", "win", "windows", "xwindows", "ms", "ibm", "dos", "codepage"}) {
      if (prefix == known) return encoding_of_code_page(*number);
    }
  }
  if (const auto name = if_iconv_knows(std::string(text))) return name;
  return if_iconv_knows(bare);
}

std::optional<std::string> encoding_of_language_driver(int id) {
  // 87, "the system's ANSI page", is left out: writers put it on anything.
  constexpr std::pair<int, int> pages[] = {
      {1, 437},    {2, 850},    {3, 1252},    {4, 10000},   {8, 865},     {9, 437},    {10, 850},
      {11, 437},   {13, 437},   {14, 850},    {15, 437},    {16, 850},    {17, 437},   {18, 850},
      {19, 932},   {20, 850},   {21, 437},    {22, 850},    {23, 865},    {24, 437},   {25, 437},
      {26, 850},   {27, 437},   {28, 863},    {29, 850},    {31, 852},    {34, 852},   {35, 852},
      {36, 860},   {37, 850},   {38, 866},    {55, 850},    {64, 852},    {77, 936},   {78, 949},
      {79, 950},   {80, 874},   {88, 1252},   {89, 1252},   {100, 852},   {101, 866},  {102, 865},
      {103, 861},  {104, 895},  {105, 620},   {106, 737},   {107, 857},   {108, 863},  {120, 950},
      {121, 949},  {122, 936},  {123, 932},   {124, 874},   {125, 1255},  {126, 1256}, {134, 737},
      {135, 852},  {136, 857},  {150, 10007}, {151, 10029}, {152, 10006}, {200, 1250}, {201, 1251},
      {202, 1254}, {203, 1253}, {204, 1257}};
  for (const auto& [driver, page] : pages) {
    if (driver == id) return encoding_of_code_page(page);
  }
  return "";
}

}  // namespace hectare::io
