#include "btree_rtree/pager/lmdb/layout.hpp"
#include "btree_rtree/pager/page.hpp"

namespace hectare::btree_rtree::lmdb {

static_assert(sizeof(PageHead) + page_bytes == file_page_bytes);

UncheckedPage::UncheckedPage(const base::File& file, std::uint64_t number) : bytes_(file_page_bytes, '\0') {
  try {
    file.read(number * file_page_bytes, bytes_);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::io) throw;
  }
}

std::optional<NodeKind> UncheckedPage::node_kind() const {
  const std::uint16_t flags = load<PageHead>(bytes_.data()).flags;
  if (flags == PageHead::leaf) return NodeKind::leaf;
  if (flags == PageHead::branch) return NodeKind::branch;
  return std::nullopt;
}

const char* UncheckedPage::value() const { return bytes_.data() + sizeof(PageHead); }

std::uint64_t UncheckedPage::value_offset(std::uint64_t number) {
  return number * file_page_bytes + sizeof(PageHead);
}

// A list is a count and then page numbers, all small. A page of ours has a checksum in that place.
bool UncheckedPage::resembles_free_list() const {
  const auto word = load<std::uint64_t>(value());
  return word != 0 && word >> 32 == 0;
}

bool UncheckedPage::has_meta_magic() const { return load<StoredMeta>(value()).magic == magic; }

Meta UncheckedPage::meta() const { return load<StoredMeta>(value()).decode(); }

std::string_view UncheckedPage::meta_note() const { return bytes().substr(meta_note_offset); }

}  // namespace hectare::btree_rtree::lmdb
