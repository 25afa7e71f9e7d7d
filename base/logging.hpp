// Reports to the host's logger, if it has set one.
#pragma once

#include <exception>
#include <string_view>

namespace hectare::base {

enum class Severity { debug, info, warning };

void report(Severity severity, std::string_view path, std::string_view message) noexcept;
/// Warns "<outcome>: <the error's message>". It is for handlers that must not throw even when memory has run
/// out, as they would if they joined the message themselves.
void report_failure(std::string_view path, std::string_view outcome, const std::exception& error) noexcept;

}  // namespace hectare::base
