#include "sql/functions/spatial_args.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "base/interruptible_loops.hpp"
#include "base/text/ascii.hpp"
#include "base/text/text.hpp"
#include "geom/formats/formats.hpp"
#include "geom/operations/arguments.hpp"
#include "geom/srs/srs.hpp"
#include "geom/values/walk.hpp"
#include "geom/values/writer.hpp"
#include "sql/axis_order.hpp"

namespace hectare::sql {
namespace {

bool is_string(ValueView value) { return value.type() == Type::text || value.type() == Type::blob; }

std::string ordinal(std::size_t index) { return "argument " + std::to_string(index + 1); }

double leading_number(std::string_view text, std::chars_format format) {
  text = base::trimmed(text);
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  if (!text.empty() && (base::is_digit(text.front()) || text.front() == '.')) {
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), number, format);
    const bool tiny = std::find(text.data(), stop, '-') != stop;
    if (error == std::errc::result_out_of_range && !tiny) number = __DBL_MAX__;
  }
  return negative ? -number : number;
}

/// The argument as a whole number, not yet limited to any range.
double whole_arg(const Call& call, std::size_t index) {
  if (!is_string(call.args[index])) return std::round(real_arg(call, index));
  return std::trunc(leading_number(text_arg(call, index), std::chars_format::fixed));
}

/// The order that an options string names; that of the call if it is blank.
AxisOrder axis_order_option(const Call& call, std::string_view options) {
  if (base::trimmed(options).empty()) return call.axis_order;
  const std::size_t equals = options.find('=');
  if (equals != std::string_view::npos &&
      base::equals_ignoring_case(base::trimmed(options.substr(0, equals)), "axis-order")) {
    if (const auto order = axis_order_named(base::trimmed(options.substr(equals + 1)))) return *order;
  }
  refuse_arguments(
      call, "the options are 'axis-order=long-lat', 'axis-order=lat-long' and 'axis-order=srid-defined'");
}

}  // namespace

bool any_null(const Call& call) noexcept {
  return std::any_of(call.args.begin(), call.args.end(), [](ValueView value) { return value.is_null(); });
}

void refuse_geometry(const Call& call, std::string_view cause) {
  throw Error(ErrorCode::invalid_geometry,
              "Invalid GIS data provided to function " + std::string(call.name) + ". " + std::string(cause));
}

void refuse_arguments(const Call& call, std::string_view cause) {
  throw Error(ErrorCode::wrong_arguments,
              "Incorrect arguments to " + std::string(call.name) + ": " + std::string(cause));
}

void refuse_type(const Call& call, GeometryView geometry, std::string_view wanted) {
  geom::throw_wrong_type(geometry, wanted, call.name);
}

GeometryArg::GeometryArg(const Call& call, std::size_t index) {
  GeometryView& view = *this;
  if (call.args[index].type() == Type::geometry) {
    view = call.args[index].geometry();
    return;
  }
  if (!is_string(call.args[index])) refuse_geometry(call, "A number is not a geometry");
  const std::string_view bytes = text_arg(call, index);
  if (call.args[index].type() == Type::text && bytes.find('\0') == std::string_view::npos) {
    refuse_geometry(call, "Text is not a geometry; ST_GeomFromText reads WKT");
  }
  view = converted_ = naming_function(call, [&] { return geom::from_internal(bytes); });
}

GeometryArg GeometryArg::known(const Call& call, std::size_t index) {
  if (call.args[index].type() == Type::blob) {
    const std::string_view bytes = call.args[index].blob();
    if (bytes.size() > geom::srid_bytes + geom::header_bytes) geom::srs_of(geom::load<Srid>(bytes.data()));
  }
  GeometryArg geometry(call, index);
  geom::srs_of(geometry.srid());
  return geometry;
}

std::vector<Geometry> geometries_to_join(const Call& call) {
  base::InterruptionTicker ticker;
  std::size_t least_points = 0;
  for (const ValueView arg : call.args) {
    if (arg.type() != Type::geometry) continue;
    // Lines that are joined share their ends, so one point of each is not counted.
    geom::walk_spans(arg.geometry(), [&](geom::PointSpan path) {
      ticker.tick();
      least_points += std::max<std::size_t>(path.size() - 1, 1);
    });
    geom::check_geometry_size(least_points * geom::point_bytes);
  }
  std::vector<Geometry> all;
  all.reserve(call.args.size());
  for (std::size_t i = 0; i < call.args.size(); ++i) {
    all.emplace_back(GeometryArg(call, i));
    ticker.tick(all.back().wkb().size());
  }
  return all;
}

double real_arg(const Call& call, std::size_t index) {
  const ValueView value = call.args[index];
  if (is_string(value)) return leading_number(text_arg(call, index), std::chars_format::general);
  if (value.type() == Type::geometry) refuse_arguments(call, ordinal(index) + " must be a number");
  return value.real();
}

std::int64_t integer_arg(const Call& call, std::size_t index) {
  if (call.args[index].type() == Type::integer) return call.args[index].integer();
  const double number = whole_arg(call, index);
  if (std::fabs(number) < 0x1p63) return static_cast<std::int64_t>(number);
  return number > 0 ? INT64_MAX : INT64_MIN;
}

std::string_view text_arg(const Call& call, std::size_t index) {
  const ValueView value = call.args[index];
  if (!is_string(value)) refuse_arguments(call, ordinal(index) + " must be a string");
  return value.type() == Type::text ? value.text() : value.blob();
}

Srid srid_arg(const Call& call, std::size_t index) {
  if (index >= call.args.size()) return 0;
  const std::int64_t number = integer_arg(call, index);
  // Beyond the integers, the low bytes have been lost.
  if (number < 0 || (number == INT64_MAX && call.args[index].type() != Type::integer)) {
    throw Error(ErrorCode::out_of_range, "SRID value is out of range in '" + std::string(call.name) + "'");
  }
  return static_cast<Srid>(number);
}

bool latitude_first(AxisOrder order, Srid srid) {
  const geom::Srs* srs = geom::find_srs(srid);
  if (srs == nullptr || !srs->geographic) return false;
  return order == AxisOrder::srid_defined ? srs->latitude_first : order == AxisOrder::lat_long;
}

bool latitude_first(const Call& call, std::size_t index, Srid srid) {
  const bool has_options = index < call.args.size();
  return latitude_first(has_options ? axis_order_option(call, text_arg(call, index)) : call.axis_order, srid);
}

double in_named_unit(const Call& call, std::size_t index, Srid srid, double length) {
  if (index >= call.args.size()) return length;
  const std::string_view unit = text_arg(call, index);
  const double metres_per_unit = geom::srs_of(srid).metres_per_unit;
  if (metres_per_unit == 0) {
    throw Error(ErrorCode::no_length_unit, "The geometry passed to function " + std::string(call.name) +
                                               " is in SRID 0, which has no unit of length to convert");
  }
  const std::optional<double> metres = geom::metres_per(unit);
  if (!metres) {
    throw Error(ErrorCode::unknown_unit, "There is no unit of length named '" + std::string(unit) + "'");
  }
  return length * metres_per_unit / *metres;
}

void append_as_text(GeometryView geometry, std::string& out, AxisOrder order) {
  geom::write_wkt(geometry, out, {latitude_first(order, geometry.srid()), true});
}

}  // namespace hectare::sql
