// What `help` prints, and the reference of functions, both from the function tables.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hectare::tools {

/// About a function or a statement, or about the shell if the topic is empty. Throws Error for any other.
std::string help_text(std::string_view topic);

/// The page docs/functions.md.
std::string function_reference();

/// The names of functions, and the keywords, that Tab can complete.
std::vector<std::string> known_words();

}  // namespace hectare::tools
