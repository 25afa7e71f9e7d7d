// TreeReader: LMDB's trees, read with pread and checked node by node.
#include <algorithm>
#include <array>
#include <iterator>
#include <utility>

#include "btree_rtree/pager/lmdb/layout.hpp"
#include "btree_rtree/pager/page.hpp"

namespace hectare::btree_rtree::lmdb {

namespace {

/// What a node must be that has this many levels at and below it.
NodeKind kind_at(unsigned levels) { return levels == 1 ? NodeKind::leaf : NodeKind::branch; }

/// The tree of free lists is keyed by transaction numbers, in the machine's byte order.
std::optional<Key> decode_key_of(TreeKind tree, std::string_view bytes) {
  if (tree == TreeKind::main) return decode_key(bytes);
  if (bytes.size() != sizeof(std::uint64_t)) return std::nullopt;
  return Key{load<std::uint64_t>(bytes.data())};
}

}  // namespace

TreeReader::TreeReader(const base::File& file, const Meta& meta)
    : file_(file), meta_(meta), file_bytes_(file.size()) {}

Error TreeReader::damaged(std::uint64_t page, const std::string& what) const {
  return base::damage(file_.path(), "LMDB's page at byte " + std::to_string(page * page_size()) + " " + what);
}

std::uint64_t TreeReader::pages_for(std::uint32_t value_bytes) const {
  return (sizeof(PageHead) + value_bytes + page_size() - 1) / page_size();
}

void TreeReader::check_extent(std::uint64_t first, std::uint64_t count, std::uint64_t referrer) const {
  if (first < first_tree_page || first > meta_.last_page || count > meta_.last_page - first + 1) {
    throw damaged(referrer, "points outside the database");
  }
  if ((first + count) * page_size() > file_bytes_) {
    throw damaged(first, "is missing: the file is truncated at byte " + std::to_string(file_bytes_));
  }
}

std::vector<Entry> TreeReader::read_node(std::uint64_t page, NodeKind kind, TreeKind tree) const {
  const bool leaf = kind == NodeKind::leaf;
  check_extent(page, 1, meta_page_of(meta_.transaction));
  std::string bytes(page_size(), '\0');
  file_.read(page * page_size(), bytes);
  const auto head = load<PageHead>(bytes.data());
  // LMDB asserts that a branch of the main tree has two children.
  const std::size_t fewest = leaf || tree == TreeKind::free_lists ? 1 : 2;
  if (head.number != page || head.flags != (leaf ? PageHead::leaf : PageHead::branch) ||
      head.lower % 2 != 0 || head.lower < sizeof head + 2 * fewest || head.lower > head.upper ||
      head.upper > bytes.size()) {
    throw damaged(page, "has a malformed header");
  }

  std::vector<Entry> entries((head.lower - sizeof head) / 2);
  std::size_t used = 0;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const auto malformed = [&] { return damaged(page, "has a malformed entry " + std::to_string(i)); };
    const std::size_t at = load<std::uint16_t>(bytes.data() + sizeof head + 2 * i);
    if (at < head.upper || at % 2 != 0 || at + sizeof(NodeHead) > bytes.size()) throw malformed();
    const auto node = load<NodeHead>(bytes.data() + at);
    const bool keyless = !leaf && i == 0;
    const bool large = leaf && node.flags_or_child == NodeHead::large_value;
    const std::size_t value_at = at + sizeof node + node.key_bytes;
    std::size_t end = value_at;
    if (leaf) end += large ? sizeof(std::uint64_t) : node.size_or_child;
    if (end > bytes.size() || (leaf && node.flags_or_child > NodeHead::large_value)) {
      throw malformed();
    }
    used += end - at + (end - at) % 2;  // Entries are padded to an even size.

    Entry& entry = entries[i];
    const std::string_view key(bytes.data() + at + sizeof node, node.key_bytes);
    if (!keyless) {
      const auto decoded = decode_key_of(tree, key);
      if (!decoded) throw malformed();
      entry.key = *decoded;
    }
    if (i > 0 && entry.key <= entries[i - 1].key) throw damaged(page, "has keys out of order");
    if (!leaf) {
      entry.page = node.size_or_child | std::uint64_t{node.flags_or_child} << 32;
      continue;
    }
    entry.value_bytes = node.size_or_child;
    entry.page = large ? load<std::uint64_t>(bytes.data() + value_at) : 0;
    if (large && entry.page < first_tree_page) throw malformed();
    entry.value_offset = large ? entry.page * page_size() + sizeof head : page * page_size() + value_at;
  }
  if (head.upper + used != bytes.size()) throw damaged(page, "does not add up to its size");
  return entries;
}

