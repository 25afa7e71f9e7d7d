#include <bit>
#include <cmath>
#include <cstdint>
#include <string>

#include "base/interruptible_loops.hpp"
#include "geom/formats/formats.hpp"
#include "geom/formats/normalizing_writer.hpp"

namespace hectare::geom {
namespace {

// EWKB's flags. ISO WKB adds 1000 for Z, 2000 for M and 3000 for both instead.
constexpr std::uint32_t has_z = 0x80000000;
constexpr std::uint32_t has_m = 0x40000000;
constexpr std::uint32_t has_srid = 0x20000000;

// The curve and surface types of ISO WKB that are not laid out like the simple type that stands in for them.
constexpr std::uint32_t wkb_circular_string = 8;
constexpr std::uint32_t wkb_compound_curve = 9;
constexpr std::uint32_t wkb_curve_polygon = 10;

/// The simple type that holds a type of ISO WKB once it is linear, or 0. After the curves come the abstract
/// types 13 and 14, and then the polyhedral surface, the TIN and the triangle.
std::uint32_t linear_wkb_type(std::uint32_t type) {
  constexpr std::uint32_t linear[] = {0, 1, 2, 3, 4, 5, 6, 7, 2, 2, 3, 5, 6, 0, 0, 6, 6, 3};
  return type < std::size(linear) ? linear[type] : 0;
}

class WkbReader {
 public:
  WkbReader(std::string_view wkb, const ReadOptions& options, std::string& out, ReadNotes& notes)
      : wkb_(wkb),
        lenient_(options.lenient),
        repair_(options.repair),
        notes_(notes),
        out_(out, options, notes) {}

  GeometryView read() {
    geometry(0, std::nullopt);
    if (at_ != wkb_.size()) fail("bytes follow the end of the geometry", at_);
    return out_.complete();
  }

 private:
  /// The type of one geometry or member, and how its fields are stored.
  struct WkbHeader {
    GeometryType type;
    std::uint32_t given_type;  ///< It differs from `type` for a curve.
    bool big_endian;
    std::size_t point_size;
  };

  [[noreturn]] static void fail(const std::string& fault, std::size_t at) {
    throw Error(ErrorCode::invalid_geometry, "Invalid WKB at byte " + std::to_string(at) + ": " + fault);
  }

  const char* take(std::size_t bytes) {
    if (bytes > wkb_.size() - at_) fail("it ends too early", wkb_.size());
    at_ += bytes;
    return wkb_.data() + (at_ - bytes);
  }
  std::uint32_t integer(bool big_endian) {
    const auto value = load<std::uint32_t>(take(4));
    return big_endian ? __builtin_bswap32(value) : value;
  }
  /// A count of items that take at least `item_size` bytes each.
  std::size_t count(const WkbHeader& layout, std::size_t item_size) {
    const std::size_t claimed = integer(layout.big_endian);
    if (claimed * item_size > wkb_.size() - at_) {
      fail("a count of " + std::to_string(claimed) + " is more than the bytes hold", at_ - count_bytes);
    }
    return claimed;
  }
  Point point(const WkbHeader& layout) {
    const char* at = take(layout.point_size);
    if (!layout.big_endian) return load<Point>(at);
    return {std::bit_cast<double>(__builtin_bswap64(load<std::uint64_t>(at))),
            std::bit_cast<double>(__builtin_bswap64(load<std::uint64_t>(at + 8)))};
  }
  void check_finite(Point point, std::size_t at) const {
    if (!std::isfinite(point.x) || !std::isfinite(point.y)) fail("a coordinate is not finite", at);
  }

  WkbHeader header() {
    ticker_.tick();
    const char order = *take(1);
    if (order != 0 && order != 1) fail("the byte order is neither 0 nor 1", at_ - 1);
    const std::uint32_t code = integer(order == 0);
    const std::uint32_t plain = code & ~(has_z | has_m | has_srid);
    const std::uint32_t type = plain % 1000;
    const std::uint32_t linear = linear_wkb_type(type);
    if (linear == 0 || (linear != type && !repair_) || plain >= 4000) {
      fail("unknown geometry type " + std::to_string(code), at_ - 4);
    }
    if (linear != type) notes_.linearized = true;
    if (code != type && !lenient_) fail("Z and M coordinates and EWKB are not supported", at_ - 4);
    const bool z = (code & has_z) != 0 || plain / 1000 % 2 == 1;
    const bool m = (code & has_m) != 0 || plain >= 2000;
    if (z || m) notes_.dropped_heights = true;
    if ((code & has_srid) != 0) {
      const Srid srid = integer(order == 0);
      if (srid != 0 && srid != UINT32_MAX) out_.name_srid(srid);
    }
    return {static_cast<GeometryType>(linear), type, order == 0, point_bytes + (z ? 8 : 0) + (m ? 8 : 0)};
  }

  void coordinate_list(const WkbHeader& layout) {
    ticker_.tick();
    for (std::size_t left = count(layout, layout.point_size); left != 0; --left) {
      const Point next = point(layout);
      check_finite(next, at_ - layout.point_size);
      out_.coordinates(next);
    }
  }

