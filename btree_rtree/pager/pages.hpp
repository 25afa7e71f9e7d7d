// One transaction's view of the pages: an MVCC snapshot, or the write transaction.
//
// A read looks among the dirty pages first and then in the main file. The first write to a page copies it
// (copy-on-write), and the commit logs how each copy differs from its original. Free pages are kept in a
// linked list of trunk pages, as in SQLite.
//
// The row heap and both kinds of tree use pages only through this class, so they commit atomically and need
// no crash recovery of their own.
#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "btree_rtree/pager/page_store.hpp"

namespace hectare::btree_rtree {

class BulkWriter;

/// Told of each page that a structure owns.
using PageVisitor = std::function<void(PageNo)>;

/// Visits the pages that one page of the free list names, and returns the next page of the list.
PageNo read_free_list_page(const char* list, const PageVisitor& visit);

/// For one thread at a time. A page's address is good until that page is written or freed, a savepoint is
/// restored, or this object goes. Destroying a write transaction rolls it back.
class Pages {
 public:
  /// A snapshot.
  explicit Pages(std::shared_ptr<PageStore> store);
  /// The write transaction.
  Pages(std::shared_ptr<PageStore> store, std::chrono::milliseconds timeout,
        WriterId writer = writer_id_of_this_thread());
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;
  ~Pages();

  [[nodiscard]] PageStore& store() const { return *store_; }
  [[nodiscard]] std::uint64_t log_bytes() const { return view_->version->log_bytes(); }
  [[nodiscard]] std::uint64_t last_commit() const { return view_->version->position.commit; }
  [[nodiscard]] Error damaged(PageNo page, const std::string& what) const;

  /// Throws `corrupt` unless the page exists, is intact and is of this kind.
  const char* read(PageNo page, PageKind kind) {
    const char* const bytes = find(page);
    if (bytes == nullptr || kind_of(bytes) != kind) refuse(page);
    return bytes;
  }
  /// The page's address without a look at its content, for prefetching. Null if there is none.
  const char* find(PageNo page) {
    const char* const bytes = dirty_->find(page);
    if (bytes != nullptr) return bytes != DirtyPages::freed() ? bytes : nullptr;
    return bulk_ ? find_after_bulk(page) : view_->file.find(page);
  }
  [[nodiscard]] HeaderPage header() {
    return load<HeaderPage>(read(PageNo::header, PageKind::header) + page_content_offset);
  }
  /// Throws `corrupt` unless LMDB's own structure is sound.
  void audit_file(Patience patience) const { store_->main_file().audit(patience); }
  /// Visits the free list's own pages and those that it lists.
  void visit_free_pages(const PageVisitor& visit);

  // For a write transaction only.

  char* write(PageNo page, PageKind kind) {
    char* const own = uncommitted_.find_writable(page);
    return own != nullptr && kind_of(own) == kind ? own : copy(page, kind);
  }
  /// A page of zeros but for its kind.
  std::pair<PageNo, char*> allocate(PageKind kind);
  /// A page that the caller must `create` or `bulk_write` before it is read.
  PageNo reserve();
  /// A reserved page's buffer, all of which the caller must set.
  char* create(PageNo page);
  /// Sets a reserved page's content. After the first few, such pages bypass the log and the dirty pages.
  void bulk_write(PageNo page, const char* bytes);
  /// Throws if any such page could not be written.
  void await_bulk_writes();
  void free(PageNo page);
  /// Frees the space of any free page that an abandoned bulk build left in the main file.
  void discard_abandoned_pages();
  void set_root(PageNo root);

  using Savepoint = DirtyPages;
  [[nodiscard]] Savepoint savepoint();
  void restore(Savepoint savepoint) noexcept;

  /// Durable on return. Whether it returns or throws, the object can then only be destroyed.
  void commit(SpaceUse space_use = SpaceUse::may_grow);

 private:
  [[noreturn]] void refuse(PageNo page);
  const char* find_after_bulk(PageNo page);
  char* copy(PageNo page, PageKind kind);
  void set_header(const HeaderPage& header);
  void describe_changes(const DirtyPages& changed, wal::LogWriter& log);

  std::shared_ptr<PageStore> store_;
  std::optional<View> view_;
  const DirtyPages* dirty_;
  bool holds_write_lock_ = false;
  bool changed_ = false;
  DirtyPages uncommitted_;
  std::vector<PageNo> created_;  ///< Pages whose earlier content, if any, does not matter.
  std::size_t bulk_pages_ = 0;
  std::unique_ptr<BulkWriter> bulk_;
};

}  // namespace hectare::btree_rtree
