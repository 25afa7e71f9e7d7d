// UTF-8, collations, and the formatting of numbers and of untrusted text.
#include "base/text/text.hpp"

#include <algorithm>
#include <vector>

#include "base/text/collation.hpp"
#include "base/text/utf8.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

using base::Collation;

/// The oracle for `utf8_length`. It works from the definition: it decodes the bits, and judges the number.
std::size_t decoded_length(const char* bytes, std::size_t size) {
  constexpr unsigned least_of_length[] = {0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<unsigned char>(bytes[0]);
  std::size_t length = 0;
  while (((lead << length) & 0x80) != 0) ++length;
  if (length == 0) return 1;
  if (length == 1 || length > 4 || length > size) return 0;
  unsigned code = lead & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if ((bytes[i] & 0xC0) != 0x80) return 0;
    code = code << 6 | (bytes[i] & 0x3FU);
  }
  const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= least_of_length[length] && code <= 0x10FFFF && !is_surrogate ? length : 0;
}

bool agrees_with_decoder(const char* bytes, std::size_t size) {
  std::size_t at = 0;
  while (at < size && decoded_length(bytes + at, size - at) != 0) at += decoded_length(bytes + at, size - at);
  const std::string_view text(bytes, size);
  return base::is_utf8(text) == (at == size) && base::utf8_length(text) == decoded_length(bytes, size);
}

/// Both ends of each range of bytes that UTF-8 treats alike.
constexpr std::string_view boundary_bytes(
    "\x00\x7F\x80\x8F\x90\x9F\xA0\xBF\xC0\xC1\xC2\xDF\xE0\xE1\xEC\xED\xEE\xEF\xF0\xF1\xF3\xF4\xF5\xFF", 24);

TEST(Utf8, AgreesWithADecoderOnEverySequenceOfUpToThreeBytes) {
  EXPECT_TRUE(base::is_utf8(""));
  EXPECT_EQ(base::utf8_length(""), 0U);
  for (std::size_t size = 1; size <= 3; ++size) {
    for (unsigned bits = 0; bits < 1U << (8 * size); ++bits) {
      const char bytes[] = {static_cast<char>(bits), static_cast<char>(bits >> 8),
                            static_cast<char>(bits >> 16)};
      if (!agrees_with_decoder(bytes, size)) FAIL() << base::printable({bytes, size});
    }
  }
}

TEST(Utf8, AgreesWithADecoderOnFourBytesAtTheBoundaries) {
  for (const char a : boundary_bytes) {
    for (const char b : boundary_bytes) {
      for (const char c : boundary_bytes) {
        for (const char d : boundary_bytes) {
          const char bytes[] = {a, b, c, d};
          if (!agrees_with_decoder(bytes, 4)) FAIL() << base::printable({bytes, 4});
        }
      }
    }
  }
}

TEST(Utf8, FindsAFaultAtAnyPlaceInALongerText) {
  const std::vector<std::string> pieces = {"a",          "é", "日", "😀", "\xED\x9F\xBF", "\xF4\x8F\xBF\xBF",
                                           "plain text "};
  std::mt19937_64 random = seeded_random();
  for (std::size_t size = 1; size < 200; ++size) {
    std::string text(random() % 2 == 0 ? 0 : random() % size, 'a');
    while (text.size() < size) text += pieces[random() % pieces.size()];
    ASSERT_TRUE(base::is_utf8(text)) << text;
    // It is exactly as long as the text, so that AddressSanitizer sees any read outside it.
    std::vector<char> bytes(text.begin(), text.end());
    for (std::size_t at = 0; at < bytes.size(); ++at) {
      ASSERT_TRUE(agrees_with_decoder(bytes.data(), at + 1)) << text << " cut after byte " << at;
      for (const char byte : boundary_bytes) {
        bytes[at] = byte;
        if (!agrees_with_decoder(bytes.data(), bytes.size()))
          FAIL() << base::printable({bytes.data(), bytes.size()});
      }
      bytes[at] = text[at];
    }
  }
}

