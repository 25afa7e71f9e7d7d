#include <iterator>

#include "io/load/column_types.hpp"

namespace hectare::io {
namespace {

bool has_all(unsigned set, unsigned members) { return (set & members) == members; }

ColumnChoice text_because(const std::string& reason) {
  return {.remark = "is text, so that nothing is lost: " + reason};
}

std::string temporal_type(Kinds kinds, Traits traits) {
  std::string precision;
  if (has_all(traits, trait::milliseconds)) precision = "(3)";
  if (has_all(traits, trait::microseconds)) precision = "(6)";
  if (kinds == kind::time) return "time" + precision;
  return has_all(traits, trait::with_time) ? "datetime" + precision : "date";
}

/// For a field of only dates or only times.
ColumnChoice choose_temporal(const Field& field, Kinds kinds, const FieldProfile& profile,
                             const LoadOptions& options) {
  const Traits traits = profile.traits;
  const bool declared = (field.declared & kind::temporal) != 0;
  const bool needs_rewriting = has_all(traits, trait::not_iso);
  // Text that the file declares, and that already sorts rightly, is left as it is.
  if (!declared && (options.dates == DateOrder::text || (field.declared == kind::text && !needs_rewriting)))
    return {};
  if (!declared && kinds == kind::time && !has_all(traits, trait::clearly_time)) return {};
  const DateOrder order = date_order_of(profile, options);
  const bool given = options.dates == DateOrder::day_first || options.dates == DateOrder::month_first;
  const std::string cure = "; give --dates dmy or --dates mdy to make it a date";
  if (has_all(traits, trait::day_first | trait::month_first)) {
    return text_because("some of its dates have the day first and others the month");
  }
  if (!given && has_all(traits, trait::short_year)) return text_because("its years have two digits" + cure);
  if (order == DateOrder::detect && has_all(traits, trait::either_order)) {
    return text_because("its dates could have the day or the month first" + cure);
  }
  ColumnChoice choice{.declared_type = temporal_type(kinds, traits)};
  // TIMESTAMP records that the file gave a zone, so that an export can give one again.
  if (!declared && has_all(traits, trait::with_zone))
    choice.declared_type.replace(0, std::size("datetime") - 1, "timestamp");
  if (!declared && (needs_rewriting || choice.declared_type != "date")) {
    choice.remark = "is a " + choice.declared_type;
    if ((traits & (trait::day_first | trait::month_first | trait::either_order)) != 0) {
      choice.remark +=
          order == DateOrder::day_first ? ", read with the day first" : ", read with the month first";
    }
    choice.remark += " (--dates text keeps the file's spelling)";
  }
  return choice;
}

/// Why numbers are taken for codes; empty if they are not.
std::string sign_of_codes(Traits traits) {
  if (has_all(traits, trait::bare_exponent) && !has_all(traits, trait::fraction))
    return "codes in the form 12E3";
  if (has_all(traits, trait::mixed_decimals) || has_all(traits, trait::quoted_zero | trait::one_decimal)) {
    return "codes in the forms 1.1 and 1.10";
  }
  return {};
}

}  // namespace

DateOrder date_order_of(const FieldProfile& profile, const LoadOptions& options) {
  if (options.dates == DateOrder::day_first || options.dates == DateOrder::month_first) return options.dates;
  const Traits shown = profile.traits & (trait::day_first | trait::month_first | trait::short_year);
  if (shown == trait::day_first) return DateOrder::day_first;
  if (shown == trait::month_first) return DateOrder::month_first;
  return DateOrder::detect;
}

ColumnChoice choose_column_type(const Field& field, const FieldProfile& profile, const LoadOptions& options) {
  if (field.exact) return {field.exact->type, field.exact->declared_type};
  if (const Kinds filled = profile.kinds & ~kind::blank; filled == kind::date || filled == kind::time) {
    return choose_temporal(field, filled, profile, options);
  }
  const Kinds kinds = profile.kinds | field.declared;
  if (kinds == kind::boolean) return {Type::integer, "boolean"};
  if (kinds == kind::json) return {Type::text, "json"};
  const Type type = type_for(kinds);
  if (type == Type::real && options.decimal_mark == 0) {
    if (const std::string codes = sign_of_codes(profile.traits); !codes.empty()) {
      return text_because("it holds " + codes +
                          "; if these are numbers, give their decimal mark with --decimal");
    }
  }
  // A text column needs explaining only if some of its values looked like something else.
  const Kinds typed = kind::number | kind::formatted_number | kind::json | kind::geometry |
                      (options.dates != DateOrder::text && field.declared != kind::text ? kind::date : 0);
  if (type != Type::text || (kinds & typed) == 0) return {type};
  const bool may_be_numbers = (kinds & (kind::text | kind::formatted_number)) == kind::formatted_number;
  return text_because(
      "it holds " + (profile.first_text.empty() ? "values that no one other type can" : profile.first_text) +
      (may_be_numbers ? "; if these are numbers, give their decimal mark with --decimal" : ""));
}

}  // namespace hectare::io
