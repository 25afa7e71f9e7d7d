#include "tools/shell/shell.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <string_view>
#include <vector>

#include <hectare/database.hpp>
#include <hectare/shell.hpp>

#include "base/interruption.hpp"
#include "base/os/file.hpp"
#include "base/os/signal_handlers.hpp"
#include "base/os/streams.hpp"
#include "base/os/terminal.hpp"
#include "base/scope_exit.hpp"
#include "base/text/ascii.hpp"
#include "base/text/text.hpp"
#include "tools/shell/line_editor.hpp"
#include "tools/shell/printer.hpp"
#include "tools/shell/query_progress.hpp"
#include "tools/shell/script.hpp"
#include "tools/shell/splitter.hpp"

namespace hectare::tools {
namespace {

constexpr std::string_view overview = R"(End a statement with ; or, to see one column a line, with \G.

  help NAME       explains a function or a statement, as in: help ST_Within
  help functions  lists the functions
  source FILE     runs the statements in a file
  quit            leaves, as do exit, \q and Ctrl-D
  Ctrl-C          cancels the statement that is running or being typed
  Tab             completes the name of a table, a column or a function

)";

/// While it lives, Ctrl-C cancels the session's statement and breaks off a wait for input.
/// Its state is static, since a signal handler can reach nothing else.
class CancelOnCtrlC {
 public:
  explicit CancelOnCtrlC(const Database& database) {
    target = &database;
    pressed = false;
    handler_.emplace([] {
      pressed = true;
      ++presses;
      target.load()->interrupt();
    });
  }

  static void check() {
    if (pressed) throw Error(ErrorCode::interrupted, "Query execution was interrupted");
  }

  static inline std::atomic<bool> pressed = false;       ///< Since the last line was read from the terminal.
  static inline std::atomic<std::uint32_t> presses = 0;  ///< The counter that a base::Interruption watches.

