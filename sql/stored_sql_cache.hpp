// The parsed form of the SQL that the schema stores as text: views, generated columns and checks.
//
// A bound query points into these syntax trees, so nothing is ever removed from a cache. Instead the session
// replaces a cache that has become large with an empty one, and each statement keeps alive the one that it
// began with. The trees of views that were dropped are freed in that way.
#pragma once

#include <atomic>
#include <cstddef>
#include <map>
#include <memory>
#include <mutex>
#include <string>

namespace hectare::sql {

class Prepared;

/// Any thread may call it.
class StoredSqlCache {
 public:
  /// The result lives as long as the cache.
  const Prepared& parsed(const std::string& text);
  /// Whether it should be replaced.
  [[nodiscard]] bool is_full() const { return is_full_; }

 private:
  std::mutex mutex_;  ///< Guards the next two.
  std::map<std::string, std::shared_ptr<const Prepared>> by_text_;
  std::size_t text_bytes_ = 0;
  std::atomic<bool> is_full_ = false;
};

}  // namespace hectare::sql