std::string TreeReader::read_value(const Entry& entry) const {
  std::string value(entry.value_bytes, '\0');
  file_.read(entry.value_offset, value);
  return value;
}

std::vector<std::uint64_t> TreeReader::read_free_list(std::uint64_t leaf, const Entry& entry) const {
  auto pages = entry.value_bytes <= file_bytes_ ? decode_free_list(read_value(entry)) : std::nullopt;
  if (!pages) throw damaged(leaf, "holds a malformed free list");
  return std::move(*pages);
}

void TreeReader::read_free_lists(std::uint64_t page, unsigned levels) {
  for (const Entry& entry : read_node(page, kind_at(levels), TreeKind::free_lists)) {
    if (levels > 1) {
      read_free_lists(entry.page, levels - 1);
      continue;
    }
    for (const std::uint64_t free_page : read_free_list(page, entry)) free_pages_.push_back(free_page);
  }
}

void TreeReader::refuse_free_leaves() {
  try {
    if (meta_.free.root != no_root) read_free_lists(meta_.free.root, meta_.free.depth);
    // Compaction replaces the lists of a transaction, and their pages may then be reused.
    const Metas now = read_metas(file_);
    if (meta_ != now.newer && meta_ != now.older) free_pages_.clear();
  } catch (const Error&) {
    free_pages_.clear();
  }
  std::ranges::sort(free_pages_);
}

TreeReader::Leaf TreeReader::leaf_for(const Key& key) {
  Leaf leaf = {{}, {}, above_all_keys};
  std::uint64_t page = meta_.main.root;
  for (unsigned levels = meta_.main.depth; levels > 1; --levels) {
    auto found = branches_.find(page);
    if (found == branches_.end()) found = branches_.emplace(page, read_node(page, NodeKind::branch)).first;
    const auto after = std::ranges::upper_bound(found->second, key, {}, &Entry::key);
    leaf.low = std::max(leaf.low, std::prev(after)->key);
    if (after != found->second.end()) leaf.high = std::min(leaf.high, after->key);
    page = std::prev(after)->page;
  }
  if (std::ranges::binary_search(free_pages_, page)) throw damaged(page, "is both in use and free");
  leaf.entries = read_node(page, NodeKind::leaf);
  if (leaf.entries.front().key < leaf.low || leaf.entries.back().key >= leaf.high)
    throw damaged(page, "has a key outside its parent's range");
  return leaf;
}

std::optional<std::string> TreeReader::first_value() {
  if (meta_.main.root == no_root) return std::nullopt;
  const Entry first = leaf_for({}).entries.front();
  return first.key == Key{} && first.value_bytes <= page_bytes ? std::optional(read_value(first))
                                                               : std::nullopt;
}

struct TreeReader::Walk {
  const Visitor& visit;
  TreeKind tree = TreeKind::main;
  std::uint64_t entries = 0;
  std::vector<bool> used;
  std::vector<bool> claimed;  ///< Used, or listed as free.
  std::vector<std::uint64_t> path = {};
};

