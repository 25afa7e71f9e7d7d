// What every reader is given beside its file.
#pragma once

#include <cstdint>
#include <filesystem>

#include <hectare/io.hpp>

#include "io/support/progress_monitor.hpp"

namespace hectare::io {

/// Readers copy what they need of it, except for the monitor, which must outlive them.
struct ReadContext {
  LoadOptions options;
  std::filesystem::path scratch;  ///< The folder for temporary files.
  ProgressMonitor& monitor;
  /// The size of the zip archive that the file came from, against which gzip data inside it is limited.
  std::uint64_t archive_bytes = 0;
};

}  // namespace hectare::io
