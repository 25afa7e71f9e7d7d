// Builds a geometry's bytes. The caller writes them in normal form (see bytes.hpp).
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>

#include "base/assert.hpp"
#include "geom/values/walk.hpp"

namespace hectare::geom {

/// Appends one geometry to a string, which allocates nothing once the string has grown. It checks the size
/// limit (`too_large`) and nothing else. The string is in use until `finish`; a writer destroyed before
/// that takes back what it wrote.
class Writer {
 public:
  Writer(std::string& out, Srid srid) : out_(out), start_(out.size()), end_(start_) { put(srid); }
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;
  ~Writer() {
    if (!finished_) out_.resize(start_);
  }

  /// The view lives until the string changes.
  GeometryView finish() {
    out_.resize(end_);
    finished_ = true;
    return trusted_view(std::string_view(out_).substr(start_));
  }

  // Whole geometries, or members of a collection.
  void point(Point point) {
    header(GeometryType::point);
    coordinates(point);
  }
  void line(PointSpan points) {
    header(GeometryType::line_string);
    ring(points);
  }
  /// From any range of closed rings, such as Rings or a Polygon.
  template <class RingRange>
  void polygon(const RingRange& rings) {
    members(GeometryType::polygon, rings.size());
    for (const PointSpan each : rings) ring(each);
  }
  void copy(Node node) { raw(node.wkb()); }
  /// Starts a node whose `number` members, rings or points are written next.
  void members(GeometryType type, std::size_t number) {
    header(type);
    count(number);
  }

  // Single fields of WKB.
  void header(GeometryType type) {
    const char bytes[header_bytes] = {1, static_cast<char>(type), 0, 0, 0};
    put(bytes);
  }
  /// Returns its offset, for `set_count`.
  std::size_t count(std::size_t number = 0) {
    put(static_cast<std::uint32_t>(number));
    return end_ - count_bytes;
  }
  void coordinates(Point point) { put(point); }
  void ring(PointSpan points) {
    count(points.size());
    raw({points.data(), points.after()});
  }
  void raw(std::string_view bytes) { bytes.copy(extend(bytes.size()), bytes.size()); }

  // Back-patching, for callers that learn a count only after writing what it counts.
  [[nodiscard]] std::size_t place() const noexcept { return end_; }
  void rewind(std::size_t place) noexcept { end_ = place; }
  void set_count(std::size_t place, std::size_t number) noexcept {
    const auto narrow = static_cast<std::uint32_t>(number);
    std::memcpy(out_.data() + place, &narrow, count_bytes);
  }
  /// The points written since the count at `place`; valid until the next write.
  [[nodiscard]] PointSpan points_since(std::size_t place) const noexcept {
    return {out_.data() + place + count_bytes, (end_ - place - count_bytes) / point_bytes};
  }

 private:
  template <class T>
  void put(const T& field) {
    std::memcpy(extend(sizeof field), &field, sizeof field);
  }
  char* extend(std::size_t bytes) {
    if (bytes > out_.size() - end_) grow(bytes);
    end_ += bytes;
    return out_.data() + (end_ - bytes);
  }
  void grow(std::size_t bytes);

  std::string& out_;
  std::size_t start_;
  std::size_t end_;  ///< The string is kept longer than this, so that most writes are one store.
  bool finished_ = false;
};

/// Whether the lines, rings and multi types are well-formed, as normal form requires. For assertions.
bool has_normal_structure(Node node);

/// The geometry that `write(Writer&)` writes.
template <class Write>
Geometry build(Srid srid, const Write& write) {
  std::string bytes;
  Writer writer(bytes, srid);
  write(writer);
  const GeometryView written = writer.finish();
  HECTARE_ASSERT(has_normal_structure(written));
  return trusted_geometry(std::move(bytes));
}

/// Throws `too_large` if a geometry may not take so many bytes.
void check_geometry_size(std::size_t bytes);

/// Throws `too_large` if a collection inside `depth` others is nested too deeply.
void check_nesting(int depth);

}  // namespace hectare::geom
