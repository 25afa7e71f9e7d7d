#include "geom/overlay/cascaded_union.hpp"

#include <algorithm>
#include <iterator>
#include <span>
#include <utility>

#include "base/interruptible_loops.hpp"
#include "geom/relate/envelope.hpp"
#include "geom/values/box.hpp"

namespace hectare::geom::overlay {
namespace {

class CascadedUnion {
 public:
  explicit CascadedUnion(const Srs& srs) : srs_(srs) {}

  OverlayResult run(std::vector<Area> areas) {
    std::vector<Piece> pieces;
    pieces.reserve(areas.size());
    for (Area& area : areas) pieces.push_back(piece_of(std::move(area), Stage::input));
    if (pieces.empty()) return {};
    for (Piece& piece : unite(pieces)) result_.areas.push_back(std::move(piece.area));
    return std::move(result_);
  }

 private:
  /// An input may be invalid, so it must go through an overlay even if it is away from all others.
  enum class Stage : std::uint8_t { input, overlaid };

  struct Piece {
    Area area;
    Box box;  ///< Holds everything that the area could touch.
    Point centre;
    std::size_t vertices;
    Stage stage;
  };

  [[nodiscard]] Piece piece_of(Area area, Stage stage) const {
    base::check_interruption();
    Box box = empty_box;
    std::size_t vertices = 0;
    for (const Line& ring : area.rings) {
      vertices += ring.size();
      for (const Point point : ring) box = box_union(box, box_at(point));
    }
    if (vertices == 0) return {std::move(area), infinite_box, {}, 0, stage};
    const Point centre{box.min_x / 2 + box.max_x / 2, box.min_y / 2 + box.max_y / 2};
    // The margins are many times the noder's snapping tolerance.
    const double margin =
        srs_.geographic ? 1e-9 : 0x1p-45 * std::max({-box.min_x, box.max_x, -box.min_y, box.max_y});
    box = rough_box({box.min_x - margin, box.min_y - margin, box.max_x + margin, box.max_y + margin},
                    Surface(srs_));
    if (area.solid_angle > 1) box = infinite_box;  // It may be outside its rings.
    return {std::move(area), box, centre, vertices, stage};
  }

  /// Splits two or more pieces across their longer extent. The halves have about as many vertices each, so
  /// that a large area among small ones goes through few overlays.
  static std::pair<std::span<Piece>, std::span<Piece>> halve(std::span<Piece> pieces) {
    Box centres = empty_box;
    std::size_t vertices = 0;
    for (const Piece& piece : pieces) {
      centres = box_union(centres, box_at(piece.centre));
      vertices += piece.vertices;
    }
    const auto axis = centres.max_x - centres.min_x > centres.max_y - centres.min_y ? &Point::x : &Point::y;
    std::ranges::sort(pieces, base::interruptible(), [&](const Piece& piece) { return piece.centre.*axis; });
    std::size_t first = 1, sum = pieces[0].vertices;
    while (first + 1 < pieces.size() && 2 * sum + pieces[first].vertices <= vertices) {
      sum += pieces[first].vertices;
      ++first;
    }
    return {pieces.first(first), pieces.subspan(first)};
  }

  /// Each step unites up to four groups.
  std::vector<Piece> unite(std::span<Piece> pieces) {
    std::vector<std::vector<Piece>> groups;
    const auto add_group = [&](std::span<Piece> group) {
      if (group.size() == 1) {
        groups.emplace_back().push_back(std::move(group[0]));
      } else {
        groups.push_back(unite(group));
      }
    };
    if (pieces.size() <= 4) {
      for (Piece& piece : pieces) add_group({&piece, 1});
      return merge(std::move(groups));
    }
    const auto halves = halve(pieces);
    for (const std::span<Piece> half : {halves.first, halves.second}) {
      if (half.size() == 1) {
        add_group(half);
        continue;
      }
      const auto quarters = halve(half);
      add_group(quarters.first);
      add_group(quarters.second);
    }
    return merge(std::move(groups));
  }

  /// Overlays the pieces that reach the box of another group. Those within each group are already apart.
  std::vector<Piece> merge(std::vector<std::vector<Piece>> groups) {
    std::vector<Box> group_boxes(groups.size(), empty_box);
    for (std::size_t i = 0; i < groups.size(); ++i) {
      for (const Piece& piece : groups[i]) group_boxes[i] = box_union(group_boxes[i], piece.box);
    }
    std::vector<Piece> merged;
    std::vector<Area> to_overlay;
    for (std::size_t i = 0; i < groups.size(); ++i) {
      for (Piece& piece : groups[i]) {
        bool apart = piece.stage == Stage::overlaid;
        for (std::size_t other = 0; other < groups.size(); ++other) {
          apart &= other == i || !boxes_intersect(piece.box, group_boxes[other]);
        }
        if (apart) {
          merged.push_back(std::move(piece));
        } else {
          to_overlay.push_back(std::move(piece.area));
        }
      }
    }
    if (to_overlay.empty()) return merged;
    Overlay overlay(srs_);
    overlay.add_areas(to_overlay, 0);
    OverlayResult united = overlay.result(SetOperation::union_of);
    for (Area& area : united.areas) merged.push_back(piece_of(std::move(area), Stage::overlaid));
    std::ranges::move(united.lines, std::back_inserter(result_.lines));
    std::ranges::move(united.points, std::back_inserter(result_.points));
    return merged;
  }

  const Srs& srs_;
  OverlayResult result_;
};

}  // namespace

OverlayResult cascaded_union(std::vector<Area> areas, const Srs& srs) {
  return CascadedUnion(srs).run(std::move(areas));
}

}  // namespace hectare::geom::overlay
