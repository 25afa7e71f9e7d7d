// hectare::plot_file: one pass finds the extent, a second draws the rows, and the R-tree is drawn over them.
#include <algorithm>
#include <cmath>

#include <hectare/io.hpp>

#include "base/os/floating_point.hpp"
#include "base/text/ascii.hpp"
#include "base/text/utf8.hpp"
#include "engine/maintenance/index_nodes.hpp"
#include "geom/values/box.hpp"
#include "io/export/output_file.hpp"
#include "io/export/row_source.hpp"
#include "io/output/escape.hpp"
#include "io/plot/drawing.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

constexpr int caption_line = 20;
/// More would hide the rows and one another.
constexpr std::size_t max_boxes_per_level = 2000;

std::string_view xml_character(std::string_view character) {
  if (character == "&") return "&amp;";
  if (character == "<") return "&lt;";
  if (character == ">") return "&gt;";
  // XML has no way to write U+FFFE and U+FFFF.
  if (character == "\xEF\xBF\xBE" || character == "\xEF\xBF\xBF") return "?";
  return character;
}

/// One line of at most `most` characters, fit for XML.
std::string caption_text(std::string_view raw, std::size_t most) {
  std::string spaced(raw);
  std::ranges::replace_if(spaced, base::is_space, ' ');
  const std::string clean = printable(spaced);
  std::string out;
  for (std::string_view text = clean; !text.empty(); text.remove_prefix(base::utf8_length(text))) {
    if (most-- == 0) return out + "...";
    out += xml_character(text.substr(0, base::utf8_length(text)));
  }
  return out;
}

/// The box of the rows on the usual map, and on one that is cut at the prime meridian instead.
struct DataExtent {
  Box extent = geom::empty_box;
  Box pacific = geom::empty_box;  ///< With longitudes counted eastward from the prime meridian.
  std::optional<Srid> srid;
  std::uint64_t rows = 0;

  void add(GeometryView geometry) {
    if (geometry.empty()) return;
    const Box box = geom::vertex_box(geometry);
    extent = geom::box_union(extent, box);
    const geom::Srs* const srs = geom::find_srs(geometry.srid());
    if (srs == nullptr || !srs->geographic) return;
    const double half_turn = srs->half_turn;
    geom::walk_spans(geometry, [&](geom::PointSpan points) {
      for (std::size_t i = 0; i < points.size(); ++i) {
        const Point point = eastward(points[i], half_turn);
        pacific = geom::box_union(pacific, geom::box_at(point));
        if (i == 0 || (points[i - 1].x < 0) == (points[i].x < 0)) continue;
        // The edge crosses the cut of one of the two maps, so on that map it reaches both sides.
        if (crosses_antimeridian(points[i - 1], points[i], half_turn)) {
          extent = geom::box_union(extent, {-half_turn, box.min_y, half_turn, box.max_y});
        } else {
          pacific = geom::box_union(pacific, {0, box.min_y, 2 * half_turn, box.max_y});
        }
      }
    });
  }

  /// The usual map, unless one across the antimeridian is much narrower.
  [[nodiscard]] Box view() const {
    const auto width = [](const Box& box) { return box.max_x - box.min_x; };
    if (!geom::is_empty(pacific) && width(pacific) < 0.7 * width(extent)) return pacific;
    return geom::is_empty(extent) ? Box() : extent;
  }
};

DataExtent measure_extent(RowSource& rows, std::size_t column) {
  DataExtent data;
  data.rows = rows.each("Reading", RowSource::Order::any, [&](RowSource::Row row) {
    note_srid(row[column], data.srid);
    if (!row[column].is_null()) data.add(row[column].geometry());
    return true;
  });
  return data;
}

/// For a query, the table with a spatial index that it names first.
const engine::Table& indexed_table(const RowSource& rows, const std::string& query) {
  const engine::Table* table = rows.table();
  const auto in_name = [](char c) {
    return base::is_letter(c) || base::is_digit(c) || c == '_' || (c & 0x80) != 0;
  };
  for (auto word = query.begin(); table == nullptr && word != query.end();) {
    const auto end = std::find_if_not(word, query.end(), in_name);
    table = rows.snapshot().find_table(std::string(word, end));
    if (table != nullptr && !table->schema().spatial_index()) table = nullptr;
    word = std::find_if(end, query.end(), in_name);
  }
  if (table == nullptr || !table->schema().spatial_index())
    throw_bad_input("--index needs a table with a spatial index");
  return *table;
}

