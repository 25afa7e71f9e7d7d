#include "base/os/process.hpp"

#include <unistd.h>

#include "base/os/file.hpp"

namespace hectare::base {

std::int64_t process_id() noexcept { return ::getpid(); }

std::string boot_id() {
  const Expected<File> file = File::try_open("/proc/sys/kernel/random/boot_id", Open::read);
  if (!file) return "";
  std::string id(64, '\0');
  id.resize(file->read(0, id));
  return id;
}

void fill_with_random_bytes(std::span<char> out) {
  if (::getentropy(out.data(), out.size()) != 0)
    throw Error(ErrorCode::io, "The system gives no random bytes");
}

}  // namespace hectare::base
