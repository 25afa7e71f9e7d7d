// Little-endian numbers at any alignment, as both file formats hold them.
#pragma once

#include <bit>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

static_assert(std::endian::native == std::endian::little, "Hectare's formats are read in place");

namespace hectare::base {

template <class T>
T load(const char* at) noexcept {
  T value;
  std::memcpy(&value, at, sizeof value);
  return value;
}

/// The caller must name the type, so that a format cannot change with the type of an expression.
template <class T>
void store(char* at, std::type_identity_t<T> value) noexcept {
  std::memcpy(at, &value, sizeof value);
}

template <class T>
std::string_view bytes_of(const T& value) noexcept {
  static_assert(std::is_trivially_copyable_v<T>);
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

template <class T>
void append(std::string& out, std::type_identity_t<T> value) {
  out.append(bytes_of(value));
}

}  // namespace hectare::base
