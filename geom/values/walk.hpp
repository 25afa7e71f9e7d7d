// Zero-copy views and visitors over a geometry's WKB, which must be in normal form (see bytes.hpp). Nothing
// here allocates, recurses or checks its input, and every view lives as long as the bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <iterator>
#include <string_view>
#include <type_traits>
#include <vector>

#include "base/bytes.hpp"
#include "geom/values/bytes.hpp"

namespace hectare::geom {

inline constexpr std::size_t srid_bytes = 4;
inline constexpr std::size_t header_bytes = 5;  ///< Byte order and type.
inline constexpr std::size_t count_bytes = 4;
inline constexpr std::size_t point_bytes = 16;

/// Nothing in WKB is aligned, so every field is read through this.
using base::load;

/// A counted list of items of varying size: the rings of a polygon, or the members of a collection.
/// `Item(at)` views the item at an address, and its `after()` is the address of the next.
template <class Item>
class Sequence {
 public:
  struct Iterator {
    const char* at;
    std::size_t left;
    Item operator*() const noexcept { return Item(at); }
    Iterator& operator++() noexcept {
      if (--left != 0) at = Item(at).after();
      return *this;
    }
    bool operator==(std::default_sentinel_t) const noexcept { return left == 0; }
  };

  /// `count` is the address of the four-byte count, which the items follow.
  explicit Sequence(const char* count) noexcept : first_{count + count_bytes, load<std::uint32_t>(count)} {}

  [[nodiscard]] std::size_t size() const noexcept { return first_.left; }
  [[nodiscard]] Iterator begin() const noexcept { return first_; }
  [[nodiscard]] std::default_sentinel_t end() const noexcept { return {}; }
  [[nodiscard]] Item front() const noexcept { return *first_; }
  /// Takes time in proportion to `index`.
  [[nodiscard]] Item nth(std::size_t index) const noexcept { return Item(skip(index)); }
  /// The first byte past the last item.
  [[nodiscard]] const char* after() const noexcept { return skip(size()); }

 private:
  [[nodiscard]] const char* skip(std::size_t items) const noexcept {
    const char* at = first_.at;
    for (; items != 0; --items) at = Item(at).after();
    return at;
  }
  Iterator first_;
};

/// The points of a line, or of a ring with its first repeated last.
class PointSpan {
 public:
  struct Iterator {
    const char* at;
    Point operator*() const noexcept { return load<Point>(at); }
    Iterator& operator++() noexcept {
      at += point_bytes;
      return *this;
    }
    bool operator==(const Iterator&) const = default;
  };

  PointSpan() noexcept = default;
  /// `count` is the address of the four-byte count, which the points follow.
  explicit PointSpan(const char* count) noexcept
      : data_(count + count_bytes), size_(load<std::uint32_t>(count)) {}
  PointSpan(const char* data, std::size_t size) noexcept : data_(data), size_(size) {}
  PointSpan(const std::vector<Point>& points) noexcept
      : data_(reinterpret_cast<const char*>(points.data())), size_(points.size()) {}

  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  Point operator[](std::size_t index) const noexcept { return load<Point>(data_ + index * point_bytes); }
  [[nodiscard]] Point front() const noexcept { return (*this)[0]; }
  [[nodiscard]] Point back() const noexcept { return (*this)[size_ - 1]; }
  [[nodiscard]] Iterator begin() const noexcept { return {data_}; }
  [[nodiscard]] Iterator end() const noexcept { return {after()}; }
  /// Pairs of doubles, not aligned.
  [[nodiscard]] const char* data() const noexcept { return data_; }
  [[nodiscard]] const char* after() const noexcept { return data_ + size_ * point_bytes; }

 private:
  const char* data_ = nullptr;
  std::size_t size_ = 0;
};

/// A polygon: the shell, then the holes, each wound either way.
using Rings = Sequence<PointSpan>;

/// Whether the type has members: a multi type or a collection.
constexpr bool has_members(GeometryType type) noexcept {
  using enum GeometryType;
  return type == multi_point || type == multi_line_string || type == multi_polygon || type == collection;
}

/// The multi type whose members are of this one. WKB numbers each multi type 3 above its single type.
constexpr GeometryType multi_of(GeometryType single) noexcept {
  return static_cast<GeometryType>(static_cast<int>(single) + 3);
}

/// The type of the members of a multi type.
constexpr GeometryType single_of(GeometryType multi) noexcept {
  return static_cast<GeometryType>(static_cast<int>(multi) - 3);
}

/// A geometry or one of its members, without the SRID. Call only the accessor that fits `type()`.
class Node {
 public:
  explicit Node(const char* wkb) noexcept : at_(wkb) {}
  Node(GeometryView geometry) noexcept : at_(geometry.wkb().data()) {}

  [[nodiscard]] GeometryType type() const noexcept { return static_cast<GeometryType>(at_[1]); }
  [[nodiscard]] Point point() const noexcept { return load<Point>(at_ + header_bytes); }
  [[nodiscard]] PointSpan line() const noexcept { return PointSpan(at_ + header_bytes); }
  [[nodiscard]] Rings rings() const noexcept { return Rings(at_ + header_bytes); }
  [[nodiscard]] Sequence<Node> members() const noexcept { return Sequence<Node>(at_ + header_bytes); }

