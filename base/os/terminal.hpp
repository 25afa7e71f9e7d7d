// The user's terminal, and the locale that says how it shows text.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/os/descriptor.hpp"

namespace hectare::base {

[[nodiscard]] bool is_terminal(int descriptor) noexcept;

/// The width of the terminal. None if the descriptor is no terminal, or one that does not know its size.
std::optional<std::size_t> terminal_columns(int descriptor) noexcept;

/// Whether a read would return at once.
[[nodiscard]] bool has_waiting_input(int descriptor) noexcept;

/// Reads what the user has typed or piped in, and returns its size, which is 0 at the end. None if a signal
/// broke off the wait. Unlike `read_some` it adds no wait of its own, so on a descriptor that does not block,
/// a pipe without a writer is empty. Throws `io`, with `name` in the message.
std::optional<std::size_t> read_user_input(int descriptor, std::span<char> out, const std::string& name);

/// Makes the C library take text as UTF-8, in the user's locale if that has this encoding. It affects the
/// whole process, so the library never calls it.
void use_utf8_locale();

/// How many columns one well-formed UTF-8 character takes on a terminal, whatever the process's locale. None
/// for a control character.
std::optional<std::size_t> character_columns(std::string_view character);

}  // namespace hectare::base
