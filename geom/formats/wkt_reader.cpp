#include <charconv>
#include <cstdint>
#include <string>

#include "base/interruptible_loops.hpp"
#include "base/text/ascii.hpp"
#include "base/text/text.hpp"
#include "geom/formats/formats.hpp"
#include "geom/formats/normalizing_writer.hpp"

namespace hectare::geom {
namespace {

bool is_height_tag(std::string_view word) {
  return base::equals_ignoring_case(word, "Z") || base::equals_ignoring_case(word, "M") ||
         base::equals_ignoring_case(word, "ZM");
}

/// How the vertices of a line or a ring are given.
enum class CurveForm : std::uint8_t { straight, circular, compound };

struct WktKeyword {
  std::string_view name;
  GeometryType type;
  CurveForm form = CurveForm::straight;
};

/// Every reader takes the first seven, and a lenient one the eighth too. The rest are taken only in repair,
/// which makes them linear.
constexpr WktKeyword wkt_keywords[] = {{"POINT", GeometryType::point},
                                       {"LINESTRING", GeometryType::line_string},
                                       {"POLYGON", GeometryType::polygon},
                                       {"MULTIPOINT", GeometryType::multi_point},
                                       {"MULTILINESTRING", GeometryType::multi_line_string},
                                       {"MULTIPOLYGON", GeometryType::multi_polygon},
                                       {"GEOMETRYCOLLECTION", GeometryType::collection},
                                       {"GEOMCOLLECTION", GeometryType::collection},
                                       {"CIRCULARSTRING", GeometryType::line_string, CurveForm::circular},
                                       {"COMPOUNDCURVE", GeometryType::line_string, CurveForm::compound},
                                       {"CURVEPOLYGON", GeometryType::polygon},
                                       {"MULTICURVE", GeometryType::multi_line_string},
                                       {"MULTISURFACE", GeometryType::multi_polygon},
                                       {"TRIANGLE", GeometryType::polygon},
                                       {"POLYHEDRALSURFACE", GeometryType::multi_polygon},
                                       {"TIN", GeometryType::multi_polygon}};
constexpr std::size_t strict_wkt_keywords = 7;
constexpr std::size_t lenient_wkt_keywords = 8;

class WktReader {
 public:
  WktReader(std::string_view text, const ReadOptions& options, std::string& out, ReadNotes& notes)
      : begin_(text.data()),
        at_(begin_),
        end_(begin_ + text.size()),
        lenient_(options.lenient),
        repair_(options.repair),
        notes_(notes),
        out_(out, options, notes) {}

  GeometryView read() {
    if (lenient_ && accept_word("SRID")) srid();
    geometry(0);
    peek();
    if (at_ != end_) fail("expected the end of the text");
    return out_.complete();
  }

 private:
  [[noreturn]] void fail(std::string_view fault) const {
    const std::string where = at_ == end_ ? "the end" : "character " + std::to_string(at_ - begin_ + 1);
    throw Error(ErrorCode::invalid_geometry, "Invalid WKT at " + where + ": " + std::string(fault));
  }
  void check(const char* fault) const {
    if (fault != nullptr) fail(fault);
  }

  /// The next character after any spaces; zero at the end.
  char peek() {
    while (at_ != end_ && base::is_space(*at_)) ++at_;
    return at_ != end_ ? *at_ : '\0';
  }
  bool accept(char wanted) {
    if (peek() != wanted) return false;
    ++at_;
    return true;
  }
  void open() {
    if (!accept('(')) fail("expected '('");
  }
  /// After an item of a list: whether another follows.
  bool more() {
    ticker_.tick();
    if (accept(',')) return true;
    if (!accept(')')) fail("expected ',' or ')'");
    return false;
  }
  std::string_view peek_word() {
    peek();
    const char* stop = at_;
    while (stop != end_ && base::is_letter(*stop)) ++stop;
    return {at_, stop};
  }
  bool accept_word(std::string_view capitals) {
    const bool may_match = (peek() & ~0x20) == capitals[0];  // Clearing that bit makes a letter a capital.
    if (!may_match || !base::equals_ignoring_case(peek_word(), capitals)) return false;
    at_ += capitals.size();
    return true;
  }

