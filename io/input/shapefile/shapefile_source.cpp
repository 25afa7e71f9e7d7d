// Reads a Shapefile. The source packs each shape and its record into chunks (packed.hpp), through shapelib.
// The parsers build the geometries (rings.hpp) and decode the records (dbf.hpp).
#include <shapefil.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <iterator>
#include <utility>

#include "base/os/shared_library.hpp"
#include "base/os/streams.hpp"
#include "base/text/ascii.hpp"
#include "io/input/files/file_set.hpp"
#include "io/input/packed.hpp"
#include "io/input/shapefile/code_pages.hpp"
#include "io/input/shapefile/dbf.hpp"
#include "io/input/shapefile/rings.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

/// In a chunk, the shape type of a record that shapelib could not read. Its message takes the place of the
/// points.
constexpr int unreadable = -1;

struct ShapeLibrary : base::SharedLibrary {
  ShapeLibrary() : base::SharedLibrary(HECTARE_SHAPELIB_SONAME, "reading a Shapefile") {}
  HECTARE_IMPORT(DBFClose);
  HECTARE_IMPORT(DBFGetFieldInfo);
  HECTARE_IMPORT(DBFOpenLL);
  HECTARE_IMPORT(DBFReadTuple);
  HECTARE_IMPORT(SASetupDefaultHooks);
  HECTARE_IMPORT(SHPClose);
  HECTARE_IMPORT(SHPDestroyObject);
  HECTARE_IMPORT(SHPOpenLL);
  HECTARE_IMPORT(SHPReadObject);
  HECTARE_IMPORT(SHPRestoreSHX);
  HECTARE_IMPORT(SHPSetFastModeReadObject);
};

const ShapeLibrary& shapelib() {
  static const ShapeLibrary library;
  return library;
}

/// shapelib's error hook takes no context, so its message is left here for the call that failed.
thread_local std::string shapelib_error;

/// shapelib opens files by name, and ours may have none. So the "name" lists the descriptors of the .shp,
/// the .shx and the .dbf, and the extension that shapelib adds picks one.
SAFile open_descriptor(const char* name, const char* access) {
  int descriptors[3] = {};
  char extension[4] = {};
  if (std::sscanf(name, "%d %d %d.%3s", descriptors, descriptors + 1, descriptors + 2, extension) != 4)
    return nullptr;
  constexpr std::string_view extensions[] = {"shp", "shx", "dbf"};
  for (std::size_t i = 0; i < std::size(extensions); ++i) {
    if (extensions[i] == extension)
      return reinterpret_cast<SAFile>(base::open_c_stream(descriptors[i], access));
  }
  return nullptr;
}

SAHooks descriptor_hooks() {
  SAHooks hooks = {};
  shapelib().SASetupDefaultHooks(&hooks);
  // Since shapelib 1.6 this hook has a third parameter, for the user's data. The lambda converts to either
  // type.
  hooks.FOpen = [](const char* name, const char* access, auto... /*user_data*/) {
    return open_descriptor(name, access);
  };
  hooks.Error = [](const char* message) { shapelib_error = message; };
  return hooks;
}

class ShapefileParser final : public FeatureParser {
 public:
  ShapefileParser(DbfDecoder decoder, const geom::ReadOptions& options)
      : decoder_(std::move(decoder)), options_(options) {}

  std::size_t start(Chunk& chunk) override {
    rest_ = chunk.bytes;
    return 0;
  }

  bool next(Feature& feature) override {
    if (rest_.empty()) return false;
    number_ = unpack<int>(rest_);
    const std::string_view record = unpack_bytes(rest_);
    const int type = unpack<int>(rest_);
    const std::string_view starts = unpack_bytes(rest_);
    const std::string_view points = unpack_bytes(rest_);
    if (type == unreadable) throw_bad_input("the shape is damaged: " + printable(points));
    if (type == SHPT_MULTIPATCH) throw_bad_input("a multipatch is a 3D surface, which has no 2D form");
    feature.geometry.reset();
    if (!points.empty()) {
      // The number of a type with Z is that of its flat type plus 10, and with M plus 20.
      feature.notes.dropped_heights = type > SHPT_MULTIPOINT;
      feature.geometry =
          shape(type % 10, starts, {points.data(), points.size() / geom::point_bytes}, feature.notes);
    }
    decoder_.decode(record, feature);
    return true;
  }

