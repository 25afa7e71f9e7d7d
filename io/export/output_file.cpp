#include "io/export/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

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
    : name_(path), output_(base::Output::to_descriptor(STDOUT_FILENO, "standard output")) {
  if (path == "-" || path == "/dev/stdout") {
    name_ = "standard output";
    return;
  }
  refuse_to_overwrite(path, database);
  struct stat old{};
  const bool exists = ::stat(path.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {
    file_ = base::File::try_open(path, O_WRONLY);
  } else {
    std::error_code failure;
    path_ = exists ? fs::canonical(path, failure) : path;
    if (failure) throw base::system_error(failure.value(), "create", name_);
    scratch_.emplace(base::ScratchFolder::beside(path_));
    temporary_path_ = *scratch_ / "draft";
    file_ = base::File::try_open(temporary_path_, O_WRONLY | O_CREAT | O_EXCL);
  }
  if (!file_) throw base::system_error(errno, "create", name_);
  file_->set_path(name_);
  if (scratch_ && exists) ::fchmod(file_->descriptor(), old.st_mode & 0777);
  output_ = base::Output::to_descriptor(file_->descriptor(), name_);
}

void OutputFile::finish(ProgressMonitor& monitor, const Rename& rename) {
  output_.flush();
  if (!scratch_) return;
  file_->sync();
  monitor.check_now();
  rename(temporary_path_, path_);
}

}  // namespace hectare::io
