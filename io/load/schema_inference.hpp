// Schema inference: what the rows read so far say about a file's fields, ids and reference system.
//
// Each worker summarizes its chunk as a ChunkSchema, and the loader merges those in file order. Inference is
// monotonic: fields are only added, kinds only widen, and the id field can only be given up. So once the
// whole file has been seen, reading it again changes nothing, and the loader's retries end.
#pragma once

#include <bitset>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/input/source.hpp"

namespace hectare::io {

/// Which of the numbers 0.1 to 999.9 a field has in the form 1.1, and which in the form 1.10, each at ten
/// times its value. A field that has one number in both forms holds versions or section numbers, for which
/// they differ.
struct DecimalForms {
  std::bitset<10000> one_decimal;
  std::bitset<10000> trailing_zero;
};

struct FieldProfile {
  /// Adds what another part of the file showed, and returns whether any of it was new.
  bool merge(const FieldProfile& other);

  Kinds kinds = 0;
  Traits traits = 0;
  /// At most one. It is large, and most fields need none, so it is not held in place.
  std::vector<DecimalForms> decimals;
  /// The first text that it held, and where, such as "'n/a' at line 7".
  std::string first_text;
};

/// What one chunk's rows showed.
struct ChunkSchema {
  /// Takes in one row, and gives its cells that hold a date or a time that kind. `id_field` is the one that
  /// may hold the file's own ids.
  void observe(Feature& feature, std::optional<std::size_t> id_field, FeatureParser& parser);

  std::vector<FieldProfile> profiles;
  /// The fields that the chunk added after the `known_fields` that its parser was made with.
  std::vector<std::string> new_fields;
  std::size_t known_fields = 0;
  std::optional<Srid> named_srid;
  bool ids_increase = true;
  std::optional<std::int64_t> first_id;
  std::optional<std::int64_t> last_id;
};

/// The merged result for all the chunks so far.
class SchemaInference {
 public:
  explicit SchemaInference(std::vector<Field> declared);

  /// Takes the chunks in order, and returns whether this one held anything new.
  bool add(const ChunkSchema& observed);
  /// Prepares for the first chunk to come again.
  void rewind() { last_id_.reset(); }

  [[nodiscard]] const std::vector<Field>& fields() const { return fields_; }
  [[nodiscard]] const FieldProfile& profile(std::size_t field) const { return profiles_[field]; }
  /// The SRID of the first geometry that named one.
  [[nodiscard]] std::optional<Srid> named_srid() const { return named_srid_; }
  /// The field of the file's own ids, as long as they are strictly increasing integers, and so unique.
  [[nodiscard]] std::optional<std::size_t> id_field() const { return id_field_; }

 private:
  std::vector<Field> fields_;
  std::vector<FieldProfile> profiles_;
  std::map<std::string, std::size_t> found_fields_;
  std::optional<Srid> named_srid_;
  std::optional<std::size_t> id_field_;
  std::optional<std::int64_t> last_id_;
};

}  // namespace hectare::io
