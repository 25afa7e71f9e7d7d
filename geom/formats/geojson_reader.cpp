#include <simdjson.h>

#include <charconv>
#include <string>

#include "base/interruptible_loops.hpp"
#include "base/text/ascii.hpp"
#include "geom/formats/formats.hpp"
#include "geom/formats/geojson_names.hpp"
#include "geom/formats/normalizing_writer.hpp"
#include "geom/values/limits.hpp"

namespace hectare::geom {
namespace {

using Json = simdjson::dom::element;

/// A JSON value with a link to its parent, from which an error message builds its JSON path.
struct JsonValue {
  Json value;
  const JsonValue* parent = nullptr;
  std::string_view member{};
  std::size_t index = 0;

  [[nodiscard]] std::string path() const {
    if (parent == nullptr) return "$";
    return parent->path() + (member.empty() ? "[" + std::to_string(index) + "]" : "." + std::string(member));
  }
  [[noreturn]] void fail(std::string_view fault) const {
    throw Error(ErrorCode::invalid_geometry, "Invalid GeoJSON at " + path() + ": " + std::string(fault));
  }
  void check(const char* fault) const {
    if (fault != nullptr) fail(fault);
  }

  template <class T>
  T as(const char* otherwise) const {
    T result{};
    if (value.get(result) != simdjson::SUCCESS) fail(otherwise);
    return result;
  }
  [[nodiscard]] std::string_view text() const { return as<std::string_view>("expected a string"); }

