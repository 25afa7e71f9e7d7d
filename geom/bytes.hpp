// The bytes behind a geometry: MySQL's internal form, a little-endian SRID and then WKB.
//
// Every GeometryView holds *normal* bytes: little-endian and two-dimensional throughout, finite
// coordinates (in range, in a geographic system), closed rings of at least four points, lines of at
// least two, members of the right type, and nothing empty but collections. Readers check that once, at
// the edge; everything else relies on it.
#pragma once

#include <bit>
#include <memory>
#include <string>
#include <string_view>

#include <hectare/geometry.hpp>

static_assert(std::endian::native == std::endian::little, "Hectare's formats are read in place");

namespace hectare::detail {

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

/// Views bytes that are known to be normal, such as those of a stored row.
inline GeometryView trusted_view(std::string_view bytes) noexcept {
  return detail::GeometryAccess::view(bytes);
}

/// Takes over bytes that are known to be normal.
inline Geometry trusted_geometry(std::string bytes) { return detail::GeometryAccess::own(std::move(bytes)); }

}  // namespace hectare::geom
