// Reads GeoJSON. The source finds each feature's text (json_splitter.hpp), and the parsers parse it. A file
// does not list its properties beforehand, so each parser reports the new ones that it meets.
#include <simdjson.h>

#include <algorithm>
#include <deque>
#include <map>

#include "base/text/ascii.hpp"
#include "engine/schema/schema.hpp"
#include "geom/values/limits.hpp"
#include "io/input/csv/csv_syntax.hpp"
#include "io/input/geojson/json_repair.hpp"
#include "io/input/geojson/json_splitter.hpp"
#include "io/input/source.hpp"
#include "io/input/text/encoding.hpp"
#include "io/support/long_json.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

using Json = simdjson::dom::element;

/// Field 0 is each feature's own "id"; the others are properties.
class GeoJsonParser final : public FeatureParser {
 public:
  GeoJsonParser(const std::vector<Field>& known, const geom::ReadOptions& options)
      : options_(options), known_(known.size()) {
    for (const Field& field : known) add_field(field.name);
    if (json_.allocate(0, geom::max_json_nesting) != simdjson::SUCCESS) throw std::bad_alloc();
  }

  std::size_t start(Chunk& chunk) override {
    // Each chunk reports the fields that it adds, so those of the last are forgotten.
    while (names_.size() > known_) {
      fields_by_name_.erase(names_.back());
      names_.pop_back();
    }
    chunk_ = &chunk;
    const Utf8Repairer::Outcome outcome = repairer_.repair(chunk.bytes);
    if (outcome.unreadable_at) {
      read_ = count_of(std::string_view(chunk.bytes).substr(0, *outcome.unreadable_at), record_separator) + 1;
      throw_bad_input(place() + ": " + Utf8Repairer::unreadable_cause);
    }
    chunk.bytes.append(simdjson::SIMDJSON_PADDING, ' ');
    rest_ = chunk.bytes;
    read_ = 0;
    return outcome.characters;
  }

  bool next(Feature& feature) override {
    if (read_ == chunk_->lines.size()) return false;
    ++read_;
    const std::string_view text = rest_.substr(0, rest_.find(record_separator));
    rest_.remove_prefix(text.size() + 1);
    long_properties_.clear();
    const Json root = text.size() <= json_piece_bytes ? parse(text, feature) : parse_long(text, feature);
    feature.cells.assign(names_.size(), {});
    texts_.clear();
    geometry_.clear();
    const Members members = members_of(root);
    if (members.type.empty() && !members.geometry)
      throw_bad_input("expected a GeoJSON feature but found " + in_quotes(text));
    if (members.type == "Topology")
      throw_bad_input("this is TopoJSON; end its name in .topojson, and GDAL will read it");
    const bool is_bare_geometry = !base::equals_ignoring_case(members.type, "Feature") && !members.geometry;
    const std::optional<Json> shape = is_bare_geometry ? root : members.geometry;
    feature.geometry = shape ? geom::read_geojson(*shape, options_, geometry_, feature.notes) : std::nullopt;
    feature.foreign_members = members.foreign && !is_bare_geometry;
    if (members.id) feature.cells[0] = cell_of(*members.id);
    if (members.properties) read_properties(*members.properties, feature.cells);
    return true;
  }

  std::string place() override {
    return "feature " + std::to_string(chunk_->first + read_ - 1) + " (line " +
           std::to_string(chunk_->lines[read_ - 1]) + ")";
  }

  std::vector<std::string> new_fields() const override {
    return {names_.begin() + static_cast<std::ptrdiff_t>(known_), names_.end()};
  }

 private:
  struct Members {
    std::string_view type;
    std::optional<Json> id;
    std::optional<Json> geometry;
    std::optional<Json> properties;
    bool foreign = false;
  };

