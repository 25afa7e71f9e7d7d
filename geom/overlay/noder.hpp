// Noding: splits lines and rings wherever they meet, until edges share nothing but end points.
//
// This is an iterated snapping noder, like GEOS's SnappingNoder. A crossing has to be rounded to doubles,
// which bends both edges slightly and may create new crossings. So each pass compares the edges that changed
// in the pass before with all others, and:
//
// - merges vertices that are within the snapping tolerance of each other;
// - splits an edge at a vertex that is within the tolerance of it;
// - splits two edges at their rounded crossing.
//
// It ends with a pass that changes nothing, which proves the invariant that the planar graph needs: no two
// edges cross or coincide, and no vertex lies inside an edge.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "base/interruptible_loops.hpp"
#include "geom/overlay/noding_space.hpp"

namespace hectare::geom::overlay {

struct NodedEdge : Segment {
  /// The input segment of which it is a piece, or the first of several. Both run in the same direction.
  std::uint32_t input_segment = 0;
  /// Zero unless other edges coincided with it; `Noder::for_each_path` lists them.
  std::uint32_t duplicates = 0;
  bool changed = true;  ///< Whether it still has to be compared with the others.
};

/// A segment as it was added.
struct InputSegment : Segment {
  std::uint32_t path = 0;  ///< Paths are numbered in the order added.
};

class Noder {
 public:
  /// The path of the edges that `connect` adds.
  static constexpr std::uint32_t bridge = UINT32_MAX;

  /// `Snapping::off` affects only the plane, and allows only `node_touches`.
  explicit Noder(const Srs& srs, Snapping snapping = Snapping::on);

  /// Makes room for paths with so many points in all.
  void reserve(std::size_t points);
  /// Adds a line or a ring. Returns its vertices, which are valid until the next call.
  std::span<const VertexId> add_path(PointSpan points);

  /// Splits edges at crossings and at vertices that touch them, and merges edges that coincide.
  void node();
  /// The same, unless that would make more than `max_splits` splits in one pass. It then returns false, and
  /// the noder is of no further use.
  [[nodiscard]] bool try_node(std::size_t max_splits);
  /// The same for paths that may only touch. It stops at the first place where any cross, or overlap other
  /// than along the antimeridian, and returns that place.
  std::optional<Point> node_touches();
  /// Joins the connected components of the noded edges by bridge edges, and nodes those too. Each face then
  /// has a single boundary, so that no point-in-polygon test is needed to nest rings.
  void connect();

  [[nodiscard]] const NodingSpace& space() const { return *space_; }
  /// In the order of their paths, until `connect` sorts them by their vertices.
  [[nodiscard]] const std::vector<NodedEdge>& edges() const { return edges_; }
  [[nodiscard]] const std::vector<InputSegment>& input_segments() const { return input_segments_; }
  /// The vertex to which an input point was snapped.
  [[nodiscard]] VertexId vertex(Point point) const { return replacement_[slots_[slot_of(point)]]; }
  /// Whether a vertex came with a path rather than being computed.
  [[nodiscard]] bool is_input(VertexId vertex) const { return is_input_[vertex] != 0; }

  /// Whether any vertex has been merged with another, or joined to an edge that it touches or nearly does.
  [[nodiscard]] bool has_snapped() const { return has_snapped_; }

  /// Calls `visit(path, direction)` each time that a path runs along an edge: with 1 in the edge's direction,
  /// and with -1 against it. Bridges are left out.
  template <class Visit>
  void for_each_path(const NodedEdge& edge, const Visit& visit) const {
    ticker_.tick();
    if (const std::uint32_t path = input_segments_[edge.input_segment].path; path != bridge) visit(path, 1);
    for (std::uint32_t link = edge.duplicates; link != 0; link = duplicates_[link].next) {
      ticker_.tick();
      visit(duplicates_[link].path, duplicates_[link].direction);
    }
  }

 private:
  struct Pass;
  enum class Origin : std::uint8_t { input, computed };
  /// A link in a list of the further paths along an edge. The pieces of an edge share its list.
  struct Duplicate {
    std::uint32_t path;
    int direction;
    std::uint32_t next;
  };

  [[nodiscard]] std::size_t slot_of(Point point) const;
  void rehash(std::size_t vertices);
  VertexId vertex_at(Point point, Origin origin);
  void add_segment(Segment segment, std::uint32_t path);
  bool node_until_stable(Pass& pass);
  bool compare(std::uint32_t first, std::uint32_t second, Pass& pass);
  void split_edges(Pass& pass);
  void merge_vertices(const Pass& pass);
  void merge_duplicates();
  void sort_edges();

  std::unique_ptr<NodingSpace> space_;
  std::vector<VertexId> slots_;  ///< A hash table of the vertices by their coordinates, with linear probing.
  std::vector<std::uint8_t> is_input_;
  std::vector<VertexId> replacement_;  ///< The vertex into which each was merged, or itself.
  std::vector<NodedEdge> edges_;
  std::vector<InputSegment> input_segments_;
  std::vector<Duplicate> duplicates_{1};  ///< The first is unused, so that 0 can end a list.
  std::vector<VertexId> last_path_;
  std::uint32_t paths_ = 0;
  bool has_snapped_ = false;
  /// Counts the steps of all loops over vertices and edges, including those of callers of `for_each_path`.
  mutable base::InterruptionTicker ticker_;
};

}  // namespace hectare::geom::overlay
