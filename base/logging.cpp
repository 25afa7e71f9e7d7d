#include "base/logging.hpp"

#include <spdlog/logger.h>

#include <mutex>
#include <new>
#include <string>

#include <hectare/logging.hpp>

namespace hectare {
namespace {

struct Destination {
  std::mutex mutex;
  std::shared_ptr<spdlog::logger> logger;
};

// Never destroyed, because a database in a static variable may close after this file's statics.
Destination& destination() {
  static auto* const instance = new Destination;
  return *instance;
}

}  // namespace

void set_logger(std::shared_ptr<spdlog::logger> logger) noexcept {
  const std::scoped_lock lock(destination().mutex);
  destination().logger = std::move(logger);
}

void base::report(Severity severity, std::string_view path, std::string_view message) noexcept {
  std::unique_lock lock(destination().mutex);
  const auto logger = destination().logger;
  lock.unlock();
  if (!logger) return;
  const auto level = severity == Severity::debug  ? spdlog::level::debug
                     : severity == Severity::info ? spdlog::level::info
                                                  : spdlog::level::warn;
  logger->log(level, "{}: {}", path, message);
}

void base::report_failure(std::string_view path, std::string_view outcome,
                          const std::exception& error) noexcept {
  try {
    report(Severity::warning, path, std::string(outcome) + ": " + error.what());
  } catch (const std::bad_alloc&) {
    report(Severity::warning, path, outcome);
  }
}

}  // namespace hectare
