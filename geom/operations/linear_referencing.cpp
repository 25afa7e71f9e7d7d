// Linear referencing: positions on a line, given as a distance from its start or as a fraction of its length.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include <hectare/operations.hpp>

#include "base/assert.hpp"
#include "base/interruption.hpp"
#include "base/os/floating_point.hpp"
#include "geom/operations/arguments.hpp"
#include "geom/operations/segment.hpp"
#include "geom/srs/coordinates.hpp"
#include "geom/values/computed_here.hpp"
#include "geom/values/limits.hpp"

namespace hectare::geom {
namespace {

/// A line with the distance from its start to each vertex, like GEOS's LengthIndexedLine.
class LengthIndexedLine {
 public:
  LengthIndexedLine(GeometryView line, std::string_view operation)
      : srs_(srs_of(line.srid())), points_(require_line(line, operation)), distances_{0} {
    for (std::size_t i = 1; i < points_.size(); ++i) {
      distances_.push_back(distances_.back() + segment_length(srs_, points_[i - 1], points_[i]));
    }
    require_finite(length(), operation);
  }

  [[nodiscard]] double length() const { return distances_.back(); }

  [[nodiscard]] Point point_at(double distance) const {
    const std::size_t next = first_vertex_beyond(distance);
    if (next == points_.size()) return points_.back();
    const double start = distances_[next - 1];
    return point_along(srs_, points_[next - 1], points_[next],
                       (distance - start) / (distances_[next] - start));
  }

  /// The part between two distances, without repeated points.
  [[nodiscard]] Line between(double from, double to) const {
    Line part{point_at(from)};
    const auto add = [&](Point point) {
      if (point != part.back()) part.push_back(point);
    };
    for (std::size_t i = first_vertex_beyond(from); i < points_.size() && distances_[i] < to; ++i)
      add(points_[i]);
    add(point_at(to));
    return part;
  }

  /// The distance along the line of its closest point to `point`; of several, the first.
  [[nodiscard]] double locate(Point point) const {
    std::vector<double> reaches;
    for (const Point vertex : points_) reaches.push_back(segment_length(srs_, point, vertex));
    const double nearest_vertex = require_finite(std::ranges::min(reaches), "ST_LineLocatePoint");
    double least = std::numeric_limits<double>::infinity(), found = 0;
    for (std::size_t i = 1; i < points_.size(); ++i) {
      // By the triangle inequality no point of the segment is nearer than this, which rules out most.
      const double bound = (reaches[i - 1] + reaches[i] - (distances_[i] - distances_[i - 1])) / 2;
      if (std::isfinite(bound) && bound > nearest_vertex + 1e-9 * (nearest_vertex + length())) continue;
      base::check_interruption();
      const Point closest = closest_on_segment(srs_, point, points_[i - 1], points_[i]);
      if (const double gap = segment_length(srs_, point, closest); gap < least) {
        least = gap;
        found = std::min(distances_[i], distances_[i - 1] + segment_length(srs_, points_[i - 1], closest));
      }
    }
    return found;
  }

 private:
  [[nodiscard]] std::size_t first_vertex_beyond(double distance) const {
    HECTARE_ASSERT(distance >= 0);
    return static_cast<std::size_t>(std::ranges::upper_bound(distances_, distance) - distances_.begin());
  }

  const Srs& srs_;
  PointSpan points_;
  std::vector<double> distances_;
};

void check_fraction(double fraction, std::string_view operation) {
  if (fraction >= 0 && fraction <= 1) return;
  throw Error(ErrorCode::out_of_range, "A fraction in " + std::string(operation) + " must be from 0 to 1");
}

}  // namespace
}  // namespace hectare::geom

namespace hectare {

using geom::LengthIndexedLine;

Geometry line_interpolate_point(GeometryView line, double fraction) {
  const base::DefaultFloatingPoint arithmetic;
  const LengthIndexedLine indexed(line, "ST_LineInterpolatePoint");
  geom::check_fraction(fraction, "ST_LineInterpolatePoint");
  return geom::point_geometry(indexed.point_at(fraction * indexed.length()), line.srid());
}

Geometry line_interpolate_points(GeometryView line, double fraction) {
  const base::DefaultFloatingPoint arithmetic;
  const LengthIndexedLine indexed(line, "ST_LineInterpolatePoints");
  geom::check_fraction(fraction, "ST_LineInterpolatePoints");
  // A fraction that is 1/n but for rounding gives n points, the last of which is the end of the line.
  constexpr double rounding = 0x1p-50;
  const double count = fraction == 0 || indexed.length() == 0 ? 1 : std::floor((1 + rounding) / fraction);
  constexpr std::size_t most_points = geom::max_geometry_bytes / (geom::header_bytes + geom::point_bytes);
  if (count > most_points) {
    throw Error(
        ErrorCode::too_large,
        "ST_LineInterpolatePoints would give more points than a geometry may have; use a larger fraction");
  }
  geom::Parts parts;
  for (int i = 1; i <= count; ++i) {
    base::check_interruption();
    const double reached = i * fraction;
    parts.points.push_back(indexed.point_at((reached > 1 - rounding ? 1 : reached) * indexed.length()));
  }
  return geom::encode(parts, line.srid(), GeometryType::multi_point);
}

Geometry point_at_distance(GeometryView line, double distance) {
  const base::DefaultFloatingPoint arithmetic;
  const LengthIndexedLine indexed(line, "ST_PointAtDistance");
  if (!(distance >= 0 && distance <= indexed.length())) {
    std::string message = "The distance in ST_PointAtDistance must be from 0 to the length of the line, ";
    geom::write_number(indexed.length(), message);
    throw Error(ErrorCode::out_of_range, message);
  }
  return geom::point_geometry(indexed.point_at(distance), line.srid());
}

double line_locate_point(GeometryView line, GeometryView point) {
  const base::DefaultFloatingPoint arithmetic;
  geom::common_srs(line.srid(), point.srid(), "ST_LineLocatePoint");
  const LengthIndexedLine indexed(line, "ST_LineLocatePoint");
  const double distance = indexed.locate(geom::require_point(point, "ST_LineLocatePoint"));
  return geom::computed_here(indexed.length() > 0 ? distance / indexed.length() : 0);
}

Geometry line_substring(GeometryView lines, double from_fraction, double to_fraction) {
  const base::DefaultFloatingPoint arithmetic;
  constexpr std::string_view name = "ST_LineSubstring";
  if (lines.type() != GeometryType::multi_line_string) geom::require_line(lines, name);
  geom::check_fraction(from_fraction, name);
  geom::check_fraction(to_fraction, name);
  if (from_fraction > to_fraction) {
    throw Error(ErrorCode::wrong_arguments,
                "The first fraction in ST_LineSubstring must not exceed the second");
  }
  const double total = length(lines), from = from_fraction * total, to = to_fraction * total;
  geom::Parts parts;
  double start = 0;
  for (const Geometry& line : members(lines)) {
    base::check_interruption();
    const LengthIndexedLine indexed(line, name);
    const double end = start + indexed.length();
    if (from <= end && to >= start) {
      const geom::Line part =
          indexed.between(std::max(0.0, from - start), to >= end ? indexed.length() : to - start);
      if (part.size() == 1) {
        parts.points.push_back(part.front());
      } else {
        parts.lines.push_back(part);
      }
    }
    start = end;
  }
  // A member that the range only touches adds nothing, unless the range has no length at all.
  parts.points.resize(parts.lines.empty() ? 1 : 0);
  return geom::encode(parts, lines.srid());
}

}  // namespace hectare
