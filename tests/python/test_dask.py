"""hectare.dask on a real cluster of worker processes, against one database with the same rows."""
import contextlib
import datetime as dt
import os
import shutil
import signal

import dask
import dask_geopandas
import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from dask.distributed import Client, LocalCluster, WorkerPlugin

import hectare
import hectare.dask

WITHOUT_CLUSTER = {"scheduler": "sync", "dataframe.shuffle.method": "tasks"}


class KillDuringLoad(WorkerPlugin):
    """Kills the first worker that has built a partition, before the scheduler hears of it."""

    def __init__(self, marker):
        self.marker = marker

    def transition(self, key, start, finish, **details):
        if str(key).startswith("_build") and finish == "memory":
            with contextlib.suppress(FileExistsError):
                os.mkdir(self.marker)
                os.kill(os.getpid(), signal.SIGKILL)


def world(rng, count):
    """Points, lines and polygons of all sizes, crowded at the antimeridian and reaching the poles."""
    x = np.where(rng.random(count) < 0.3, rng.normal(180, 4, count), rng.uniform(-180, 180, count))
    y, size = rng.uniform(-89, 89, count), 10 ** rng.uniform(-2, 1.3, count)
    shapes = []
    for i in range(count):
        corners = np.array([[0, 0], [1, 0.1], [0.5, 1]]) * size[i] + [x[i], y[i]]
        corners = np.column_stack([(corners[:, 0] + 180) % 360 - 180, corners[:, 1].clip(-89.9, 89.9)])
        shapes.append([shapely.Point(corners[0]),
                       shapely.LineString(corners),
                       shapely.Polygon(corners)][i % 3])
    shapes[:3] = None, shapely.GeometryCollection(), shapely.Point(0, 90)
    return geopandas.GeoDataFrame(
        {
            "n": pd.array([None if i % 7 == 0 else 2**60 + i for i in range(count)], "Int64"), "name": [
                f"row {i}"
                for i in range(count)], "day": [dt.date(2020, 1, 1 + i % 28) for i in range(count)]},
        geometry=shapes, crs=4326)


def rows(frame):
    frame = frame.compute() if hasattr(frame, "compute") else frame
    return [
        tuple(None if pd.isna(value) else value for value in row) for row in frame.itertuples(index=False)]


def assert_same(frame, cursor):
    expected = cursor.fetchall()
    assert list(frame.columns) == [column[0] for column in cursor.description]
    assert sorted(rows(frame), key=repr_of_ids) == sorted(expected, key=repr_of_ids)
    return len(expected)


def repr_of_ids(row):
    return [str(value) for value in row if not isinstance(value, shapely.Geometry)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("dask")


@pytest.fixture(scope="module")
def client(folder):
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
                      worker_dashboard_address="127.0.0.1:0",
                      scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                      local_directory=str(folder / "workers")) as cluster, Client(cluster) as connected:
        yield connected


@pytest.fixture(scope="module")
def zones(seed):
    return world(np.random.default_rng(seed + 1), 300)


@pytest.fixture(scope="module")
def one(folder, seed, zones):
    (folder / "sites").mkdir()
    sites = world(np.random.default_rng(seed), 3000)
    for start in range(0, len(sites), 1000):
        sites[start:start + 1000].to_parquet(folder / f"sites/{start:05}.parquet", row_group_size=400)
    with hectare.connect(folder / "one.hectare") as db:
        db.load(folder / "sites")
        db.load(zones, "zones")
        yield db


@pytest.fixture(scope="module")
def sites(client, folder, one):
    """Every test of it also shows that the load survived the loss of a worker."""
    client.register_plugin(KillDuringLoad(str(folder / "killed")), name="kill")
    hectare.dask.partition(folder / "sites", folder / "store", "sites", npartitions=8)
    assert (folder / "killed").exists()
    client.wait_for_workers(2)
    return hectare.dask.open(folder / "store")


def test_each_row_is_in_one_partition(sites, one, folder):
    assert sites.npartitions == 8 and len(sites) == 3000
    assert {str(path) for path in (folder / "store").glob("*/*.hectare")} == set(sites.files)
    assert_same(sites.sql("SELECT * FROM sites"), one.sql("SELECT * FROM sites"))
    assert sites.sql("SELECT * FROM sites").compute().crs == 4326
    counts = sites.sql("SELECT COUNT(*) AS n FROM sites").n.compute()
    assert counts.sum() == 3000 and counts.max() < 420


def test_any_sql_gives_a_dask_frame(sites, one):
    sql = "SELECT day, COUNT(*) AS n FROM sites WHERE name LIKE ? GROUP BY day"
    assert sites.sql(sql, ["%1%"]).groupby("day").n.sum().compute().to_dict() == dict(one.sql(sql, ["%1%"]))
    with pytest.raises(hectare.OperationalError):
        sites.sql("DELETE FROM sites")


