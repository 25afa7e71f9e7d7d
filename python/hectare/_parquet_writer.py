"""Writes a table or a query as GeoParquet 1.1, a row group at a time.

The database sorts the rows along a Hilbert curve, on disk if need be. Each row group then covers a small
region, and the statistics of the bounding-box columns let a reader skip those that miss its window.
"""
from __future__ import annotations

import contextlib
import json
import math
import os
import sys
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import shapely

from . import _core
from ._cursor import RunSql
from ._errors import CANNOT_OPEN, MISUSE, OperationalError, ProgrammingError
from ._files import Path, ProgressHandler, Summary
from ._geoarrow import GeometryInfo, geometry_info, storage
from ._names import quoted, unused_name
from ._values import GEOMETRY

_LMDB_MAGIC = b"\xDE\xC0\xEF\xBE"
_LMDB_MAGIC_OFFSET = 16
_SIDES = ["xmin", "ymin", "xmax", "ymax"]
_BOX = pa.struct([(side, pa.float64()) for side in _SIDES])
_TYPE_NAMES = [
    "Point", "LineString", "LinearRing", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon",
    "GeometryCollection"]  # By Shapely's type id.


def _crosses_antimeridian(shape: Any, half_turn: float) -> bool:
    """Whether an edge goes the short way across it. One from -180 to 180 is a map's border, and does not."""
    if hasattr(shape, "geoms"):
        return any(_crosses_antimeridian(part, half_turn) for part in shape.geoms)
    if isinstance(shape, shapely.Polygon):
        return _crosses_antimeridian(shape.boundary, half_turn)
    steps = np.abs(np.diff(shapely.get_coordinates(shape)[:, 0]))
    return bool(((steps > half_turn) & (steps < 2 * half_turn)).any())


class _GeometryColumn:
    """Makes the boxes of one column, and gathers what the file's metadata says of it."""

    def __init__(self, name: str, box_name: str, info: GeometryInfo) -> None:
        self.name = name
        self.box_name = box_name
        self.crossing_rows = 0
        self._crs = pyproj.CRS(info.crs) if info.crs else None
        self._half_turn = math.inf
        if self._crs is not None and self._crs.is_geographic:
            self._half_turn = round(math.pi / self._crs.axis_info[0].unit_conversion_factor, 6)
        self._type_ids: set[int] = set()
        self._extent = np.full(4, np.nan)

    def boxes(self, wkb: pa.Array) -> pa.Array:
        shapes = shapely.from_wkb(wkb.to_numpy(zero_copy_only=False))
        self._type_ids.update(np.unique(shapely.get_type_id(shapes)).tolist())
        bounds = shapely.bounds(shapes)
        # A box column cannot wrap, so a shape across the antimeridian gets every longitude.
        for row in np.flatnonzero(bounds[:, 2] - bounds[:, 0] > self._half_turn):
            if _crosses_antimeridian(shapes[row], self._half_turn):
                bounds[row, 0::2] = -self._half_turn, self._half_turn
                self.crossing_rows += 1
        self._extent[:2] = np.fmin(self._extent[:2], np.fmin.reduce(bounds[:, :2]))
        self._extent[2:] = np.fmax(self._extent[2:], np.fmax.reduce(bounds[:, 2:]))
        return pa.StructArray.from_arrays([pa.array(side, from_pandas=True) for side in bounds.T], _SIDES,
                                          mask=wkb.is_null())

    def metadata(self) -> dict[str, Any]:
        about = {
            "encoding": "WKB",
            "geometry_types": [_TYPE_NAMES[type_id] for type_id in sorted(self._type_ids) if type_id >= 0],
            "crs": None if self._crs is None else self._crs.to_json_dict(),
            "covering": {"bbox": {side: [self.box_name, side] for side in _SIDES}}}
        if not np.isnan(self._extent).any():
            about["bbox"] = self._extent.tolist()
        if self.crossing_rows:
            about["edges"] = "spherical"
        return about


