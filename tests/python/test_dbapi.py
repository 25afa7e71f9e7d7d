"""The connection and the cursor: DB-API 2.0, values, threads and interruption."""
import datetime as dt
import decimal
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pytest
import shapely

import hectare

ENDLESS = "SELECT COUNT(*) FROM n a, n b, n c, n d, n e WHERE a.i + b.i + c.i + d.i + e.i < 0"


def names(db, sql="SELECT name FROM cities ORDER BY id", parameters=()):
    return [name for name, in db.sql(sql, parameters)]


@pytest.fixture
def numbers(db):
    db.sql("CREATE TABLE n (i INT)")
    db.executemany("INSERT INTO n VALUES (?)", ([i] for i in range(300)))
    db.commit()
    return db


def test_importing_loads_no_heavy_library():
    code = "import hectare, sys; print([m for m in ('numpy', 'pyarrow', 'shapely') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_cursor(cities):
    cursor = cities.cursor()
    assert (cursor.description, cursor.rowcount) == (None, -1)
    cursor.execute("SELECT id, name, g FROM cities WHERE id >= ? ORDER BY id", (1,))
    assert [column[:2] for column in cursor.description] == [
        ("id", hectare.NUMBER), ("name", hectare.STRING), ("g", hectare.GEOMETRY)]
    assert cursor.description[0][1] != hectare.STRING
    assert cursor.fetchone() == (1, "Oslo", shapely.Point(10.75, 59.91))
    assert [row[0] for row in cursor.fetchmany()] == [2]
    assert [row[0] for row in cursor.fetchall()] == [3]
    assert (cursor.fetchone(), cursor.fetchall(), cursor.rowcount) == (None, [], 3)
    cursor.execute("INSERT INTO cities (name, g) VALUES (?, ?)", ["Lima", shapely.Point(-77, -12)])
    assert (cursor.rowcount, cursor.lastrowid, cursor.description) == (1, 4, None)
    with pytest.raises(hectare.ProgrammingError, match="no query"):
        cursor.fetchall()
    assert cursor.executemany("DELETE FROM cities WHERE id = ?", [[1], [2], [99]]).rowcount == 2


def test_lastrowid_is_the_row_that_was_written(db):
    db.sql("CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, code INT UNIQUE, n INT)")
    for statement, row in [
        ("INSERT INTO t (code) VALUES (1)", 1),
        ("INSERT INTO t VALUES (70, 2, 0)", 70),
        ("INSERT INTO t (code) VALUES (1) ON DUPLICATE KEY UPDATE n = 5", 1),
        ("INSERT IGNORE INTO t (code) VALUES (2)", None),
        ("UPDATE t SET n = 0", None),
    ]:
        assert db.execute(statement).lastrowid == row, statement


def test_execute_opens_a_transaction_and_sql_does_not(cities, tmp_path):
    def write_from_another_thread():
        hectare.connect(tmp_path / "test.hectare", timeout=0).sql("DELETE FROM cities")

    other = hectare.connect(tmp_path / "test.hectare")
    cities.execute("/* first */ DELETE FROM cities WHERE id = 1")
    assert cities.in_transaction and len(names(other)) == 3
    with pytest.raises(hectare.OperationalError) as raised, ThreadPoolExecutor() as pool:
        pool.submit(write_from_another_thread).result()
    assert raised.value.errno == 1205
    with pytest.raises(hectare.ProgrammingError, match="already has a write transaction"):
        other.sql("DELETE FROM cities")  # Waiting would be a deadlock.
    cities.rollback()
    cities.execute("DELETE FROM cities WHERE id = 2")
    cities.commit()
    cities.sql("DELETE FROM cities WHERE id = 3")
    assert not cities.in_transaction and names(other) == ["Oslo"]
    with pytest.raises(hectare.IntegrityError):
        cities.execute("UPDATE cities SET name = NULL")
    assert not cities.in_transaction


def test_transaction_blocks_nest(cities):
    with cities.transaction():
        cities.sql("DELETE FROM cities WHERE id = 1")
        with pytest.raises(KeyError), cities.transaction():
            cities.sql("DELETE FROM cities WHERE id = 2")
            raise KeyError
        with pytest.raises(hectare.ProgrammingError):
            cities.commit()
    assert not cities.in_transaction and names(cities) == ["Bergen", "Suva"]
    with pytest.raises(KeyError), cities.transaction():
        cities.sql("DROP TABLE cities")
        raise KeyError
    with pytest.raises(hectare.OperationalError), cities.transaction(read_only=True):
        cities.sql("DELETE FROM cities")
    assert names(cities) == ["Bergen", "Suva"]


