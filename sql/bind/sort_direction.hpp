// Which way a sort key runs.
#pragma once

namespace hectare::sql {

struct SortDirection {
  bool descending = false;
  /// NULL counts as greater than every value, where it is otherwise less.
  bool nulls_high = false;
};

}  // namespace hectare::sql
