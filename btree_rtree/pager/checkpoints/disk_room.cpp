#include "btree_rtree/pager/checkpoints/disk_room.hpp"

#include <algorithm>
#include <optional>
#include <string>

#include "wal/log_writer.hpp"

namespace hectare::btree_rtree {
namespace {

constexpr std::size_t full_disk_step_pages = 16;
/// What LMDB copies of its own tree in one step.
constexpr std::uint64_t tree_pages_per_step = 8;

/// An estimate of how far the main file grows if the changes are written in steps of `full_disk_step_pages`.
std::uint64_t growth_in_pages(const MainFile& main, std::span<const PageChange> changes) {
  const MainFile::Snapshot stored = main.snapshot();
  std::uint64_t added = 0;
  std::uint64_t replaced = 0;
  std::uint64_t reusable = main.free_pages() + stored.state().old_versions;
  for (const auto& [page, bytes] : changes) {
    const bool is_removal = bytes == nullptr;
    if (!stored.has(page)) {
      if (!is_removal) ++added;
    } else if (is_removal) {
      ++reusable;
    } else {
      ++replaced;
    }
  }
  // LMDB's tree grows with the pages. The space of a replaced page can be used again four steps later.
  const std::uint64_t needed =
      added + added / 64 + std::min<std::uint64_t>(replaced, 4 * full_disk_step_pages);
  return needed - std::min(needed, reusable);
}

}  // namespace

std::uint64_t pages_available_on_disk(const base::File& file) {
  const std::optional<std::uint64_t> bytes = base::available_disk_bytes(file);
  return bytes ? *bytes / lmdb::file_page_bytes : UINT64_MAX;
}

std::size_t step_pages_that_fit(const MainFile& main, const base::File& file,
                                std::span<const PageChange> changes, const Version* spare_log) {
  const std::uint64_t available = pages_available_on_disk(file);
  if (available > changes.size() + changes.size() / 16 + 256) return SIZE_MAX;
  const std::uint64_t growth = growth_in_pages(main, changes);
  const std::uint64_t lacking = growth - std::min(growth, available);

  // The log's reserve is kept for commits that delete. A checkpoint may take it only if it removes pages,
  // since it then frees space itself. Any other could fail, and leave no room for the deletion that would
  // cure the disk.
  const bool removes_pages = !changes.empty() && changes.front().bytes == nullptr;
  const wal::Reserve reserve = removes_pages ? wal::Reserve::may_use : wal::Reserve::keep;
  const auto take_from_log = [&](std::uint64_t pages) {
    return spare_log != nullptr &&
           wal::release_unused_space(spare_log->log->file, spare_log->start, spare_log->position,
                                     pages * lmdb::file_page_bytes, reserve);
  };
  if (lacking == 0) {
    // LMDB copies part of its tree before a removal frees anything, so even that needs a little room to
    // start.
    if (removes_pages && available < tree_pages_per_step) take_from_log(1);
    return full_disk_step_pages;
  }
  if (take_from_log(lacking + tree_pages_per_step)) return full_disk_step_pages;
  throw Error(ErrorCode::disk_full, "Cannot move the log into '" + file.path() + "': the disk needs " +
                                        std::to_string(lacking * lmdb::file_page_bytes / 1024) +
                                        " KiB more room");
}

}  // namespace hectare::btree_rtree
