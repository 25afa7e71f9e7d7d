#include "io/load/pipeline.hpp"

#include <algorithm>
#include <system_error>

#include "base/assert.hpp"
#include "base/os/threads.hpp"

namespace hectare::io {
namespace {

constexpr std::size_t slots_per_thread = 4;
/// Encoded rows can be several times the size of their text.
constexpr std::size_t thread_bytes = slots_per_thread * chunk_bytes * 4;

std::size_t thread_count(const LoadOptions& options) {
  const std::size_t affordable = options.memory_bytes / 4 / thread_bytes;
  return std::max<std::size_t>(std::min<std::size_t>(std::thread::hardware_concurrency(), affordable), 1);
}

}  // namespace

Pipeline::Pipeline(FeatureSource& source, const SchemaInference& inference, const TableMapping& mapping,
                   const LoadOptions& options, ProgressMonitor& monitor)
    : source_(source), monitor_(monitor), slots_(thread_count(options) * slots_per_thread) {
  source.rewind();
  while (encoders_.size() * slots_per_thread < slots_.size())
    encoders_.emplace_back(source, inference, &mapping, options);
  threads_.reserve(encoders_.size());
  try {
    for (Encoder& encoder : encoders_)
      threads_.push_back(base::start_thread([this, &encoder] { work(encoder); }));
  } catch (const std::system_error& error) {
    // The threads that did start share all the chunks.
    if (!threads_.empty()) return;
    throw Error(ErrorCode::out_of_memory, "Cannot start a thread to read " + source.name + ": " +
                                              error.code().message() +
                                              "; raise the limit on processes or on memory");
  } catch (...) {
    stop_and_join();
    throw;
  }
}

Pipeline::~Pipeline() { stop_and_join(); }

void Pipeline::stop_and_join() noexcept {
  // All are told to stop before any is joined, since one may be waiting for another that waits for a pipe.
  monitor_.stop_workers();
  {
    const base::MutexLock lock(mutex_);
    stopping_ = true;
  }
  freed_.notify_all();
  for (std::thread& thread : threads_) thread.join();
  monitor_.allow_workers();
}

std::size_t Pipeline::memory_bytes(const LoadOptions& options) {
  return thread_count(options) * thread_bytes;
}

const EncodedChunk* Pipeline::next() {
  base::MutexLock lock(mutex_);
  if (released_ != taken_) {
    slots_[released_++ % slots_.size()].ready = false;
    freed_.notify_one();
  }
  const Slot& slot = slots_[taken_++ % slots_.size()];
  while (!slot.ready) {
    filled_.wait_for(lock, ProgressMonitor::interval);
    if (slot.ready) break;
    lock.unlock();
    monitor_.check();
    lock.lock();
  }
  if (slot.error) std::rethrow_exception(slot.error);
  progress_ = slot.progress;
  return slot.past_end ? nullptr : &slot.encoded;
}

Pipeline::Slot* Pipeline::read(Chunk& chunk) {
  const base::MutexLock turn(reading_);
  if (ended_) return nullptr;
  {
    base::MutexLock lock(mutex_);
    while (!stopping_ && started_ - released_ == slots_.size()) freed_.wait(lock);
    if (stopping_) return nullptr;
  }
  Slot& slot = slots_[started_++ % slots_.size()];
  try {
    // Stopping in the middle of a chunk loses nothing, since every pipeline starts by rewinding.
    slot.past_end = !source_.read(chunk);
    slot.progress = source_.progress();
  } catch (...) {
    slot.error = std::current_exception();
    slot.past_end = true;
  }
  ended_ = slot.past_end;
  return &slot;
}

void Pipeline::work(Encoder& encoder) {
  Chunk chunk;
  while (Slot* const slot = read(chunk)) {
    try {
      if (!slot->past_end) encoder.process(chunk, slot->encoded);
    } catch (...) {
      slot->error = std::current_exception();
    }
    const base::MutexLock lock(mutex_);
    HECTARE_ASSERT(!slot->ready);
    slot->ready = true;
    filled_.notify_one();
  }
}

}  // namespace hectare::io
