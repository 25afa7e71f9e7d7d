// The bad rows that a load has skipped.
//
// They are reported only after the last pass over the file, since a new mapping may cure them. There may be
// millions, so they wait in a temporary file.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/os/file.hpp"

namespace hectare::io {

class SkippedRows {
 public:
  /// The temporary file goes in `folder`.
  explicit SkippedRows(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// Each is "place: cause", and is printable.
  void add(const std::vector<std::string>& rows);
  void clear() { file_.reset(); }

  /// There must be one.
  [[nodiscard]] const std::string& first() const { return first_; }
  /// In the order in which they were added.
  void for_each(const std::function<void(std::string_view)>& visit) const;

 private:
  std::filesystem::path folder_;
  std::optional<base::File> file_;  ///< A zero byte ends each row. None while there are no rows.
  std::string first_;
};

}  // namespace hectare::io
