#include "tools/shell/shell.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdio>

#include <hectare/database.hpp>
#include <hectare/shell.hpp>

#include "base/interruption.hpp"
#include "base/os/file.hpp"
#include "base/os/streams.hpp"
#include "base/text/ascii.hpp"
#include "base/text/text.hpp"
#include "tools/shell/line_editor.hpp"
#include "tools/shell/printer.hpp"
#include "tools/shell/query_progress.hpp"
#include "tools/shell/script.hpp"
#include "tools/shell/splitter.hpp"

namespace hectare::tools {
namespace {

using Kind = ScriptStatement::Kind;

constexpr std::string_view overview = R"(End a statement with ; or, to see one column a line, with \G.

  help NAME       explains a function or a statement, as in: help ST_Within
  help functions  lists the functions
  source FILE     runs the statements in a file
  quit            leaves, as do exit, \q and Ctrl-D
  Ctrl-C          cancels the statement that is running or being typed
  Tab             completes the name of a table, a column or a function

)";

/// While it lives, Ctrl-C cancels the session's statement and breaks off a wait for input.
class Cancellation {
 public:
  explicit Cancellation(const Database& database) {
    target = &database;
    pressed = false;
    struct sigaction action{};
    action.sa_handler = [](int /*signal*/) {
      pressed = true;
      ++presses;
      target.load()->interrupt();
    };
    sigaction(SIGINT, &action, &before_);
  }
  Cancellation(const Cancellation&) = delete;
  ~Cancellation() { sigaction(SIGINT, &before_, nullptr); }

  static void check() {
    if (pressed) throw Error(ErrorCode::interrupted, "Query execution was interrupted");
  }

  static inline std::atomic<bool> pressed = false;
  static inline std::atomic<std::uint32_t> presses = 0;

 private:
  static inline std::atomic<const Database*> target = nullptr;
  struct sigaction before_{};
};

class Shell {
 public:
  explicit Shell(const ShellOptions& options)
      : options_(options),
        interactive_(!options.sql && isatty(STDIN_FILENO) != 0 && isatty(STDOUT_FILENO) != 0),
        format_(!options.format.empty()      ? options.format
                : isatty(STDOUT_FILENO) != 0 ? "table"
                                             : "tsv"),
        database_(Database::open(options.database,
                                 {.axis_order = options.axis_order, .threads = options.threads})) {}

  int run() {
    if (options_.sql) {
      Splitter splitter;
      splitter.feed(*options_.sql);
      splitter.finish();
      run_statements(splitter, {});
    } else if (interactive_) {
      run_interactively();
    } else {
      run_script(STDIN_FILENO, {});
    }
    if (database_.in_transaction()) std::fputs("The open transaction was rolled back.\n", stderr);
    return !interactive_ && (failed_ || Cancellation::pressed) ? 1 : 0;
  }

 private:
  void run_interactively() {
    out_.write("Hectare " + std::string(version()) +
               ". Statements end with ;. Type help for help, or quit.\n\n");
    out_.flush();
    LineEditor editor([this] { return completions(); });
    Splitter splitter;
    std::string entry;
    for (std::string line; !quit_;) {
      const char open = splitter.pending();
      const LineEditor::Outcome outcome = editor.read(
          open == 0 ? "hectare> " : std::string(open == '*' ? "     /" : "      ") + open + "> ", line);
      Cancellation::pressed = false;
      if (outcome != LineEditor::Outcome::line) {
        std::puts(outcome == LineEditor::Outcome::cancelled ? "^C" : "");
        quit_ = outcome == LineEditor::Outcome::end;
      } else {
        entry += line;
        splitter.feed(line);
      }
      if (outcome != LineEditor::Outcome::line || !run_statements(splitter, {})) splitter = {};
      if (splitter.pending() != 0) continue;
      if (!base::trimmed(entry).empty()) editor.remember(std::string(base::trimmed(entry)));
      entry.clear();
    }
  }

  /// False if the script was cut short.
  bool run_script(int descriptor, const std::string& file) {
    ScriptReader reader(descriptor, file.empty() ? "standard input" : file);
    Splitter splitter;
    while (const std::optional<std::string_view> text = reader.read()) {
      splitter.feed(*text);
      if (!run_statements(splitter, file)) return false;
    }
    splitter.finish();
    return run_statements(splitter, file);
  }

  bool run_statements(Splitter& splitter, const std::string& file) {
    while (!quit_) {
      const std::optional<ScriptStatement> statement = splitter.next();
      if (!statement) return !Cancellation::pressed;
      try {
        if (!run_statement(*statement)) return false;
        continue;
      } catch (const Error& error) {
        report(error, statement->line, file);
      } catch (const std::bad_alloc&) {
        report(Error(ErrorCode::out_of_memory, "Out of memory"), statement->line, file);
      }
      if (!options_.force || Cancellation::pressed) return false;
    }
    return false;
  }

