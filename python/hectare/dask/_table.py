"""The queries of a partitioned table."""
from __future__ import annotations

import math
import operator
import os
from collections.abc import Sequence
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pyarrow as pa
import shapely

from .. import _values
from .._connection import connect
from .._errors import DIFFERENT_SRIDS, MISUSE, WRONG_ARGUMENTS, DataError, ProgrammingError
from .._files import Path
from .._geoarrow import geometry_info, srid_of
from .._names import quoted, unused_name
from . import _tasks
from ._boxes import Boxes, Space, extent
from ._store import Manifest, Partition, Store, index_boxes, scratch_folder
from ._tasks import Query

# The relations that hold only between geometries whose boxes meet, by GeoPandas' names for them.
_PREDICATES = {"intersects": "ST_Intersects", "contains": "ST_Contains", "within": "ST_Within",
               "covers": "ST_Covers", "covered_by": "ST_CoveredBy", "crosses": "ST_Crosses",
               "overlaps": "ST_Overlaps", "touches": "ST_Touches", "dwithin": "ST_DWithin"}


def open(path: Path, *, cache: Path | None = None,
         storage_options: dict[str, Any] | None = None) -> PartitionedTable:
    """Opens what `partition` wrote. It reads only the manifest.

    With `cache`, a folder on each worker's own disk, a worker copies a partition there before opening it.
    That is needed on a network file system. For a URL it is ~/.cache/hectare by default.
    """
    store = Store(path, storage_options, cache)
    return PartitionedTable(store, store.read_manifest())


def _condition(predicate: str, distance: float | None, other: str) -> tuple[str, list[float]]:
    """The SQL for a predicate between `a.g` and `other`, with the parameters that follow `other`."""
    if predicate not in _PREDICATES:
        raise ProgrammingError(MISUSE, f"The predicate is one of {', '.join(_PREDICATES)}, not {predicate!r}")
    if (predicate == "dwithin") != (distance is not None):
        raise ProgrammingError(MISUSE, "The predicate 'dwithin', and no other, takes a distance")
    if distance is None:
        return f"{_PREDICATES[predicate]}(a.g, {other})", []
    if not 0 <= distance < math.inf:
        raise ProgrammingError(WRONG_ARGUMENTS, f"A distance must be finite and at least 0, not {distance}")
    return f"ST_DWithin(a.g, {other}, ?)", [distance]


def _join_columns(left: pa.Schema, right: pa.Schema) -> tuple[pa.Schema, list[str]]:
    """The schema and the select list of a join of `a` with `b`: all columns except the geometry of `b`."""
    schema, outputs = left, ["a.*"]
    for field in right:
        if field.name == "g":
            continue
        name = field.name
        if name.lower() in map(str.lower, schema.names):
            name = unused_name(f"{name}_right", schema.names + right.names)
        schema = schema.append(field.with_name(name))
        outputs.append(f"b.{quoted(field.name)} AS {quoted(name)}")
    return schema, outputs