def test_leaving_a_connection_commits_unless_it_raised(cities, tmp_path):
    path = tmp_path / "test.hectare"
    with hectare.connect(path) as db:
        db.execute("DELETE FROM cities WHERE id = 1")
    with pytest.raises(KeyError), hectare.connect(path) as db:
        db.execute("DELETE FROM cities")
        raise KeyError
    with hectare.connect(path, autocommit=True) as db:
        with pytest.raises(hectare.IntegrityError):
            db.executemany("UPDATE cities SET name = 'same' WHERE id = ?", [[2], [3]])
        db.execute("DELETE FROM cities WHERE id = 3")
        assert names(cities) == ["Bergen"]


@pytest.mark.parametrize("sql, parameters, error_class, errno", [
    ("SELEC 1", [], hectare.ProgrammingError, 1064),
    ("SELECT * FROM towns", [], hectare.ProgrammingError, 1146),
    ("SELECT ?", [], hectare.ProgrammingError, 1210),
    ("SELECT ?", "a", hectare.ProgrammingError, 1210),
    ("SELECT ?", {"a": 1}, hectare.ProgrammingError, 1210),
    ("SELECT ?", [object()], hectare.ProgrammingError, 1210),
    ("SELECT ?", [2**64], hectare.DataError, 1690),
    ("SELECT ?", [float("inf")], hectare.DataError, 1690),
    ("SELECT ST_GeomFromText('POINT(1')", [], hectare.DataError, 3037),
    ("UPDATE cities SET name = 'Oslo'", [], hectare.IntegrityError, 1062),
    ("UPDATE cities SET name = REPEAT('x', 99)", [], hectare.DataError, 1406),
    ("UPDATE cities SET g = ?", [shapely.Point(0, 91)], hectare.DataError, 3617),
    ("UPDATE cities SET g = ?", [shapely.set_srid(shapely.Point(0, 0), 3857)], hectare.DataError, 3643),
    ("UPDATE cities SET g = Point(1, 2)", [], hectare.DataError, 3643),
])
def test_errors_carry_mysqls_codes(cities, sql, parameters, error_class, errno):
    with pytest.raises(error_class) as raised:
        cities.execute(sql, parameters)
    for error in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        assert error.args == (errno, error.msg) and error.errno == errno
        assert error.sqlstate == raised.value.sqlstate and len(error.sqlstate) == 5


def test_a_missing_database_is_not_created_unless_asked(tmp_path):
    with pytest.raises(hectare.OperationalError, match="none.hectare"):
        hectare.connect(tmp_path / "none.hectare", mode="existing")
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("sql_type, given, back", [
    ("BIGINT", -2**63, ...), ("INT", np.int32(7), 7), ("DOUBLE", 0.1, ...), ("DOUBLE", float("nan"), None),
    ("BOOLEAN", True, ...), ("BOOLEAN", np.False_, False), ("DECIMAL(8,2)", decimal.Decimal("12.34"), ...),
    ("TEXT", "it's\0 ø🌍", ...), ("BLOB", b"\0\xff", ...), ("BLOB", bytearray(b"a"), b"a"),
    ("TEXT", None, ...), ("DATE", dt.date(1066, 10, 14), ...),
    ("DATETIME(6)", dt.datetime(2024, 2, 29, 1, 2, 3, 400), ...),
    ("DATETIME(1)", np.datetime64("2024-01-05T09:30:00.5", "ns"), dt.datetime(2024, 1, 5, 9, 30, 0, 500_000)),
    ("TIMESTAMP", dt.datetime(2024, 1, 1, tzinfo=dt.timezone(dt.timedelta(hours=2))), ...),
    ("TIME(3)", dt.time(23, 59, 1, 5000), ...), ("TIME", dt.timedelta(hours=-30, seconds=1), ...),
    ("GEOMETRY", shapely.box(0, 0, 1, 1), ...), ("GEOMETRY", shapely.MultiPoint([(1, 2), (3, 4)]), ...),
])
def test_values_come_back_as_they_went_in(db, sql_type, given, back):
    back = given if back is ... else back
    db.sql(f"CREATE TABLE t (v {sql_type})")
    db.sql("INSERT INTO t VALUES (?)", [given])
    (found,), = db.sql("SELECT v FROM t")
    assert found == back and type(found) is type(back)


@pytest.mark.parametrize("condition", [
    "ST_DWithin(g, ?, 50000)", "ST_Distance(?, g) < 50000", "ST_Within(ST_Centroid(g), ST_Buffer(?, 50000))",
    "ST_DWithin((SELECT d.g FROM (SELECT * FROM cities) d WHERE d.id = c.id), ?, 50000)",
])
def test_a_shape_without_an_srid_takes_that_of_the_column(cities, condition):
    assert names(cities, f"SELECT name FROM cities c WHERE {condition}",
                 [shapely.Point(10.2, 59.74)]) == ["Oslo"]


