// Seeded: a query gives the same rows whether a value is computed in it, seen through a view, or stored in a
// column. A stored value needs no memory of the executor's, so this finds any computed one that is freed
// while it is in use. CTest has the C library overwrite freed memory, and CI also runs this under
// AddressSanitizer. HECTARE_QUERIES sets how many queries it asks.
#include "sql/context.hpp"
#include "tests/sql/database.hpp"
#include "tests/sql/expression_generator.hpp"

namespace hectare::test {
namespace {

std::string replace_all(std::string_view text, char mark, const std::string& replacement) {
  std::string out;
  for (const char each : text) out += each == mark ? replacement : std::string(1, each);
  return out;
}

/// One set of expressions, with a view `seen` and a table `kept` that have their values as columns.
class ComputedValues {
 public:
  ComputedValues(ExpressionGenerator& generator, int rows, const Options& options) : db_(options) {
    for (const std::string& statement : ExpressionGenerator::base_table(rows)) db_.run(statement);
    std::string select = "SELECT t.id, t.k";
    for (int value = 0; value < ExpressionGenerator::value_count; ++value) {
      expressions_.push_back(generator.expression(value));
      select += ", " + replace_all(expressions_.back(), '@', "t.") + " AS v" + std::to_string(value);
    }
    select += " FROM base AS t";
    EXPECT_EQ(db_.outcome("CREATE VIEW seen AS " + select), Lines()) << select;
    EXPECT_EQ(db_.outcome("CREATE TABLE kept AS " + select), Lines()) << select;
    db_.session.tune({.eager_threads = options.threads > 1});
  }

  /// Returns whether the query gave rows.
  bool check_query(const std::string& pattern) {
    const Lines expected = db_.outcome(spelt(pattern, "kept"));
    const bool failed = !expected.empty() && expected[0].starts_with("ERROR ");
    EXPECT_FALSE(failed) << expected[0] << " in " << spelt(pattern, "kept");
    for (const char* table : {"base", "seen"}) {
      EXPECT_EQ(db_.outcome(spelt(pattern, table)), expected)
          << "from " << table << ": " << spelt(pattern, "base");
    }
    return !expected.empty();
  }

  /// Stores a query's rows, and then changes them, in each way that takes an expression.
  void check_changes(const std::string& query, int value) {
    const std::string number = std::to_string(value);
    const std::string statements[] = {
        "CREATE TABLE made AS " + query,
        "INSERT INTO made " + query,
        "CREATE TABLE changed AS SELECT id, v" + number + " AS a, v" + number + " AS b FROM kept WHERE k = 1",
        "ALTER TABLE changed ADD UNIQUE (id)",
        "INSERT INTO changed SELECT t.id + 1, {t:" + number + "}, {t:" + number +
            "} FROM # AS t ON DUPLICATE KEY UPDATE a = VALUES(b), b = a",
        "UPDATE changed JOIN # AS t ON t.id = changed.id SET a = {t:" + number + "} WHERE t.k > 2",
        "DELETE FROM changed WHERE b IN (SELECT {t:" + number + "} FROM # AS t WHERE t.id = 3)"};
    const auto result_from = [&](const std::string& table) {
      for (const std::string& statement : statements)
        EXPECT_EQ(db_.outcome(spelt(statement, table)), Lines()) << spelt(statement, table);
      std::pair result(db_.outcome("SELECT * FROM made ORDER BY 1, 2"),
                       db_.outcome("SELECT * FROM changed ORDER BY id"));
      db_.run("DROP TABLE IF EXISTS made, changed");
      return result;
    };
    EXPECT_EQ(result_from("base"), result_from("kept"))
        << spelt(query, "base") << " and " << expressions_[value];
  }

 private:
  /// In `base` the values are computed, and in the others they are columns.
  [[nodiscard]] std::string spelt(const std::string& pattern, const std::string& table) const {
    std::string text = replace_all(pattern, '#', table);
    for (std::size_t start = text.find('{'); start != std::string::npos; start = text.find('{', start)) {
      const std::size_t size = text.find('}', start) + 1 - start;
      const std::string alias = text.substr(start + 1, 1) + ".";
      const std::size_t value = std::stoul(text.substr(start + 3));
      text.replace(start, size,
                   table == "base" ? replace_all(expressions_[value], '@', alias)
                                   : alias + "v" + std::to_string(value));
    }
    return text;
  }

  SqlDatabase db_;
  std::vector<std::string> expressions_;
};

TEST(GeneratedExpressions, GiveTheSameRowsComputedStoredOrThroughAView) {
  std::mt19937_64 random = seeded_random();
  ExpressionGenerator generator(random);
  constexpr std::uint64_t queries_in_a_round = 40;
  const std::uint64_t rounds =
      std::max<std::uint64_t>(setting("HECTARE_QUERIES", 800) / queries_in_a_round, 1);
  std::uint64_t answered = 0;
  for (std::uint64_t round = 0; round < rounds && !HasFailure(); ++round) {
    // A large table, with threads and little memory, takes the paths that copy the query and that spill.
    const bool is_large = round % 5 == 4;
    ComputedValues values(generator, is_large ? 600 : 30,
                          is_large ? Options{.sort_bytes = 16 << 10, .threads = 3} : Options{.threads = 1});
    for (std::uint64_t asked = 0; asked < queries_in_a_round && !HasFailure(); ++asked)
      answered += values.check_query(generator.query(!is_large)) ? 1 : 0;
    const auto value = static_cast<int>(random() % ExpressionGenerator::value_count);
    if (!HasFailure()) values.check_changes(generator.query(!is_large), value);
  }
  if (HasFailure()) return;
  EXPECT_GT(answered, rounds * queries_in_a_round * 3 / 4) << "many queries had no rows";
}

}  // namespace
}  // namespace hectare::test
