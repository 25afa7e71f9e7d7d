// A geodesic maps to a great circle on an auxiliary sphere whose latitudes are the reduced ones. Length
// and longitude are then integrals over the arc of that circle, measured from where it crosses the equator.
#include "geom/geodesic.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace hectare::geom {
namespace {

using std::numbers::pi;
constexpr double radian = 180 / pi;
// Stands in for the cosine of a pole's latitude, so that its longitude still gives azimuths a meaning.
constexpr double tiny = 0x1p-500;

double square(double x) { return x * x; }

Angle reduced_latitude(const Ellipsoid& ellipsoid, double degrees) {
  const Angle latitude = Angle::from_degrees(degrees);
  const Angle reduced = Angle::towards(latitude.cos, (1 - ellipsoid.flattening) * latitude.sin);
  return {reduced.sin, std::max(reduced.cos, tiny)};
}

/// Clairaut's relation: the azimuth at which a geodesic crosses the equator northward.
Angle equator_azimuth(Angle reduced, Angle azimuth) {
  return {azimuth.sin * reduced.cos, std::sqrt(square(azimuth.cos) + square(azimuth.sin * reduced.sin))};
}

/// A stretch of the auxiliary great circle.
struct Arc {
  Angle from, to;
  double radians;
};

/// scale * (arc + the sum of terms[k] * sin(2 (k + 1) arc)).
template <std::size_t size>
struct Integral {
  double scale;
  std::array<double, size> terms;

  [[nodiscard]] double wave(Angle arc) const {
    const double twice_cos = 2 * (arc.cos - arc.sin) * (arc.cos + arc.sin);
    double last = 0, before = 0;
    for (std::size_t k = size; k-- > 0;) before = std::exchange(last, twice_cos * last - before + terms[k]);
    return 2 * arc.sin * arc.cos * last;
  }
  [[nodiscard]] double over(const Arc& arc) const {
    return scale * (arc.radians + (wave(arc.to) - wave(arc.from)));
  }
};

/// The integrals along one geodesic, as series in a small parameter.
class Series {
 public:
  Series(const Ellipsoid& ellipsoid, Angle equator) : f_(ellipsoid.flattening), sin_equator_(equator.sin) {
    k2_ = square(equator.cos) * f_ * (2 - f_) / square(1 - f_);
    e_ = k2_ / (2 * (1 + std::sqrt(1 + k2_)) + k2_);
  }

  /// Length per unit of arc, in polar radii.
  [[nodiscard]] double stretch(Angle arc) const { return std::sqrt(1 + k2_ * square(arc.sin)); }

  /// Length in polar radii.
  [[nodiscard]] Integral<6> length() const {
    const double e = e_, e2 = e * e, e3 = e2 * e, e4 = e2 * e2;
    return {(1 + e2 * (1. / 4 + e2 * (1. / 64 + e2 / 256))) / (1 - e),
            {e * (-1. / 2 + e2 * (3. / 16 - e2 / 32)), e2 * (-1. / 16 + e2 * (1. / 32 - e2 * (9. / 2048))),
             e3 * (-1. / 48 + e2 * (3. / 256)), e4 * (-5. / 512 + e2 * (3. / 512)), e4 * e * (-7. / 1280),
             e4 * e2 * (-7. / 2048)}};
  }

  /// How far longitude on the ellipsoid falls behind longitude on the sphere, in radians.
  [[nodiscard]] double lag(const Arc& arc) const {
    const double n = f_ / (2 - f_), n2 = n * n, e = e_, e2 = e * e;
    const auto in_e = [e](double c0, double c1, double c2, double c3, double c4) {
      return c0 + e * (c1 + e * (c2 + e * (c3 + e * c4)));
    };
    const Integral<5> integral{
        1 - e * in_e((1 - n) / 2, (2 + n - 3 * n2) / 8, (1 + 3 * n + n2) / 16, (3 + 2 * n) / 64, 3. / 128),
        {e * in_e((1 - n) / 4, (1 - n2) / 8, (3 + 3 * n - n2) / 64, (5 + 2 * n) / 128, 3. / 128),
         e2 * in_e((2 - 3 * n + n2) / 32, (3 - 2 * n - 3 * n2) / 64, (3 + n) / 128, 5. / 256, 0),
         e2 * e * in_e((5 - 9 * n + 5 * n2) * (1. / 192), (9 - 10 * n) * (1. / 384), 7. / 512, 0, 0),
         e2 * e2 * ((7 - 14 * n) / 512 + e * (7. / 512)), e2 * e2 * e * (21. / 2560)}};
    return f_ * sin_equator_ * integral.over(arc);
  }

  /// How far the end moves sideways per radian of departure, in polar radii. It only steers Newton's
  /// method, so a short series is enough.
  [[nodiscard]] double reduced_length(const Arc& arc) const {
    const double e = e_, e2 = e * e;
    const Integral<2> inverse_length{(1 - e) * (1 + e2 / 4), {e * (1. / 2 + e2 / 16), e2 * (3. / 16)}};
    return stretch(arc.to) * arc.from.cos * arc.to.sin - stretch(arc.from) * arc.from.sin * arc.to.cos -
           arc.from.cos * arc.to.cos * (length().over(arc) - inverse_length.over(arc));
  }

