// The pages of a damaged database, as far as they can be read: the main file's (file_scan.hpp), with the log
// replayed over them up to its first damage. It opens the files read-only, and keeps writers out meanwhile.
#pragma once

#include <filesystem>

#include "btree_rtree/pager/files/database_files.hpp"
#include "btree_rtree/pager/salvage/file_scan.hpp"
#include "btree_rtree/pager/versions/dirty_pages.hpp"
#include "btree_rtree/pager/versions/page_pool.hpp"

namespace hectare::btree_rtree {

class Salvage {
 public:
  struct Page {
    PageBuffer bytes;
    Trust trust;
  };

  /// Temporary files go in `folder`. Throws `cannot_open`, `not_a_database`, `newer_format` or
  /// `lock_timeout`.
  Salvage(const std::filesystem::path& path, const std::filesystem::path& folder,
          const std::function<void()>& poll);

  [[nodiscard]] const std::string& path() const { return file_.path(); }
  /// The best copy of a page, if there is one of this kind.
  [[nodiscard]] std::optional<Page> find(PageNo page, PageKind kind) const;
  /// Ascending.
  [[nodiscard]] std::vector<PageNo> pages_of(PageKind kind) const;
  /// What is damaged, in sentences.
  [[nodiscard]] const std::vector<std::string>& notes() const { return scan_.notes; }
  /// Whether commits are known to be missing, so that the pages show an earlier state.
  [[nodiscard]] bool lost_commits() const { return lost_commits_; }

 private:
  void read_log();
  void replay(const base::File& log, const FileState& state, const wal::Position& end);
  void doubt_versions_after(std::uint64_t transaction);

  base::File file_;
  base::PrivateDescriptor not_inherited_{file_.descriptor()};
  FileScan scan_;
  PagePool pool_;
  DirtyPages logged_;
  bool lost_commits_ = false;
};

}  // namespace hectare::btree_rtree
