// Hectare is silent unless the host gives it a logger.
#pragma once

#include <memory>

#include <hectare/error.hpp>

namespace spdlog {
class logger;
}

namespace hectare {

/// Sends reports of recoveries, checkpoints and postponed work, for every database of the process, to
/// `logger`, which it shares. Null silences them again. Any thread may call it; it does not throw.
HECTARE_API void set_logger(std::shared_ptr<spdlog::logger> logger) noexcept;

}  // namespace hectare