class PartitionedTable:
    """A table in many databases. Its queries give lazy Dask frames, whose rows come in no set order.

    Distances are metres in a geographic system, and a geometry without an SRID takes the table's.
    """

    def __init__(self, store: Store, manifest: Manifest) -> None:
        self.table = manifest.table
        self.srid = manifest.srid
        self.schema = manifest.schema
        self.notes: list[str] = []  # Of the load, if `partition` made this object.
        self._store = store
        self._partitions = manifest.partitions
        self._space = Space.of(manifest.srid)
        # The box round each partition that has any geometry, and the numbers of those partitions.
        self._extents = np.concatenate([extent(each.boxes) for each in manifest.partitions])
        self._placed = np.flatnonzero([len(each.boxes) for each in manifest.partitions])

    @property
    def npartitions(self) -> int:
        return len(self._partitions)

    @property
    def files(self) -> list[str]:
        """The databases, each of which any Hectare program can open."""
        return [self._store.path(each.file) for each in self._partitions]

    def __len__(self) -> int:
        return sum(each.rows for each in self._partitions)

    def __repr__(self) -> str:
        return (f"<hectare.dask.PartitionedTable {self.table!r}: {len(self):,} rows in {self.npartitions} "
                f"partitions, SRID {self.srid}>")

    def sql(self, sql: str, parameters: Sequence[Any] = ()) -> dd.DataFrame:
        """Runs a query on each partition by itself, so an aggregate or a LIMIT applies to each.

        It runs at once on the first partition, to learn the columns.
        """
        query = Query(sql, parameters)
        schema = dask.delayed(_tasks.result_schema)(self._store, self._partitions[0].file, query).compute()
        return _tasks.to_dask_frame([self._run(each, query) for each in self._partitions], schema)

    def window(self, west: float, south: float, east: float, north: float) -> dd.DataFrame:
        """The rows whose bounding box meets a box. On the globe, west > east crosses the antimeridian."""
        box = [float(side) for side in (west, south, east, north)]
        # The database checks the box, even if no partition is going to be opened.
        with scratch_folder() as folder, connect(os.path.join(folder, "check.hectare")) as connection:
            connection.sql("SELECT MBRIntersectsBox(ST_Point(0, 0, ?), ?, ?, ?, ?)", [self.srid, *box])
        query = _tasks.rows_in_boxes(self.table, np.array([box]))
        return self._search(self._space.grown(self._space.from_coordinates(box), 0), query)

    def query(self, geometry: Any, predicate: str = "intersects",
              distance: float | None = None) -> dd.DataFrame:
        """The rows for which `predicate(row, geometry)` holds."""
        condition, parameters = _condition(predicate, distance, "?")
        query = Query(f"SELECT * FROM {quoted(self.table)} a WHERE {condition}", [geometry, *parameters])
        return self._search(self._space.grown(self._box_of(geometry), distance or 0), query)

    def within_distance(self, geometry: Any, distance: float) -> dd.DataFrame:
        return self.query(geometry, "dwithin", distance)

    def nearest(self, geometry: Any, count: int = 1) -> dd.DataFrame:
        """Up to `count` rows with a column `distance`, nearest first and then by fid.

        The closest partitions that hold that many rows are searched first. The distance found there decides
        which of the others are opened.
        """
        if operator.index(count) < 0:
            raise ProgrammingError(WRONG_ARGUMENTS, "The count of rows cannot be negative")
        box = self._box_of(geometry)
        column = unused_name("distance", self.schema.names)
        schema = self.schema.append(pa.field(column, pa.float64()))
        if count == 0 or len(box) == 0 or len(self._placed) == 0:
            return _tasks.to_dask_frame([], schema)
        query = Query(
            f"SELECT *, ST_Distance(g, ?) AS {quoted(column)} FROM {quoted(self.table)} "
            f"WHERE NOT ST_IsEmpty(g) ORDER BY ST_Distance(g, ?) LIMIT {int(count)}", [geometry, geometry])
        ranked = sorted((self._partitions[number] for number in self._placed),
                        key=lambda each: float(self._space.gaps(each.boxes, box).min()))
        enough = int(np.searchsorted(np.cumsum([each.rows for each in ranked]), count)) + 1
        first_results = [self._run(each, query) for each in ranked[:enough]]
        first = dask.delayed(_tasks.closest)(first_results, column, count)
        reach = dask.delayed(_reach)(self._space, box, first, column, count)
        rest = [dask.delayed(_run_if_reached)(self._store, each.file, query, self._space, each.boxes, reach)
                for each in ranked[enough:]]
        return _tasks.to_dask_frame([dask.delayed(_tasks.closest)([first, *rest], column, count)], schema)

    def sjoin(self, other: Any, predicate: str = "intersects", how: str = "inner",
              distance: float | None = None) -> dd.DataFrame:
        """A row for each pair for which `predicate(row, other's row)` holds, with this table's geometry.

        `other` is a PartitionedTable, or anything small that Connection.load takes. Those of its columns
        whose names are taken end in "_right". With how="left", a row that has no partner is kept too.
        """
        if how not in ("inner", "left"):
            raise ProgrammingError(MISUSE,
                                   f"A join is 'inner' or 'left', not {how!r}; swap the tables for 'right'")
        condition, parameters = _condition(predicate, distance, "b.g")
        right: PartitionedTable | _SmallTable
        right = other if isinstance(other, PartitionedTable) else _SmallTable(other, self.srid)
        if right.srid != self.srid:
            raise DataError(
                DIFFERENT_SRIDS, f"The tables have SRID {self.srid} and {right.srid}; reproject one "
                "with to_crs, or with to_srid= as it is partitioned")
        schema, outputs = _join_columns(self.schema, right.schema)
        other_name = unused_name("other", [self.table])
        query = Query(
            f"SELECT {', '.join(outputs)} FROM {quoted(self.table)} a {how.upper()} JOIN {other_name} b "
            f"ON {condition}", parameters)
        right_schema = dask.delayed(right.schema, traverse=False)
        tasks = []
        for each in self._partitions:
            rows = right._rows_near(self._space.grown(each.boxes, distance or 0))
            if rows or how == "left":
                tasks.append(
                    dask.delayed(_tasks.join_partition)(self._store, each.file, other_name, right_schema,
                                                        rows, query))
        return _tasks.to_dask_frame(tasks, schema)

    def _run(self, partition: Partition, query: Query) -> Any:
        return dask.delayed(_tasks.run_query)(self._store, partition.file, query)

    def _box_of(self, geometry: Any) -> Boxes:
        if not isinstance(geometry, shapely.Geometry):
            raise ProgrammingError(WRONG_ARGUMENTS,
                                   f"Give a Shapely geometry, not a {type(geometry).__name__}")
        if shapely.get_srid(geometry) not in (0, self.srid):
            raise DataError(
                DIFFERENT_SRIDS, f"The geometry has SRID {shapely.get_srid(geometry)}, but the table "
                f"has SRID {self.srid}")
        return self._space.from_coordinates(_values.to_geometry(geometry, self.srid).bounding_box())

    def _meeting(self, boxes: Boxes) -> list[Partition]:
        """The partitions that may have rows in these boxes. Comparing extents first rules out most."""
        near = self._placed[self._space.gaps(self._extents, extent(boxes)) == 0]
        partitions = (self._partitions[number] for number in near)
        return [each for each in partitions if len(self._space.meeting(each.boxes, boxes))]

    def _search(self, boxes: Boxes, query: Query) -> dd.DataFrame:
        return _tasks.to_dask_frame([self._run(each, query) for each in self._meeting(boxes)], self.schema)

    def _rows_near(self, boxes: Boxes) -> list[Any]:
        """Delayed tables that together hold, once, each row whose box meets one of these."""
        tables = []
        for each in self._meeting(boxes):
            windows = self._space.to_coordinates(self._space.meeting(boxes, each.boxes))
            tables.append(self._run(each, _tasks.rows_in_boxes(self.table, windows)))
        return tables


