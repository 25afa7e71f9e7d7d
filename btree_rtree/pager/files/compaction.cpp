// Shrinks the main file in place, while other processes read it.
//
// LMDB never shortens a file, and it reuses free pages in the order in which they were freed. So each round
// of compaction does two things. It replaces LMDB's free lists with one that ends at the last page in use,
// from which LMDB takes the lowest pages first, and truncates the file there. Then it writes a new version of
// each page that lies past the size that the file could have. The old versions are deleted like any others,
// and the next round cuts them off.
//
// Each step is atomic. The new free list goes into free pages, and takes effect with one write to a sector of
// the meta page. The trees of both meta pages stay intact, since readers may be looking pages up in either.
#include <algorithm>

#include "btree_rtree/pager/files/main_file.hpp"
#include "btree_rtree/pager/files/version_writer.hpp"

namespace hectare::btree_rtree {
namespace {

using lmdb::file_page_bytes;

constexpr int max_compaction_rounds = 12;
constexpr std::size_t pages_moved_per_step = 4096;

/// Which of the file's pages something uses. Pages past its end are unused.
class PageSet {
 public:
  explicit PageSet(std::vector<bool> bits) : bits_(std::move(bits)) {}
  bool operator[](std::uint64_t page) const { return page < bits_.size() && bits_[page]; }
  [[nodiscard]] std::uint64_t end() const {
    return static_cast<std::uint64_t>(bits_.rend() - std::find(bits_.rbegin(), bits_.rend(), true));
  }

 private:
  std::vector<bool> bits_;
};

/// A record of LMDB's free tree: pages, in descending order, that become reusable after a transaction.
struct FreeList {
  std::uint64_t transaction;
  std::vector<std::uint64_t> pages;
  [[nodiscard]] std::uint64_t value_bytes() const { return (pages.size() + 1) * sizeof(std::uint64_t); }
  [[nodiscard]] std::uint64_t run_pages() const {
    return (sizeof(lmdb::PageHead) + value_bytes() + file_page_bytes - 1) / file_page_bytes;
  }
};

// A leaf, and then a run of overflow pages for each list. The last run takes any pages that are left over.
std::string free_tree_pages(const std::array<FreeList, 2>& lists, std::uint64_t first, std::uint64_t count) {
  constexpr std::size_t node_bytes = sizeof(lmdb::NodeHead) + 2 * sizeof(std::uint64_t);
  std::string leaf;
  std::string nodes;
  std::string runs;
  const std::size_t nodes_offset = file_page_bytes - lists.size() * node_bytes;
  append<lmdb::PageHead>(leaf, {first, 0, lmdb::leaf_flag, sizeof(lmdb::PageHead) + 2 * sizeof(std::uint16_t),
                                static_cast<std::uint16_t>(nodes_offset)});
  std::uint64_t page = first + 1;
  for (const FreeList& list : lists) {
    append<std::uint16_t>(leaf, static_cast<std::uint16_t>(nodes_offset + nodes.size()));
    append<lmdb::NodeHead>(nodes,
                           {static_cast<std::uint32_t>(list.value_bytes()), lmdb::large_value_flag, 8});
    append<std::uint64_t>(nodes, list.transaction);
    append<std::uint64_t>(nodes, page);
    const std::uint64_t length = &list == &lists.back() ? first + count - page : list.run_pages();
    append<lmdb::PageHead>(runs, lmdb::PageHead::of_run(page, length));
    append<std::uint64_t>(runs, list.pages.size());
    for (const std::uint64_t free_page : list.pages) append<std::uint64_t>(runs, free_page);
    page += length;
    runs.resize((page - first - 1) * file_page_bytes);
  }
  leaf.resize(nodes_offset);
  return leaf + nodes + runs;
}

// Returns the new meta page.
lmdb::Meta rebuild_free_list(const base::File& file) {
  using Scope = lmdb::TreeReader::Scope;
  lmdb::Meta meta = lmdb::read_newest_meta(file);
  const PageSet occupied(lmdb::TreeReader(file, meta).check_all());
  const PageSet used(lmdb::TreeReader(file, meta).check_all({}, Scope::main_tree));
  const lmdb::Meta previous = lmdb::read_metas(file)[(meta.transaction + 1) % 2];
  const PageSet used_before(lmdb::TreeReader(file, previous).check_all({}, Scope::main_tree));

  for (std::uint64_t count = 3;;) {
    std::uint64_t first = 2;
    for (std::uint64_t page = first; page < first + count; ++page) {
      if (occupied[page] || used_before[page]) first = page + 1;
    }
    const std::uint64_t end = std::max({used.end(), used_before.end(), first + count});
    std::array<FreeList, 2> lists = {{{meta.transaction - 1, {}}, {meta.transaction, {}}}};
    for (std::uint64_t page = end - 1; page >= 2; --page) {
      if (!used[page] && (page < first || page >= first + count))
        lists[used_before[page] ? 1 : 0].pages.push_back(page);
    }
    if (const std::uint64_t needed = 1 + lists[0].run_pages() + lists[1].run_pages(); needed > count) {
      count = needed;
      continue;
    }
    file.write(first * file_page_bytes, free_tree_pages(lists, first, count));
    file.sync();
    meta.free = {meta.free.page_size, meta.free.flags, 1, 0, 1, count - 1, lists.size(), first};
    meta.last_page = end - 1;
    file.write(meta.offset(), base::bytes_of(meta));
    file.sync();
    return meta;
  }
}

// The pages whose current version lies at or past `limit`, and one page beneath each node that does, since
// writing a page rewrites the nodes above it.
std::vector<PageNo> pages_past(const base::File& file, const lmdb::Meta& meta, std::uint64_t limit) {
  std::vector<PageNo> pages;
  std::uint64_t touched_leaf = 0;
  lmdb::TreeReader(file, meta)
      .check_all(
          [&](const lmdb::TreeReader::Entry& entry, auto path) {
            const PageNo page{static_cast<std::uint32_t>(entry.key.page)};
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
      const Guard guard = lock_for_change(base::Lock::exclusive, patience);
      // After this the older tree has nothing of its own but a few nodes.
      write_locked({}, {}, 0);
      auto versions = std::move(writer_);  // It is dropped if what follows fails.
      versions->close_environment();
      const lmdb::Meta meta = rebuild_free_list(file_);
      file_.try_truncate((meta.last_page + 1) * file_page_bytes);
      writer_ = std::move(versions);

      const std::uint64_t limit = meta.main.pages() + meta.main.pages() / 64 + 16;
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
