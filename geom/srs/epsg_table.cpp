// The look-ups of srs.hpp in epsg_table.inc. That file is a list of calls of three macros:
//
//   EPSG_KIND(initialiser)                 one distinct value of Srs; the first is that of SRID 0
//   EPSG_UNIT(name, metres)                a unit of length
//   EPSG_SYSTEM(srid, kind, shared, rest)  a system, by rising SRID, with the number of its EPSG_KIND
//
// The systems' names are front-coded, to a third of their size: a name is the first `shared` bytes of the one
// before, and then `rest`. The file is included once for each array, with the other macros defined as
// nothing.
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <string_view>

#include "base/text/ascii.hpp"
#include "geom/srs/srs.hpp"

namespace hectare::geom {
namespace {

struct LengthUnit {
  std::string_view name;
  double metres;
};

struct SystemEntry {
  Srid srid;
  std::uint8_t kind;
  std::uint8_t shared_name_bytes;
  std::uint8_t own_name_bytes;
};

#define EPSG_KIND(...) __VA_ARGS__,
#define EPSG_UNIT(name, metres)
#define EPSG_SYSTEM(srid, kind, shared, rest)
constexpr Srs kinds[] = {
#include "geom/srs/epsg_table.inc"
};
#undef EPSG_KIND
#undef EPSG_UNIT

#define EPSG_KIND(...)
#define EPSG_UNIT(name, metres) {name, metres},
constexpr LengthUnit units[] = {
#include "geom/srs/epsg_table.inc"
};
#undef EPSG_UNIT
#undef EPSG_SYSTEM

#define EPSG_UNIT(name, metres)
#define EPSG_SYSTEM(srid, kind, shared, rest) {srid, kind, shared, sizeof(rest) - 1},
constexpr SystemEntry systems[] = {
#include "geom/srs/epsg_table.inc"
};
#undef EPSG_SYSTEM

#define EPSG_SYSTEM(srid, kind, shared, rest) rest
constexpr char own_parts_of_names[] =
#include "geom/srs/epsg_table.inc"
    ;
#undef EPSG_KIND
#undef EPSG_UNIT
#undef EPSG_SYSTEM

constexpr const SystemEntry* find_system(Srid srid) {
  const SystemEntry* found = std::ranges::lower_bound(systems, srid, {}, &SystemEntry::srid);
  return found != std::end(systems) && found->srid == srid ? found : nullptr;
}

constexpr std::size_t wgs84_kind = find_system(4326)->kind;

constexpr std::size_t all_name_bytes = [] {
  std::size_t bytes = 0;
  for (const SystemEntry& system : systems) bytes += system.shared_name_bytes + system.own_name_bytes;
  return bytes;
}();

/// Every system's whole name.
class SystemNames {
 public:
  SystemNames() noexcept {
    const char* own_part = own_parts_of_names;
    const char* previous = text_.data();
    char* end = text_.data();
    for (std::size_t i = 0; i < std::size(systems); ++i) {
      char* const name = end;
      end = std::copy_n(previous, systems[i].shared_name_bytes, end);
      end = std::copy_n(own_part, systems[i].own_name_bytes, end);
      own_part += systems[i].own_name_bytes;
      previous = name;
      starts_[i] = static_cast<std::uint32_t>(name - text_.data());
    }
  }

  [[nodiscard]] std::string_view of(const SystemEntry& system) const {
    const std::size_t size = system.shared_name_bytes + system.own_name_bytes;
    return {&text_[starts_[static_cast<std::size_t>(&system - systems)]], size};
  }

 private:
  std::array<char, all_name_bytes> text_ = {};
  std::array<std::uint32_t, std::size(systems)> starts_ = {};
};

}  // namespace

const Srs* find_srs(Srid srid) noexcept {
  // The two commonest systems are looked up for every row, so they skip the binary search.
  if (srid == 0) return &kinds[0];
  if (srid == 4326) return &kinds[wgs84_kind];
  const SystemEntry* system = find_system(srid);
  return system != nullptr ? &kinds[system->kind] : nullptr;
}

std::string_view srs_name(Srid srid) noexcept {
  const SystemEntry* system = find_system(srid);
  if (system == nullptr || srid == 0) return {};
  static const SystemNames names;
  return names.of(*system);
}

std::optional<double> metres_per(std::string_view unit) noexcept {
  for (const LengthUnit& known : units) {
    if (base::equals_ignoring_case(known.name, unit)) return known.metres;
  }
  return std::nullopt;
}

}  // namespace hectare::geom
