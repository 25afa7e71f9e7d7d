#include "btree_rtree/rows/row_store.hpp"

#include <algorithm>

namespace hectare::btree_rtree {
namespace {

enum class List : char { all, free_space };

// A page joins the free-space list only when a row in it shrinks or is erased. A page that is still being
// filled stays off the list, so that distant rows do not spoil its clustering.
constexpr std::size_t free_space_threshold_bytes = RowPage::capacity * 3 / 4;
constexpr unsigned neighbours_tried = 4;
constexpr unsigned free_space_pages_tried = 2;

std::string key_of(List list, PageNo page) {
  std::string key(1, static_cast<char>(list));
  append<std::uint32_t>(key, __builtin_bswap32(number_of(page)));
  return key;
}

std::optional<PageNo> page_in_key(std::string_view key, List list) {
  if (key.size() != 1 + sizeof(PageNo) || key[0] != static_cast<char>(list)) return std::nullopt;
  return PageNo{__builtin_bswap32(load<std::uint32_t>(key.data() + 1))};
}

std::optional<PageNo> page_at(const BTreeCursor& cursor, List list) {
  return cursor.valid() ? page_in_key(cursor.key(), list) : std::nullopt;
}

std::size_t cell_size(std::string_view row) {
  return row.size() <= RowPage::largest_row ? row.size() : sizeof(PageNo);
}

// Writes an overflow chain if the row needs one. The cell then points into `chain`, which must outlive it.
RowCell cell_for(Pages& pages, std::string_view row, PageNo& chain, Writing writing = Writing::logged) {
  if (row.size() <= RowPage::largest_row) return {.bytes = row};
  chain = write_overflow(pages, row, writing);
  return {.bytes = base::bytes_of(chain), .overflows = true};
}

}  // namespace

std::optional<PageNo> row_page_of_key(std::string_view key) { return page_in_key(key, List::all); }

bool RowStore::has_room(PageNo page, std::size_t size) const {
  return RowPage(pages_.read(page, PageKind::rows)).has_room(size);
}

// Tries the pages of the newest few neighbours, then the first few of the free-space list, and then a new
// page. A listed page that has no room for this row leaves the list.
PageNo RowStore::page_with_room(std::size_t size, std::span<const PageNo> neighbours) {
  if (neighbours.empty() && roots_.newest != PageNo::none && has_room(roots_.newest, size))
    return roots_.newest;
  std::array<PageNo, neighbours_tried> tried = {};
  for (std::size_t index = neighbours.size(), count = 0; index > 0 && count < tried.size(); --index) {
    const PageNo page = neighbours[index - 1];
    if (std::ranges::find(tried, page) != tried.end()) continue;
    if (has_room(page, size)) return page;
    tried[count++] = page;
  }

  BTree directory(pages_, roots_.directory);
  for (unsigned attempt = 0; attempt < free_space_pages_tried; ++attempt) {
    const auto page = page_at(BTreeCursor(pages_, roots_.directory, key_of(List::free_space, PageNo::none)),
                              List::free_space);
    if (!page) break;
    if (has_room(*page, size)) return *page;
    RowPageEditor(pages_.write(*page, PageKind::rows)).clear_free_space_flag();
    directory.erase(key_of(List::free_space, *page));
  }
  const auto [page, bytes] = pages_.allocate(PageKind::rows);
  RowPageEditor(bytes).initialise();
  directory.put(key_of(List::all, page), {});
  if (neighbours.empty()) roots_.newest = page;
  return page;
}

RowAddress RowStore::insert(std::string_view row, std::span<const PageNo> neighbours) {
  PageNo chain = PageNo::none;
  const RowCell cell = cell_for(pages_, row, chain);
  const PageNo page = page_with_room(cell.bytes.size(), neighbours);
  return {page, static_cast<std::uint16_t>(RowPageEditor(pages_.write(page, PageKind::rows)).insert(cell))};
}

void RowStore::free_chain_of(RowCell cell) {
  if (cell.overflows) free_overflow(pages_, load<PageNo>(cell.bytes.data()));
}

void RowStore::list_if_underfull(PageNo page, RowPageEditor rows) {
  if (rows.has_free_space_flag() || rows.used_bytes() >= free_space_threshold_bytes) return;
  rows.set_free_space_flag();
  BTree(pages_, roots_.directory).put(key_of(List::free_space, page), {});
}

bool RowStore::replace(RowAddress address, std::string_view row) {
  RowPageEditor rows(pages_.write(address.page, PageKind::rows));
  const RowCell old = rows.cell(address.slot);
  if (rows.used_bytes() - old.bytes.size() + cell_size(row) > RowPage::capacity) return false;
  free_chain_of(old);
  PageNo chain = PageNo::none;
  rows.replace(address.slot, cell_for(pages_, row, chain));
  if (cell_size(row) < old.bytes.size()) list_if_underfull(address.page, rows);
  return true;
}

void RowStore::erase(RowAddress address) {
  RowPageEditor rows(pages_.write(address.page, PageKind::rows));
  free_chain_of(rows.cell(address.slot));
  rows.remove(address.slot);
  if (rows.slot_count() > 0) {
    list_if_underfull(address.page, rows);
    return;
  }
  BTree directory(pages_, roots_.directory);
  if (rows.has_free_space_flag()) directory.erase(key_of(List::free_space, address.page));
  directory.erase(key_of(List::all, address.page));
  if (roots_.newest == address.page) roots_.newest = PageNo::none;
  pages_.free(address.page);
}

Usage RowStore::walk(const PageVisitor& visit) const {
  BTree(pages_, roots_.directory).walk(visit);
  Usage usage;
  std::vector<PageNo> flagged;
  bool has_newest = roots_.newest == PageNo::none;
  BTreeCursor cursor(pages_, roots_.directory);
  for (; const auto page = page_at(cursor, List::all); cursor.next()) {
    const RowPage rows(pages_.read(*page, PageKind::rows));
    visit(*page);
    if (!rows.is_well_formed()) throw pages_.damaged(*page, "is not a sound page of rows");
    if (rows.has_free_space_flag()) flagged.push_back(*page);
    has_newest = has_newest || *page == roots_.newest;
    ++usage.pages;
    usage.used_bytes += rows.used_bytes();
    for (unsigned slot = 0; slot < rows.slot_count(); ++slot) {
      if (!rows.cell(slot).overflows) continue;
      const Usage chain = walk_overflow(pages_, load<PageNo>(rows.cell(slot).bytes.data()), visit);
      usage.pages += chain.pages;
      usage.used_bytes += chain.used_bytes;
    }
  }
  std::vector<PageNo> listed;
  for (; const auto page = page_at(cursor, List::free_space); cursor.next()) listed.push_back(*page);
  if (listed != flagged || !has_newest)
    throw pages_.damaged(roots_.directory, "misstates which row pages have room");
  return usage;
}

std::optional<RowScan> RowScan::split_off(std::size_t page_count) {
  RowScan part = *this;
  part.pages_left_ = 0;
  for (; part.pages_left_ < page_count && pages_left_ > 0 && page_at(directory_, List::all);
       directory_.next()) {
    ++part.pages_left_;
    --pages_left_;
  }
  if (part.pages_left_ == 0 && slot_ == slot_count_) return std::nullopt;
  slot_ = slot_count_;
  return part;
}

bool RowScan::next_page() {
  const auto page = page_at(directory_, List::all);
  if (!page || pages_left_ == 0) return false;
  --pages_left_;
  directory_.next();
  page_ = RowPage(pages_.read(*page, PageKind::rows));
  address_.page = *page;
  slot_ = 0;
  slot_count_ = page_.slot_count();
  return true;
}

RowAddress RowStoreBuilder::add(std::string_view row) {
  RowPageEditor rows(open_.data());
  if (all_.empty() || !rows.has_room(cell_size(row))) {
    if (!all_.empty()) pages_.bulk_write(all_.back(), open_.data());
    all_.push_back(pages_.reserve());
    open_.fill(0);
    rows.initialise();
  }
  PageNo chain = PageNo::none;
  return {all_.back(), static_cast<std::uint16_t>(rows.append(cell_for(pages_, row, chain, Writing::bulk)))};
}

RowRoots RowStoreBuilder::finish() {
  if (all_.empty()) return {};
  const PageNo newest = all_.back();
  pages_.bulk_write(newest, open_.data());
  std::ranges::sort(all_);
  BTreeBuilder directory(pages_);
  for (const PageNo page : all_) directory.add(key_of(List::all, page), {});
  return {directory.finish(), newest};
}

}  // namespace hectare::btree_rtree
