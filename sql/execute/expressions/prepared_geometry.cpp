#include "sql/execute/expressions/prepared_geometry.hpp"

#include <cmath>
#include <unordered_map>

#include "engine/rows/record.hpp"
#include "geom/formats/formats.hpp"
#include "geom/relate/sphere.hpp"
#include "geom/srs/srs.hpp"
#include "sql/execute/expressions/evaluate.hpp"
#include "sql/functions/spatial_args.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {
namespace {

using Form = SpatialCall::Form;
using geom::Predicate;

/// What the fixed side says of a row. Unlike a value, it is returned in a register.
enum class Answer : std::uint8_t { no, yes, null, measure, ask_function };

/// Where small probes meet large stored rows, as when each city looks for its country, it is the rows that
/// are worth preparing.
class PreparedRows {
 public:
  static bool pay(GeometryView row, GeometryView probe) {
    constexpr std::size_t least_bytes = 1024;
    return row.wkb().size() >= least_bytes && row.wkb().size() > 4 * probe.wkb().size();
  }

  Predicate& get(engine::RowId id, GeometryView row, const SpatialCall& call, double limit) {
    if (const auto found = by_id_.find(id); found != by_id_.end()) return found->second;
    constexpr std::size_t most_bytes = std::size_t{64} << 20;
    if (bytes_ > most_bytes) *this = {};
    bytes_ += row.wkb().size();
    const geom::RowIs other_side = call.row == 0 ? geom::RowIs::second : geom::RowIs::first;
    Predicate made = call.form == Form::relation ? Predicate::relation(call.relation, row, other_side)
                                                 : Predicate::within_distance(row, limit);
    return by_id_.emplace(id, std::move(made)).first->second;
  }

 private:
  std::unordered_map<engine::RowId, Predicate> by_id_;
  std::size_t bytes_ = 0;
};

/// The fixed side of a call. Whatever is out of the ordinary in it, such as a negative limit, leaves it
/// unprepared, and the SQL function then gives its own answer or error for each row.
class FixedSide : public ExprState {
 public:
  explicit FixedSide(const Expr& expr) : call_(*expr.spatial) {
    const bool has_constant_limit = call_.form == Form::within_distance && !call_.on_sphere &&
                                    call_.unit == nullptr && call_.numbers[0]->tables == 0;
    if (call_.form == Form::relation || has_constant_limit) row_id_ = call_.row_id;
  }

  void refresh() {
    predicate_.reset();
    distance_.reset();
    box_.reset();
    null_probe_ = null_number_ = false;
    try {
      if (read_operands()) prepare();
    } catch (const Error& error) {
      defer_error(error);
    }
  }

  /// Leaves any measure in `expr.view`.
  Answer answer(Expr& expr, GeometryView row) {
    if (null_probe_) return Answer::null;
    if (distance_) {
      const std::optional<double> measured = distance_->to(row);
      if (!measured) return Answer::null;
      expr.view = in_unit(*measured);
      return std::isfinite(expr.view.real()) ? Answer::measure : Answer::ask_function;
    }
    Predicate* predicate = predicate_for(row.srid());
    if (predicate == nullptr) return Answer::ask_function;
    const std::optional<bool> verdict =
        row_id_ != nullptr && !row_id_->is_null() && PreparedRows::pay(row, probe_)
            ? rows_.get(row_id_->integer(), row, call_, limit_).test(probe_)
            : predicate->test(row);
    if (verdict && !*verdict) return Answer::no;
    return !call_.exact ? Answer::ask_function : verdict ? Answer::yes : Answer::null;
  }

  PreparedTest test(Srid srid) {
    // An empty probe or a NULL limit makes the answer NULL, but only for rows that could have been compared.
    const bool compares_empties =
        call_.relation == Relation::equals || call_.relation == Relation::mbr_equals;
    const bool undefined = (null_number_ || (predicate_ && !box_ && !compares_empties && probe_.empty())) &&
                           !call_.on_sphere && probe_.srid() == srid && geom::find_srs(srid) != nullptr;
    return null_probe_ || undefined ? PreparedTest{.rejects_all = true} : PreparedTest{predicate_for(srid)};
  }
  geom::DistanceFrom* distance() { return distance_ ? &*distance_ : nullptr; }

 private:
  bool read_operands() {
    bool has_null = false;
    for (std::size_t i = 0; i < call_.numbers.size(); ++i) {
      const ValueView value = evaluate(*call_.numbers[i]);
      has_null = has_null || value.is_null();
      if (value.is_null()) continue;
      const std::optional<ValueView> number = value.type() == Type::text ? parse_number(value.text()) : value;
      if (!number || !is_number(*number) || !std::isfinite(number->real())) return false;
      numbers_[i] = number->real();
    }
    if (call_.form == Form::meets_box) return !has_null;
    if (call_.unit != nullptr && (unit_ = evaluate(*call_.unit)).is_null()) return false;
    ValueView probe = evaluate(*call_.geometries[1 - call_.row]);
    null_probe_ = probe.is_null();
    if (probe.type() == Type::blob) probe = converted_ = geom::from_internal(probe.blob());
    if (probe.type() != Type::geometry) return false;
    probe_ = probe.geometry();
    null_number_ = has_null && call_.unit == nullptr;
    return !has_null;
  }

