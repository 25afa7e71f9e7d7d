// The external sort against std::stable_sort, and memory that spills to a file.
#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

#include "base/os/paths.hpp"
#include "base/sort/external_sort.hpp"
#include "base/sort/spill_memory.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

using base::ExternalSort;
using Records = std::vector<std::pair<std::uint64_t, std::string>>;

constexpr std::size_t small_memory = 64 << 10;

/// Keys repeat, and payloads share long beginnings, so that every way of breaking a tie is used.
Records random_records(std::mt19937_64& random, std::size_t count) {
  Records records(count);
  for (auto& [key, payload] : records) {
    key = random() % 8 << 61;
    payload.assign(random() % 3 * 70, 'x');
    for (std::size_t more = random() % 4; more > 0; --more) payload += "\0a\xFF"[random() % 3];
  }
  return records;
}

Records sorted(Records records, ExternalSort::Ties ties) {
  if (ties == ExternalSort::Ties::by_payload) std::ranges::sort(records);
  std::ranges::stable_sort(records, {}, &Records::value_type::first);
  return records;
}

class Sorts : public testing::TestWithParam<std::tuple<ExternalSort::Ties, ExternalSort::Spilling>> {
 protected:
  /// Returns whether the sort spilled.
  bool check(const Records& records, std::size_t memory_bytes) const {
    const auto [ties, spilling] = GetParam();
    ExternalSort sort(folder.path(), memory_bytes, ties, spilling);
    for (const auto& [key, payload] : records) {
      const std::string_view whole = payload;
      sort.add(key, whole.substr(0, whole.size() / 2), whole.substr(whole.size() / 2));
    }
    EXPECT_EQ(sort.size(), records.size());
    EXPECT_TRUE(base::entries_of(folder.path()).empty());
    const bool has_spilled = sort.has_spilled();
    Records found;
    sort.drain([&](std::uint64_t key, std::string_view payload) { found.emplace_back(key, payload); });
    EXPECT_TRUE(found == sorted(records, ties));
    return has_spilled;
  }

  TempDir folder;
  std::mt19937_64 random = seeded_random();
};

TEST_P(Sorts, InMemory) {
  EXPECT_FALSE(check({}, small_memory));
  EXPECT_FALSE(check(random_records(random, 3000), 16 << 20));
}

TEST_P(Sorts, ThroughManyRuns) { EXPECT_TRUE(check(random_records(random, 6000), small_memory)); }

TEST_P(Sorts, WithRecordsLargerThanTheMemory) {
  Records records = random_records(random, 2000);
  for (const std::size_t at : {0U, 1000U, 1999U}) records[at].second.append(2 * small_memory, 'y');
  EXPECT_TRUE(check(records, small_memory));
}

INSTANTIATE_TEST_SUITE_P(Each, Sorts,
                         testing::Combine(testing::Values(ExternalSort::Ties::by_arrival,
                                                          ExternalSort::Ties::by_payload),
                                          testing::Values(ExternalSort::Spilling::foreground,
                                                          ExternalSort::Spilling::background)));

TEST(SortedReader, MergesASortThatSpilledWithOneThatDidNot) {
  std::mt19937_64 random = seeded_random();
  const Records records = random_records(random, 3000);
  ExternalSort large({}, small_memory, ExternalSort::Ties::by_arrival);
  ExternalSort small({}, small_memory, ExternalSort::Ties::by_arrival);
  for (std::size_t i = 0; i < records.size(); ++i) {
    ExternalSort& sort = i < 2900 ? large : small;
    sort.add(records[i].first, records[i].second);
  }
  ASSERT_TRUE(large.has_spilled() && !small.has_spilled());
  ExternalSort* const both[] = {&large, &small};
  Records found;
  for (base::SortedReader reader(both); reader.next();) found.emplace_back(reader.key(), reader.payload());
  EXPECT_TRUE(found == sorted(records, ExternalSort::Ties::by_arrival));
}

TEST(AbbreviatedKey, OrdersAsTheFirstEightBytes) {
  EXPECT_LT(base::abbreviated_key("az"), base::abbreviated_key("b"));
  EXPECT_LT(base::abbreviated_key("a"), base::abbreviated_key("a\x01"));
  EXPECT_LT(base::abbreviated_key("z"), base::abbreviated_key("\xFF"));
  EXPECT_EQ(base::abbreviated_key("12345678a"), base::abbreviated_key("12345678b"));
}

TEST(SpillMemory, GoesToAFilePastItsBudgetAndGivesAllBack) {
  base::SpillMemory memory(100'000);
  {
    std::pmr::vector<std::uint64_t> numbers(10'000, &memory);
    std::iota(numbers.begin(), numbers.end(), 1);
    EXPECT_FALSE(memory.has_spilled());
    numbers.resize(100'000);
    EXPECT_TRUE(memory.has_spilled());
    EXPECT_GE(memory.bytes(), 800'000U);
    EXPECT_EQ(std::accumulate(numbers.begin(), numbers.end(), std::uint64_t{0}), 50'005'000U);
  }
  EXPECT_EQ(memory.bytes(), 0U);
}

}  // namespace
}  // namespace hectare::test
