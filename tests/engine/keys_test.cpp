// Keys, their order, and ranges of them.
#include "engine/rows/keys.hpp"

#include <limits>

#include "engine/rows/key_range.hpp"
#include "tests/engine/scratch.hpp"

namespace hectare::engine {
namespace {

const IndexSchema one_part = {"i", IndexKind::plain, {{0}}};
const IndexSchema two_parts = {"i", IndexKind::plain, {{0}, {1}}};

std::string key_of(ValueView value) { return index_prefix(one_part, ValueList{value}); }

void expect_ascending_keys(const ValueList& values) {
  for (std::size_t at = 1; at < values.size(); ++at)
    EXPECT_LT(key_of(values[at - 1]), key_of(values[at])) << at;
}

bool is_in(const KeyRange& range, const std::string& key) { return range.first <= key && key < range.end; }

TEST(Keys, OfIdsOrderAsTheIdsDoAndGiveThemBack) {
  Ids ids = {std::numeric_limits<RowId>::min(), std::numeric_limits<RowId>::max()};
  for (int bit = 1; bit < 63; ++bit) {
    const RowId power = RowId{1} << bit;
    ids.insert(ids.end(), {power - 1, power, -power, -power - 1});
  }
  ids.insert(ids.end(), {0, -1});
  ids = sorted(ids);
  for (std::size_t at = 0; at < ids.size(); ++at) EXPECT_EQ(id_of_key(id_key(ids[at])), ids[at]);
  for (std::size_t at = 1; at < ids.size(); ++at) EXPECT_LT(id_key(ids[at - 1]), id_key(ids[at])) << ids[at];
  EXPECT_EQ(id_key(0x1234), "\x82\x12\x34");
}

TEST(Keys, OrderAsTheirValuesDoWithNullFirst) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  using Limits = std::numeric_limits<std::int64_t>;
  expect_ascending_keys({nullptr, Limits::min(), -256, -1, 0, 1, 255, 256, Limits::max()});
  expect_ascending_keys({nullptr, -infinity, -1e300, -1.0, -5e-324, 0.0, 5e-324, 1.0, 1e300, infinity});
  expect_ascending_keys({nullptr, "", "a", "AB", "b"});
  expect_ascending_keys({nullptr, Blob{""}, Blob{"B"}, Blob{"a"}, Blob{"\x80"}, Blob{"\xFF"}});
  EXPECT_LT(index_prefix(two_parts, ValueList{"a", 9}), index_prefix(two_parts, ValueList{"ab", 0}));
}

TEST(Keys, AreEqualForValuesThatCompareEqual) {
  EXPECT_EQ(key_of(-0.0), key_of(0.0));
  EXPECT_EQ(key_of("Ålesund"), key_of("åLESUND"));
}

TEST(Keys, OfLongStringsHaveOneLengthAndStillDiffer) {
  const std::string start(kept_string_bytes, 'x');
  EXPECT_NE(key_of(start + "a"), key_of(start + "b"));
  EXPECT_EQ(key_of(start + "a").size(), key_of(start + std::string(5000, 'b')).size());
}

TEST(Keys, OfAnIndexEndInTheRowsId) {
  const TableSchema schema = {"t", {{"s", Type::text}}};
  std::string bytes;
  append_id(bytes, -42);
  append_columns(bytes, schema, ValueList{"word"});
  const std::string key = index_key(one_part, Record(schema, bytes));
  EXPECT_EQ(id_of_index_key(key), -42);
  EXPECT_EQ(values_of_index_key(key), key_of("word"));
}

TEST(KeyRanges, OfNumbersHoldExactlyTheValuesWithinTheirBounds) {
  const ValueList equal = {7};
  for (const bool includes_low : {false, true}) {
    for (const bool includes_high : {false, true}) {
      const KeyRange range =
          key_range(two_parts, {equal, ValueBound{-1, includes_low}, ValueBound{255, includes_high}});
      for (const int value : {-2, -1, 0, 254, 255, 256}) {
        const bool is_wanted =
            (includes_low ? value >= -1 : value > -1) && (includes_high ? value <= 255 : value < 255);
        EXPECT_EQ(is_in(range, index_prefix(two_parts, ValueList{7, value})), is_wanted) << value;
        EXPECT_FALSE(is_in(range, index_prefix(two_parts, ValueList{8, value})));
      }
    }
  }
}

TEST(KeyRanges, HoldNullOnlyIfNothingBoundsThem) {
  EXPECT_TRUE(is_in(key_range(one_part, {}), key_of(nullptr)));
  EXPECT_FALSE(is_in(key_range(one_part, {.excludes_null = true}), key_of(nullptr)));
  EXPECT_FALSE(is_in(key_range(one_part, {.high = ValueBound{5}}), key_of(nullptr)));
}

TEST(KeyRanges, OfStringsMissNoValueWithinTheirBounds) {
  std::mt19937_64 random = test::seeded_random();
  // Keys confuse the bytes 0 and 1, and keep only the start of a long string.
  const auto random_string = [&] {
    std::string bytes(random() % 2 == 0 ? 0 : kept_string_bytes - 2, 'x');
    for (auto count = random() % 5; count > 0; --count)
      bytes += std::string_view("\0\1a\xFF", 4)[random() % 4];
    return bytes;
  };
  for (int round = 0; round < 3000; ++round) {
    std::vector<std::string> three = {random_string(), random_string(), random_string()};
    std::ranges::sort(three);
    const ValueBound low = {Blob{three[0]}, three[0] == three[1]};
    const ValueBound high = {Blob{three[2]}, three[2] == three[1]};
    ASSERT_TRUE(is_in(key_range(one_part, {{}, low, high}), key_of(Blob{three[1]}))) << round;
  }
}

TEST(KeyRanges, OfATextPrefixHoldTheTextsThatStartWithIt) {
  const KeyRange range = key_range(one_part, {.text_prefix = "ab"});
  for (const char* text : {"ab", "AB", "abz"}) EXPECT_TRUE(is_in(range, key_of(text))) << text;
  for (const char* text : {"a", "aa", "ac"}) EXPECT_FALSE(is_in(range, key_of(text))) << text;
  EXPECT_EQ(key_after_prefix("\1a\xFF\xFF"), "\1b");
}

TEST(KeyRanges, KnowWhetherAKeyIdentifiesItsValue) {
  const TableSchema schema = {"t", {{"s", Type::blob}}};
  const auto is_exact = [&](std::string_view bytes) {
    return are_parts_exact(schema, one_part, key_of(Blob{bytes}), 0, 1);
  };
  EXPECT_TRUE(is_exact("short"));
  EXPECT_FALSE(is_exact("a\1"));
  EXPECT_FALSE(is_exact(std::string(kept_string_bytes, 'x')));
}

}  // namespace
}  // namespace hectare::engine
