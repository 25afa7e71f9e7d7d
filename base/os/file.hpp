// A file descriptor whose calls finish their job or throw an Error that names the file.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include <hectare/error.hpp>

namespace hectare::base {

/// `disk_full`, `out_of_memory` or `otherwise`, with "Cannot <action> '<path>': <cause>".
Error system_error(int number, std::string_view action, const std::string& path,
                   ErrorCode otherwise = ErrorCode::io);

/// `corrupt`, with "'<path>' is damaged: <what>".
Error damage(const std::string& path, const std::string& what);

/// Fills any closed standard stream with a descriptor on which reads and writes still fail. A file opened
/// later would otherwise take its number, and a stray printf would land in that file.
void reserve_standard_descriptors() noexcept;

/// Makes the creation, renaming or removal of `path` durable.
void sync_directory_of(const std::filesystem::path& path);

enum class Lock : std::uint8_t { none, shared, exclusive };

/// Reads and writes name their offset, so any number of threads may share one.
class File {
 public:
  /// `flags` are those of open(2). Throws `cannot_open`.
  File(const std::filesystem::path& path, int flags, unsigned permissions = 0666);
  /// Takes ownership of an open descriptor. `path` is used only in messages.
  File(int descriptor, std::string path) : descriptor_(descriptor), path_(std::move(path)) {}
  /// None if the attempt fails; errno then says why.
  static std::optional<File> try_open(const std::filesystem::path& path, int flags,
                                      unsigned permissions = 0666);
  /// A file without a name, in `folder` if that can be written and else in the system's.
  static File temporary(const std::filesystem::path& folder);

  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  ~File();

  [[nodiscard]] const std::string& path() const { return path_; }
  /// Changes what messages call the file, such as a temporary copy of another.
  void set_path(std::string path) { path_ = std::move(path); }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] std::uint64_t size() const;

  /// Fills `out`, unless the file ends first. Returns the count of bytes read.
  std::size_t read(std::uint64_t offset, std::span<char> out) const;
  void write(std::uint64_t offset, std::string_view bytes) const;
  void sync() const;
  /// These two release disk space, and ignore failure.
  void try_truncate(std::uint64_t size) const noexcept;
  void try_punch_hole(std::uint64_t offset, std::uint64_t size) const noexcept;

  // Advisory locks on single bytes. They belong to this descriptor, and end with it or its process.
  [[nodiscard]] bool try_lock(unsigned byte, Lock kind) const;
  void unlock(unsigned byte) const noexcept;
  /// Whether another descriptor holds any lock on the byte.
  [[nodiscard]] bool is_locked(unsigned byte) const;

 private:
  int descriptor_ = -1;
  std::string path_;
};

/// TMPDIR, or else /tmp.
std::filesystem::path system_temporary_folder();

}  // namespace hectare::base
