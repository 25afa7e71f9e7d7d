// An output file that appears atomically: it is written in a scratch folder, and renamed once it is whole.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "base/files/output.hpp"
#include "base/files/scratch_folder.hpp"
#include "io/support/progress_monitor.hpp"

namespace hectare::io {

/// Throws `misuse` if the path is that of one of the files of `database`.
void refuse_to_overwrite(const std::filesystem::path& path, const std::filesystem::path& database);

/// Standard output ("-"), pipes and devices are written directly.
class OutputFile {
 public:
  /// Refuses to overwrite the files of `database`.
  OutputFile(const std::filesystem::path& path, const std::filesystem::path& database);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  [[nodiscard]] base::Output& output() { return output_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  /// Where the bytes are until `finish`; empty if they go straight out.
  [[nodiscard]] const std::string& temporary_path() const { return temporary_path_; }

  using Rename = std::function<void(const std::filesystem::path& from, const std::filesystem::path& to)>;
  /// Flushes, syncs, and gives the file its name, replacing any file that has it.
  void finish(ProgressMonitor& monitor);
  /// The same, but `rename` gives the file its name.
  void finish(ProgressMonitor& monitor, const Rename& rename);

 private:
  std::string name_;
  std::filesystem::path path_;
  std::optional<base::ScratchFolder> scratch_;
  std::string temporary_path_;
  std::optional<base::File> file_;
  base::Output output_;
};

}  // namespace hectare::io
