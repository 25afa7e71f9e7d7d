#include "btree_rtree/pager/files/version_writer.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "base/assert.hpp"

namespace hectare::btree_rtree {

VersionWriter::VersionWriter(const base::File& file, const lmdb::Meta& newest)
    : environment_(file), transaction_(newest.transaction) {
  if (newest.page_size != lmdb::file_page_bytes) {
    throw Error(ErrorCode::read_only,
                "'" + file.path() +
                    "' was made on a machine with large memory pages and "
                    "can only be read; 'hectare backup' makes a copy that can be written");
  }
  lmdb::Entry last = {};
  lmdb::TreeReader(file, newest).check_all([&](const lmdb::Entry& entry, auto) {
    if (entry.key.page == 0) return;
    if (entry.key.page == last.key.page)
      note(last.key, {.superseded_in = entry.key.version, .is_tombstone = last.value_bytes == 0});
    if (entry.value_bytes == 0) note(entry.key, {.is_tombstone = true});
    last = entry;
  });
  highest_page_ = last.key.page;
}

void VersionWriter::note(const lmdb::Key& key, OldVersion old) {
  if (old_.insert_or_assign(key, old).second && !old.is_tombstone) ++old_pages_;
}

std::vector<lmdb::Key> VersionWriter::garbage(std::span<const std::uint64_t> readers,
                                              std::size_t limit) const {
  std::vector<lmdb::Key> keys;
  for (const auto& [key, old] : old_) {
    if (keys.size() == limit) break;
    // The key is needed by readers of the transactions from `first` up to `end`. A superseded version is seen
    // until its successor is written. A current tombstone hides the versions before it, so it must stay for
    // as long as any of those does. They come first in this order, so they are deleted before it or with it.
    const auto [first, end] = old.superseded_in != 0 ? std::pair(key.version, old.superseded_in)
                                                     : std::pair(std::uint64_t{0}, key.version);
    const auto reader = std::ranges::lower_bound(readers, first);
    if (reader == readers.end() || *reader >= end) keys.push_back(key);
  }
  return keys;
}

void VersionWriter::erase(lmdb::WriteTransaction& tree, const lmdb::Key& key) {
  if (tree.erase(key) == page_bytes) --old_pages_;
  old_.erase(key);
}

// Notes that `key` replaces the current version of its page, and returns whether there is one to replace.
bool VersionWriter::supersede(lmdb::WriteTransaction& tree, const lmdb::Key& key, FileState& state) {
  const auto before = tree.find_before(key);  // There is always the state record.
  if (!before || before->key.page != key.page) return false;
  HECTARE_ASSERT(before->key.version < key.version);
  note(before->key, {.superseded_in = key.version, .is_tombstone = before->value.empty()});
  if (!before->value.empty() && kind_of(before->value.data()) == PageKind::rows)
    state.rows_replaced_in = key.version;
  return true;
}

void VersionWriter::put(lmdb::WriteTransaction& tree, const PageChange& change, FileState& state) {
  using Place = lmdb::WriteTransaction::Place;
  const lmdb::Key key = {number_of(change.page), state.transaction};
  const bool is_highest = key.page > highest_page_;
  const bool replaces = !is_highest && supersede(tree, key, state);
  if (change.bytes == nullptr) {
    if (!replaces) return;
    tree.put(key, 0);
    note(key, {.is_tombstone = true});
    return;
  }
  char* const value = tree.put(key, page_bytes, is_highest ? Place::last : Place::anywhere);
  std::memcpy(value, change.bytes, page_bytes);
  store<std::uint64_t>(value, keyed_checksum(key, change.bytes));
  highest_page_ = std::max(highest_page_, key.page);
  state.page_limit = std::max(state.page_limit, number_of(change.page) + 1);
}

void VersionWriter::commit(std::span<const PageChange> changes, std::span<const lmdb::Key> garbage,
                           FileState& state) {
  lmdb::WriteTransaction tree(environment_, changes.size() + garbage.size());
  HECTARE_ASSERT(tree.number() == transaction_ + 1);
  state.transaction = transaction_ + 1;
  state.format = format_version;

  for (const lmdb::Key& key : garbage) erase(tree, key);
  for (const PageChange& change : changes) put(tree, change, state);
  state.old_versions = old_pages_;
  const std::string record = encode_state(state);
  record.copy(tree.put(lmdb::Key(), record.size()), record.size());
  // The meta page gets a spare copy of the record, for salvage.
  tree.commit(record);
  ++transaction_;
}

}  // namespace hectare::btree_rtree
