// Reads LMDB's trees with pread, checking each node. LMDB's own pages have no checksums and LMDB trusts them,
// so a flipped byte or a truncated file would end in SIGSEGV or SIGBUS rather than in an error. Lookups
// therefore go through this class, and LMDB is given a file to write only after `check_all` has passed.
#pragma once

#include <functional>
#include <span>
#include <unordered_map>
#include <vector>

#include "btree_rtree/pager/lmdb/format.hpp"

namespace hectare::btree_rtree::lmdb {

/// The trees of one transaction, for one thread at a time. Each method throws `corrupt`, naming the byte.
class TreeReader {
 public:
  struct Entry {
    Key key;
    std::uint64_t page;  ///< The child, or the first page of a large value; else 0.
    std::uint64_t value_offset;
    std::uint32_t value_bytes;
  };
  struct Leaf {
    std::vector<Entry> entries;
    Key low, high;  ///< It holds every key from `low` up to but excluding `high`.
  };
  /// Given each entry of the main tree in order, with the nodes that lead to it.
  using Visitor = std::function<void(const Entry&, std::span<const std::uint64_t> path)>;
  enum class Scope : std::uint8_t { main_tree, both_trees };

  TreeReader(const base::File& file, const Meta& meta);

  [[nodiscard]] const Meta& meta() const { return meta_; }
  [[nodiscard]] std::uint64_t page_size() const { return meta_.page_size(); }
  [[nodiscard]] std::uint64_t file_bytes() const { return file_bytes_; }

  /// From now on `leaf_for` refuses a leaf that the free lists name. A damaged pointer may lead to an earlier
  /// copy of the right leaf, which is sound in every other way. It does nothing if the lists cannot be read.
  void refuse_free_leaves();
  [[nodiscard]] Leaf leaf_for(const Key& key);
  /// The value of key 0; none if the file has no such key.
  [[nodiscard]] std::optional<std::string> first_value();
  /// Checks the trees whole, and returns which of the file's pages they use.
  std::vector<bool> check_all(const Visitor& visit = {}, Scope scope = Scope::both_trees) const;
  /// The entries of one node. The pages to which they point are not checked.
  [[nodiscard]] std::vector<Entry> read_node(std::uint64_t page, bool leaf, bool free_tree = false) const;
  [[nodiscard]] std::string read_value(const Entry& entry) const;

 private:
  struct Walk;

  [[nodiscard]] Error damaged(std::uint64_t page, const std::string& what) const;
  [[nodiscard]] std::uint64_t pages_for(std::uint32_t value_bytes) const;
  void check_extent(std::uint64_t first, std::uint64_t count, std::uint64_t referrer) const;
  void read_free_lists(std::uint64_t page, unsigned levels);
  void walk(Walk& state, std::uint64_t page, unsigned levels, Key low, Key high) const;
  void visit_value(Walk& state, std::uint64_t leaf, const Entry& entry) const;

  const base::File& file_;
  Meta meta_;
  std::uint64_t file_bytes_;
  std::unordered_map<std::uint64_t, std::vector<Entry>> branches_;
  std::vector<std::uint64_t> free_pages_;  ///< Ascending.
};

}  // namespace hectare::btree_rtree::lmdb
