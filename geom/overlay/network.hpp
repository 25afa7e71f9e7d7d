// The first step of an overlay: lines and rings are cut wherever they meet, until edges share only ends.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <unordered_map>
#include <vector>

#include "geom/overlay/surface.hpp"

namespace hectare::geom::overlay {

/// What runs along an edge, for each of the two operands.
struct EdgeLabel {
  /// By how much the winding number is greater on the left than on the right.
  std::array<int, 2> winding{};
  std::array<bool, 2> line{};
};

struct Edge : Segment {
  /// The first segment added of which it is a piece. They run the same way.
  std::uint32_t source = 0;
  EdgeLabel label;
  bool fresh = true;  ///< Not yet compared with the others.
};

/// A segment as it was added.
struct Source : Segment {
  std::uint32_t path = 0;  ///< Paths are numbered in the order added.
};

class Network {
 public:
  /// An exact network has no tolerance in the plane, and serves only for `cut_at_touches`.
  explicit Network(const Srs& srs, bool exact = false);

  /// Adds a line or a ring.
  void add_path(PointSpan points, EdgeLabel label = {});

  /// Cuts edges at crossings and at vertices that touch them, and merges those that coincide.
  void cut();
  /// The same for paths that may only touch; gives up with false if any cross or overlap.
  bool cut_at_touches();
  /// Joins the separate parts of a cut network by unlabelled edges, and cuts those in. Then each face has
  /// one outline and can be reached from any other, so that no point ever has to be located in a ring.
  void connect();

  [[nodiscard]] const Surface& surface() const { return *surface_; }
  [[nodiscard]] const std::vector<Edge>& edges() const { return edges_; }
  [[nodiscard]] const std::vector<Source>& sources() const { return sources_; }
  /// Where a point of a path has ended up.
  [[nodiscard]] VertexId vertex(Point point) const { return replacement_[vertices_.at(point)]; }
  /// Whether a vertex came with a path rather than being computed.
  [[nodiscard]] bool given(VertexId vertex) const { return given_[vertex]; }

 private:
  struct Round;
  struct PointHash {
    std::size_t operator()(Point point) const noexcept;
  };

  VertexId vertex_at(Point point, bool given);
  void add_segment(Segment segment, EdgeLabel label);
  bool settle(bool may_cross);
  bool compare(std::uint32_t first, std::uint32_t second, Round& round);
  void apply(Round& round);
  bool merge_duplicates();

  std::unique_ptr<Surface> surface_;
  std::unordered_map<Point, VertexId, PointHash> vertices_;
  std::vector<bool> given_;
  std::vector<VertexId> replacement_;  ///< The vertex into which each was merged, or itself.
  std::vector<Edge> edges_;
  std::vector<Source> sources_;
  std::uint32_t paths_ = 0;
};

}  // namespace hectare::geom::overlay
