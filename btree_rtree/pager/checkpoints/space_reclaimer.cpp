#include "btree_rtree/pager/checkpoints/space_reclaimer.hpp"

#include <algorithm>
#include <vector>

#include "base/logging.hpp"
#include "wal/log_writer.hpp"

namespace hectare::btree_rtree {

void SpaceReclaimer::remove_unreferenced_pages(const View& view, Patience patience) {
  constexpr std::size_t step_pages = 2048;
  const char* header = view.version->dirty.find(PageNo::header);
  if (header == nullptr) header = view.file.find(PageNo::header);
  if (header == nullptr || header == DirtyPages::freed())
    throw base::damage(files_.main().path(), "page 1 is missing");
  const std::uint32_t referenced = load<HeaderPage>(header + page_content_offset).page_limit;
  std::uint32_t stored = view.file.state().page_limit;
  if (stored <= referenced) return;
  try {
    while (stored > referenced) {
      std::vector<PageChange> changes;
      while (stored > referenced && changes.size() < step_pages)
        changes.push_back({PageNo{--stored}, nullptr});
      main_.write(changes, patience, [&](FileState& state) { state.page_limit = stored; });
    }
    compacts_at_closing_ = true;
  } catch (const Error& error) {
    // They only take space, and this writer may be about to free some.
    if (error.code() != ErrorCode::disk_full && error.code() != ErrorCode::io) throw;
  }
  main_.end_writes();
}

void SpaceReclaimer::compact(std::chrono::milliseconds timeout, Patience patience,
                             const std::function<void()>& poll) {
  constexpr std::chrono::milliseconds longest_wait_for_readers(1000);
  const std::chrono::milliseconds reader_timeout = std::min(timeout, longest_wait_for_readers);
  checkpointer_.run_as_writer(Checkpointer::When::if_log_is_used, patience);
  checkpointer_.exclude_checkpoints(patience, [&] {
    compacts_at_closing_ = !main_.compact(patience, reader_timeout, poll);
    if (compacts_at_closing_)
      base::report(base::Severity::warning, files_.main().path(), "a reader keeps the file from shrinking");
    if (const Log log = versions_.newest()->log) wal::shrink_log(log->file);
  });
}

void SpaceReclaimer::finish(Patience patience) {
  remove_unreferenced_pages({versions_.newest(), main_.snapshot()}, patience);
  if (compacts_at_closing_) main_.compact(patience, {}, [] {});
  main_.cut_unfinished_write(patience);
}

}  // namespace hectare::btree_rtree
