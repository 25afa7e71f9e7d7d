#include "io/input/files/input_stream.hpp"

#include <zlib.h>

#include <algorithm>
#include <new>
#include <utility>

#include "base/os/shared_library.hpp"
#include "base/os/streams.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

constexpr std::size_t block_bytes = std::size_t{64} << 10;

class FileStream final : public InputStream {
 public:
  FileStream(base::File file, std::uint64_t size, ProgressMonitor& monitor)
      : file_(std::move(file)), size_(size), monitor_(monitor) {}

  std::size_t read(char* out, std::size_t size) override {
    monitor_.check();
    const std::size_t got = file_.read(offset_, {out, size});
    offset_ += got;
    return got;
  }
  void rewind() override { offset_ = 0; }
  std::optional<double> progress() const override {
    return static_cast<double>(offset_) / static_cast<double>(std::max<std::uint64_t>(size_, 1));
  }
  const std::string& name() const override { return file_.path(); }
  std::optional<base::File> release_file() override { return std::move(file_); }

 private:
  base::File file_;
  std::uint64_t size_;
  ProgressMonitor& monitor_;
  std::uint64_t offset_ = 0;
};

/// Keeps a copy of what it has read from a pipe, so that it can rewind.
class PipeStream final : public InputStream {
 public:
  PipeStream(base::File pipe, const ReadContext& context)
      : pipe_(std::move(pipe)),
        copy_(temporary_file(context.scratch, pipe_.path())),
        monitor_(context.monitor) {}

  std::size_t read(char* out, std::size_t size) override {
    std::size_t got = 0;
    if (offset_ < copied_) {
      monitor_.check();
      got = copy_.read(offset_, {out, size});
    } else if (!ended_) {
      got = read_pipe(pipe_, {out, size}, monitor_);
      copy_.write(copied_, {out, got});
      copied_ += got;
      ended_ = got == 0;
    }
    offset_ += got;
    return got;
  }
  void rewind() override { offset_ = 0; }
  std::optional<double> progress() const override {
    if (!ended_ || copied_ == 0) return {};
    return static_cast<double>(offset_) / static_cast<double>(copied_);
  }
  const std::string& name() const override { return pipe_.path(); }
  std::optional<base::File> release_file() override {
    for (std::string block; append_to(block, block_bytes);) block.clear();
    return std::move(copy_);
  }

 private:
  base::File pipe_;
  base::File copy_;
  ProgressMonitor& monitor_;
  std::uint64_t copied_ = 0;
  std::uint64_t offset_ = 0;
  bool ended_ = false;
};

class MemoryStream final : public InputStream {
 public:
  explicit MemoryStream(std::string_view bytes) : bytes_(bytes) {}

  std::size_t read(char* out, std::size_t size) override {
    const std::size_t got = bytes_.copy(out, size, offset_);
    offset_ += got;
    return got;
  }
  void rewind() override { offset_ = 0; }
  std::optional<double> progress() const override { return {}; }
  const std::string& name() const override { return name_; }

 private:
  std::string_view bytes_;
  std::size_t offset_ = 0;
  std::string name_ = "memory";
};

struct ZlibLibrary : base::SharedLibrary {
  ZlibLibrary() : base::SharedLibrary(HECTARE_ZLIB_SONAME, "reading gzip data") {}
  HECTARE_IMPORT(inflate);
  HECTARE_IMPORT(inflateEnd);
  HECTARE_IMPORT(inflateInit2_);
  HECTARE_IMPORT(inflateReset);
  HECTARE_IMPORT(zError);
};

/// Reads any number of gzip members one after another, as `cat a.gz b.gz` and bgzip make.
class GzipStream final : public FilterStream {
 public:
  GzipStream(std::unique_ptr<InputStream> inner, const ReadContext& context)
      : FilterStream(std::move(inner)), monitor_(context.monitor), archive_bytes_(context.archive_bytes) {
    constexpr int gzip_header = 16;
    if (zlib_.inflateInit2_(&state_, gzip_header + MAX_WBITS, ZLIB_VERSION, sizeof state_) != Z_OK)
      throw std::bad_alloc();
  }
  ~GzipStream() override { zlib_.inflateEnd(&state_); }

