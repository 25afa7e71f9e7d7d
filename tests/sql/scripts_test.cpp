// Runs the files in scripts/, and the SQL examples in the docs. A statement ends with the line that ends in
// a semicolon. The `-->` lines after it are the rows that it must give, or the start of its error.
#include <algorithm>
#include <fstream>

#include "engine/maintenance/maintenance.hpp"
#include "tests/sql/database.hpp"

namespace hectare::test {
namespace {

struct Case {
  std::string sql;
  Lines expected;
  int line = 0;
};

std::vector<Case> read_cases(const std::filesystem::path& path) {
  std::vector<Case> cases;
  std::ifstream file(path);
  bool in_sql = path.extension() == ".sql";
  bool ended = true;
  int number = 0;
  for (std::string line; std::getline(file, line);) {
    ++number;
    if (line.starts_with("```")) {
      in_sql = line == "```sql";
    } else if (in_sql && line.starts_with("-->")) {
      cases.back().expected.emplace_back(sql::trimmed(line.substr(3)));
    } else if (in_sql && !line.empty() && !line.starts_with("--")) {
      if (ended) cases.push_back({"", {}, number});
      cases.back().sql += line + "\n";
      ended = line.ends_with(';');
    }
  }
  return cases;
}

/// Every script, and every page of the docs that has a SQL example, relative to the project's root.
std::vector<std::string> script_paths() {
  std::vector<std::string> paths;
  for (const char* folder : {"docs", "tests/sql/scripts"}) {
    for (const auto& file :
         std::filesystem::directory_iterator(std::filesystem::path(HECTARE_SOURCE_DIR) / folder)) {
      if (file.path().extension() == ".sql" || read_file(file).find("```sql") != std::string::npos) {
        paths.push_back(folder / file.path().filename());
      }
    }
  }
  std::sort(paths.begin(), paths.end());
  return paths;
}

class Script : public testing::TestWithParam<std::string> {};

TEST_P(Script, GivesWhatItSays) {
  const std::vector<Case> cases = read_cases(std::filesystem::path(HECTARE_SOURCE_DIR) / GetParam());
  ASSERT_FALSE(cases.empty());
  SqlDatabase db;
  int skipped = 0;
  for (const Case& each : cases) {
    if (!HECTARE_HAS_PROTOZERO && each.sql.find("ST_AsMVT(") != std::string::npos) {
      ++skipped;
      continue;
    }
    Lines got;
    for (const std::string& row : db.outcome(each.sql)) {
      std::istringstream lines(row + "\n");
      for (std::string line; std::getline(lines, line);) got.emplace_back(sql::trimmed(line));
    }
    const bool fails = !each.expected.empty() && each.expected[0].starts_with("ERROR ");
    if (fails && !got.empty() && got[0].starts_with(each.expected[0])) continue;
    EXPECT_EQ(got, each.expected) << GetParam() << ":" << each.line << ": " << each.sql;
  }
  EXPECT_EQ(engine::check(db.engine), Lines());
  if (skipped > 0) GTEST_SKIP() << skipped << " of its statements need protozero";
}

INSTANTIATE_TEST_SUITE_P(Sql, Script, testing::ValuesIn(script_paths()));

}  // namespace
}  // namespace hectare::test
