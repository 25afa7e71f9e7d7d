// The least distance between the edges and dots of two figures.
#pragma once

#include <vector>

#include "geom/relate/figure.hpp"
#include "geom/relate/metric.hpp"

namespace hectare::geom {

/// A best-first descent of both trees. It is scratch space, reused from one pair to the next.
class Separation {
 public:
  /// The figures must be disjoint. Given a limit, the result tells only which side of it the distance is.
  double measure(const Figure& a, const Figure& b, const Metric& metric, std::optional<double> limit);

 private:
  struct Pair {
    double gap;
    RunTree::Branch a, b;
  };
  std::vector<Pair> heap_;
};

}  // namespace hectare::geom
