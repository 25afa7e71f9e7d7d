// Comparison, sort order and hashing of values. The three agree: values that compare equal sort together and
// have one hash, which is what lets a hash join, a sort and a plain test give the same rows.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include <hectare/value.hpp>

#include "base/text/collation.hpp"

namespace hectare::sql {

/// The slow path of `compare`, for anything but two integers or two different reals.
int compare_unlike(ValueView a, ValueView b);

/// The order of two values that are not NULL, as `=` and `<` see it: negative, zero or positive. If either
/// is a number, both are compared exactly as numbers; two texts ignore letter case; all else goes by its
/// bytes. Never throws.
inline int compare(ValueView a, ValueView b) {
  if (a.type() == Type::integer && b.type() == Type::integer) {
    return (a.integer() > b.integer() ? 1 : 0) - (a.integer() < b.integer() ? 1 : 0);
  }
  if (a.type() == Type::real && b.type() == Type::real) {
    if (a.real() < b.real()) return -1;
    if (a.real() > b.real()) return 1;
  }
  return compare_unlike(a, b);
}

/// The total order of ORDER BY, GROUP BY and DISTINCT: NULL, then numbers, then text, then binary values.
inline int sort_order(ValueView a, ValueView b) {
  const auto rank = [](Type type) { return "\0\1\1\2\3\3"[static_cast<int>(type)]; };
  const int by_kind = rank(a.type()) - rank(b.type());
  return by_kind != 0 || a.is_null() ? by_kind : compare(a, b);
}

/// `sort_order`, but with no ties between values that print differently, such as 'a' and 'A'.
int strict_order(ValueView a, ValueView b, base::Collation collation = {});

/// `compare`, with two texts compared in the given collation.
int compare(ValueView a, ValueView b, base::Collation collation);

/// Bytes that are the same for two rows exactly if DISTINCT takes them as one, with text in this collation.
std::string collated_row_key(std::span<const ValueView> row, base::Collation collation);

/// Compares rows lexicographically. The second row may be the longer.
int sort_order(std::span<const ValueView> a, std::span<const ValueView> b);

/// Two numbers, or two strings, that compare equal have the same hash.
std::uint64_t hash_value(ValueView value);

}  // namespace hectare::sql
