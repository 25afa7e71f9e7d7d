#include "base/interruption.hpp"

#include <hectare/error.hpp>

namespace hectare::base {

void Interruption::throw_interrupted() {
  throw Error(ErrorCode::interrupted, "Query execution was interrupted");
}

}  // namespace hectare::base
