#pragma once

#include <cstdint>

namespace hectare::geom {

/// Which argument of a relation the row is. The other is the probe: the fixed geometry with which many rows
/// are compared.
enum class RowIs : std::uint8_t { first, second };

}  // namespace hectare::geom