class _SmallTable:
    """The other side of a join, sent whole to the workers. Loading it checks it and gives it ids."""

    def __init__(self, source: Any, default_srid: int) -> None:
        with scratch_folder() as folder, connect(os.path.join(folder, "small.hectare")) as connection:
            notes = connection.load(source, "small").notes
            rows = connection.sql("SELECT * FROM small").to_arrow()
            info = geometry_info(rows.field("g")) if "g" in rows.schema.names else None
            if info is None:
                raise ProgrammingError(MISUSE, "The other table of a spatial join has no geometry")
            if info.crs is None and default_srid != 0:
                # It takes the table's system only if it names none of its own.
                if any("could not be identified" in note for note in notes):
                    raise DataError(
                        DIFFERENT_SRIDS, "The system of the other table matches no one EPSG code; reproject "
                        f"it with to_crs({default_srid})")
                connection.load(rows, "small", replace=True, srid=default_srid)
                rows = connection.sql("SELECT * FROM small").to_arrow()
            self._boxes = index_boxes(connection, "small")
        self.srid = srid_of(info.crs) or default_srid
        self.schema = rows.schema
        self._rows = dask.delayed(rows, traverse=False)

    def _rows_near(self, boxes: Boxes) -> list[Any]:
        return [self._rows] if len(Space.of(self.srid).meeting(boxes, self._boxes)) else []


def _reach(space: Space, box: Boxes, found: pa.Table, column: str, count: int) -> tuple[Boxes, pa.Table]:
    """The region that holds any row nearer than those found, and the result for a partition outside it."""
    distance = found[column][-1].as_py() if len(found) == count else math.inf
    return space.grown(box, distance), found.slice(0, 0)


def _run_if_reached(store: Store, file: str, query: Query, space: Space, boxes: Boxes,
                    reach: tuple[Boxes, pa.Table]) -> pa.Table:
    region, no_rows = reach
    return _tasks.run_query(store, file, query) if len(space.meeting(boxes, region)) else no_rows
