// Stands in for shell.cpp in the store alone.
#include <hectare/shell.hpp>

#include "base/left_out.hpp"

namespace hectare {

StatementProgress statement_progress(const Database& /*database*/) { throw base::left_out_of_store("SQL"); }

std::string sql_help(std::string_view /*topic*/) { throw base::left_out_of_store("SQL"); }

std::vector<std::string> sql_words() { throw base::left_out_of_store("SQL"); }

void append_sql_text(std::string& /*out*/, ValueView /*value*/, AxisOrder /*axis_order*/) {
  throw base::left_out_of_store("SQL");
}

}  // namespace hectare