@contextlib.contextmanager
def _replacing(path: str) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is whole and on the disk. "-" is standard output."""
    if path == "-":
        yield sys.stdout.buffer
        return
    if os.path.exists(path) and not os.path.isfile(path):
        with open(path, "wb") as device:
            yield device
        return
    path = os.path.realpath(path)
    with contextlib.closing(_core.ScratchFolder.beside(path)) as folder:
        draft = folder.path / "draft"
        with open(draft, "xb") as file:
            if os.path.exists(path):
                os.chmod(draft, os.stat(path).st_mode & 0o777)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)


def _is_database(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(_LMDB_MAGIC_OFFSET + len(_LMDB_MAGIC))[_LMDB_MAGIC_OFFSET:] == _LMDB_MAGIC


def _only_table(run_sql: RunSql) -> str:
    tables: list[str] = [row[0] for row in run_sql("SHOW TABLES")]
    if not tables:
        raise ProgrammingError(MISUSE, "the database has no table to export")
    if len(tables) > 1:
        raise ProgrammingError(MISUSE, f"give --table one of {tables}, or a --query")
    return tables[0]


def _ordered_query(run_sql: RunSql, table: str | None, query: str | None) -> str:
    """The query for the rows, sorted along a Hilbert curve by their first geometry if they have one."""
    # The line feed ends any comment at the end of the query.
    rows = quoted(table) if table else f"({(query or '').strip().rstrip(';')}\n) AS exported"
    for name, declared_type, *_ in run_sql(f"SELECT * FROM {rows} LIMIT 0").description or ():
        if declared_type == GEOMETRY:
            return f"SELECT * FROM {rows} ORDER BY ST_Hilbert({quoted(name)})"
    return query or f"SELECT * FROM {rows}"


def _write(reader: pa.RecordBatchReader, file: IO[bytes],
           on_progress: ProgressHandler | None) -> tuple[int, list[_GeometryColumn]]:
    fields = list(reader.schema)
    geometry: list[_GeometryColumn] = []
    for place, field in enumerate(reader.schema):
        info = geometry_info(field)
        if info is not None:
            box_name = unused_name(f"{field.name}_bbox" if geometry else "bbox",
                                   [each.name for each in fields])
            geometry.append(_GeometryColumn(field.name, box_name, info))
            fields[place] = pa.field(field.name, pa.binary())
            fields.append(pa.field(box_name, _BOX))
    schema, rows = pa.schema(fields), 0
    names = {column.name for column in geometry}
    # The "geo" metadata is known only at the end. A stored Arrow schema would lack it, and some readers look
    # only there.
    with pq.ParquetWriter(file, schema, compression="zstd", store_schema=False,
                          write_page_checksum=True) as writer:
        for batch in reader:
            columns = [
                storage(array) if name in names else array
                for name, array in zip(schema.names, batch.columns)]
            boxes = [column.boxes(storage(batch.column(column.name))) for column in geometry]
            writer.write_batch(pa.record_batch(columns + boxes, schema=schema))
            rows += batch.num_rows
            if on_progress:
                on_progress("Writing", rows, None)
        if geometry:
            writer.add_key_value_metadata({"geo": json.dumps({
                "version": "1.1.0", "primary_column": geometry[0].name,
                "columns": {column.name: column.metadata() for column in geometry}})})
    return rows, geometry


def export(run_sql: RunSql, path: Path, table: str | None, query: str | None,
           on_progress: ProgressHandler | None) -> Summary:
    path = os.fspath(path)
    if table and query:
        raise ProgrammingError(MISUSE, "give either --table or --query")
    if not table and not query:
        table = _only_table(run_sql)
    try:
        if _is_database(path):
            raise ProgrammingError(MISUSE, f"{path} is a Hectare database; give the export another name")
        with _replacing(path) as file:
            cursor = run_sql(_ordered_query(run_sql, table, query))
            with cursor._arrow_reader(read_whole=False) as reader:
                rows, geometry = _write(reader, file, on_progress)
    except OSError as error:
        raise OperationalError(CANNOT_OPEN, f"Cannot write {path}: {error.strerror or error}") from None
    notes = [
        f"the column {column.name!r} is marked as having spherical edges, since {column.crossing_rows} of "
        "its geometries cross the antimeridian" for column in geometry if column.crossing_rows]
    return Summary(rows, table or "", f"Exported {rows:,} row{'' if rows == 1 else 's'} to {path}", notes)
