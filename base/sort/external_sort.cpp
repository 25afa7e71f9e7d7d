#include "base/sort/external_sort.hpp"

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <cstring>
#include <utility>

#include "base/assert.hpp"
#include "base/bytes.hpp"
#include "base/os/paths.hpp"
#include "base/sort/spill_memory.hpp"

namespace hectare::base {
namespace {

// In memory a record is its payload's size and its payload. In a run the key comes first.
constexpr std::size_t size_bytes = sizeof(std::uint32_t);
constexpr std::size_t head_bytes = sizeof(std::uint64_t) + size_bytes;
constexpr std::size_t least_memory_bytes = 64 << 10;
constexpr std::size_t first_buffer_bytes = 1 << 10;
constexpr std::size_t largest_heap_bytes = 4 << 20;
constexpr std::size_t write_block_bytes = 1 << 20;

/// Sorts by key, and calls `visit` with each stretch of two or more equal keys.
template <class Item, class Visit>
void sort_by_key(std::span<Item> items, const Visit& visit) {
  boost::sort::pdqsort_branchless(items.begin(), items.end(),
                                  [](const Item& a, const Item& b) { return a.key < b.key; });
  for (std::size_t begin = 0, end = 0; begin < items.size(); begin = end) {
    while (end < items.size() && items[end].key == items[begin].key) ++end;
    if (end > begin + 1) visit(items.subspan(begin, end - begin));
  }
}

}  // namespace

std::span<ExternalSort::Item> ExternalSort::Buffer::items() const {
  return {reinterpret_cast<Item*>(memory.data() + memory.size()) - item_count, item_count};
}

std::string_view ExternalSort::Buffer::payload_of(const Item& item) const {
  const char* const at = memory.data() + item.offset;
  return {at + size_bytes, load<std::uint32_t>(at)};
}

std::string_view ExternalSort::Buffer::read_ahead(std::size_t position) const {
  constexpr std::size_t lookahead = 12;
  constexpr std::size_t cache_line_bytes = 64;
  const std::span<Item> all = items();
  if (position + lookahead < all.size()) {
    const char* const soon = memory.data() + all[position + lookahead].offset;
    for (std::size_t line = 0; line < 3; ++line) __builtin_prefetch(soon + line * cache_line_bytes);
  }
  return payload_of(all[position]);
}

void ExternalSort::Buffer::grow(std::size_t bytes) {
  Buffer larger;
  if (bytes <= largest_heap_bytes) {
    larger.heap_memory = std::make_unique_for_overwrite<char[]>(bytes);
    larger.memory = {larger.heap_memory.get(), bytes};
  } else {
    larger.memory = {larger.mapped_memory.emplace(bytes, Mapping::Use::dense).data(), bytes};
  }
  larger.payload_bytes = payload_bytes;
  larger.item_count = item_count;
  std::ranges::copy(memory.first(payload_bytes), larger.memory.begin());
  std::ranges::copy(items(), larger.items().begin());
  *this = std::move(larger);
}

void ExternalSort::Buffer::sort(Ties ties) const {
  sort_by_key(items(), [&](std::span<Item> tied) {
    if (ties == Ties::by_payload) return sort_by_payload(tied, 0);
    std::ranges::sort(tied, {}, &Item::offset);
  });
}

// A most-significant-digit radix sort whose digits are eight bytes. Borrowing each item's key for the digit
// reads a payload once for each digit, where a comparison sort would miss the cache at every comparison.
void ExternalSort::Buffer::sort_by_payload(std::span<Item> tied, std::size_t depth) const {
  constexpr std::size_t few_items = 16;
  constexpr std::size_t deepest_bytes = 128;
  if (tied.size() <= few_items || depth >= deepest_bytes) {
    std::ranges::sort(tied, {}, [&](const Item& item) { return payload_of(item); });
    return;
  }
  const std::uint64_t shared_key = tied[0].key;
  for (Item& item : tied) {
    const std::string_view payload = payload_of(item);
    item.key = abbreviated_key(payload.substr(std::min(depth, payload.size())));
  }
  sort_by_key(tied,
              [&](std::span<Item> still_tied) { sort_by_payload(still_tied, depth + sizeof shared_key); });
  for (Item& item : tied) item.key = shared_key;
}

ExternalSort::ExternalSort(std::filesystem::path folder, std::size_t memory_bytes, Ties ties,
                           Spilling spilling)
    : folder_(std::move(folder)),
      memory_bytes_(std::max(memory_bytes / least_memory_bytes, std::size_t{1}) * least_memory_bytes),
      buffer_bytes_(memory_bytes_),
      ties_(ties),
      spilling_mode_(spilling) {}

void ExternalSort::add(std::uint64_t key, std::string_view head, std::string_view rest) {
  HECTARE_ASSERT(!finished_);
  const std::size_t size = head.size() + rest.size();
  if (size > UINT32_MAX) throw Error(ErrorCode::too_large, "A row to be sorted is larger than 4 GiB");
  const std::size_t cost = size_bytes + size + sizeof(Item);
  const auto fits_in = [&](std::size_t bytes) { return filling_.used_bytes() + cost <= bytes; };
  if (!fits_in(buffer_bytes_) && filling_.item_count > 0) make_room();
  if (!fits_in(buffer_bytes_)) {
    // A record larger than the buffer is a run by itself.
    background_spill_.wait();
    write_run([&](const Sink& sink) { sink(key, std::string(head).append(rest)); });
    ++size_;
    return;
  }
  if (!fits_in(filling_.memory.size())) {
    // The buffer grows in steps, so that a small sort does not pay for a large mapping.
    std::size_t bytes = first_buffer_bytes;
    while (!fits_in(bytes)) bytes *= 4;
    filling_.grow(bytes > largest_heap_bytes ? buffer_bytes_ : std::min(bytes, buffer_bytes_));
  }
  char* const at = filling_.memory.data() + filling_.payload_bytes;
  store<std::uint32_t>(at, static_cast<std::uint32_t>(size));
  std::ranges::copy(head, at + size_bytes);
  std::ranges::copy(rest, at + size_bytes + head.size());
  ++filling_.item_count;
  filling_.items()[0] = {filling_.payload_bytes, key};
  filling_.payload_bytes += size_bytes + size;
  ++size_;
}

void ExternalSort::make_room() {
  if (spilling_mode_ == Spilling::foreground) return spill(filling_);
  if (buffer_bytes_ == memory_bytes_) {
    // The first run takes all the memory. From now on two buffers share it.
    spill(filling_);
    filling_ = {};
    buffer_bytes_ /= 2;
    return;
  }
  background_spill_.wait();
  std::swap(filling_, spilling_);
  try {
    background_spill_.start([this] { spill(spilling_); });
  } catch (...) {
    std::swap(filling_, spilling_);
    throw;
  }
}

void ExternalSort::spill(Buffer& buffer) {
  buffer.sort(ties_);
  write_run([&](const Sink& sink) {
    for (std::size_t at = 0; at < buffer.item_count; ++at)
      sink(buffer.items()[at].key, buffer.read_ahead(at));
  });
  buffer.item_count = 0;
  buffer.payload_bytes = 0;
}

void ExternalSort::write_run(const std::function<void(const Sink&)>& records) {
  if (!file_) file_ = File::temporary(folder_.empty() ? system_temporary_folder() : folder_);
  const std::uint64_t begin = runs_.empty() ? 0 : runs_.back().end;
  std::uint64_t end = begin;
  std::string block;
  const auto flush = [&] {
    file_->write(end, block);
    end += block.size();
    block.clear();
  };
  records([&](std::uint64_t key, std::string_view payload) {
    append<std::uint64_t>(block, key);
    append<std::uint32_t>(block, static_cast<std::uint32_t>(payload.size()));
    block.append(payload);
    if (block.size() >= write_block_bytes) flush();
  });
  flush();
  runs_.push_back({begin, end});
}

void ExternalSort::finish() {
  background_spill_.wait();
  if (finished_) return;
  spilling_ = {};
  if (runs_.empty()) {
    filling_.sort(ties_);
  } else {
    // Writing the last run too frees the memory for whatever consumes the records.
    spill(filling_);
    filling_ = {};
  }
  finished_ = true;
}

void ExternalSort::drain(const Sink& sink) {
  ExternalSort* const self = this;
  for (SortedReader reader({&self, 1}); reader.next();) sink(reader.key(), reader.payload());
  filling_ = {};
  runs_.clear();
  file_.reset();
}

/// Reads one sorted run, from a sort's buffer or from a part of its file.
class SortedReader::RunReader {
 public:
  explicit RunReader(const ExternalSort::Buffer& buffer) : buffer_(&buffer), end_(buffer.item_count) {}
  RunReader(const File& file, ExternalSort::Run run, std::size_t block_bytes)
      : file_(&file), position_(run.begin), end_(run.end), block_bytes_(block_bytes) {}

