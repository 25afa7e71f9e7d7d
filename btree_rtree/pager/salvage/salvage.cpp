#include "btree_rtree/pager/salvage/salvage.hpp"

#include <algorithm>

#include <hectare/options.hpp>

#include "base/interruption.hpp"
#include "btree_rtree/pager/versions/redo.hpp"
#include "wal/log_reader.hpp"

namespace hectare::btree_rtree {

Salvage::Salvage(const std::filesystem::path& path, const std::filesystem::path& folder,
                 const std::function<void()>& poll)
    : file_(locate_database(path, IfMissing::fail), base::Open::read),
      pool_(folder, Options().checkpoint_bytes) {
  const base::WaitPollScope polled(poll);
  const Deadline deadline = deadline_after(Options().write_timeout);
  for (const unsigned byte :
       {lock_byte::presence, lock_byte::writer, lock_byte::checkpoint, lock_byte::change}) {
    if (!poll_lock(file_, byte, base::Lock::shared, deadline))
      throw Error(ErrorCode::lock_timeout,
                  "A writer is holding '" + file_.path() + "'; stop it and try again");
  }
  scan_ = scan_file(file_, poll);
  read_log();
}

// 0 stands for all pages, even those of format 1, whose version is 0.
void Salvage::doubt_versions_after(std::uint64_t transaction) {
  for (auto& [page, copy] : scan_.pages) {
    if (transaction == 0 || copy.version > transaction) copy.trust = weaker_of(copy.trust, Trust::doubtful);
  }
}

void Salvage::read_log() {
  const Log log =
      find_log(file_, scan_.state ? scan_.state->generation : wal::LogGeneration(), base::Open::read);
  const auto header = log ? wal::read_header(log->file) : std::nullopt;
  if (!scan_.state) {
    scan_.notes.emplace_back("The state record is damaged.");
    if (!header) return;
    scan_.notes.emplace_back("Without it the log cannot be applied, so its commits are lost.");
    lost_commits_ = true;
    return doubt_versions_after(0);
  }
  const FileState& state = *scan_.state;
  wal::Position end = state.log_start;
  if (log) {
    wal::LogReader reader(log->file, state.generation);
    try {
      end = reader.find_end(end);
      reader.check_tail(end);
      if (wal::has_frame_at(log->file, state.generation, end))
        scan_.notes.emplace_back("The log's last commit is unfinished or damaged, and was left out.");
    } catch (const Error&) {
      scan_.notes.push_back("The log is damaged after byte " + std::to_string(end.offset) + ". Commit " +
                            std::to_string(end.commit + 1) +
                            " and all later ones are lost, so rows that they "
                            "changed or deleted appear as they were before.");
      lost_commits_ = true;
    }
    if (header && header->database_id != state.generation.database_id) {
      scan_.notes.emplace_back("The log is another database's, and was not used.");
    } else if (header && header->salt != state.generation.salt &&
               header->base_commit >= state.generation.base_commit) {
      scan_.notes.emplace_back("The log continues another copy of this database, and was not used.");
      lost_commits_ = true;
    }
  }
  if (end.commit >= state.needed_commit) {
    if (end.commit > state.log_start.commit) replay(log->file, state, end);
    return;
  }
  // Some pages are from a later commit than the log reaches, and its changes cannot be laid over those.
  scan_.notes.push_back(
      "A checkpoint was part done, and the log no longer reaches its commit. The rows are those of commit " +
      std::to_string(state.generation.base_commit) + ", and later ones are uncertain.");
  lost_commits_ = true;
  doubt_versions_after(state.base_transaction);
}

void Salvage::replay(const base::File& log, const FileState& state, const wal::Position& end) {
  PageBuffer buffer;
  const auto base_of = [&](PageNo page) -> const char* {
    const auto copy = scan_.pages.find(page);
    if (copy == scan_.pages.end()) return nullptr;
    // The log changes this page, so the main file's copy is outdated whatever happens. Changes laid over the
    // wrong version would make rows that never existed.
    const bool is_usable = is_up_to_date(copy->second.trust);
    copy->second.trust = Trust::outdated;
    if (!is_usable) return nullptr;
    file_.read(copy->second.offset, buffer);
    return buffer.data();
  };
  RedoApplier applier(logged_, base_of, pool_, log.path());
  wal::LogReader(log, state.generation).replay(state.log_start, end, [&](std::string_view records) {
    applier.apply(records);
  });
}

std::optional<Salvage::Page> Salvage::find(PageNo page, PageKind kind) const {
  if (const char* const bytes = logged_.find(page)) {
    if (bytes == DirtyPages::freed() || kind_of(bytes) != kind) return std::nullopt;
    return Page{PageBuffer(bytes), Trust::current};
  }
  const auto copy = scan_.pages.find(page);
  if (copy == scan_.pages.end() || copy->second.kind != kind) return std::nullopt;
  Page found = {{}, copy->second.trust};
  file_.read(copy->second.offset, found.bytes);
  return found;
}

std::vector<PageNo> Salvage::pages_of(PageKind kind) const {
  std::vector<PageNo> pages;
  for (const auto& [page, copy] : scan_.pages) {
    if (copy.kind == kind && logged_.find(page) == nullptr) pages.push_back(page);
  }
  logged_.changes_since({}, [&](PageNo page, const char*, const char* bytes) {
    if (bytes != DirtyPages::freed() && kind_of(bytes) == kind) pages.push_back(page);
  });
  std::ranges::sort(pages);
  return pages;
}

}  // namespace hectare::btree_rtree
