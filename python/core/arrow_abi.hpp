// The structures of Arrow's C data interface and C stream interface. Their layout is a frozen ABI that each
// producer and consumer declares for itself, so that none has to link an Arrow library.
//
// Whoever holds a structure calls its `release` once, and that sets `release` to null. Moving a structure is
// copying its bytes and setting `release` to null in the original.
#pragma once

#include <cstdint>
#include <system_error>

namespace hectare::python {

inline constexpr std::int64_t arrow_flag_nullable = 2;

struct ArrowSchema {
  const char* format;
  const char* name;
  const char* metadata;
  std::int64_t flags;
  std::int64_t n_children;
  ArrowSchema** children;
  ArrowSchema* dictionary;
  void (*release)(ArrowSchema*);
  void* private_data;
};

struct ArrowArray {
  std::int64_t length;
  std::int64_t null_count;
  std::int64_t offset;
  std::int64_t n_buffers;
  std::int64_t n_children;
  const void** buffers;
  ArrowArray** children;
  ArrowArray* dictionary;
  void (*release)(ArrowArray*);
  void* private_data;
};

/// What a function of a stream returns when it fails. The interface takes its numbers from the C library.
inline constexpr int arrow_stream_failure = static_cast<int>(std::errc::io_error);

/// The functions that return an int return 0 when they succeed.
struct ArrowArrayStream {
  int (*get_schema)(ArrowArrayStream*, ArrowSchema*);
  int (*get_next)(ArrowArrayStream*, ArrowArray*);
  const char* (*get_last_error)(ArrowArrayStream*);
  void (*release)(ArrowArrayStream*);
  void* private_data;
};

}  // namespace hectare::python
