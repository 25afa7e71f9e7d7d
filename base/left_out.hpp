// The errors of the functions that a build has left out. Each part that a build may lack has a stand-in,
// <part>_left_out.cpp, which throws one of these (see `hectare_layer` in cmake/Targets.cmake).
#pragma once

#include <string>
#include <string_view>

#include <hectare/error.hpp>

namespace hectare::base {

/// `not_supported`, with "This build of Hectare has no <feature>; <cure>".
inline Error left_out(std::string_view feature, std::string_view cure) {
  return {ErrorCode::not_supported,
          "This build of Hectare has no " + std::string(feature) + "; " + std::string(cure)};
}

/// For what the store alone lacks.
inline Error left_out_of_store(std::string_view feature) {
  return left_out(feature, "it is the store alone. Build it with -DHECTARE_SQL=ON");
}

}  // namespace hectare::base
