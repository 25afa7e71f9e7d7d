#include "btree_rtree/pager/salvage/file_scan.hpp"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

namespace hectare::btree_rtree {
namespace {

using lmdb::file_page_bytes;
using lmdb::first_tree_page;
using lmdb::max_tree_depth;
using lmdb::NodeKind;
using lmdb::TreeKind;
using lmdb::UncheckedPage;

// Bounds the search for the numbers of format 1's pages to some seconds.
constexpr std::uint64_t max_checksums_tried = 30'000'000;

/// What one page of the file appears to be.
struct Block {
  enum class Role : std::uint8_t { unknown, branch, leaf, free_list, value };
  Role role = Role::unknown;
  PageKind kind = {};
  bool is_free = false;        ///< LMDB's free list has it.
  bool is_referenced = false;  ///< The newest trees point to it.
  lmdb::Key key = {};  ///< Of a value. Until it is known to be one, whatever the keyed checksum gives.
};

class FileScanner {
 public:
  FileScanner(const base::File& file, const std::function<void()>& poll)
      : file_(file), poll_(poll), blocks_(file.size() / file_page_bytes), tree_(file, whole_file()) {}

  FileScan run() {
    for (std::uint64_t at = first_tree_page; at < blocks_.size(); ++at) classify(at);
    read_metas();
    identify_pages_by_checksum();
    if (meta_) read_free_tree(meta_->free.root, max_tree_depth);
    find_tree();
    if (!gaps_.empty()) identify_format_1_pages();
    choose_copies();
    if (result_.pages.empty() && states_.empty()) {
      throw Error(ErrorCode::not_a_database,
                  "'" + file_.path() + "' is not a Hectare database, or none of its pages is sound");
    }
    return std::move(result_);
  }

 private:
  // A description under which any page of the file may be read as a node.
  [[nodiscard]] lmdb::Meta whole_file() const {
    lmdb::Meta meta = {};
    meta.page_size = file_page_bytes;
    meta.last_page = blocks_.size();
    return meta;
  }

  // Empty if it is not a sound node.
  [[nodiscard]] std::vector<lmdb::Entry> node(std::uint64_t at, NodeKind kind,
                                              TreeKind tree = TreeKind::main) const {
    try {
      return tree_.read_node(at, kind, tree);
    } catch (const Error&) {
      return {};
    }
  }
  [[nodiscard]] bool is(std::uint64_t at, Block::Role role) const {
    return at < blocks_.size() && blocks_[at].role == role;
  }

  void classify(std::uint64_t at) {
    if (at % 1024 == 0) poll_();
    const UncheckedPage page(file_, at);
    Block& block = blocks_[at];
    block.key = key_from_checksum(page.value());
    block.kind = kind_of(page.value());
    if (const std::optional<NodeKind> kind = page.node_kind()) {
      if (!node(at, *kind).empty() || !node(at, *kind, TreeKind::free_lists).empty())
        block.role = kind == NodeKind::leaf ? Block::Role::leaf : Block::Role::branch;
      collect_state_records(page.bytes());
    } else if (page.resembles_free_list()) {
      block.role = Block::Role::free_list;
    }
  }

  // A record has its own checksum, so it is of use even in a node that is damaged.
  void collect_state_records(std::string_view bytes) {
    for (auto at = bytes.find(state_magic); at != std::string_view::npos;
         at = bytes.find(state_magic, at + 1)) {
      if (const auto state = decode_state(bytes.substr(at))) states_[state->transaction] = *state;
    }
  }

  // The transaction in the state record to which a root leads, or 0.
  [[nodiscard]] std::uint64_t transaction_under(std::uint64_t at) const {
    for (unsigned depth = 0; depth < max_tree_depth && is(at, Block::Role::branch); ++depth) {
      const auto entries = node(at, NodeKind::branch);
      at = entries.empty() ? 0 : entries[0].page;
    }
    const auto entries = node(at, NodeKind::leaf);
    if (entries.empty() || entries[0].key != lmdb::Key{} || entries[0].page != 0) return 0;
    const auto state = decode_state(tree_.read_value(entries[0]));
    return state ? state->transaction : 0;
  }

  void refuse_newer_format() const {
    try {
      lmdb::TreeReader tree(file_, lmdb::read_newest_meta(file_));
      std::ignore = read_state(tree, file_.path());
    } catch (const Error& error) {
      // If any sound state record exists, the number is only damaged.
      if (error.code() == ErrorCode::newer_format && states_.empty()) throw;
    }
  }

