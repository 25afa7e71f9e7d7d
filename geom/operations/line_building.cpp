// Lines from points and from other lines.
#include <algorithm>
#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

#include <hectare/operations.hpp>

#include "base/interruptible_loops.hpp"
#include "base/os/floating_point.hpp"
#include "geom/operations/arguments.hpp"
#include "geom/srs/coordinates.hpp"

namespace hectare::geom {
namespace {

/// Sews lines together wherever exactly two of them end, as GEOS's LineMerger does. The ends of line i are
/// numbered 2i (its first vertex) and 2i + 1 (its last).
class LineMerger {
 public:
  LineMerger(const Srs& srs, std::vector<Line> lines, bool directed)
      : lines_(std::move(lines)), partners_(2 * lines_.size(), none), used_(lines_.size()) {
    std::vector<std::pair<CanonicalPoint, std::size_t>> ends;
    for (std::size_t i = 0; i < lines_.size(); ++i) {
      ends.emplace_back(CanonicalPoint(srs, lines_[i].front()), 2 * i);
      ends.emplace_back(CanonicalPoint(srs, lines_[i].back()), 2 * i + 1);
    }
    std::ranges::sort(ends, base::interruptible());
    for (std::size_t first = 0, last = 0; first < ends.size(); first = last) {
      while (last < ends.size() && ends[last].first == ends[first].first) ++last;
      if (last - first != 2) continue;
      const std::size_t a = ends[first].second, b = ends[first + 1].second;
      if (directed && a % 2 == b % 2) continue;
      partners_[a] = b;
      partners_[b] = a;
    }
  }

  std::vector<Line> merge() {
    std::vector<Line> merged;
    for (std::size_t end = 0; end < partners_.size(); ++end) {
      if (partners_[end] == none && !used_[end / 2]) merged.push_back(follow(end));
    }
    // The lines that remain form closed loops.
    for (std::size_t line = 0; line < lines_.size(); ++line) {
      if (!used_[line]) merged.push_back(follow(2 * line));
    }
    return merged;
  }

 private:
  static constexpr std::size_t none = std::numeric_limits<std::size_t>::max();

  /// The chain of lines from an end, running the way that most of them do.
  Line follow(std::size_t end) {
    Line chain;
    std::ptrdiff_t forward_majority = 0;
    for (; end != none && !used_[end / 2]; end = partners_[end ^ 1]) {
      base::check_interruption();
      Line& line = lines_[end / 2];
      used_[end / 2] = true;
      if (end % 2 != 0) std::ranges::reverse(line);
      forward_majority += end % 2 == 0 ? 1 : -1;
      chain.insert(chain.end(), line.begin() + (chain.empty() ? 0 : 1), line.end());
    }
    if (forward_majority < 0) std::ranges::reverse(chain);
    return chain;
  }

  std::vector<Line> lines_;
  std::vector<std::size_t> partners_;  ///< For each end, the one that it is sewn to.
  std::vector<bool> used_;
};

}  // namespace
}  // namespace hectare::geom

namespace hectare {

Geometry make_line(const std::vector<Geometry>& geometries) {
  const base::DefaultFloatingPoint arithmetic;
  if (geometries.empty()) return {};
  const Srid srid = geometries.front().srid();
  geom::Line line;
  const auto add_line = [&](geom::PointSpan path) {
    const bool continues = !line.empty() && line.back() == path.front();
    for (std::size_t i = continues ? 1 : 0; i < path.size(); ++i) line.push_back(path[i]);
  };
  for (const Geometry& geometry : geometries) {
    if (geometry.srid() != srid) geom::common_srs(srid, geometry.srid(), "ST_MakeLine");
    geom::walk(
        geometry, [&](Point point) { line.push_back(point); }, add_line,
        [&](geom::Rings) { geom::throw_wrong_type(geometry, "POINT or a LINESTRING", "ST_MakeLine"); });
  }
  return line.size() < 2 ? geom::empty_geometry(srid) : Geometry::line_string(line, srid);
}

Geometry line_merge(GeometryView geometry, bool directed) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  std::vector<geom::Line> given = geom::decode(geometry).lines;
  std::erase_if(given, [&](const geom::Line& line) { return geom::is_collapsed(srs, line); });
  return geom::encode({{}, geom::LineMerger(srs, std::move(given), directed).merge(), {}}, geometry.srid());
}

}  // namespace hectare
