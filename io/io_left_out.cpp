// Stands in for the whole of <hectare/io.hpp> in a build with HECTARE_IO off.
#include <hectare/io.hpp>

#include "base/left_out.hpp"

namespace hectare {
namespace {

Error no_io() {
  return base::left_out("loading or exporting", "build it with -DHECTARE_SQL=ON -DHECTARE_IO=ON");
}

}  // namespace

void LoadOptions::set(std::string_view /*name*/, std::string_view /*value*/) { throw no_io(); }

Summary load_file(const Database& /*database*/, const std::filesystem::path& /*file*/,
                  const LoadOptions& /*options*/) {
  throw no_io();
}

Summary load_file(const std::filesystem::path& /*database*/, const std::filesystem::path& /*file*/,
                  const LoadOptions& /*options*/) {
  throw no_io();
}

Srid identify_srid(const std::string& /*definition*/) { throw no_io(); }

Summary load_rows(const Database& /*database*/, const RowFeed& /*rows*/, const LoadOptions& /*options*/) {
  throw no_io();
}

Summary load_rows(const std::filesystem::path& /*database*/, const RowFeed& /*rows*/,
                  const LoadOptions& /*options*/) {
  throw no_io();
}

void ExportOptions::set(std::string_view /*name*/, std::string_view /*value*/) { throw no_io(); }

void ExportOptions::check_format(const std::filesystem::path& /*file*/) const { throw no_io(); }

Summary export_file(const Database& /*database*/, const std::filesystem::path& /*file*/,
                    const ExportOptions& /*options*/) {
  throw no_io();
}

Summary plot_file(const Database& /*database*/, const std::filesystem::path& /*file*/,
                  const PlotOptions& /*options*/) {
  throw no_io();
}

std::uint64_t write_rows(const Rows& /*rows*/, TextFormat /*format*/,
                         const std::function<void(std::string_view)>& /*write*/) {
  throw no_io();
}

struct FeatureWriter::State {};

FeatureWriter::FeatureWriter(const std::vector<ColumnInfo>& /*columns*/, std::size_t /*geometry_column*/) {
  throw no_io();
}

FeatureWriter::~FeatureWriter() = default;

void FeatureWriter::append(std::string& /*out*/, RowId /*id*/, GeometryView /*geometry*/,
                           std::span<const ValueView> /*values*/) {
  throw no_io();
}

}  // namespace hectare
