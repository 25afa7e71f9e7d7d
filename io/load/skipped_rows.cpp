#include "io/load/skipped_rows.hpp"

#include "base/os/streams.hpp"
#include "io/input/files/input_file.hpp"
#include "io/support/lines.hpp"

namespace hectare::io {

void SkippedRows::add(const std::vector<std::string>& rows) {
  if (rows.empty()) return;
  if (!file_) {
    file_ = temporary_file(folder_, "the list of bad rows");
    first_ = rows.front();
  }
  std::string lines;
  for (const std::string& row : rows) lines += row + '\0';
  base::write_all(file_->descriptor(), lines, file_->path());
}

void SkippedRows::for_each(const std::function<void(std::string_view)>& visit) const {
  if (file_) for_each_line(*file_, '\0', visit);
}

}  // namespace hectare::io
