#include "btree_rtree/pager/bulk_writer.hpp"

#include "base/interruption.hpp"

namespace hectare::btree_rtree {

BulkWriter::~BulkWriter() {
  abandon_unwritten();
  store_.end_unreferenced_writes();
}

void BulkWriter::add(PageNo page, const char* bytes) {
  if (filling_.pages.size() == batch_pages) submit();
  if (number_of(page) >= added_.size()) added_.resize(std::size_t{number_of(page)} + batch_pages);
  added_[number_of(page)] = true;
  char* const copy = filling_.bytes.data() + filling_.pages.size() * page_bytes;
  std::memcpy(copy, bytes, page_bytes);
  filling_.pages.push_back({page, copy});
  const base::MutexLock lock(written_mutex_);
  written_.reset();
}

void BulkWriter::wait() const {
  while (in_flight_.is_running_after(between_interruption_checks)) base::check_while_waiting();
  in_flight_.wait();
}

void BulkWriter::submit() {
  wait();
  std::swap(filling_, writing_);
  filling_.pages.clear();
  try {
    in_flight_.start([this, abandoned = base::Interruption(abandonments_)] {
      const base::InterruptionScope scope(&abandoned);
      store_.write_unreferenced(writing_.pages);
    });
  } catch (...) {
    std::swap(filling_, writing_);
    throw;
  }
}

void BulkWriter::flush() {
  if (!filling_.pages.empty()) submit();
  wait();
}

const MainFile::Snapshot& BulkWriter::written() {
  const base::MutexLock lock(written_mutex_);
  if (!written_) {
    flush();
    written_ = store_.main_file().snapshot();
  }
  return *written_;
}

void BulkWriter::abandon_unwritten() noexcept {
  ++abandonments_;
  in_flight_.discard();
  filling_.pages.clear();
}

}  // namespace hectare::btree_rtree
