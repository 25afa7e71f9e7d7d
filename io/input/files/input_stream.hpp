// A rewindable stream of bytes from a file, a pipe or memory. The loader may read its input more than once.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "io/input/files/input_file.hpp"
#include "io/input/files/read_context.hpp"

namespace hectare::io {

/// The guard against decompression bombs. Throws `too_large` if `inflated` bytes are both over 256 MiB and
/// over 250 times the `compressed` bytes that they came from.
void check_inflation(const std::string& name, std::uint64_t compressed, std::uint64_t inflated);

class InputStream {
 public:
  virtual ~InputStream() = default;
  /// Reads at least one byte, or returns 0 at the end.
  virtual std::size_t read(char* out, std::size_t size) = 0;
  virtual void rewind() = 0;
  /// The fraction of the underlying file that has been read, if its size is known.
  [[nodiscard]] virtual std::optional<double> progress() const = 0;
  [[nodiscard]] virtual const std::string& name() const = 0;
  /// If a regular file holds exactly these bytes, hands it over. The stream is then unusable.
  virtual std::optional<base::File> release_file() { return {}; }

  /// Appends `size` bytes; false if the end came first.
  bool append_to(std::string& out, std::size_t size);
  /// At most the first `size` bytes. It leaves the stream rewound.
  std::string head(std::size_t size);
};

/// A stream that transforms another.
class FilterStream : public InputStream {
 public:
  [[nodiscard]] std::optional<double> progress() const final { return inner_->progress(); }
  [[nodiscard]] const std::string& name() const final { return inner_->name(); }

 protected:
  explicit FilterStream(std::unique_ptr<InputStream> inner) : inner_(std::move(inner)) { inner_->rewind(); }
  std::unique_ptr<InputStream> inner_;
};

/// The file's bytes, decompressed if it is gzip. What comes from a pipe is kept in a temporary file, so that
/// it can be read again.
std::unique_ptr<InputStream> open_stream(base::File file, const ReadContext& context);

/// The bytes must outlive the stream.
std::unique_ptr<InputStream> memory_stream(std::string_view bytes);

/// The whole stream as a regular file: the one that it reads, or else a temporary copy.
base::File whole_file(std::unique_ptr<InputStream> stream, const ReadContext& context);

}  // namespace hectare::io
