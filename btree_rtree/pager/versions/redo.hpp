// Redo records, which are the payload of the write-ahead log. Each gives the byte ranges in which one page
// changed, or says that the page was created or freed.
//
// Redo is idempotent: replaying the log over any later state of the same pages gives the same result. A
// checkpoint can therefore write pages in several steps, and crash between any two.
#pragma once

#include <functional>
#include <set>
#include <string>
#include <string_view>

#include "btree_rtree/pager/versions/dirty_pages.hpp"
#include "btree_rtree/pager/versions/page_pool.hpp"

namespace hectare::btree_rtree {

/// Builds one record at a time.
class RedoEncoder {
 public:
  /// The record that turns `before` (null for a new page) into `after` (perhaps DirtyPages::freed()).
  /// Empty if nothing changed. It lives until the next call.
  std::string_view encode(PageNo page, const char* before, const char* after);

 private:
  std::array<char, 2 * page_bytes> buffer_;
};

/// Applies records to the dirty pages. Its arguments must outlive it.
class RedoApplier {
 public:
  /// Gives a page of the main file, or null if there is none. Throws `corrupt` for a damaged one.
  using FindPage = std::function<const char*(PageNo)>;

  RedoApplier(DirtyPages& dirty, FindPage base, PagePool& pool, const std::string& log_path)
      : dirty_(dirty), base_(std::move(base)), pool_(pool), log_path_(log_path) {}

  /// Throws `corrupt` for a malformed record. Changes to a damaged page are skipped, so that it stays damaged
  /// and the rest of the database can be used.
  void apply(std::string_view records);
  /// Throws `corrupt` if a page was changed that does not exist.
  void finish() const;

 private:
  char* page_to_patch(PageNo page);

  DirtyPages& dirty_;
  FindPage base_;
  PagePool& pool_;
  const std::string& log_path_;
  /// An interrupted checkpoint may have removed a page that a later record frees or replaces.
  std::set<PageNo> missing_;
};

}  // namespace hectare::btree_rtree