  // A meta page has no checksum, so its number counts if a state record, or the other one, bears it out.
  void read_metas() {
    std::array<lmdb::Meta, 2> metas = {};
    std::array<std::uint64_t, 2> numbers = {};
    bool both_have_magic = true;
    for (const std::size_t at : {0, 1}) {
      const UncheckedPage page(file_, at);
      metas[at] = page.meta();
      if (!page.has_meta_magic()) both_have_magic = false;
      numbers[at] = transaction_under(metas[at].main.root);
      const auto spare = decode_state(page.meta_note());
      if (!spare || spare->transaction != metas[at].transaction) continue;
      numbers[at] = std::max(numbers[at], spare->transaction);
      states_[spare->transaction] = *spare;
    }
    refuse_newer_format();
    const auto are_consecutive = [](std::uint64_t a, std::uint64_t b) { return a + 1 == b || b + 1 == a; };
    if (both_have_magic && are_consecutive(metas[0].transaction, metas[1].transaction)) {
      for (const std::size_t at : {0, 1}) {
        if (numbers[at] == 0) numbers[at] = metas[at].transaction;
      }
      knows_newest_ = are_consecutive(numbers[0], numbers[1]);
    }
    newest_ = std::max(numbers[0], numbers[1]);
    if (newest_ != 0) meta_ = metas[numbers[1] > numbers[0] ? 1 : 0];
    if (knows_newest_) return;
    result_.notes.emplace_back("A meta page of LMDB's is damaged.");
    if (!states_.empty()) raise_newest(states_.rbegin()->first);
  }

  void raise_newest(std::uint64_t transaction) {
    if (transaction <= newest_) return;
    newest_ = transaction;
    meta_.reset();
  }

  // A damaged page gives 64 random bits, which almost never fall within these bounds.
  void identify_pages_by_checksum() {
    for (const auto& [transaction, state] : states_)
      page_bound_ = std::max<std::uint64_t>(page_bound_, state.page_limit);
    if (!states_.contains(newest_)) page_bound_ = std::max(page_bound_, 4 * blocks_.size());
    const std::uint64_t version_bound = newest_ != 0 ? newest_ + 16 : 1 << 20;
    for (Block& block : blocks_) {
      // The keyed checksum has only the version's low bits.
      const std::uint64_t age = static_cast<std::uint32_t>(version_bound - block.key.version);
      if (block.key.page == 0 || block.key.page >= page_bound_ + 65536 || age >= version_bound) continue;
      block.role = Block::Role::value;
      block.key.version = version_bound - age;
      if (!knows_newest_) raise_newest(block.key.version);
    }
    if (const auto state = states_.find(newest_); state != states_.end()) result_.state = state->second;
  }

  void read_free_tree(std::uint64_t at, unsigned depth) {
    if (at == lmdb::no_root) return;
    const bool leaf = is(at, Block::Role::leaf);
    const auto entries = node(at, leaf ? NodeKind::leaf : NodeKind::branch, TreeKind::free_lists);
    if (entries.empty() || depth == 0 || blocks_[at].is_referenced) {
      knows_free_list_ = false;
      return;
    }
    blocks_[at].is_referenced = true;
    for (const lmdb::Entry& entry : entries) {
      if (!leaf) {
        read_free_tree(entry.page, depth - 1);
      } else if (entry.page >= blocks_.size() || entry.value_bytes > file_page_bytes * blocks_.size()) {
        knows_free_list_ = false;
      } else {
        read_free_list(tree_.read_value(entry));
      }
    }
  }

  void read_free_list(std::string_view list) {
    const auto pages = lmdb::decode_free_list(list);
    if (!pages) {
      knows_free_list_ = false;
      return;
    }
    for (const std::uint64_t page : *pages) {
      if (page < blocks_.size()) blocks_[page].is_free = true;
    }
  }

  // Lists the entries under a node of the main tree, and notes a gap for each node that is not sound.
  void walk(std::uint64_t at, lmdb::Key low, lmdb::Key high, unsigned depth) {
    const bool leaf = is(at, Block::Role::leaf);
    const auto entries = node(at, leaf ? NodeKind::leaf : NodeKind::branch);
    // A damaged pointer may lead to an earlier copy of the right node.
    const bool is_sound = !entries.empty() && depth > 0 && !blocks_[at].is_free &&
                          entries.back().key < high && entries[leaf ? 0 : 1].key >= low;
    if (at < blocks_.size()) walked_.push_back(at);
    if (!is_sound) {
      listed_.erase(low.page);
      gaps_.emplace_back(low.page, high.page);
      return;
    }
    for (std::size_t i = 0; i < entries.size(); ++i) {
      if (leaf) {
        listed_[entries[i].key.page] = entries[i];
        if (entries[i].page < blocks_.size()) walked_.push_back(entries[i].page);
        ++entries_walked_;
      } else {
        walk(entries[i].page, i == 0 ? low : entries[i].key,
             i + 1 < entries.size() ? entries[i + 1].key : high, depth - 1);
      }
    }
  }

