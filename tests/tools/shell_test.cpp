#include <poll.h>
#include <pty.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include <hectare/database.hpp>
#include <hectare/shell.hpp>

#include "sql/functions/registry.hpp"
#include "tests/support/support.hpp"
#include "tools/shell/splitter.hpp"

namespace hectare::test {
namespace {

using tools::ScriptStatement;
using tools::Splitter;

/// Each statement as "line:kind:text".
std::string split(std::string_view script, std::size_t piece) {
  Splitter splitter;
  std::string out;
  const auto drain = [&] {
    while (const std::optional<ScriptStatement> each = splitter.next()) {
      out += std::to_string(each->line) + ":" + "svhfq"[static_cast<int>(each->kind)] + ":" +
             std::string(each->text.substr(0, each->text.size() > Statement::max_bytes ? 9 : 100)) + "|";
    }
  };
  for (std::size_t at = 0; at < script.size(); at += piece) {
    splitter.feed(script.substr(at, piece));
    drain();
  }
  splitter.finish();
  drain();
  return out;
}

TEST(Splitter, CutsAlikeWhateverThePieces) {
  const std::string script =
      "-- a; comment\n/*!40101 SET x; */;;\nSELECT ';\\';', `a;\\` # b;\n, 1--1 /* ; **/;SELECT 2\\G\n"
      "help ST_Within\nSELECT 3 \\c source a.sql;\nSELECT\nquit\n;\\q\nSELECT 'open";
  for (const std::size_t piece : {1, 2, 3, 7, 1000}) {
    EXPECT_EQ(split(script, piece),
              "2:s:/*!40101 SET x; */|"
              "3:s:SELECT ';\\';', `a;\\` # b;\n, 1--1 /* ; **/|4:v:SELECT 2|5:h:ST_Within|6:f:a.sql|"
              "7:s:SELECT\nquit\n|9:q:|10:s:SELECT 'open|");
  }
}

TEST(Splitter, SkipsAStatementPastTheLimit) {
  const std::string script =
      "\nSELECT '" + std::string(Statement::max_bytes + 300'000, ';') + "\n';\nSELECT 1";
  EXPECT_EQ(split(script, 100'000), "2:s:SELECT ';|4:s:SELECT 1|");
}

class Shell : public testing::Test {
 protected:
  /// What a command prints on both streams, and then its status unless that is 0.
  std::string sh(const std::string& command) {
    const std::string folder_of_program = std::filesystem::path(HECTARE_PROGRAM).parent_path();
    const int status = std::system(("cd '" + folder.path().string() + "' && PATH='" + folder_of_program +
                                    "':$PATH && (" + command + ") >out 2>&1")
                                       .c_str());
    return read_file(folder / "out") + (status == 0 ? "" : "status " + std::to_string(WEXITSTATUS(status)));
  }
  std::string run(std::string_view script, const std::string& flags = "") {
    write_file(folder / "script.sql", script);
    return sh("hectare sql db " + flags + " <script.sql");
  }
  TempDir folder;
};

TEST_F(Shell, PrintsEachFormat) {
  const std::string query = "SELECT 1 AS n, '東\\t' AS s, NULL AS z, ST_Point(1, 2, 4326) AS g";
  EXPECT_EQ(run(query), "n\ts\tz\tg\n1\t東\\t\tNULL\tPOINT(2 1)\n");
  EXPECT_EQ(run(query, "--format csv --no-header"), "1,\"東\t\",,POINT(1 2)\n");
  EXPECT_EQ(run(query, "--format table"),
            "+---+--------+------+------------+\n| n | s      | z    | g          |\n"
            "+---+--------+------+------------+\n| 1 | 東\\x09 | NULL | POINT(2 1) |\n"
            "+---+--------+------+------------+\n");
  EXPECT_NE(run(query, "--format json").find(R"("z":null,"g":{"type":"Point")"), std::string::npos);
  EXPECT_NE(run(query, "--format geojson").find("FeatureCollection"), std::string::npos);
  EXPECT_TRUE(run("SELECT 1 AS a, x'FF' AS bb\\G").ends_with("*\n a: 1\nbb: 0xFF\n"));
  EXPECT_EQ(run("SELECT 1 LIMIT 0"), "");
  std::string escaped;
  for (int i = 0; i < 5000; ++i) escaped += R"(a\0\\\n)";
  EXPECT_EQ(run(R"(SELECT -9223372036854775808, REPEAT('a\0\\\n', 5000), '')", "--no-header"),
            "-9223372036854775808\t" + escaped + "\t\n");
}

TEST_F(Shell, StopsAtAnErrorUnlessForced) {
  const std::string script = "SELECT 1;\n\nSELECT\nnothing;\nSELECT 2;";
  const std::string error = "ERROR 1054 (42S22) at line 3: Unknown column 'nothing' in 'field list'\n";
  EXPECT_EQ(run(script, "--no-header"), "1\n" + error + "status 1");
  EXPECT_EQ(run(script, "--no-header --force"), "1\n" + error + "2\nstatus 1");
  EXPECT_NE(run("source script.sql").find("at most 16 deep"), std::string::npos);
  EXPECT_EQ(run("BEGIN; CREATE TABLE t (n INT)"), "The open transaction was rolled back.\n");
  EXPECT_EQ(run("SHOW TABLES"), "");
}

TEST_F(Shell, AQueryThatFailsLatePrintsNoRows) {
  for (const std::string format : {"table", "tsv", "csv", "json", "geojson"}) {
    const std::string out =
        run("SELECT REPEAT('x', 200000) UNION ALL SELECT ST_Within(Point(1, 1), ST_Point(1, 1, 4326))",
            "--format " + format);
    EXPECT_TRUE(out.starts_with("ERROR 3033 (HY000) at line 1: ")) << format;
  }
}

TEST_F(Shell, ReadsScriptsAsWindowsSavesThem) {
  EXPECT_EQ(run("\xEF\xBB\xBFSELECT 'é\r\n' AS a;\r\nquit\r\nSELECT 2"), "a\né\\n\n");
  const std::u16string_view wide = u"\uFEFFSELECT 'é' AS a;\r\n";
  EXPECT_EQ(run({reinterpret_cast<const char*>(wide.data()), 2 * wide.size()}), "a\né\n");
}

TEST_F(Shell, ReadsBareCarriageReturnsAndNoBreakSpaces) {
  EXPECT_EQ(run("-- one\rSELECT 1 # two\r+ 1 AS a;\r"), "a\n2\n");
  EXPECT_EQ(run("\u00A0SELECT\u00A0@v\u00A0IS NULL AND 1\u00A0AS\u00A0a, '\u00A0' b;\u00A0\n"),
            "a\tb\n1\t\u00A0\n");
}

TEST_F(Shell, TheExamplesOnItsPageRun) {
  std::istringstream page(read_file(HECTARE_SOURCE_DIR "/docs/shell.md"));
  std::string shown;
  std::string printed;
  bool inside = false;
  for (std::string line; std::getline(page, line);) {
    if (line.starts_with("```")) {
      inside = line == "```console";
    } else if (inside) {
      line.starts_with("$ ") ? printed += sh(line.substr(2) + " || true") : shown += line + "\n";
    }
  }
  EXPECT_NE(shown, "");
  EXPECT_EQ(printed, shown);
}

/// The program on a pseudo-terminal.
class Terminal {
 public:
  explicit Terminal(const TempDir& folder) {
    const std::string database = folder / "db";
    const std::string history = "HECTARE_HISTORY=" + (folder / "history").string();
    winsize size{24, 200, 0, 0};
    child_ = forkpty(&descriptor_, nullptr, nullptr, &size);
    if (child_ != 0) return;
    const char* environment[] = {"TERM=xterm", history.c_str(), nullptr};
    execle(HECTARE_PROGRAM, "hectare", "sql", database.c_str(), nullptr, environment);
    _exit(127);
  }
  Terminal(const Terminal&) = delete;
  ~Terminal() {
    if (child_ > 0 && kill(child_, SIGKILL) == 0) waitpid(child_, nullptr, 0);
    close(descriptor_);
  }

  /// Types the keys, and waits for the words.
  testing::AssertionResult answers(std::string_view keys, std::string_view words) {
    constexpr int tries = 200;
    for (int i = 0; i < tries; ++i) {
      if (i == 0 && write(descriptor_, keys.data(), keys.size()) < 0) break;
      pollfd wait{descriptor_, POLLIN, 0};
      char byte = 0;
      while (poll(&wait, 1, 100) > 0 && read(descriptor_, &byte, 1) == 1) {
        if ((seen_ += byte).ends_with(words)) return testing::AssertionSuccess();
      }
    }
    return testing::AssertionFailure() << "the terminal shows: " << seen_;
  }

 private:
  int descriptor_ = -1;
  pid_t child_;
  std::string seen_;
};

TEST_F(Shell, ConversesOnATerminal) {
  Terminal terminal(folder);
  const auto says = [&](std::string_view keys, std::string_view words) {
    const testing::AssertionResult result = terminal.answers(keys, words);
    return result ? terminal.answers("", "hectare> ") : result;
  };
  ASSERT_TRUE(says("", "help"));
  ASSERT_TRUE(terminal.answers("CREATE TABLE digits\n", "-> "));
  ASSERT_TRUE(says("SELECT 0 AS n UNION SELECT 1;\n", "Query OK, 2 rows affected ("));
  ASSERT_TRUE(says("help within\n", "Whether b contains a."));
  ASSERT_TRUE(terminal.answers("SELECT MAX(n) + 41 FROM dig\t", "its"));
  ASSERT_TRUE(says(";\n", " 42 |"));
  ASSERT_TRUE(says("\033[A\n", "1 row in set ("));
  std::string endless = "SELECT 'started'; SELECT COUNT(*) FROM digits";
  for (int i = 0; i < 50; ++i) endless += ", digits d" + std::to_string(i);
  ASSERT_TRUE(terminal.answers(endless + ";\n", "1 row in set ("));
  ASSERT_TRUE(says("\003", "ERROR 1317"));
  ASSERT_TRUE(terminal.answers("SELECT REPEAT('x', 5000000) AS wide;\n", "+-----"));
  ASSERT_TRUE(says("\003", "ERROR 1317"));
  ASSERT_TRUE(says("SELECT 6 * 7;\n", " 42 |"));
  EXPECT_NE(read_file(folder / "history").find("digits"), std::string::npos);
}

TEST(ShellHelp, ExplainsEveryNameAndSuggestsTheNearest) {
  for (const sql::FunctionGroup& group : sql::function_groups()) {
    for (const sql::Function& function : group.functions) {
      EXPECT_FALSE(function.summary.empty()) << function.name;
      for (const std::string_view name : sql::names_of(function)) {
        EXPECT_TRUE(sql_help(name).starts_with(std::string(function.name) + "(")) << name;
      }
    }
  }
  EXPECT_TRUE(throws(ErrorCode::unknown_function, [] { sql_help("ST_Withn"); }, "did you mean 'ST_Within'?"));
}

/// Text for a Markdown table, in which `specials` would be markup.
std::string escaped(std::string_view text, std::string_view specials) {
  std::string out;
  for (const char c : text) out.append(specials.find(c) != std::string_view::npos ? 1 : 0, '\\').push_back(c);
  return out;
}

/// The page docs/functions.md.
std::string function_reference() {
  std::string out =
      "# SQL functions\n\n"
      "Names are matched in any letter case. Unless its entry says otherwise, a function gives NULL if "
      "an\n"
      "argument is NULL, and an aggregate skips NULLs. In the shell, `help ST_Within` prints one entry.\n\n"
      "<!-- Generated from sql/functions by: HECTARE_UPDATE_DOCS=1 build/tests/test_tools_shell -->\n";
  for (const sql::FunctionGroup& group : sql::function_groups()) {
    out.append("\n## ")
        .append(group.title)
        .append("\n\n| Function | Result | Other names |\n|---|---|---|\n");
    for (const sql::Function& function : group.functions) {
      std::string aliases;
      for (const char c : function.aliases) aliases += c == ' ' ? std::string(", ") : std::string(1, c);
      out += "| `" + escaped(std::string(function.name) + "(" + std::string(function.parameters) + ")", "|") +
             "` | " + escaped(function.summary, "|*<") + " | " + aliases + " |\n";
    }
  }
  return out;
}

TEST(ShellHelp, TheReferenceIsCurrent) {
  const char* page = HECTARE_SOURCE_DIR "/docs/functions.md";
  if (setting("HECTARE_UPDATE_DOCS", 0) != 0) write_file(page, function_reference());
  EXPECT_TRUE(read_file(page) == function_reference()) << "run this test with HECTARE_UPDATE_DOCS=1";
}

}  // namespace
}  // namespace hectare::test
