// The encoder of the Mapbox Vector Tile format, version 2.1, which is a Protocol Buffers message.
//
// A layer lists its field names and its distinct values once, and each feature refers to them by position. A
// feature's geometry is a list of drawing commands, whose coordinates are steps from the point before.
#include <protozero/pbf_writer.hpp>

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>

#include <hectare/tiles.hpp>

#include "base/os/floating_point.hpp"
#include "base/text/text.hpp"
#include "base/text/utf8.hpp"
#include "geom/tiles/snap_rounding.hpp"

namespace hectare {
namespace {

// The numbers of the fields of each message.
namespace mvt {
enum TileTag : protozero::pbf_tag_type { layer = 3 };
enum LayerTag : protozero::pbf_tag_type {
  name = 1,
  feature = 2,
  key = 3,
  value = 4,
  extent = 5,
  version = 15
};
enum FeatureTag : protozero::pbf_tag_type { id = 1, tags = 2, type = 3, geometry = 4 };
enum ValueTag : protozero::pbf_tag_type { text = 1, real = 3, natural = 5, negative = 6, boolean = 7 };
enum Command : std::uint32_t { move_to = 1, line_to = 2, close_path = 7 };
}  // namespace mvt

/// Protocol Buffers require strings to be UTF-8.
void add_tile_string(protozero::pbf_writer& message, protozero::pbf_tag_type tag, std::string_view text) {
  if (base::is_utf8(text)) return message.add_string(tag, text.data(), text.size());
  message.add_string(tag, base::printable(text));
}

/// The drawing commands of one feature.
class TileCommands {
 public:
  [[nodiscard]] const std::vector<std::uint32_t>& words() const { return words_; }

  /// Draws the members of one dimension, without those that collapse on the grid.
  void draw(GeometryView geometry, int dimension) {
    words_.clear();
    path_.clear();
    pen_ = {};
    geom::walk(
        geometry,
        [&](Point point) {
          if (dimension == 0) path_.push_back(on_grid(point));
        },
        [&](geom::PointSpan line) {
          if (dimension == 1 && take_path(line) >= 2) draw_path();
        },
        [&](geom::Rings rings) {
          if (dimension == 2) draw_polygon(rings);
        });
    if (dimension == 0 && !path_.empty()) append(mvt::move_to, path_);
  }

 private:
  static Point on_grid(Point point) {
    if (std::max(std::fabs(point.x), std::fabs(point.y)) > geom::tiles::max_tile_coordinate) {
      throw Error(ErrorCode::out_of_range,
                  "A coordinate is too large for a tile; convert the geometry with ST_AsMVTGeom first");
    }
    return geom::tiles::round_to_grid(point);
  }

  std::size_t take_path(geom::PointSpan points) {
    path_.clear();
    for (const Point point : points) {
      if (const Point next = on_grid(point); path_.empty() || next != path_.back()) path_.push_back(next);
    }
    return path_.size();
  }

  void append(mvt::Command command, std::span<const Point> points) {
    words_.push_back(command | static_cast<std::uint32_t>(points.size()) << 3);
    for (const Point point : points) {
      words_.push_back(protozero::encode_zigzag32(static_cast<std::int32_t>(point.x - pen_.x)));
      words_.push_back(protozero::encode_zigzag32(static_cast<std::int32_t>(point.y - pen_.y)));
      pen_ = point;
    }
  }

  void draw_path() {
    append(mvt::move_to, std::span(path_).first(1));
    append(mvt::line_to, std::span(path_).subspan(1));
  }

  void draw_polygon(geom::Rings rings) {
    bool is_shell = true;
    for (const geom::PointSpan ring : rings) {
      take_path(ring);
      const int sign = geom::tiles::grid_area_sign(path_);
      if (sign == 0 && is_shell) return;
      if (sign == 0) continue;
      if ((sign > 0) != std::exchange(is_shell, false)) std::ranges::reverse(path_);
      path_.pop_back();
      draw_path();
      words_.push_back(mvt::close_path | 1U << 3);
    }
  }

