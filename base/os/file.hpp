// An open file, whose calls finish their job or throw an Error that names it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "base/os/descriptor.hpp"
#include "base/os/errors.hpp"

namespace hectare::base {

/// What a file is opened for.
enum class Open : std::uint8_t {
  read,
  write,
  read_write,
  /// For what may be a named pipe: opening does not wait for a writer, nor does reading wait for bytes.
  read_without_waiting,
  /// For a name that another user may have planted: fails on a symbolic link, and does not wait on a pipe.
  read_write_no_link,
  /// To read and write a new file. Fails if the name is taken.
  create_new,
  /// To read and write an empty file, whether or not there was one.
  create_or_truncate,
  /// A folder, which can be locked and synced.
  folder,
};

/// Reads and writes name their offset, so any number of threads may share one.
class File {
 public:
  /// `permissions` are those of a file that this creates, in the octal notation of chmod, before the user's
  /// umask. Throws `cannot_open`.
  File(const std::filesystem::path& path, Open mode, unsigned permissions = 0666);
  /// `path` is used only in messages.
  File(Descriptor descriptor, std::string path)
      : descriptor_(std::move(descriptor)), path_(std::move(path)) {}
  static Expected<File> try_open(const std::filesystem::path& path, Open mode, unsigned permissions = 0666);
  /// A file without a name, in `folder` if that can be written and else in the system's.
  static File temporary(const std::filesystem::path& folder);

  [[nodiscard]] const std::string& path() const { return path_; }
  /// Changes what messages call the file, such as a temporary copy of another.
  void set_path(std::string path) { path_ = std::move(path); }
  [[nodiscard]] int descriptor() const { return descriptor_.get(); }
  [[nodiscard]] bool is_open_for_writing() const noexcept;
  /// It also moves the position that streams.hpp reads and writes at to the end.
  [[nodiscard]] std::uint64_t size() const;

  /// Fills `out`, unless the file ends first. Returns the count of bytes read.
  std::size_t read(std::uint64_t offset, std::span<char> out) const;
  void write(std::uint64_t offset, std::string_view bytes) const;
  /// Returns once all that has been written to the file, by any process, would survive a power cut.
  void sync() const;
  /// These two release disk space, and ignore failure.
  void try_truncate(std::uint64_t size) const noexcept;
  void try_punch_hole(std::uint64_t offset, std::uint64_t size) const noexcept;

 private:
  Descriptor descriptor_;
  std::string path_;
};

/// Makes the creation, renaming or removal of `path` durable.
void sync_directory_of(const std::filesystem::path& path);

/// A path that opens this very file again, even if it has been renamed or removed. It is good while `file` is
/// open, and only in this process. It leads nowhere if the system lacks the means.
std::string reopening_path(const File& file);

/// How many more bytes this user may write to the file's disk. None if the file system does not say.
std::optional<std::uint64_t> available_disk_bytes(const File& file) noexcept;

}  // namespace hectare::base