def test_windows_radii_and_neighbours(sites, one, seed):
    rng = np.random.default_rng(seed)
    found = 0
    for x, y in [(180, 0), (-179.9, 60), (20, 90), (0, -88), *rng.uniform([-180, -80], [180, 80], (4, 2))]:
        point, size = shapely.Point(x, y), 10 ** rng.uniform(0, 1.5)
        box = [(x - size + 180) % 360 - 180,
               max(y - size, -90), (x + size + 180) % 360 - 180,
               min(y + size, 90)]
        found += assert_same(sites.window(*box),
                             one.sql("SELECT * FROM sites WHERE MBRIntersectsBox(g,?,?,?,?)", box))
        found += assert_same(sites.within_distance(point, size * 1e5),
                             one.sql("SELECT * FROM sites WHERE ST_DWithin(g, ?, ?)", [point, size * 1e5]))
        count = int(rng.choice([1, 10, 500]))
        assert rows(sites.nearest(point, count)) == one.sql(
            "SELECT *, ST_Distance(g, ?) AS d FROM sites HAVING d IS NOT NULL ORDER BY d, fid LIMIT ?",
            [point, count]).fetchall()
    fiji = shapely.Polygon([(170, -30), (-170, -30), (-170, 10), (170, 10)])
    assert found > 100
    assert assert_same(sites.query(fiji, "within"),
                       one.sql("SELECT * FROM sites WHERE ST_Within(g, ?)", [fiji])) > 50


def test_a_small_query_opens_few_partitions(sites, folder, tmp_path):
    """Each partition that a query opens is first copied into its cache."""
    for name, query in {"window": lambda table: table.window(40, 30, 41, 31),
                        "radius": lambda table: table.within_distance(shapely.Point(40, 30), 1e5),
                        "nearest": lambda table: table.nearest(shapely.Point(40, 30), 2)}.items():
        assert rows(query(hectare.dask.open(folder / "store", cache=tmp_path / name))) == rows(query(sites))
        assert 1 <= len(list((tmp_path / name).glob("*/*.hectare"))) <= 5 < sites.npartitions


@pytest.mark.parametrize("partitioned", [False, True])
def test_joins_report_each_pair_once(sites, one, zones, folder, partitioned):
    other = zones
    if partitioned:
        with dask.config.set({"dataframe.convert-string": False}):
            frame = dask_geopandas.from_geopandas(zones, npartitions=3)
        other = hectare.dask.partition(frame, folder / "zones", npartitions=3)
    joins = {"JOIN zones b ON ST_Intersects(a.g, b.g)": {},
             "LEFT JOIN zones b ON ST_Within(a.g, b.g)": {"predicate": "within", "how": "left"},
             "JOIN zones b ON ST_DWithin(a.g, b.g, 3e5)": {"predicate": "dwithin", "distance": 3e5}}
    for join, arguments in joins.items():
        expected = one.sql("SELECT a.*, b.fid AS fid_right, b.n AS n_right, b.name AS name_right, "
                           f"b.day AS day_right FROM sites a {join}")
        assert assert_same(sites.sjoin(other, **arguments), expected) > 100


def test_a_join_does_not_relabel_a_system_without_a_code(sites, zones):
    with pytest.raises(hectare.DataError, match=r"to_crs\(4326\)"):
        sites.sjoin(zones.set_crs("+proj=longlat +ellps=intl", allow_override=True))


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_on_the_plane_through_a_url(db, tmp_path, seed, encoding):
    """Run without the cluster, since a memory:// store exists in only one process."""
    xy = np.random.default_rng(seed).uniform(0, 1000, (500, 2))
    frame = geopandas.GeoDataFrame({"fid": np.arange(500) * 2}, geometry=shapely.box(*xy.T,
                                                                                     *(xy + 30).T), crs=3857)
    frame.to_parquet(tmp_path / "t.parquet", geometry_encoding=encoding)
    db.load(tmp_path / "t.parquet")
    with dask.config.set(WITHOUT_CLUSTER):
        table = hectare.dask.partition(tmp_path / "t.parquet", f"memory://{encoding}/t",
                                       rows_per_partition=100, cache=tmp_path / "cache")
        assert table.npartitions == 5 and table.window(0, 0, 9, 99).npartitions < 3
        assert rows(table.window(-9, -9, -8, -8)) == [] and len(rows(table.nearest(shapely.Point(0, 0),
                                                                                   999))) == 500
        assert assert_same(table.sjoin(table, "dwithin", distance=5), db.sql(
            "SELECT a.*, b.fid AS fid_right FROM t a JOIN t b ON ST_DWithin(a.g, b.g, 5)")) > 500
        with pytest.raises(hectare.DataError, match="SRID"):
            table.sjoin(frame.to_crs(4326))


def test_the_manifest_appears_whole_or_not_at_all(tmp_path):
    def frame(latitude):
        points = geopandas.GeoDataFrame(geometry=shapely.points(range(40), [0] * 39 + [latitude]), crs=4326)
        return dask_geopandas.from_geopandas(points, npartitions=2)

    store = tmp_path / "store"
    with dask.config.set(WITHOUT_CLUSTER):
        with pytest.raises(hectare.DataError, match="atitude"):
            hectare.dask.partition(frame(99), store, npartitions=3)
        assert os.listdir(store) == []
        with pytest.raises(hectare.OperationalError, match="no manifest"):
            hectare.dask.open(store)
        hectare.dask.partition(frame(1), store, npartitions=3)
        with pytest.raises(hectare.ProgrammingError, match="replace=True"):
            hectare.dask.partition(frame(2), store)
        with pytest.raises(hectare.DataError):
            hectare.dask.partition(frame(99), store, npartitions=3, replace=True)
        assert len(rows(hectare.dask.open(store).window(0, 0.5, 90, 1.5))) == 1
        hectare.dask.partition(frame(2), store, replace=True)
        assert len(os.listdir(store)) == 2
        moved = hectare.dask.open(shutil.move(store, tmp_path / "moved"))
        assert len(rows(moved.window(0, 1.5, 90, 2.5))) == 1
