#include "base/logging.hpp"

#include <spdlog/logger.h>

#include <memory>
#include <new>
#include <string>
#include <utility>

#include <hectare/logging.hpp>

#include "base/mutex.hpp"

namespace hectare {
namespace {

struct Destination {
  base::Mutex mutex;
  std::shared_ptr<spdlog::logger> logger HECTARE_GUARDED_BY(mutex);
};

// Never destroyed, because a database in a static variable may close after this file's statics.
Destination& destination() {
  static auto* const instance = new Destination;
  return *instance;
}

std::shared_ptr<spdlog::logger> current_logger() {
  Destination& shared = destination();
  const base::MutexLock lock(shared.mutex);
  return shared.logger;
}

spdlog::level::level_enum spdlog_level(base::Severity severity) {
  if (severity == base::Severity::debug) return spdlog::level::debug;
  if (severity == base::Severity::info) return spdlog::level::info;
  return spdlog::level::warn;
}

}  // namespace

void set_logger(std::shared_ptr<spdlog::logger> logger) noexcept {
  Destination& shared = destination();
  const base::MutexLock lock(shared.mutex);
  shared.logger = std::move(logger);
}

void base::report(Severity severity, std::string_view path, std::string_view message) noexcept {
  const auto logger = current_logger();
  if (!logger) return;
  // The line is joined here, since spdlog's formatting templates would add 90 KB to the library.
  try {
    const std::string line = std::string(path).append(": ").append(message);
    logger->log(spdlog_level(severity), spdlog::string_view_t(line));
  } catch (const std::bad_alloc&) {
    logger->log(spdlog_level(severity), spdlog::string_view_t(message.data(), message.size()));
  }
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
