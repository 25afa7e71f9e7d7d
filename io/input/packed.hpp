// Serializes values into a Chunk. The binary formats use it to pass rows from the reading thread to a parser.
#pragma once

#include <string>
#include <string_view>

#include <hectare/value.hpp>

#include "base/bytes.hpp"
#include "geom/values/walk.hpp"

namespace hectare::io {

template <class T>
void pack(std::string& out, const T& value) {
  out += base::bytes_of(value);
}

inline void pack_bytes(std::string& out, std::string_view bytes) {
  pack(out, bytes.size());
  out += bytes;
}

/// Takes from the front of `rest` what `pack` put there.
template <class T>
T unpack(std::string_view& rest) {
  const T value = geom::load<T>(rest.data());
  rest.remove_prefix(sizeof value);
  return value;
}

inline std::string_view unpack_bytes(std::string_view& rest) {
  const auto size = unpack<std::size_t>(rest);
  const std::string_view bytes = rest.substr(0, size);
  rest.remove_prefix(size);
  return bytes;
}

/// For any value but a geometry.
inline void pack_value(std::string& out, ValueView value) {
  pack(out, value.type());
  if (value.type() == Type::integer) pack(out, value.integer());
  if (value.type() == Type::real) pack(out, value.real());
  if (value.type() == Type::text) pack_bytes(out, value.text());
  if (value.type() == Type::blob) pack_bytes(out, value.blob());
}

inline ValueView unpack_value(std::string_view& rest) {
  switch (unpack<Type>(rest)) {
    case Type::integer:
      return unpack<std::int64_t>(rest);
    case Type::real:
      return unpack<double>(rest);
    case Type::text:
      return unpack_bytes(rest);
    case Type::blob:
      return Blob{unpack_bytes(rest)};
    default:
      return {};
  }
}

}  // namespace hectare::io
