// GEOS as a peer, and as the judge of which of SQLite's candidates really meet a window.
#pragma once

#include <geos_c.h>

#include <memory>
#include <string_view>

namespace hectare::perf {

struct GeosDelete {
  void operator()(GEOSGeometry* geometry) const { GEOSGeom_destroy(geometry); }
  void operator()(const GEOSPreparedGeometry* prepared) const { GEOSPreparedGeom_destroy(prepared); }
  void operator()(GEOSSTRtree* tree) const { GEOSSTRtree_destroy(tree); }
};
template <class T>
using Geos = std::unique_ptr<T, GeosDelete>;

inline Geos<GEOSGeometry> geos_of(std::string_view wkb) {
  [[maybe_unused]] static const bool started = (initGEOS(nullptr, nullptr), true);
  return Geos<GEOSGeometry>(
      GEOSGeomFromWKB_buf(reinterpret_cast<const unsigned char*>(wkb.data()), wkb.size()));
}

}  // namespace hectare::perf