  static Members members_of(Json feature) {
    Members members;
    simdjson::dom::object object;
    if (feature.get(object) != simdjson::SUCCESS) return members;
    for (const auto [key, value] : object) {
      if (key == "type" && value.is_string()) {
        members.type = value.get_string().value_unsafe();
      } else if (key == "id") {
        members.id = value;
      } else if (key == "geometry") {
        members.geometry = value;
      } else if (key == "properties") {
        members.properties = value;
      } else if (key != "bbox") {
        members.foreign = true;
      }
    }
    return members;
  }

  /// The text must be followed by the parser's padding. The result lives until the next call.
  Json parse(std::string_view text, Feature& feature) {
    Json root;
    simdjson::error_code error = json_.parse(text.data(), text.size(), /*realloc_if_needed=*/false).get(root);
    if (error != simdjson::SUCCESS && error != simdjson::DEPTH_ERROR) {
      const RepairedJson repaired = repair_json(text);
      feature.not_finite |= repaired.not_finite;
      feature.broken_character |= repaired.lone_surrogate;
      error = json_.parse(repaired.text.data(), repaired.text.size(), /*realloc_if_needed=*/true).get(root);
    }
    if (error == simdjson::MEMALLOC) throw std::bad_alloc();
    if (error == simdjson::DEPTH_ERROR) {
      throw_bad_input("JSON may be nested at most " + std::to_string(geom::max_json_nesting) + " deep");
    }
    if (error != simdjson::SUCCESS) {
      throw_bad_input("invalid JSON in " + in_quotes(trimmed(text)) + ": " + simdjson::error_message(error));
    }
    return root;
  }

  Json parse_unpadded(std::string text, Feature& feature) {
    const std::size_t size = text.size();
    text.append(simdjson::SIMDJSON_PADDING, ' ');
    return parse({text.data(), size}, feature);
  }

  /// Parses a feature without its long properties and long foreign members, which are taken a piece at a
  /// time. Those properties are null in the result, and their text is in `long_properties_`.
  Json parse_long(std::string_view text, Feature& feature) {
    constexpr std::string_view parsed_whole[] = {"geometry", "geometries", "coordinates", "id"};
    std::vector<JsonMember> left_out;
    for (const JsonMember& member : long_members_of(text)) {
      const bool may_be_any_name = member.key.find('\\') != std::string_view::npos;
      if (member.key == "properties") {
        long_properties_.clear();
        for (const JsonMember& property : long_members_of(member.value)) {
          long_properties_[property.position] = minify_long(property.value, feature);
          left_out.push_back(property);
        }
      } else if (!may_be_any_name && std::ranges::count(parsed_whole, member.key) == 0) {
        each_json_piece(member.value, [&](const JsonPiece& piece) {
          parse_unpadded(piece.document, feature);
          return true;
        });
        left_out.push_back(member);
      }
    }
    return left_out.empty() ? parse(text, feature) : parse_unpadded(with_nulls_for(text, left_out), feature);
  }

  /// Gives what `simdjson::minify` would for the whole value.
  std::string minify_long(std::string_view value, Feature& feature) {
    std::string minified;
    minified.reserve(value.size());
    each_json_piece(value, [&](const JsonPiece& piece) {
      const std::string document = simdjson::minify(parse_unpadded(piece.document, feature));
      minified.append(document, piece.added_before, document.size() - piece.added_before - piece.added_after);
      return true;
    });
    return minified;
  }

  void read_properties(Json properties, std::vector<Cell>& cells) {
    simdjson::dom::object object;
    if (properties.get(object) != simdjson::SUCCESS) {
      // PHP writes an empty object as [].
      if (properties.is_null() || simdjson::minify(properties) == "[]") return;
      throw_bad_input("\"properties\" is not an object");
    }
    std::size_t field = 0;
    std::size_t position = 0;
    for (const auto [key, value] : object) {
      // Most features list their properties in the order of the first.
      ++field;
      if (field >= names_.size() || names_[field] != key) {
        const auto found = fields_by_name_.find(key);
        field = found != fields_by_name_.end() ? found->second : add_field(key);
        cells.resize(names_.size());
      }
      if (cells[field].kind != 0) throw_bad_input("the property " + in_quotes(key) + " is given twice");
      const auto long_value = long_properties_.find(position++);
      cells[field] =
          long_value != long_properties_.end() ? Cell{kind::json, long_value->second} : cell_of(value);
    }
  }

