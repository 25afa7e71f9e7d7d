#include "geom/writer.hpp"

#include <algorithm>

#include "geom/limits.hpp"

namespace hectare::geom {

void Writer::grow(std::size_t bytes) {
  const std::size_t needed = end_ - start_ + bytes;
  if (needed > max_geometry_bytes) {
    throw Error(ErrorCode::too_large,
                "A geometry may take at most " + std::to_string(max_geometry_bytes >> 20) + " MiB");
  }
  // Room for a small polygon at once, then a quarter more each time; the string's capacity doubles.
  out_.resize(start_ + std::min(needed + needed / 4 + 96, max_geometry_bytes));
}

void check_nesting(int depth) {
  if (depth >= max_nesting) {
    throw Error(ErrorCode::too_large,
                "Geometry collections may be nested at most " + std::to_string(max_nesting) + " deep");
  }
}

}  // namespace hectare::geom