  /// Appends a circular string, or one member of a compound curve, to the points whose count is at `place`.
  void curve_section(const WkbHeader& layout, std::size_t place) {
    const std::size_t start = at_, first = out_.points_since(place).size();
    if (layout.given_type == wkb_compound_curve) fail("a compound curve is inside another", start);
    coordinate_list(layout);
    const bool circular = layout.given_type == wkb_circular_string;
    if (const char* fault = out_.end_curve_section(place, first, circular)) fail(fault, start);
  }

  /// Appends the vertices of a line or any curve to those whose count is at `place`.
  void vertices(const WkbHeader& layout, std::size_t place) {
    if (layout.given_type == wkb_compound_curve) {
      for (std::size_t left = count(layout, header_bytes); left != 0; --left)
        curve_section(curve_header(), place);
    } else if (layout.given_type == wkb_circular_string) {
      curve_section(layout, place);
    } else {
      coordinate_list(layout);
    }
  }

  WkbHeader curve_header() {
    const std::size_t start = at_;
    const WkbHeader layout = header();
    if (layout.type != GeometryType::line_string) fail("expected a curve", start);
    return layout;
  }

  enum class Path : std::uint8_t { kept, empty, collapsed };

  /// Reads a line, or a ring of a polygon.
  Path points(const WkbHeader& layout) {
    const std::size_t start = at_;
    const std::size_t place = out_.count();
    vertices(layout.given_type == wkb_curve_polygon ? curve_header() : layout, place);
    if (out_.points_since(place).size() == 0 && lenient_) {
      out_.rewind(place);
      return Path::empty;
    }
    const char* fault = layout.type == GeometryType::polygon ? out_.end_ring(place) : out_.end_line(place);
    if (out_.drop_collapsed(fault, place)) return Path::collapsed;
    if (fault != nullptr) fail(fault, start);
    return Path::kept;
  }

  /// Reads what follows a header; false if it is an empty form.
  bool body(const WkbHeader& layout, int depth) {
    if (layout.type == GeometryType::point) {
      const Point only = point(layout);
      if (lenient_ && std::isnan(only.x) && std::isnan(only.y)) return false;
      check_finite(only, at_ - layout.point_size);
      out_.coordinates(only);
      return true;
    }
    if (layout.type == GeometryType::line_string) return points(layout) == Path::kept;
    const bool collection = layout.type == GeometryType::collection;
    if (collection) check_nesting(depth);
    const std::size_t size = count(layout, count_bytes);
    if (size == 0 && !collection && !lenient_) fail("only a collection may be empty", at_ - count_bytes);
    const std::size_t place = out_.count();
    std::size_t kept = 0;
    bool shell_collapsed = false;
    for (std::size_t i = 0; i < size; ++i) {
      if (layout.type != GeometryType::polygon) {
        kept += geometry(depth + 1, collection ? std::nullopt : std::optional(single_of(layout.type)));
      } else if (const Path ring = points(layout); ring == Path::kept) {
        if (kept == 0 && i != 0 && !shell_collapsed) fail("a polygon with holes has an empty shell", at_);
        ++kept;
      } else if (i == 0) {
        shell_collapsed = ring == Path::collapsed;
      }
    }
    out_.set_count(place, kept);
    return collection || (kept != 0 && !shell_collapsed);
  }

  /// Reads a node, which in a multi type must be of the type `required`; false if it wrote none.
  bool geometry(int depth, std::optional<GeometryType> required) {
    const std::size_t start = at_;
    const WkbHeader layout = header();
    if (required && layout.type != *required) fail("expected a " + std::string(type_name(*required)), start);
    const std::size_t place = out_.place();
    out_.header(layout.type);
    if (body(layout, depth)) return true;
    if (required) {
      out_.drop_empty_member(place);
    } else {
      out_.replace_with_empty_collection(place);
    }
    return !required;
  }

  std::string_view wkb_;
  std::size_t at_ = 0;
  bool lenient_;
  bool repair_;
  ReadNotes& notes_;
  NormalizingWriter out_;
  base::InterruptionTicker ticker_;
};

}  // namespace

GeometryView read_wkb(std::string_view wkb, const ReadOptions& options, std::string& out, ReadNotes& notes) {
  return WkbReader(wkb, options, out, notes).read();
}

Geometry from_internal(std::string_view bytes) {
  if (bytes.size() < srid_bytes) throw Error(ErrorCode::invalid_geometry, "Too few bytes for a geometry");
  std::string out;
  ReadNotes notes;
  read_wkb(bytes.substr(srid_bytes), {.srid = load<Srid>(bytes.data())}, out, notes);
  return trusted_geometry(std::move(out));
}

bool is_normal(std::string_view bytes) {
  // Bytes are in normal form exactly if the reader leaves them unchanged.
  try {
    return bytes_of(from_internal(bytes)) == bytes;
  } catch (const Error& error) {
    if (error.code() == ErrorCode::interrupted) throw;
    return false;
  }
}

}  // namespace hectare::geom