  std::string place() override { return "feature " + std::to_string(number_ + 1); }

 private:
  /// The format's "no data" is any number under -1e38, and some writers use NaN.
  static bool is_missing_point(Point point) { return !(point.x >= -1e38) && !(point.y >= -1e38); }

  /// None if nothing of it is left.
  std::optional<GeometryView> shape(int type, std::string_view starts, geom::PointSpan points,
                                    geom::ReadNotes& notes) {
    const bool only_points = type == SHPT_POINT || type == SHPT_MULTIPOINT;
    std::size_t present = 0;
    for (const Point point : points) {
      if (only_points && is_missing_point(point)) continue;
      if (!std::isfinite(point.x) || !std::isfinite(point.y)) throw_bad_input("a coordinate is not finite");
      ++present;
    }
    if (!only_points) {
      split(starts, points);
      if (type != SHPT_ARC) close_rings(notes);
      const std::size_t fewest = type == SHPT_ARC ? 2 : 4;
      notes.collapsed_part =
          std::erase_if(parts_, [&](geom::PointSpan part) { return part.size() < fewest; }) != 0;
    }
    if (only_points ? present == 0 : parts_.empty()) return {};
    geometry_.clear();
    geom::Writer writer(geometry_, options_.srid.value_or(0));
    if (type == SHPT_POINT) {
      writer.point(points.front());
    } else if (type == SHPT_MULTIPOINT) {
      notes.collapsed_part = present != points.size();
      writer.members(GeometryType::multi_point, present);
      for (const Point point : points) {
        if (!is_missing_point(point)) writer.point(point);
      }
    } else if (type == SHPT_ARC) {
      if (parts_.size() > 1) writer.members(GeometryType::multi_line_string, parts_.size());
      for (const geom::PointSpan line : parts_) writer.line(line);
    } else {
      write_rings(parts_, writer);
    }
    writer.finish();
    if (options_.swap_axes) geom::swap_axes(geometry_.data(), geometry_.size());
    return geom::check_coordinates(geometry_, 0, options_, notes);
  }

  /// shapelib has checked that the parts start in order and within the points.
  void split(std::string_view starts, geom::PointSpan points) {
    parts_.clear();
    for (std::size_t begin = 0; begin < points.size();) {
      const std::size_t end = starts.empty() ? points.size() : static_cast<std::size_t>(unpack<int>(starts));
      if (end > begin) parts_.emplace_back(points.data() + begin * geom::point_bytes, end - begin);
      begin = end;
    }
  }

  void close_rings(geom::ReadNotes& notes) {
    closed_.clear();
    for (geom::PointSpan& ring : parts_) {
      if (ring.size() >= 3 && ring.front() != ring.back()) {
        std::vector<Point>& copy = closed_.emplace_back();
        for (const Point point : ring) copy.push_back(point);
        copy.push_back(ring.front());
        ring = copy;
        notes.closed_ring = true;
      }
    }
  }

  DbfDecoder decoder_;
  geom::ReadOptions options_;
  std::string_view rest_;
  int number_ = 0;
  std::vector<geom::PointSpan> parts_;
  std::vector<std::vector<Point>> closed_;
  std::string geometry_;
};

class ShapefileSource final : public FeatureSource {
 public:
  ShapefileSource(FileSet& files, const std::string& member, const base::File* shapes,
                  const ReadContext& context) {
    const std::optional<base::File> table = files.open_sibling(member, ".dbf");
    has_geometry = shapes != nullptr;
    if (has_geometry) {
      open_shapes(*shapes, files.open_sibling(member, ".shx"), context);
      const std::string definition = sibling_text(files, member, ".prj");
      if (!definition.empty()) crs = SourceCrs::defined_by(definition);
    } else if (table) {
      name = table->path();
      notes.emplace_back("found no geometry, since there is no .shp file beside it");
    } else {
      throw_bad_input(printable(member) + " has no .shp file beside it");
    }
    if (!table) {
      notes.emplace_back("there is no .dbf file, so there are no attributes");
      return;
    }
    SAHooks hooks = descriptor_hooks();
    table_.reset(shapelib().DBFOpenLL(("-1 -1 " + std::to_string(table->descriptor()) + ".dbf").c_str(), "rb",
                                      &hooks));
    if (!table_ || table_->nRecords < 0) throw_bad_input(table->path() + " is damaged");
    record_count_ = table_->nRecords;
    choose_encoding(context.options.encoding, sibling_text(files, member, ".cpg"));
    describe_table();
  }

