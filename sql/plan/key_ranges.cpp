#include "sql/plan/key_ranges.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/search/statistics.hpp"
#include "sql/values/compare.hpp"
#include "sql/values/convert.hpp"

namespace hectare::sql {
namespace {

/// The value of a column's type under which all its values `=` to this one are filed, if there is just one.
std::optional<ValueView> as_key(ValueView value, Type column) {
  if (value.type() == Type::real && std::isnan(value.real())) return std::nullopt;
  if (value.is_null() || value.type() == column) return value;
  if (column == Type::integer) return to_integer(to_number(value));
  if (column == Type::real) return to_real(value);
  if (is_number(value) || column == Type::geometry) return std::nullopt;
  return with_bytes(column, bytes_of(value));
}

/// The characters of a LIKE pattern before its first wildcard.
std::string literal_prefix(std::string_view pattern) {
  std::string prefix;
  for (std::size_t at = 0; at < pattern.size() && pattern[at] != '%' && pattern[at] != '_'; ++at) {
    if (pattern[at] == '\\' && ++at == pattern.size()) break;
    prefix += pattern[at];
  }
  return prefix;
}

}  // namespace

void KeyRanges::resolve(const engine::Table& table, const Probe& probe, const Evaluator& evaluator) {
  count_ = 1;
  parts_ = 0;
  keys_.clear();
  low_ = high_ = std::nullopt;
  prefix_.reset();
  uses_all_parts_ = true;
  const engine::TableSchema& schema = table.schema();
  const auto type_of_next_part = [&] {
    return probe.index == row_id_index
               ? Type::integer
               : schema.columns[schema.indexes[probe.index].parts[parts_].column].type;
  };
  for (const KeyPart& part : probe.equal) {
    values_.clear();
    for (Expr* expr : part.values) {
      if (const ValueView value = evaluator.value(*expr); !value.is_null()) values_.push_back(value);
    }
    if (part.subquery == nullptr && part.values.empty()) values_.emplace_back();
    uses_all_parts_ =
        add_part(part.subquery != nullptr ? evaluator.members(*part.subquery) : values_, type_of_next_part());
    if (!uses_all_parts_) break;
  }
  excludes_null_ = uses_all_parts_ && probe.excludes_null;
  for (const Bound& bound : probe.bounds) {
    if (uses_all_parts_) add_bound(bound.op, evaluator.value(*bound.value), type_of_next_part());
  }
}

bool KeyRanges::add_part(std::span<const ValueView> values, Type column) {
  if (count_ == 1 && values.size() == 1) {
    const std::optional<ValueView> key = as_key(values[0], column);
    if (key) keys_.push_back(*key);
    parts_ = keys_.size();
    return key.has_value();
  }
  std::vector<ValueView> longer;
  for (std::size_t range = 0; range < count_; ++range) {
    for (const ValueView value : values) {
      const std::optional<ValueView> key = as_key(value, column);
      if (!key) return false;
      std::ranges::copy((*this)[range].equal, std::back_inserter(longer));
      longer.push_back(*key);
    }
  }
  keys_ = std::move(longer);
  count_ *= values.size();
  ++parts_;
  return true;
}

void KeyRanges::add_bound(Op op, ValueView value, Type column) {
  if (value.is_null()) {
    count_ = 0;
    return;
  }
  // Text compared with a blob goes by its bytes, which is not the order of the index.
  if (column == Type::text && value.type() != Type::text) return;
  if (op == Op::like) {
    if (std::string prefix = literal_prefix(value.text()); !prefix.empty()) prefix_ = std::move(prefix);
    return;
  }
  const std::optional<ValueView> key = as_key(value, column);
  if (!key) return;
  // A converted value is the nearest of the column's type, so an inclusive bound on it loses no row.
  const bool inclusive = op == Op::less_equal || op == Op::greater_equal || value.type() != column;
  const bool is_low = op == Op::greater || op == Op::greater_equal;
  std::optional<engine::ValueBound>& bound = is_low ? low_ : high_;
  if (!bound || (is_low ? compare(*key, bound->value) : compare(bound->value, *key)) > 0)
    bound = {*key, inclusive};
}

engine::IndexRange KeyRanges::operator[](std::size_t position) const {
  return {std::span(keys_).subspan(position * parts_, parts_), low_, high_, prefix_, excludes_null_};
}

IdRange KeyRanges::ids(std::size_t position) const {
  if (parts_ > 0) return {keys_[position].integer(), keys_[position].integer()};
  using Limits = std::numeric_limits<engine::RowId>;
  IdRange range = {low_ ? low_->value.integer() : Limits::min(),
                   high_ ? high_->value.integer() : Limits::max()};
  if (low_ && !low_->inclusive && range.first != Limits::max()) ++range.first;
  if (high_ && !high_->inclusive && range.last != Limits::min()) --range.last;
  return range;
}

double KeyRanges::estimate(const engine::Table& table, const Probe& probe) const {
  if (probe.index == row_id_index && parts_ > 0) return static_cast<double>(count_);
  constexpr std::size_t most_dives = 16;
  const std::size_t dives = std::min(count_, most_dives);
  double sum = 0;
  for (std::size_t dive = 0; dive < dives; ++dive) {
    const std::size_t at = dive * count_ / dives;
    sum += probe.index == row_id_index ? engine::estimate_id_range(table, ids(at).first, ids(at).last)
                                       : engine::estimate_index_range(table, probe.index, (*this)[at]);
  }
  return dives == 0 ? 0 : sum * static_cast<double>(count_) / static_cast<double>(dives);
}

}  // namespace hectare::sql
