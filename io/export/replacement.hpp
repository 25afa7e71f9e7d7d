// Puts a finished export in the place of an older data set, so that nothing of the old is read with the new.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "base/files/scratch_folder.hpp"
#include "io/support/progress_monitor.hpp"

namespace hectare::io {

/// Throws `table_exists`, naming the `cure`, if the file that is to be replaced has more than one layer.
void refuse_to_lose_layers(const std::filesystem::path& file, const std::vector<std::string>& layers,
                           const std::string& cure);

/// Renames one SQLite database over another. SQLite would apply the old one's write-ahead log or journal to
/// the new, so it first gets to finish with them, and they are removed. Throws `lock_timeout`, having changed
/// nothing, if another program is using them.
void replace_sqlite_file(const std::filesystem::path& from, const std::filesystem::path& to,
                         ProgressMonitor& monitor);

/// Renames an SQLite database to a name that must still be free, and removes any log that was left there.
void create_sqlite_file(const std::filesystem::path& from, const std::filesystem::path& to);

struct FileMove {
  std::filesystem::path from;
  std::filesystem::path to;
};

/// Moves in a data set of one or more files or a folder. `main` is the one that readers open, and `leftovers`
/// are old files that must go although nothing takes their names. What is replaced ends up in `scratch`.
///
/// A data set of one file or folder is replaced in one step. Several files cannot be, so the old main file
/// goes first and the new one comes last: a kill in between leaves no data set, but never a mix of two. After
/// an error, the old files are put back.
void replace_data_set(const FileMove& main, const std::vector<FileMove>& sidecars,
                      const std::vector<std::filesystem::path>& leftovers,
                      const base::ScratchFolder& scratch);

}  // namespace hectare::io
