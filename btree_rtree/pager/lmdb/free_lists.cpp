// LMDB's free lists: decoding one, and replacing them all so that the file can shrink.
#include <algorithm>
#include <array>
#include <utility>

#include "btree_rtree/pager/lmdb/layout.hpp"
#include "btree_rtree/pager/page.hpp"

namespace hectare::btree_rtree::lmdb {
namespace {

/// Which of the file's pages something uses. Pages past its end are unused.
class PageSet {
 public:
  explicit PageSet(std::vector<bool> bits) : bits_(std::move(bits)) {}
  bool operator[](std::uint64_t page) const { return page < bits_.size() && bits_[page]; }
  /// One more than the highest page in it.
  [[nodiscard]] std::uint64_t end() const {
    return static_cast<std::uint64_t>(bits_.rend() - std::find(bits_.rbegin(), bits_.rend(), true));
  }

 private:
  std::vector<bool> bits_;
};

/// A record of the tree of free lists: pages, in descending order, that become reusable after a transaction.
/// Its value is their count and then their numbers, each of 8 bytes.
struct FreeList {
  std::uint64_t transaction;
  std::vector<std::uint64_t> pages;
  [[nodiscard]] std::uint64_t value_bytes() const { return (pages.size() + 1) * sizeof(std::uint64_t); }
  [[nodiscard]] std::uint64_t run_pages() const {
    return (sizeof(PageHead) + value_bytes() + file_page_bytes - 1) / file_page_bytes;
  }
};

// A whole tree, to be stored in `count` pages from `first`: a leaf, and then a run of overflow pages for each
// list. The last run takes any pages that are left over.
std::string encode_free_tree(const std::array<FreeList, 2>& lists, std::uint64_t first, std::uint64_t count) {
  constexpr std::size_t node_bytes = sizeof(NodeHead) + 2 * sizeof(std::uint64_t);
  std::string leaf;
  std::string nodes;
  std::string runs;
  const std::size_t nodes_offset = file_page_bytes - lists.size() * node_bytes;
  append<PageHead>(leaf, {first, 0, PageHead::leaf, sizeof(PageHead) + 2 * sizeof(std::uint16_t),
                          static_cast<std::uint16_t>(nodes_offset)});
  std::uint64_t page = first + 1;
  for (const FreeList& list : lists) {
    append<std::uint16_t>(leaf, static_cast<std::uint16_t>(nodes_offset + nodes.size()));
    append<NodeHead>(nodes, {static_cast<std::uint32_t>(list.value_bytes()), NodeHead::large_value,
                             sizeof list.transaction});
    append<std::uint64_t>(nodes, list.transaction);
    append<std::uint64_t>(nodes, page);
    const std::uint64_t length = &list == &lists.back() ? first + count - page : list.run_pages();
    append<PageHead>(runs, PageHead::of_run(page, length));
    append<std::uint64_t>(runs, list.pages.size());
    for (const std::uint64_t free_page : list.pages) append<std::uint64_t>(runs, free_page);
    page += length;
    runs.resize((page - first - 1) * file_page_bytes);
  }
  leaf.resize(nodes_offset);
  return leaf + nodes + runs;
}

}  // namespace

std::optional<std::vector<std::uint64_t>> decode_free_list(std::string_view value) {
  constexpr std::size_t word = sizeof(std::uint64_t);
  if (value.size() < word || load<std::uint64_t>(value.data()) >= value.size() / word) return std::nullopt;
  std::vector<std::uint64_t> pages;
  pages.reserve(load<std::uint64_t>(value.data()));
  for (auto at = load<std::uint64_t>(value.data()); at > 0; --at)
    pages.push_back(load<std::uint64_t>(value.data() + word * at));
  return pages;
}

// There are two lists. Pages that only the older main tree uses count as freed by the newest transaction, so
// that LMDB leaves them alone for as long as readers may look pages up in that tree. All others are free at
// once.
//
// The new tree goes into the first gap that neither meta page needs, is synced, and takes effect with one
// write to a sector of the meta page. Its size depends on the lists, and they on where it goes, so it starts
// at the least size and grows until it fits.
Meta rebuild_free_lists(const base::File& file) {
  using Scope = TreeReader::Scope;
  const Metas metas = read_metas(file);
  const PageSet occupied(TreeReader(file, metas.newer).check_all());
  const PageSet used(TreeReader(file, metas.newer).check_all({}, Scope::main_tree));
  const PageSet used_before(TreeReader(file, metas.older).check_all({}, Scope::main_tree));
  StoredMeta meta = read_newest_stored_meta(file);

  for (std::uint64_t count = 3;;) {
    std::uint64_t first = first_tree_page;
    for (std::uint64_t page = first; page < first + count; ++page) {
      if (occupied[page] || used_before[page]) first = page + 1;
    }
    const std::uint64_t end = std::max({used.end(), used_before.end(), first + count});
    std::array<FreeList, 2> lists = {{{meta.transaction - 1, {}}, {meta.transaction, {}}}};
    for (std::uint64_t page = end - 1; page >= first_tree_page; --page) {
      if (!used[page] && (page < first || page >= first + count))
        lists[used_before[page] ? 1 : 0].pages.push_back(page);
    }
    if (const std::uint64_t needed = 1 + lists[0].run_pages() + lists[1].run_pages(); needed > count) {
      count = needed;
      continue;
    }
    file.write(first * file_page_bytes, encode_free_tree(lists, first, count));
    file.sync();
    meta.free = {.page_size = meta.free.page_size,
                 .flags = meta.free.flags,
                 .depth = 1,
                 .branch_pages = 0,
                 .leaf_pages = 1,
                 .overflow_pages = count - 1,
                 .entries = lists.size(),
                 .root = first};
    meta.last_page = end - 1;
    write_meta(file, meta);
    file.sync();
    return meta.decode();
  }
}

}  // namespace hectare::btree_rtree::lmdb