 private:
  double f_, sin_equator_, k2_, e_;
};

/// The inverse problem mirrored so that it starts in the south, at least as far from the equator as it
/// ends, and runs east. The longitude reached then grows steadily with the departure from 0 to a half turn.
class Inverse {
 public:
  Inverse(const Ellipsoid& ellipsoid, double from_latitude, double to_latitude, double step)
      : ellipsoid_(ellipsoid),
        from_(reduced_latitude(ellipsoid, from_latitude)),
        to_(reduced_latitude(ellipsoid, to_latitude)),
        step_(Angle::from_degrees(step)),
        step_radians_(step / radian) {}

  [[nodiscard]] Course solve() const {
    if (from_.cos == tiny || step_.sin == 0) return course(step_, {0, 1});
    if (from_.sin == 0 && step_radians_ <= (1 - ellipsoid_.flattening) * pi) {
      return {ellipsoid_.radius_m * step_radians_, {1, 0}, {1, 0}};
    }
    // Over a few centimetres the sphere's error is far below what rounding leaves of a longitude.
    const Course guess = on_local_sphere();
    if (guess.metres < 1.5e-8 * ellipsoid_.radius_m && step_.cos > 0) return guess;
    const Angle departure = search(guess.departure);
    return course(departure, arrival(departure));
  }

 private:
  /// Its length is that of the chord, so it means something only over a short way.
  [[nodiscard]] Course on_local_sphere() const {
    const double f = ellipsoid_.flattening;
    const double scale = std::sqrt(1 - f * (2 - f) * square((from_.cos + to_.cos) / 2));
    const double turn = std::min(step_radians_ / scale, (step_radians_ + pi) / 2);
    const double half_sin = std::sin(turn / 2), sin = 2 * half_sin * std::cos(turn / 2);
    const double versine = 2 * square(half_sin), rise = (to_ - from_).sin;
    const double north = rise + to_.cos * from_.sin * versine, east = to_.cos * sin;
    const double chord = std::sqrt(square(to_.sin - from_.sin) + square(to_.cos - from_.cos) +
                                   2 * from_.cos * to_.cos * versine);
    return {ellipsoid_.radius_m * scale * chord, Angle::towards(north, east),
            Angle::towards(rise - from_.cos * to_.sin * versine, from_.cos * sin)};
  }

  [[nodiscard]] Angle arrival(Angle departure) const {
    const double gain = from_.cos < -from_.sin ? (to_.cos - from_.cos) * (to_.cos + from_.cos)
                                               : (from_.sin - to_.sin) * (from_.sin + to_.sin);
    return {departure.sin * from_.cos / to_.cos,
            std::sqrt(std::max(0.0, square(departure.cos * from_.cos) + gain)) / to_.cos};
  }

  [[nodiscard]] Arc arc(Angle departure, Angle arrival) const {
    const Angle from = Angle::towards(departure.cos * from_.cos, from_.sin);
    const Angle to = Angle::towards(arrival.cos * to_.cos, to_.sin);
    const Angle span = to - from;
    return {from, to, std::atan2(span.sin > 0 ? span.sin : 0.0, span.cos)};
  }

  [[nodiscard]] Course course(Angle departure, Angle arrival) const {
    const Series series(ellipsoid_, equator_azimuth(from_, departure));
    const double polar_radius = ellipsoid_.radius_m * (1 - ellipsoid_.flattening);
    return {std::max(0.0, polar_radius * series.length().over(arc(departure, arrival))), departure, arrival};
  }

  struct Miss {
    double radians;  ///< East of the target, on reaching its latitude.
    double slope;    ///< Per radian of departure.
  };

  [[nodiscard]] Miss miss(Angle departure) const {
    if (from_.sin == 0 && departure.cos == 0) departure.cos = -tiny;
    const Angle equator = equator_azimuth(from_, departure), end = arrival(departure);
    const Arc path = arc(departure, end);
    Angle turn =
        Angle{equator.sin * path.to.sin, path.to.cos} - Angle{equator.sin * path.from.sin, path.from.cos};
    turn.sin = std::max(0.0, turn.sin);
    const Series series(ellipsoid_, equator);
    return {(turn - step_).radians() - series.lag(path),
            (1 - ellipsoid_.flattening) * series.reduced_length(path) / (end.cos * to_.cos)};
  }

  /// Newton's method, kept within a shrinking bracket because near the antipode it can leap away.
  [[nodiscard]] Angle search(Angle departure) const {
    Angle low{tiny, 1}, high{tiny, -1};
    for (int round = 0; round < 100; ++round) {
      const Miss off = miss(departure);
      if (std::fabs(off.radians) <= 0x1p-52) break;
      (off.radians > 0 ? high : low) = departure;
      const double turn = off.radians / off.slope;
      const Angle newton = departure - Angle::towards(1, turn);
      if (round < 20 && (newton - low).sin > 0 && (high - newton).sin > 0) {
        departure = Angle::towards(newton.cos, newton.sin);
        if (std::fabs(off.radians) <= 0x1p-48) break;
      } else if (std::fabs(off.radians) <= 0x1p-49) {
        break;
      } else {
        departure = Angle::towards(low.cos + high.cos, low.sin + high.sin);
      }
    }
    return departure;
  }

