#include "io/load/table_mapping.hpp"

#include <algorithm>

#include "geom/srs/srs.hpp"
#include "io/load/column_types.hpp"
#include "io/support/messages.hpp"
#include "io/support/unique_names.hpp"
#include "sql/values/calendar.hpp"

namespace hectare::io {
namespace {

/// Line breaks and tabs, as in a wrapped heading, become single spaces.
std::string clean_name(std::string_view name) {
  std::string tidy;
  for (const char c : trimmed(name)) {
    const bool control = static_cast<unsigned char>(c) < ' ' || c == '\x7F';
    if (!control || !tidy.ends_with(' ')) tidy += control ? ' ' : c;
  }
  return tidy;
}

class MappingBuilder {
 public:
  MappingBuilder(const FeatureSource& source, const SchemaInference& inference, const LoadOptions& options)
      : source_(source), inference_(inference), fields_(inference.fields()), options_(options) {
    mapping_.columns.resize(fields_.size());
  }

  TableMapping create() {
    engine::TableSchema& schema = mapping_.schema;
    schema.name = options_.table;
    schema.columns = {{.name = "fid", .type = Type::integer, .not_null = true, .auto_increment = true}};
    schema.id_column = 0;
    std::vector<std::string> reserved = {"fid"};
    if (source_.has_geometry) {
      choose_systems({});
      schema.columns.push_back({.name = "g",
                                .type = Type::geometry,
                                .not_null = !source_.keeps_null_geometry,
                                .srid = mapping_.table_srid});
      schema.indexes = {{"g", engine::IndexKind::spatial, {{1}}}};
      mapping_.geometry_column = 1;
      reserved.emplace_back("g");
    }
    const std::optional<std::size_t> id_field =
        options_.id_column.empty() ? inference_.id_field() : chosen_id_field();
    const std::vector<std::string> names = name_fields(reserved, id_field);
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      if (i == id_field) {
        mapping_.columns[i] = 0;
        if (!base::equals_ignoring_case(fields_[i].name, "fid"))
          note("fid holds the file's " + in_quotes(fields_[i].name));
      } else if (!names[i].empty()) {
        add_column(i, names[i]);
      }
    }
    return finish();
  }

  TableMapping append(const ExistingTable& table) {
    if (source_.has_geometry && !table.geometry_column) {
      throw_bad_input("the table " + in_quotes(table.schema.name) + " has no geometry column");
    }
    if (!source_.has_geometry && table.geometry_column &&
        table.schema.columns[*table.geometry_column].not_null) {
      throw_bad_input(source_.name + ": found no geometry, which the table " + in_quotes(table.schema.name) +
                      " needs; name it with --x and --y or with --geometry");
    }
    if (source_.has_geometry) choose_systems(table.srid);
    if (source_.has_geometry && table.srid && table.srid != mapping_.table_srid) {
      const std::string number = std::to_string(*table.srid);
      throw_bad_input(source_.name + " is in " + srid_label(mapping_.table_srid) + " but the table is in " +
                      srid_label(*table.srid) + "; reproject with --to-srid " + number +
                      " or relabel with --srid " + number);
    }
    mapping_.schema = table.schema;
    const engine::TableSchema& schema = mapping_.schema;
    if (source_.has_geometry) mapping_.geometry_column = table.geometry_column;
    mapping_.defaults = table.defaults;
    std::vector<std::string> reserved;
    if (table.geometry_column) reserved.push_back(schema.columns[*table.geometry_column].name);
    if (schema.id_column && schema.id_column == schema.find_column("fid")) reserved.emplace_back("fid");
    const std::optional<std::size_t> id_field = chosen_id_field();
    if (id_field && !schema.id_column)
      throw_bad_input("the table has no integer primary key for --id to fill");
    const std::vector<std::string> names = name_fields(reserved, id_field);
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      mapping_.columns[i] = i == id_field ? schema.id_column : schema.find_column(names[i]);
      if (mapping_.columns[i] || inference_.profile(i).kinds == 0) continue;
      if (i != inference_.id_field()) {
        throw_bad_input(source_.name + " has the attribute " + in_quotes(fields_[i].name) +
                        ", which the table " + in_quotes(schema.name) +
                        " lacks; add it with ALTER TABLE first");
      }
      note("rows were numbered afresh; --id " + printable(fields_[i].name) + " keeps the file's ids");
    }
    return finish();
  }

