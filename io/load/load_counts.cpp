#include "io/load/load_counts.hpp"

#include <algorithm>
#include <utility>

#include "io/support/messages.hpp"

namespace hectare::io {

void LoadCounts::add(const LoadCounts& other) {
  for (std::size_t i = 0; i < of.size(); ++i) of[i] += other.of[i];
  greatest_deviation_m = std::max(greatest_deviation_m, other.greatest_deviation_m);
}

std::vector<std::string> LoadCounts::notes() const {
  constexpr std::pair<Event, const char*> phrases[] = {
      {dropped_heights, " had heights or measures (Z or M), which were dropped"},
      {no_geometry, " had a null or empty geometry, stored as the empty collection"},
      {clamped, " had coordinates a rounding error out of range, which were clamped"},
      {wrapped, " had longitudes beyond the antimeridian, which were wrapped"},
      {collapsed_part, " had collapsed rings or lines of one point, which were left out"},
      {linearized, " had curve or surface types, which were straightened into lines and polygons"},
      {densified, " got vertices that keep their edges within 1 m of straight on the map"},
      {short_way,
       " had edges over 180 degrees wide, which go the short way round; --edges straight draws them across "
       "the map"},
      {split, " had polygons that span the globe, stored as the regions that they draw on the map"},
      {shifted_to_utc, " had times with an offset from UTC, which were converted to UTC"},
      {blank_date, " had empty text for a date or a time, stored as NULL"},
      {broken_character,
       " had text that was cut inside a character, which was left out or replaced by U+FFFD"},
      {foreign_members, " had members other than id, properties and geometry, which were left out"},
      {closed_ring, " had unclosed rings, which were closed"},
      {padded, " had too few fields; the missing ones are NULL"},
      {not_finite, " had NaN or an infinity, stored as NULL"},
      {adjusted, " had values that were rounded or respelled to suit their columns' types"}};
  std::vector<std::string> lines;
  if (of[bad] != 0) lines.push_back(plural(of[bad], "bad row") + " skipped");
  for (const auto& [event, phrase] : phrases) {
    if (of[event] != 0) lines.push_back(plural(of[event], "row") + phrase);
  }
  if (of[strayed_edges] != 0) {
    const std::string distance = greatest_deviation_m < 10'000
                                     ? format_fixed(greatest_deviation_m, 0) + " m"
                                     : format_fixed(greatest_deviation_m / 1000, 0) + " km";
    lines.push_back(plural(of[strayed_edges], "row") +
                    " had long edges, read as geodesics, which stray up to " + distance +
                    " from straight on the map; --edges straight follows the map");
  }
  if (of[repaired_characters] != 0) {
    lines.push_back(plural(of[repaired_characters], "character") +
                    " not in UTF-8 read as Windows-1252; if that is wrong, give --encoding");
  }
  return lines;
}

}  // namespace hectare::io
