// Bodies for the SQL functions that only pass their geometries on to <hectare/operations.hpp>.
#pragma once

#include <utility>

#include "geom/srs/srs.hpp"
#include "sql/functions/spatial_args.hpp"

namespace hectare::sql {

/// The first argument, which must be in a known system.
inline GeometryArg subject(const Call& call) { return GeometryArg::known(call, 0); }

/// The first two arguments. Different SRIDs are reported before an unknown one.
inline std::pair<GeometryArg, GeometryArg> pair_of(const Call& call) {
  const std::pair both{GeometryArg(call, 0), GeometryArg(call, 1)};
  geom::common_srs(both.first.srid(), both.second.srid(), call.name);
  return both;
}

template <auto Operation>
Value of_one(const Call& call) {
  return any_null(call) ? Value() : Operation(subject(call));
}

template <auto Operation>
Value of_two(const Call& call) {
  if (any_null(call)) return {};
  const auto [a, b] = pair_of(call);
  return Operation(a, b);
}

/// Of a geometry and a number.
template <auto Operation>
Value with_number(const Call& call) {
  return any_null(call) ? Value() : Operation(subject(call), real_arg(call, 1));
}

/// Answers NULL where `Body` gives the empty collection.
template <Value (*Body)(const Call&)>
Value unless_empty(const Call& call) {
  Value result = Body(call);
  return result.is_null() || result.geometry().empty() ? Value() : result;
}

}  // namespace hectare::sql