  void srid() {
    if (!accept('=')) fail("expected '='");
    peek();
    std::int64_t code = 0;
    const auto [stop, error] = std::from_chars(at_, end_, code);
    if (error != std::errc() || code < -1 || code > UINT32_MAX) fail("expected an SRID");
    at_ = stop;
    if (!accept(';')) fail("expected ';'");
    if (code > 0) out_.name_srid(static_cast<Srid>(code));  // PostGIS has written "unknown" as 0 and -1.
  }

  /// Clinger's fast path for short decimals; false if it does not apply. An integer of up to 15 digits and a
  /// small power of ten are both exact doubles, so their quotient is correctly rounded.
  bool short_decimal(const char* first, double& value) {
    static constexpr double powers[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                        1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    std::uint64_t digits = 0;
    const char* p = first;
    for (; p != end_ && base::is_digit(*p); ++p) digits = digits * 10 + static_cast<unsigned>(*p - '0');
    const std::ptrdiff_t whole = p - first;
    std::ptrdiff_t decimals = 0;
    if (p != end_ && *p == '.') {
      const char* fraction = ++p;
      for (; p != end_ && base::is_digit(*p); ++p) digits = digits * 10 + static_cast<unsigned>(*p - '0');
      decimals = p - fraction;
    }
    if (whole == 0 || whole + decimals > 15 || (p != end_ && (*p == 'e' || *p == 'E'))) return false;
    value = static_cast<double>(static_cast<std::int64_t>(digits)) / powers[decimals];
    at_ = p;
    return true;
  }

  double number() {
    const char sign = peek();
    const char* first = at_ + (sign == '-' || sign == '+' ? 1 : 0);
    if (first == end_ || !(base::is_digit(*first) || *first == '.')) fail("expected a number");
    double value = 0;
    if (!short_decimal(first, value)) {
      const auto [stop, error] = std::from_chars(first, end_, value);
      if (error == std::errc::invalid_argument) fail("expected a number");
      if (error != std::errc() && !base::underflows({first, stop})) fail("the number is too large");
      at_ = stop;
    }
    if (at_ != end_ && !base::is_space(*at_) && *at_ != ',' && *at_ != ')')
      fail("expected a space, ',' or ')'");
    return sign == '-' ? -value : value;
  }

  void coordinates() {
    const double x = number();
    out_.coordinates({x, number()});
    for (int extra = 0; extra < 2; ++extra) {
      const char next = peek();
      if (next == ',' || next == ')' || next == '\0') return;
      if (lenient_ && accept_word("NAN")) continue;  // How a missing measure is written.
      const char* start = at_;
      number();
      if (!lenient_) {
        at_ = start;
        fail("a point has two coordinates");
      }
      notes_.dropped_heights = true;
    }
  }

  void coordinate_list() {
    open();
    do {
      coordinates();
    } while (more());
  }

  /// Appends a circular string, or one member of a compound curve, to the points whose count is at `place`.
  void curve_section(CurveForm form, std::size_t place) {
    if (form == CurveForm::compound) fail("a compound curve is inside another");
    const std::size_t first = out_.points_since(place).size();
    coordinate_list();
    check(out_.end_curve_section(place, first, form == CurveForm::circular));
  }

  /// Reads a line, or a ring if `owner` is a polygon. False if it had collapsed and was left out.
  bool path(CurveForm form, GeometryType owner) {
    const std::size_t place = out_.count();
    if (form == CurveForm::straight) {
      coordinate_list();
    } else if (form == CurveForm::circular) {
      curve_section(form, place);
    } else {
      open();
      do {
        curve_section(member_form(GeometryType::line_string), place);
      } while (more());
    }
    const char* fault = owner == GeometryType::polygon ? out_.end_ring(place) : out_.end_line(place);
    if (out_.drop_collapsed(fault, place)) return false;
    check(fault);
    return true;
  }

  const WktKeyword& keyword() {
    const std::string_view word = peek_word();
    const std::size_t known = repair_    ? std::size(wkt_keywords)
                              : lenient_ ? lenient_wkt_keywords
                                         : strict_wkt_keywords;
    for (std::size_t i = 0; i < known; ++i) {
      const std::string_view name = wkt_keywords[i].name;
      if (!base::equals_ignoring_case(word.substr(0, name.size()), name)) continue;
      if (word.size() != name.size() && !is_height_tag(word.substr(name.size()))) continue;
      at_ += name.size();
      if (const std::string_view tag = peek_word(); is_height_tag(tag)) {
        if (!lenient_) fail("Z and M coordinates are not supported");
        at_ += tag.size();
      }
      if (i >= lenient_wkt_keywords) notes_.linearized = true;
      return wkt_keywords[i];
    }
    fail("expected a geometry type, such as POINT or POLYGON");
  }

  /// Inside a curve type, a member names its own type unless it is the plain one.
  CurveForm member_form(GeometryType type) {
    if (!repair_ || !base::is_letter(peek())) return CurveForm::straight;
    const WktKeyword& found = keyword();
    if (found.type != type) fail("expected a " + std::string(type_name(type)));
    return found.form;
  }

  void geometry(int depth) {
    const WktKeyword& found = keyword();
    if (found.type == GeometryType::collection) return collection(depth);
    if (accept_word("EMPTY")) return out_.replace_with_empty_collection(out_.place());
    if (has_members(found.type)) return multi(found.type);
    const std::size_t start = out_.place();
    if (!single(found.type, found.form)) out_.replace_with_empty_collection(start);
  }

  /// Reads a point, a line or a polygon. False if it is to be left out.
  bool single(GeometryType type, CurveForm form) {
    out_.header(type);
    if (type == GeometryType::line_string) return path(form, type);
    open();
    if (type == GeometryType::point) {
      const bool missing = repair_ && accept_word("NAN");
      if (!missing) coordinates();
      while (missing && accept_word("NAN")) continue;
      if (!accept(')')) fail("expected ')'");
      return !missing;
    }
    const std::size_t place = out_.count();
    const bool has_shell = path(member_form(GeometryType::line_string), type);
    std::size_t rings = 1;
    while (more()) rings += path(member_form(GeometryType::line_string), type) ? 1 : 0;
    out_.set_count(place, rings);
    return has_shell;
  }

  void multi(GeometryType type) {
    const std::size_t start = out_.place();
    open();
    out_.header(type);
    const std::size_t place = out_.count();
    std::size_t members = 0;
    // Points come with or without their own parentheses; MySQL refuses a mixture.
    const bool first_is_bare = type == GeometryType::multi_point && peek() != '(' && !base::is_letter(peek());
    do {
      if (accept_word("EMPTY")) {
        out_.drop_empty_member(out_.place());
        continue;
      }
      ++members;
      const bool is_bare_point =
          lenient_ ? type == GeometryType::multi_point && peek() != '(' : first_is_bare;
      if (is_bare_point) {
        out_.header(GeometryType::point);
        coordinates();
      } else if (const std::size_t member = out_.place();
                 !single(single_of(type), member_form(single_of(type)))) {
        out_.drop_empty_member(member);
        --members;
      }
    } while (more());
    out_.set_count(place, members);
    if (members == 0) out_.replace_with_empty_collection(start);
  }

  void collection(int depth) {
    check_nesting(depth);
    out_.header(GeometryType::collection);
    const std::size_t place = out_.count();
    if (accept_word("EMPTY")) return;
    open();
    if (accept(')')) return;
    std::size_t members = 0;
    do {
      geometry(depth + 1);
      ++members;
    } while (more());
    out_.set_count(place, members);
  }

  const char* begin_;
  const char* at_;
  const char* end_;
  bool lenient_;
  bool repair_;
  ReadNotes& notes_;
  NormalizingWriter out_;
  base::InterruptionTicker ticker_;
};

}  // namespace

GeometryView read_wkt(std::string_view text, const ReadOptions& options, std::string& out, ReadNotes& notes) {
  return WktReader(base::without_byte_order_mark(text), options, out, notes).read();
}

}  // namespace hectare::geom
