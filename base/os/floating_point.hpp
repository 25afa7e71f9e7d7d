// Keeps the host program's floating-point mode away from our arithmetic.
//
// A program that is linked with -ffast-math starts with the processor set to treat subnormal numbers as zero,
// and any program may change the direction of rounding or turn on traps. The exact predicates and the outward
// rounding of index boxes assume none of that. So each public function that computes with coordinates or real
// numbers opens a DefaultFloatingPoint scope. A thread that is started inside one inherits its mode.
#pragma once

#include <cfloat>
#include <cstdint>

#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__ || FLT_EVAL_METHOD != 0
#error \
    "Hectare's exact predicates need IEEE 754 arithmetic. Compile it with the options in cmake/Targets.cmake."
#endif

namespace hectare::base {

/// While it lives, the calling thread has IEEE 754's default arithmetic: subnormal numbers, rounding to
/// nearest, and no traps. If the thread already has that, the scope costs one read of a register.
class DefaultFloatingPoint {
 public:
  DefaultFloatingPoint() noexcept : host_control_(read_control()) {
    if (host_differs()) write_control((host_control_ & ~mode_bits) | default_mode);
  }
  DefaultFloatingPoint(const DefaultFloatingPoint&) = delete;
  DefaultFloatingPoint& operator=(const DefaultFloatingPoint&) = delete;
  ~DefaultFloatingPoint() {
    if (host_differs()) write_control(host_control_);
  }

 private:
#if defined(__x86_64__)
  // MXCSR: denormals-are-zero (bit 6), the masks of the traps (7 to 12), rounding (13, 14), flush-to-zero
  // (15).
  using Control = std::uint32_t;
  static constexpr Control mode_bits = 0xFFC0;
  static constexpr Control default_mode = 0x1F80;

  static Control read_control() noexcept {
    Control control = 0;
    asm volatile("stmxcsr %0" : "=m"(control));
    return control;
  }
  static void write_control(Control control) noexcept {
    asm volatile("ldmxcsr %0" : : "m"(control) : "memory");
  }
#elif defined(__aarch64__)
  // FPCR: the traps (bits 8 to 12, and 15), rounding (22, 23), flush-to-zero (24).
  using Control = std::uint64_t;
  static constexpr Control mode_bits = 0x1C09F00;
  static constexpr Control default_mode = 0;

  static Control read_control() noexcept {
    Control control = 0;
    asm volatile("mrs %0, fpcr" : "=r"(control));
    return control;
  }
  static void write_control(Control control) noexcept {
    asm volatile("msr fpcr, %0" : : "r"(control) : "memory");
  }
#else
  // On other processors the host's mode is left as it is.
  using Control = std::uint32_t;
  static constexpr Control mode_bits = 0;
  static constexpr Control default_mode = 0;

  static Control read_control() noexcept { return 0; }
  static void write_control(Control /*control*/) noexcept {}
#endif

  [[nodiscard]] bool host_differs() const noexcept { return (host_control_ & mode_bits) != default_mode; }

  Control host_control_;
};

}  // namespace hectare::base
