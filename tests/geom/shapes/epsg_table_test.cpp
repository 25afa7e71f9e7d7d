// The compiled-in table of reference systems.
#include "geom/srs/srs.hpp"
#include "tests/support/support.hpp"

namespace hectare::geom {
namespace {

TEST(EpsgTable, SpellsOutNamesThatShareTheirStartWithTheOneBefore) {
  for (Srid zone = 1; zone <= 60; ++zone)
    EXPECT_EQ(srs_name(32600 + zone), "WGS 84 / UTM zone " + std::to_string(zone) + "N");
  EXPECT_EQ(srs_name(2000), "Anguilla 1957 / British West Indies Grid");
  EXPECT_EQ(srs_name(900913), "Google Maps Global Mercator");
  EXPECT_EQ(srs_name(0), "");
  EXPECT_EQ(srs_name(65536 + 4326), "");
}

TEST(EpsgTable, HasSystemsThatAnOlderInstalledProjLacks) {
  // A German realisation of ETRS89, which PROJ 9.1 does not have.
  const Srs* const srs = find_srs(10284);
  ASSERT_NE(srs, nullptr);
  EXPECT_TRUE(srs->geographic);
  EXPECT_EQ(srs->ellipsoid, srs_of(4258).ellipsoid);
}

}  // namespace
}  // namespace hectare::geom