 private:
  /// What is common to `create` and `append`, once each field has its column.
  TableMapping finish() {
    mapping_.date_orders.resize(fields_.size());
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      if (mapping_.columns[i] && !fields_[i].exact &&
          sql::is_temporal(mapping_.schema.columns[*mapping_.columns[i]].declared_type)) {
        mapping_.date_orders[i] = date_order_of(inference_.profile(i), options_);
      }
    }
    return std::move(mapping_);
  }

  void note(std::string text) { mapping_.notes.push_back(std::move(text)); }

  /// Chooses the system in which coordinates are read, and the one in which they are stored.
  ///
  /// The first is the first of these that there is: the option, what the file states, what its first geometry
  /// names, what its format implies, and, unless the rows are reprojected, that of the table appended to.
  void choose_systems(std::optional<Srid> of_table) {
    const SourceCrs& crs = source_.crs;
    std::optional<Srid> srid = options_.srid;
    if (!srid) srid = crs.stated;
    if (!srid) srid = inference_.named_srid();
    if (!options_.srid) mapping_.named_srid = srid;
    std::string unidentified = options_.srid ? "" : crs.unidentified;
    if (srid && geom::find_srs(*srid) == nullptr) {
      // It may be another number for a known system, as 900913 is for 3857.
      const SourceCrs known = SourceCrs::defined_by("EPSG:" + std::to_string(*srid));
      srid = known.stated;
      unidentified = known.unidentified;
    }
    if (!srid && crs.assumed == 0 && !options_.to_srid) srid = of_table;
    mapping_.file_srid = srid.value_or(crs.assumed);
    mapping_.table_srid = options_.to_srid.value_or(mapping_.file_srid);
    if (mapping_.table_srid != mapping_.file_srid) {
      mapping_.project_from =
          mapping_.file_srid != 0 ? "EPSG:" + std::to_string(mapping_.file_srid) : unidentified;
      if (mapping_.project_from.empty()) {
        throw_bad_input(source_.name + " does not say which system it is in; --to-srid needs that as --srid");
      }
      note("reprojected from " +
           (mapping_.file_srid != 0 ? srid_label(mapping_.file_srid) : in_quotes(unidentified)));
    } else if (!unidentified.empty()) {
      note("the system " + in_quotes(unidentified) +
           " could not be identified, so the table has SRID 0; name it " +
           "with --srid, or reproject with --to-srid");
    } else if (!srid && crs.assumed == 0) {
      note("the file names no reference system; for longitudes and latitudes give --srid 4326");
    }
  }

  /// The field that --id names. Fields are searched from the last, so that a GeoJSON property called "id"
  /// wins over the feature's own.
  [[nodiscard]] std::optional<std::size_t> chosen_id_field() const {
    if (options_.id_column.empty()) return {};
    std::vector<std::string> names;
    for (std::size_t i = fields_.size(); i-- != 0;) {
      if (base::equals_ignoring_case(fields_[i].name, options_.id_column)) return i;
      if (!fields_[i].omit_if_empty) names.insert(names.begin(), fields_[i].name);
    }
    throw_bad_input(source_.name + " has no attribute " + in_quotes(options_.id_column) + " for --id among " +
                    quoted_list(names));
  }

  /// A column name for each field; empty for one that needs no column. A first pass gives the fields their
  /// own names where those are free. A second numbers the rest, which so cannot take the name of a later
  /// field.
  [[nodiscard]] std::vector<std::string> name_fields(const std::vector<std::string>& reserved,
                                                     std::optional<std::size_t> id_field) const {
    UniqueNames names;
    for (const std::string& name : reserved) names.reserve(name);
    std::vector<std::string> chosen(fields_.size());
    for (const bool is_second_pass : {false, true}) {
      for (std::size_t i = 0; i < fields_.size(); ++i) {
        if (!chosen[i].empty() || i == id_field ||
            (fields_[i].omit_if_empty && inference_.profile(i).kinds == 0))
          continue;
        const std::string name = clean_name(fields_[i].name);
        if (is_second_pass || (!fields_[i].omit_if_empty && names.is_free(name)))
          chosen[i] = names.claim(name);
      }
    }
    return chosen;
  }

  void add_column(std::size_t field, const std::string& name) {
    const FieldProfile& profile = inference_.profile(field);
    const ColumnChoice choice = choose_column_type(fields_[field], profile, options_);
    engine::ColumnSchema column{.name = name, .type = choice.type, .declared_type = choice.declared_type};
    if (choice.type == Type::geometry && (profile.traits & trait::own_srid) == 0)
      column.srid = mapping_.table_srid;
    if (const auto& exact = fields_[field].exact; exact && exact->srid) column.srid = exact->srid;
    mapping_.columns[field] = mapping_.schema.columns.size();
    mapping_.schema.columns.push_back(std::move(column));
    if (name != fields_[field].name)
      note("the attribute " + in_quotes(fields_[field].name) + " is the column " + in_quotes(name));
    if (!choice.remark.empty()) note("the column " + in_quotes(name) + " " + choice.remark);
  }

  const FeatureSource& source_;
  const SchemaInference& inference_;
  const std::vector<Field>& fields_;
  const LoadOptions& options_;
  TableMapping mapping_;
};

}  // namespace

bool TableMapping::encodes_as(const TableMapping& other) const {
  const auto same_column = [](const engine::ColumnSchema& a, const engine::ColumnSchema& b) {
    return a.name == b.name && a.type == b.type && a.declared_type == b.declared_type && a.srid == b.srid;
  };
  return columns == other.columns && date_orders == other.date_orders && file_srid == other.file_srid &&
         table_srid == other.table_srid && project_from == other.project_from &&
         named_srid == other.named_srid &&
         std::ranges::equal(schema.columns, other.schema.columns, same_column);
}

TableMapping map_to_table(const FeatureSource& source, const SchemaInference& inference,
                          const LoadOptions& options, const std::optional<ExistingTable>& existing) {
  MappingBuilder builder(source, inference, options);
  return existing ? builder.append(*existing) : builder.create();
}

}  // namespace hectare::io
