// JSON that is too long to parse whole.
//
// The parser's tree takes up to 14 bytes for each byte of text. So a long array or object is cut at commas
// into pieces, each of which is closed with brackets to make a document that can be parsed alone. The parser
// then still judges every byte, and its memory is that of one piece.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace hectare::io {

/// Text up to this length is parsed whole, and pieces are about as long.
inline constexpr std::size_t json_piece_bytes = std::size_t{256} << 10;

struct JsonPiece {
  /// A document. Its first `added_before` and last `added_after` bytes are not from the text, and have no
  /// white space. The rest of all pieces, joined, is the text.
  std::string document;
  std::size_t added_before = 0;
  std::size_t added_after = 0;
};

/// The text is well-formed if and only if the document of each piece is. Returns false as soon as `visit`
/// does.
bool each_json_piece(std::string_view text, const std::function<bool(const JsonPiece&)>& visit);

/// Whether the text is one well-formed JSON value.
bool is_json(std::string_view text);

struct JsonMember {
  std::string_view key;    ///< Without its quotes, but with any escapes.
  std::size_t position;    ///< Among all the members of its object, from 0.
  std::string_view value;  ///< A view of the text.
};

/// Those members of an object whose values are arrays or objects longer than a piece. It goes by quotes and
/// brackets alone, and leaves malformed text to the parser.
std::vector<JsonMember> long_members_of(std::string_view object);

/// The text with null in place of the values of these members, which are in their order in it.
std::string with_nulls_for(std::string_view text, const std::vector<JsonMember>& members);

}  // namespace hectare::io
