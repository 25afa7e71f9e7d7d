"""GeoParquet in and out, other files, and the command."""
import json
import os
import subprocess
import sys

import geopandas
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from test_arrow import SHAPES, TYPED, stored

import hectare
from hectare.__main__ import PROGRAM


def points(count, crs=4326):
    return geopandas.GeoDataFrame({"n": range(count)}, geometry=shapely.points(range(count), 1), crs=crs)


def geo_metadata(path):
    return json.loads(pq.read_schema(path).metadata[b"geo"])


def command(folder, *words, program=(sys.executable, "-m", "hectare")):
    return subprocess.run([*program, *words], cwd=folder, text=True, capture_output=True)


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_geoparquet_from_geopandas(db, tmp_path, encoding):
    frame = geopandas.GeoDataFrame({"centre": geopandas.GeoSeries([SHAPES[0], None], crs=4326), "n": [1, 2]},
                                   geometry=[None, SHAPES[5]], crs=2154)
    frame.to_parquet(tmp_path / "my sites.parquet", geometry_encoding=encoding, write_covering_bbox=True)
    assert db.load(tmp_path / "my sites.parquet").table == "my_sites"
    back = stored(db, "my_sites").to_geopandas()
    assert sorted(back) == ["centre", "fid", "g", "n"] and (back.crs, back.centre.crs) == (2154, 4326)
    assert back.g.tolist() == [None, SHAPES[5]] and back.centre.tolist() == [SHAPES[0], None]


@pytest.mark.parametrize("about, srid", [({}, 4326), ({"crs": None}, 0)])
def test_an_absent_crs_is_not_a_null_one(db, tmp_path, about, srid):
    geo = {"version": "1.0.0", "primary_column": "s", "columns": {"s": {"encoding": "WKB", **about}}}
    pq.write_table(pa.table({"s": [SHAPES[0].wkb]}, metadata={"geo": json.dumps(geo)}), tmp_path / "t")
    db.load(tmp_path / "t")
    assert db.sql("SELECT ST_SRID(g) FROM t").fetchall() == [(srid,)]


@pytest.mark.parametrize("columns, options, srid", [
    ({"GEOM": [SHAPES[0].wkb]}, {}, 0), ({"blob": [SHAPES[0].wkb]}, {"geometry": "blob", "srid": 3857}, 3857),
    ({"geom": [shapely.to_wkb(shapely.set_srid(SHAPES[0], 2154), include_srid=True)]}, {}, 2154),
    ({"wkt": ["POINT (1 2)"]}, {}, 0), ({"latitude": [2.0], "longitude": [1.0]}, {}, 4326),
    ({"e": [1], "n": ["2"]}, {"x": "e", "y": "n", "srid": 27700}, 27700),
])
def test_plain_parquet(db, tmp_path, columns, options, srid):
    pq.write_table(pa.table(columns), tmp_path / "t.parquet")
    db.load(tmp_path / "t.parquet", **options)
    assert db.sql("SELECT g, ST_SRID(g) FROM t").fetchall() == [(SHAPES[0], srid)]


def test_a_folder_with_keys_and_differing_columns(db, tmp_path):
    for year, frame in [(2023, points(2)), (2024, points(1).assign(extra="x"))]:
        (tmp_path / f"t/year={year}").mkdir(parents=True)
        frame.to_parquet(tmp_path / f"t/year={year}/part-0.parquet")
    for stray in ("_SUCCESS", ".part.crc", "README.txt"):
        (tmp_path / "t" / stray).write_text("not data")
    db.load(tmp_path / "t")
    assert db.sql("SELECT year, n, extra FROM t ORDER BY fid").fetchall() == [
        (2023, 0, None), (2023, 1, None), (2024, 0, "x")]
    points(1, crs=3857).to_parquet(tmp_path / "t/other.parquet")
    with pytest.raises(hectare.DataError, match="other.parquet.*reference systems"):
        db.load(tmp_path / "t", replace=True)


def test_bad_files_are_named(db, tmp_path):
    points(100).to_parquet(tmp_path / "whole.parquet")
    (tmp_path / "cut.parquet").write_bytes((tmp_path / "whole.parquet").read_bytes()[:-100])
    pq.write_table(pa.table({"a": [1]}, metadata={"geo": "{"}), tmp_path / "metadata.parquet")
    for name, error_class in [("cut", hectare.DataError), ("metadata", hectare.DataError),
                              ("absent", hectare.OperationalError)]:
        with pytest.raises(error_class, match=f"{name}.parquet"):
            db.load(tmp_path / f"{name}.parquet")
    assert db.sql("SHOW TABLES").fetchall() == []


def test_export_is_geoparquet_1_1_in_spatial_order(db, tmp_path, seed):
    xy = np.random.default_rng(seed).uniform(1024, 2048, (70_000, 2))
    db.load(pa.table({"x": xy[:, 0], "y": xy[:, 1]}), table="t", srid=3857)
    assert db.export(tmp_path / "t.parquet").rows == len(xy)
    geo = geo_metadata(tmp_path / "t.parquet")
    about = geo["columns"][geo["primary_column"]]
    assert (geo["version"], about["geometry_types"], about["crs"]["id"]["code"]) == ("1.1.0", ["Point"], 3857)
    assert about["bbox"] == [*xy.min(axis=0), *xy.max(axis=0)] and "edges" not in about
    assert pq.read_metadata(tmp_path / "t.parquet").num_row_groups == 2
    back = geopandas.read_parquet(tmp_path / "t.parquet")
    assert (back.get_coordinates().to_numpy() == xy[back.fid - 1]).all()
    assert np.hypot(*np.diff(back.get_coordinates(), axis=0).T).mean() < 10
    assert len(geopandas.read_parquet(tmp_path / "t.parquet",
                                      bbox=(0, 0, 1100, 1100))) == (xy <= 1100).all(1).sum()