  void walk_from(std::uint64_t root) {
    listed_.clear();
    gaps_.clear();
    walked_.clear();
    entries_walked_ = 0;
    walk(root, {}, lmdb::above_all_keys, max_tree_depth);
  }

  // Format 1 has nothing but the tree to tell a page's copies apart. Its root is the one node above all
  // others that leads to the newest state record.
  void search_for_root() {
    std::vector<std::pair<std::uint64_t, std::uint64_t>> roots;  // The count of entries, and the node.
    for (std::uint64_t at = first_tree_page; at < blocks_.size(); ++at) {
      if ((!is(at, Block::Role::branch) && !is(at, Block::Role::leaf)) || transaction_under(at) != newest_)
        continue;
      walk_from(at);
      if (gaps_.empty() && listed_.rbegin()->first + 1 >= result_.state->page_limit)
        roots.emplace_back(entries_walked_, at);
    }
    walk_from(roots.size() == 1 ? roots[0].second : 0);
  }

  // Walks the newest main tree as far as it is sound. Page 0 is never a node, so a walk from there leaves one
  // gap that covers every page.
  void find_tree() {
    knows_free_list_ = knows_free_list_ && meta_;
    const std::uint64_t under = meta_ ? transaction_under(meta_->main.root) : 0;
    walk_from(meta_ && (under == 0 || under == newest_) ? meta_->main.root : 0);
    if (gaps_.empty() && entries_walked_ != meta_->main.entries) walk_from(0);
    if (listed_.empty() && result_.state && result_.state->format == 1) search_for_root();
    if (!gaps_.empty() && knows_newest_)
      result_.notes.emplace_back("LMDB's tree is damaged; pages were found by a scan.");
    for (const std::uint64_t at : walked_) blocks_[at].is_referenced = true;

    listed_.erase(0);
    for (const auto& [page, entry] : listed_) {
      if (entry.key.version != 0 || entry.page < first_tree_page || entry.page >= blocks_.size()) continue;
      if (!try_format_1_number(entry.page, UncheckedPage(file_, entry.page), page))
        gaps_.emplace_back(page, page);
    }
  }

  bool try_format_1_number(std::uint64_t at, const UncheckedPage& stored, std::uint64_t page) {
    if (load<std::uint64_t>(stored.value()) != keyed_checksum({page, 0}, stored.value())) return false;
    blocks_[at].role = Block::Role::value;
    blocks_[at].key = {page, 0};
    return true;
  }

  // For each page that is still unknown, tries the number after the last one found, then those that any leaf
  // gives it, and then every number in the gaps.
  void identify_format_1_pages() {
    std::multimap<std::uint64_t, std::uint64_t> claims;  // By any leaf, old ones included.
    for (std::uint64_t at = first_tree_page; at < blocks_.size(); ++at) {
      if (!is(at, Block::Role::leaf)) continue;
      for (const lmdb::Entry& entry : node(at, NodeKind::leaf)) {
        if (entry.key.version == 0 && is(entry.page, Block::Role::unknown))
          claims.emplace(entry.page, entry.key.page);
      }
    }
    std::uint64_t budget = max_checksums_tried;
    std::uint64_t previous = 0;
    for (std::uint64_t at = first_tree_page; at < blocks_.size(); ++at) {
      const Block& block = blocks_[at];
      if (block.role != Block::Role::unknown || !is_known(block.kind)) continue;
      poll_();
      const UncheckedPage stored(file_, at);
      bool found = try_format_1_number(at, stored, previous + 1);
      for (auto [claim, end] = claims.equal_range(at); !found && claim != end; ++claim)
        found = try_format_1_number(at, stored, claim->second);
      for (const auto& [first, last] : gaps_) {
        for (auto page = first; !found && budget > 0 && page <= std::min(last, page_bound_); ++page, --budget)
          found = try_format_1_number(at, stored, page);
      }
      if (found) previous = block.key.page;
    }
  }

  [[nodiscard]] bool is_accounted_for(const Block& block) const {
    return block.role != Block::Role::unknown || block.is_referenced || (block.is_free && knows_newest_);
  }