  bool run_statement(const ScriptStatement& statement) {
    if (statement.kind == Kind::source) return source(std::string(statement.text));
    if (statement.kind == Kind::quit) {
      quit_ = true;
    } else if (statement.kind == Kind::help) {
      if (statement.text.empty()) out_.write(overview);
      out_.write(sql_help(statement.text) + (interactive_ ? "\n" : ""));
    } else {
      run_sql(statement.text, statement.kind == Kind::vertical ? "vertical" : std::string_view(format_));
    }
    out_.flush();
    return true;
  }

  /// Writes in pieces, so that Ctrl-C stops a result that is scrolling by.
  void write_out(std::string_view text) {
    if (output_is_terminal_) progress_.hide();
    constexpr std::size_t piece_bytes = std::size_t{16} << 10;
    for (std::size_t at = 0; at < text.size(); at += piece_bytes) {
      if (at != 0) Cancellation::check();
      base::write_all(STDOUT_FILENO, text.substr(at, piece_bytes), "standard output");
    }
  }

  void run_sql(std::string_view text, std::string_view format) {
    const auto start = std::chrono::steady_clock::now();
    const base::Interruption interruption(Cancellation::presses);
    const Statement statement(text);
    Cancellation::check();
    progress_.begin_statement();
    const Rows result = database_.query(statement);
    const bool has_rows = !result.column_names().empty();
    std::uint64_t rows = result.affected_rows();
    if (has_rows) {
      // Printing a large geometry is long work that the statement does not cover.
      const base::InterruptionScope scope(&interruption);
      rows = print_result(result, out_, format, !options_.no_header, database_.axis_order());
    }
    progress_.hide();
    // A long script is mostly INSERT, which is not worth a second statement each time.
    if (!has_rows && (interactive_ || !base::equals_ignoring_case(text.substr(0, 6), "INSERT")))
      print_warnings();
    if (!interactive_) return;
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    const std::string count = std::to_string(rows) + (rows == 1 ? " row" : " rows");
    out_.write(!has_rows ? "Query OK, " + count + " affected" : rows == 0 ? "Empty set" : count + " in set");
    out_.write(" (" + base::format_fixed(taken.count(), 3) + " sec)\n\n");
  }

  void print_warnings() const {
    for (const Row& warning : database_.query("SHOW WARNINGS"))
      std::fprintf(stderr, "Warning: %s\n",
                   base::printable(warning[2].text().substr(0, warning[2].text().find('\n'))).c_str());
  }

  bool source(const std::string& path) {
    constexpr int max_nested_files = 16;
    if (open_files_ == max_nested_files) {
      throw Error(ErrorCode::nested_too_deeply,
                  "Files may source one another at most " + std::to_string(max_nested_files) + " deep");
    }
    const base::File file(path, base::Open::read_without_waiting);
    const auto leave = [](int* count) { --*count; };
    const std::unique_ptr<int, decltype(leave)> counted(&++open_files_);
    return run_script(file.descriptor(), path);
  }

  void report(const Error& error, std::uint64_t line, const std::string& file) {
    failed_ = true;
    progress_.hide();
    out_.buffer().clear();
    if (interactive_ && Cancellation::pressed) std::fputs("\n", stderr);
    std::string message = "ERROR " + std::to_string(error.number()) + " (" + error.sqlstate() + ")";
    if (!interactive_ || !file.empty()) message += " at line " + std::to_string(line);
    if (!file.empty()) message += " in file " + base::in_quotes(file);
    message.append(": ").append(error.what()).append("\n");
    // A message may quote stored text, which must not command the terminal.
    std::replace_if(
        message.begin(), message.end(), [](unsigned char c) { return c < ' ' && c != '\n'; }, '?');
    std::fputs(message.c_str(), stderr);
  }

  std::vector<std::string> completions() noexcept {
    std::vector<std::string> words = sql_words();
    try {
      const ReadTransaction snapshot = database_.read();
      for (const std::string& table : snapshot.table_names()) {
        words.push_back(table);
        for (const Column& column : snapshot.table(table).columns()) words.push_back(column.name);
      }
    } catch (const Error&) {
      // The next statement will say what is wrong with the database.
    }
    return words;
  }

  const ShellOptions& options_;
  bool interactive_;
  std::string format_;
  Database database_;
  QueryProgressBar progress_{database_};
  bool output_is_terminal_ = isatty(STDOUT_FILENO) != 0;
  Cancellation cancellation_{database_};
  base::Output out_{[this](std::string_view text) { write_out(text); }, held_output_bytes};
  int open_files_ = 0;
  bool failed_ = false;
  bool quit_ = false;
};

}  // namespace

int run_shell(const ShellOptions& options) { return Shell(options).run(); }

}  // namespace hectare::tools