def test_export_and_load_keep_everything(db, tmp_path):
    geometry = pa.table(
        geopandas.GeoDataFrame({"second": geopandas.GeoSeries(SHAPES[:3])},
                               geometry=[SHAPES[2], None, SHAPES[6]], crs=4326)[["geometry",
                                                                                 "second"]].to_arrow())
    table = TYPED.append_column("bbox", [["a", "b", "c"]])
    for field, column in zip(geometry.schema, geometry.columns):
        table = table.append_column(field, column)
    db.load(table, table="t")
    db.export(tmp_path / "u.parquet", query="SELECT * FROM t; ")
    db.load(tmp_path / "u.parquet", id="fid")
    assert stored(db, "u").to_arrow().equals(stored(db).to_arrow(), check_metadata=True)
    db.export(tmp_path / "none.parquet", query="SELECT * FROM t WHERE fid < 0")
    assert geopandas.read_parquet(tmp_path / "none.parquet").crs == 4326


def test_export_across_the_antimeridian(db, tmp_path):
    db.load(pa.table({"wkt": ["LINESTRING (179 0, -179 1)", "MULTIPOINT (179 0, -179 1)"]}), "t", srid=4326)
    assert "1 of" in db.export(tmp_path / "t.parquet").notes[0]
    assert geo_metadata(tmp_path / "t.parquet")["columns"]["g"]["edges"] == "spherical"
    boxes = pq.read_table(tmp_path / "t.parquet").sort_by("fid")["bbox"].to_pylist()
    assert [(box["xmin"], box["xmax"]) for box in boxes] == [(-180, 180), (-179, 179)]


def test_a_failed_export_keeps_the_old_file(cities, tmp_path):
    folder = tmp_path / "out"
    folder.mkdir()
    (folder / "t.parquet").write_text("old")
    for query in ("SELECT IF(id = 1, g, Point(1, 2)) AS g FROM cities", "DELETE FROM cities"):
        with pytest.raises(hectare.Error):
            cities.export(folder / "t.parquet", query=query)
    with pytest.raises(hectare.ProgrammingError, match="database"):
        cities.export(tmp_path / "test.hectare", format="parquet")
    assert os.listdir(folder) == ["t.parquet"] and (folder / "t.parquet").read_text() == "old"
    assert cities.sql("SELECT COUNT(*) FROM cities").fetchall() == [(3,)]


def test_other_formats_go_through_the_library(cities, tmp_path):
    cities.export(tmp_path / "towns.gpkg", "cities")
    assert cities.load(tmp_path / "towns.gpkg", "towns", to_srid=3857).rows == 3
    assert cities.plot(tmp_path / "towns.svg", "towns").rows == 3
    with pytest.raises(hectare.ProgrammingError, match="no option 'colour'"):
        cities.load(tmp_path / "towns.gpkg", colour="red")


def test_layers_of_a_geopackage(cities, tmp_path):
    file = tmp_path / "town.gpkg"
    cities.sql("CREATE VIEW first AS SELECT * FROM cities WHERE id = 1")
    cities.export(file, "cities")
    cities.export(file, "first", append=True)
    with pytest.raises(hectare.ProgrammingError, match="--append"):
        cities.export(file, "cities")
    assert [len(geopandas.read_file(file, layer=name)) for name in ("cities", "first")] == [3, 1]
    cities.export(file, "first", replace=True)
    assert geopandas.list_layers(file).name.tolist() == ["first"]
    cities.export(tmp_path / "t.parquet", "cities", replace=True, append=False)
    with pytest.raises(hectare.ProgrammingError, match="--append"):
        cities.export(tmp_path / "t.parquet", "cities", append=True)


def test_the_next_export_removes_what_a_killed_one_left(cities, tmp_path):
    folder = tmp_path / "out"
    folder.mkdir()
    script = ("import hectare, os; hectare.connect('../test.hectare')"
              ".export('t.parquet', on_progress=lambda *_: os.kill(os.getpid(), 9))")
    assert command(folder, "-c", script, program=[sys.executable]).returncode == -9
    assert len(os.listdir(folder)) == 1
    cities.export(folder / "u.parquet")
    assert os.listdir(folder) == ["u.parquet"]


def test_the_command(tmp_path):
    points(3).to_parquet(tmp_path / "in.parquet")
    failed = command(tmp_path, "load", "db", "in.parquet", "--srid", "1")
    assert failed.returncode == 2 and os.listdir(tmp_path) == ["in.parquet"]
    assert "Loaded 3 rows" in command(tmp_path, "load", "--replace", "db", "in.parquet", "--table=t").stderr
    assert command(tmp_path, "sql", "db", "SELECT COUNT(*) AS n FROM t").stdout.split() == ["n", "3"]
    assert command(tmp_path, "export", "db", "--table", "t", "out.parquet").returncode == 0
    exported = geopandas.read_parquet(tmp_path / "out.parquet").sort_values("fid")
    assert exported.g.tolist() == points(3).geometry.tolist()
    assert command(tmp_path, "sql", "db", "SELEC").returncode == 1


def test_the_cpp_program_names_the_python_command(cities, tmp_path):
    (tmp_path / "folder").mkdir()
    points(1).to_parquet(tmp_path / "folder/in.parquet")
    for words in (["load", "db", "folder/in.parquet"], ["load", "db",
                                                        "folder"], ["export", "test.hectare", "o.parquet"]):
        done = command(tmp_path, *words, program=[PROGRAM])
        assert done.returncode != 0 and "pip install ." in done.stderr
