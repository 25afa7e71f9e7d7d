#pragma once

namespace hectare::geom {

/// Returns its argument, and keeps the compiler from moving the arithmetic that makes or uses it past this
/// point. Compilers assume that the floating-point mode never changes, so they may move a function's last few
/// operations out of its base::DefaultFloatingPoint scope. A result that is stored in a geometry, or checked
/// for overflow, is safe without this.
template <class Value>
Value computed_here(Value value) noexcept {
  asm volatile("" : "+m"(value));
  return value;
}

}  // namespace hectare::geom
