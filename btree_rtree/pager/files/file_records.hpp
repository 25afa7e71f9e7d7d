// What the main file's values hold: the state record, and pages with their checksums.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "btree_rtree/pager/lmdb/interface.hpp"
#include "btree_rtree/pager/page.hpp"
#include "wal/format.hpp"

namespace hectare::btree_rtree {

/// The value of key 0, which every LMDB transaction rewrites.
struct FileState {
  std::uint32_t format = format_version;
  /// One more than the highest page stored.
  std::uint32_t page_limit = 0;
  wal::LogGeneration generation;
  /// Where the log continues after the base commit.
  wal::Position log_start;
  /// Part-way through a checkpoint, the pages are whole only with the log up to this commit laid over them.
  std::uint64_t needed_commit = 0;
  /// The LMDB transaction that wrote this. It exposes a meta page that points at an older tree.
  std::uint64_t transaction = 0;
  /// The count of page versions that have been superseded but not yet deleted.
  std::uint64_t old_versions = 0;
  // Salvage uses these two to judge whether a page version is current.
  std::uint64_t base_transaction = 0;  ///< The one that completed the last checkpoint.
  std::uint64_t rows_replaced_in = 0;  ///< The last one that replaced or removed a page of rows.
};

/// A page's new content, or null to remove it.
struct PageChange {
  PageNo page;
  const char* bytes;
};

/// The first bytes of a state record.
inline constexpr std::string_view state_magic = "HECTARE\n";

std::string encode_state(const FileState& state);
/// The record at the start of `bytes`, or none if they do not begin with a sound one.
std::optional<FileState> decode_state(std::string_view bytes);
/// Throws `not_a_database`, `newer_format` or `corrupt`.
FileState read_state(lmdb::TreeReader& tree, const std::string& path);

/// What the first eight bytes of a stored page must be: its checksum, XORed with its key. A reader that knows
/// the key verifies all 64 bits, and salvage, which may not know it, gets the key back from a sound page.
std::uint64_t keyed_checksum(const lmdb::Key& key, const char* bytes);
/// The page number and the low 32 bits of the version; random for a damaged page or one of format 1.
lmdb::Key key_from_checksum(const char* bytes);

}  // namespace hectare::btree_rtree