  bool read(Chunk& chunk) override {
    chunk.bytes.clear();
    for (; next_ < feature_count() && chunk.bytes.size() < chunk_bytes; ++next_) {
      const std::string_view record = next_ < record_count_ ? read_record(next_) : std::string_view();
      if (record.starts_with('*')) {  // The mark of a deleted record.
        ++deleted_;
        continue;
      }
      pack(chunk.bytes, next_);
      pack_bytes(chunk.bytes, record);
      pack_shape(chunk.bytes);
    }
    if (next_ == feature_count() && deleted_ != 0 && !noted_deleted_) {
      noted_deleted_ = true;
      notes.push_back(plural(deleted_, "record") + " marked as deleted left out");
    }
    return !chunk.bytes.empty();
  }

  void rewind() override {
    next_ = 0;
    deleted_ = 0;
  }
  std::optional<double> progress() const override { return next_ / std::max<double>(feature_count(), 1); }

  std::unique_ptr<FeatureParser> parser(const std::vector<Field>& /*known*/,
                                        const geom::ReadOptions& options) const override {
    return std::make_unique<ShapefileParser>(DbfDecoder(columns_, encoding_, is_utf8_), options);
  }

 private:
  static std::string sibling_text(FileSet& files, const std::string& member, std::string_view extension) {
    const std::optional<base::File> file = files.open_sibling(member, extension);
    if (!file) return {};
    const std::string bytes = read_head(*file, std::size_t{64} << 10);
    return std::string(trimmed(decode_text(memory_stream(bytes), {})->head(bytes.size())));
  }

  [[nodiscard]] int feature_count() const { return std::max(shape_count_, record_count_); }

  void open_shapes(const base::File& shapes, std::optional<base::File> index, const ReadContext& context) {
    name = shapes.path();
    if (read_head(shapes, 4) != std::string_view("\0\0\x27\x0A", 4))
      throw_bad_input(name + " is not a Shapefile");
    const bool indexed = index && index->size() != 0;
    // shapelib cannot read without an index, but it can make one.
    if (!indexed) index = temporary_file(context.scratch, name);
    const std::string descriptors =
        std::to_string(shapes.descriptor()) + " " + std::to_string(index->descriptor()) + " -1.shp";
    SAHooks hooks = descriptor_hooks();
    if (indexed || shapelib().SHPRestoreSHX(descriptors.c_str(), "rb", &hooks) != 0)
      shapes_.reset(shapelib().SHPOpenLL(descriptors.c_str(), "rb", &hooks));
    if (!shapes_) throw_bad_input(name + " or its .shx is damaged: " + printable(shapelib_error));
    shapelib().SHPSetFastModeReadObject(shapes_.get(), 1);
    shape_count_ = shapes_->nRecords;
  }

  /// It lives until the next is read.
  std::string_view read_record(int number) const {
    const char* const bytes = shapelib().DBFReadTuple(table_.get(), number);
    if (bytes == nullptr)
      throw_bad_input(name + ": feature " + std::to_string(number + 1) + ": the .dbf is cut short");
    return {bytes, static_cast<std::size_t>(table_->nRecordLength)};
  }

