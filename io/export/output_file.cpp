#include "io/export/output_file.hpp"

#include "base/os/file_status.hpp"
#include "base/os/paths.hpp"
#include "base/os/permissions.hpp"
#include "base/os/streams.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {

namespace fs = std::filesystem;

void refuse_to_overwrite(const fs::path& path, const fs::path& database) {
  for (const char* suffix : {"", "-wal", "-lock"}) {
    std::error_code ignored;
    if (fs::equivalent(path, database.native() + suffix, ignored))
      throw_misuse(path.native() + " is the database itself");
  }
}

OutputFile::OutputFile(const fs::path& path, const fs::path& database)
    : name_(path), output_(base::Output::to_descriptor(base::standard_output, "standard output")) {
  if (path == "-" || base::names_standard_output(path)) {
    name_ = "standard output";
    return;
  }
  refuse_to_overwrite(path, database);
  const auto old = base::status_of(path);
  const bool is_pipe_or_device = old && old->kind != base::FileKind::regular;
  if (!is_pipe_or_device) {
    // A symbolic link stays, and the file that it leads to is replaced.
    std::error_code failure;
    path_ = old ? fs::canonical(path, failure) : path;
    if (failure) throw base::system_error(failure.value(), "create", name_);
    scratch_.emplace(base::ScratchFolder::beside(path_));
    temporary_path_ = *scratch_ / "draft";
  }
  auto file = is_pipe_or_device ? base::File::try_open(path, base::Open::write)
                                : base::File::try_open(temporary_path_, base::Open::create_new);
  if (!file) throw base::system_error(file.error(), "create", name_);
  file_ = std::move(*file);
  file_->set_path(name_);
  if (scratch_ && old) base::try_set_permissions(*file_, old->permissions);
  output_ = base::Output::to_descriptor(file_->descriptor(), name_);
}

void OutputFile::finish(ProgressMonitor& monitor) {
  finish(monitor, [](const fs::path& from, const fs::path& to) { base::rename_over(from, to); });
}

void OutputFile::finish(ProgressMonitor& monitor, const Rename& rename) {
  output_.flush();
  if (!scratch_) return;
  file_->sync();
  monitor.check_now();
  rename(temporary_path_, path_);
}

}  // namespace hectare::io
