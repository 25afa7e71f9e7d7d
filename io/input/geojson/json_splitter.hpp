// Finds the features in GeoJSON text of any size, by its brackets alone.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "io/input/files/input_stream.hpp"

namespace hectare::io {

/// Begins each record of a GeoJSON text sequence (RFC 8142), and cannot occur within JSON.
inline constexpr char record_separator = '\x1E';

/// Whether a line outside any JSON value is a comment or a Markdown fence.
bool is_comment(std::string_view line);

/// Takes any run of feature collections, arrays of features and single features, which covers the
/// line-delimited forms. Throws `bad_input` for faults between features; those within are the parser's.
class JsonSplitter {
 public:
  explicit JsonSplitter(std::unique_ptr<InputStream> text) : text_(std::move(text)) {}

  /// Appends the text of the next feature and returns its line; none at the end.
  std::optional<std::uint64_t> next(std::string& out);
  void rewind();
  /// The system that a collection has named so far; empty if none has.
  [[nodiscard]] const std::string& crs() const { return crs_; }
  /// Whether the last feature was one of a collection, whose remaining members are yet to come.
  [[nodiscard]] bool in_collection() const { return where_ == Where::collection; }
  [[nodiscard]] const InputStream& stream() const { return *text_; }

 private:
  /// Outside any list of features, in a bare array of them, or in the "features" of a collection.
  enum class Where : std::uint8_t { top, array, collection };
  /// Why a copy stopped: the value is whole, it has proved to be a collection whose list of features begins
  /// here, or the file or the record has ended.
  enum class End : std::uint8_t { closed, at_features, cut_short };

  /// The next byte, or -1 at the end.
  int peek();
  /// The same after white space and any of `others`.
  int skip(std::string_view others);

  // These append to `out`, in which the present feature begins at `start`.

  /// Copies until the brackets balance. `depth` of them are open already.
  End copy_brackets(std::string& out, std::size_t start, int depth);
  /// Copies the rest of a string whose opening quote has been copied.
  void copy_string(std::string& out, std::size_t start);
  void copy_while(std::string& out, std::size_t start, const bool (&plain)[256]);

  /// Moves past the end of a list of features, and past the rest of any collection that holds it.
  void leave_array();
  /// Looks for the reference system among a collection's members, given as an object without its features.
  void note_members(const std::string& object);
  [[noreturn]] void fail(const std::string& cause) const;

  std::unique_ptr<InputStream> text_;
  std::string block_;
  std::size_t at_ = 0;
  std::uint64_t line_ = 1;
  Where where_ = Where::top;
  bool line_delimited_ = false;  ///< A feature at the top has taken just one line.
  std::string crs_;
};

}  // namespace hectare::io