/// Draws the boxes that are in view, and returns the legend.
std::string draw_index(const engine::Table& table, const Canvas& canvas, std::string& svg) {
  constexpr const char* colours[] = {"#e08a1e", "#c8372d", "#7b3fa0", "#222222"};
  struct Level {
    std::string path;
    std::size_t boxes = 0;
  };
  std::vector<Level> levels;
  engine::visit_index_nodes(table, *table.schema().spatial_index(), [&](unsigned height, const Box& box) {
    if (levels.size() <= height) levels.resize(height + 1);
    Level& level = levels[height];
    const Point low = canvas.unwrapped_pixel({box.min_x, box.max_y});
    const Point high = canvas.unwrapped_pixel({box.max_x, box.min_y});
    bool seen = false;
    const int turns = canvas.turn() != 0 ? 1 : 0;
    for (int turn = -turns; turn <= turns; ++turn) {
      const double shift = turn * canvas.turn();
      const double inset = turn != 0 ? Canvas::margin : 0;  // A repeat in the margin alone is clutter.
      const bool in_view = high.x - shift >= inset && low.x - shift <= Canvas::width - inset && high.y >= 0 &&
                           low.y <= canvas.height();
      if (!in_view) continue;
      if (!seen) ++level.boxes;
      seen = true;
      if (level.boxes > max_boxes_per_level) break;
      const auto within = [](double pixels) {
        return format_fixed(std::clamp(pixels, -9.0, Canvas::width + 9.0), 1);
      };
      level.path += "M" + within(low.x - shift) + " " + within(low.y) + "H" + within(high.x - shift) + "V" +
                    within(high.y) + "H" + within(low.x - shift) + "z";
    }
    return true;
  });
  std::string legend = "R-tree of " + caption_text(table.schema().name, 30) + ":";
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const std::string colour = colours[std::min(i, std::size(colours) - 1)];
    const bool drawn = levels[i].boxes <= max_boxes_per_level;
    if (drawn) {
      svg += R"(<path fill="none" stroke=")" + colour + R"(" stroke-width=")" +
             format_fixed(0.5 + 0.4 * static_cast<double>(i), 1) + R"(" d=")" + levels[i].path + "\"/>\n";
    }
    legend += R"( <tspan dx="8" fill=")" + (drawn ? colour : "#777") + "\">" +
              (i == 0 ? "leaves" : "level " + std::to_string(i)) + " (" + format_count(levels[i].boxes) +
              (drawn ? "" : ", too many to draw") + ")</tspan>";
  }
  return legend;
}

std::string document(const Canvas& canvas, const std::string& body,
                     const std::vector<std::string>& captions) {
  const std::string width = std::to_string(Canvas::width);
  const std::string height =
      std::to_string(canvas.height() + caption_line * std::ssize(captions) + Canvas::margin);
  std::string svg = R"(<svg xmlns="http://www.w3.org/2000/svg" width=")" + width + R"(" height=")" + height +
                    R"(" viewBox="0 0 )" + width + " " + height + "\">\n" +
                    R"(<rect width="100%" height="100%" fill="white"/>)"
                    "\n" +
                    R"(<svg width=")" + width + R"(" height=")" + std::to_string(canvas.height()) + "\">\n" +
                    body + "</svg>\n";
  int y = canvas.height() - 4;
  for (const std::string& caption : captions) {
    y += caption_line;
    svg += R"(<text x="10" y=")" + std::to_string(y) +
           R"(" font-family="sans-serif" font-size="14" fill="#333">)" + caption + "</text>\n";
  }
  return svg + "</svg>\n";
}

Summary plot_rows(const Database& database, const std::filesystem::path& path, const PlotOptions& options) {
  if (const std::string extension = lowercase(path.extension().native());
      !extension.empty() && extension != ".svg") {
    throw_misuse("a plot is an SVG file, so end its name in .svg");
  }
  RowSource rows(database, options.table, options.query, options.on_progress);
  const engine::Table* const indexed = options.index ? &indexed_table(rows, options.query) : nullptr;
  const std::optional<std::size_t> column = rows.find_geometry_column();
  if (!column) throw_bad_input("there is no geometry to draw");
  OutputFile file(path, rows.database_path());
  const DataExtent data = measure_extent(rows, *column);
  const Canvas canvas(data.view(), geom::find_srs(data.srid.value_or(0)));
  std::optional<Drawing> drawing;
  for (const Drawing::Style style : {Drawing::Style::outlines, Drawing::Style::shading}) {
    drawing.emplace(canvas, style);
    rows.each("Drawing", RowSource::Order::any, [&](RowSource::Row row) {
      if (!row[*column].is_null()) drawing->add(row[*column].geometry());
      return !drawing->overfull();
    });
    if (!drawing->overfull()) break;
  }
  std::string body;
  drawing->write(body);
  std::vector<std::string> captions = {
      caption_text(options.query.empty() ? rows.table_name() : options.query, 60) + ": " +
      plural(data.rows, "row") + (data.srid ? ", " + caption_text(srid_label(*data.srid), 50) : "") +
      (drawing->shaded() ? "; darker is denser" : "")};
  if (indexed != nullptr) captions.push_back(draw_index(*indexed, canvas, body));
  file.output().write(document(canvas, body, captions));
  file.finish(rows.monitor());
  return {data.rows, rows.table_name(), "Drew " + plural(data.rows, "row") + " in " + file.name(), {}};
}

}  // namespace
}  // namespace hectare::io

hectare::Summary hectare::plot_file(const Database& database, const std::filesystem::path& file,
                                    const PlotOptions& options) {
  const base::DefaultFloatingPoint arithmetic;
  return io::plot_rows(database, file, options);
}