  /// Returns its number. Field 0 cannot be found by name, since a property may be called "id" too.
  std::size_t add_field(std::string_view name) {
    if (names_.size() > engine::max_columns) {
      throw_bad_input("a table takes at most " + plural(engine::max_columns, "column"));
    }
    if (!names_.empty()) fields_by_name_.emplace(name, names_.size());
    names_.emplace_back(name);
    return names_.size() - 1;
  }

  Cell cell_of(Json value) {
    using simdjson::dom::element_type;
    switch (value.type()) {
      case element_type::NULL_VALUE:
        return {};
      case element_type::BOOL:
        return Cell::of_boolean(value.get_bool().value_unsafe());
      case element_type::INT64:
        return Cell::of(value.get_int64().value_unsafe());
      case element_type::DOUBLE:
        return Cell::of(value.get_double().value_unsafe());
      case element_type::STRING:
        return Cell::of(value.get_string().value_unsafe());
      case element_type::ARRAY:
      case element_type::OBJECT:
        return {kind::json, texts_.emplace_back(simdjson::minify(value))};
      default:  // An integer too large for 64 signed bits.
        return Cell::of(texts_.emplace_back(simdjson::minify(value)));
    }
  }

  geom::ReadOptions options_;
  std::size_t known_;
  std::vector<std::string> names_;
  std::map<std::string, std::size_t, std::less<>> fields_by_name_;
  simdjson::dom::parser json_;
  Utf8Repairer repairer_;
  const Chunk* chunk_ = nullptr;
  std::string_view rest_;
  std::size_t read_ = 0;  ///< How many features of the chunk have been begun.
  std::deque<std::string> texts_;
  /// By their positions among the feature's properties.
  std::map<std::size_t, std::string> long_properties_;
  std::string geometry_;
};

/// A chunk holds the text of each feature with a record separator after it, and the line of each.
class GeoJsonSource final : public FeatureSource {
 public:
  explicit GeoJsonSource(std::unique_ptr<InputStream> text) : splitter_(std::move(text)) {
    name = splitter_.stream().name();
    fields.push_back({.name = "id", .omit_if_empty = true, .holds_ids = true});
    crs.assumed = 4326;
    // Most files name their system before their first feature.
    std::string first;
    splitter_.next(first);
    note_crs();
    rewind();
  }

  bool read(Chunk& chunk) override {
    chunk.bytes.clear();
    chunk.lines.clear();
    chunk.first = features_ + 1;
    while (chunk.bytes.size() < chunk_bytes) {
      const auto line = splitter_.next(chunk.bytes);
      seen_end_ |= !line;
      if (!line) break;
      chunk.bytes += record_separator;
      chunk.lines.push_back(*line);
    }
    features_ += chunk.lines.size();
    return !chunk.lines.empty();
  }

  void rewind() override {
    splitter_.rewind();
    features_ = 0;
  }

  void find_late_crs() override {
    if (!seen_end_ && splitter_.crs().empty()) {
      rewind();
      for (std::string text; splitter_.next(text) && splitter_.in_collection();) text.clear();
    }
    note_crs();
  }

  std::optional<double> progress() const override { return splitter_.stream().progress(); }

  std::unique_ptr<FeatureParser> parser(const std::vector<Field>& known,
                                        const geom::ReadOptions& options) const override {
    return std::make_unique<GeoJsonParser>(known, options);
  }

 private:
  void note_crs() {
    if (!crs.stated && !splitter_.crs().empty()) crs = SourceCrs::defined_by(splitter_.crs());
  }

  JsonSplitter splitter_;
  std::uint64_t features_ = 0;
  bool seen_end_ = false;
};

}  // namespace

std::unique_ptr<FeatureSource> open_geojson(std::unique_ptr<InputStream> text) {
  return std::make_unique<GeoJsonSource>(std::move(text));
}

}  // namespace hectare::io