TEST(Utf8, CountsCharactersAndNotBytes) {
  EXPECT_EQ(base::character_count("aé日😀"), 4U);
  EXPECT_EQ(base::first_characters("aé日😀", 3), "aé日");
  EXPECT_EQ(base::first_characters("aé", 3), "aé");
}

TEST(Collations, AreFoundByMySqlsNames) {
  EXPECT_EQ(base::find_collation("UTF8MB4_BIN"), Collation::binary);
  EXPECT_EQ(base::find_collation("utf8mb4_0900_as_ci"), Collation::case_insensitive);
  EXPECT_EQ(base::find_collation("utf8mb4_0900_ai_ci"), Collation::accent_insensitive);
  EXPECT_EQ(base::find_collation("utf8mb4"), std::nullopt);
}

// Indexes store these keys, so a change to one is a change to the file format.
TEST(Collations, HaveFixedKeys) {
  EXPECT_EQ(base::collation_key("ZÜRICH Σς Straße"), "zürich σσ straße");
  EXPECT_EQ(base::collation_key("ZÜRICH Łódź Straße Й 한", Collation::accent_insensitive),
            "zurich lodz strasse й 한");
  EXPECT_EQ(base::collation_key("ZÜRICH", Collation::binary), "ZÜRICH");
  EXPECT_EQ(base::collation_key("É\xFF"
                                "ÉZ"),
            "é\xFF"
            "Éz");
}

TEST(Collations, ComparingAgreesWithTheKeysAndWithUpperAndLower) {
  const std::vector<std::string> pieces = {"a", "A", "b", "é", "É",    "ß",
                                           "ſ", "s", "ς", "Σ", "\xC3", "eight by"};
  std::mt19937_64 random = seeded_random();
  const auto random_text = [&] {
    std::string text;
    for (std::size_t count = random() % 4; count > 0; --count) text += pieces[random() % pieces.size()];
    return text;
  };
  for (int round = 0; round < 5000; ++round) {
    const std::string start = random_text();
    const std::string a = start + random_text();
    const std::string b = base::unicode_upper(start) + random_text();
    ASSERT_TRUE((base::compare_ignoring_case(a, b) <=> 0) ==
                (base::collation_key(a) <=> base::collation_key(b)))
        << a << " and " << b;
    ASSERT_EQ(base::compare_ignoring_case(a, base::unicode_upper(a)), 0) << a;
    ASSERT_EQ(base::compare_ignoring_case(a, base::unicode_lower(a)), 0) << a;
  }
}

TEST(Collations, ListEveryCaseOfALetter) {
  std::vector<std::string> variants = base::case_variants("σ");
  std::ranges::sort(variants);
  EXPECT_EQ(variants, (std::vector<std::string>{"Σ", "ς", "σ"}));
}

TEST(Text, FormatsNumbers) {
  std::string reals;
  for (const double real : {2.0, 0.1, 1e15}) base::append_real_with_point(reals += ' ', real);
  EXPECT_EQ(reals, " 2.0 0.1 1e+15");
  EXPECT_EQ(base::format_real(2.0), "2");
  EXPECT_EQ(base::plural(1'234'567, "row"), "1,234,567 rows");
  EXPECT_EQ(base::format_bytes(1536 << 10), "1.5 MiB");
  EXPECT_TRUE(base::underflows("-12.5e-400"));
  EXPECT_FALSE(base::underflows("-0.001e400"));
}

TEST(Text, EscapesWhatCouldCommandATerminal) {
  EXPECT_EQ(base::printable("é\x1B[0m\xFF"), R"(é\x1B[0m\xFF)");
  EXPECT_EQ(base::in_quotes(std::string(63, 'a') + "日本"), "'" + std::string(63, 'a') + "日...'");
}

}  // namespace
}  // namespace hectare::test
