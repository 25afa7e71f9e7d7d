#include <cmath>
#include <utility>

#include "io/load/schema_inference.hpp"

#include "base/assert.hpp"
#include "engine/schema/schema.hpp"
#include "io/input/text/dates.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {

namespace {

void observe_decimal(const Cell& cell, FieldProfile& profile) {
  profile.decimals.resize(1);
  DecimalForms& seen = profile.decimals[0];
  auto& numbers = (cell.traits & trait::one_decimal) != 0 ? seen.one_decimal : seen.trailing_zero;
  numbers.set(static_cast<std::size_t>(std::lround(cell.value.real() * 10)));
}

}  // namespace

bool FieldProfile::merge(const FieldProfile& other) {
  const std::pair before(kinds, traits);
  kinds |= other.kinds;
  traits |= other.traits;
  if (first_text.empty()) first_text = other.first_text;
  if (!other.decimals.empty()) {
    decimals.resize(1);
    decimals[0].one_decimal |= other.decimals[0].one_decimal;
    decimals[0].trailing_zero |= other.decimals[0].trailing_zero;
    if ((decimals[0].one_decimal & decimals[0].trailing_zero).any()) traits |= trait::mixed_decimals;
  }
  return before != std::pair(kinds, traits);
}

void ChunkSchema::observe(Feature& feature, std::optional<std::size_t> id_field, FeatureParser& parser) {
  if (profiles.size() < feature.cells.size()) profiles.resize(feature.cells.size());
  for (std::size_t i = 0; i < feature.cells.size(); ++i) {
    Cell& cell = feature.cells[i];
    FieldProfile& profile = profiles[i];
    // One plain text settles the field's type, so ordinary text is parsed as a date only once in a chunk.
    if ((cell.kind & (kind::text | kind::formatted_number | kind::temporal)) != 0 &&
        (profile.kinds & kind::text) == 0) {
      detect_date(cell);
    }
    profile.traits |= cell.traits;
    if ((cell.traits & (trait::one_decimal | trait::trailing_zero)) != 0) observe_decimal(cell, profile);
    if ((profile.kinds & cell.kind) == cell.kind) continue;
    profile.kinds |= cell.kind;
    if ((cell.kind & (kind::text | kind::formatted_number)) != 0 && profile.first_text.empty()) {
      profile.first_text = in_quotes(cell.value.text()) + " at " + parser.place();
    }
  }
  if (!named_srid) named_srid = feature.notes.srid;
  if (!id_field || !ids_increase) return;
  const Cell& id = feature.cells[*id_field];
  // An id too long for a double is a hash or a key of some other system, and would leave no room for more.
  ids_increase = id.kind == kind::integer && last_id < id.value.integer();
  if (!ids_increase) return;
  last_id = id.value.integer();
  if (!first_id) first_id = last_id;
}

SchemaInference::SchemaInference(std::vector<Field> declared)
    : fields_(std::move(declared)), profiles_(fields_.size()) {
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    // Declared text is left out, since such a field may yet hold nothing but dates.
    profiles_[i].kinds = fields_[i].declared & ~kind::text;
    profiles_[i].traits = fields_[i].declared_traits;
    if (fields_[i].holds_ids && !id_field_) id_field_ = i;
  }
}

bool SchemaInference::add(const ChunkSchema& observed) {
  HECTARE_ASSERT(observed.profiles.size() <= observed.known_fields + observed.new_fields.size());
  bool changed = false;
  for (std::size_t i = 0; i < observed.profiles.size(); ++i) {
    std::size_t field = i;
    if (i >= observed.known_fields) {
      const auto [found, is_new] =
          found_fields_.emplace(observed.new_fields[i - observed.known_fields], fields_.size());
      field = found->second;
      if (is_new) {
        if (field > engine::max_columns)
          throw_bad_input("a table takes at most " + plural(engine::max_columns, "column"));
        fields_.push_back({.name = found->first});
        profiles_.emplace_back();
        changed = true;
      }
    }
    changed |= profiles_[field].merge(observed.profiles[i]);
  }
  if (!named_srid_ && observed.named_srid) {
    named_srid_ = observed.named_srid;
    changed = true;
  }
  if (id_field_ && (!observed.ids_increase || (observed.first_id && observed.first_id <= last_id_))) {
    id_field_.reset();
    changed = true;
  }
  if (observed.last_id) last_id_ = observed.last_id;
  return changed;
}

}  // namespace hectare::io
