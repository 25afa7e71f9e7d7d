#include "sql/stored_sql_cache.hpp"

#include "sql/syntax/prepare.hpp"

namespace hectare::sql {

const Prepared& StoredSqlCache::parsed(const std::string& text) {
  constexpr std::size_t most_entries = 256;
  constexpr std::size_t most_text_bytes = 256 << 10;
  const std::lock_guard lock(mutex_);
  auto found = by_text_.find(text);
  if (found == by_text_.end()) {
    found = by_text_.emplace(text, prepare(text)).first;
    text_bytes_ += text.size();
    is_full_ = by_text_.size() > most_entries || text_bytes_ > most_text_bytes;
  }
  return *found->second;
}

}  // namespace hectare::sql