void TreeReader::visit_value(Walk& state, std::uint64_t leaf, const Entry& entry) const {
  const auto claim = [&](std::uint64_t page) {
    if (page < first_tree_page || page > meta_.last_page) throw damaged(leaf, "points outside the database");
    if (state.claimed[page]) throw damaged(leaf, "claims a page that has another owner");
    state.claimed[page] = true;
  };
  ++state.entries;
  std::uint64_t length = entry.page != 0 ? pages_for(entry.value_bytes) : 0;
  if (length != 0) check_extent(entry.page, length, leaf);
  if (length != 0 && state.tree == TreeKind::free_lists) {
    std::array<char, sizeof(PageHead)> bytes = {};
    file_.read(entry.page * page_size(), bytes);
    const auto head = load<PageHead>(bytes.data());
    const std::uint64_t stated = head.run_pages();
    // LMDB shortens a free list in place.
    if (head.number != entry.page || head.flags != PageHead::overflow || stated < length) {
      throw damaged(entry.page, "has a malformed header");
    }
    length = stated;
  }
  for (std::uint64_t page = entry.page; page < entry.page + length; ++page) {
    claim(page);
    state.used[page] = true;
  }
  if (state.tree == TreeKind::main) {
    // LMDB may later move a small value, so only the state record and a removal may be one.
    const bool is_page =
        entry.value_bytes == page_bytes && (entry.page != 0 || page_size() != file_page_bytes);
    const bool is_removal = entry.value_bytes == 0 && entry.key.version != 0;
    if (entry.key.page != 0 && !is_page && !is_removal)
      throw damaged(leaf, "holds a value of the wrong size");
    if (state.visit) state.visit(entry, state.path);
    return;
  }
  for (const std::uint64_t free_page : read_free_list(leaf, entry)) claim(free_page);
}

void TreeReader::walk(Walk& state, std::uint64_t page, unsigned levels, Key low, Key high) const {
  const auto entries = read_node(page, kind_at(levels), state.tree);
  if (state.claimed[page]) throw damaged(page, "has two owners");
  state.claimed[page] = state.used[page] = true;
  state.path.push_back(page);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const Key key = levels > 1 && i == 0 ? low : entries[i].key;
    if (key < low || key >= high) throw damaged(page, "has a key outside its parent's range");
    if (levels == 1) {
      visit_value(state, page, entries[i]);
    } else {
      walk(state, entries[i].page, levels - 1, key, i + 1 < entries.size() ? entries[i + 1].key : high);
    }
  }
  state.path.pop_back();
}

std::vector<bool> TreeReader::check_all(const Visitor& visit, Scope scope) const {
  // Damage to the size must not become a huge allocation. Only free pages can lie past the file's end.
  if (meta_.last_page > file_bytes_ / 8)
    throw damaged(meta_page_of(meta_.transaction), "overstates the file's size");
  Walk state = {visit, TreeKind::main, 0, std::vector<bool>(meta_.last_page + 1),
                std::vector<bool>(meta_.last_page + 1)};
  state.used[0] = state.used[1] = true;
  for (const Meta::Tree* tree : {&meta_.main, &meta_.free}) {
    state.tree = tree == &meta_.free ? TreeKind::free_lists : TreeKind::main;
    if (state.tree == TreeKind::free_lists && scope == Scope::main_tree) return std::move(state.used);
    state.entries = 0;
    if (tree->root != no_root) walk(state, tree->root, tree->depth, {}, above_all_keys);
    if (state.entries != tree->entries)
      throw damaged(meta_page_of(meta_.transaction), "miscounts its entries");
  }
  // A few pages that nothing accounts for are a leak, which does no harm. Most of them is a wrong size.
  const auto claimed =
      static_cast<std::uint64_t>(std::count(state.claimed.begin(), state.claimed.end(), true));
  if (meta_.last_page > 2 * claimed + 1024)
    throw damaged(meta_page_of(meta_.transaction), "overstates the file's size");
  return std::move(state.used);
}

}  // namespace hectare::btree_rtree::lmdb
