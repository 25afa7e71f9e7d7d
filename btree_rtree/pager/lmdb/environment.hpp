// Opening LMDB for writing, and turning its failures into errors.
#pragma once

#include <lmdb.h>

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "base/os/file.hpp"

namespace hectare::btree_rtree {

using Environment = std::unique_ptr<MDB_env, void (*)(MDB_env*)>;

/// LMDB takes no locks and keeps no lock file, so the caller must be the file's only writer. A commit syncs
/// its pages but not its meta page, which is left to the caller.
Environment open_environment(const base::File& file, std::uint64_t map_bytes);

/// Throws the Error that LMDB's status stands for, if any. `action` is a verb, such as "read".
void require(int status, std::string_view action, const std::string& path);

}  // namespace hectare::btree_rtree
