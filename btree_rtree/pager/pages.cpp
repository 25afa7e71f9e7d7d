#include "btree_rtree/pager/pages.hpp"

#include <algorithm>
#include <limits>

#include "btree_rtree/pager/bulk_writer.hpp"
#include "btree_rtree/pager/versions/redo.hpp"

namespace hectare::btree_rtree {
namespace {

// A page of the free list: the next such page, a count, and that many free pages.
constexpr std::size_t next_offset = 12;
constexpr std::size_t count_offset = 16;
constexpr std::size_t list_offset = 20;
constexpr std::uint32_t list_capacity = (page_bytes - list_offset) / sizeof(PageNo);

// Below this a build is cheaper through the log, which takes one sync rather than three.
constexpr std::size_t logged_bulk_pages = 64;

}  // namespace

PageNo read_free_list_page(const char* list, const PageVisitor& visit) {
  const std::uint32_t count = std::min(load<std::uint32_t>(list + count_offset), list_capacity);
  for (std::uint32_t i = 0; i < count; ++i) visit(load<PageNo>(list + list_offset + i * sizeof(PageNo)));
  return load<PageNo>(list + next_offset);
}

Pages::Pages(std::shared_ptr<PageStore> store)
    : store_(std::move(store)), view_(store_->read()), dirty_(&view_->version->dirty) {}

Pages::Pages(std::shared_ptr<PageStore> store, std::chrono::milliseconds timeout, WriterId writer)
    : store_(std::move(store)),
      view_(store_->begin_write(timeout, writer)),
      dirty_(&uncommitted_),
      holds_write_lock_(true),
      uncommitted_(view_->version->dirty.successor()) {}

Pages::~Pages() {
  bulk_.reset();
  if (holds_write_lock_) store_->end_write();
}

Error Pages::damaged(PageNo page, const std::string& what) const {
  return base::damage(store_->path(), name_of(page) + " " + what);
}

void Pages::refuse(PageNo page) {
  throw damaged(page, find(page) == nullptr ? "is missing" : "is not of the kind expected");
}

const char* Pages::find_after_bulk(PageNo page) {
  return bulk_->holds(page) ? bulk_->written().find(page) : view_->file.find(page);
}

char* Pages::copy(PageNo page, PageKind kind) {
  const char* const old = read(page, kind);
  auto buffer = store_->pool().take();
  std::memcpy(buffer.get(), old, page_bytes);
  changed_ = true;
  return uncommitted_.put(page, std::move(buffer));
}

char* Pages::create(PageNo page) {
  created_.push_back(page);
  changed_ = true;
  return uncommitted_.put(page, store_->pool().take());
}

void Pages::set_header(const HeaderPage& header) {
  btree_rtree::store<HeaderPage>(write(PageNo::header, PageKind::header) + page_content_offset, header);
}

void Pages::set_root(PageNo root) {
  HeaderPage now = header();
  now.root = root;
  set_header(now);
}

PageNo Pages::reserve() {
  HeaderPage now = header();
  PageNo page = now.free_list;
  if (page == PageNo::none) {
    if (now.page_limit == std::numeric_limits<std::uint32_t>::max()) {
      throw Error(ErrorCode::disk_full, "'" + store_->path() + "' has reached the largest size, 16 TiB");
    }
    page = PageNo{now.page_limit++};
  } else {
    char* const list = write(page, PageKind::free_list);
    const auto count = load<std::uint32_t>(list + count_offset);
    if (count == 0) {
      now.free_list = load<PageNo>(list + next_offset);
    } else {
      btree_rtree::store<std::uint32_t>(list + count_offset, count - 1);
      page = load<PageNo>(list + list_offset + (count - 1) * sizeof page);
    }
    --now.free_pages;
  }
  set_header(now);
  return page;
}

std::pair<PageNo, char*> Pages::allocate(PageKind kind) {
  const PageNo page = reserve();
  char* const bytes = create(page);
  std::memset(bytes, 0, page_bytes);
  btree_rtree::store<PageKind>(bytes + page_content_offset, kind);
  return {page, bytes};
}

// A reserved page that the dirty pages do not mention has been free since the last checkpoint: no snapshot
// of this generation reads it and no record in the log patches it, so it can go straight to the main file.
void Pages::bulk_write(PageNo page, const char* bytes) {
  if (++bulk_pages_ <= logged_bulk_pages || uncommitted_.find(page) != nullptr) {
    std::memcpy(create(page), bytes, page_bytes);
    return;
  }
  if (!bulk_) bulk_ = std::make_unique<BulkWriter>(*store_);
  bulk_->add(page, bytes);
}

void Pages::free(PageNo page) {
  HeaderPage now = header();
  const std::uint32_t count =
      now.free_list == PageNo::none
          ? list_capacity
          : load<std::uint32_t>(read(now.free_list, PageKind::free_list) + count_offset);
  if (count < list_capacity) {
    char* const list = write(now.free_list, PageKind::free_list);
    btree_rtree::store<PageNo>(list + list_offset + count * sizeof page, page);
    btree_rtree::store<std::uint32_t>(list + count_offset, count + 1);
    uncommitted_.discard(page);
  } else {
    char* const list = create(page);
    std::memset(list, 0, page_bytes);
    btree_rtree::store<PageKind>(list + page_content_offset, PageKind::free_list);
    btree_rtree::store<PageNo>(list + next_offset, now.free_list);
    now.free_list = page;
  }
  ++now.free_pages;
  set_header(now);
}

void Pages::visit_free_pages(const PageVisitor& visit) {
  const HeaderPage now = header();
  std::uint64_t seen = 0;
  for (PageNo page = now.free_list; page != PageNo::none && seen <= now.free_pages;) {
    const char* const list = read(page, PageKind::free_list);
    const auto count = load<std::uint32_t>(list + count_offset);
    if (count > list_capacity) throw damaged(page, "lists too many free pages");
    visit(page);
    seen += count + 1;
    page = read_free_list_page(list, visit);
  }
  if (seen != now.free_pages) throw damaged(PageNo::header, "miscounts the free pages");
}

void Pages::discard_abandoned_pages() {
  std::vector<PageNo> abandoned;
  for (PageNo list = header().free_list; list != PageNo::none;) {
    list = read_free_list_page(read(list, PageKind::free_list), [&](PageNo page) {
      if (uncommitted_.find(page) == nullptr && view_->file.has(page)) abandoned.push_back(page);
    });
  }
  for (const PageNo page : abandoned) uncommitted_.discard(page);
  changed_ = changed_ || !abandoned.empty();
}

void Pages::await_bulk_writes() {
  if (bulk_) bulk_->flush();
}

// Waiting here means that a failed bulk write can only concern pages that `restore` then forgets.
Pages::Savepoint Pages::savepoint() {
  await_bulk_writes();
  return uncommitted_.fork();
}

void Pages::restore(Savepoint savepoint) noexcept {
  uncommitted_ = std::move(savepoint);
  if (bulk_) bulk_->abandon_unwritten();
}

void Pages::describe_changes(const DirtyPages& changed, wal::LogWriter& log) {
  std::ranges::sort(created_);
  RedoEncoder encoder;
  changed.changes_since(view_->version->dirty, [&](PageNo page, const char* before, const char* after) {
    // A page whose earlier content does not matter is logged whole. So is one that this transaction wrote in
    // bulk
    // and then changed, so that a patch only ever applies to a page that an earlier commit left.
    if (after == DirtyPages::freed() || std::ranges::binary_search(created_, page) ||
        (bulk_ && bulk_->holds(page))) {
      before = nullptr;
    } else if (before == nullptr) {
      before = view_->file.find(page);
    }
    log.add(encoder.encode(page, before, after));
  });
}

void Pages::commit(SpaceUse space_use) {
  await_bulk_writes();
  if (!changed_) {
    holds_write_lock_ = false;
    store_->commit_nothing();
    return;
  }
  const RedoWriter write_redo = [&](wal::LogWriter& log) {
    describe_changes(uncommitted_, log);
    // A checkpoint may follow, and it cannot delete what a live snapshot can see.
    uncommitted_ = {};
    bulk_.reset();
    view_.reset();
  };
  holds_write_lock_ = false;
  store_->commit(uncommitted_.successor(), write_redo, space_use);
}

}  // namespace hectare::btree_rtree
