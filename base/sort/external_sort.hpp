// External merge sort: the one sort for data that may not fit in memory. Bulk builds, index builds, ORDER BY
// and spilled groups all use it.
//
// A record is a 64-bit key and a payload of bytes. Records collect in a buffer. Each time the buffer fills it
// is sorted and appended, as one run, to an unnamed temporary file. Reading merges the runs through a heap.
// A sort that never fills its buffer touches no file.
//
// To sort by a long byte string, put it at the start of the payload, pass `abbreviated_key` of it as the key,
// and choose `Ties::by_payload`.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/os/mapping.hpp"
#include "base/threads/background_task.hpp"

namespace hectare::base {

/// The first eight bytes, padded with zeros, as a number that orders as they do.
inline std::uint64_t abbreviated_key(std::string_view bytes) {
  std::uint64_t head = 0;
  bytes.copy(reinterpret_cast<char*>(&head), sizeof head);
  return __builtin_bswap64(head);
}

/// Belongs to one thread at a time.
class ExternalSort {
 public:
  /// The order of records whose keys are equal.
  enum class Ties : std::uint8_t { by_arrival, by_payload };
  /// With `background`, half the memory fills while a second thread writes the other half as a run. An error
  /// in that thread is thrown by a later `add`, or by `finish`.
  enum class Spilling : std::uint8_t { background, foreground };
  using Sink = std::function<void(std::uint64_t key, std::string_view payload)>;

  /// The temporary file goes in `folder`, or in the system's folder if that is empty or cannot be written.
  ExternalSort(std::filesystem::path folder, std::size_t memory_bytes, Ties ties,
               Spilling spilling = Spilling::background);
  ExternalSort(const ExternalSort&) = delete;
  ExternalSort& operator=(const ExternalSort&) = delete;

  /// The payload is `head` followed by `rest`.
  void add(std::uint64_t key, std::string_view head, std::string_view rest = {});
  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] bool has_spilled() const { return buffer_bytes_ != memory_bytes_ || file_.has_value(); }
  /// Sorts what is still in memory. Nothing may be added afterwards. A second call does nothing.
  void finish();
  /// Passes every record to `sink` in order, and frees the memory and the file.
  void drain(const Sink& sink);

 private:
  friend class SortedReader;
  /// What is sorted in place of a record.
  struct Item {
    std::uint64_t offset;  ///< Of the payload in its buffer, so it also gives the order of arrival.
    std::uint64_t key;
  };
  /// The bytes of the file that hold one sorted run.
  struct Run {
    std::uint64_t begin;
    std::uint64_t end;
  };

  /// One block of memory. Payloads grow from its start, and the items that point at them from its end.
  struct Buffer {
    std::unique_ptr<char[]> heap_memory;
    std::optional<Mapping> mapped_memory;
    std::span<char> memory;
    std::size_t payload_bytes = 0;
    std::size_t item_count = 0;

    [[nodiscard]] std::size_t used_bytes() const { return payload_bytes + item_count * sizeof(Item); }
    [[nodiscard]] std::span<Item> items() const;
    [[nodiscard]] std::string_view payload_of(const Item& item) const;
    /// The payload of the item at `position`, for a reader that goes through them in order. It has the cache
    /// fetch one that will be needed soon.
    [[nodiscard]] std::string_view read_ahead(std::size_t position) const;
    void grow(std::size_t bytes);
    void sort(Ties ties) const;
    void sort_by_payload(std::span<Item> tied, std::size_t depth) const;
  };

  /// Leaves `filling_` empty.
  void make_room();
  /// Sorts the buffer, writes it as a run, and empties it.
  void spill(Buffer& buffer);
  /// Appends a run to the file. `records` passes each of its records, in order, to the sink that it is given.
  void write_run(const std::function<void(const Sink&)>& records);

  std::filesystem::path folder_;
  std::size_t memory_bytes_;
  std::size_t buffer_bytes_;  ///< All the memory, or half of it once two buffers share it.
  Ties ties_;
  Spilling spilling_mode_;
  bool finished_ = false;
  std::uint64_t size_ = 0;
  Buffer filling_;
  // The background thread owns these three while it writes a run.
  Buffer spilling_;
  std::optional<File> file_;
  std::vector<Run> runs_;
  BackgroundTask background_spill_;  ///< Declared last, so that its thread is joined first.
};

/// Reads the records of one or more sorts as a single sorted stream: a k-way merge of all their runs. Threads
/// sort in parallel by filling one ExternalSort each.
class SortedReader {
 public:
  /// Finishes the sorts, which must break ties alike and outlive the reader.
  explicit SortedReader(std::span<ExternalSort* const> sorts);
  SortedReader(const SortedReader&) = delete;
  SortedReader& operator=(const SortedReader&) = delete;
  ~SortedReader();

  /// Moves to the next record. False at the end.
  bool next();
  [[nodiscard]] std::uint64_t key() const { return key_; }
  /// Valid until the next call of `next`.
  [[nodiscard]] std::string_view payload() const { return payload_; }

 private:
  class RunReader;
  [[nodiscard]] bool precedes(const RunReader* a, const RunReader* b) const;
  void sift_down(std::size_t position);

  ExternalSort::Ties ties_ = ExternalSort::Ties::by_arrival;
  std::vector<RunReader> runs_;
  std::vector<RunReader*> heap_;  ///< The runs that have records left, with the least record on top.
  bool started_ = false;
  std::uint64_t key_ = 0;
  std::string_view payload_;
};

}  // namespace hectare::base
