"""Arrow streams and data frames, in and out."""
import datetime as dt
import decimal
import json
import subprocess
import sys

import duckdb
import geopandas
import numpy as np
import pandas as pd
import polars
import pyarrow as pa
import pyproj
import pytest
import shapely

import hectare

SHAPES = shapely.from_wkt([
    "POINT (1 2)", "LINESTRING (0 0, 1 1, 2 0)", "POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 8 4, 8 1, 5 1))",
    "MULTIPOINT (1 2, 3 4)", "MULTILINESTRING ((0 0, 1 1), (2 2, 3 3, 4 2))",
    "MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)), ((5 5, 6 5, 6 6, 5 5)))", "GEOMETRYCOLLECTION (POINT (1 2))"])

TYPED = pa.table({name: pa.array([*values, None], data_type) for name, data_type, values in [
    ("bool", pa.bool_(), [True, False]), ("i8", pa.int8(), [-128, 127]), ("u8", pa.uint8(), [0, 255]),
    ("i16", pa.int16(), [-1, 1]), ("i32", pa.int32(), [-2**31, 1]), ("u32", pa.uint32(), [2**32 - 1, 1]),
    ("i64", pa.int64(), [2**63 - 1, -2**63]), ("u64", pa.uint64(), [2**63 - 1, 0]),
    ("f32", pa.float32(), [0.1, 3e38]), ("f64", pa.float64(), [0.1, 2.0]),
    ("money", pa.decimal128(12, 2), [decimal.Decimal("-0.07"), decimal.Decimal("1234567890.12")]),
    ("text", pa.string(), ["", "ø🌍"]), ("like_dates", pa.string(), ["14/3/2021", "15/3/2021"]),
    ("blob", pa.binary(), [b"", b"\0\xff"]), ("day", pa.date32(), [dt.date(1, 1, 1), dt.date(9999, 12, 31)]),
    ("clock", pa.time64("us"), [dt.time(0), dt.time(23, 59, 59, 999_999)]),
    ("ms", pa.timestamp("ms"), [dt.datetime(1969, 12, 31, 23, 59, 59, 1000), dt.datetime(2024, 1, 1)]),
    ("utc", pa.timestamp("us", "UTC"), [dt.datetime(2024, 2, 29, 1, 2, 3, 4), dt.datetime(2100, 1, 1)]),
]})


def stored(db, table="t"):
    return db.sql(f"SELECT * FROM {table} ORDER BY fid")


def test_types_and_nulls_survive_both_ways(db):
    summary = db.load(pa.concat_tables([TYPED, TYPED]).slice(3), table="t")
    assert (summary.rows, summary.notes) == (3, [])
    back = stored(db).to_arrow()
    back.validate(full=True)
    assert back.drop_columns("fid") == TYPED
    assert [row[1:] for row in stored(db)] == [tuple(row.values()) for row in TYPED.to_pylist()]
    db.load(TYPED.slice(0, 0), table="empty")
    assert stored(db, "empty").to_arrow().schema == back.schema
    frame = stored(db).to_pandas()
    assert frame.i64.tolist() == [2**63 - 1, -2**63, pd.NA] and frame["bool"].dtype == "boolean"
    frame.loc[0, ["fid", "f64"]] = 0
    db.load(TYPED, table="t", append=True)
    assert stored(db).to_arrow().drop_columns("fid").slice(3) == TYPED


@pytest.mark.parametrize("array, value", [
    (pa.array(["a"]).dictionary_encode(), "a"), (pa.array(["a"], pa.string_view()), "a"), (pa.nulls(1), None),
    (pa.array([b"ab"], pa.binary(2)), b"ab"), (pa.array([1500], pa.duration("ms")), 1.5),
    (pa.array([float("nan")]), None),
    (pa.array([1001], pa.timestamp("ns")), dt.datetime(1970, 1, 1, 0, 0, 0, 1)),
    (pa.array([0], pa.timestamp("s", "Asia/Tokyo")), dt.datetime(1970, 1, 1, tzinfo=dt.timezone.utc)),
    (pa.array([{"a": [1.5, None], "d": dt.date(2020, 1, 2)}]), {"a": [1.5, None], "d": "2020-01-02"}),
    (pa.array([[("k", 1)]], pa.map_(pa.string(), pa.int8())), {"k": 1}),
])
def test_other_arrow_types_are_converted(db, array, value):
    db.load(pa.table({"v": array}), table="t")
    (_, found), = stored(db)
    assert (json.loads(found) if isinstance(value, dict) else found) == value


@pytest.mark.parametrize("array", [pa.array([2**63], pa.uint64()),
                                   pa.array([decimal.Decimal("12345678901234567890.1")])])
def test_a_value_that_would_change_is_refused(db, array):
    with pytest.raises(hectare.DataError, match="'v'.*cast it to text"):
        db.load(pa.table({"v": array}), table="t")
    assert db.sql("SHOW TABLES").fetchall() == []


