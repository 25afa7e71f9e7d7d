#include "btree_rtree/pager/files/version_writer.hpp"

#include <algorithm>

#include "base/assert.hpp"

namespace hectare::btree_rtree {
namespace {

MDB_val lmdb_value(std::string& bytes) { return {bytes.size(), bytes.data()}; }

}  // namespace

VersionWriter::VersionWriter(const base::File& file, const lmdb::Meta& newest)
    : file_(file), transaction_(newest.transaction) {
  if (newest.page_size() != lmdb::file_page_bytes) {
    throw Error(ErrorCode::read_only,
                "'" + file.path() +
                    "' was made on a machine with large memory pages and "
                    "can only be read; 'hectare backup' makes a copy that can be written");
  }
  lmdb::TreeReader::Entry last = {};
  lmdb::TreeReader(file, newest).check_all([&](const lmdb::TreeReader::Entry& entry, auto) {
    if (entry.key.page == 0) return;
    if (entry.key.page == last.key.page) note(last.key, {entry.key.version, last.value_bytes == 0});
    if (entry.value_bytes == 0) note(entry.key, {0, true});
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
    // A current tombstone hides the versions before it. They come first in this order, and all go with it.
    const auto [first, end] = old.superseded_in != 0 ? std::pair(key.version, old.superseded_in)
                                                     : std::pair(std::uint64_t{0}, key.version);
    const auto reader = std::ranges::lower_bound(readers, first);
    if (reader == readers.end() || *reader >= end) keys.push_back(key);
  }
  return keys;
}

void VersionWriter::erase(MDB_cursor* cursor, const lmdb::Key& key) {
  std::string bytes = key.encode();
  MDB_val name = lmdb_value(bytes);
  MDB_val value = {};
  require(mdb_cursor_get(cursor, &name, &value, MDB_SET_KEY), "write", file_.path());
  if (value.mv_size == page_bytes) {
    // LMDB frees a value by the head of its page, which no checksum covers. We know what it must say.
    const char* const head = static_cast<const char*>(value.mv_data) - sizeof(lmdb::PageHead);
    // In LMDB's node, the number of that page follows the key.
    const auto number = load<std::uint64_t>(static_cast<const char*>(name.mv_data) + name.mv_size);
    const auto sound = lmdb::PageHead::of_run(number, 1);
    auto found = load<lmdb::PageHead>(head);
    found.unused = 0;
    if (base::bytes_of(found) != base::bytes_of(sound))
      file_.write(number * lmdb::file_page_bytes, base::bytes_of(sound));
    --old_pages_;
  }
  require(mdb_cursor_del(cursor, 0), "write", file_.path());
  old_.erase(key);
}

// Notes that `key` replaces the current version of its page, and returns whether there is one to replace.
bool VersionWriter::supersede(MDB_cursor* cursor, const lmdb::Key& key, FileState& state) {
  std::string bytes = key.encode();
  MDB_val name = lmdb_value(bytes);
  MDB_val value = {};
  const int status = mdb_cursor_get(cursor, &name, &value, MDB_SET_RANGE);
  if (status != MDB_NOTFOUND) require(status, "write", file_.path());
  // The state record is always before it.
  require(mdb_cursor_get(cursor, &name, &value, status == MDB_NOTFOUND ? MDB_LAST : MDB_PREV), "write",
          file_.path());
  const auto before = lmdb::Key::decode({static_cast<const char*>(name.mv_data), name.mv_size});
  if (!before || before->page != key.page) return false;
  HECTARE_ASSERT(before->version < key.version);
  note(*before, {key.version, value.mv_size == 0});
  if (value.mv_size != 0 && kind_of(static_cast<const char*>(value.mv_data)) == PageKind::rows)
    state.rows_replaced_in = key.version;
  return true;
}

void VersionWriter::put(MDB_cursor* cursor, const PageChange& change, FileState& state) {
  const lmdb::Key key = {number_of(change.page), state.transaction};
  const bool is_highest = key.page > highest_page_;
  const bool replaces = !is_highest && supersede(cursor, key, state);
  if (change.bytes == nullptr && !replaces) return;
  std::string bytes = key.encode();
  MDB_val name = lmdb_value(bytes);
  MDB_val value = {change.bytes != nullptr ? page_bytes : 0, nullptr};
  require(mdb_cursor_put(cursor, &name, &value, MDB_RESERVE | (is_highest ? MDB_APPEND : 0)), "write",
          file_.path());
  if (change.bytes == nullptr) return note(key, {0, true});
  std::memcpy(value.mv_data, change.bytes, page_bytes);
  store<std::uint64_t>(static_cast<char*>(value.mv_data), keyed_checksum(key, change.bytes));
  highest_page_ = std::max(highest_page_, key.page);
  state.page_limit = std::max(state.page_limit, number_of(change.page) + 1);
}

void VersionWriter::commit(std::span<const PageChange> changes, std::span<const lmdb::Key> garbage,
                           FileState& state) {
  // Each key may cost a value and two nodes, and the free lists take less than one page in a hundred.
  const std::uint64_t pages = lmdb::read_newest_meta(file_).last_page;
  const std::uint64_t needed =
      (pages + pages / 64 + 3 * (changes.size() + garbage.size()) + 256) * lmdb::file_page_bytes;
  if (!environment_ || needed > map_bytes_) {
    constexpr std::uint64_t granule = 1 << 20;
    environment_.reset();
    map_bytes_ = ((needed + needed / 8) / granule + 1) * granule;
    environment_ = open_environment(file_, map_bytes_);
  }
  MDB_txn* raw = nullptr;
  require(mdb_txn_begin(environment_.get(), nullptr, 0, &raw), "write", file_.path());
  std::unique_ptr<MDB_txn, void (*)(MDB_txn*)> transaction(raw, mdb_txn_abort);
  MDB_dbi tree = 0;
  MDB_cursor* cursor = nullptr;
  require(mdb_dbi_open(raw, nullptr, 0, &tree), "write", file_.path());
  require(mdb_cursor_open(raw, tree, &cursor), "write", file_.path());
  HECTARE_ASSERT(mdb_txn_id(raw) == transaction_ + 1);
  state.transaction = transaction_ + 1;
  state.format = format_version;

  for (const lmdb::Key& key : garbage) erase(cursor, key);
  for (const PageChange& change : changes) put(cursor, change, state);
  state.old_versions = old_pages_;
  std::string key = lmdb::Key{}.encode();
  std::string record = encode_state(state);
  MDB_val name = lmdb_value(key);
  MDB_val value = lmdb_value(record);
  require(mdb_cursor_put(cursor, &name, &value, 0), "write", file_.path());
  file_.write(state.transaction % 2 * lmdb::file_page_bytes + spare_state_offset, record);
  require(mdb_txn_commit(transaction.release()), "write", file_.path());
  file_.sync();
  ++transaction_;
}

}  // namespace hectare::btree_rtree
