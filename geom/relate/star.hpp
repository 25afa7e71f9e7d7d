// What one or two figures look like in the immediate neighbourhood of a site: the edges that leave it, in
// order round it, and which polygons cover each sector between them.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "geom/relate/figure.hpp"
#include "geom/relate/matrix.hpp"

namespace hectare::geom {

/// A set of small numbers that is emptied in proportion to its use, not to its range.
class NumberSet {
 public:
  void reset(std::size_t range) {
    for (const std::uint32_t number : used_) flags_[number] = 0;
    used_.clear();
    size_ = 0;
    if (flags_.size() < range) flags_.resize(range);
  }
  void toggle(std::uint32_t number) {
    used_.push_back(number);
    size_ += (flags_[number] ^= 1) != 0 ? 1 : -1;
  }
  void insert(std::uint32_t number) {
    if (!contains(number)) toggle(number);
  }
  [[nodiscard]] bool contains(std::uint32_t number) const { return flags_[number] != 0; }
  [[nodiscard]] bool empty() const { return size_ == 0; }

 private:
  std::vector<std::uint8_t> flags_;
  std::vector<std::uint32_t> used_;
  int size_ = 0;
};

/// Scratch space, reused from one site to the next.
class Star {
 public:
  /// Where a place, in any spelling, lies in a figure.
  Location locate(const Figure& figure, Point place);

  /// Raises the matrix by the site itself, by each ray from it, and by each sector.
  void examine(const std::array<const Figure*, 2>& figures, const Site& site, Matrix& matrix);

  /// Whether all that is at a site is one path of each figure, arriving together and leaving together. It
  /// looks no further than the site, where `examine` must count the edges to its north.
  bool runs_together(const std::array<const Figure*, 2>& figures, const Site& site);

  /// Visits (side, first vertex) of every edge and dot at the site last examined.
  template <class Visit>
  void for_each_edge(const Visit& visit) const {
    for (const Ray& ray : rays_) visit(ray.side, ray.vertex);
    for (const Ray& dot : dots_) visit(dot.side, dot.vertex);
  }

 private:
  /// Clockwise from just east of north, where the covering polygons are first counted.
  enum class Heading : std::uint8_t { east, south, west, north };

  struct Ray {
    Edge edge;
    std::uint32_t vertex, part;
    RunKind kind;
    std::uint8_t side;
    Heading heading;
  };

  /// One figure's share of the star.
  struct Share {
    NumberSet covering;  ///< The polygons over the current sector.
    NumberSet ending;    ///< The lines with an odd number of rays.
    bool some_covered, all_covered, touched, lines_merge;
    unsigned line_rays, line_directions;

    [[nodiscard]] Location centre() const;
  };

  void gather(const Figure& figure, std::uint8_t side, const Site& site, bool with_covering = true);
  void gather_edge(Ray ray, const Surface& surface, const Site& site);
  void gather_pole(const Figure& figure, std::uint8_t side, double pole);
  [[nodiscard]] int order(const Ray& a, const Ray& b, const Surface& surface) const;
  void sort_rays(const Surface& surface);
  Location pass(const Figure& figure, std::uint8_t side, std::span<const Ray> bundle);
  template <class OnBundle>
  void go_round(const Surface& surface, const OnBundle& on_bundle);

  std::vector<Ray> rays_, dots_, unsorted_;
  std::vector<std::span<const Ray>> copies_;
  std::array<Share, 2> shares_{};
  bool at_pole_ = false;
};

}  // namespace hectare::geom