  std::vector<std::uint32_t> words_;
  std::vector<Point> path_;
  Point pen_;
};

}  // namespace

struct TileLayer::State {
  /// The position of a value in the layer's list, to which it is added if it is new.
  std::uint32_t position_of(ValueView value, bool is_boolean) {
    encoded_value.clear();
    protozero::pbf_writer message(encoded_value);
    if (value.type() == Type::text) {
      add_tile_string(message, mvt::text, value.text());
    } else if (value.type() == Type::blob) {
      std::string digits;
      base::append_hex(digits, value.blob());
      message.add_string(mvt::text, digits);
    } else if (value.type() == Type::real) {
      message.add_double(mvt::real, value.real());
    } else if (value.integer() < 0) {
      message.add_sint64(mvt::negative, value.integer());
    } else {
      const bool truth = is_boolean && value.integer() <= 1;
      message.add_uint64(truth ? mvt::boolean : mvt::natural, static_cast<std::uint64_t>(value.integer()));
    }
    const auto [entry, added] =
        positions.try_emplace(encoded_value, static_cast<std::uint32_t>(positions.size()));
    if (added) protozero::pbf_writer(values).add_message(mvt::value, encoded_value);
    return entry->second;
  }

  void find_tags(std::span<const ValueView> row) {
    tags.clear();
    for (std::uint32_t field = 0; field < row.size(); ++field) {
      if (row[field].is_null() || row[field].type() == Type::geometry) continue;
      tags.push_back(field);
      tags.push_back(position_of(row[field], fields[field].boolean));
    }
  }

  std::string name;
  std::vector<TileField> fields;
  std::uint32_t extent = 0;
  std::string features;  ///< Encoded, as fields of the layer.
  std::string values;    ///< Likewise.
  boost::unordered_flat_map<std::string, std::uint32_t> positions;

  // Reused from one feature to the next.
  TileCommands commands;
  std::vector<std::uint32_t> tags;
  std::string encoded_value;
};

TileLayer::TileLayer(std::string name, std::vector<TileField> fields, std::uint32_t extent)
    : state_(std::make_unique<State>()) {
  state_->name = std::move(name);
  state_->fields = std::move(fields);
  state_->extent = extent;
}

TileLayer::~TileLayer() = default;

void TileLayer::add(GeometryView geometry, std::span<const ValueView> values,
                    std::optional<std::uint64_t> id) {
  const base::DefaultFloatingPoint arithmetic;
  State& state = *state_;
  if (values.size() != state.fields.size())
    throw Error(ErrorCode::wrong_value_count, "A feature needs one value for each field of its layer");
  const int highest = geom::dimension_of(geometry);
  const int lowest = geometry.type() == GeometryType::collection ? 0 : highest;
  for (int dimension = highest; dimension >= std::max(lowest, 0); --dimension) {
    state.commands.draw(geometry, dimension);
    const std::vector<std::uint32_t>& words = state.commands.words();
    if (words.empty()) continue;
    state.find_tags(values);
    protozero::pbf_writer layer(state.features);
    protozero::pbf_writer feature(layer, mvt::feature);
    if (id) feature.add_uint64(mvt::id, *id);
    feature.add_packed_uint32(mvt::tags, state.tags.begin(), state.tags.end());
    feature.add_enum(mvt::type, dimension + 1);
    feature.add_packed_uint32(mvt::geometry, words.begin(), words.end());
  }
}

std::size_t TileLayer::bytes() const { return state_->features.size() + state_->values.size(); }

std::string TileLayer::encode() const {
  if (state_->features.empty()) return {};
  std::string head;
  protozero::pbf_writer layer(head);
  layer.add_uint32(mvt::version, 2);
  add_tile_string(layer, mvt::name, state_->name);
  layer.add_uint32(mvt::extent, state_->extent);
  for (const TileField& field : state_->fields) add_tile_string(layer, mvt::key, field.name);
  std::string tile;
  protozero::pbf_writer(tile).add_bytes_vectored(mvt::layer, head, state_->values, state_->features);
  return tile;
}

}  // namespace hectare