  Ellipsoid ellipsoid_;
  Angle from_, to_, step_;
  double step_radians_;
};

/// Squares of angles far below a nanometre would underflow.
double flushed(double degrees) { return std::fabs(degrees) < 1e-30 ? 0 : degrees; }

}  // namespace

Angle Angle::from_degrees(double degrees) {
  if (std::fabs(degrees) > 360) degrees = std::remainder(degrees, 360);
  const int quarters = static_cast<int>(degrees / 90 + std::copysign(0.5, degrees));
  const double rest = (degrees - 90 * quarters) / radian, sin = std::sin(rest), cos = std::cos(rest);
  const Angle angle = (quarters & 1) != 0 ? Angle{cos, 0 - sin} : Angle{sin, cos};
  return (quarters & 2) != 0 ? Angle{0 - angle.sin, 0 - angle.cos} : angle;
}

Angle Angle::towards(double x, double y) {
  const double length = std::sqrt(x * x + y * y);
  return length > 0 ? Angle{y / length, x / length} : Angle{};
}

double Angle::radians() const { return std::atan2(sin, cos); }

double Angle::degrees() const { return radians() * radian; }

double longitude_step(double from, double to) {
  const double step = to - from;
  if (std::fabs(step) <= 180) return step;
  const double back = step - to, error = (to - (step - back)) - (from + back);
  return std::clamp(std::remainder(step, 360) + error, -180.0, 180.0);
}

Course geodesic_inverse(const Ellipsoid& ellipsoid, Point from, Point to) {
  // Ties are broken so that both orders of the arguments pose the same problem.
  const auto rank = [](Point p) { return std::array{std::fabs(p.y), p.y, -p.x}; };
  const bool reversed = rank(from) < rank(to);
  if (reversed) std::swap(from, to);
  const double step = flushed(longitude_step(from.x, to.x));
  const double east = step < 0 ? -1 : 1, north = from.y < 0 ? 1 : -1;
  Course course = Inverse(ellipsoid, north * flushed(from.y), north * flushed(to.y), east * step).solve();
  if (from.y == to.y && (step == 0 || std::fabs(from.y) == 90)) course.metres = 0;
  const double sense = reversed ? -1 : 1;
  for (Angle* azimuth : {&course.departure, &course.arrival}) {
    *azimuth = {azimuth->sin * east * sense, azimuth->cos * north * sense};
  }
  if (reversed) std::swap(course.departure, course.arrival);
  return course;
}

double geodesic_apex(const Ellipsoid& ellipsoid, double latitude, Angle azimuth) {
  const Angle equator = equator_azimuth(reduced_latitude(ellipsoid, latitude), azimuth);
  return Angle{equator.cos, (1 - ellipsoid.flattening) * std::fabs(equator.sin)}.degrees();
}

GeodesicLine::GeodesicLine(const Ellipsoid& ellipsoid, Point from, Angle azimuth)
    : ellipsoid_(ellipsoid), longitude_(from.x) {
  const Angle reduced = reduced_latitude(ellipsoid, flushed(from.y));
  equator_azimuth_ = equator_azimuth(reduced, azimuth);
  start_arc_ = Angle::towards(azimuth.cos * reduced.cos, reduced.sin);
}

Waypoint GeodesicLine::at(double metres) const {
  const Angle equator = equator_azimuth_;
  const Series series(ellipsoid_, equator);
  const Integral<6> length = series.length();
  const double wanted = metres / (ellipsoid_.radius_m * (1 - ellipsoid_.flattening));
  const auto arc_of = [&](double radians) {
    return Arc{start_arc_, start_arc_ - Angle{-std::sin(radians), std::cos(radians)}, radians};
  };
  // The first guess is off by about the flattening, and each step squares the error.
  Arc arc = arc_of(wanted / length.scale);
  for (int step = 0; step < 2; ++step) {
    arc = arc_of(arc.radians - (length.over(arc) - wanted) / series.stretch(arc.to));
  }
  const double north = equator.cos * arc.to.cos;
  const Angle latitude{equator.cos * arc.to.sin,
                       (1 - ellipsoid_.flattening) * std::sqrt(square(equator.sin) + square(north))};
  const Angle turn =
      Angle{equator.sin * arc.to.sin, arc.to.cos} - Angle{equator.sin * arc.from.sin, arc.from.cos};
  const double longitude = longitude_ + (turn.radians() - series.lag(arc)) * radian;
  return {{std::remainder(longitude, 360), latitude.degrees()}, Angle::towards(north, equator.sin)};
}

}  // namespace hectare::geom
