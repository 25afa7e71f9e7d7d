#include <hectare/relations.hpp>

#include "geom/relate/probe.hpp"
#include "geom/relate/sphere.hpp"

namespace hectare {
namespace {

using geom::Probe;

geom::Metric shared_metric(GeometryView a, GeometryView b, std::string_view function) {
  return geom::metric_of(geom::common_srs(a.srid(), b.srid(), function), std::nullopt);
}

}  // namespace

std::optional<bool> test_relation(Relation relation, GeometryView a, GeometryView b) {
  const geom::Metric metric = shared_metric(a, b, geom::name_of(relation));
  // The short cuts look for a small row in a large probe.
  if (a.wkb().size() < b.wkb().size()) return Probe(b, metric).relation(relation, a, geom::RowIs::first);
  return Probe(a, metric).relation(relation, b, geom::RowIs::second);
}

std::optional<std::string> relate(GeometryView a, GeometryView b) {
  const std::optional<geom::Matrix> matrix = Probe(a, shared_metric(a, b, "ST_Relate")).matrix(b);
  return matrix ? std::optional(matrix->text()) : std::nullopt;
}

std::optional<bool> relate(GeometryView a, GeometryView b, std::string_view pattern) {
  geom::check_pattern(pattern);
  const std::optional<std::string> matrix = relate(a, b);
  return matrix ? std::optional(geom::matches(*matrix, pattern)) : std::nullopt;
}

std::optional<bool> mbr_intersects_box(GeometryView geometry, const Box& box) {
  const geom::Srs& srs = geom::srs_of(geometry.srid());
  geom::check_viewport(box, srs);
  if (geometry.empty()) return std::nullopt;
  return geom::meets_viewport(geometry, box, geom::Surface(srs));
}

std::optional<double> distance(GeometryView a, GeometryView b) {
  return Probe(a, shared_metric(a, b, "ST_Distance")).distance(b);
}

std::optional<bool> within_distance(GeometryView a, GeometryView b, double limit) {
  return Probe(a, shared_metric(a, b, "ST_DWithin")).within(b, limit);
}

std::optional<double> sphere_distance(GeometryView a, GeometryView b, std::optional<double> radius) {
  const geom::Srs& srs = geom::common_srs(a.srid(), b.srid(), "ST_Distance_Sphere");
  if (radius && !(*radius > 0 && *radius < geom::infinity)) {
    throw Error(ErrorCode::wrong_arguments, "The radius of ST_Distance_Sphere must be greater than zero");
  }
  geom::check_sphere(a, b, srs);
  return Probe(a, geom::metric_of(srs, radius.value_or(geom::default_sphere_radius(a.srid())))).distance(b);
}

}  // namespace hectare
