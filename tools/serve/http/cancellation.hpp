// How the server ends a request that has run too long, or whose client has left.
#pragma once

#include <atomic>
#include <cstdint>
#include <utility>

#include <hectare/database.hpp>

#include "base/interruption.hpp"
#include "base/mutex.hpp"

namespace hectare::tools::serve {

/// Belongs to one worker. The supervising thread calls `cancel`, and the worker all else.
class Cancellation {
 public:
  /// While it lives, `cancel` also interrupts the statements on a Database. They may nest.
  class Scope {
   public:
    Scope(Cancellation& owner, const Database& database) : owner_(owner), outer_(owner.watch(&database)) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { owner_.watch(outer_); }

   private:
    Cancellation& owner_;
    const Database* outer_;
  };

  /// An interrupt stops only a statement that has begun, so this is called again until the request ends.
  void cancel() HECTARE_EXCLUDES(mutex_) {
    const base::MutexLock lock(mutex_);
    ++cancels_;
    if (database_ != nullptr) database_->interrupt();
  }

  /// For the work of one request outside SQL. Its `check` throws once `cancel` has been called.
  [[nodiscard]] base::Interruption watch_cancels() const { return base::Interruption(cancels_); }

 private:
  /// Returns the one that was watched until now.
  const Database* watch(const Database* database) HECTARE_EXCLUDES(mutex_) {
    const base::MutexLock lock(mutex_);
    return std::exchange(database_, database);
  }

  std::atomic<std::uint32_t> cancels_ = 0;
  base::Mutex mutex_;  ///< Keeps a Scope from ending while its database is being interrupted.
  const Database* database_ HECTARE_GUARDED_BY(mutex_) = nullptr;
};

}  // namespace hectare::tools::serve
