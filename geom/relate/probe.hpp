// The way into relations and distances: the short cuts first, then the general engine. SQL functions, the
// public functions and prepared predicates all come through here, so they cannot disagree.
#pragma once

#include <memory>
#include <optional>

#include "geom/predicate.hpp"
#include "geom/relate/operand.hpp"
#include "geom/relate/relater.hpp"
#include "geom/relate/separation.hpp"

namespace hectare::geom {

inline bool compares_boxes(Relation relation) { return relation >= Relation::mbr_contains; }

/// The name of the SQL function, such as "ST_CoveredBy".
std::string_view name_of(Relation relation);

/// A view of one geometry, to be compared with one or many rows in its system. None stands for SQL NULL.
class Probe {
 public:
  Probe(Node geometry, const Metric& metric);
  Probe(const Probe&) = delete;
  Probe& operator=(const Probe&) = delete;

  std::optional<bool> relation(Relation relation, Node row, RowIs side);
  /// With the probe as the first argument.
  std::optional<Matrix> matrix(Node row);
  std::optional<double> distance(Node row);
  /// Whether `distance` would be at most `limit`.
  std::optional<bool> within(Node row, double limit);

  [[nodiscard]] const Metric& metric() const { return metric_; }
  [[nodiscard]] Operand& operand() { return probe_; }
  /// A box whose interior is in the probe's, if that is a rectangle; else `no_box`.
  [[nodiscard]] const Box& core() const { return core_; }

 private:
  struct Engines {
    Relater relater;
    Separation separation;
  };

  bool relate_boxes(Relation relation, Operand& first, Operand& second);
  bool relate_shapes(const Question& question, int row_side);
  std::optional<bool> relate_by_vertices(const Question& question, int row_side);
  double separation(std::optional<double> limit);
  Engines& engines();

  Metric metric_;
  Operand probe_, row_;
  Box core_;
  std::unique_ptr<Engines> engines_;
};

}  // namespace hectare::geom
