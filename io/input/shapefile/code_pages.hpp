// The encoding of a dBASE table, from its .cpg file or its language driver byte. The results are iconv's
// names.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hectare::io {

/// For the text of a .cpg file. Empty if it only says "whatever this system uses", and none if it is unknown.
std::optional<std::string> encoding_of_cpg(std::string_view text);

/// Empty if the byte says nothing reliable, and none if it names a code page that iconv lacks.
std::optional<std::string> encoding_of_language_driver(int id);

}  // namespace hectare::io
