#include "geom/formats/normalizing_writer.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <numbers>
#include <tuple>
#include <vector>

#include "geom/srs/srs.hpp"

namespace hectare::geom {
namespace {

/// How far out of range a coordinate may be and still be clamped, as a fraction of the limit. It covers the
/// error of storing a coordinate as a float, which is 2 m at 180 degrees.
constexpr double rounding_error = 1e-7;

double clamp_rounding(double value, double limit, ReadNotes& notes) {
  if (std::fabs(value) <= limit || std::fabs(value) > limit * (1 + rounding_error)) return value;
  notes.clamped = true;
  return std::copysign(limit, value);
}

/// The greatest angle between two vertices of a linearized arc. They then stay within 0.004% of its radius.
constexpr double arc_step = std::numbers::pi / 180;

/// The vertices strictly between two points of a circle. Both directions give the same ones, so that polygons
/// which share an arc still share their border.
std::vector<Point> arc_vertices(Point centre, Point from, Point to, bool counter_clockwise) {
  if (!counter_clockwise) std::swap(from, to);
  const double radius = std::hypot(from.x - centre.x, from.y - centre.y);
  const double start = std::atan2(from.y - centre.y, from.x - centre.x);
  double sweep = std::atan2(to.y - centre.y, to.x - centre.x) - start;
  if (sweep < 0) sweep += 2 * std::numbers::pi;
  const int steps = static_cast<int>(std::ceil(sweep / arc_step));
  std::vector<Point> vertices;
  for (int i = 1; i < steps; ++i) {
    const double angle = start + sweep * i / steps;
    vertices.push_back({centre.x + radius * std::cos(angle), centre.y + radius * std::sin(angle)});
  }
  if (!counter_clockwise) std::ranges::reverse(vertices);
  return vertices;
}

/// How far from zero a longitude may be. One beyond the antimeridian is noted, for the caller to wrap.
enum class LongitudeLimit : std::uint8_t { half_turn, full_turn };

GeometryView check_and_clamp(std::string& out, std::size_t start, ReadNotes* clamping,
                             LongitudeLimit longitudes) {
  const GeometryView view = trusted_view(std::string_view(out).substr(start));
  const Srs* srs = find_srs(view.srid());
  const bool geographic = srs != nullptr && srs->geographic;
  const double limit = geographic ? srs->half_turn : std::numeric_limits<double>::max();
  const double y_limit = geographic ? limit / 2 : limit;
  if (walk_points(view, [&](Point p) { return std::fabs(p.x) <= limit && std::fabs(p.y) <= y_limit; })) {
    return view;
  }
  change_points(out.data() + start, out.size() - start, [&](Point p) {
    if (!std::isfinite(p.x) || !std::isfinite(p.y)) {
      throw Error(ErrorCode::invalid_geometry, "A coordinate is not finite");
    }
    if (clamping != nullptr)
      p = {clamp_rounding(p.x, limit, *clamping), clamp_rounding(p.y, y_limit, *clamping)};
    const bool wraps =
        longitudes == LongitudeLimit::full_turn && std::fabs(p.x) > limit && std::fabs(p.x) <= 2 * limit;
    if (wraps) clamping->needs_wrapping = true;
    if (geographic) check_range(*srs, wraps ? Point{0, p.y} : p, {});
    return p;
  });
  return view;
}

}  // namespace

GeometryView check_coordinates(std::string& out, std::size_t start, ReadNotes* clamping) {
  return check_and_clamp(out, start, clamping, LongitudeLimit::half_turn);
}

GeometryView check_coordinates(std::string& out, std::size_t start, const ReadOptions& options,
                               ReadNotes& notes) {
  return check_and_clamp(
      out, start, options.lenient ? &notes : nullptr,
      options.lenient && options.repair ? LongitudeLimit::full_turn : LongitudeLimit::half_turn);
}

const char* NormalizingWriter::end_curve_section(std::size_t place, std::size_t first, bool circular) {
  const PointSpan written = points_since(place);
  std::vector<Point> section;
  for (std::size_t i = first; i < written.size(); ++i) section.push_back(written[i]);
  if (section.empty()) return nullptr;
  if (circular && (section.size() < 3 || section.size() % 2 == 0)) {
    return "a circular string needs an odd number of points, and at least three";
  }
  const bool joined = first != 0 && written[first - 1] == section[0];
  rewind(place + count_bytes + (joined ? first : first + 1) * point_bytes);
  for (std::size_t i = 1; i < section.size(); i += circular ? 2 : 1) {
    if (circular) {
      append_arc(section[i - 1], section[i], section[i + 1]);
    } else {
      coordinates(section[i]);
    }
  }
  return nullptr;
}

void NormalizingWriter::append_arc(Point from, Point through, Point to) {
  // The centre is computed from the ends in a fixed order, so it does not depend on the arc's direction.
  const bool reversed = std::tie(to.x, to.y) < std::tie(from.x, from.y);
  const Point first = reversed ? to : from;
  const Point last = reversed ? from : to;
  const Point a{first.x - through.x, first.y - through.y};
  const Point b{last.x - through.x, last.y - through.y};
  const double a2 = a.x * a.x + a.y * a.y;
  const double b2 = b.x * b.x + b.y * b.y;
  const double cross = a.x * b.y - a.y * b.x;
  const bool circle = from == to;  // `through` is then the far end of a diameter.
  const Point centre = circle ? Point{through.x + a.x / 2, through.y + a.y / 2}
                              : Point{through.x + (b.y * a2 - a.y * b2) / (2 * cross),
                                      through.y + (a.x * b2 - b.x * a2) / (2 * cross)};
  const bool curved =
      (circle || std::fabs(cross) > 1e-9 * std::sqrt(a2 * b2)) && std::isfinite(centre.x + centre.y);
  const bool counter_clockwise = circle || (cross < 0) != reversed;
  for (const auto& [start, end] : {std::pair(from, through), std::pair(through, to)}) {
    if (curved) {
      for (const Point vertex : arc_vertices(centre, start, end, counter_clockwise)) coordinates(vertex);
    }
    coordinates(end);
  }
}

GeometryView NormalizingWriter::complete(Srid default_srid) {
  const Srid srid = options_.srid.value_or(named_.value_or(default_srid));
  const GeometryView written = finish();
  HECTARE_ASSERT(has_normal_structure(written));
  std::memcpy(target_.data() + first_, &srid, srid_bytes);
  if (options_.swap_axes) swap_axes(target_.data() + first_, target_.size() - first_);
  try {
    return check_coordinates(target_, first_, options_, notes_);
  } catch (const Error&) {
    target_.resize(first_);
    throw;
  }
}

}  // namespace hectare::geom
