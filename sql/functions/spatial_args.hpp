// How spatial functions read their arguments, as MySQL does. Each error names the function.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <hectare/geometry.hpp>

#include "base/interruption.hpp"
#include "sql/functions/function.hpp"

namespace hectare::sql {

bool any_null(const Call& call) noexcept;

/// A body that answers NULL if any argument is NULL, and otherwise as `Body` does. It heeds interruption,
/// because one row may make millions of calls that each take too few steps to do so.
template <Value (*Body)(const Call&)>
Value unless_null(const Call& call) {
  base::check_interruption();
  return any_null(call) ? Value() : Body(call);
}

/// Throws `invalid_geometry` in MySQL's words, followed by the cause.
[[noreturn]] void refuse_geometry(const Call& call, std::string_view cause);
/// Throws `wrong_arguments`.
[[noreturn]] void refuse_arguments(const Call& call, std::string_view cause);

/// Throws `unexpected_geometry_type`; `wanted` is such as "POINT".
[[noreturn]] void refuse_type(const Call& call, GeometryView geometry, std::string_view wanted);

/// Runs `body`, and names the function in any `invalid_geometry` that it throws.
template <class Body>
auto naming_function(const Call& call, const Body& body) {
  try {
    return body();
  } catch (const Error& error) {
    if (error.code() != ErrorCode::invalid_geometry) throw;
    refuse_geometry(call, error.what());
  }
}

/// An argument that is not NULL, as a geometry: a geometry value, viewed in place, or a string in the
/// internal form. It lives no longer than the call.
class GeometryArg : public GeometryView {
 public:
  /// Accepts any SRID.
  GeometryArg(const Call& call, std::size_t index);
  /// For computations: throws `unknown_srid`, even before it finds the rest of the bytes malformed.
  static GeometryArg known(const Call& call, std::size_t index);

 private:
  Geometry converted_;
};

/// Copies of all the arguments, for a function whose result holds their points. If those are too many for one
/// geometry, it throws `too_large` before it copies any.
std::vector<Geometry> geometries_to_join(const Call& call);

/// A number, or the one that a string begins with (else 0).
double real_arg(const Call& call, std::size_t index);
/// Reals are rounded, strings cut at their decimal point, and both limited to the range of the result.
std::int64_t integer_arg(const Call& call, std::size_t index);
/// The bytes of a text or a blob. Anything else is `wrong_arguments`.
std::string_view text_arg(const Call& call, std::size_t index);
/// The low four bytes of a whole number, which may not be negative; 0 if the argument is absent.
Srid srid_arg(const Call& call, std::size_t index);

/// Whether WKT and WKB in this system put latitude first.
bool latitude_first(AxisOrder order, Srid srid);
/// The same under the call's order, unless it has an options string such as 'axis-order=long-lat' at `index`.
bool latitude_first(const Call& call, std::size_t index, Srid srid);

/// A length in the system's own unit, converted to the unit named at `index` if there is one.
double in_named_unit(const Call& call, std::size_t index, Srid srid, double length);

/// Appends a geometry as ST_AsText prints it.
void append_as_text(GeometryView geometry, std::string& out, AxisOrder order = AxisOrder::srid_defined);

}  // namespace hectare::sql