  bool next() {
    if (position_ == end_ && taken_ == block_.size()) return false;
    if (buffer_ != nullptr) {
      key = buffer_->items()[position_].key;
      payload = buffer_->read_ahead(position_++);
      return true;
    }
    const char* const head = take(head_bytes);
    key = load<std::uint64_t>(head);
    const std::size_t size = load<std::uint32_t>(head + sizeof key);
    payload = {take(size), size};
    return true;
  }

  std::uint64_t key = 0;
  std::string_view payload;

 private:
  /// The next `size` bytes of the run, which live until the next call.
  const char* take(std::size_t size) {
    if (taken_ + size > block_.size()) {
      block_.erase(0, taken_);
      taken_ = 0;
      const std::size_t kept = block_.size();
      const std::size_t count =
          std::min<std::uint64_t>(std::max(size, block_bytes_) - kept, end_ - position_);
      block_.resize(kept + count);
      if (file_->read(position_, std::span(block_).subspan(kept)) + kept < size) {
        throw damage(file_->path(), "it ends before byte " + std::to_string(end_));
      }
      position_ += count;
    }
    const char* const bytes = block_.data() + taken_;
    taken_ += size;
    return bytes;
  }

  const ExternalSort::Buffer* buffer_ = nullptr;
  const File* file_ = nullptr;
  std::uint64_t position_ = 0;  ///< An item of the buffer, or a byte of the file.
  std::uint64_t end_;
  std::size_t block_bytes_ = 0;
  std::string block_;
  std::size_t taken_ = 0;  ///< Of `block_`.
};

SortedReader::SortedReader(std::span<ExternalSort* const> sorts) {
  for (ExternalSort* sort : sorts) {
    HECTARE_ASSERT(sort->ties_ == sorts[0]->ties_);
    ties_ = sort->ties_;
    sort->finish();
    if (sort->runs_.empty()) runs_.emplace_back(sort->filling_);
    for (const ExternalSort::Run& run : sort->runs_) {
      const std::size_t share = sort->memory_bytes_ / sort->runs_.size();
      runs_.emplace_back(*sort->file_, run, std::clamp<std::size_t>(share, 4096, write_block_bytes / 4));
    }
  }
  for (RunReader& run : runs_) {
    if (run.next()) heap_.push_back(&run);
  }
  for (std::size_t position = heap_.size() / 2; position-- > 0;) sift_down(position);
}

SortedReader::~SortedReader() = default;

bool SortedReader::precedes(const RunReader* a, const RunReader* b) const {
  if (a->key != b->key) return a->key < b->key;
  // `runs_` is in the order in which they were written, so their addresses give the order of arrival.
  return ties_ == ExternalSort::Ties::by_payload ? a->payload < b->payload : a < b;
}

void SortedReader::sift_down(std::size_t position) {
  for (std::size_t child = 2 * position + 1; child < heap_.size(); child = 2 * position + 1) {
    if (child + 1 < heap_.size() && precedes(heap_[child + 1], heap_[child])) ++child;
    if (!precedes(heap_[child], heap_[position])) return;
    std::swap(heap_[position], heap_[child]);
    position = child;
  }
}

bool SortedReader::next() {
  // The run on top gave the last record, and has not moved since, so that the record stayed valid.
  if (started_ && !heap_.empty()) {
    if (!heap_[0]->next()) {
      heap_[0] = heap_.back();
      heap_.pop_back();
    }
    sift_down(0);
  }
  started_ = true;
  if (heap_.empty()) return false;
  HECTARE_ASSERT(key_ <= heap_[0]->key);
  key_ = heap_[0]->key;
  payload_ = heap_[0]->payload;
  return true;
}

}  // namespace hectare::base