  [[nodiscard]] std::string_view wkb() const noexcept { return {at_, after()}; }
  /// The next node in the order of the bytes: the first member if there is one.
  [[nodiscard]] const char* next() const noexcept {
    switch (type()) {
      case GeometryType::point:
        return at_ + header_bytes + point_bytes;
      case GeometryType::line_string:
        return line().after();
      case GeometryType::polygon:
        return rings().after();
      default:
        return at_ + header_bytes + count_bytes;
    }
  }
  /// The first byte past this node and its members.
  [[nodiscard]] const char* after() const noexcept {
    Node node = *this;
    for (std::size_t left = 1; left != 0; --left, node = Node(node.next())) {
      if (has_members(node.type())) left += node.members().size();
    }
    return node.at_;
  }

 private:
  const char* at_;
};

/// Calls a visitor, which returns either nothing or false to stop. Returns whether the walk continues.
template <class Visitor, class Item>
bool visit_and_continue(Visitor& visitor, Item item) {
  if constexpr (std::is_void_v<decltype(visitor(item))>) {
    visitor(item);
    return true;
  } else {
    return visitor(item);
  }
}

/// Visits each Point, line (PointSpan) and polygon (Rings) in order, however deep in collections. A visitor
/// returns nothing, or false to stop; the result is whether the walk reached the end.
template <class OnPoint, class OnLine, class OnPolygon>
bool walk(Node node, OnPoint&& on_point, OnLine&& on_line, OnPolygon&& on_polygon) {
  // Members follow their collection in the bytes, so a count of the nodes still to come replaces recursion.
  for (std::size_t left = 1;; node = Node(node.next())) {
    switch (node.type()) {
      case GeometryType::point:
        if (!visit_and_continue(on_point, node.point())) return false;
        break;
      case GeometryType::line_string:
        if (!visit_and_continue(on_line, node.line())) return false;
        break;
      case GeometryType::polygon:
        if (!visit_and_continue(on_polygon, node.rings())) return false;
        break;
      default:
        left += node.members().size();
    }
    if (--left == 0) return true;
  }
}

/// Visits every run of coordinates as a PointSpan: lines, rings, and points as runs of one. The spans
/// point into the geometry's bytes.
template <class OnSpan>
bool walk_spans(GeometryView geometry, OnSpan&& on_span) {
  const std::string_view wkb = geometry.wkb();
  for (const char* at = wkb.data(); at != wkb.data() + wkb.size();) {
    const Node node(at);
    if (node.type() == GeometryType::point) {
      if (!visit_and_continue(on_span, PointSpan(at + header_bytes, 1))) return false;
    } else if (node.type() == GeometryType::line_string) {
      if (!visit_and_continue(on_span, node.line())) return false;
    } else if (node.type() == GeometryType::polygon) {
      for (const PointSpan ring : node.rings()) {
        if (!visit_and_continue(on_span, ring)) return false;
      }
    }
    at = node.next();
  }
  return true;
}

/// Visits every vertex, the repeated last one of a ring included.
template <class OnPoint>
bool walk_points(GeometryView geometry, OnPoint&& on_point) {
  return walk_spans(geometry, [&](PointSpan span) {
    for (const Point point : span) {
      if (!visit_and_continue(on_point, point)) return false;
    }
    return true;
  });
}

/// Replaces each vertex of the geometry in `bytes` (SRID and WKB) by `change(vertex)`.
template <class Change>
void change_points(char* bytes, std::size_t size, Change&& change) {
  walk_spans(trusted_view({bytes, size}), [&](PointSpan span) {
    for (char* at = bytes + (span.data() - bytes); at != span.after(); at += point_bytes) {
      const Point changed = change(load<Point>(at));
      std::memcpy(at, &changed, point_bytes);
    }
  });
}

inline void swap_axes(char* bytes, std::size_t size) {
  change_points(bytes, size, [](Point p) { return Point{p.y, p.x}; });
}

/// The bounding box of the vertices, taken as planar; min > max if there are none.
inline Box vertex_box(Node node) noexcept {
  // Every row that a query examines passes through here, so x and y are compared in one SIMD operation.
  using Pair = double __attribute__((vector_size(point_bytes)));
  Pair low{__builtin_inf(), __builtin_inf()}, high = -low;
  const auto add = [&](Point point) {
    const Pair next{point.x, point.y};
    low = next < low ? next : low;
    high = next > high ? next : high;
  };
  const auto add_all = [&](PointSpan points) {
    for (const Point point : points) add(point);
  };
  walk(node, add, add_all, [&](Rings rings) {
    for (const PointSpan ring : rings) add_all(ring);
  });
  return {low[0], low[1], high[0], high[1]};
}

/// The highest dimension of any member: 0, 1 or 2, and -1 for an empty geometry.
inline int dimension_of(Node node) noexcept {
  int highest = -1;
  const bool no_polygon = walk(
      node, [&](Point) { highest = highest < 0 ? 0 : highest; }, [&](PointSpan) { highest = 1; },
      [](Rings) { return false; });
  return no_polygon ? highest : 2;
}

}  // namespace hectare::geom
