// A scratch database, and short ways to load into it, query it and run the program on it.
#pragma once

#include <sys/wait.h>

#include <algorithm>
#include <string>
#include <vector>

#include <hectare/io.hpp>

#include "base/text/text.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {

inline const std::filesystem::path shared_folder = HECTARE_SOURCE_DIR "/../shared";

inline testing::AssertionResult mentions(const std::string& text, std::string_view words) {
  if (text.find(words) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "\"" << words << "\" is not in: " << text;
}

class ToolTest : public testing::Test {
 protected:
  struct Outcome {
    int status;
    std::string out;
    std::string err;
  };

  /// Loads into the table `t` unless told another, replacing it unless told to append. Returns the skipped
  /// rows and the summary, a line each.
  std::string load_file(const std::filesystem::path& file, LoadOptions options = {}) const {
    if (options.table.empty()) options.table = "t";
    if (options.if_exists == IfExists::fail) options.if_exists = IfExists::replace;
    std::string lines;
    options.on_bad_row = [&](std::string_view row) { lines.append(row) += '\n'; };
    const Summary summary = hectare::load_file(database, folder.path() / file, options);
    lines += summary.text;
    for (const std::string& note : summary.notes) lines += "\n" + note;
    return lines;
  }
  std::string load(std::string_view bytes, const LoadOptions& options = {}) const {
    write_file(folder / "input", bytes);
    return load_file("input", options);
  }
  testing::AssertionResult refuses(std::string_view bytes, std::string_view words,
                                   const LoadOptions& options = {}) const {
    return throws(ErrorCode::bad_input, [&] { load(bytes, options); }, words);
  }

  /// A line for each row, with bars between values. Text is quoted, and reals have a point.
  std::string query(const std::string& sql) const {
    std::string text;
    for (const Row& each : Database::open(database).query(sql)) {
      const std::span<const ValueView> row = each.views();
      for (const ValueView& value : row) {
        if (value.is_null()) text += "NULL";
        if (value.type() == Type::integer) base::append_integer(text, value.integer());
        if (value.type() == Type::real) base::append_real_with_point(text, value.real());
        if (value.type() == Type::text) text.append("'").append(value.text()) += "'";
        if (value.type() == Type::blob) base::append_hex(text += "x", value.blob());
        if (value.type() == Type::geometry) text += value.geometry().wkt();
        text += &value == &row.back() ? "\n" : "|";
      }
    }
    return text;
  }
  /// In the order of its first column, which is the id.
  std::string table(const std::string& name = "t") const {
    return query("SELECT * FROM " + name + " ORDER BY 1");
  }
  std::string columns() const {
    std::string text;
    for (const ColumnInfo& column : column_info()) text += (text.empty() ? "" : "|") + column.name;
    return text;
  }
  std::string column_types() const {
    std::string text;
    for (const ColumnInfo& column : column_info()) text += (text.empty() ? "" : "|") + column.declared_type;
    return text;
  }
  std::vector<ColumnInfo> column_info() const {
    return Database::open(database).read().table("t").scan().columns();
  }

  /// Runs a shell command in the folder, with the program on the path.
  Outcome shell(const std::string& command) const {
    const TempDir captured;
    const std::string programs = std::filesystem::path(HECTARE_PROGRAM).parent_path();
    write_file(captured / "run",
               "cd '" + folder.path().string() + "'; PATH='" + programs + "':$PATH\n" + command);
    const std::string stem = "'" + captured.path().string() + "'/";
    const int status =
        std::system(("bash " + stem + "run </dev/null >" + stem + "out 2>" + stem + "err").c_str());
    return {WEXITSTATUS(status), read_file(captured / "out"), read_file(captured / "err")};
  }
  testing::AssertionResult succeeds(const std::string& command) const {
    const Outcome outcome = shell(command);
    return outcome.status == 0 ? testing::AssertionSuccess()
                               : testing::AssertionFailure() << command << ": " << outcome.err;
  }
  std::string files() const { return shell("LC_ALL=C ls -A | xargs").out; }

  TempDir folder;
  std::filesystem::path database = folder / "db";
};

}  // namespace hectare::test
