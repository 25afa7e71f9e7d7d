// Each search through an index must give what a scan gives.
#include "engine/search/search.hpp"

#include <hectare/relations.hpp>

#include "engine/search/map_searches.hpp"
#include "engine/search/statistics.hpp"
#include "engine/search/temporary_index.hpp"
#include "tests/engine/scratch.hpp"

namespace hectare::engine {
namespace {

/// The parameter is the SRID.
class Searches : public Scratch, public testing::WithParamInterface<Srid> {
 protected:
  /// The ids, ascending, of the rows whose shape passes a test.
  template <class Passes>
  Ids scan_for(const Passes& passes) {
    Ids ids;
    for (const auto rows = places.scan_by_id(); const Record* const row = rows->next();) {
      if (passes(row->value(shape_column).geometry()).value_or(false)) ids.push_back(row->id());
    }
    return ids;
  }

  Table& places = create_places(700, GetParam());
  const Geometry triangle = Geometry::from_wkt("POLYGON((10 10,60 20,30 70,10 10))", GetParam());
  const Box box = {20.1, 10.3, 55.7, 40.9};
  const Ids in_box = scan_for([&](GeometryView shape) { return mbr_intersects_box(shape, box); });
};

TEST_P(Searches, ByRelationAndByDistance) {
  const auto expect_same = [&](const std::function<geom::Predicate()>& make) {
    geom::Predicate exact = make();
    const Ids expected = scan_for([&](GeometryView shape) { return exact.test(shape); });
    EXPECT_FALSE(expected.empty());
    EXPECT_EQ(sorted(ids_of(rows_matching(places, shape_column, make()))), expected);
  };
  for (const Relation relation :
       {Relation::intersects, Relation::within, Relation::overlaps, Relation::disjoint})
    expect_same([&] { return geom::Predicate::relation(relation, triangle, geom::RowIs::first); });
  const Geometry centre = Geometry::from_wkt("POINT(40 40)", GetParam());
  expect_same([&] { return geom::Predicate::within_distance(centre, GetParam() == 0 ? 10 : 1e6); });
}

TEST_P(Searches, IndexWithholdsRowsOrElseDeclines) {
  const SpatialIndex index = SpatialIndex::on_column(places, shape_column).value();
  auto intersects = geom::Predicate::relation(Relation::intersects, triangle, geom::RowIs::first);
  auto disjoint = geom::Predicate::relation(Relation::disjoint, triangle, geom::RowIs::first);
  EXPECT_LT(ids_of(index.candidates(std::vector{&intersects})).size(), places.row_count() * 3 / 4);
  EXPECT_EQ(index.candidates(std::vector{&intersects, &disjoint}), nullptr);
}

TEST_P(Searches, ByBox) {
  EXPECT_FALSE(in_box.empty());
  EXPECT_EQ(sorted(ids_of(rows_in_box(places, shape_column, box))), in_box);
  EXPECT_EQ(sorted(ids_in_box(places, shape_column, box)), in_box);
}

TEST_P(Searches, NearestComeByDistanceAndThenById) {
  const Geometry centre = Geometry::from_wkt("POINT(33 44)", GetParam());
  geom::DistanceFrom from(centre);
  std::vector<std::pair<double, RowId>> expected;
  for (const auto rows = places.scan(); const Record* const row = rows->next();) {
    if (const auto distance = from.to(row->value(shape_column).geometry()))
      expected.emplace_back(*distance, row->id());
  }
  std::ranges::sort(expected);
  expected.resize(150);
  std::vector<std::pair<double, RowId>> found;
  for (const auto rows = nearest_rows(places, shape_column, centre, 150);
       const Record* const row = rows->next();)
    found.emplace_back(rows->distance().value(), row->id());
  EXPECT_EQ(found, expected);
}

TEST_P(Searches, ForMapsPageByIdAndThinEvenly) {
  const Ids page = ids_of(rows_near_box_by_id(places, shape_column, box, 1));
  EXPECT_EQ(page, sorted(page));
  EXPECT_TRUE(std::ranges::includes(page, in_box));
  EXPECT_LT(page.size(), places.row_count() / 2);

  const SampledRows whole = sample_box(places, shape_column, box, 700, 3, [] {});
  EXPECT_FALSE(whole.thinned);
  EXPECT_TRUE(std::ranges::includes(sorted(ids_of(whole.rows)), in_box));
  const SampledRows thinned = sample_box(places, shape_column, box, 10, 2, [] {});
  EXPECT_TRUE(thinned.thinned);
  EXPECT_EQ(ids_of(thinned.rows).size(), 4U);
}

TEST_P(Searches, TemporaryIndexMissesNoMatch) {
  TemporarySpatialIndex index(std::pmr::get_default_resource());
  for (const auto rows = places.scan(); const Record* const row = rows->next();)
    index.add(row->value(shape_column), static_cast<std::uint32_t>(row->id()));
  index.pack();
  auto predicate = geom::Predicate::meets_box(box, GetParam());
  std::vector<std::uint32_t> candidates;
  ASSERT_TRUE(index.append_candidates(predicate, candidates));
  EXPECT_TRUE(std::ranges::includes(sorted({candidates.begin(), candidates.end()}), in_box));
  EXPECT_LT(candidates.size(), places.row_count() / 2);
}

INSTANTIATE_TEST_SUITE_P(PlaneAndEllipsoid, Searches, testing::Values(0U, 4326U));

using IndexScans = Scratch;

TEST_F(IndexScans, GiveARangeInOrderEitherWayAndEstimateIt) {
  const Table& places = create_places(2000);
  Ids expected;
  for (const std::int64_t rank : {3, 4, 5}) {
    for (const auto rows = places.scan_by_id(); const Record* const row = rows->next();) {
      if (row->value(rank_column).integer() == rank) expected.push_back(row->id());
    }
  }
  const IndexRange range = {.low = ValueBound{3}, .high = ValueBound{.value = 6, .inclusive = false}};
  EXPECT_EQ(ids_of(places.scan_index(rank_index, range)), expected);
  std::ranges::reverse(expected);
  EXPECT_EQ(ids_of(places.scan_index(rank_index, range, Direction::descending)), expected);
  const auto count = static_cast<double>(expected.size());
  EXPECT_NEAR(estimate_index_range(places, rank_index, range), count, count / 2);
}

}  // namespace
}  // namespace hectare::engine
