"""Compares random queries with a real MariaDB and with SQLite, each where it agrees with MySQL 8.

Usage: peers_test.py HECTARE [SEED [QUERIES_OF_EACH_KIND]]

MariaDB is started on a socket in a temporary folder, with no network. Its part is skipped if it is not
installed. Hectare answers each query twice, on tables with indexes and on tables without.
"""
import contextlib
import getpass
import math
import os
import random
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

HECTARE = sys.argv[1]
SEED = int(sys.argv[2]) if len(sys.argv) > 2 else 1
COUNT = int(sys.argv[3]) if len(sys.argv) > 3 else 150
SERVER = shutil.which("mariadbd", path=os.environ["PATH"] + ":/usr/sbin")
MARK = "next query"
WORDS = ["Zürich", "zurich", "ZURICH", "Zug", "Évora", "evora", "Faro", "faro", "Ålesund", "ålesund", "Alta"]
DOCUMENTS = ['{"a": 1, "b": [1, 2, {"c": "x"}]}', '[1, [2, 3], {"a": null}]',
             '{"a": {"b": true}}', '"å"', "[]"]


class Generator:
    """Writes tables, and queries of each kind. Only a query with LIMIT fixes the order of its rows."""

    def __init__(self, seed):
        self.random = random.Random(seed)

    def pick(self, *choices):
        return self.random.choice(choices)

    def small(self):
        return self.pick("NULL", *"001122334")

    def date(self):
        month, day = self.pick((1, self.random.randint(1, 9)), (12, self.random.randint(23, 31)),
                               (self.random.randint(1, 12), self.random.randint(1, 28)))
        return (f"'{self.random.randint(1995, 2030)}-{month:02}-{day:02} {self.random.randint(0, 23):02}:"
                f"{self.random.randint(0, 59):02}:{self.random.randint(0, 59):02}'")

    def tables(self, collations):
        plain, exact = ("COLLATE utf8mb4_unicode_ci", "COLLATE utf8mb4_bin") if collations else ("", "")
        statements = []
        for name, size in [("t", 30), ("u", 8)]:
            statements.append(f"CREATE TABLE {name} (id INT PRIMARY KEY, a INT, b INT, x DOUBLE, d DATETIME, "
                              f"plain VARCHAR(20) {plain}, exact VARCHAR(20) {exact})")
            rows = [f"({row}, {self.small()}, {self.small()}, {self.pick('NULL', *range(-9, 9))} / 4.0, "
                    f"{self.date()}, '{self.pick(*WORDS)}', '{self.pick(*WORDS)}')" for row in range(size)]
            statements.append(f"INSERT INTO {name} VALUES {', '.join(rows)}")
        return statements

    def order_key(self, *columns):
        nulls = self.pick("", "", "NULLS FIRST", "NULLS LAST")
        return f"{self.pick(*columns)} {self.pick('', 'DESC')} {nulls}"

    def frame(self, unit):
        offsets = [0, 1, 2, 5] + ([0.5] if unit == "RANGE" else [])
        bounds = ["UNBOUNDED PRECEDING", "{} PRECEDING", "CURRENT ROW", "{} FOLLOWING", "UNBOUNDED FOLLOWING"]
        start = self.random.randint(0, 3)
        end = self.random.randint(max(start, 1), 4)
        return (f"{unit} BETWEEN {bounds[start].format(self.pick(*offsets))} "
                f"AND {bounds[end].format(self.pick(*offsets))}")

    def window_call(self):
        partition = self.pick("", "PARTITION BY a", "PARTITION BY a % 2, b > 1")
        with_ties = f"{partition} ORDER BY {self.order_key('b', 'x')}"
        total = f"{with_ties}, id"
        value = self.pick("b", "x", "id + a")
        aggregate = f"{self.pick('SUM', 'COUNT', 'MIN', 'MAX', 'AVG')}({value})"
        by_row = self.pick(f"FIRST_VALUE({value})", f"LAST_VALUE({value})", f"NTH_VALUE({value}, 2)",
                           "GROUP_CONCAT(id)", aggregate, aggregate)
        return self.pick(
            f"{self.pick('RANK', 'DENSE_RANK', 'PERCENT_RANK', 'CUME_DIST')}() OVER ({with_ties})",
            f"{self.pick('ROW_NUMBER()', 'NTILE(4)', 'NTILE(40)')} OVER ({total})",
            f"{self.pick('LAG', 'LEAD')}({value}{self.pick('', ', 0', ', 2', ', 3, -id')}) OVER ({total})",
            f"{by_row} OVER ({total} {self.frame('ROWS')})",
            f"{aggregate} OVER ({with_ties} {self.frame('RANGE')})",
            f"{aggregate} OVER ({self.pick(partition, with_ties)})")

    def windows(self):
        rows = f"SELECT id, {self.window_call()} AS v, {self.window_call()} AS w FROM t"
        return self.pick(
            f"{rows} WHERE {self.pick('TRUE', 'a > 0', 'id < 3')}",
            f"SELECT * FROM ({rows}) s WHERE id {self.pick('< 9', '= 4', '% 2')}",
            f"SELECT id, (SELECT MAX(v + 0) FROM ({rows} WHERE t.b = o.b) s WHERE v = 1) FROM u o",
            f"SELECT a, SUM(COUNT(*)) OVER (ORDER BY {self.order_key('a', 'MAX(x)')}) FROM t GROUP BY a")

    def null_order(self):
        return (f"SELECT id FROM t ORDER BY {self.order_key('a', 'x')}, {self.order_key('b')}, id "
                f"LIMIT {self.random.randint(1, 30)}")

    def rows(self):
        def row():
            return f"({self.small()}, {self.small()})"

        test = self.pick(f"(a, b) {self.pick('=', '<>', '<', '<=', '>', '>=')} {row()}",
                         f"(a, b, id) {self.pick('<', '>=')} (b, {self.small()}, 15)",
                         f"(a, b) {self.pick('IN', 'NOT IN')} ({row()}, {row()})",
                         f"(a, b) {self.pick('IN', 'NOT IN')} "
                         f"(SELECT b, a FROM u WHERE id < {self.small()} + 3)",
                         f"(a, b) = (SELECT a, b FROM u WHERE id = {self.small()})")
        return self.pick(f"SELECT id, {test} FROM t", f"SELECT id FROM t WHERE {test}")

    def nested_joins(self):
        def join():
            return self.pick("JOIN", "LEFT JOIN")

        inner = f"(u q {join()} u r ON q.a = r.{self.pick('a', 'b', 'id')})"
        return (f"SELECT p.id, q.id, r.id FROM u p {self.pick(join(), 'RIGHT JOIN')} {inner} "
                f"ON p.b = {self.pick('q.b', 'r.b', 'q.a + r.a')} "
                f"WHERE {self.pick('TRUE', 'r.id IS NULL', 'p.a > 0')}")

    def rollup(self):
        keys = ", ".join(self.random.sample(["a", "b", "x"], self.random.randint(1, 3)))
        return (f"SELECT {keys}, COUNT(*), SUM(id), MAX(d), STDDEV(x), VAR_SAMP(x) FROM t "
                f"WHERE id < {self.pick(0, 9, 30)} GROUP BY {keys} WITH ROLLUP "
                f"{self.pick('', 'HAVING COUNT(*) > 1')}")

    def collations(self):
        column, word = self.pick("plain", "exact"), self.pick(*WORDS)
        return self.pick(
            f"SELECT id FROM t WHERE {column} {self.pick('=', '<>', '<', '>=')} '{word}'",
            f"SELECT id FROM t WHERE {column} IN ('{word}', '{self.pick(*WORDS)}')",
            f"SELECT id FROM t WHERE {column} LIKE '{word[:2]}_%'",
            f"SELECT id FROM t WHERE {column} = '{word}' COLLATE utf8mb4_{self.pick('bin', 'general_ci')}",
            f"SELECT t.id, u.id FROM t JOIN u ON t.{column} = u.{self.pick('plain', 'exact')}",
            f"SELECT id FROM u WHERE {column} IN (SELECT {column} FROM t WHERE a = {self.small()})",
            f"SELECT MIN(id), COUNT(*), COUNT(DISTINCT exact), COUNT(DISTINCT plain), MAX(exact) "
            f"FROM t GROUP BY {column}",
            f"SELECT id FROM t ORDER BY {column} {self.pick('', 'DESC')}, id LIMIT 9",
            f"SELECT COUNT(*) FROM (SELECT DISTINCT {column}, a > 1 AS c FROM t) s",
            f"SELECT COUNT(*) FROM (SELECT {column} FROM t WHERE a = {self.small()} "
            f"{self.pick('UNION', 'EXCEPT', 'INTERSECT')} SELECT {column} FROM u) s",
            f"SELECT id, RANK() OVER (ORDER BY {column}), UPPER({column}), LOWER({column}), "
            f"MD5({column}) FROM t")

    def regexps(self):
        pattern = "".join(self.pick("[a-r]", "u", "ü", "Å", ".", "(a|o)", "[^z]+", "r?", "[[:alpha:]]{2}")
                          for _ in range(self.random.randint(1, 3)))
        pattern = f"'{self.pick('', '', '^')}{pattern}{self.pick('', '', '$')}'"
        column = self.pick("plain", "exact")
        return (f"SELECT id, {column} REGEXP {pattern}, REGEXP_INSTR({column}, {pattern}), "
                f"COALESCE(REGEXP_SUBSTR({column}, {pattern}), '') FROM t")

    def dates(self):
        mode = self.random.randint(0, 7)
        letters = "%" + " %".join(self.random.sample("abcDdefHhIijklMmprSsTUuVvWwXxYy", 6))
        layout = self.pick("%d.%m.%Y %T", "%W %M %D %Y %r", "%Y %j %k:%i:%s",
                           "%b %e, %y %l.%i.%S %p", "%x %v %a")
        unit = self.pick("YEAR", "QUARTER", "WEEK", "DAY", "MINUTE",
                         "YEAR_MONTH", "DAY_SECOND", "HOUR_MINUTE")
        other = f"d + INTERVAL {self.random.randint(-90000, 90000)} MINUTE"
        return "SELECT id, " + self.pick(
            f"WEEK(d, {mode}), YEARWEEK(d, {mode}), WEEKOFYEAR(d), WEEKDAY(d), QUARTER(d), DAYOFYEAR(d)",
            f"DATE_FORMAT(d, '{letters}'), LAST_DAY(d), MONTHNAME(d), DAYNAME(d)",
            f"STR_TO_DATE(DATE_FORMAT(d, '{layout}'), '{layout}')",
            f"EXTRACT({unit} FROM d), TIME(d), TIME_TO_SEC(TIME(d)), TIMEDIFF(d, {other})") + " FROM t"

    def json(self):
        document = f"'{self.pick(*DOCUMENTS)}'"
        path = f"'${''.join(self.pick('.a', '.b', '[1]', '[2]') for _ in range(self.random.randint(0, 1)))}'"
        candidate = self.pick("1", "[2]", '{"a": 1}', '{"c": "x"}', '"å"')
        return self.pick(
            f"SELECT JSON_EXTRACT({document}, {path}), JSON_LENGTH({document}, {path}), "
            f"JSON_VALID({document})",
            f"SELECT JSON_UNQUOTE(JSON_EXTRACT({document}, '$.b[2].c')), "
            f"JSON_CONTAINS({document}, '{candidate}')",
            f"SELECT JSON_SET({document}, '$.{self.pick('a', 'z')}', {self.small()})",
            "SELECT id, JSON_OBJECT('a', a, 'b', JSON_ARRAY(plain, b, JSON_OBJECT())) FROM u")


