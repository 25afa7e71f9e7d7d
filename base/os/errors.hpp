// How the failure of a system call reaches its caller: as an Error, or as a cause that the caller looks at.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include <hectare/error.hpp>

namespace hectare::base {

/// "Cannot <action> '<path>': <cause>". Its code is `disk_full` or `out_of_memory` if the cause says so, and
/// else `otherwise`.
Error system_error(std::errc cause, std::string_view action, const std::string& path,
                   ErrorCode otherwise = ErrorCode::io);
/// The same for the number of a cause, as std::error_code holds it and LMDB returns it.
Error system_error(int cause, std::string_view action, const std::string& path,
                   ErrorCode otherwise = ErrorCode::io);

/// `corrupt`, with "'<path>' is damaged: <what>".
Error damage(const std::string& path, const std::string& what);

/// What a function that returns only a cause gives when it succeeds.
inline constexpr std::errc no_error{};

/// A value, or the cause of the failure to get it: the part of C++23's std::expected that is needed here.
template <class T>
class [[nodiscard]] Expected {
 public:
  Expected(T value) : value_(std::move(value)) {}  // NOLINT(google-explicit-constructor)
  Expected(std::errc cause) : cause_(cause) {}     // NOLINT(google-explicit-constructor)

  explicit operator bool() const { return value_.has_value(); }
  T& operator*() { return *value_; }
  const T& operator*() const { return *value_; }
  T* operator->() { return &*value_; }
  const T* operator->() const { return &*value_; }
  /// `no_error` if there is a value.
  [[nodiscard]] std::errc error() const { return cause_; }

 private:
  std::optional<T> value_;
  std::errc cause_ = no_error;
};

}  // namespace hectare::base
