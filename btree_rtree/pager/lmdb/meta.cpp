// Reading, checking and writing LMDB's two meta pages.
#include <array>
#include <bit>

#include "btree_rtree/pager/lmdb/layout.hpp"
#include "btree_rtree/pager/page.hpp"

namespace hectare::btree_rtree::lmdb {
namespace {

constexpr std::uint16_t integer_key_flag = 8;
constexpr std::uint16_t all_tree_flags = 0x7F;
constexpr std::uint32_t largest_page_size = 32768;

struct MetaPage {
  PageHead head;
  StoredMeta meta;
};

MetaPage read_meta_page(const base::File& file, std::uint64_t offset) {
  std::array<char, sizeof(MetaPage)> bytes = {};
  file.read(offset, bytes);
  return load<MetaPage>(bytes.data());
}

// A meta page has no checksum. So a version that only one of them has is damage, and not another format.
void refuse_other_data_format(const base::File& file, const StoredMeta& first) {
  if (first.magic != magic || first.version == data_format) return;
  const StoredMeta second = read_meta_page(file, file_page_bytes).meta;
  if (second.magic != magic || second.version != first.version) return;
  throw Error(
      ErrorCode::newer_format,
      "'" + file.path() + "' has LMDB's data format " + std::to_string(first.version) +
          ", and this Hectare knows only format 1, that of LMDB 0.9; open it with the program that wrote it");
}

// The root is checked when it is followed. After a failed write of a meta page, the unused one may hold new
// roots beside its old size.
bool is_plausible(const StoredMeta::Tree& tree) {
  return tree.root == no_root ? tree.depth == 0 : tree.depth >= 1 && tree.depth <= max_tree_depth;
}

// None if the page lacks LMDB's magic number.
std::optional<StoredMeta> checked_meta(const base::File& file, const MetaPage& page, std::uint64_t offset) {
  const StoredMeta& meta = page.meta;
  if (meta.magic != magic) return std::nullopt;
  const std::uint32_t size = meta.free.page_size;
  const bool has_sound_size = std::has_single_bit(size) && size >= file_page_bytes &&
                              size <= largest_page_size && (offset == 0 || offset == size) &&
                              meta.last_page >> 33 == 0;
  const bool has_sound_trees = (meta.free.flags & all_tree_flags) == integer_key_flag &&
                               is_plausible(meta.free) && is_plausible(meta.main);
  if (page.head.flags != PageHead::meta || meta.version != data_format || !has_sound_size || !has_sound_trees)
    throw base::damage(file.path(), "LMDB's meta page at byte " + std::to_string(offset) + " is malformed");
  return meta;
}

// In the order of their pages. A main tree that has flags is some other program's.
std::array<StoredMeta, 2> read_stored_metas(const base::File& file) {
  const MetaPage first_page = read_meta_page(file, 0);
  refuse_other_data_format(file, first_page.meta);
  const auto first = checked_meta(file, first_page, 0);
  const std::uint64_t second_offset = first ? first->free.page_size : file_page_bytes;
  const auto second = checked_meta(file, read_meta_page(file, second_offset), second_offset);
  if ((!first && !second) || (first && second && first->main.flags != 0 && second->main.flags != 0)) {
    throw Error(ErrorCode::not_a_database, "'" + file.path() + "' is not a Hectare database");
  }
  if (!first || !second || first->main.flags != 0 || second->main.flags != 0) {
    const bool second_is_bad = first && first->main.flags == 0;
    throw base::damage(file.path(), "LMDB's meta page at byte " +
                                        std::to_string(second_is_bad ? second_offset : 0) +
                                        " is missing or malformed");
  }
  return {*first, *second};
}

std::size_t newer_page(const std::array<StoredMeta, 2>& metas) {
  return metas[1].transaction > metas[0].transaction ? 1 : 0;
}

// The number that is now in the meta page which `transaction` writes.
std::uint64_t transaction_in_place_of(const base::File& file, std::uint64_t page_size,
                                      std::uint64_t transaction) {
  const std::uint64_t offset =
      meta_page_of(transaction) * page_size + sizeof(PageHead) + offsetof(StoredMeta, transaction);
  std::array<char, sizeof(std::uint64_t)> bytes = {};
  if (file.read(offset, bytes) < bytes.size())
    throw base::damage(file.path(), "it was truncated while it was open");
  return load<std::uint64_t>(bytes.data());
}

}  // namespace

Meta StoredMeta::decode() const {
  const auto decode_tree = [](const Tree& tree) {
    return Meta::Tree{tree.root, tree.depth, tree.entries,
                      tree.branch_pages + tree.leaf_pages + tree.overflow_pages};
  };
  return {transaction, free.page_size, last_page, decode_tree(main), decode_tree(free)};
}

std::uint64_t Meta::offset() const { return meta_page_of(transaction) * page_size; }

Metas read_metas(const base::File& file) {
  const auto metas = read_stored_metas(file);
  const std::size_t page = newer_page(metas);
  const StoredMeta& newer = metas[page];
  const StoredMeta& older = metas[1 - page];
  const bool is_empty_environment = newer.transaction == 0;
  return {newer.decode(), older.decode(),
          is_empty_environment ||
              (newer.transaction == older.transaction + 1 && meta_page_of(newer.transaction) == page)};
}

StoredMeta read_newest_stored_meta(const base::File& file) {
  const auto metas = read_stored_metas(file);
  return metas[newer_page(metas)];
}

bool is_newest(const base::File& file, const Meta& meta) {
  return transaction_in_place_of(file, meta.page_size, meta.transaction + 1) < meta.transaction;
}

bool is_intact(const base::File& file, const Meta& meta) {
  return transaction_in_place_of(file, meta.page_size, meta.transaction) == meta.transaction;
}

void write_meta(const base::File& file, const StoredMeta& meta) {
  file.write(meta.decode().offset() + sizeof(PageHead), base::bytes_of(meta));
}

void rewrite_newest_meta(const base::File& file) { write_meta(file, read_newest_stored_meta(file)); }

void write_empty_environment(const base::File& file) {
  StoredMeta meta = {};
  meta.magic = magic;
  meta.version = data_format;
  meta.map_size = 1 << 20;
  meta.free.page_size = file_page_bytes;
  meta.free.flags = integer_key_flag;
  meta.free.root = meta.main.root = no_root;
  meta.last_page = first_tree_page - 1;
  std::string bytes;
  for (std::uint64_t page = 0; page < first_tree_page; ++page) {
    append<MetaPage>(bytes, {{page, 0, PageHead::meta, 0, 0}, meta});
    bytes.resize((page + 1) * file_page_bytes);
  }
  file.write(0, bytes);
}

}  // namespace hectare::btree_rtree::lmdb
