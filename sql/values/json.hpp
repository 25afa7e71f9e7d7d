// JSON documents. SQL holds them as text, which the JSON functions parse into this tree and print again in
// MySQL's normal form: members sorted by key, each key once, and a space after each comma and colon.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <hectare/value.hpp>

namespace hectare::sql {

struct Json {
  enum class Kind : std::uint8_t { null, boolean, number, string, array, object };

  /// None if the text is not JSON; `problem` then says why. Throws `json_too_deep`.
  static std::optional<Json> parse(std::string_view text, std::string* problem = nullptr);
  /// NULL, a finite number or a text.
  static Json scalar(ValueView value);
  /// Of members with the same key, the last is kept.
  static Json object(std::vector<std::pair<std::string, Json>> members);

  /// Throws `json_too_deep`.
  [[nodiscard]] std::string print() const;
  /// A lower bound on the size of `print`, which is found without printing.
  [[nodiscard]] std::size_t least_printed_size() const;
  /// Null if this is not an object with that key.
  [[nodiscard]] Json* member(std::string_view key);
  /// Adds a member to an object that lacks the key.
  void add_member(std::string key, Json value);
  [[nodiscard]] bool is_scalar() const { return kind < Kind::array; }

  Kind kind = Kind::null;
  std::string text = {};               ///< A string's content, or how a number or a boolean is printed.
  std::vector<Json> items = {};        ///< An array's elements, or an object's values.
  std::vector<std::string> keys = {};  ///< An object's, ordered by length and then by bytes.
};

}  // namespace hectare::sql
