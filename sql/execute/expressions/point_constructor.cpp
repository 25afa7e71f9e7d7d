#include "sql/execute/expressions/point_constructor.hpp"

#include <cmath>
#include <limits>
#include <string>

#include "base/bytes.hpp"
#include "geom/srs/srs.hpp"
#include "sql/execute/expressions/evaluate.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {
namespace {

struct ReusedPoint : ExprState {
  std::string bytes;  ///< Empty until the function has made a point.
  ValueView srid;
  // Coordinates below these magnitudes are stored as they are.
  double x_limit = 0;
  double y_limit = 0;
};

}  // namespace

ValueView construct_point(Expr& call) {
  auto& point = state_of<ReusedPoint>(call);
  const std::vector<ValueView>& args = call.arg_values;
  const ValueView srid = args.size() > 2 ? args[2] : ValueView(0);
  const auto is_plain = [](ValueView value, double limit) {
    return is_number(value) && value.real() != 0 && std::fabs(value.real()) < limit;
  };
  if (srid.type() == Type::integer && is_plain(args[0], point.x_limit) && is_plain(args[1], point.y_limit) &&
      srid.integer() == point.srid.integer()) {
    char* const end = point.bytes.data() + point.bytes.size();
    base::store<double>(end - 2 * sizeof(double), args[0].real());
    base::store<double>(end - sizeof(double), args[1].real());
    return with_bytes(Type::geometry, point.bytes);
  }
  call.owned = call.function->body({call.function->name, args, {}, call.axis_order});
  if (srid.type() == Type::integer && !call.owned.is_null()) {
    const geom::Srs* const srs = geom::find_srs(call.owned.geometry().srid());
    point.bytes = bytes_of(call.owned);
    point.srid = srid;
    point.x_limit = srs != nullptr && srs->geographic ? srs->half_turn : std::numeric_limits<float>::max();
    point.y_limit = point.x_limit / 2;
  }
  return call.owned;
}

}  // namespace hectare::sql