def test_a_shape_takes_the_srid_of_each_column_that_it_is_stored_in(cities):
    point = shapely.Point(1, 2)
    cities.sql("CREATE TABLE t (a POINT SRID 4326, b POINT SRID 3857, c POINT)")
    cities.sql("INSERT INTO t VALUES (?, ?, ?)", [point] * 3)
    cities.sql("INSERT INTO t (b, a, c) SELECT ?, ?, ?", [point] * 3)
    cities.sql("UPDATE t SET b = ? WHERE ST_Equals(a, ?)", [shapely.Point(3, 4), point])
    for row in cities.sql("SELECT * FROM t").fetchall():
        assert row == (point, shapely.Point(3, 4), point) and shapely.get_srid(row).tolist() == [
            4326, 3857, 0]
    plan = cities.sql("EXPLAIN SELECT name FROM cities ORDER BY ST_Distance(g, ?) LIMIT 1", [point])
    assert "nearest" in str(plan.fetchall())
    assert names(cities, "SELECT name FROM cities WHERE id < 3 AND ST_Within(ST_Transform(g, 3857), ?)",
                 [shapely.box(1e6, 8e6, 2e6, 9e6)]) == ["Oslo"]
    cities.sql("SET infer_srid = OFF")
    with pytest.raises(hectare.DataError):
        cities.sql("SELECT ST_Distance(g, ?) FROM cities", [point])


def test_a_result_that_failed_never_looks_finished(numbers):
    cursor = numbers.sql("SELECT 9223372036854775700 + i FROM n")
    for _ in range(2):
        with pytest.raises(hectare.DataError):
            cursor.fetchall()


def test_use_after_close_is_an_exception(cities, tmp_path):
    cursor, closed = cities.sql("SELECT * FROM cities"), cities.sql("SELECT 1")
    reader = pa.RecordBatchReader.from_stream(cities.sql("SELECT * FROM cities"))
    closed.close()
    with pytest.raises(hectare.ProgrammingError, match="cursor is closed"):
        closed.fetchone()
    cities.execute("DELETE FROM cities")
    cities.close()
    cities.close()
    for use in (cursor.fetchone, cursor.to_arrow, cities.cursor, cities.commit, cities.interrupt,
                lambda: pa.table(cursor), lambda: cities.sql("SELECT 1"), lambda: cities.load("a.csv")):
        with pytest.raises(hectare.ProgrammingError, match="closed"):
            use()
    with pytest.raises(OSError, match="closed"):
        reader.read_all()
    assert str(tmp_path) not in open("/proc/self/maps").read()
    assert len(names(hectare.connect(tmp_path / "test.hectare"))) == 3


def test_use_from_another_thread_is_an_exception(cities):
    cursor = cities.sql("SELECT * FROM cities")
    with ThreadPoolExecutor(1) as pool:
        for use in (cursor.fetchone, cursor.to_arrow, cursor.close, cities.commit, cities.close,
                    cities.cursor):
            with pytest.raises(hectare.ProgrammingError, match="thread"):
                pool.submit(use).result()
    assert len(cursor.fetchall()) == 3


def stopped_by(stop, db):
    """Runs an endless query while another thread, which needs the GIL, calls `stop` until the query ends."""
    done = threading.Event()

    def keep_stopping():
        while not done.wait(0.3) and stop():
            pass

    thread = threading.Thread(target=keep_stopping)
    thread.start()
    try:
        db.sql(ENDLESS).fetchall()
    finally:
        done.set()
        thread.join()


def test_a_query_releases_the_gil_and_can_be_interrupted(numbers):
    with pytest.raises(hectare.OperationalError) as raised:
        stopped_by(lambda: numbers.interrupt() or True, numbers)
    assert raised.value.errno == 1317
    assert numbers.sql("SELECT COUNT(*) FROM n").fetchall() == [(300,)]


def test_ctrl_c_stops_a_query(numbers):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            stopped_by(lambda: os.kill(os.getpid(), signal.SIGINT), numbers)
        with pytest.raises(KeyboardInterrupt):
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(5)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert numbers.sql("SELECT COUNT(*) FROM n").fetchall() == [(300,)]


def test_closing_stops_a_stream_that_another_thread_is_reading(numbers):
    stream = pa.RecordBatchReader.from_stream(
        numbers.sql("SELECT a.i FROM n a, n b, n c, n d, n e WHERE a.i + b.i + c.i + d.i + e.i = 0"))
    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(stream.read_all)
        time.sleep(0.2)
        numbers.close()
        with pytest.raises(OSError):
            reading.result()


def test_a_result_shows_as_a_table_and_keeps_its_rows(numbers):
    result = numbers.sql("SELECT i AS `<b>`, '<script>' AS s, Point(i, 2) AS g FROM n")
    page = result._repr_html_()
    assert page.count("<tr>") == 21 and "<td>POINT (0 2)</td>" in page and "the first 20 rows" in page
    assert "<script>" not in page and "<b>" not in page
    assert repr(result).splitlines()[1].split() == ["0", "<script>", "POINT", "(0", "2)"]
    assert len(result.fetchall()) == 300
