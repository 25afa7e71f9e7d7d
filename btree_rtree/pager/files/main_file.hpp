// The main file: LMDB holding versions of checksummed pages, and a record of how far the log has been
// applied.
//
// A snapshot is an LMDB transaction number. It sees, for each page, the newest version that is no newer. It
// pins that number in the reader table (file_locks.hpp), which keeps those versions from being deleted
// (version_writer.hpp), and it reads them in place through a map of the file. It does not pin LMDB's tree:
// every later tree also leads to the pinned versions, so a lookup reads any recent tree and then verifies
// that LMDB has not begun to reuse its nodes, as a reader of a seqlock does.
//
// A map belongs to the snapshots that use it. When the file outgrows it, later snapshots get a larger one.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <span>

#include "base/mutex.hpp"
#include "btree_rtree/pager/files/file_records.hpp"
#include "btree_rtree/pager/locks/cross_process_mutex.hpp"
#include "btree_rtree/pager/locks/file_locks.hpp"

namespace hectare::btree_rtree {

class PageTable;
class VersionWriter;

/// Any thread may call it. It must outlive its snapshots.
class MainFile {
 public:
  class Snapshot {
   public:
    [[nodiscard]] const FileState& state() const;
    /// The page in the map, verified; null if the file has none. Throws `corrupt`.
    [[nodiscard]] const char* find(PageNo page) const {
      if (number_of(page) >= page_limit_) return nullptr;
      const char* const bytes = verified_[number_of(page)].load(std::memory_order_relaxed);
      return bytes != nullptr ? bytes : fetch(page);
    }
    /// Whether the file has the page, sound or not.
    [[nodiscard]] bool has(PageNo page) const;

   private:
    friend class MainFile;
    Snapshot(ReaderTable::Pin pin, std::shared_ptr<PageTable> table);
    [[nodiscard]] const char* fetch(PageNo page) const;

    ReaderTable::Pin pin_;
    std::shared_ptr<PageTable> table_;
    const std::atomic<const char*>* verified_;
    std::uint32_t page_limit_;
  };

  /// Writes an empty database, durably, to an empty file that no one else knows of.
  static void create(const base::File& file);
  /// For a database's identity or a log's salt. Never 0.
  static std::uint64_t random_word();

  /// `file` must outlive this.
  explicit MainFile(const base::File& file);
  ~MainFile();

  [[nodiscard]] Snapshot snapshot() const;
  [[nodiscard]] FileState state() const;
  /// The count of the file's pages that are ready for reuse.
  [[nodiscard]] std::uint64_t free_pages() const;
  /// Throws `corrupt` if the file, as it was opened, shows signs of a checkpoint past this commit.
  void expect_nothing_after(std::uint64_t commit) const;
  /// Throws `corrupt` unless LMDB's own structure is sound. The file does not change meanwhile.
  void audit(Patience patience) const;

  // The rest change the file, and take turns at it with other threads and processes. They throw
  // `lock_timeout` if their patience runs out while they wait for their turn.

  using StateUpdate = std::function<void(FileState&)>;
  /// One durable LMDB transaction, which leaves the file in the current format. `update` adjusts the state
  /// that it records. A failure gives back the space that it took.
  void write(std::span<const PageChange> changes, Patience patience, const StateUpdate& update = {});
  /// Makes sure that a state with this generation, which the caller has seen, is durable. Its writer may have
  /// died before its sync, or the sync may have failed.
  void make_durable(const wal::LogGeneration& generation, Patience patience);
  /// Deletes the old page versions that no reader needs.
  void collect_garbage(Patience patience);
  /// Moves pages from the end of the file into its free space, and truncates it (compaction.cpp). No one else
  /// may write pages meanwhile. Returns false if readers still held old versions after `reader_timeout`.
  bool compact(Patience patience, std::chrono::milliseconds reader_timeout,
               const std::function<void()>& poll);
  /// Cuts off what a write that failed or was killed left past the end.
  void cut_unfinished_write(Patience patience);
  /// Gives back what a series of writes keeps between them.
  void end_writes() noexcept;

 private:
  /// Pins its transaction in `*pin`, unless that is null.
  [[nodiscard]] std::shared_ptr<PageTable> newest_table(ReaderTable::Pin* pin) const;

  void check_metas();
  [[nodiscard]] Error metas_disagree() const;

  VersionWriter& writer() HECTARE_REQUIRES(change_lock_);
  void write_locked(std::span<const PageChange> changes, const StateUpdate& update, std::size_t garbage_limit)
      HECTARE_REQUIRES(change_lock_);
  void sync_newest_meta() HECTARE_REQUIRES(change_lock_);
  void truncate_to_last_page() HECTARE_REQUIRES(change_lock_);

  const base::File& file_;
  mutable ReaderTable readers_;
  /// The base commit of a transaction that the meta pages had taken back when the file was opened, or 0.
  std::uint64_t abandoned_commit_ = 0;

  mutable CrossProcessMutex change_lock_ HECTARE_ACQUIRED_BEFORE(mutex_);
  std::unique_ptr<VersionWriter> writer_ HECTARE_GUARDED_BY(change_lock_);

  mutable base::Mutex mutex_;
  mutable std::shared_ptr<PageTable> newest_ HECTARE_GUARDED_BY(mutex_);
  /// The newest that this process has itself made durable.
  wal::LogGeneration durable_generation_ HECTARE_GUARDED_BY(mutex_);
};

}  // namespace hectare::btree_rtree