  /// The option outranks the .cpg file, which outranks the table's language driver.
  void choose_encoding(const std::string& option, const std::string& cpg) {
    const auto consider = [&](const std::optional<std::string>& encoding, const std::string& source) {
      if (encoding) {
        encoding_ = *encoding;
      } else {
        notes.push_back(source + " is unknown and was ignored; if text is wrong, give --encoding");
      }
    };
    encoding_ = option;
    if (encoding_.empty())
      consider(encoding_of_cpg(cpg), "the encoding " + in_quotes(cpg) + " in the .cpg file");
    if (encoding_.empty()) {
      const int driver = table_->iLanguageDriver;
      consider(encoding_of_language_driver(driver),
               "the code page of language driver " + std::to_string(driver));
    }
  }

  void describe_table() {
    if (has_geometry && record_count_ != shape_count_) {
      notes.push_back("the .shp has " + plural(static_cast<unsigned>(shape_count_), "shape") +
                      " but the .dbf has " + plural(static_cast<unsigned>(record_count_), "record") +
                      ", so the last rows have no " +
                      (record_count_ > shape_count_ ? "geometry" : "attributes") +
                      "; check that the files belong together");
    }
    Utf8Evidence evidence;
    std::vector<std::string> titles;
    for (int i = 0; i < table_->nFields; ++i) {
      char title[XBASE_FLDNAME_LEN_READ + 1] = {};
      shapelib().DBFGetFieldInfo(table_.get(), i, title, nullptr, nullptr);
      evidence.add(titles.emplace_back(title));
      columns_.push_back({table_->pachFieldType[i], static_cast<std::size_t>(table_->panFieldOffset[i]),
                          static_cast<std::size_t>(table_->panFieldSize[i]), table_->panFieldDecimals[i]});
    }
    const int sampled = std::min(record_count_, (4 << 20) / std::max(table_->nRecordLength, 1024));
    for (int i = 0; i < sampled; ++i) {
      const std::string_view record = read_record(i);
      for (const DbfColumn& column : columns_) evidence.add(column.value_in(record));
    }
    is_utf8_ = evidence.is_utf8(names_utf8(encoding_));
    DbfDecoder names({}, encoding_, is_utf8_);
    for (std::size_t i = 0; i < titles.size(); ++i) {
      fields.push_back(
          {.name = std::string(names.text(titles[i], titles[i].size() >= XBASE_FLDNAME_LEN_WRITE)),
           .declared = columns_[i].declared(),
           .holds_ids = base::equals_ignoring_case(titles[i], "fid")});
    }
  }

  /// Appends the type of the next shape, the starts of its parts, and its points.
  void pack_shape(std::string& out) const {
    if (next_ >= shape_count_) {
      pack(out, int{SHPT_NULL});
      pack_bytes(out, {});
      return pack_bytes(out, {});
    }
    const std::unique_ptr<SHPObject, void (*)(SHPObject*)> shape(
        shapelib().SHPReadObject(shapes_.get(), next_), shapelib().SHPDestroyObject);
    pack(out, shape ? shape->nSHPType : unreadable);
    if (!shape) {
      pack_bytes(out, {});
      return pack_bytes(out, shapelib_error);
    }
    pack_bytes(out, {reinterpret_cast<const char*>(shape->panPartStart),
                     static_cast<std::size_t>(shape->nParts) * sizeof(int)});
    pack(out, static_cast<std::size_t>(shape->nVertices) * geom::point_bytes);
    for (int i = 0; i < shape->nVertices; ++i) pack(out, Point{shape->padfX[i], shape->padfY[i]});
  }

  std::unique_ptr<SHPInfo, void (*)(SHPHandle)> shapes_{nullptr, shapelib().SHPClose};
  std::unique_ptr<DBFInfo, void (*)(DBFHandle)> table_{nullptr, shapelib().DBFClose};
  std::vector<DbfColumn> columns_;
  std::string encoding_;
  bool is_utf8_ = false;
  int shape_count_ = 0;
  int record_count_ = 0;
  int next_ = 0;
  std::uint64_t deleted_ = 0;
  bool noted_deleted_ = false;
};

}  // namespace

std::unique_ptr<FeatureSource> open_shapefile(FileSet& files, const std::string& name,
                                              const base::File* shapes, const ReadContext& context) {
  return std::make_unique<ShapefileSource>(files, name, shapes, context);
}

}  // namespace hectare::io
