// Files that belong together: those of a folder or of a zip archive.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/input/files/input_file.hpp"
#include "io/input/files/read_context.hpp"

namespace hectare::io {

class FileSet {
 public:
  virtual ~FileSet() = default;
  /// Sorted, and without folders and hidden files.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// A regular file, to be read from its start.
  virtual base::File open(const std::string& name) = 0;
  /// The file that differs from `name` only in having this extension (such as ".prj"), in any letter case.
  std::optional<base::File> open_sibling(const std::string& name, std::string_view extension);

 protected:
  void add_name(const std::string& name);
  std::vector<std::string> names_;
};

std::unique_ptr<FileSet> open_folder(const std::filesystem::path& folder);

/// Members are unpacked on demand into temporary files. An archive whose directory says that it inflates past
/// the limit of `check_inflation` is refused at once, and a member that outgrows its stated size is damaged.
std::unique_ptr<FileSet> open_zip(const base::File& archive, const ReadContext& context);

}  // namespace hectare::io
