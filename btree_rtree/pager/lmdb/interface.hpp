// All that the rest of Hectare knows of LMDB. No other header of this folder may be included from outside it.
//
// LMDB's library only writes. Its pages have no checksums and it trusts them, so a flipped byte or a
// truncated file would end in SIGSEGV or SIGBUS rather than in an error. We therefore read its trees
// ourselves, with pread, checking each node, and give it a file only after all of them have passed. We also
// write a few of its structures ourselves: to fix the page size of a new file, to make a meta page durable,
// and to shrink a file.
//
// That depends on a layout that is private to LMDB: its data format 1, on a 64-bit little-endian machine
// (layout.hpp). `require_known_library` refuses a library that has another, and `read_metas` such a file.
//
// An LMDB file is an array of pages. The first two are meta pages, which take turns to describe the newest
// transaction. Each leads to two B+trees: the main tree, which has our keys, and the tree of free lists. A
// value too large for a leaf has pages of its own.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "base/os/file.hpp"

struct MDB_cursor;
struct MDB_env;
struct MDB_txn;

namespace hectare::btree_rtree::lmdb {

/// Throws `not_supported` unless the LMDB that this process has loaded uses the layout that we know.
void require_known_library();

/// Of the files that we create, on any machine. Format 1 used the machine's page size, which may be larger.
inline constexpr std::uint64_t file_page_bytes = 4096;
/// The pages before this one are the meta pages.
inline constexpr std::uint64_t first_tree_page = 2;
inline constexpr unsigned max_tree_depth = 16;
/// The root of an empty tree.
inline constexpr std::uint64_t no_root = ~std::uint64_t{0};

/// A key of the main tree: a page, and the LMDB transaction that wrote this version of it. The state record
/// and the pages of format 1 have version 0. In the tree of free lists, `page` holds LMDB's own key.
struct Key {
  std::uint64_t page = 0;
  std::uint64_t version = 0;
  friend auto operator<=>(const Key&, const Key&) = default;
};
inline constexpr Key above_all_keys = {~std::uint64_t{0}, 0};

// Meta pages.

/// What a meta page says of one transaction.
struct Meta {
  struct Tree {
    std::uint64_t root = no_root;
    unsigned depth = 0;
    std::uint64_t entries = 0;
    std::uint64_t pages = 0;
    friend bool operator==(const Tree&, const Tree&) = default;
  };
  std::uint64_t transaction = 0;
  std::uint64_t page_size = 0;
  std::uint64_t last_page = 0;
  Tree main;
  Tree free;
  friend bool operator==(const Meta&, const Meta&) = default;

  /// The byte at which this transaction's meta page begins.
  [[nodiscard]] std::uint64_t offset() const;
  /// Nothing past this byte belongs to the transaction.
  [[nodiscard]] std::uint64_t end_offset() const { return (last_page + 1) * page_size; }
  /// The count of pages that the meta pages and both trees take.
  [[nodiscard]] std::uint64_t used_pages() const { return first_tree_page + main.pages + free.pages; }
};

struct Metas {
  Meta newer;
  Meta older;
  /// Whether their numbers are consecutive, and each is in the page where LMDB would have put it.
  bool are_in_sequence;
};

/// Throws `not_a_database`, `corrupt`, or `newer_format` for another data format of LMDB's.
Metas read_metas(const base::File& file);
inline Meta read_newest_meta(const base::File& file) { return read_metas(file).newer; }
/// Whether no later transaction has been committed. Costs one small read.
bool is_newest(const base::File& file, const Meta& meta);
/// Whether the transaction's trees are still whole. LMDB reuses their nodes only after the second transaction
/// that follows, which is the one that overwrites this meta page. Costs one small read.
bool is_intact(const base::File& file, const Meta& meta);

// Reading.

enum class TreeKind : std::uint8_t { main, free_lists };
enum class NodeKind : std::uint8_t { branch, leaf };

/// One entry of a node.
struct Entry {
  Key key;
  std::uint64_t page;  ///< The child, or the first page of a large value; else 0.
  std::uint64_t value_offset;
  std::uint32_t value_bytes;
};

/// The trees of one transaction, for one thread at a time. Each method throws `corrupt`, naming the byte.
class TreeReader {
 public:
  struct Leaf {
    std::vector<Entry> entries;
    Key low, high;  ///< It holds every key from `low` up to but excluding `high`.
  };
  /// Given each entry of the main tree in order, with the nodes that lead to it.
  using Visitor = std::function<void(const Entry&, std::span<const std::uint64_t> path)>;
  enum class Scope : std::uint8_t { main_tree, both_trees };

  TreeReader(const base::File& file, const Meta& meta);

  [[nodiscard]] const Meta& meta() const { return meta_; }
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
  [[nodiscard]] std::vector<Entry> read_node(std::uint64_t page, NodeKind kind,
                                             TreeKind tree = TreeKind::main) const;
  [[nodiscard]] std::string read_value(const Entry& entry) const;

