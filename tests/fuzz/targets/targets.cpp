#include "tests/fuzz/targets/targets.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <map>

#include <hectare/database.hpp>

#include "btree_rtree/pager/files/main_file.hpp"
#include "btree_rtree/pager/versions/redo.hpp"
#include "geom/values/bytes.hpp"
#include "io/input/source.hpp"
#include "io/input/text/encoding.hpp"
#include "wal/log_reader.hpp"
#include "wal/log_writer.hpp"

namespace hectare::test {
namespace {

void require(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

/// A file name that is free, and is freed again.
struct ScratchPath : std::filesystem::path {
  explicit ScratchPath(const std::string& name)
      : path(std::filesystem::temp_directory_path() / ("hectare-fuzz-" + std::to_string(getpid()) + name)) {}
  ~ScratchPath() { ::unlink(c_str()); }
};

void expect_round_trips(GeometryView geometry) {
  require(geom::is_normal(geom::bytes_of(geometry)), "a reader made bytes that are not normal");
  try {
    require(Geometry::from_wkb(geometry.wkb(), geometry.srid()) == geometry, "WKB does not read back");
    const std::string text = geometry.wkt();
    require(Geometry::from_wkt(text, geometry.srid()).wkt() == text, "WKT does not read back");
  } catch (const Error& error) {
    throw std::logic_error(std::string("what was written cannot be read: ") + error.what());
  }
}

template <class Read>
void read_geometry(const Read& read) {
  for (const geom::ReadOptions& options : {geom::ReadOptions{},
                                           {.lenient = true},
                                           {.srid = 0, .lenient = true, .repair = true},
                                           {.srid = 4326, .swap_axes = true}}) {
    std::string out;
    geom::ReadNotes notes;
    try {
      if (const std::optional<GeometryView> geometry = read(options, out, notes))
        expect_round_trips(*geometry);
    } catch (const Error&) {
      require(out.empty(), "a failed read left bytes behind");
    }
  }
}

void fuzz_wkt(std::string_view input) {
  read_geometry([&](auto&... rest) { return geom::read_wkt(input, rest...); });
}

void fuzz_wkb(std::string_view input) {
  read_geometry([&](auto&... rest) { return geom::read_wkb(input, rest...); });
}

void fuzz_geojson(std::string_view input) {
  read_geometry([&](auto&... rest) { return geom::read_geojson(input, rest...); });
}

void fuzz_sql(std::string_view input) {
  const Statement statement(input);
  static const ScratchPath path(".hectare");
  static const Database database = [] {
    const Database made = Database::open(path);
    made.execute(
        "CREATE TABLE t (id INT PRIMARY KEY AUTO_INCREMENT, s VARCHAR(9), r DOUBLE, g GEOMETRY NOT NULL, "
        "INDEX (s), SPATIAL INDEX (g))");
    made.execute(
        "INSERT INTO t VALUES (1, 'a', 0.5, Point(1, 1)), (2, NULL, NULL, ST_GeomFromText('POLYGON((0 0,4 "
        "0,4 4,0 0))'))");
    return made;
  }();
  // A connection of its own keeps user variables from outliving the input.
  const WriteTransaction rolled_back = Database::open(path).write();
  const Geometry point = Geometry::point(1, 2);
  for (const Row& row :
       rolled_back.query(statement, std::vector<Value>(statement.parameter_count(), point))) {
    for (const Value& value : row.values()) {
      if (value.type() == Type::geometry)
        require(geom::is_normal(geom::bytes_of(value.geometry())),
                "a function made bytes that are not normal");
    }
  }
}

// Random bytes would never pass a checksum. So each line after the first is written as a commit, and the
// first line then overwrites part of the file, from the offset in its first two bytes.
void fuzz_log(std::string_view input) {
  static const ScratchPath path(".main");
  static const base::File main = base::File::temporary(path.parent_path());
  static const btree_rtree::MainFile file((btree_rtree::MainFile::create(main), main));
  static btree_rtree::PagePool pool(path.parent_path(), std::size_t{1} << 28);
  const wal::LogGeneration generation = {1, 0x746C61732D656874, 0};
  const base::File log = base::File::temporary(path.parent_path());

  const auto take_line = [&] {
    const std::string_view line = input.substr(0, input.find('\n'));
    input.remove_prefix(std::min(input.size(), line.size() + 1));
    return line;
  };
  const std::string_view damage = take_line();
  const wal::Position start = wal::Position::start_of(generation);
  std::vector<std::string_view> commits;
  for (wal::Position at = start; !input.empty();) {
    wal::LogWriter writer(log, generation, at, at.commit);
    writer.add(commits.emplace_back(take_line()));
    at = writer.finish();
  }
  if (damage.size() == 2) log.try_truncate(base::load<std::uint16_t>(damage.data()));
  if (damage.size() > 2) log.write(base::load<std::uint16_t>(damage.data()), damage.substr(2));

  wal::LogReader reader(log, generation);
  reader.check_header();
  const wal::Position end = reader.find_end(start);
  require(damage.size() >= 2 || end.commit == commits.size(), "an intact log lost a commit");
  reader.check_tail(end);
  const auto snapshot = file.snapshot();
  btree_rtree::DirtyPages dirty;
  btree_rtree::RedoApplier applier(
      dirty, [&](btree_rtree::PageNo page) { return snapshot.find(page); }, pool, log.path());
  std::size_t replayed = 0;
  reader.replay(start, end, [&](std::string_view records) {
    require(records == commits.at(replayed++), "the log gave other bytes than were written");
    applier.apply(records);
  });
  applier.finish();
}

void fuzz_csv(std::string_view input) {
  const auto source = io::open_csv(io::decode_text(io::memory_stream(input), ""), {});
  source->rewind();
  io::Feature feature;
  for (io::Chunk chunk; source->read(chunk);) {
    const auto parser = source->parser(source->fields, {.lenient = true});
    parser->start(chunk);
    for (bool more = true; more;) {
      try {
        more = parser->next(feature);
        require(!more || feature.cells.size() == source->fields.size(), "a row has the wrong width");
        if (more && feature.geometry) expect_round_trips(*feature.geometry);
      } catch (const Error&) {
        require(!parser->place().empty(), "a bad row has no place");
      }
    }
  }
}

}  // namespace

void fuzz(std::string_view target, std::string_view input) {
  static const std::map<std::string_view, void (*)(std::string_view)> targets = {
      {"wkt", fuzz_wkt},
      {"wkb", fuzz_wkb},
      {"geojson", fuzz_geojson},
      {"sql", fuzz_sql},
      {"log", fuzz_log},
      {"csv", fuzz_csv},
      {"shapefile", [](std::string_view bytes) { fuzz_files({"a.shp", "a.dbf", "a.shx"}, bytes); }},
      {"dbf", [](std::string_view bytes) { fuzz_files({"a.dbf", "a.cpg"}, bytes); }},
      {"gpkg", [](std::string_view bytes) { fuzz_files({"a.gpkg"}, bytes); }},
      {"zip", [](std::string_view bytes) { fuzz_files({"a.zip"}, bytes); }}};
  try {
    targets.at(target)(input);
  } catch (const Error& error) {
    require(error.what()[0] != '\0', "an error has no message");
  }
}

}  // namespace hectare::test
