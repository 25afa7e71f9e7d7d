// Shrinks the main file in place, while other processes read it.
//
// LMDB never shortens a file, and it reuses free pages in the order in which they were freed. So each round
// of compaction does two things. It replaces LMDB's free lists with one that ends at the last page in use,
// from which LMDB takes the lowest pages first, and truncates the file there. Then it writes a new version of
// each page that lies past the size that the file could have. The old versions are deleted like any others,
// and the next round cuts them off.
//
// Each step is atomic, and leaves the trees of both meta pages intact, since readers may be using either.
#include <algorithm>
#include <thread>
#include <utility>
#include <vector>

#include "btree_rtree/pager/files/main_file.hpp"
#include "btree_rtree/pager/files/version_writer.hpp"

namespace hectare::btree_rtree {
namespace {

constexpr int max_compaction_rounds = 12;
constexpr std::size_t pages_moved_per_step = 4096;

// The pages whose current version lies at or past `limit`, and one page beneath each node that does, since
// writing a page rewrites the nodes above it.
std::vector<PageNo> pages_past(const base::File& file, const lmdb::Meta& meta, std::uint64_t limit) {
  std::vector<PageNo> pages;
  std::uint64_t touched_leaf = 0;
  lmdb::TreeReader(file, meta)
      .check_all(
          [&](const lmdb::Entry& entry, auto path) {
            const PageNo page{static_cast<std::uint32_t>(entry.key.page)};
            // A page's versions come oldest first, and only the last counts.
            if (!pages.empty() && pages.back() == page) pages.pop_back();
            const bool moves_node = path.back() != touched_leaf && std::ranges::max(path) >= limit;
            if (entry.value_bytes != page_bytes || (entry.page < limit && !moves_node)) return;
            pages.push_back(page);
            touched_leaf = path.back();
          },
          lmdb::TreeReader::Scope::main_tree);
  return pages;
}

}  // namespace

bool MainFile::compact(Patience patience, std::chrono::milliseconds reader_timeout,
                       const std::function<void()>& poll) {
  const auto readers_move_on = [&] {
    const Deadline deadline = deadline_after(reader_timeout);
    for (collect_garbage(patience); state().old_versions != 0; collect_garbage(patience)) {
      if (std::chrono::steady_clock::now() >= deadline) return false;
      poll();
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    return true;
  };
  std::uint64_t smallest = UINT64_MAX;
  for (int round = 0, fruitless = 0;; ++round) {
    const bool is_unpinned = readers_move_on();
    std::vector<PageNo> moving;
    {
      const CrossProcessLock changing(change_lock_, base::Lock::exclusive, patience);
      // After this the older tree has nothing of its own but a few nodes.
      write_locked({}, {}, 0);
      auto versions = std::move(writer_);  // It is dropped if what follows fails.
      versions->close_environment();
      const lmdb::Meta meta = lmdb::rebuild_free_lists(file_);
      file_.try_truncate(meta.end_offset());
      writer_ = std::move(versions);

      // The size, in pages, that the file could have. Rounds end there, or when two in a row gain nothing.
      const std::uint64_t limit = meta.main.pages + meta.main.pages / 64 + 16;
      fruitless = meta.last_page < smallest ? 0 : fruitless + 1;
      smallest = std::min(smallest, meta.last_page);
      if (!is_unpinned || meta.last_page < limit || fruitless == 2 || round == max_compaction_rounds)
        return is_unpinned;
      moving = pages_past(file_, meta, limit);
    }
    const Snapshot before = snapshot();
    for (std::size_t at = 0; at < moving.size();) {
      std::vector<PageChange> step;
      for (; at < moving.size() && step.size() < pages_moved_per_step; ++at)
        step.push_back({moving[at], before.find(moving[at])});
      write(step, patience);
      poll();
    }
  }
}

}  // namespace hectare::btree_rtree
