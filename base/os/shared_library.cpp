#include "base/os/shared_library.hpp"

#include <dlfcn.h>

namespace hectare::base {

SharedLibrary::SharedLibrary(const char* soname, const std::string& purpose)
    : handle_(::dlopen(soname, RTLD_LAZY)) {
  if (handle_ == nullptr) throw Error(ErrorCode::cannot_open, purpose + " needs " + ::dlerror());
}

void* SharedLibrary::symbol(const char* name) const {
  void* const address = ::dlsym(handle_, name);
  if (address == nullptr) throw Error(ErrorCode::cannot_open, ::dlerror());
  return address;
}

std::filesystem::path library_path_of(const void* function) {
  Dl_info library = {};
  if (::dladdr(function, &library) == 0) return {};
  return library.dli_fname;
}

}  // namespace hectare::base