 private:
  struct Walk;

  [[nodiscard]] std::uint64_t page_size() const { return meta_.page_size; }
  [[nodiscard]] Error damaged(std::uint64_t page, const std::string& what) const;
  [[nodiscard]] std::uint64_t pages_for(std::uint32_t value_bytes) const;
  void check_extent(std::uint64_t first, std::uint64_t count, std::uint64_t referrer) const;
  [[nodiscard]] std::vector<std::uint64_t> read_free_list(std::uint64_t leaf, const Entry& entry) const;
  void read_free_lists(std::uint64_t page, unsigned levels);
  void walk(Walk& state, std::uint64_t page, unsigned levels, Key low, Key high) const;
  void visit_value(Walk& state, std::uint64_t leaf, const Entry& entry) const;

  const base::File& file_;
  Meta meta_;
  std::uint64_t file_bytes_;
  std::unordered_map<std::uint64_t, std::vector<Entry>> branches_;
  std::vector<std::uint64_t> free_pages_;  ///< Ascending.
};

/// The pages that a value of the tree of free lists names. None if it is malformed.
std::optional<std::vector<std::uint64_t>> decode_free_list(std::string_view value);

/// For salvage: one page of a file that may be damaged anywhere, read as each thing that it might be. Nothing
/// in it is checked. The file's pages are taken to have `file_page_bytes`.
class UncheckedPage {
 public:
  /// A sector that cannot be read counts as zeros.
  UncheckedPage(const base::File& file, std::uint64_t number);

  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  /// What kind of node it claims to be, if any.
  [[nodiscard]] std::optional<NodeKind> node_kind() const;
  /// The value, if it holds one that fills a page. `value_offset` is where in the file that begins.
  [[nodiscard]] const char* value() const;
  static std::uint64_t value_offset(std::uint64_t number);
  /// Whether it begins as a part of a long free list does.
  [[nodiscard]] bool resembles_free_list() const;

  // If it is a meta page.
  [[nodiscard]] bool has_meta_magic() const;
  [[nodiscard]] Meta meta() const;
  /// Begins with the note that WriteTransaction::commit was given.
  [[nodiscard]] std::string_view meta_note() const;

 private:
  std::string bytes_;
};

// Writing. LMDB takes no locks and keeps no lock file, so the caller must be the file's only writer.

/// Makes an empty file an empty environment. LMDB would choose the page size by the machine.
void write_empty_environment(const base::File& file);
/// Writes the newest meta page again, unchanged, so that the next sync is sure to store it.
void rewrite_newest_meta(const base::File& file);
/// Durably replaces the newest transaction's free lists with ones that end at the last page in use, and from
/// which LMDB takes the lowest pages first. The file can then be cut at the result's `end_offset`. The main
/// trees of both meta pages stay intact. No Environment may be open.
Meta rebuild_free_lists(const base::File& file);

/// LMDB's descriptors, map and buffers for one file, kept from one WriteTransaction to the next. The file
/// must have passed TreeReader::check_all.
class Environment {
 public:
  explicit Environment(const base::File& file) : file_(file) {}
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;
  ~Environment() { close(); }

  /// Gives them back until the next transaction.
  void close() noexcept;

 private:
  friend class WriteTransaction;
  /// Opens it, or opens it afresh, unless its map has room for a change to this many keys.
  MDB_env* open_for(std::size_t keys);

  const base::File& file_;
  MDB_env* handle_ = nullptr;
  std::uint64_t map_bytes_ = 0;
};

/// One transaction on the main tree. It is abandoned unless it is committed.
class WriteTransaction {
 public:
  struct Found {
    Key key;
    std::string_view value;  ///< Good until the next change.
  };
  /// LMDB fills its leaves completely if it is told that a key is above all others.
  enum class Place : std::uint8_t { anywhere, last };

  /// `keys` is the most that it will add and erase.
  WriteTransaction(Environment& environment, std::size_t keys);
  WriteTransaction(const WriteTransaction&) = delete;
  WriteTransaction& operator=(const WriteTransaction&) = delete;
  ~WriteTransaction();

  [[nodiscard]] std::uint64_t number() const;
  /// The entry with the greatest key below this one, which must exist. None if its key is damaged.
  [[nodiscard]] std::optional<Found> find_before(const Key& key);
  /// Adds or replaces a key, and returns the room for its value, which the caller fills before the next
  /// change.
  char* put(const Key& key, std::size_t value_bytes, Place place = Place::anywhere);
  /// The key must exist. Returns the size of its value.
  std::size_t erase(const Key& key);
  /// Durable on return. `note` is stored in a part of the transaction's meta page that LMDB does not use.
  void commit(std::string_view note);

 private:
  const base::File& file_;
  MDB_txn* handle_ = nullptr;
  MDB_cursor* cursor_ = nullptr;
};

}  // namespace hectare::btree_rtree::lmdb