  [[nodiscard]] double in_unit(double length) const {
    return call_.unit == nullptr ? length
                                 : in_named_unit({"ST_Distance", {&unit_, 1}}, 0, probe_.srid(), length);
  }

  void prepare() {
    if (call_.form == Form::relation) {
      predicate_ = Predicate::relation(call_.relation, probe_,
                                       call_.row == 0 ? geom::RowIs::first : geom::RowIs::second);
    } else if (call_.form == Form::meets_box) {
      box_ = {numbers_[0], numbers_[1], numbers_[2], numbers_[3]};
    } else {
      prepare_distance();
    }
  }

  void prepare_distance() {
    const std::size_t radius_at = call_.form == Form::distance ? 0 : 1;
    std::optional<double> radius;
    if (call_.on_sphere) {
      radius =
          call_.numbers.size() > radius_at ? numbers_[radius_at] : geom::default_sphere_radius(probe_.srid());
      if (*radius <= 0) return;
    }
    const double unit_scale = in_unit(1);  // This throws for a bad unit.
    if (call_.form == Form::distance) {
      distance_.emplace(probe_, radius);
      return;
    }
    limit_ = call_.strict ? std::nextafter(numbers_[0], -HUGE_VAL) : numbers_[0];
    if (!call_.exact) {
      // The margin covers the rounding on the way from the distance to what is compared.
      constexpr double margin = 1e-9;
      const double scaled = limit_ * call_.limit_scale;
      limit_ = (scaled + call_.limit_shift + margin * (std::fabs(scaled) + std::fabs(call_.limit_shift))) /
               unit_scale;
    }
    if (limit_ < 0 || !std::isfinite(limit_)) return;
    predicate_ = radius ? Predicate::within_sphere_distance(probe_, limit_, *radius)
                        : Predicate::within_distance(probe_, limit_);
  }

  /// A box has no SRID of its own, so its predicate is made for that of the rows.
  Predicate* predicate_for(Srid srid) {
    if (box_ && (!predicate_ || srid != box_srid_)) {
      predicate_ = Predicate::meets_box(*box_, srid);
      box_srid_ = srid;
    }
    return predicate_ ? &*predicate_ : nullptr;
  }

  const SpatialCall& call_;
  GeometryView probe_;
  Value converted_;
  double numbers_[4] = {};
  ValueView unit_;
  double limit_ = 0;
  bool null_probe_ = false;
  bool null_number_ = false;
  std::optional<Predicate> predicate_;
  std::optional<geom::DistanceFrom> distance_;
  std::optional<Box> box_;
  Srid box_srid_ = 0;
  const ValueView* row_id_ = nullptr;
  PreparedRows rows_;
};

FixedSide& fixed_side(Expr& expr) {
  auto& side = state_of<FixedSide>(expr, expr);
  if (expr.seen != *expr.generation) {
    side.refresh();
    expr.seen = *expr.generation;
  }
  return side;
}

Answer answer(Expr& expr) {
  const SpatialCall& call = *expr.spatial;
  if (call.row < 0) return Answer::ask_function;
  Expr& operand = *call.geometries[call.row];
  const ValueView& row = operand.slot != nullptr ? *operand.slot : (expr.view = compute(operand));
  if (row.type() != Type::geometry) return Answer::ask_function;
  try {
    return fixed_side(expr).answer(expr, row.geometry());
  } catch (const Error& error) {
    defer_error(error);  // The function raises it again, and names itself in the message.
    return Answer::ask_function;
  }
}

}  // namespace

ValueView evaluate_prepared(Expr& expr) {
  const Answer given = answer(expr);
  if (given == Answer::ask_function) return evaluate(*expr.args[0]);
  if (given == Answer::measure) return expr.view;
  return given == Answer::null ? ValueView() : ValueView(given == Answer::yes);
}

bool prepared_holds(Expr& expr) {
  const Answer given = answer(expr);
  if (given == Answer::ask_function) return is_true(evaluate(*expr.args[0]));
  return given == Answer::yes || (given == Answer::measure && is_true(expr.view));
}

PreparedTest prepared_test(Expr& test, Srid srid) {
  try {
    return fixed_side(test).test(srid);
  } catch (const Error& error) {
    defer_error(error);
    return {};
  }
}

geom::DistanceFrom* prepared_distance(Expr& distance) { return fixed_side(distance).distance(); }

}  // namespace hectare::sql
