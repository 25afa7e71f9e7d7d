// A file without an index is 8 bytes of magic, a header, and the features. The header and each feature is a
// FlatBuffer after its size in 4 bytes.
//
// A FlatBuffer begins with the offset of its root table. A table begins with the distance back to its vtable,
// which holds 2-byte numbers: its own size, the table's size, and for each field its place in the table, or 0
// if it is absent. So a field is removed by zeroing its entry, and nothing has to move.
#include "io/export/flatgeobuf_nulls.hpp"

#include <algorithm>
#include <cstdint>

#include "base/bytes.hpp"
#include "base/os/file.hpp"

namespace hectare::io {
namespace {

constexpr std::uint64_t flatgeobuf_header_at = 8;
constexpr unsigned header_envelope_field = 1;
constexpr unsigned feature_geometry_field = 0;

template <class Number>
Number number_in_flatgeobuf(const base::File& file, std::uint64_t at) {
  char bytes[sizeof(Number)];
  if (file.read(at, bytes) != sizeof bytes)
    throw Error(ErrorCode::io, "GDAL left features out of a FlatGeobuf file; write a .gpkg instead");
  return base::load<Number>(bytes);
}

/// Here and below, `at` is the place of a FlatBuffer's size.
std::uint64_t after_flatbuffer(const base::File& file, std::uint64_t at) {
  return at + sizeof(std::uint32_t) + number_in_flatgeobuf<std::uint32_t>(file, at);
}

void remove_root_field(const base::File& file, std::uint64_t at, unsigned field) {
  const std::uint64_t start = at + sizeof(std::uint32_t);
  const std::uint64_t table = start + number_in_flatgeobuf<std::uint32_t>(file, start);
  const auto vtable = static_cast<std::uint64_t>(static_cast<std::int64_t>(table) -
                                                 number_in_flatgeobuf<std::int32_t>(file, table));
  const std::size_t entry = (2 + field) * sizeof(std::uint16_t);
  if (entry < number_in_flatgeobuf<std::uint16_t>(file, vtable))
    file.write(vtable + entry, base::bytes_of(std::uint16_t{0}));
}

}  // namespace

void clear_flatgeobuf_placeholders(const std::filesystem::path& path, const std::vector<bool>& is_placeholder,
                                   ProgressMonitor& monitor) {
  const base::File file(path, base::Open::read_write);
  // Placeholders lie within the extent of the real geometries, unless there are none.
  if (std::ranges::count(is_placeholder, false) == 0)
    remove_root_field(file, flatgeobuf_header_at, header_envelope_field);
  std::uint64_t feature = after_flatbuffer(file, flatgeobuf_header_at);
  for (const bool has_placeholder : is_placeholder) {
    if (has_placeholder) remove_root_field(file, feature, feature_geometry_field);
    feature = after_flatbuffer(file, feature);
    monitor.check();
  }
}

}  // namespace hectare::io
