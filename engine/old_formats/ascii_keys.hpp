// Equality look-ups in an index that was built in format 1. Its keys fold only ASCII letters, so texts that
// now compare equal, such as 'Ålesund' and 'ålesund', are filed under different keys.
//
// The look-up walks the B-tree as if it were a trie. It builds the text's case variants one character at a
// time, and drops a variant as soon as no key begins with it. The work is therefore bounded by the variants
// that are stored, not by all that are possible. OPTIMIZE TABLE gives the index current keys.
#pragma once

#include <memory>
#include <span>

#include "engine/rows/cursor.hpp"
#include "engine/transactions/transaction_state.hpp"

namespace hectare::engine {

/// Whether any of an index's first `parts` parts has format 1's keys.
bool has_ascii_keys(const IndexSchema& index, std::size_t parts);

/// A superset of the rows whose leading parts equal `values`, each once and in no particular order.
std::unique_ptr<Cursor> open_ascii_lookup(const TableState& table, std::size_t index,
                                          std::span<const ValueView> values);

}  // namespace hectare::engine
