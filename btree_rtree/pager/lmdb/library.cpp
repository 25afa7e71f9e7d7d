// Every call to LMDB's library.
#include <lmdb.h>

#include <system_error>

#include "base/os/descriptor.hpp"
#include "base/os/file_status.hpp"
#include "base/os/paths.hpp"
#include "base/scope_exit.hpp"
#include "btree_rtree/pager/lmdb/layout.hpp"
#include "btree_rtree/pager/page.hpp"

namespace hectare::btree_rtree::lmdb {
namespace {

/// Throws the Error that LMDB's status stands for, if any. `action` is a verb, such as "write".
void require(int status, std::string_view action, const base::File& file) {
  if (status == MDB_SUCCESS) return;
  // LMDB turns a short write into EIO, and a full disk is its usual cause.
  if (static_cast<std::errc>(status) == std::errc::io_error) {
    throw Error(ErrorCode::io,
                "Cannot write '" + file.path() + "': the disk is full, or an input/output error occurred");
  }
  if (status > 0) throw base::system_error(status, action, file.path());
  if (status == MDB_MAP_FULL) throw base::system_error(std::errc::not_enough_memory, action, file.path());
  throw base::damage(file.path(), std::string("LMDB reports ") + mdb_strerror(status));
}

// LMDB opens files only by name, and the file's own name may by now be another file's.
std::string name_that_opens(const base::File& file) {
  if (std::string name = base::reopening_path(file); base::path_exists(name)) return name;
  const auto named = base::FileIdentity::at(file.path().c_str());
  if (!named || *named != base::FileIdentity::of(file))
    throw base::system_error(std::errc::no_such_file_or_directory, "write", file.path());
  return file.path();
}

MDB_val as_argument(std::string& bytes) { return {bytes.size(), bytes.data()}; }
std::string_view as_view(const MDB_val& bytes) {
  return {static_cast<const char*>(bytes.mv_data), bytes.mv_size};
}

// LMDB frees a large value by the head of its page, which no checksum covers. We know what that must say, so
// damage to it is repaired. `key` and `value` point into LMDB's own pages.
void repair_head_of_value(const base::File& file, const MDB_val& key, const MDB_val& value) {
  // In the entry, the number of the value's page follows the key.
  const auto number = load<std::uint64_t>(static_cast<const char*>(key.mv_data) + key.mv_size);
  const auto sound = PageHead::of_run(number, 1);
  auto found = load<PageHead>(static_cast<const char*>(value.mv_data) - sizeof(PageHead));
  found.unused = 0;
  if (base::bytes_of(found) != base::bytes_of(sound))
    file.write(number * file_page_bytes, base::bytes_of(sound));
}

}  // namespace

// The releases of 0.9 all have data format 1. The branch that led to 1.0, mdb.master3, has another, and calls
// itself 0.9.90.
void require_known_library() {
  constexpr int first_patch_with_another_format = 90;
  int major = 0;
  int minor = 0;
  int patch = 0;
  mdb_version(&major, &minor, &patch);
  if (major == 0 && minor == 9 && patch < first_patch_with_another_format) return;
  throw Error(ErrorCode::not_supported,
              "Hectare is running with LMDB " + std::to_string(major) + "." + std::to_string(minor) + "." +
                  std::to_string(patch) +
                  ", whose file layout it does not know; link it with a 0.9 release of LMDB, such as 0.9.31");
}

void Environment::close() noexcept {
  if (handle_ != nullptr) mdb_env_close(handle_);
  handle_ = nullptr;
}

MDB_env* Environment::open_for(std::size_t keys) {
  // Each key may cost a value and two nodes, and the free lists take less than one page in a hundred.
  const std::uint64_t pages = read_newest_meta(file_).last_page;
  const std::uint64_t needed = (pages + pages / 64 + 3 * keys + 256) * file_page_bytes;
  if (handle_ != nullptr && needed <= map_bytes_) return handle_;

  close();
  require_known_library();
  constexpr std::uint64_t granule = 1 << 20;  // A multiple of every machine's page size.
  map_bytes_ = ((needed + needed / 8) / granule + 1) * granule;
  const std::string name = name_that_opens(file_);
  require(mdb_env_create(&handle_), "open", file_);
  base::ScopeExit close_on_failure([this] { close(); });
  mdb_env_set_mapsize(handle_, map_bytes_);
  // With MDB_NOMETASYNC a commit syncs its pages but not its meta page, which is left to us.
  require(mdb_env_open(handle_, name.c_str(), MDB_NOSUBDIR | MDB_NOLOCK | MDB_NOMETASYNC, 0), "map", file_);
  close_on_failure.dismiss();
  mdb_filehandle_t descriptor = -1;
  if (mdb_env_get_fd(handle_, &descriptor) == MDB_SUCCESS) base::close_on_exec(descriptor);
  return handle_;
}

WriteTransaction::WriteTransaction(Environment& environment, std::size_t keys) : file_(environment.file_) {
  require(mdb_txn_begin(environment.open_for(keys), nullptr, 0, &handle_), "write", file_);
  base::ScopeExit abort_on_failure([this] { mdb_txn_abort(handle_); });
  MDB_dbi tree = 0;
  require(mdb_dbi_open(handle_, nullptr, 0, &tree), "write", file_);
  require(mdb_cursor_open(handle_, tree, &cursor_), "write", file_);
  abort_on_failure.dismiss();
}

// The cursor ends with its transaction.
WriteTransaction::~WriteTransaction() {
  if (handle_ != nullptr) mdb_txn_abort(handle_);
}

std::uint64_t WriteTransaction::number() const { return mdb_txn_id(handle_); }

std::optional<WriteTransaction::Found> WriteTransaction::find_before(const Key& key) {
  std::string bytes = encode_key(key);
  MDB_val name = as_argument(bytes);
  MDB_val value = {};
  const int status = mdb_cursor_get(cursor_, &name, &value, MDB_SET_RANGE);
  if (status != MDB_NOTFOUND) require(status, "write", file_);
  require(mdb_cursor_get(cursor_, &name, &value, status == MDB_NOTFOUND ? MDB_LAST : MDB_PREV), "write",
          file_);
  const std::optional<Key> before = decode_key(as_view(name));
  if (!before) return std::nullopt;
  return Found{*before, as_view(value)};
}

char* WriteTransaction::put(const Key& key, std::size_t value_bytes, Place place) {
  std::string bytes = encode_key(key);
  MDB_val name = as_argument(bytes);
  MDB_val value = {value_bytes, nullptr};
  require(mdb_cursor_put(cursor_, &name, &value, MDB_RESERVE | (place == Place::last ? MDB_APPEND : 0)),
          "write", file_);
  return static_cast<char*>(value.mv_data);
}

std::size_t WriteTransaction::erase(const Key& key) {
  std::string bytes = encode_key(key);
  MDB_val name = as_argument(bytes);
  MDB_val value = {};
  require(mdb_cursor_get(cursor_, &name, &value, MDB_SET_KEY), "write", file_);
  if (value.mv_size == page_bytes) repair_head_of_value(file_, name, value);
  require(mdb_cursor_del(cursor_, 0), "write", file_);
  return value.mv_size;
}

void WriteTransaction::commit(std::string_view note) {
  file_.write(meta_page_of(number()) * file_page_bytes + meta_note_offset, note);
  // LMDB frees the transaction whether or not this succeeds.
  const int status = mdb_txn_commit(handle_);
  handle_ = nullptr;
  require(status, "write", file_);
  file_.sync();
}

}  // namespace hectare::btree_rtree::lmdb
