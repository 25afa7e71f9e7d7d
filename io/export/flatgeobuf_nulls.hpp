// Features without a geometry in FlatGeobuf.
//
// The format allows them in a file without an index, and GDAL reads them, but GDAL 3.6 leaves them out when
// it writes. So GDAL is given a placeholder for each missing geometry, which is then removed from the file.
#pragma once

#include <filesystem>
#include <vector>

#include "io/support/progress_monitor.hpp"

namespace hectare::io {

/// The file has no index, and so has its features in the order of the rows. `is_placeholder` has an entry for
/// each. Throws `io` if the file is not as expected.
void clear_flatgeobuf_placeholders(const std::filesystem::path& path, const std::vector<bool>& is_placeholder,
                                   ProgressMonitor& monitor);

}  // namespace hectare::io
