// What the system can tell a process about itself and its machine.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace hectare::base {

/// A forked child has another. It is never 0.
std::int64_t process_id() noexcept;

/// Names this run of this machine's kernel, and is the same in all its containers. Empty if it is unknown.
std::string boot_id();

/// Fills at most 256 bytes from the kernel's generator, so that a forked child does not repeat what its
/// parent gets. Throws `io`.
void fill_with_random_bytes(std::span<char> out);

}  // namespace hectare::base
