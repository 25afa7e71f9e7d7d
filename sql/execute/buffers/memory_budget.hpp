// How a query divides Options::sort_bytes. Each operator keeps to its share and goes on in a temporary file,
// so a query that joins, groups and sorts stays within the whole. Threads divide an operator's share among
// them.
#pragma once

#include "sql/bind/query.hpp"

namespace hectare::sql {

/// The buffer of an external sort.
inline std::size_t sort_budget(const Query& query) { return query.sort_bytes / 4; }
/// The content of a hash table or a buffer of rows, which may take two or three times that as it grows.
inline std::size_t table_budget(const Query& query) { return query.sort_bytes / 8; }
/// A cache, which stops growing there.
inline std::size_t cache_budget(const Query& query) { return query.sort_bytes / 32; }

}  // namespace hectare::sql
