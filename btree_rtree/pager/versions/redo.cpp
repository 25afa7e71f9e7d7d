#include "btree_rtree/pager/versions/redo.hpp"

namespace hectare::btree_rtree {
namespace {

enum class Action : std::uint8_t { patch = 1, create, discard };

constexpr std::size_t word = 8;
constexpr std::size_t record_head_bytes = 7;  // page, action, count of ranges
constexpr std::size_t range_head_bytes = 4;   // offset, length
constexpr std::array<char, page_bytes> zero_page = {};

bool same_word(const char* a, const char* b, std::size_t at) {
  return load<std::uint64_t>(a + at) == load<std::uint64_t>(b + at);
}

std::size_t next_difference(const char* a, const char* b, std::size_t at) {
  constexpr std::size_t stride = 16 * word;
  for (; at + stride <= page_bytes; at += stride) {
    std::uint64_t differing = 0;
    for (std::size_t i = 0; i < stride; i += word) {
      differing |= load<std::uint64_t>(a + at + i) ^ load<std::uint64_t>(b + at + i);
    }
    if (differing != 0) break;
  }
  while (at < page_bytes && same_word(a, b, at)) at += word;
  return at;
}

}  // namespace

std::string_view RedoEncoder::encode(PageNo page, const char* before, const char* after) {
  const Action action = after == DirtyPages::freed() ? Action::discard
                        : before == nullptr          ? Action::create
                                                     : Action::patch;
  if (before == nullptr) before = zero_page.data();
  char* out = buffer_.data() + record_head_bytes;
  std::uint16_t ranges = 0;
  for (std::size_t end = page_content_offset; action != Action::discard; ++ranges) {
    const std::size_t start = next_difference(before, after, end);
    if (start == page_bytes) break;
    for (end = start + word; end < page_bytes && !same_word(before, after, end);) end += word;
    store<std::uint16_t>(out, static_cast<std::uint16_t>(start));
    store<std::uint16_t>(out + 2, static_cast<std::uint16_t>(end - start));
    std::memcpy(out + range_head_bytes, after + start, end - start);
    out += range_head_bytes + end - start;
  }
  if (action == Action::patch && ranges == 0) return {};
  store<PageNo>(buffer_.data(), page);
  store<Action>(buffer_.data() + 4, action);
  store<std::uint16_t>(buffer_.data() + 5, ranges);
  return {buffer_.data(), out};
}

// Null if the page is not to be had.
char* RedoApplier::page_to_patch(PageNo page) {
  if (char* const own = dirty_.find_writable(page)) return own;
  const char* old = dirty_.find(page);
  try {
    if (old == nullptr) old = base_(page);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corrupt) throw;
    return nullptr;
  }
  if (old == nullptr || old == DirtyPages::freed()) {
    missing_.insert(page);
    return nullptr;
  }
  auto buffer = pool_.take();
  std::memcpy(buffer.get(), old, page_bytes);
  return dirty_.put(page, std::move(buffer));
}

void RedoApplier::apply(std::string_view records) {
  const auto take = [&](std::size_t size) {
    if (records.size() < size) throw base::damage(log_path_, "a record is cut short");
    const char* const bytes = records.data();
    records.remove_prefix(size);
    return bytes;
  };
  while (!records.empty()) {
    const auto page = load<PageNo>(take(4));
    const auto action = load<Action>(take(1));
    const auto ranges = load<std::uint16_t>(take(2));
    const auto malformed = [&] {
      return base::damage(log_path_, "the record of " + name_of(page) + " is malformed");
    };
    const bool is_known_action =
        action == Action::patch || action == Action::create || action == Action::discard;
    if (page == PageNo::none || !is_known_action) throw malformed();
    if (action != Action::patch) missing_.erase(page);
    if (action == Action::discard) {
      if (ranges != 0) throw malformed();
      dirty_.discard(page);
      continue;
    }
    char* const bytes = action == Action::patch ? page_to_patch(page) : dirty_.put(page, pool_.take());
    if (action == Action::create) std::memset(bytes, 0, page_bytes);
    for (unsigned range = 0; range < ranges; ++range) {
      const std::size_t start = load<std::uint16_t>(take(2));
      const std::size_t size = load<std::uint16_t>(take(2));
      if (start + size > page_bytes) throw malformed();
      const char* const content = take(size);
      if (bytes != nullptr) std::memcpy(bytes + start, content, size);
    }
  }
}

void RedoApplier::finish() const {
  if (!missing_.empty()) {
    throw base::damage(log_path_, "it changes " + name_of(*missing_.begin()) + ", which the main file lacks");
  }
}

}  // namespace hectare::btree_rtree
