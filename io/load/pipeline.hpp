// One parallel pass over a source.
//
// Workers take turns to read the next chunk into a slot of a ring buffer, and then encode it concurrently.
// The caller consumes the slots in ring order, which is the file's order, so row ids and error reports do not
// depend on timing. A worker waits when the ring is full, which bounds the memory.
#pragma once

#include <cstddef>
#include <deque>
#include <exception>
#include <optional>
#include <thread>
#include <vector>

#include "base/mutex.hpp"
#include "io/load/encoder.hpp"

namespace hectare::io {

/// It has the source to itself until it is destroyed, and holds a few chunks for each thread.
class Pipeline {
 public:
  /// Rewinds the source. The mapping and the options must outlive the pipeline.
  Pipeline(FeatureSource& source, const SchemaInference& inference, const TableMapping& mapping,
           const LoadOptions& options, ProgressMonitor& monitor);
  ~Pipeline();

  /// The next chunk, which lives until the next call; null at the end. What a thread threw is
  /// thrown here, in its turn.
  const EncodedChunk* next() HECTARE_EXCLUDES(mutex_);
  /// The fraction of the source that had been read with that chunk, if it is known.
  [[nodiscard]] std::optional<double> progress() const { return progress_; }

  /// Roughly the memory that a pipeline takes.
  static std::size_t memory_bytes(const LoadOptions& options);

 private:
  /// It belongs to the worker that has read its chunk until it is `ready`, and then to the caller until that
  /// releases it.
  struct Slot {
    EncodedChunk encoded;
    std::optional<double> progress;
    std::exception_ptr error;
    bool past_end = false;
    bool ready = false;  ///< Guarded by `mutex_`.
  };

  /// The life of a worker's thread.
  void work(Encoder& encoder) HECTARE_EXCLUDES(reading_, mutex_);
  /// Waits for a free slot and reads its chunk; null if there is no more to do.
  Slot* read(Chunk& chunk) HECTARE_EXCLUDES(reading_, mutex_);
  void stop_and_join() noexcept HECTARE_EXCLUDES(mutex_);

  FeatureSource& source_;
  ProgressMonitor& monitor_;
  std::deque<Encoder> encoders_;
  std::vector<Slot> slots_;  ///< A ring.
  std::optional<double> progress_;

  // Chunks are counted from the start of the source, and chunk n uses slot n modulo the size of the ring.

  base::Mutex reading_ HECTARE_ACQUIRED_BEFORE(mutex_);   ///< The turn to read the source.
  std::size_t started_ HECTARE_GUARDED_BY(reading_) = 0;  ///< Chunks that workers have begun to read.
  bool ended_ HECTARE_GUARDED_BY(reading_) = false;

  base::Mutex mutex_;
  std::size_t taken_ HECTARE_GUARDED_BY(mutex_) = 0;     ///< Chunks that the caller has asked for.
  std::size_t released_ HECTARE_GUARDED_BY(mutex_) = 0;  ///< Chunks that it is done with.
  bool stopping_ HECTARE_GUARDED_BY(mutex_) = false;
  base::ConditionVariable filled_;  ///< A slot has become ready.
  base::ConditionVariable freed_;   ///< A slot has been released, or the workers are to stop.

  std::vector<std::thread> threads_;
};

}  // namespace hectare::io
