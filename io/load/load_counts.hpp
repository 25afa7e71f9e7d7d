// Counts of the rows that a load read, skipped or changed, for its summary.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace hectare::io {

struct LoadCounts {
  /// All but `repaired_characters` count rows. The notes in load_counts.cpp say in full what each means.
  enum Event : std::uint8_t {
    rows,
    bad,
    dropped_heights,
    no_geometry,
    clamped,
    closed_ring,
    padded,
    not_finite,
    adjusted,
    repaired_characters,
    wrapped,
    collapsed_part,
    linearized,
    densified,
    strayed_edges,
    short_way,
    split,
    shifted_to_utc,
    blank_date,
    broken_character,
    foreign_members,
    event_count
  };
  std::array<std::uint64_t, event_count> of{};
  double greatest_deviation_m = 0;  ///< Of the rows counted as `strayed_edges`.

  void add(const LoadCounts& other);
  /// A line for each kind of change that happened.
  [[nodiscard]] std::vector<std::string> notes() const;
};

}  // namespace hectare::io