def answers_in(output):
    """Splits the rows that a client printed at each mark."""
    answers = []
    for line in output.splitlines():
        if line == MARK:
            answers.append([])
        else:
            answers[-1].append(line.split("\t"))
    return answers


def run_client(command, setup, queries):
    script = "".join(f"{each};\n" for each in setup)
    script += "".join(f"SELECT '{MARK}';\n{each};\n" for each in queries)
    done = subprocess.run(command, input=script, capture_output=True, encoding="utf-8", timeout=900)
    if done.returncode != 0:
        raise AssertionError(f"{queries[done.stdout.count(MARK) - 1]}\n{done.stderr}")
    return answers_in(done.stdout)


@contextlib.contextmanager
def mariadb():
    """Yields the command of a client."""
    with tempfile.TemporaryDirectory() as folder:
        socket = f"--socket={folder}/socket"
        server = subprocess.Popen(
            [SERVER, "--no-defaults", f"--datadir={folder}", f"--tmpdir={folder}", socket,
             "--skip-networking", "--skip-grant-tables", "--skip-innodb", "--default-storage-engine=MyISAM",
             f"--user={getpass.getuser()}"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        client = ["mariadb", "--no-defaults", socket, "--batch", "--raw", "--skip-column-names",
                  "--default-character-set=utf8mb4"]
        try:
            deadline = time.monotonic() + 120
            while subprocess.run([*client, "-e", "CREATE DATABASE peer"], capture_output=True).returncode:
                assert server.poll() is None and time.monotonic() < deadline, "MariaDB did not start"
                time.sleep(0.1)
            yield [*client, "peer"]
        finally:
            server.kill()
            server.wait()


def normalized(rows, ordered):
    """Numbers are compared to nine digits, since the peers print and sum them in their own ways."""
    def cell(value):
        with contextlib.suppress(TypeError, ValueError):
            if math.isfinite(number := float(value)):
                return str(int(number)) if number.is_integer() else f"{round(number, 9) + 0:.9g}"
        return "NULL" if value is None else value

    cells = [[cell(value) for value in row] for row in rows]
    return cells if ordered else sorted(cells)


class Peers(unittest.TestCase):
    maxDiff = None

    def compare(self, setup, queries, expected):
        indexes = [f"ALTER TABLE {table} ADD INDEX (a, b), ADD INDEX (x), "
                   "ADD INDEX (plain), ADD INDEX (exact)" for table in "tu"]
        self.assertGreater(sum(map(bool, expected)), len(queries) * 0.7)
        for statements in [setup, setup + indexes]:
            with tempfile.TemporaryDirectory() as folder:
                got = run_client([HECTARE, "sql", Path(folder) / "db", "--no-header"], statements, queries)
            wrong = []
            for query, ours, theirs in zip(queries, got, expected, strict=True):
                ours, theirs = (normalized(rows, " LIMIT " in query) for rows in (ours, theirs))
                if ours != theirs:
                    first = next((pair for pair in zip(ours, theirs) if pair[0] != pair[1]), None)
                    wrong.append(f"{query}\n  {len(ours)} rows against {len(theirs)}; {first}")
            self.assertFalse(bool(wrong), f"seed {SEED}: {len(wrong)} differ\n" + "\n".join(wrong[:8]))

    def test_sqlite(self):
        make = Generator(SEED)
        setup = make.tables(collations=False)
        kinds = [make.windows, make.windows, make.null_order, make.rows]
        queries = [kind() for kind in kinds for _ in range(COUNT)]
        with contextlib.closing(sqlite3.connect(":memory:")) as peer:
            peer.executescript(";".join(setup))
            self.compare(setup, queries, [peer.execute(query).fetchall() for query in queries])

    @unittest.skipUnless(SERVER and shutil.which("mariadb"), "MariaDB is not installed")
    def test_mariadb(self):
        make = Generator(SEED)
        setup = make.tables(collations=True)
        kinds = [make.nested_joins, make.rollup, make.collations, make.regexps, make.dates, make.json]
        queries = [kind() for kind in kinds for _ in range(COUNT)]
        with mariadb() as client:
            self.compare(setup, queries, run_client(client, setup, queries))


if __name__ == "__main__":
    print(f"seed {SEED}")
    unittest.main(argv=sys.argv[:1], verbosity=2)
