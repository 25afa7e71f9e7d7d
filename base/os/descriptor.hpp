// Descriptors: the numbers by which the system knows a process's open files, pipes and sockets.
#pragma once

#include <utility>

namespace hectare::base {

inline constexpr int standard_input = 0;
inline constexpr int standard_output = 1;
inline constexpr int standard_error = 2;

/// Owns a descriptor, and closes it.
class Descriptor {
 public:
  Descriptor() = default;
  /// A negative number stands for none.
  explicit Descriptor(int number) noexcept : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  /// Closes the one that it had.
  Descriptor& operator=(Descriptor&& other) noexcept;
  ~Descriptor();

  [[nodiscard]] bool is_open() const noexcept { return number_ >= 0; }
  [[nodiscard]] int get() const noexcept { return number_; }
  /// Gives the descriptor away without closing it.
  int release() noexcept { return std::exchange(number_, -1); }

 private:
  int number_ = -1;
};

/// A second descriptor, which shares the position and the locks of the first. It is none if that fails.
Descriptor duplicate(int descriptor) noexcept;

/// Keeps a descriptor that another library opened from the programs that this process runs. All that this
/// folder opens are so already.
void close_on_exec(int descriptor) noexcept;

/// A descriptor that holds a number, but on which every read and write fails.
Descriptor placeholder_descriptor() noexcept;

/// Fills any closed standard stream with a placeholder. A file opened later would otherwise take its number,
/// and a stray printf would land in that file.
void reserve_standard_descriptors() noexcept;

}  // namespace hectare::base
