// Geohashes: the bits of repeated bisections of longitude and of latitude, interleaved and written in
// base 32.
#include <array>
#include <cfloat>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>

#include <hectare/operations.hpp>

#include "base/os/floating_point.hpp"
#include "base/text/ascii.hpp"
#include "geom/operations/arguments.hpp"
#include "geom/srs/srs.hpp"

namespace hectare {
namespace {

constexpr std::string_view alphabet = "0123456789bcdefghjkmnpqrstuvwxyz";
constexpr int bits_per_character = 5;
constexpr int longest_geohash = 100;

/// The range that one coordinate is known to be in while a geohash is written.
struct Bisection {
  double target, low, high;

  [[nodiscard]] double middle() const { return (low + high) / 2; }
  /// Halves the range, and returns whether the upper half was kept.
  bool next_bit() {
    const bool upper = target >= middle();
    if (upper) {
      low = middle();
    } else {
      high = middle();
    }
    return upper;
  }
};

/// The range that one coordinate is known to be in while a geohash is read.
struct DecodedRange {
  double centre, radius;

  void add_bit(bool upper) {
    radius /= 2;
    centre += upper ? radius : -radius;
  }

  /// As in MySQL: the centre, rounded to the decimals that the size of the cell suggests, or to as many more
  /// as keep it inside the cell.
  [[nodiscard]] double rounded() const {
    if (radius == 0) return centre;
    int decimals = 0;
    for (double width = 2 * radius; width <= 0.1 && decimals <= DBL_DIG; width *= 10) ++decimals;
    do {
      const double scale = std::pow(10.0, decimals), value = std::nearbyint(centre * scale) / scale;
      if (value >= centre - radius && value <= centre + radius) return value + 0.0;
    } while (++decimals <= DBL_DIG);
    return centre;
  }
};

}  // namespace

std::string geohash(GeometryView point, int max_length) {
  const base::DefaultFloatingPoint arithmetic;
  const Point place = geom::require_point(point, "ST_GeoHash");
  if (point.srid() != 0 && point.srid() != 4326) {
    geom::srs_of(point.srid());
    throw Error(ErrorCode::wrong_arguments, "ST_GeoHash takes a point in SRID 0 or 4326, not " +
                                                geom::srid_label(point.srid()) +
                                                "; use ST_Transform(g, 4326)");
  }
  if (!(std::fabs(place.x) <= 180 && std::fabs(place.y) <= 90)) {
    throw Error(ErrorCode::out_of_range,
                "ST_GeoHash takes a longitude within [-180, 180] and a latitude within [-90, 90]");
  }
  if (max_length < 1 || max_length > longest_geohash) {
    throw Error(ErrorCode::out_of_range,
                "The length in ST_GeoHash must be from 1 to " + std::to_string(longest_geohash));
  }
  std::array<Bisection, 2> axes{{{place.x, -180, 180}, {place.y, -90, 90}}};
  std::string hash;
  for (std::size_t bits = 0; std::ssize(hash) < max_length;) {
    std::size_t digit = 0;
    for (int i = 0; i < bits_per_character; ++i) digit = 2 * digit + (axes[bits++ % 2].next_bit() ? 1 : 0);
    hash += alphabet[digit];
    if (axes[0].middle() == place.x && axes[1].middle() == place.y) break;  // The cell is centred on it.
  }
  return hash;
}

Geometry point_from_geohash(std::string_view hash, Srid srid) {
  const base::DefaultFloatingPoint arithmetic;
  geom::srs_of(srid);
  if (hash.empty()) throw Error(ErrorCode::wrong_arguments, "A geohash has at least one character");
  std::array<DecodedRange, 2> axes{{{0, 180}, {0, 90}}};
  std::size_t bits = 0;
  for (std::size_t i = 0; i < hash.size(); ++i) {
    const std::size_t digit =
        alphabet.find(base::is_letter(hash[i]) ? static_cast<char>(hash[i] | 0x20) : hash[i]);
    if (digit == std::string_view::npos) {
      throw Error(ErrorCode::wrong_arguments,
                  "Character " + std::to_string(i + 1) +
                      " of the geohash is wrong: it takes digits, and letters other "
                      "than a, i, l and o");
    }
    for (int bit = bits_per_character - 1; bit >= 0; --bit) axes[bits++ % 2].add_bit((digit >> bit & 1) != 0);
  }
  return Geometry::point(axes[0].rounded(), axes[1].rounded(), srid);
}

}  // namespace hectare
