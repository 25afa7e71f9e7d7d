// Each target feeds any bytes to one parser. A hectare::Error is a right answer and is caught; any other
// exception, a crash or a sanitizer's report is a find.
#pragma once

#include <string_view>

namespace hectare::test {

/// `target` is "wkt", "wkb", "geojson", "sql", "log" or "csv".
void fuzz(std::string_view target, std::string_view input);

}  // namespace hectare::test
