// The rules that put input into normal form (see geom/values/bytes.hpp), shared by the readers of all
// formats.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "geom/formats/formats.hpp"
#include "geom/values/writer.hpp"

namespace hectare::geom {

/// A Writer that closes rings, drops empty members and checks coordinates. A method that returns text
/// returns null on success, and otherwise a fault for the reader to report with its position in the input.
class NormalizingWriter : public Writer {
 public:
  NormalizingWriter(std::string& out, const ReadOptions& options, ReadNotes& notes)
      : Writer(out, 0), target_(out), first_(place() - srid_bytes), options_(options), notes_(notes) {}

  /// Ends the points of a line whose count is at `place`.
  [[nodiscard]] const char* end_line(std::size_t place) {
    const std::size_t size = points_since(place).size();
    set_count(place, size);
    return size < 2 ? "a line needs at least two points" : nullptr;
  }

  /// Ends the points of a ring whose count is at `place`, closing it if need be.
  [[nodiscard]] const char* end_ring(std::size_t place) {
    const PointSpan points = points_since(place);
    std::size_t size = points.size();
    if (size >= 3 && points.front() != points.back()) {
      coordinates(points.front());
      notes_.closed_ring = true;
      ++size;
    }
    set_count(place, size);
    return size < 4 ? "a ring needs at least three corners" : nullptr;
  }

  /// Given the fault of a line or a ring begun at `place`: if the options allow, takes it back and returns
  /// true.
  bool drop_collapsed(const char* fault, std::size_t place) {
    if (fault == nullptr || !options_.repair) return false;
    rewind(place);
    notes_.collapsed_part = true;
    return true;
  }

  /// Ends one section of a curve. The curve's count is at `place`, and the section began at its point
  /// `first`. A circular section is replaced by segments, and a point that repeats the end of the last
  /// section is dropped.
  [[nodiscard]] const char* end_curve_section(std::size_t place, std::size_t first, bool circular);

  /// Takes back an empty member of a multi type, begun at `place`.
  void drop_empty_member(std::size_t place) {
    rewind(place);
    notes_.empty_form = true;
  }

  /// Takes back any other empty node, and writes the empty collection instead.
  void replace_with_empty_collection(std::size_t place) {
    drop_empty_member(place);
    members(GeometryType::collection, 0);
  }

  /// Records an SRID that the input names.
  void name_srid(Srid srid) { notes_.srid = named_ = srid; }

  /// Sets the SRID, swaps the axes if the options ask for it, and checks the coordinates.
  GeometryView complete(Srid default_srid = 0);

 private:
  void append_arc(Point from, Point through, Point to);

  std::string& target_;
  std::size_t first_;
  const ReadOptions& options_;
  ReadNotes& notes_;
  std::optional<Srid> named_;
};

}  // namespace hectare::geom
