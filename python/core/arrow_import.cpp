#include "python/core/arrow_import.hpp"

#include <cstdint>
#include <cstdlib>
#include <string_view>
#include <utility>

#include "base/bytes.hpp"

namespace hectare::python {
namespace {

/// An array with its type. Positions count from the array's own offset.
struct TypedArray {
  const ArrowSchema& schema;
  const ArrowArray& array;

  [[nodiscard]] std::string_view format() const { return schema.format; }
  [[nodiscard]] bool is_list() const { return format() == "+l" || format() == "+L"; }
  [[nodiscard]] bool is_struct() const { return format() == "+s"; }
  [[nodiscard]] bool is_fixed_size_list() const { return format().starts_with("+w:"); }
  /// The number of items in each list of a fixed-size list, which follows the "+w:".
  [[nodiscard]] int fixed_size() const { return std::atoi(schema.format + 3); }
  [[nodiscard]] TypedArray child(std::int64_t i) const {
    if (i >= schema.n_children) refuse();
    return {*schema.children[i], *array.children[i]};
  }
  [[nodiscard]] bool is_null(std::int64_t position) const {
    const auto* const validity = static_cast<const unsigned char*>(array.buffers[0]);
    const std::int64_t bit = array.offset + position;
    return validity != nullptr && (validity[bit / 8] >> (bit % 8) & 1) == 0;
  }
  template <class T>
  [[nodiscard]] T item(std::int64_t position) const {
    return static_cast<const T*>(array.buffers[1])[array.offset + position];
  }
  [[nodiscard]] std::string_view bytes(std::int64_t position) const {
    const char* const data = static_cast<const char*>(array.buffers[2]);
    return {data + item<std::int64_t>(position), data + item<std::int64_t>(position + 1)};
  }
  [[nodiscard]] double coordinate(std::int64_t position) const {
    if (schema.format[0] != 'g') refuse();
    return item<double>(position);
  }
  /// Where the items of a list begin in the child array.
  [[nodiscard]] std::int64_t list_start(std::int64_t position) const {
    if (format() == "+l") return item<std::int32_t>(position);
    if (format() == "+L") return item<std::int64_t>(position);
    refuse();
  }
  [[noreturn]] void refuse() const {
    throw Error(ErrorCode::bad_input, "A column's Arrow type does not match its GeoArrow encoding");
  }
};

/// Whether the coordinates at the bottom of the lists have a third dimension.
bool has_third_dimension(TypedArray array) {
  if (array.is_list()) return has_third_dimension(array.child(0));
  return array.is_fixed_size_list() ? array.fixed_size() > 2 : array.schema.n_children > 2;
}

GeometryType member_type(GeometryType multi_type) {
  if (multi_type == GeometryType::multi_point) return GeometryType::point;
  return multi_type == GeometryType::multi_line_string ? GeometryType::line_string : GeometryType::polygon;
}

/// Appends the geometries of a native GeoArrow column to a string, as WKB. A third dimension is kept, so that
/// the loader reports dropping it.
class NativeGeometryWriter {
 public:
  NativeGeometryWriter(TypedArray column, std::string& wkb)
      : has_z_(has_third_dimension(column)), wkb_(wkb) {}

  void write_geometry(TypedArray array, std::int64_t position, GeometryType type) {
    constexpr char little_endian = 1;
    constexpr std::uint32_t z_type_offset = 1000;
    wkb_.push_back(little_endian);
    base::append<std::uint32_t>(wkb_, static_cast<std::uint32_t>(type) + (has_z_ ? z_type_offset : 0));
    if (type == GeometryType::point) {
      write_coordinates(array, position, position + 1);
    } else if (type == GeometryType::line_string) {
      write_line(array, position);
    } else {
      const auto [begin, end] = write_count(array, position);
      for (std::int64_t i = begin; i < end; ++i) {
        if (type == GeometryType::polygon) {
          write_line(array.child(0), i);
        } else {
          write_geometry(array.child(0), i, member_type(type));
        }
      }
    }
  }

 private:
  /// Writes the number of items in a list, and returns where they begin and end in the child array.
  std::pair<std::int64_t, std::int64_t> write_count(TypedArray lists, std::int64_t position) {
    const std::int64_t begin = lists.list_start(position);
    const std::int64_t end = lists.list_start(position + 1);
    base::append<std::uint32_t>(wkb_, static_cast<std::uint32_t>(end - begin));
    return {begin, end};
  }

  /// A ring, or what follows the header of a line string.
  void write_line(TypedArray lines, std::int64_t position) {
    const auto [begin, end] = write_count(lines, position);
    write_coordinates(lines.child(0), begin, end);
  }

  /// Coordinates are a struct of x, y and perhaps more, or else interleaved in a list of fixed size.
  void write_coordinates(TypedArray points, std::int64_t begin, std::int64_t end) {
    const bool interleaved = points.is_fixed_size_list();
    const std::int64_t stride = interleaved ? points.fixed_size() : 1;
    if (interleaved ? stride < 2 : !points.is_struct()) points.refuse();
    for (std::int64_t i = points.array.offset + begin; i < points.array.offset + end; ++i) {
      for (std::int64_t axis = 0; axis < (has_z_ ? 3 : 2); ++axis) {
        base::append<double>(wkb_, interleaved ? points.child(0).coordinate(i * stride + axis)
                                               : points.child(axis).coordinate(i));
      }
    }
  }

  bool has_z_;
  std::string& wkb_;
};

ValueView flat_value(TypedArray column, std::int64_t position) {
  switch (column.schema.format[0]) {
    case 'l':  // int64
      return column.item<std::int64_t>(position);
    case 'g':  // float64
      return column.item<double>(position);
    case 'U':  // large UTF-8
      return column.bytes(position);
    case 'Z':  // large binary
      return Blob{column.bytes(position)};
    default:
      column.refuse();
  }
}

}  // namespace

ArrowBatchReader::ArrowBatchReader(const ArrowSchema& schema, const ArrowArray& batch,
                                   std::vector<std::uint32_t> geometry_types)
    : schema_(schema),
      batch_(batch),
      geometry_types_(std::move(geometry_types)),
      wkb_(geometry_types_.size()) {
  if (schema.n_children != std::ssize(geometry_types_))
    throw Error(ErrorCode::bad_input, "A batch does not have the columns of its stream's schema");
}

bool ArrowBatchReader::next(std::span<ValueView> row) {
  if (position_ == batch_.length) return false;
  const std::int64_t position = batch_.offset + position_++;
  for (std::size_t i = 0; i < row.size(); ++i) {
    const TypedArray column{*schema_.children[i], *batch_.children[i]};
    if (column.array.n_buffers == 0 || column.is_null(position)) {
      row[i] = {};
    } else if (geometry_types_[i] == 0) {
      row[i] = flat_value(column, position);
    } else {
      wkb_[i].clear();
      NativeGeometryWriter(column, wkb_[i])
          .write_geometry(column, position, static_cast<GeometryType>(geometry_types_[i]));
      row[i] = Blob{wkb_[i]};
    }
  }
  return true;
}

}  // namespace hectare::python
