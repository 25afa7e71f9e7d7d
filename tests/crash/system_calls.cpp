// The functions at the end replace the C library's for this program and the libraries that it loads.
//
// They stand at the C library's boundary and not the kernel's, so they are the same on every processor,
// though ARM64 has no `open`, `rename` or `unlink` system call. Which of a function's names a caller uses
// depends on how it was compiled, so each name is defined. These two macros would make the headers rename
// them here.
#undef _FILE_OFFSET_BITS
#undef _FORTIFY_SOURCE

#include "tests/crash/system_calls.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <map>
#include <mutex>
#include <utility>

#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

using Kind = Event::Kind;

struct Watched {
  std::string folder;
  ino_t folder_inode;
  Watch::Settings settings;
  std::map<ino_t, int> files = {};
  int created = 0;
  std::vector<Event> events = {};
};

std::mutex mutex;
std::recursive_mutex write_order;
std::atomic<Watched*> watched = nullptr;
std::atomic<int> sync_skippers = 0;

template <class Function>
Function* real(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

void record(Event event) {
  const std::scoped_lock order(write_order);
  const std::scoped_lock lock(mutex);
  if (Watched* const state = watched; state != nullptr && state->settings.record)
    state->events.push_back(std::move(event));
}

// Empty for a path elsewhere.
std::string name_in_folder(const char* path) {
  const Watched* const state = watched;
  const std::string_view text = path;
  if (state == nullptr || !text.starts_with(state->folder)) return {};
  return std::string(text.substr(state->folder.size()));
}

ino_t inode_of(int descriptor) {
  struct stat status = {};
  return fstat(descriptor, &status) == 0 ? status.st_ino : 0;
}

int file_of(int descriptor) {
  Watched* const state = watched;
  if (state == nullptr) return 0;
  const std::scoped_lock lock(mutex);
  const auto found = state->files.find(inode_of(descriptor));
  return found != state->files.end() ? found->second : 0;
}

int verdict(Call call) {
  const std::scoped_lock lock(mutex);
  const auto& before = watched.load()->settings.before;
  return before ? before(call) : proceed;
}

int fail(int cause) {
  errno = cause;
  return -1;
}

ssize_t watched_write(int descriptor, int file, off_t offset, std::string_view bytes) {
  static auto* const call = real<decltype(::pwrite)>("pwrite");
  const int outcome = verdict(Call::write);
  if (outcome > 0) return fail(outcome);
  // Another thread may act on the bytes once they are written, so its events must come after this one.
  const std::scoped_lock order(write_order);
  const ssize_t count =
      call(descriptor, bytes.data(), outcome == write_half ? (bytes.size() + 1) / 2 : bytes.size(), offset);
  // Copying the bytes allocates, which some tests make fail.
  if (count <= 0 || !watched.load()->settings.record) return count;
  record({(fcntl(descriptor, F_GETFL) & O_DSYNC) != 0 ? Kind::durable_write : Kind::write, file,
          static_cast<std::uint64_t>(offset), std::string(bytes.substr(0, static_cast<std::size_t>(count)))});
  return count;
}

ssize_t watched_append(int descriptor, int file, std::string_view bytes) {
  const ssize_t count = watched_write(descriptor, file, lseek(descriptor, 0, SEEK_CUR), bytes);
  if (count > 0) lseek(descriptor, count, SEEK_CUR);
  return count;
}

std::string joined(const iovec* parts, int count) {
  std::string bytes;
  for (int at = 0; at < count; ++at)
    bytes.append(static_cast<const char*>(parts[at].iov_base), parts[at].iov_len);
  return bytes;
}

int watched_sync(int descriptor, int (*call)(int)) {
  const int file = file_of(descriptor);
  const Watched* const state = watched;
  if (file != 0 || (state != nullptr && inode_of(descriptor) == state->folder_inode)) {
    if (const int outcome = verdict(Call::sync); outcome > 0) {
      if (file != 0 && outcome != EINTR) record({Kind::failed_sync, file});
      return fail(outcome);
    }
    record({file != 0 ? Kind::sync : Kind::sync_folder, file});
    if (state->settings.during_sync) state->settings.during_sync();
  }
  return sync_skippers > 0 ? 0 : call(descriptor);
}

int watched_open(const char* path, int flags, mode_t permissions) {
  static auto* const call = real<int(const char*, int, ...)>("open");
  const std::string name = name_in_folder(path);
  const bool is_new = !name.empty() && access(path, F_OK) != 0;
  const int descriptor = call(path, flags, permissions);
  if (descriptor < 0 || name.empty()) return descriptor;
  if (file_of(descriptor) == 0 || is_new) {
    const std::scoped_lock lock(mutex);
    watched.load()->files[inode_of(descriptor)] = ++watched.load()->created;
  }
  if (is_new) record({Kind::create, file_of(descriptor), 0, name});
  if ((flags & O_TRUNC) != 0) record({Kind::truncate, file_of(descriptor), 0});
  return descriptor;
}

// The system may give its inode to a temporary file next.
void forget(const char* path) {
  struct stat status = {};
  if (stat(path, &status) != 0) return;
  const std::scoped_lock lock(mutex);
  watched.load()->files.erase(status.st_ino);
}

}  // namespace

