// Fitting a checkpoint to a disk that is nearly full.
//
// A checkpoint that filled the disk and then failed would take the room that the user needs to delete rows.
// So one that cannot fit does not start, and one that barely fits takes small steps, which reuse one
// another's space.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "btree_rtree/pager/versions/version.hpp"

namespace hectare::btree_rtree {

/// How many more pages the file's disk can take. UINT64_MAX if the system does not say.
std::uint64_t pages_available_on_disk(const base::File& file);

/// The most pages that each step of a checkpoint of `changes` may write. Removals must come first in
/// `changes`. `spare_log`, if not null, is a version past whose frames the log may be cut to make room.
/// Throws `disk_full`.
std::size_t step_pages_that_fit(const MainFile& main, const base::File& file,
                                std::span<const PageChange> changes, const Version* spare_log);

}  // namespace hectare::btree_rtree