@pytest.mark.parametrize("shapes", [[shape] * 3 for shape in SHAPES] + [
    [shapely.box(0, 0, 1, 1), SHAPES[2].convex_hull], [*SHAPES, None], [None], []])
def test_a_geodataframe_survives(db, shapes):
    frame = geopandas.GeoDataFrame({"n": np.arange(len(shapes))}, geometry=shapes, crs=25832)
    db.load(frame, table="t")
    back = stored(db).to_geopandas()
    assert back.crs == frame.crs and back.geometry.name == "g"
    assert back.g.tolist() == list(shapes) and back.n.tolist() == list(range(len(shapes)))
    assert db.check() == []


@pytest.mark.parametrize("shape", SHAPES[:6])
@pytest.mark.parametrize("interleaved", [False, True])
def test_native_geoarrow_encodings(db, shape, interleaved):
    shapes = [shapely.force_3d(shape), None, shapely.force_3d(shapely.transform(shape, lambda xy: xy + 1))]
    frame = geopandas.GeoDataFrame(geometry=[shapes[2], *shapes], crs=3857)
    table = pa.table(frame.to_arrow(geometry_encoding="geoarrow", interleaved=interleaved))
    summary = db.load(table.slice(1), table="t")
    assert stored(db).to_geopandas().g.tolist() == shapely.force_2d(shapes).tolist()
    assert "Z" in summary.notes[0]


def test_several_geometry_columns_keep_their_systems(db):
    frame = geopandas.GeoDataFrame(
        {
            "label": geopandas.GeoSeries([shapely.Point(5e5, 6e6)], crs=25832), "door": geopandas.GeoSeries(
                [shapely.Point(0, 0)], crs=4326), "site": geopandas.GeoSeries([shapely.Point(180, 0)],
                                                                              crs=4326)}, geometry="site")
    db.load(frame, table="t", to_srid=3857)
    back = stored(db).to_geopandas()
    assert [back[name].crs.to_epsg() for name in ("g", "label", "door")] == [3857, 25832, 3857]
    assert back.g.x[0] == pytest.approx(20037508.34) and back.label[0] == frame.label[0]


def test_a_system_without_a_code_is_reported_and_can_be_reprojected(db):
    frame = geopandas.GeoDataFrame(geometry=[shapely.Point(0, 0)],
                                   crs="+proj=laea +lon_0=7 +lat_0=51 +datum=WGS84")
    assert "SRID 0" in db.load(frame, table="t").notes[0]
    assert stored(db).to_geopandas().crs is None
    db.load(frame, table="t", to_srid=4326, replace=True)
    assert stored(db).fetchone()[1].distance(shapely.Point(7, 51)) < 1e-9


def test_a_datum_is_not_guessed(db):
    """Several EPSG systems have the projection and the ellipsoid of each, but other datums."""
    frame = geopandas.GeoDataFrame(geometry=[shapely.Point(540000, 4500000)],
                                   crs="+proj=utm +zone=29 +ellps=intl +towgs84=-87,-98,-121")
    frame["other"] = frame.geometry.set_crs("+proj=utm +zone=32 +ellps=intl", allow_override=True)
    db.load(frame, table="t", to_srid=4326)
    place, other = db.sql("SELECT g, other FROM t").fetchone()
    right = frame.to_crs(4326).geometry[0]
    assert pyproj.Geod(ellps="WGS84").inv(place.x, place.y, right.x, right.y)[2] < 0.01
    assert other == frame.other[0] and shapely.get_srid(other) == 0


@pytest.mark.parametrize("definition, srid", [
    (pyproj.CRS("OGC:CRS84").to_json(), 4326), (pyproj.CRS(7415).to_json(), 28992),
    (pyproj.CRS(3035).to_wkt("WKT1_ESRI"), 3035), ("srid:2154", 2154), ("no system", 0)])
def test_the_spellings_of_a_system(db, definition, srid):
    field = pa.field("g", pa.binary(), metadata={
        "ARROW:extension:name": "geoarrow.wkb", "ARROW:extension:metadata": json.dumps({"crs": definition})})
    db.load(pa.table([[SHAPES[0].wkb]], schema=pa.schema([field])), table="t")
    assert db.sql("SELECT ST_SRID(g) FROM t").fetchone() == (srid,)


def test_a_frame_may_give_its_system_by_name(db):
    db.load(geopandas.GeoDataFrame(geometry=[SHAPES[0]], crs="WGS 84 / UTM zone 32N"), table="t")
    assert stored(db).to_geopandas().crs == 32632


