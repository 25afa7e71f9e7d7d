#include "base/os/errors.hpp"

#include <cerrno>

namespace hectare::base {

Error system_error(std::errc cause, std::string_view action, const std::string& path, ErrorCode otherwise) {
  return system_error(static_cast<int>(cause), action, path, otherwise);
}

Error system_error(int cause, std::string_view action, const std::string& path, ErrorCode otherwise) {
  ErrorCode code = otherwise;
  if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG) code = ErrorCode::disk_full;
  if (cause == ENOMEM) code = ErrorCode::out_of_memory;
  return {code,
          "Cannot " + std::string(action) + " '" + path + "': " + std::generic_category().message(cause)};
}

Error damage(const std::string& path, const std::string& what) {
  return {ErrorCode::corrupt,
          "'" + path + "' is damaged: " + what + "; 'hectare recover' saves what can still be read"};
}

}  // namespace hectare::base
