// A library that is opened only when it is needed, since linking it would slow every start of the program.
#pragma once

#include <dlfcn.h>

#include <string>

#include <hectare/error.hpp>

/// Declares, in a class derived from SharedLibrary, a member that stands for the C function of its name.
#define HECTARE_IMPORT(function) \
  decltype(&::function) function = reinterpret_cast<decltype(&::function)>(symbol(#function))

namespace hectare::base {

/// It stays open until the process ends.
class SharedLibrary {
 protected:
  SharedLibrary(const char* soname, const std::string& purpose) : handle_(::dlopen(soname, RTLD_LAZY)) {
    if (handle_ == nullptr) throw Error(ErrorCode::cannot_open, purpose + " needs " + ::dlerror());
  }

  [[nodiscard]] void* symbol(const char* name) const {
    void* address = ::dlsym(handle_, name);
    if (address == nullptr) throw Error(ErrorCode::cannot_open, ::dlerror());
    return address;
  }

 private:
  void* handle_;
};

}  // namespace hectare::base
