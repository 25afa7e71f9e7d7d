#include "engine/old_formats/ascii_keys.hpp"

#include <algorithm>
#include <set>

#include "base/text/utf8.hpp"
#include "engine/rows/keys.hpp"
#include "engine/search/cursors.hpp"

namespace hectare::engine {
namespace {

/// Finds the prefixes under which the wanted rows may be filed. None of them begins with another.
class CaseVariantSearch {
 public:
  CaseVariantSearch(const TableState& table, std::size_t index)
      : table_(table), root_(table.roots.indexes[index].tree) {}

  void add_part(const IndexPart& part, ValueView value) {
    if (part.ascii_key && value.type() == Type::text) return add_text(part, value.text());
    for (std::string& prefix : open_) append_key_part(prefix, part, value);
  }

  std::vector<std::string> finish() {
    open_.insert(open_.end(), closed_.begin(), closed_.end());
    return std::move(open_);
  }

 private:
  /// How a key may hold the first character of a text.
  static std::set<std::string> encodings_of(std::string_view character, bool well_formed) {
    std::set<std::string> all;
    for (const std::string& variant :
         well_formed ? base::case_variants(character) : std::vector{std::string(character)})
      all.insert(variant[0] == '\0' ? "\1" : base::lowercase(variant));
    return all;
  }

  [[nodiscard]] bool is_stored(const std::string& prefix) const {
    const btree_rtree::BTreeCursor cursor(table_.pages(), root_, prefix);
    return cursor.valid() && cursor.key().starts_with(prefix);
  }

  void add_text(const IndexPart& part, std::string_view text) {
    const std::size_t most = part.prefix_bytes == 0
                                 ? kept_string_bytes
                                 : std::min<std::size_t>(part.prefix_bytes, kept_string_bytes);
    // Each variant so far, with the length at which the key cuts it short.
    std::vector<std::pair<std::string, std::size_t>> growing;
    for (const std::string& prefix : open_) growing.emplace_back(prefix + '\1', prefix.size() + 1 + most);
    while (!text.empty() && !growing.empty()) {
      const std::size_t size = base::utf8_length(text);
      const std::set<std::string> choices =
          encodings_of(text.substr(0, std::max<std::size_t>(size, 1)), size != 0);
      text.remove_prefix(std::max<std::size_t>(size, 1));
      const auto shorter = std::move(growing);
      growing.clear();
      for (const auto& [start, end] : shorter) {
        for (const std::string& choice : choices) {
          std::string longer = start + choice;
          if (longer.size() >= end) {
            closed_.insert(longer.substr(0, end));
          } else if (choices.size() == 1 || is_stored(longer)) {
            growing.emplace_back(std::move(longer), end);
          }
        }
      }
    }
    open_.clear();
    for (const auto& [variant, end] : growing) open_.push_back(variant + '\0');
  }

  const TableState& table_;
  PageNo root_;
  std::vector<std::string> open_ = {""};  ///< Those that hold whole parts, so that the next part can follow.
  std::set<std::string> closed_;          ///< Those that end where a key cuts a text short.
};

class AsciiKeyLookup final : public Cursor {
 public:
  AsciiKeyLookup(const TableState& table, std::size_t index, std::vector<std::string> prefixes)
      : reader_(table), root_(table.roots.indexes[index].tree), prefixes_(std::move(prefixes)) {}

  const Record* next() override {
    reader_.check_unchanged();
    for (; !prefixes_.empty(); prefixes_.pop_back(), keys_.reset()) {
      if (!keys_) keys_.emplace(reader_.pages, root_, prefixes_.back());
      if (!keys_->valid() || !keys_->key().starts_with(prefixes_.back())) continue;
      const RowId id = id_of_index_key(keys_->key());
      keys_->next();
      return reader_.load(id);
    }
    return nullptr;
  }

 private:
  TableReader reader_;
  PageNo root_;
  std::vector<std::string> prefixes_;
  std::optional<btree_rtree::BTreeCursor> keys_;
};

}  // namespace

bool has_ascii_keys(const IndexSchema& index, std::size_t parts) {
  return std::ranges::any_of(std::span(index.parts).first(parts), &IndexPart::ascii_key);
}

std::unique_ptr<Cursor> open_ascii_lookup(const TableState& table, std::size_t index,
                                          std::span<const ValueView> values) {
  CaseVariantSearch search(table, index);
  for (std::size_t at = 0; at < values.size(); ++at)
    search.add_part(table.schema->indexes[index].parts[at], values[at]);
  return std::make_unique<AsciiKeyLookup>(table, index, search.finish());
}

}  // namespace hectare::engine
