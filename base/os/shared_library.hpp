// A library that is opened only when it is needed, since linking it would slow every start of the program.
#pragma once

#include <filesystem>
#include <string>

#include <hectare/error.hpp>

/// Declares, in a class derived from SharedLibrary, a member that stands for the C function of its name.
#define HECTARE_IMPORT(function) \
  decltype(&::function) function = reinterpret_cast<decltype(&::function)>(symbol(#function))

namespace hectare::base {

/// It stays open until the process ends.
class SharedLibrary {
 protected:
  /// Throws `cannot_open`, with a message that begins "<purpose> needs".
  SharedLibrary(const char* soname, const std::string& purpose);

  /// Throws `cannot_open` if the library lacks it.
  [[nodiscard]] void* symbol(const char* name) const;

 private:
  void* handle_;
};

/// The file of the loaded library that holds the function. Empty if that is unknown.
std::filesystem::path library_path_of(const void* function);

}  // namespace hectare::base
