#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

#include "base/interruptible_loops.hpp"
#include "geom/formats/formats.hpp"
#include "geom/formats/geojson_names.hpp"
#include "geom/values/walk.hpp"

namespace hectare::geom {
namespace {

/// Scales and rounds ties to even, as MySQL does, so 0.125 and 2.675 go as their digits suggest.
double rounded(double number, int decimals) {
  const double scale = std::pow(10.0, decimals);
  const double scaled = number * scale;
  return std::fabs(scaled) < 0x1p52 ? std::nearbyint(scaled) / scale : number;
}

class GeoJsonWriter {
 public:
  GeoJsonWriter(std::string& out, const GeoJsonStyle& style) : out_(out), style_(style) {}

  /// Members come in the order in which MySQL prints them: shorter names first.
  void object(Node node, std::string_view crs) {
    out_ += '{';
    if (!crs.empty()) {
      member("crs") += '{';
      member("type") += "\"name\"";
      member("properties") += '{';
      member("name").append("\"").append(crs) += "\"}}";
    }
    if (style_.bbox && dimension_of(node) >= 0) bbox(node);
    member("type").append("\"").append(geojson_names[static_cast<int>(node.type()) - 1]) += '"';
    if (node.type() == GeometryType::collection) {
      member("geometries");
      array(node.members(), [&](Node each) { object(each, {}); });
    } else {
      member("coordinates");
      coordinates(node);
    }
    out_ += '}';
  }

 private:
  void separate() {
    if (out_.back() != '{' && out_.back() != '[') out_ += style_.spaced ? ", " : ",";
  }
  std::string& member(std::string_view name) {
    separate();
    return out_.append("\"").append(name).append(style_.spaced ? "\": " : "\":");
  }
  template <class Range, class Write>
  void array(const Range& items, const Write& write) {
    out_ += '[';
    for (const auto item : items) {
      ticker_.tick();
      separate();
      write(item);
    }
    out_ += ']';
  }

  void numbers(std::initializer_list<double> values) {
    array(values, [&](double value) {
      const std::size_t start = out_.size();
      write_number(style_.decimals ? rounded(value, *style_.decimals) : value, out_);
      // Readers take "-0" for an integer and lose its sign.
      if (!style_.spaced && std::string_view(out_).substr(start) != "-0") return;
      if (out_.find_first_of(".e", start) == std::string::npos) out_ += ".0";
    });
  }
  void positions(PointSpan points) {
    array(points, [&](Point point) { numbers({point.x, point.y}); });
  }

  void coordinates(Node node) {
    switch (node.type()) {
      case GeometryType::point:
        return numbers({node.point().x, node.point().y});
      case GeometryType::line_string:
        return positions(node.line());
      case GeometryType::polygon:
        return array(node.rings(), [&](PointSpan ring) { positions(ring); });
      default:
        return array(node.members(), [&](Node each) { coordinates(each); });
    }
  }

  void bbox(Node node) {
    const Box box = vertex_box(node);
    member("bbox");
    numbers({box.min_x, box.min_y, box.max_x, box.max_y});
  }

  std::string& out_;
  const GeoJsonStyle& style_;
  base::InterruptionTicker ticker_;
};

}  // namespace

void write_geojson(GeometryView geometry, std::string& out, const GeoJsonStyle& style) {
  GeoJsonWriter(out, style).object(geometry, style.crs);
}

}  // namespace hectare::geom
