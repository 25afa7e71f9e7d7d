#include "tests/sql/query_generator.hpp"

namespace hectare::test {
namespace {

/// Replaces each `$` by the next argument. Braces fix the order in which the arguments draw random numbers.
std::string fill(std::string_view pattern, std::initializer_list<std::string> arguments) {
  std::string text;
  const std::string* next = arguments.begin();
  for (const char each : pattern) text += each == '$' ? *next++ : std::string(1, each);
  return text;
}

std::string number_text(int number) { return std::to_string(number); }

}  // namespace

const QueryGenerator::Scope QueryGenerator::table_columns = {
    {"id", Kind::integer}, {"k", Kind::integer}, {"x", Kind::real}, {"s", Kind::text}, {"g", Kind::geometry}};

std::vector<std::string> QueryGenerator::tables() {
  std::vector<std::string> statements;
  for (const auto& [name, rows] : {std::pair("a", 150), std::pair("b", 24), std::pair("c", 12)}) {
    statements.push_back(fill("CREATE TABLE $ (id INT PRIMARY KEY, k INT, x DOUBLE, s VARCHAR(80), g $)",
                              {name, portable_ ? "INT" : "GEOMETRY"}));
    std::string insert = fill("INSERT INTO $ VALUES ", {name});
    for (int row = 0; row < rows; ++row) {
      const auto nullable = [&](Kind kind) { return one_in(7) ? "NULL" : literal(kind); };
      // The ids are shuffled, so that storage order is not the order of ids.
      insert += fill("$($, $, $, $, $)", {row == 0 ? "" : ", ", number_text(row * 37 % 151 - 5),
                                          nullable(Kind::integer), nullable(Kind::real), nullable(Kind::text),
                                          one_in(20) ? "NULL" : literal(Kind::geometry)});
    }
    statements.push_back(insert);
  }
  return statements;
}

std::vector<std::string> QueryGenerator::indexes() const {
  std::vector<std::string> statements = {"CREATE INDEX a_kx ON a (k, x)", "CREATE INDEX a_x ON a (x)",
                                         "CREATE INDEX a_sk ON a (s, k)", "CREATE INDEX c_k ON c (k)"};
  if (!portable_)
    statements.insert(statements.end(),
                      {"CREATE SPATIAL INDEX a_g ON a (g)", "CREATE SPATIAL INDEX c_g ON c (g)"});
  return statements;
}

std::string QueryGenerator::literal(Kind kind) {
  if (kind == Kind::integer) return number_text(below(one_in(4) ? 150 : 8) - 1);
  if (kind == Kind::real) return fill("$.$e0", {number_text(below(12) - 2), pick({"0", "25", "5"})});
  if (kind == Kind::text) {
    // An index key keeps only the start of a long string.
    const std::string stem = one_in(6) ? std::string(50, 'a') : "";
    return fill("'$$'", {stem, portable_ || one_in(2) ? pick({"", "a", "ab", "abc", "b", "ba", "c"})
                                                      : pick({"A", "Ab", "B", "1", "1.0", "2", "a%"})});
  }
  const int x = below(20);
  const int y = below(20);
  if (portable_) return "0";
  if (one_in(25)) return "ST_GeomFromText('GEOMETRYCOLLECTION EMPTY')";
  if (!one_in(4)) return fill("Point($, $)", {number_text(x), number_text(y)});
  const std::string far = fill("Point($, $)", {number_text(x + 1 + below(6)), number_text(y + 1 + below(6))});
  return fill("$(Point($, $), $)",
              {pick({"LineString", "ST_MakeEnvelope"}), number_text(x), number_text(y), far});
}

std::string QueryGenerator::column(const Scope& scope, Kind kind) {
  std::vector<std::string> names;
  for (const Column& each : scope) {
    if (each.kind == kind) names.push_back(each.sql);
  }
  return pick(names);
}

std::string QueryGenerator::value(const Scope& scope, Kind kind) {
  std::string plain = column(scope, kind);
  if (!one_in(4) || (portable_ && kind == Kind::geometry)) return plain;
  if (one_in(4)) return fill("COALESCE($, $)", {plain, literal(kind)});
  if (kind == Kind::integer) return fill(pick({"($ + 1)", "($ % 5)", "ABS($ - 3)"}), {plain});
  if (kind == Kind::text) return fill(portable_ || one_in(2) ? "SUBSTR($, 1, 1)" : "UPPER($)", {plain});
  if (kind == Kind::geometry) {
    return one_in(2) ? fill("ST_Envelope($)", {plain})
                     : fill("Point($, $)", {column(scope, Kind::integer), column(scope, Kind::real)});
  }
  if (portable_ || one_in(2)) return fill("($ * 2)", {plain});
  // ST_X fails for anything but a point.
  return fill(one_in(4) ? "ST_X($)" : "ST_Area($)", {column(scope, Kind::geometry)});
}

std::string QueryGenerator::known(const Scope& other, Kind kind) {
  if (kind != Kind::geometry && one_in(12))
    kind = portable_ ? (kind == Kind::text ? kind : static_cast<Kind>(below(2))) : scalar_kind();
  if (!other.empty()) return value(other, kind);
  return one_in(25) ? "NULL" : literal(kind);
}

std::string QueryGenerator::distance(const Scope& own, const Scope& other) {
  std::string a = value(own, Kind::geometry);
  std::string b = known(other, Kind::geometry);
  if (one_in(2)) a.swap(b);
  const std::string plain = fill("ST_Distance($, $)", {a, b});
  return fill(one_in(2) ? "$" : pick({"$ / 3", "ROUND($)", "2 * $ - 1", "FLOOR($ / 2)", "ROUND($ + 0.3, 1)"}),
              {plain});
}

std::string QueryGenerator::spatial_test(const Scope& own, const Scope& other) {
  if (one_in(3))
    return fill(pick({"$ < $", "$ <= $", "NOT $ > $", "$ BETWEEN 1 AND $", "$ = $"}),
                {distance(own, other), number_text(below(5))});
  return fill(pick({"ST_Intersects($, $)", "ST_Within($, $)", "ST_Contains($, $) = 1", "ST_DWithin($, $, 3)",
                    "NOT ST_Disjoint($, $)", "ST_Disjoint($, $)", "ST_Equals($, $)", "MBRIntersects($, $)",
                    "ST_Area(ST_Intersection($, $)) > 0"}),
              {value(own, Kind::geometry), known(other, Kind::geometry)});
}

std::string QueryGenerator::comparison(const Scope& own, const Scope& other) {
  const Kind kind = scalar_kind();
  const std::string left = value(own, kind);
  if (one_in(15)) {
    return fill("($, $) $ ($, $)", {left, column(own, Kind::integer), pick({"=", "<>", "<", ">="}),
                                    known(other, kind), known(other, Kind::integer)});
  }
  if (!portable_ && kind == Kind::text && one_in(6)) {
    return fill(
        pick({"$ = $ COLLATE utf8mb4_bin", "$ COLLATE utf8mb4_0900_ai_ci >= $", "$ REGEXP $", "$ ILIKE $"}),
        {left, known(other, kind)});
  }
  switch (below(10)) {
    case 0:
      return fill("$ BETWEEN $ AND $", {left, known(other, kind), known(other, kind)});
    case 1:
      return fill("$ $IN ($, $, $)",
                  {left, one_in(5) ? "NOT " : "", known(other, kind), literal(kind), literal(kind)});
    case 2:
      if (other.empty()) return fill("$ IS $NULL", {left, one_in(2) ? "NOT " : ""});
      [[fallthrough]];
    case 3:
      if (other.empty())
        return fill("$ LIKE '$'", {column(own, Kind::text), pick({"a%", "ab%", "a_", "%b", "b", "aaaa%c"})});
      [[fallthrough]];
    case 4:
    case 5:
    case 6:
      return fill("$ = $", {left, known(other, kind)});
    default:
      return fill("$ $ $", {left, pick({"<", "<=", ">", ">=", "<>"}), known(other, kind)});
  }
}

std::string QueryGenerator::subquery_test(const Scope& own, int depth) {
  const Kind kind = scalar_kind();
  if (one_in(3))
    return fill("$ $ $", {value(own, kind), pick({"=", "<", ">="}), scalar_subquery(own, kind, depth)});
  Scope inner;
  const bool exists = one_in(2);
  const std::string body = from_where(inner, exists || one_in(4) ? own : Scope(), depth, 1);
  if (exists) return fill("$EXISTS (SELECT 1 $)", {one_in(3) ? "NOT " : "", body});
  return fill("$ $IN (SELECT $ $)", {value(own, kind), one_in(4) ? "NOT " : "", value(inner, kind), body});
}

std::string QueryGenerator::condition(const Scope& own, const Scope& other, int depth) {
  if (one_in(5))
    return fill(pick({"($ OR $)", "($ AND $)", "($ AND $)"}),
                {condition(own, other, depth), condition(own, one_in(3) ? Scope() : other, depth)});
  if (depth > 0 && other.empty() && one_in(5)) return subquery_test(own, depth - 1);
  return !portable_ && one_in(3) ? spatial_test(own, other) : comparison(own, other);
}

std::string QueryGenerator::scalar_subquery(const Scope& outer, Kind kind, int depth) {
  Scope inner;
  const std::string body = from_where(inner, one_in(5) ? Scope() : outer, depth, 1);
  if (kind == Kind::real && !portable_ && one_in(2))
    return fill("(SELECT MIN($) $)", {distance(inner, outer), body});
  if (kind == Kind::integer && one_in(4)) return fill("(SELECT COUNT(*) $)", {body});
  const std::string output = value(inner, kind);
  if (one_in(2)) return fill("(SELECT $($) $)", {pick({"MIN", "MAX"}), output, body});
  const std::string key =
      !portable_ && one_in(2) ? distance(inner, outer) : column(inner, scalar_kind()) + pick({"", " DESC"});
  return fill("(SELECT $ $ ORDER BY $$ LIMIT 1)", {output, body, key, portable_ ? ", 1" : ""});
}

std::string QueryGenerator::aggregate(const Scope& scope) {
  if (one_in(5)) return "COUNT(*)";
  if (!portable_ && one_in(5)) {
    return fill(pick({"GROUP_CONCAT($)", "GROUP_CONCAT(DISTINCT $ ORDER BY 1 DESC)"}),
                {value(scope, Kind::text)});
  }
  if (one_in(3))
    return fill(pick({"SUM($)", "SUM(DISTINCT $)"}), {value(scope, static_cast<Kind>(below(2)))});
  return fill(pick({"MIN($)", "MAX($)", "COUNT($)", "COUNT(DISTINCT $)"}), {value(scope, scalar_kind())});
}

std::string QueryGenerator::window_call(const Scope& scope) {
  // SQLite breaks ties in its own way, so it gets only the calls that they cannot affect.
  const std::string number = column(scope, Kind::integer);
  const std::string call = !portable_ && one_in(2) ? pick({"ROW_NUMBER()", fill("LAG($)", {number})})
                                                   : pick({"RANK()", "COUNT(*)", fill("MAX($)", {number})});
  return fill(
      "$ OVER ($ ORDER BY $ $)",
      {call, one_in(2) ? "" : "PARTITION BY " + column(scope, scalar_kind()), column(scope, Kind::integer),
       pick({"", "DESC", "RANGE BETWEEN 2 PRECEDING AND 1 FOLLOWING"})});
}

std::string QueryGenerator::order_and_limit(const Scope& scope, const Scope& outer) {
  std::string keys;
  const std::string direction = pick({"", " DESC"});
  for (int count = 1 + below(2); count > 0; --count) {
    if (one_in(4)) {
      // A position makes the key share its expression with an output, and perhaps with another key.
      const std::string position = number_text(1 + below(4));
      keys += fill(one_in(2) ? "$" : "$, $ DESC", {position, position});
    } else if (!portable_ && one_in(3)) {
      keys += distance(scope, outer);
    } else {
      keys += column(scope, scalar_kind()) + (one_in(5) ? "" : direction);
    }
    if (one_in(10)) keys += pick({" NULLS FIRST", " NULLS LAST"});
    if (count > 1) keys += ", ";
  }
  return fill(
      " ORDER BY $$$",
      {keys, portable_ ? ", 1, 2, 3, 4" : "",
       one_in(4) ? "" : fill(" LIMIT $ OFFSET $", {number_text(1 + below(9)), pick({"0", "0", "2"})})});
}

std::string QueryGenerator::table_like_query(const Scope& outer, int depth, bool may_combine) {
  Scope scope;
  const std::string body = from_where(scope, outer, depth, outer.empty() ? 2 : 1);
  const int shape = below(8);
  if (shape == 0) {
    const std::string k = column(scope, Kind::integer);
    const std::string s = column(scope, Kind::text);
    return fill("SELECT COUNT(*) AS id, $ AS k, MAX($) AS x, $ AS s, $ AS g $ GROUP BY $, $",
                {k, value(scope, Kind::real), s,
                 portable_ ? "0" : fill("ANY_VALUE($)", {column(scope, Kind::geometry)}), body, k, s});
  }
  std::string select = shape == 1 ? "SELECT DISTINCT " : "SELECT ";
  for (const Column& each : table_columns) {
    const std::string output = each.sql == "k" && one_in(8) ? window_call(scope) : value(scope, each.kind);
    select += fill("$ AS $$", {output, each.sql, each.sql == "g" ? " " : ", "});
  }
  select += body;
  if (!may_combine) return select;
  if (shape == 2) return select + order_and_limit(scope, outer);
  if (shape > 4) return select;
  return fill("$ $ $", {select, pick({"UNION ALL", "UNION ALL", "UNION", "EXCEPT", "INTERSECT"}),
                        table_like_query(outer, 0, false)});
}

std::string QueryGenerator::source(Scope& scope, const Scope& lateral, int depth, bool may_be_large) {
  const std::string alias = "t" + number_text(++aliases_);
  std::string text = may_be_large && !one_in(3) ? "a" : pick({"b", "c"});
  if (depth > 0 && one_in(3)) {
    const bool is_lateral = !portable_ && !lateral.empty() && one_in(3);
    text = fill("$($)", {is_lateral ? "LATERAL " : "",
                         table_like_query(is_lateral ? lateral : Scope(), depth - 1, true)});
  }
  for (const Column& each : table_columns) scope.push_back({alias + "." + each.sql, each.kind});
  return text + " AS " + alias;
}

std::string QueryGenerator::from_where(Scope& scope, const Scope& outer, int depth, int most_tables) {
  const int tables = 1 + below(most_tables);
  const int large = below(tables);
  std::string text = "FROM " + source(scope, {}, depth, large == 0);
  for (int table = 1; table < tables; ++table) {
    Scope joined;
    text += fill(" $JOIN $", {one_in(4) ? "LEFT " : "", source(joined, scope, depth, large == table)});
    text +=
        " ON " + (one_in(2) ? condition(joined, scope, 0)
                            : fill("$ = $", {column(joined, Kind::integer), column(scope, Kind::integer)}));
    scope.insert(scope.end(), joined.begin(), joined.end());
  }
  std::vector<std::string> conditions;
  if (!outer.empty()) conditions.push_back(condition(scope, outer, 0));
  for (int count = below(3) - below(2); count > 0; --count) conditions.push_back(condition(scope, {}, depth));
  for (const std::string& each : conditions)
    text += (&each == conditions.data() ? " WHERE " : " AND ") + each;
  return text;
}

QueryGenerator::Query QueryGenerator::query() {
  aliases_ = 0;
  Scope scope;
  const int depth = one_in(6) ? 2 : 1;
  const int shape = below(10);
  if (shape == 0 && !portable_) {
    Scope other;
    const std::string tables = fill("$, $", {source(scope, {}, 0, false), source(other, {}, 0, true)});
    return {fill("SELECT $, MIN($) FROM $ WHERE $ GROUP BY 1",
                 {column(scope, scalar_kind()), distance(other, scope), tables, comparison(other, scope)}),
            true};
  }
  const std::string body = from_where(scope, {}, depth, depth == 2 || shape == 1 ? 2 : 3);
  if (shape == 1)
    return {
        fill("SELECT $, $ $", {column(scope, Kind::integer), scalar_subquery(scope, scalar_kind(), 0), body}),
        false};
  if (shape == 2)
    return {
        fill("SELECT MIN($), MAX($) $", {column(scope, scalar_kind()), column(scope, scalar_kind()), body}),
        true};
  if (shape == 3) return {fill("SELECT $, $ $", {aggregate(scope), aggregate(scope), body}), true};
  if (shape < 6) {
    return {fill("SELECT $, $, $ $ GROUP BY 1$$$",
                 {value(scope, scalar_kind()), aggregate(scope), aggregate(scope), body,
                  !portable_ && one_in(6) ? " WITH ROLLUP" : "", one_in(4) ? " HAVING COUNT(*) > 1" : "",
                  one_in(2) ? " ORDER BY 2 DESC, 1 LIMIT 5" : " ORDER BY 1"}),
            true};
  }
  const bool distinct = one_in(5);
  const std::string select =
      fill("SELECT $$, $, $, $ $",
           {distinct ? "DISTINCT " : "", column(scope, Kind::integer), value(scope, Kind::text),
            value(scope, scalar_kind()), value(scope, distinct ? Kind::text : Kind::real), body});
  if (one_in(4) || (distinct && portable_)) return {select, false};
  return {select + order_and_limit(scope, {}), true};
}

}  // namespace hectare::test