def test_streams_after_a_subinterpreter_has_existed(tmp_path):
    """In a process of its own, since the interpreter never forgets it. The thread competes for the GIL."""
    script = """if True:
        import sys, threading, hectare
        interpreters = __import__("_interpreters" if sys.version_info >= (3, 13) else "_xxsubinterpreters")
        interpreters.destroy(interpreters.create())
        done = threading.Event()
        def spin():
            while not done.is_set():
                pass
        db = hectare.connect("db")
        db.sql("SELECT 1").to_arrow()
        threading.Thread(target=spin, daemon=True).start()
        print(sum(db.sql("SELECT * FROM generate_series(1, 9) n").to_arrow().num_rows for _ in range(5)))
        done.set()"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "45\n"), done.stderr


def test_a_plain_frame(db):
    frame = pd.DataFrame(
        {"Lon": [10.75, None], "Lat": [59.91, 1], "mixed": [1, "a"], 7: pd.Categorical(["x", "y"])},
        index=pd.Index(["oslo", "nowhere"], name="key"))
    db.load(frame, table="t")
    assert stored(db).fetchall() == [(1, shapely.Point(10.75, 59.91), "oslo", "1", "x"),
                                     (2, None, "nowhere", "a", "y")]
    db.load(stored(db).to_pandas(), table="again")
    assert stored(db, "again").to_arrow().equals(stored(db).to_arrow(), check_metadata=True)
    assert stored(db).to_geopandas().crs == 4326


def test_other_libraries_read_and_write_streams(cities):
    result = cities.sql("SELECT id, name, g FROM cities ORDER BY id")
    frame = geopandas.GeoDataFrame.from_arrow(result)
    assert frame.crs == 4326 and frame.g[0] == shapely.Point(10.75, 59.91)
    assert polars.DataFrame(result)["name"].to_list() == ["Oslo", "Bergen", "Suva"]
    assert duckdb.sql("SELECT COUNT(*) FROM result a, result b WHERE a.id <= b.id").fetchall() == [(6,)]
    for source in (polars.DataFrame(result), duckdb.sql("SELECT * FROM result").to_arrow_table(), result):
        cities.load(source, table="t", replace=True)
        assert cities.sql("SELECT id, name, g FROM t ORDER BY id").fetchall() == result.fetchall()
        assert len(result.to_arrow()) == 3
    assert stored(cities).to_geopandas().crs == 4326


def test_a_result_streams_in_batches(db):
    db.load(pa.table({"i": np.arange(300)}), table="t")
    reader = pa.RecordBatchReader.from_stream(db.sql("SELECT a.i FROM t a, t b, t c, t d, t e"))
    assert [len(reader.read_next_batch()) for _ in range(2)] == [65_536] * 2


def test_computed_columns_get_the_type_of_their_values(cities):
    table = cities.sql(
        "SELECT id, id, IF(id = 1, 'a', id) AS mixed, NULL AS nothing, "
        "IF(id = 1, NULL, ST_Transform(g, 3857)) AS g FROM cities ORDER BY cities.id").to_arrow()
    assert table.schema.names == ["id", "id_1", "mixed", "nothing", "g"]
    assert table["mixed"].to_pylist() == ["a", "2", "3"] and table["nothing"].type == pa.null()
    assert geopandas.GeoDataFrame.from_arrow(table).crs == 3857
    with pytest.raises(hectare.DataError, match="mixes SRID"):
        cities.sql("SELECT IF(id = 1, g, Point(1, 2)) FROM cities").to_arrow()
    with pytest.raises(hectare.ProgrammingError, match="no geometry"):
        cities.sql("SELECT 1").to_geopandas()


def test_a_load_that_fails_changes_nothing(cities):
    def batches():
        yield pa.record_batch({"a": [1]})
        raise KeyError("the producer failed")

    def cancel(stage, rows, fraction):
        raise KeyboardInterrupt

    with pytest.raises(KeyError, match="producer"):
        cities.load(pa.RecordBatchReader.from_batches(pa.schema({"a": pa.int64()}), batches()), "cities",
                    replace=True)
    with pytest.raises(KeyboardInterrupt):
        cities.load(TYPED, "cities", replace=True, on_progress=cancel)
    with pytest.raises(KeyError), cities.transaction():
        cities.load(TYPED, "cities", replace=True)
        raise KeyError
    for arguments, message in [((TYPED, "cities"), "exists"), ((TYPED, ), "Name the table"),
                               (([1], "t"), "list")]:
        with pytest.raises(hectare.ProgrammingError, match=message):
            cities.load(*arguments)
    assert cities.sql("SELECT COUNT(name) FROM cities").fetchall() == [(3,)]


def test_bad_rows_are_named_or_skipped(db):
    table = pa.table({"geometry": [SHAPES[0].wkb, b"\x01\x02", SHAPES[1].wkb]})
    with pytest.raises(hectare.DataError, match="row 2"):
        db.load(table, table="t")
    skipped = []
    assert db.load(table, table="t", skip_bad=True, on_bad_row=skipped.append).rows == 2
    assert len(skipped) == 1 and "row 2" in skipped[0]


@pytest.mark.parametrize("ids, kept", [([5, 9], True), ([9, 5], False), ([5, None], False)])
def test_a_column_fid_gives_the_ids_if_it_increases(db, ids, kept):
    db.load(pa.table({"fid": ids}), table="t")
    assert stored(db).fetchall() == ([(5,), (9,)] if kept else list(enumerate(ids, 1)))
