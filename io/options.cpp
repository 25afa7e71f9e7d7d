// Options from text, as the command line and the C API give them.
#include <charconv>
#include <map>
#include <stdexcept>

#include <hectare/io.hpp>

#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

/// Its message says what was expected.
struct InvalidValue : std::runtime_error {
  using std::runtime_error::runtime_error;
};

Srid parse_srid(std::string_view word) {
  if (lowercase(word).starts_with("epsg:")) word.remove_prefix(5);
  Srid srid = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), srid);
  if (error != std::errc() || end != word.end()) throw InvalidValue("an EPSG code, such as 4326, or 0");
  return srid;
}

std::size_t parse_memory(std::string_view word) {
  double number = 0;
  const char* const after_number = std::from_chars(word.begin(), word.end(), number).ptr;
  const std::string unit = lowercase(trimmed({after_number, word.end()}));
  double bytes = unit.empty() ? number : 0;
  for (const std::string prefix : {"k", "m", "g", "t"}) {
    number *= 1024;
    if (unit == prefix || unit == prefix + "b" || unit == prefix + "ib") bytes = number;
  }
  if (!(bytes >= (8 << 20) && bytes < 1e18)) throw InvalidValue("a size of at least 8M, such as 512M or 2G");
  return static_cast<std::size_t>(bytes);
}

char parse_delimiter(std::string_view word) {
  if (word == "tab" || word == "\\t") return '\t';
  if (word.size() != 1 || word[0] == '"' || word[0] == '\n' || word[0] == '\r')
    throw InvalidValue("one character, or tab");
  return word[0];
}

char parse_decimal_mark(std::string_view word) {
  if (word != "." && word != ",") throw InvalidValue("'.' or ','");
  return word[0];
}

Edges parse_edges(std::string_view word) {
  if (base::equals_ignoring_case(word, "geodesic")) return Edges::geodesic;
  if (base::equals_ignoring_case(word, "straight")) return Edges::straight;
  throw InvalidValue("geodesic or straight");
}

DateOrder parse_date_order(std::string_view word) {
  if (base::equals_ignoring_case(word, "detect")) return DateOrder::detect;
  if (base::equals_ignoring_case(word, "dmy")) return DateOrder::day_first;
  if (base::equals_ignoring_case(word, "mdy")) return DateOrder::month_first;
  if (base::equals_ignoring_case(word, "text")) return DateOrder::text;
  throw InvalidValue("dmy, mdy, text or detect");
}

bool parse_flag(std::string_view word) {
  const std::string text = lowercase(word);
  if (text == "true" || text == "yes" || text == "1") return true;
  if (text == "false" || text == "no" || text == "0") return false;
  throw InvalidValue("true or false");
}

template <class Options>
void set_if_exists(Options& options, IfExists mode, std::string_view word) {
  if (!parse_flag(word)) {
    if (options.if_exists == mode) options.if_exists = IfExists::fail;
    return;
  }
  if (options.if_exists != IfExists::fail && options.if_exists != mode)
    throw_misuse("give either --append or --replace");
  options.if_exists = mode;
}

template <class Options>
using Setters = std::map<std::string_view, void (*)(Options&, std::string_view)>;

template <class Options>
void set_option(const Setters<Options>& setters, Options& options, std::string_view name,
                std::string_view value) {
  const auto setter = setters.find(name);
  if (setter == setters.end()) {
    std::vector<std::string> names;
    for (const auto& each : setters) names.emplace_back(each.first);
    throw_misuse("there is no option " + in_quotes(name) + " among " + quoted_list(names));
  }
  try {
    setter->second(options, value);
  } catch (const InvalidValue& expected) {
    throw_misuse("--" + std::string(name) + ": " + in_quotes(value) + " is not " + expected.what());
  }
}

}  // namespace
}  // namespace hectare::io

namespace hectare {

void LoadOptions::set(std::string_view name, std::string_view value) {
  static const io::Setters<LoadOptions> setters = {
      {"table", [](LoadOptions& o, std::string_view v) { o.table = v; }},
      {"append", [](LoadOptions& o, std::string_view v) { io::set_if_exists(o, IfExists::append, v); }},
      {"replace", [](LoadOptions& o, std::string_view v) { io::set_if_exists(o, IfExists::replace, v); }},
      {"layer", [](LoadOptions& o, std::string_view v) { o.layer = v; }},
      {"encoding", [](LoadOptions& o, std::string_view v) { o.encoding = v; }},
      {"srid", [](LoadOptions& o, std::string_view v) { o.srid = io::parse_srid(v); }},
      {"to-srid", [](LoadOptions& o, std::string_view v) { o.to_srid = io::parse_srid(v); }},
      {"swap-axes", [](LoadOptions& o, std::string_view v) { o.swap_axes = io::parse_flag(v); }},
      {"edges", [](LoadOptions& o, std::string_view v) { o.edges = io::parse_edges(v); }},
      {"dates", [](LoadOptions& o, std::string_view v) { o.dates = io::parse_date_order(v); }},
      {"id", [](LoadOptions& o, std::string_view v) { o.id_column = v; }},
      {"x", [](LoadOptions& o, std::string_view v) { o.x_column = v; }},
      {"lon", [](LoadOptions& o, std::string_view v) { o.x_column = v; }},
      {"y", [](LoadOptions& o, std::string_view v) { o.y_column = v; }},
      {"lat", [](LoadOptions& o, std::string_view v) { o.y_column = v; }},
      {"geometry", [](LoadOptions& o, std::string_view v) { o.geometry_column = v; }},
      {"delimiter", [](LoadOptions& o, std::string_view v) { o.delimiter = io::parse_delimiter(v); }},
      {"decimal", [](LoadOptions& o, std::string_view v) { o.decimal_mark = io::parse_decimal_mark(v); }},
      {"memory", [](LoadOptions& o, std::string_view v) { o.memory_bytes = io::parse_memory(v); }},
      {"skip-bad", [](LoadOptions& o, std::string_view v) { o.skip_bad = io::parse_flag(v); }},
  };
  io::set_option(setters, *this, name, value);
}

void ExportOptions::set(std::string_view name, std::string_view value) {
  static const io::Setters<ExportOptions> setters = {
      {"table", [](ExportOptions& o, std::string_view v) { o.table = v; }},
      {"query", [](ExportOptions& o, std::string_view v) { o.query = v; }},
      {"format", [](ExportOptions& o, std::string_view v) { o.format = v; }},
      {"raw", [](ExportOptions& o, std::string_view v) { o.raw = io::parse_flag(v); }},
      {"append", [](ExportOptions& o, std::string_view v) { io::set_if_exists(o, IfExists::append, v); }},
      {"replace", [](ExportOptions& o, std::string_view v) { io::set_if_exists(o, IfExists::replace, v); }},
  };
  io::set_option(setters, *this, name, value);
}

}  // namespace hectare
