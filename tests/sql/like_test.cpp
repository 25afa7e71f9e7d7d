// LIKE against SQLite's, on texts whose long runs of one letter make a partial match fail late.
#include <sqlite3.h>

#include <string>

#include "sql/values/text.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

/// SQLite ignores the case of ASCII letters only, and no accents.
std::string with_plain_letters(std::string text) {
  for (std::size_t at = text.find("å"); at != std::string::npos; at = text.find("å", at))
    text.replace(at, 2, "a");
  return text;
}

TEST(Like, AnswersAsSqliteDoes) {
  std::mt19937_64 random = seeded_random();
  const std::string letters[] = {"a", "a", "a", "A", "å", "b", "%"};
  int matched = 0;
  for (int round = 0; round < 4000; ++round) {
    // The pattern is the text with some of its runs shortened, changed or left to wildcards.
    std::string text, pattern;
    for (auto runs = random() % 6; runs > 0; --runs) {
      const std::string& letter = letters[random() % std::size(letters)];
      const auto length = random() % 2 == 0 ? 1 : 35 + random() % 40;
      const auto dropped = random() % 2 == 0 ? 0 : random() % (length + 1);
      if (dropped != 0 || random() % 8 == 0) pattern += '%';
      for (std::uint64_t i = 0; i < length; ++i) {
        text += letter;
        if (i < dropped) continue;
        const auto change = random() % 200;
        pattern += change < 3 ? "_" : change == 3 ? "b" : letter == "%" ? "\\%" : letter;
      }
    }
    if (random() % 3 == 0) pattern += '%';
    const auto in_sqlite = [](const std::string& whole, const std::string& wanted) {
      return sqlite3_strlike(wanted.c_str(), whole.c_str(), '\\') == 0;
    };
    const bool wanted = in_sqlite(text, pattern);
    matched += wanted ? 1 : 0;
    ASSERT_EQ(sql::matches_like(text, pattern, '\\', base::Collation::case_insensitive), wanted)
        << text << " LIKE " << pattern;
    ASSERT_EQ(sql::matches_like(text, pattern, '\\', base::Collation::accent_insensitive),
              in_sqlite(with_plain_letters(text), with_plain_letters(pattern)))
        << text << " LIKE " << pattern;
  }
  EXPECT_GT(matched, 1000);
  EXPECT_LT(matched, 3800);
}

}  // namespace
}  // namespace hectare::test