Watch::Watch(const std::filesystem::path& folder, Settings settings) {
  struct stat status = {};
  stat(folder.c_str(), &status);
  watched = new Watched{folder.string() + "/", status.st_ino, std::move(settings)};
  if (!watched.load()->settings.record) return;
  // The files that are already there count as durable.
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    stat(entry.path().c_str(), &status);
    const int file = watched.load()->files[status.st_ino] = ++watched.load()->created;
    record({Kind::create, file, 0, entry.path().filename()});
    record({Kind::durable_write, file, 0, read_file(entry)});
  }
  record({Kind::sync_folder});
}

Watch::~Watch() { delete watched.exchange(nullptr); }

void Watch::note(Kind kind, std::uint64_t number) { record({kind, 0, number}); }

std::vector<Event> Watch::take_events() {
  const std::scoped_lock lock(mutex);
  return std::exchange(watched.load()->events, {});
}

NoSyncs::NoSyncs() { ++sync_skippers; }
NoSyncs::~NoSyncs() { --sync_skippers; }

}  // namespace hectare::test

using namespace hectare::test;

#pragma GCC visibility push(default)
extern "C" {

int open(const char* path, int flags, ...) {
  va_list arguments;
  va_start(arguments, flags);
  const bool creates = (flags & O_CREAT) != 0 || (flags & O_TMPFILE) == O_TMPFILE;
  const mode_t permissions = creates ? va_arg(arguments, mode_t) : 0;
  va_end(arguments);
  return watched_open(path, flags, permissions);
}

ssize_t pwrite(int descriptor, const void* bytes, size_t size, off_t offset) {
  static auto* const call = real<decltype(::pwrite)>("pwrite");
  const int file = file_of(descriptor);
  if (file == 0) return call(descriptor, bytes, size, offset);
  return watched_write(descriptor, file, offset, {static_cast<const char*>(bytes), size});
}

ssize_t writev(int descriptor, const iovec* parts, int count) {
  static auto* const call = real<decltype(::writev)>("writev");
  const int file = file_of(descriptor);
  if (file == 0) return call(descriptor, parts, count);
  return watched_append(descriptor, file, joined(parts, count));
}

ssize_t pwritev(int descriptor, const iovec* parts, int count, off_t offset) {
  static auto* const call = real<decltype(::pwritev)>("pwritev");
  const int file = file_of(descriptor);
  if (file == 0) return call(descriptor, parts, count, offset);
  return watched_write(descriptor, file, offset, joined(parts, count));
}

int fdatasync(int descriptor) {
  static auto* const call = real<int(int)>("fdatasync");
  return watched_sync(descriptor, call);
}

int fsync(int descriptor) {
  static auto* const call = real<int(int)>("fsync");
  return watched_sync(descriptor, call);
}

int ftruncate(int descriptor, off_t size) noexcept {
  static auto* const call = real<int(int, off_t)>("ftruncate");
  const int result = call(descriptor, size);
  if (const int file = file_of(descriptor); file != 0 && result == 0)
    record({Kind::truncate, file, static_cast<std::uint64_t>(size)});
  return result;
}

int rename(const char* from, const char* to) noexcept {
  static auto* const call = real<int(const char*, const char*)>("rename");
  const int result = call(from, to);
  if (result == 0 && !name_in_folder(to).empty())
    record({Kind::rename, 0, 0, name_in_folder(from), name_in_folder(to)});
  return result;
}

int unlink(const char* path) noexcept {
  static auto* const call = real<int(const char*)>("unlink");
  const std::string name = name_in_folder(path);
  if (!name.empty()) forget(path);
  const int result = call(path);
  if (result == 0 && !name.empty()) record({Kind::unlink, 0, 0, name});
  return result;
}

// The names that code compiled with _FILE_OFFSET_BITS=64 calls.
static_assert(sizeof(off_t) == 8);
int open64(const char* path, int flags, ...) __attribute__((alias("open")));
ssize_t pwrite64(int descriptor, const void* bytes, size_t size, off_t offset)
    __attribute__((alias("pwrite")));
ssize_t pwritev64(int descriptor, const iovec* parts, int count, off_t offset)
    __attribute__((alias("pwritev")));
int ftruncate64(int descriptor, off_t size) noexcept __attribute__((alias("ftruncate")));

// The names that code compiled with _FORTIFY_SOURCE calls if its flags are not constant.
int fortified_open(const char* path, int flags) __asm__("__open_2");
int fortified_open(const char* path, int flags) { return watched_open(path, flags, 0); }
int fortified_open64(const char* path, int flags) __asm__("__open64_2");
int fortified_open64(const char* path, int flags) { return watched_open(path, flags, 0); }

}  // extern "C"
#pragma GCC visibility pop
