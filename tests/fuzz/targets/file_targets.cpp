// The targets for the binary file formats and for archives. Each writes its input into a scratch folder,
// opens it as `load` does and parses every row.
#include <cstdlib>
#include <fstream>
#include <stdexcept>

#include "base/files/scratch_folder.hpp"
#include "base/os/paths.hpp"
#include "geom/values/bytes.hpp"
#include "io/input/source.hpp"
#include "io/input/text/dates.hpp"
#include "tests/fuzz/targets/targets.hpp"

namespace hectare::test {
namespace {

/// Separates the files of a Shapefile in one input.
constexpr std::string_view next_file = "\n--next--\n";

void check_feature(const io::Feature& feature, const io::FeatureSource& source) {
  if (feature.cells.size() < source.fields.size()) throw std::logic_error("a row is too narrow");
  if (feature.geometry && !feature.notes.needs_wrapping &&
      !geom::is_normal(geom::bytes_of(*feature.geometry))) {
    throw std::logic_error("a reader made bytes that are not normal");
  }
  std::string buffer;
  for (const io::Cell& cell : feature.cells) {
    if (cell.value.type() == Type::text)
      io::to_iso(cell.value.text(), DateOrder::day_first, {.with_time = true, .decimals = 6}, buffer);
  }
}

void read_every_row(const std::filesystem::path& file) {
  // A GeoPackage's view may run for ever, as any query may. A user would cancel it.
  int reports = 0;
  io::ProgressMonitor monitor([&](const Progress&) {
    if (++reports > 50) throw Error(ErrorCode::interrupted, "cancelled");
  });
  const auto source = io::open_source(file, {{}, file.parent_path(), monitor});
  source->rewind();
  io::Feature feature;
  for (io::Chunk chunk; source->read(chunk); monitor.check()) {
    const auto parser = source->parser(source->fields, {.lenient = true, .repair = true});
    parser->start(chunk);
    for (bool more = true; more;) {
      try {
        feature.notes = {};
        more = parser->next(feature);
        if (more) check_feature(feature, *source);
      } catch (const Error&) {
        if (parser->place().empty()) throw std::logic_error("a bad row has no place");
      }
    }
  }
}

}  // namespace

void fuzz_files(std::initializer_list<const char*> names, std::string_view input) {
  ::setenv("PATH", "", 1);  // So GDAL's programs are not found: they are not what is being tested.
  const auto folder = base::ScratchFolder::temporary(base::system_temporary_folder());
  for (const char* name : names) {
    const std::size_t end = names.size() > 1 ? input.find(next_file) : std::string_view::npos;
    std::ofstream(folder / name, std::ios::binary) << input.substr(0, end);
    if (end == std::string_view::npos) break;
    input.remove_prefix(end + next_file.size());
  }
  read_every_row(folder / *names.begin());
}

}  // namespace hectare::test
