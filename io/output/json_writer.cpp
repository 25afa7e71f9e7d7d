// The RowWriters for JSON and GeoJSON.
#include <algorithm>
#include <cmath>
#include <utility>

#include "io/output/escape.hpp"
#include "io/output/row_writer.hpp"
#include "io/support/long_json.hpp"

namespace hectare::io {
namespace {

void append_json(std::string& out, ValueView value) {
  switch (value.type()) {
    case Type::integer:
      return append_integer(out, value.integer());
    case Type::real:
      if (std::isfinite(value.real())) return append_real(out, value.real());
      [[fallthrough]];
    case Type::null:
      out += "null";
      return;
    case Type::text:
      return append_json_string(out, value.text());
    case Type::blob:
      out += '"';
      append_hex(out, value.blob());
      out += '"';
      return;
    case Type::geometry:
      out += value.geometry().geojson();
      return;
  }
}

/// Each name as `"name":`. Repeats get a number, because readers keep only one member of a name.
std::vector<std::string> keys_of(const std::vector<std::string>& columns) {
  std::vector<std::string> names;
  std::vector<std::string> keys;
  for (const std::string& column : columns) {
    std::string name = column;
    for (int n = 2; std::ranges::count(names, name) != 0; ++n) name = column + "_" + std::to_string(n);
    names.push_back(name);
    append_json_string(keys.emplace_back(), name);
    keys.back() += ':';
  }
  return keys;
}

class JsonWriter final : public RowWriter {
 public:
  JsonWriter(base::Output& out, const std::vector<std::string>& columns)
      : out_(out), keys_(keys_of(columns)) {}

  void write(std::span<const ValueView> row) override {
    std::string& text = out_.buffer();
    text += begun_ ? ",\n{" : "[\n{";
    begun_ = true;
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (i != 0) text += ',';
      text += keys_[i];
      append_json(text, row[i]);
    }
    out_.write("}");
  }
  void finish() override { out_.write(begun_ ? "\n]\n" : "[]\n"); }

 private:
  base::Output& out_;
  std::vector<std::string> keys_;
  bool begun_ = false;
};

class GeoJsonWriter final : public RowWriter {
 public:
  GeoJsonWriter(base::Output& out, const std::vector<std::string>& columns, GeoJsonOptions options)
      : out_(out), keys_(keys_of(columns)), options_(std::move(options)) {
    options_.types.resize(columns.size());
  }

  void write(std::span<const ValueView> row) override {
    const std::size_t column = options_.geometry_column.value_or(
        static_cast<std::size_t>(std::ranges::find(row, Type::geometry, &ValueView::type) - row.begin()));
    const ValueView geometry = column < row.size() ? row[column] : ValueView();
    std::string& text = out_.buffer();
    if (!options_.lines) {
      if (begun_) text += ',';
      note_system(geometry);
      begin_collection();
      text += '\n';
    }
    text += R"({"type":"Feature",)";
    if (options_.id_column) {
      text += R"("id":)";
      append_json(text, row[*options_.id_column]);
      text += ',';
    }
    append_properties(text, row, column);
    text += R"(,"geometry":)";
    append_geometry(text, geometry);
    out_.write(options_.lines ? "}\n" : "}");
  }

  void finish() override {
    if (options_.lines) return;
    begin_collection();
    out_.write("\n]");
    if (const std::string crs = crs_member(); !has_named_system_ && !crs.empty()) out_.write("," + crs);
    out_.write("}\n");
  }

 private:
  void note_system(ValueView geometry) {
    if (options_.srid || geometry.type() != Type::geometry) return;
    const GeometryView shape = geometry.geometry();
    // An empty geometry often stands for a missing one, without the SRID of its neighbours.
    if (!shape.empty() || shape.srid() != 0) options_.srid = shape.srid();
  }

  /// Empty if the system needs none, or is not yet known.
  [[nodiscard]] std::string crs_member() const {
    const Srid srid = options_.srid.value_or(0);
    if (srid == 0 || srid == 4326) return {};
    return R"("crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::)" + std::to_string(srid) +
           R"("}})";
  }

  void begin_collection() {
    if (begun_) return;
    begun_ = true;
    const std::string crs = crs_member();
    has_named_system_ = !crs.empty();
    out_.write(R"({"type":"FeatureCollection",)" + (has_named_system_ ? crs + "," : "") + R"("features":[)");
  }

  void append_geometry(std::string& text, ValueView value) const {
    Geometry owner;
    append_json(text, options_.geometries != nullptr ? options_.geometries->prepare(value, owner) : value);
  }

  void append_properties(std::string& text, std::span<const ValueView> row, std::size_t geometry) {
    text += R"("properties":{)";
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (i == geometry || i == options_.id_column) continue;
      if (text.back() != '{') text += ',';
      text += keys_[i];
      append_property(text, row[i], options_.types[i]);
    }
    text += '}';
  }

  void append_property(std::string& text, ValueView value, OutputType type) {
    const bool is_text = value.type() == Type::text;
    if (value.type() == Type::geometry) {
      append_geometry(text, value);
    } else if (type == OutputType::boolean && (value == ValueView(0) || value == ValueView(1))) {
      text += value.integer() != 0 ? "true" : "false";
    } else if (is_text && (type == OutputType::datetime || type == OutputType::timestamp)) {
      append_json_string(text, iso_datetime(value.text(), {.utc = type == OutputType::timestamp}, buffer_));
    } else if (is_text && type == OutputType::json && is_json(value.text())) {
      // In JSON a line end can only be white space, and here it would end a feature of the line-delimited
      // form.
      for (const char c : value.text()) text += c == '\n' || c == '\r' ? ' ' : c;
    } else if (value.type() == Type::real && std::isfinite(value.real())) {
      base::append_real_with_point(text, value.real());
    } else {
      append_json(text, value);
    }
  }

  std::string buffer_;
  base::Output& out_;
  std::vector<std::string> keys_;
  GeoJsonOptions options_;
  bool begun_ = false;
  bool has_named_system_ = false;
};

}  // namespace

std::unique_ptr<RowWriter> json_writer(base::Output& out, const std::vector<std::string>& columns) {
  return std::make_unique<JsonWriter>(out, columns);
}

std::unique_ptr<RowWriter> geojson_writer(base::Output& out, const std::vector<std::string>& columns,
                                          const GeoJsonOptions& options) {
  return std::make_unique<GeoJsonWriter>(out, columns, options);
}

}  // namespace hectare::io