  std::size_t read(char* out, std::size_t size) override {
    monitor_.check();
    const auto room = static_cast<uInt>(std::min(size, std::size_t{1} << 30));
    state_.next_out = reinterpret_cast<Bytef*>(out);
    state_.avail_out = room;
    while (state_.avail_out == room && refill()) {
      if (!in_member_ && *state_.next_in == 0) {  // Tapes and some archivers pad with zeros.
        ++state_.next_in;
        --state_.avail_in;
        continue;
      }
      const int status = zlib_.inflate(&state_, Z_NO_FLUSH);
      if (status != Z_OK && status != Z_STREAM_END) {
        throw_bad_input(name() +
                        ": the gzip data is damaged: " + (state_.msg ? state_.msg : zlib_.zError(status)));
      }
      in_member_ = status == Z_OK;
      if (!in_member_) zlib_.inflateReset(&state_);
    }
    inflated_ += room - state_.avail_out;
    check_inflation(name(), archive_bytes_ != 0 ? archive_bytes_ : compressed_, inflated_);
    return room - state_.avail_out;
  }

  void rewind() override {
    inner_->rewind();
    zlib_.inflateReset(&state_);
    state_.avail_in = 0;
    compressed_ = 0;
    inflated_ = 0;
    in_member_ = false;
  }

 private:
  /// Gives zlib more input if it has none. False at the end.
  bool refill() {
    if (state_.avail_in != 0) return true;
    state_.next_in = reinterpret_cast<Bytef*>(block_);
    state_.avail_in = static_cast<uInt>(inner_->read(block_, sizeof block_));
    compressed_ += state_.avail_in;
    if (state_.avail_in == 0 && in_member_) throw_bad_input(name() + ": the gzip data is cut short");
    return state_.avail_in != 0;
  }

  const ZlibLibrary zlib_;
  ProgressMonitor& monitor_;
  std::uint64_t archive_bytes_;
  std::uint64_t compressed_ = 0;
  std::uint64_t inflated_ = 0;
  z_stream state_{};
  bool in_member_ = false;
  char block_[block_bytes];
};

}  // namespace

void check_inflation(const std::string& name, std::uint64_t compressed, std::uint64_t inflated) {
  constexpr std::uint64_t always_allowed = std::uint64_t{256} << 20;
  constexpr std::uint64_t max_ratio = 250;
  if (inflated <= always_allowed || inflated / max_ratio <= compressed) return;
  throw Error(ErrorCode::too_large,
              name + " inflates past the limit of " + format_bytes(always_allowed) + " or " +
                  std::to_string(max_ratio) +
                  " times its size, whichever is more; if you trust it, unpack it first");
}

bool InputStream::append_to(std::string& out, std::size_t size) {
  std::size_t filled = out.size();
  out.resize(filled + size);
  while (filled < out.size()) {
    const std::size_t got = read(out.data() + filled, out.size() - filled);
    if (got == 0) break;
    filled += got;
  }
  const bool whole = filled == out.size();
  out.resize(filled);
  return whole;
}

std::string InputStream::head(std::size_t size) {
  std::string bytes;
  rewind();
  append_to(bytes, size);
  rewind();
  return bytes;
}

std::unique_ptr<InputStream> open_stream(base::File file, const ReadContext& context) {
  std::unique_ptr<InputStream> stream;
  // Standard input may be a file of which the shell has already read a part.
  if (const auto size = regular_file_size(file); size && base::is_at_start(file)) {
    stream = std::make_unique<FileStream>(std::move(file), *size, context.monitor);
  } else {
    stream = std::make_unique<PipeStream>(std::move(file), context);
  }
  if (stream->head(2) == "\x1F\x8B") stream = std::make_unique<GzipStream>(std::move(stream), context);
  return stream;
}

std::unique_ptr<InputStream> memory_stream(std::string_view bytes) {
  return std::make_unique<MemoryStream>(bytes);
}

base::File whole_file(std::unique_ptr<InputStream> stream, const ReadContext& context) {
  if (auto file = stream->release_file()) return std::move(*file);
  base::File copy = temporary_file(context.scratch, stream->name());
  stream->rewind();
  std::string block;
  for (bool more = true; more; block.clear()) {
    more = stream->append_to(block, block_bytes);
    base::write_all(copy.descriptor(), block, copy.path());
  }
  return copy;
}

}  // namespace hectare::io
