#include "io/plot/drawing.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "io/output/escape.hpp"

namespace hectare::io {
namespace {

constexpr int cell_pixels = 2;
constexpr int grid_width = Canvas::width / cell_pixels;
constexpr std::uint64_t max_dots = 10000;
constexpr std::size_t max_outline_bytes = std::size_t{1} << 20;
/// Outlines are in whole units, this many to a pixel.
constexpr double units = 2;

/// Appends an SVG path command and its two numbers.
void append_step(std::string& path, const char* command, long x, long y) {
  path += command;
  append_integer(path, x);
  if (y >= 0) path += ' ';  // A minus sign separates numbers too.
  append_integer(path, y);
}

long snap(double pixels) { return std::lround(pixels * units); }

}  // namespace

Drawing::Drawing(const Canvas& canvas, Style style)
    : canvas_(canvas),
      style_(style),
      cells_(static_cast<std::size_t>(grid_width * (canvas.height() / cell_pixels)) + 1) {}

bool Drawing::overfull() const { return areas_.size() + lines_.size() > max_outline_bytes; }

bool Drawing::shaded() const { return style_ == Style::shading || dot_count_ > max_dots; }

void Drawing::add(GeometryView geometry) {
  if (geometry.empty()) return;
  const Box box = geom::vertex_box(geometry);
  const Point low = canvas_.pixel({box.min_x, box.max_y});
  const Point high = canvas_.pixel({box.max_x, box.min_y});
  if (high.x >= low.x && high.x - low.x < 1 && high.y - low.y < 1) {
    return add_dot({(low.x + high.x) / 2, (low.y + high.y) / 2});
  }
  // A row's rings share a path, in which holes cancel; rows do not, so that overlaps do not.
  std::string area;
  geom::walk(
      geometry, [&](Point point) { add_dot(canvas_.pixel(point)); },
      [&](geom::PointSpan line) { add_path(line, PathKind::line, lines_); },
      [&](geom::Rings rings) {
        for (const geom::PointSpan ring : rings) add_path(ring, PathKind::ring, area);
      });
  if (!area.empty()) areas_ += "<path d=\"" + area + "\"/>\n";
}

void Drawing::add_dot(Point pixel) {
  ++cells_[cell_at(pixel)];
  if (++dot_count_ > max_dots) return;
  append_step(dots_, "M", snap(pixel.x), snap(pixel.y));
  dots_ += "h0";
}

void Drawing::add_path(geom::PointSpan points, PathKind kind, std::string& path) {
  const int turns = canvas_.trace(points, kind, pixels_) ? 1 : 0;
  for (int turn = -turns; turn <= turns; ++turn) {
    const double shift = turn * canvas_.turn();
    if (style_ == Style::outlines) {
      outline(shift, kind, path);
    } else {
      shade_edges(shift);
    }
  }
}

void Drawing::outline(double shift, PathKind kind, std::string& path) const {
  long x = snap(pixels_[0].x + shift);
  long y = snap(pixels_[0].y);
  append_step(path, "M", x, y);
  bool moved = false;
  for (std::size_t i = 1; i < pixels_.size(); ++i) {
    const long step_x = snap(pixels_[i].x + shift) - x;
    const long step_y = snap(pixels_[i].y) - y;
    // A step shorter than a pixel is merged into the next. The last is always drawn, unless "z" will draw it.
    const bool is_last = i + 1 == pixels_.size();
    if (is_last && kind == PathKind::ring && moved) continue;
    if (!is_last && std::max(std::abs(step_x), std::abs(step_y)) < 2) continue;
    const char* const separator = step_x < 0 ? "" : " ";
    append_step(path, moved ? separator : "l", step_x, step_y);
    moved = true;
    x += step_x;
    y += step_y;
  }
  if (kind == PathKind::ring) path += 'z';
}

void Drawing::shade_edges(double shift) {
  std::size_t last = cells_.size();
  for (std::size_t i = 1; i < pixels_.size(); ++i) {
    const Point from{pixels_[i - 1].x + shift, pixels_[i - 1].y};
    const Point step{pixels_[i].x - pixels_[i - 1].x, pixels_[i].y - pixels_[i - 1].y};
    const int steps = 1 + static_cast<int>(std::max(std::abs(step.x), std::abs(step.y)) / cell_pixels);
    for (int k = 0; k <= steps; ++k) {
      const double fraction = static_cast<double>(k) / steps;
      const std::size_t cell = cell_at({from.x + step.x * fraction, from.y + step.y * fraction});
      if (cell != last) ++cells_[cell];
      last = cell;
    }
  }
}

std::size_t Drawing::cell_at(Point pixel) const {
  const std::size_t outside = cells_.size() - 1;
  if (!(pixel.x >= 0 && pixel.x < Canvas::width && pixel.y >= 0 && pixel.y < canvas_.height()))
    return outside;
  return std::min(static_cast<std::size_t>(pixel.y) / cell_pixels * grid_width +
                      static_cast<std::size_t>(pixel.x) / cell_pixels,
                  outside);
}

void Drawing::write(std::string& svg) const {
  svg += R"svg(<g transform="scale(0.5)" stroke-linejoin="round" stroke-linecap="round" fill="none">)svg"
         "\n";
  if (!areas_.empty()) {
    svg += R"(<g fill="#cfe3d4" fill-opacity="0.8" fill-rule="evenodd" stroke="#3d6b52">)"
           "\n" +
           areas_ + "</g>\n";
  }
  if (!lines_.empty()) svg += R"(<path stroke="#1f5f8b" stroke-width="2" d=")" + lines_ + "\"/>\n";
  if (!shaded() && dot_count_ != 0) {
    // Among outlines, a large dot would make the smallest shapes look the biggest.
    const bool alone = areas_.empty() && lines_.empty();
    const char* size = dot_count_ > 300 ? "7" : "12";
    if (!alone) size = "5";
    if (dot_count_ > 3000) size = "4";
    svg += R"(<path stroke="#16486b" stroke-width=")" + std::string(size) + "\" d=\"" + dots_ + "\"/>\n";
  }
  svg += "</g>\n";
  if (shaded()) write_shades(svg);
}

/// A path for each shade, of horizontal strokes through runs of cells. The shades go by the logarithm of the
/// count.
void Drawing::write_shades(std::string& svg) const {
  constexpr const char* colours[] = {"#a9cbe2", "#6ba3c9", "#3679ab", "#16486b", "#071f33"};
  constexpr int shades = std::size(colours);
  const double top = std::log(*std::max_element(cells_.begin(), cells_.end() - 1) + 1.0);
  const auto shade_of = [&](std::uint32_t count) {
    // Where no cell has many, the faintest shades are not needed.
    const int steps_fainter =
        static_cast<int>((top - std::log(count + 1.0)) / std::max(top, 3.0) * shades * 1.1);
    return std::max(shades - 1 - steps_fainter, 0);
  };
  for (int shade = 0; shade < shades; ++shade) {
    const auto has_shade = [&](std::uint32_t count) { return count != 0 && shade_of(count) == shade; };
    std::string path = "M0 .5";
    long x = 0;
    long y = 0;
    for (auto row = cells_.begin(); cells_.end() - row > grid_width; row += grid_width) {
      const auto row_end = row + grid_width;
      auto run = std::find_if(row, row_end, has_shade);
      while (run != row_end) {
        const auto end = std::find_if_not(run, row_end, has_shade);
        const long level = (row - cells_.begin()) / grid_width;
        append_step(path, "m", run - row - x, level - y);
        path += 'h';
        append_integer(path, end - run);
        x = end - row;
        y = level;
        run = std::find_if(end, row_end, has_shade);
      }
    }
    svg += R"svg(<path transform="scale(2)" fill="none" shape-rendering="crispEdges" stroke=")svg" +
           std::string(colours[shade]) + "\" d=\"" + path + "\"/>\n";
  }
}

}  // namespace hectare::io
