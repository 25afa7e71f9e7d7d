// What a statement has changed.
#pragma once

#include <cstdint>
#include <optional>

#include <hectare/rows.hpp>

namespace hectare::sql {

/// The public Rows says what each member means.
struct Effect {
  std::uint64_t affected_rows = 0;
  std::optional<RowId> insert_id = std::nullopt;
};

}  // namespace hectare::sql
