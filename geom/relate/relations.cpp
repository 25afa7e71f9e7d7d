#include <hectare/relations.hpp>

#include "base/os/floating_point.hpp"
#include "geom/relate/prepared_geometry.hpp"
#include "geom/relate/sphere.hpp"
#include "geom/values/computed_here.hpp"

namespace hectare {
namespace {

using geom::PreparedGeometry;

geom::Metric shared_metric(GeometryView a, GeometryView b, std::string_view function) {
  return geom::metric_of(geom::common_srs(a.srid(), b.srid(), function), std::nullopt);
}

}  // namespace

std::optional<bool> test_relation(Relation relation, GeometryView a, GeometryView b) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Metric metric = shared_metric(a, b, geom::name_of(relation));
  // The shortcuts expect a small row and a large probe, so the larger geometry is the one prepared.
  if (a.wkb().size() < b.wkb().size())
    return PreparedGeometry(b, metric).relation(relation, a, geom::RowIs::first);
  return PreparedGeometry(a, metric).relation(relation, b, geom::RowIs::second);
}

std::optional<std::string> relate(GeometryView a, GeometryView b) {
  const base::DefaultFloatingPoint arithmetic;
  const std::optional<geom::IntersectionMatrix> matrix =
      PreparedGeometry(a, shared_metric(a, b, "ST_Relate")).matrix(b);
  return matrix ? std::optional(matrix->text()) : std::nullopt;
}

std::optional<bool> relate(GeometryView a, GeometryView b, std::string_view pattern) {
  geom::check_pattern(pattern);
  const std::optional<std::string> matrix = relate(a, b);
  return matrix ? std::optional(geom::matches(*matrix, pattern)) : std::nullopt;
}

std::optional<bool> mbr_intersects_box(GeometryView geometry, const Box& box) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  geom::check_viewport(box, srs);
  if (geometry.empty()) return std::nullopt;
  return geom::computed_here(geom::meets_viewport(geometry, box, geom::Surface(srs)));
}

std::optional<double> distance(GeometryView a, GeometryView b) {
  const base::DefaultFloatingPoint arithmetic;
  return geom::computed_here(PreparedGeometry(a, shared_metric(a, b, "ST_Distance")).distance(b));
}

std::optional<bool> within_distance(GeometryView a, GeometryView b, double limit) {
  const base::DefaultFloatingPoint arithmetic;
  return geom::computed_here(PreparedGeometry(a, shared_metric(a, b, "ST_DWithin")).within(b, limit));
}

std::optional<double> sphere_distance(GeometryView a, GeometryView b, std::optional<double> radius) {
  const base::DefaultFloatingPoint arithmetic;
  const geom::Srs& srs = geom::common_srs(a.srid(), b.srid(), "ST_Distance_Sphere");
  if (radius && !(*radius > 0 && *radius < geom::infinity)) {
    throw Error(ErrorCode::wrong_arguments, "The radius of ST_Distance_Sphere must be greater than zero");
  }
  geom::check_sphere(a, b, srs);
  return geom::computed_here(
      PreparedGeometry(a, geom::metric_of(srs, radius.value_or(geom::default_sphere_radius(a.srid()))))
          .distance(b));
}

}  // namespace hectare
