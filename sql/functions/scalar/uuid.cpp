#include "sql/functions/scalar/uuid.hpp"

#include "base/os/process.hpp"
#include "sql/values/text.hpp"

namespace hectare::sql {
namespace {

// Version 4 of RFC 9562.
Value make_uuid(const Call& /*call*/) {
  std::string bytes(16, '\0');
  base::fill_with_random_bytes(bytes);
  bytes[6] = static_cast<char>((bytes[6] & 0x0F) | 0x40);
  bytes[8] = static_cast<char>((bytes[8] & 0x3F) | 0x80);
  std::string text = base::lowercase(to_hex(bytes));
  for (const std::size_t hyphen : {8U, 13U, 18U, 23U}) text.insert(hyphen, 1, '-');
  return text;
}

}  // namespace

constexpr Function random_uuid = {"UUID", "", 0, 0, Type::text, "", "", make_uuid};

}  // namespace hectare::sql
