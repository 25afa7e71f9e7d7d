// The representation of a geometry: MySQL's internal form, which is a little-endian SRID followed by WKB.
// Rows store the same bytes, so a geometry is used where it lies in a page, without being parsed or copied.
//
// Every GeometryView holds bytes in *normal form*, which means that:
//  - they are little-endian and two-dimensional throughout;
//  - coordinates are finite, and in range in a geographic system;
//  - a line has at least two points, and a ring is closed and has at least four;
//  - the members of a multi type are of its single type, and only a collection may be empty.
//
// The readers of formats.hpp establish this once, where input enters. walk.hpp and all algorithms rely on it
// without checking, and writer.hpp asserts it of every result in test builds. Normal form is not validity:
// a ring may still cross itself.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include <hectare/geometry.hpp>

namespace hectare::detail {

/// The library's access to the private members of the public geometry classes.
struct GeometryAccess {
  static std::string_view bytes(GeometryView view) noexcept { return view.bytes_; }
  static const std::shared_ptr<const void>& owner(const Geometry& value) noexcept { return value.owner_; }
  static GeometryView view(std::string_view bytes) noexcept {
    GeometryView result;
    result.bytes_ = bytes;
    return result;
  }
  static Geometry own(std::string bytes) {
    auto owner = std::make_shared<const std::string>(std::move(bytes));
    Geometry result;
    result.bytes_ = *owner;
    result.owner_ = std::move(owner);
    return result;
  }
};

}  // namespace hectare::detail

namespace hectare::geom {

inline std::string_view bytes_of(GeometryView view) noexcept { return detail::GeometryAccess::bytes(view); }

/// Views bytes that are known to be in normal form, such as those of a stored row.
inline GeometryView trusted_view(std::string_view bytes) noexcept {
  return detail::GeometryAccess::view(bytes);
}

/// Takes over bytes that are known to be in normal form.
inline Geometry trusted_geometry(std::string bytes) { return detail::GeometryAccess::own(std::move(bytes)); }

}  // namespace hectare::geom
