// The first half of salvage: finds the best copy of each page in a main file that may be damaged anywhere.
//
// It reads the whole file with pread. Where LMDB's tree can be followed, that says which copy of a page is
// current. Where it cannot, each sound page names itself through its keyed checksum, and the newest copy is
// taken. That copy could still be outdated, if a newer one was destroyed, so it is trusted only if one of
// these holds:
//   - every other page of the file is accounted for;
//   - LMDB's free list does not have it, and the file keeps no old versions;
//   - it holds rows, and no page of rows has been replaced since it was written.
// Pages of format 1 do not name themselves. Their numbers are found by trying candidates in their checksum.
#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "btree_rtree/pager/files/file_records.hpp"

namespace hectare::btree_rtree {

/// What is known of a sound copy of a page, from best to worst.
enum class Trust : std::uint8_t {
  current,
  newest,    ///< Nothing newer was written, but the page may have been freed since.
  doubtful,  ///< A newer copy may have been destroyed.
  outdated,  ///< There was a newer copy. This one is only a hint.
};

/// Whether no newer copy of the page was ever written.
constexpr bool is_up_to_date(Trust trust) { return trust == Trust::current || trust == Trust::newest; }
constexpr Trust weaker_of(Trust a, Trust b) { return std::max(a, b); }

struct PageCopy {
  std::uint64_t offset;
  std::uint64_t version;
  PageKind kind;
  Trust trust;
};

struct FileScan {
  std::map<PageNo, PageCopy> pages;
  std::optional<FileState> state;  ///< None unless the newest state record was found.
  std::vector<std::string> notes;  ///< What is damaged.
};

/// Throws `newer_format`, or `not_a_database` if the file has nothing of ours. `poll` may throw to stop it.
FileScan scan_file(const base::File& file, const std::function<void()>& poll);

}  // namespace hectare::btree_rtree
