// A result as an Arrow C stream.
//
// A stream states its schema before its first batch, but the type of a computed column, or the SRID of its
// geometries, may be known only from the values. For such columns rows are read ahead, and kept for the
// batches.
#pragma once

#include <cstdint>
#include <memory>

#include "python/core/arrow_abi.hpp"
#include "python/core/result_set.hpp"

namespace hectare::python {

/// How many rows may be read ahead. A caller that is going to hold every row anyway needs no limit.
enum class LookAhead : std::uint8_t { limited, unlimited };

/// Consumes no row until a batch is asked for.
ArrowArrayStream export_stream(std::shared_ptr<ResultSet> result, LookAhead look_ahead);

}  // namespace hectare::python
