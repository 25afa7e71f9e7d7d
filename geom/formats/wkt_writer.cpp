#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "base/interruptible_loops.hpp"
#include "geom/formats/formats.hpp"
#include "geom/values/walk.hpp"

namespace hectare::geom {
namespace {

class WktWriter {
 public:
  WktWriter(std::string& out, WktStyle style) : out_(out), style_(style) {}

  void geometry(Node node) {
    out_ += type_name(node.type());
    if (node.type() != GeometryType::collection) return body(node);
    if (node.members().size() == 0 && !style_.empty_parentheses) {
      out_ += " EMPTY";
      return;
    }
    list(node.members(), [&](Node member) { geometry(member); });
  }

 private:
  template <class Range, class Write>
  void list(const Range& items, const Write& write) {
    out_ += '(';
    for (const auto item : items) {
      ticker_.tick();
      if (out_.back() != '(') out_ += ',';
      write(item);
    }
    out_ += ')';
  }

  template <class Range>
  void points(const Range& range) {
    list(range, [&](Point point) {
      write_number(style_.swap_axes ? point.y : point.x, out_);
      out_ += ' ';
      write_number(style_.swap_axes ? point.x : point.y, out_);
    });
  }

  void body(Node node) {
    switch (node.type()) {
      case GeometryType::point:
        return points(std::array{node.point()});
      case GeometryType::line_string:
        return points(node.line());
      case GeometryType::polygon:
        return list(node.rings(), [&](PointSpan ring) { points(ring); });
      default:
        return list(node.members(), [&](Node member) { body(member); });
    }
  }

  std::string& out_;
  WktStyle style_;
  base::InterruptionTicker ticker_;
};

}  // namespace

void write_wkt(GeometryView geometry, std::string& out, WktStyle style) {
  WktWriter(out, style).geometry(geometry);
}

void write_number(double number, std::string& out) {
  char text[48];
  const double size = std::fabs(number);
  const bool fixed = size == 0 || (size >= 1e-15 && size < 1e15) || (size > 1 && size != std::floor(size));
  const auto format = fixed ? std::chars_format::fixed : std::chars_format::scientific;
  const std::string_view written(text, std::to_chars(text, std::end(text), number, format).ptr);
  const std::size_t e = fixed ? std::string_view::npos : written.find('e');
  if (e == std::string_view::npos || written[e + 1] == '-') {
    out += written;
  } else {
    out.append(written.substr(0, e + 1)).append(written.substr(e + 2));  // Without the plus sign.
  }
}

std::string_view type_name(GeometryType type) noexcept {
  static constexpr std::string_view names[] = {
      "POINT",           "LINESTRING",   "POLYGON",           "MULTIPOINT",
      "MULTILINESTRING", "MULTIPOLYGON", "GEOMETRYCOLLECTION"};
  return names[static_cast<int>(type) - 1];
}

}  // namespace hectare::geom