 private:
  static inline std::atomic<const Database*> target = nullptr;
  std::optional<base::CtrlCHandler> handler_;
};

ResultFormat chosen_format(const ShellOptions& options) {
  if (!options.format.empty()) return result_format_named(options.format);
  return base::is_terminal(base::standard_output) ? ResultFormat::table : ResultFormat::tsv;
}

/// As in the mysql client, the prompt shows what is still open. `pending` is from Splitter::pending.
std::string prompt_for(char pending) {
  if (pending == 0) return "hectare> ";
  if (pending == '*') return "     /*> ";
  return std::string("      ") + pending + "> ";
}

/// The methods that return a bool return whether to go on: false after `quit`, after Ctrl-C, and after an
/// error unless --force was given. Their `file` is the script that is being sourced, or else empty.
class Shell {
 public:
  explicit Shell(const ShellOptions& options)
      : options_(options),
        interactive_(!options.sql && base::is_terminal(base::standard_input) &&
                     base::is_terminal(base::standard_output)),
        format_(chosen_format(options)),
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
      run_script(base::standard_input, {});
    }
    if (database_.in_transaction()) std::fputs("The open transaction was rolled back.\n", stderr);
    return !interactive_ && (failed_ || CancelOnCtrlC::pressed) ? 1 : 0;
  }

 private:
  void run_interactively() {
    out_.write("Hectare " + std::string(version()) +
               ". Statements end with ;. Type help for help, or quit.\n\n");
    out_.flush();
    LineEditor editor([this] { return completions(); });
    Splitter splitter;
    std::string entry;  // The lines since the last full prompt, which become one entry of the history.
    while (!quit_) {
      std::string line;
      const LineEditor::Outcome outcome = editor.read(prompt_for(splitter.pending()), line);
      CancelOnCtrlC::pressed = false;
      if (outcome == LineEditor::Outcome::line) {
        entry += line;
        splitter.feed(line);
        if (!run_statements(splitter, {})) splitter = {};
      } else {
        std::puts(outcome == LineEditor::Outcome::cancelled ? "^C" : "");
        quit_ = outcome == LineEditor::Outcome::end;
        splitter = {};
      }
      if (splitter.pending() != 0) continue;
      if (!base::trimmed(entry).empty()) editor.remember(std::string(base::trimmed(entry)));
      entry.clear();
    }
  }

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
      if (!statement) return !CancelOnCtrlC::pressed;
      try {
        if (!run_statement(*statement)) return false;
        continue;
      } catch (const Error& error) {
        report(error, statement->line, file);
      } catch (const std::bad_alloc&) {
        report(Error(ErrorCode::out_of_memory, "Out of memory"), statement->line, file);
      }
      if (!options_.force || CancelOnCtrlC::pressed) return false;
    }
    return false;
  }

  bool run_statement(const ScriptStatement& statement) {
    using Kind = ScriptStatement::Kind;
    if (statement.kind == Kind::source) return source(std::string(statement.text));
    if (statement.kind == Kind::quit) {
      quit_ = true;
    } else if (statement.kind == Kind::help) {
      if (statement.text.empty()) out_.write(overview);
      out_.write(sql_help(statement.text) + (interactive_ ? "\n" : ""));
    } else {
      run_sql(statement.text, statement.kind == Kind::vertical ? ResultFormat::vertical : format_);
    }
    out_.flush();
    return true;
  }

  /// Writes in pieces, so that Ctrl-C stops a result that is scrolling by.
  void write_out(std::string_view text) {
    if (output_is_terminal_) progress_.hide();
    constexpr std::size_t piece_bytes = std::size_t{16} << 10;
    for (std::size_t at = 0; at < text.size(); at += piece_bytes) {
      if (at != 0) CancelOnCtrlC::check();
      base::write_all(base::standard_output, text.substr(at, piece_bytes), "standard output");
    }
  }

  void run_sql(std::string_view text, ResultFormat format) {
    const auto start = std::chrono::steady_clock::now();
    const base::Interruption interruption(CancelOnCtrlC::presses);
    const Statement statement(text);
    CancelOnCtrlC::check();
    progress_.begin_statement();
    const Rows result = database_.query(statement);
    const bool has_rows = !result.column_names().empty();
    std::uint64_t rows = result.affected_rows();
    if (has_rows) {
      // Printing a large geometry is long work that the statement does not cover.
      const base::InterruptionScope scope(&interruption);
      rows = print_result(
          result, out_,
          {.format = format, .with_header = !options_.no_header, .axis_order = database_.axis_order()});
    }
    progress_.hide();
    // A long script is mostly INSERT, which is not worth a second statement each time.
    if (!has_rows && (interactive_ || !base::equals_ignoring_case(text.substr(0, 6), "INSERT")))
      print_warnings();
    if (!interactive_) return;
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    const std::string count = std::to_string(rows) + (rows == 1 ? " row" : " rows");
    if (has_rows) {
      out_.write(rows == 0 ? "Empty set" : count + " in set");
    } else {
      out_.write("Query OK, " + count + " affected");
    }
    out_.write(" (" + base::format_fixed(taken.count(), 3) + " sec)\n\n");
  }

  void print_warnings() const {
    for (const Row& warning : database_.query("SHOW WARNINGS")) {
      const std::string_view message = warning[2].text();
      const std::string_view first_line = message.substr(0, message.find('\n'));
      std::fprintf(stderr, "Warning: %s\n", base::printable(first_line).c_str());
    }
  }

  bool source(const std::string& path) {
    constexpr int max_nested_files = 16;
    if (open_files_ == max_nested_files) {
      throw Error(ErrorCode::nested_too_deeply,
                  "Files may source one another at most " + std::to_string(max_nested_files) + " deep");
    }
    const base::File file(path, base::Open::read_without_waiting);
    ++open_files_;
    const base::ScopeExit leave([this] { --open_files_; });
    return run_script(file.descriptor(), path);
  }

  void report(const Error& error, std::uint64_t line, const std::string& file) {
    failed_ = true;
    progress_.hide();
    out_.buffer().clear();
    if (interactive_ && CancelOnCtrlC::pressed) std::fputs("\n", stderr);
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
  ResultFormat format_;
  Database database_;
  QueryProgressBar progress_{database_};
  bool output_is_terminal_ = base::is_terminal(base::standard_output);
  CancelOnCtrlC cancel_on_ctrl_c_{database_};
  base::Output out_{[this](std::string_view text) { write_out(text); }, held_output_bytes};
  int open_files_ = 0;
  bool failed_ = false;
  bool quit_ = false;
};

}  // namespace

int run_shell(const ShellOptions& options) { return Shell(options).run(); }

}  // namespace hectare::tools