  /// Names match in any letter case, as in MySQL, but the exact name wins over a foreign member such as
  /// "Type".
  [[nodiscard]] std::optional<JsonValue> find(std::string_view name) const {
    std::optional<JsonValue> found;
    for (const auto field : as<simdjson::dom::object>("expected an object")) {
      if (field.key == name) return JsonValue{field.value, this, name};
      if (!found && base::equals_ignoring_case(field.key, name)) found = JsonValue{field.value, this, name};
    }
    return found;
  }
  [[nodiscard]] JsonValue get(std::string_view name) const {
    const std::optional<JsonValue> found = find(name);
    if (!found) fail("the member \"" + std::string(name) + "\" is missing");
    return *found;
  }
  /// Visits the elements of an array, and returns their number.
  template <class Visit>
  std::size_t each(const Visit& visit) const {
    std::size_t count = 0;
    for (const Json item : as<simdjson::dom::array>("expected an array"))
      visit(JsonValue{item, this, {}, count++});
    return count;
  }
};

bool take_prefix(std::string_view& text, std::string_view prefix) {
  if (!base::equals_ignoring_case(text.substr(0, prefix.size()), prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

/// Which names of a "crs" are understood. SQL takes the three forms that MySQL does. A lenient reader also
/// takes OGC's URLs, and names with a version of the registry before the code.
enum class CrsNames : std::uint8_t { strict, lenient };

/// Whether a shape is a whole geometry, or a member of a multi type.
enum class Placement : std::uint8_t { alone, in_multi };

std::optional<Srid> srid_named(std::string_view name, CrsNames names) {
  const bool lenient = names == CrsNames::lenient;
  if (base::equals_ignoring_case(name, "urn:ogc:def:crs:OGC:1.3:CRS84") ||
      (lenient && name.ends_with("CRS84")))
    return 4326;
  if (lenient && (take_prefix(name, "urn:ogc:def:crs:EPSG:") ||
                  take_prefix(name, "http://www.opengis.net/def/crs/EPSG/"))) {
    name.remove_prefix(name.find_last_of(":/") + 1);
  } else if (!take_prefix(name, "urn:ogc:def:crs:EPSG::") && !take_prefix(name, "EPSG:")) {
    return std::nullopt;
  }
  Srid srid = 0;
  const char* end = name.data() + name.size();
  if (std::from_chars(name.data(), end, srid).ptr == end && srid != 0) return srid;
  return std::nullopt;
}

class GeoJsonReader {
 public:
  GeoJsonReader(const ReadOptions& options, std::string& out, ReadNotes& notes)
      : options_(options), notes_(notes), out_(out, options, notes) {}

  std::optional<GeometryView> read(const JsonValue& root) {
    if (root.value.is_null()) return std::nullopt;
    const std::string_view type = type_of(root);
    if (type == "FeatureCollection") {
      collection(root.get("features"), 0, [&](const JsonValue& item) {
        if (type_of(item) != "Feature") item.fail("expected a Feature");
        return feature(item, 1);
      });
    } else if (type != "Feature") {
      geometry(root, type, 0);
    } else if (!feature(root, 0)) {
      return std::nullopt;
    }
    return out_.complete(4326);
  }

 private:
  /// The "type" of an object. Also reads its "crs": any object may have one, but all must agree.
  std::string_view type_of(const JsonValue& object) {
    ticker_.tick();
    if (options_.lenient || !options_.srid) {
      if (const auto crs = object.find("crs"); crs && !crs->value.is_null()) system(*crs);
    }
    return object.get("type").text();
  }

  void system(const JsonValue& crs) {
    std::optional<Srid> srid;
    if (options_.repair && crs.value["properties"]["name"].error() != simdjson::SUCCESS) {
      if (!crs.value.is_string()) return;  // A foreign member.
      srid = srid_named(crs.text(), CrsNames::lenient);
    } else if (base::equals_ignoring_case(crs.get("type").text(), "name")) {
      const JsonValue properties = crs.get("properties");
      srid =
          srid_named(properties.get("name").text(), options_.lenient ? CrsNames::lenient : CrsNames::strict);
    }
    if (!srid && options_.srid) return;
    if (!srid) crs.fail("expected the name of an EPSG system, such as \"EPSG:4326\"");
    if (srid_ && srid_ != srid) crs.fail("this is not the system named before");
    srid_ = srid;
    out_.name_srid(*srid);
  }

  /// Reads a Feature; false if its geometry is null.
  bool feature(const JsonValue& object, int depth) {
    if (!options_.lenient) {
      const JsonValue properties = object.get("properties");
      if (!properties.value.is_object() && !properties.value.is_null()) properties.fail("expected an object");
    }
    const JsonValue shape = object.get("geometry");
    if (shape.value.is_null()) return false;
    geometry(shape, type_of(shape), depth);
    return true;
  }

  template <class ReadMember>
  void collection(const JsonValue& array, int depth, const ReadMember& read_member) {
    check_nesting(depth);
    out_.header(GeometryType::collection);
    const std::size_t place = out_.count();
    std::size_t members = 0;
    array.each([&](const JsonValue& item) { members += read_member(item); });
    out_.set_count(place, members);
  }

  void geometry(const JsonValue& object, std::string_view name, int depth) {
    const auto* found = std::find(std::begin(geojson_names), std::end(geojson_names), name);
    if (found == std::end(geojson_names)) {
      object.fail("\"" + std::string(name.substr(0, 40)) + "\" is not a geometry type");
    }
    const auto type = static_cast<GeometryType>(found - std::begin(geojson_names) + 1);
    if (type != GeometryType::collection) {
      shape(object.get("coordinates"), type, Placement::alone);
      return;
    }
    collection(object.get("geometries"), depth, [&](const JsonValue& item) {
      geometry(item, type_of(item), depth + 1);
      return true;
    });
  }

  /// Reads the "coordinates" of any type but a collection; false if they are empty.
  bool shape(const JsonValue& array, GeometryType type, Placement placement) {
    const std::size_t start = out_.place();
    out_.header(type);
    std::size_t size = 0;
    if (type == GeometryType::point) {
      if (!is_missing_point(array) && !(options_.lenient && is_empty_array(array))) {
        position(array);
        size = 1;
      }
    } else if (!(options_.repair && array.value.is_null())) {
      const std::size_t place = out_.count();
      shell_collapsed_ = false;
      array.each([&](const JsonValue& item) { size += element(item, type, size); });
      out_.set_count(place, size);
      if (type == GeometryType::polygon && shell_collapsed_) size = 0;
      if (type == GeometryType::line_string && size != 0) {
        const char* fault = out_.end_line(place);
        if (out_.drop_collapsed(fault, place)) {
          size = 0;
        } else {
          array.check(fault);
        }
      }
    }
    if (size != 0) return true;
    if (!options_.lenient) array.fail("only a collection may be empty");
    if (placement == Placement::in_multi) {
      out_.drop_empty_member(start);
    } else {
      out_.replace_with_empty_collection(start);
    }
    return false;
  }

  /// Reads a point of a line, a ring of a polygon or a member of a multi type; false if it was empty.
  bool element(const JsonValue& item, GeometryType type, std::size_t before) {
    if (type == GeometryType::line_string) {
      position(item);
      return true;
    }
    if (type != GeometryType::polygon) return shape(item, single_of(type), Placement::in_multi);
    const std::size_t place = out_.count();
    if (item.each([&](const JsonValue& point) { position(point); }) == 0 && options_.lenient) {
      out_.rewind(place);
      return false;
    }
    if (before == 0 && item.index != 0 && !shell_collapsed_)
      item.fail("a polygon with holes has an empty shell");
    const char* fault = out_.end_ring(place);
    if (out_.drop_collapsed(fault, place)) {
      shell_collapsed_ |= item.index == 0;
      return false;
    }
    item.check(fault);
    return true;
  }

  /// JSON has no NaN, so a missing point is written as [null, null], or as null.
  [[nodiscard]] bool is_missing_point(const JsonValue& array) const {
    const auto is_null = [&](std::size_t index) {
      Json item;
      return array.value.at(index).get(item) == simdjson::SUCCESS && item.is_null();
    };
    return options_.repair && (array.value.is_null() || (is_null(0) && is_null(1)));
  }

  static bool is_empty_array(const JsonValue& array) {
    return array.as<simdjson::dom::array>("expected an array").size() == 0;
  }

  void position(const JsonValue& array) {
    ticker_.tick();
    Point point;
    const std::size_t size = array.each([&](const JsonValue& item) {
      if (item.index == 0) point.x = item.as<double>("expected a number");
      if (item.index == 1) point.y = item.as<double>("expected a number");
    });
    if (size < 2) array.fail("a position needs two numbers");
    if (size > 2) {
      if (!options_.lenient && !options_.drop_heights) array.fail("a position has more than two coordinates");
      notes_.dropped_heights = true;
    }
    out_.coordinates(point);
  }

  const ReadOptions& options_;
  ReadNotes& notes_;
  NormalizingWriter out_;
  base::InterruptionTicker ticker_;
  std::optional<Srid> srid_;
  bool shell_collapsed_ = false;  ///< Of the polygon that is being read.
};

}  // namespace

std::optional<GeometryView> read_geojson(const Json& value, const ReadOptions& options, std::string& out,
                                         ReadNotes& notes) {
  return GeoJsonReader(options, out, notes).read(JsonValue{value});
}

std::optional<GeometryView> read_geojson(std::string_view text, const ReadOptions& options, std::string& out,
                                         ReadNotes& notes) {
  simdjson::dom::parser parser;
  Json root;
  simdjson::error_code error = parser.allocate(text.size(), max_json_nesting);
  if (error == simdjson::SUCCESS)
    error = parser.parse(simdjson::padded_string(base::without_byte_order_mark(text))).get(root);
  if (error == simdjson::MEMALLOC) throw std::bad_alloc();
  if (error == simdjson::DEPTH_ERROR || error == simdjson::CAPACITY) {
    throw Error(ErrorCode::too_large, "GeoJSON text may take at most 4 GiB and be nested at most " +
                                          std::to_string(max_json_nesting) + " deep");
  }
  if (error != simdjson::SUCCESS) {
    throw Error(ErrorCode::invalid_geometry, std::string("Invalid JSON: ") + simdjson::error_message(error));
  }
  return read_geojson(root, options, out, notes);
}

}  // namespace hectare::geom
