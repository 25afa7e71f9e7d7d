// Stands in for reprojection.cpp in the store alone, which has no PROJ. It has only what ST_Transform's code
// calls: the rest of the header is for io/.
#include "base/left_out.hpp"
#include "geom/reprojection/reprojection.hpp"

namespace hectare::geom {

struct CoordinateTransform::State {};

CoordinateTransform::CoordinateTransform(const std::string& /*from*/, Srid /*to*/) {
  throw base::left_out_of_store("reprojection");
}

CoordinateTransform::~CoordinateTransform() = default;

Point CoordinateTransform::operator()(Point /*point*/) const {
  throw base::left_out_of_store("reprojection");
}

}  // namespace hectare::geom
