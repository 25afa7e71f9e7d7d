// Cursors: streams of stored rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "engine/rows/record.hpp"

namespace hectare::engine {

enum class Direction : std::uint8_t { ascending, descending };

/// Yields rows one at a time. It must not be used after its transaction ends, and throws `misuse` if its
/// table has changed since it was opened; other tables may change freely. Several threads may each use their
/// own cursors of one transaction at once, provided that nothing writes meanwhile.
class Cursor {
 public:
  virtual ~Cursor() = default;
  /// The next row, or null at the end. The record and its views are valid until the next call.
  virtual const Record* next() = 0;
  /// For a parallel scan: hands the rows of about `pages` pages to a new cursor, without reading them.
  /// Returns null if this cursor cannot do so, in which case `next` still yields whatever is left.
  virtual std::unique_ptr<Cursor> split_off(std::size_t /*pages*/) { return nullptr; }
};

/// Yields rows in the order of a B-tree index. That is almost the order of their values: see key_range.hpp.
class IndexCursor : public Cursor {
 public:
  /// Whether it is certain that no later row sorts before the one last returned, by the first `parts` parts
  /// of the index that follow those fixed by the range.
  [[nodiscard]] virtual bool is_in_order(std::size_t parts) const = 0;
};

/// Yields rows in ascending order of distance.
class NearestCursor : public Cursor {
 public:
  /// The distance of the row last returned; none for an empty geometry.
  [[nodiscard]] virtual std::optional<double> distance() const = 0;
};

}  // namespace hectare::engine
