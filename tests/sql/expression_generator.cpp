#include "tests/sql/expression_generator.hpp"

#include <functional>
#include <string_view>

namespace hectare::test {
namespace {

constexpr std::string_view kind_letters = "itrdpjbg";

/// The ways to make a value of one type. `%` and a letter is a hole for an operand of that type.
struct Grammar {
  std::vector<std::string> leaves;
  std::vector<std::string> operations;
};

const Grammar grammars[] = {
    {{"@k", "@id", "2"},
     {"(%i + %i)", "MOD(%i, 3)", "(%i DIV 2)", "(-%i)", "(ABS(%i) & 5)", "LENGTH(%t)", "MONTH(%d)",
      "ST_Dimension(%g)", "(%t < %t)", "(%i BETWEEN 1 AND %i)", "(%t LIKE CONCAT(%t, '_'))",
      "(%t IN (%t, 'w1', %t))", "(%d IS NULL)", "(%i > 1 XOR NOT %i)", "(%i > 0 AND (%r < 1 OR %b <=> %b))",
      "ST_Intersects(%g, %g)", "JSON_LENGTH(%j)", "EXISTS (SELECT 1 FROM few WHERE few.word >= %t)",
      "(%t IN (SELECT UPPER(word) FROM few))"}},
    {{"@s", "@s", "'Word'"},
     {"UPPER(%t)", "LOWER(%t)", "CONCAT(%t, %i)", "CONCAT_WS('-', %t, %t)", "SUBSTR(%t, 2)", "REPEAT(%t, 3)",
      "LPAD(%t, 30, '.')", "REPLACE(%t, 'w', 'vv')", "REGEXP_REPLACE(%t, '[0-9]', '<>')", "HEX(%b)",
      "MONTHNAME(%d)", "CAST(%r AS CHAR)", "ST_AsText(%p)", "JSON_UNQUOTE(%j)", "GREATEST(%t, %t)",
      "NULLIF(%t, %t)", "(SELECT MIN(CONCAT(word, '!')) FROM few WHERE few.n > %i)"}},
    // A distance is negated, since NULL sorts last in a computed distance and first in a stored one.
    {{"@x", "0.5e0"},
     {"(%r * %i)", "(%r / 4)", "ROUND(%r)", "ST_X(%p)", "ST_Area(%g)", "(-ST_Distance(%g, %p))"}},
    {{"@d"},
     {"(%d + INTERVAL %i DAY)", "LAST_DAY(%d)", "DATE(%d)", "LEAST(%d, %d)", "CAST(CONCAT(%d, '') AS DATE)"}},
    {{"@g"}, {"Point(%i, %r)", "Point(%i, 7)", "ST_SwapXY(%p)", "ST_GeomFromText(ST_AsText(%p))"}},
    {{"@j"}, {"JSON_ARRAY(%t, %i)", "JSON_OBJECT('key', %t)", "JSON_SET(%j, '$.more', %i)"}},
    {{"@b"}, {"UNHEX(MD5(%t))", "CAST(%t AS BINARY)", "ST_AsWKB(%g)"}},
    {{"@g"},
     {"ST_Envelope(%g)", "LineString(%p, Point(-1, -1))", "ST_MakeEnvelope(%p, Point(900, 900))",
      "ST_ConvexHull(GeometryCollection(%g, %p))"}},
};

/// `%=` is a hole for an operand of the same type.
const std::vector<std::string> choices_of_any_type = {
    "COALESCE(%=, %=)", "IF(%i > 1, %=, %=)", "CASE %i WHEN 0 THEN %= WHEN 2 THEN %= END", "(SELECT %=)"};

/// A hole is `mark` and one letter. Each is replaced, from left to right, by what `fill_hole` makes of its
/// letter.
std::string with_holes_filled(std::string_view pattern, char mark,
                              const std::function<std::string(char)>& fill_hole) {
  std::string text;
  for (std::size_t at = 0; at < pattern.size(); ++at) {
    if (pattern[at] == mark) {
      text += fill_hole(pattern[++at]);
    } else {
      text += pattern[at];
    }
  }
  return text;
}

}  // namespace

std::vector<std::string> ExpressionGenerator::base_table(int rows) {
  return {"CREATE TABLE few (n INT PRIMARY KEY, word VARCHAR(20))",
          "INSERT INTO few VALUES (0, 'w0'), (2, 'W1'), (3, NULL), (5, 'w2w2w2')",
          "CREATE TABLE base (id INT PRIMARY KEY, k INT, x DOUBLE, s TEXT, d DATE, j JSON, b BLOB, g POINT)",
          "INSERT INTO base SELECT n, NULLIF(n * 5 % 7, 6), NULLIF(n % 5, 3) / 2, "
          "IF(n % 11 = 0, NULL, REPEAT(CONCAT(IF(n % 2, 'w', 'W'), n % 3), 1 + n % 5 * n % 13)), "
          "'2023-12-30' + INTERVAL NULLIF(n % 6, 4) * 17 DAY, JSON_OBJECT('key', MD5(n % 3)), "
          "UNHEX(MD5(NULLIF(n % 4, 1))), Point(NULLIF(n % 4, 3), n % 3) FROM generate_series(1, " +
              std::to_string(rows) + ") AS n"};
}

std::string ExpressionGenerator::expression(int value) {
  const auto kind = static_cast<Kind>(static_cast<std::size_t>(value) % kind_letters.size());
  for (;;) {
    std::string text = expression_of(kind, 1 + below(3));
    if (text.find('@') != std::string::npos) return text;
  }
}

std::string ExpressionGenerator::expression_of(Kind kind, int depth) {
  const Grammar& grammar = grammars[static_cast<std::size_t>(kind)];
  if (depth == 0) return pick(grammar.leaves);
  const std::string pattern = pick(one_in(5) ? choices_of_any_type : grammar.operations);
  return with_holes_filled(pattern, '%', [&](char letter) {
    const Kind operand = letter == '=' ? kind : static_cast<Kind>(kind_letters.find(letter));
    return expression_of(operand, below(depth));
  });
}

std::string ExpressionGenerator::with_values(const std::string& pattern) const {
  return with_holes_filled(pattern, '$', [&](char letter) {
    return (letter == 'A' ? "{u:" : "{t:") + std::to_string(letter == 'b' ? second_value_ : first_value_) +
           "}";
  });
}

std::string ExpressionGenerator::condition(bool joins) {
  if (joins && one_in(2)) {
    return pick({"EXISTS (SELECT 1 FROM # AS u WHERE $A = $a AND u.id < t.id)",
                 "$a > (SELECT $A FROM # AS u WHERE u.k = t.k ORDER BY 1, 1 LIMIT 1)",
                 "2 < (SELECT COUNT(DISTINCT $A) FROM # AS u WHERE $A <= $a)"});
  }
  return pick({"$a IS NOT NULL", "$b <=> $b", "($a, $b) = ($a, $b)", "$a BETWEEN $a AND $a OR t.k = 1",
               "$a IN (SELECT $A FROM # AS u WHERE u.k < 3)",
               "$a >= (SELECT MAX($A) FROM # AS u WHERE u.id < 4)", "t.k <> 2"});
}

std::string ExpressionGenerator::aggregate() {
  return pick({"MIN($b)", "MAX($a)", "COUNT(DISTINCT $b)", "ANY_VALUE($b)", "CONCAT(HEX(MIN($b)), COUNT(*))",
               "MD5(GROUP_CONCAT(HEX($b) ORDER BY $a, $b DESC, $a))",
               "MD5(GROUP_CONCAT(DISTINCT HEX($b) ORDER BY 1))", "MAX($b) FILTER (WHERE $a IS NOT NULL)"});
}

std::string ExpressionGenerator::window_call() {
  const std::string call =
      pick({"ROW_NUMBER()", "DENSE_RANK()", "LAG($b)", "LEAD($a, 2, $a)", "MIN($b)", "LAST_VALUE($b)"});
  const std::string partition = pick({"", "PARTITION BY $a ", "PARTITION BY $b, $b ", "PARTITION BY t.k "});
  return call + " OVER (" + partition +
         pick({"ORDER BY $a", "ORDER BY $b DESC, $a, $b", "ORDER BY $a NULLS LAST"}) + ")";
}

std::string ExpressionGenerator::order_by(const std::string& first, const std::string& second) {
  std::string keys = " ORDER BY ";
  for (int count = below(4); count > 0; --count) {
    keys += pick({"c", "1", first, "d", "2", second});
    keys += pick({", ", ", ", " DESC, ", " NULLS LAST, "});
  }
  keys += pick({"c, d", "2, 1"});
  return keys + pick({"", "", " LIMIT 3", " LIMIT 8 OFFSET 1"});
}

std::string ExpressionGenerator::query(bool joins) {
  first_value_ = below(value_count);
  second_value_ = one_in(6) ? first_value_ : below(value_count);
  const std::string select = one_in(3) ? "SELECT DISTINCT " : "SELECT ";
  const std::string rows = " FROM # AS t" + (one_in(2) ? " WHERE " + condition(joins) : "");
  const std::string plain = select + "$a AS c, $b AS d" + rows;
  std::string text;
  switch (below(joins ? 8 : 6)) {
    case 0:
    case 1:
      text = plain + order_by("$a", "$b");
      break;
    case 2:
      text = select + "$a AS c, " + aggregate() + " AS d" + rows;
      text += pick({" GROUP BY c", " GROUP BY 1, c", " GROUP BY $a, t.k", " GROUP BY 1 WITH ROLLUP"});
      text += pick({"", " HAVING d IS NOT NULL", " HAVING d <=> d"});
      text += order_by("c", "d");
      break;
    case 3:
      text = select + "$a AS c, " + window_call() + " AS d" + rows;
      if (one_in(4)) text += " QUALIFY " + window_call() + " IS NOT NULL";
      text += order_by("$a", "d");
      break;
    case 4:
      text = plain + pick({" UNION ", " UNION ALL ", " EXCEPT ", " INTERSECT "});
      text += "SELECT $a, $b FROM # AS t WHERE t.k > 2" + order_by("c", "d");
      break;
    case 5:
      text = select + "c, " +
             pick({"d", "c", "COALESCE(d, d)", "RANK() OVER (PARTITION BY c ORDER BY c, d, d)"});
      text += " AS d FROM (" + plain + (one_in(2) ? order_by("$a", "$b") : "") + ") AS v";
      text += order_by("c", "2");
      break;
    case 6:
      text = select + "$b AS c, $A AS d FROM # AS t" + pick({" JOIN", " LEFT JOIN"});
      text += " # AS u ON " + pick({"$A = $a", "$A > $a AND u.k = t.k", "$A BETWEEN $a AND $a"});
      // A row that LEFT JOIN fills with NULLs has no stored value, where an expression may still give one.
      text += " WHERE u.id IS NOT NULL" + order_by("$b", "$A");
      break;
    default:
      text = select + "$b AS c, v.d AS d FROM # AS t, LATERAL (SELECT DISTINCT $A AS d FROM # AS u ";
      text += "WHERE $A >= $a ORDER BY 1 LIMIT 2) AS v" + order_by("$b", "d");
  }
  return with_values(text);
}

}  // namespace hectare::test
