#include "io/export/replacement.hpp"

#include <sqlite3.h>

#include <algorithm>
#include <optional>

#include "base/os/paths.hpp"
#include "io/support/messages.hpp"
#include "io/support/sqlite.hpp"

namespace hectare::io {
namespace {

constexpr const char* sqlite_log_suffixes[] = {"-wal", "-shm", "-journal"};

bool is_taken(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(std::filesystem::symlink_status(path, ignored));
}

/// Has SQLite merge the database's log into it, or undo what its journal holds, so that it is whole without
/// them. Returns the connection, which keeps all others out; none if there is no usable database.
std::optional<Sqlite> settle_sqlite_file(const std::filesystem::path& path, ProgressMonitor& monitor) {
  try {
    Sqlite old(base::absolute_path(path), SQLITE_OPEN_READWRITE, printable(path.native()), monitor);
    old.run("PRAGMA journal_mode = DELETE; BEGIN EXCLUSIVE");
    return old;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::io) throw;
    return std::nullopt;
  }
}

void remove_sqlite_logs(const std::filesystem::path& path) {
  for (const char* suffix : sqlite_log_suffixes) {
    const std::string log = path.native() + suffix;
    if (!is_taken(log)) continue;
    const std::errc cause = base::try_remove_file(log);
    if (cause != base::no_error) throw base::system_error(cause, "remove", log);
  }
}

void replace_in_one_step(const FileMove& move) {
  std::error_code ignored;
  if (!std::filesystem::is_directory(move.from, ignored) || !is_taken(move.to))
    return base::rename_over(move.from, move.to);
  // A folder cannot be renamed over another, so the two are exchanged.
  base::exchange_names(move.from, move.to);
}

}  // namespace

void refuse_to_lose_layers(const std::filesystem::path& file, const std::vector<std::string>& layers,
                           const std::string& cure) {
  if (layers.size() <= 1) return;
  throw Error(ErrorCode::table_exists, printable(file.native()) + " has the layers " + quoted_list(layers) +
                                           ", which would all be lost; " + cure);
}

void replace_sqlite_file(const std::filesystem::path& from, const std::filesystem::path& to,
                         ProgressMonitor& monitor) {
  const bool has_log = std::ranges::any_of(
      sqlite_log_suffixes, [&](const char* suffix) { return is_taken(to.native() + suffix); });
  const std::optional<Sqlite> lock = has_log ? settle_sqlite_file(to, monitor) : std::nullopt;
  remove_sqlite_logs(to);
  base::rename_over(from, to);
}

void create_sqlite_file(const std::filesystem::path& from, const std::filesystem::path& to) {
  if (!is_taken(to)) remove_sqlite_logs(to);
  base::rename_unless_taken(from, to);
}

void replace_data_set(const FileMove& main, const std::vector<FileMove>& sidecars,
                      const std::vector<std::filesystem::path>& leftovers,
                      const base::ScratchFolder& scratch) {
  if (sidecars.empty() && leftovers.empty()) return replace_in_one_step(main);
  std::vector<std::filesystem::path> old_files = {main.to};
  old_files.insert(old_files.end(), leftovers.begin(), leftovers.end());
  for (const FileMove& sidecar : sidecars) old_files.push_back(sidecar.to);

  std::vector<FileMove> done;
  done.reserve(old_files.size() + sidecars.size());
  try {
    for (const std::filesystem::path& old : old_files) {
      if (!is_taken(old)) continue;
      FileMove aside = {old, scratch / ("replaced-" + std::to_string(done.size()))};
      const std::errc cause = base::try_rename(aside.from, aside.to);
      if (cause != base::no_error) throw base::system_error(cause, "replace", old);
      done.push_back(std::move(aside));
    }
    for (FileMove sidecar : sidecars) {
      base::rename_over(sidecar.from, sidecar.to);
      done.push_back(std::move(sidecar));
    }
    base::rename_over(main.from, main.to);
  } catch (...) {
    for (auto move = done.rbegin(); move != done.rend(); ++move) base::try_rename(move->to, move->from);
    throw;
  }
}

}  // namespace hectare::io
