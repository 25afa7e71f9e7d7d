// Buffered, sequential output to a file, a pipe, a terminal or a function.
#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

namespace hectare::base {

/// Gathers text and passes it to a sink in large pieces. The destructor does not flush.
class Output {
 public:
  using Sink = std::function<void(std::string_view)>;

  explicit Output(Sink sink, std::size_t flush_bytes = std::size_t{64} << 10)
      : sink_(std::move(sink)), flush_bytes_(flush_bytes) {}
  /// It does not own the descriptor.
  static Output to_descriptor(int descriptor, std::string name);

  /// The text that has not been flushed. Callers may append to it directly.
  [[nodiscard]] std::string& buffer() { return buffer_; }
  /// Appends, and flushes if the buffer has reached `flush_bytes`.
  void write(std::string_view text) {
    buffer_ += text;
    if (buffer_.size() >= flush_bytes_) flush();
  }
  void flush();

 private:
  Sink sink_;
  std::size_t flush_bytes_;
  std::string buffer_;
};

}  // namespace hectare::base