  // `has_rival` says that another copy has the same key, and is not free either.
  [[nodiscard]] Trust trust_in(std::uint64_t page, const Block& best, bool has_rival,
                               bool file_is_whole) const {
    if (const auto entry = listed_.find(page); entry != listed_.end()) {
      if (best.key != entry->second.key) return Trust::outdated;
      if (&best - blocks_.data() == static_cast<std::ptrdiff_t>(entry->second.page)) return Trust::current;
      // The entry's pointer is damaged, or else the page that it points to, and then this is an older one.
      if (best.is_free) return Trust::outdated;
      return knows_free_list_ && !has_rival ? Trust::current : Trust::doubtful;
    }
    if (best.is_free) return Trust::outdated;
    const std::optional<FileState>& state = result_.state;
    const bool is_only_version = knows_free_list_ && state && state->old_versions == 0;
    const bool was_never_replaced =
        best.kind == PageKind::rows && state && best.key.version >= state->rows_replaced_in;
    return !has_rival && (file_is_whole || is_only_version || was_never_replaced) ? Trust::newest
                                                                                  : Trust::doubtful;
  }

  // Of each page's copies, takes the one that the tree lists, else one that is not free, else the newest.
  void choose_copies() {
    const bool is_truncated = meta_ && meta_->last_page >= blocks_.size();
    const bool file_is_whole =
        !is_truncated &&
        std::all_of(blocks_.begin() + std::min<std::ptrdiff_t>(first_tree_page, std::ssize(blocks_)),
                    blocks_.end(), [&](const Block& block) { return is_accounted_for(block); });
    if (is_truncated && !gaps_.empty())
      result_.notes.push_back("The file is truncated at byte " + std::to_string(file_.size()) + ".");
    // Damage that runs on from a meta page may have taken a whole transaction with it.
    const bool may_lack_transaction =
        !knows_newest_ && blocks_.size() > first_tree_page && !is_accounted_for(blocks_[first_tree_page]);

    std::map<std::uint64_t, std::vector<const Block*>> copies;
    for (const Block& block : blocks_) {
      if (block.role == Block::Role::value && block.key.version <= newest_)
        copies[block.key.page].push_back(&block);
    }
    for (auto& [page, blocks] : copies) {
      const auto entry = listed_.find(page);
      const auto covers = [number = page](const auto& gap) {
        return gap.first <= number && number <= gap.second;
      };
      const bool is_removed = entry != listed_.end()
                                  ? entry->second.value_bytes == 0 && entry->second.key.version != 0
                                  : std::ranges::none_of(gaps_, covers);
      if (is_removed) continue;
      std::ranges::sort(blocks, std::greater(), [&](const Block* block) {
        const bool has_key = entry != listed_.end() && block->key == entry->second.key;
        return std::tuple(has_key, has_key && block->is_referenced, !block->is_free, block->key.version,
                          block);
      });
      const Block& best = *blocks[0];
      const bool has_rival = blocks.size() > 1 && blocks[1]->key == best.key && !blocks[1]->is_free;
      Trust trust = trust_in(page, best, has_rival, file_is_whole);
      if (may_lack_transaction) trust = weaker_of(trust, Trust::doubtful);
      const auto at = static_cast<std::uint64_t>(&best - blocks_.data());
      result_.pages[PageNo{static_cast<std::uint32_t>(page)}] = {UncheckedPage::value_offset(at),
                                                                 best.key.version, best.kind, trust};
    }
  }

  const base::File& file_;
  const std::function<void()>& poll_;
  std::vector<Block> blocks_;
  lmdb::TreeReader tree_;
  std::map<std::uint64_t, FileState> states_;  ///< Every sound record, by transaction.
  std::uint64_t page_bound_ = 0;

  std::uint64_t newest_ = 0;   ///< The last transaction of which there is any trace.
  bool knows_newest_ = false;  ///< The meta pages confirm it.
  std::optional<lmdb::Meta> meta_;
  bool knows_free_list_ = true;

  // From walking the main tree.
  std::map<std::uint64_t, lmdb::Entry> listed_;  ///< Each page's newest entry.
  /// The first and last page under each damaged node.
  std::vector<std::pair<std::uint64_t, std::uint64_t>> gaps_;
  std::vector<std::uint64_t> walked_;
  std::uint64_t entries_walked_ = 0;

  FileScan result_;
};

}  // namespace

FileScan scan_file(const base::File& file, const std::function<void()>& poll) {
  return FileScanner(file, poll).run();
}

}  // namespace hectare::btree_rtree
