// Streams of stored rows.
#pragma once

#include <cstdint>
#include <string>

#include "engine/record.hpp"

namespace hectare::engine {

/// Yields rows one at a time. It must not be used after its transaction ends, and throws `misuse` if its
/// table has changed since it was opened; other tables may change freely.
class Cursor {
 public:
  virtual ~Cursor() = default;
  /// The next row, or null at the end. The record and its views live until the next call.
  virtual const Record* next() = 0;
};

/// Yields rows by rising distance.
class NearestCursor : public Cursor {
 public:
  /// The distance of the row last returned; none for an empty geometry.
  [[nodiscard]] virtual std::optional<double> distance() const = 0;
};

}  // namespace hectare::engine
