"""Spreads rows over databases, in two passes over the source.

1. Each piece of the source is counted, and gives a sample of its centres. The quantiles of the sample along a
   Hilbert curve divide the curve into ranges of about equally many rows.
2. Each piece is numbered, and cut by range into blocks of Arrow data. Dask shuffles the blocks, and one task
   for each range loads its blocks into a database.

The blocks travel as bytes in a data frame, so that pandas never touches the columns and their types.
"""
from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import dask
import dask.dataframe as dd
import fsspec
import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.fs
import shapely

from .._connection import connect
from .._errors import BAD_INPUT, MISUSE, TABLE_EXISTS, DataError, ProgrammingError
from .._files import Path
from .._frames import from_pandas
from .._geoarrow import ArrowSource, geometry_info, srid_of, tag_geometry
from .._names import quoted, unused_name
from .._parquet_reader import ParquetFiles, Piece
from ._store import Manifest, Partition, Store, index_boxes, scratch_folder
from ._table import PartitionedTable

_PIECE_BYTES = 64 << 20
_SAMPLES = 200_000
_LEAST_SAMPLES_PER_PIECE = 64
_COLUMN_OPTIONS = ("geometry", "x", "y", "lon", "lat")


class _Survey(NamedTuple):
    """What the first pass learns of one piece."""

    schema: pa.Schema
    rows: int
    centres: Any
    ids: tuple[int, int] | None  # The first and last of a column `fid`, if it is increasing integers.
    notes: list[str]


class _Curve(NamedTuple):
    """A Hilbert curve over a box, divided into one range for each partition."""

    bounds: list[float]
    splits: Any  # The keys at which each range after the first begins.

    def keys(self, centres: Any) -> Any:
        inside = centres.clip(self.bounds[:2], self.bounds[2:])
        return geopandas.GeoSeries.from_xy(*inside.T).hilbert_distance(self.bounds).to_numpy()

    def ranges(self, centres: Any) -> Any:
        """The number of the range of each centre. Rows whose centre is NaN are dealt out evenly."""
        ranges = np.arange(len(centres)) % (len(self.splits) + 1)
        placed = np.isfinite(centres).all(axis=1)
        if placed.any():
            ranges[placed] = np.searchsorted(self.splits, self.keys(centres[placed]), side="right")
        return ranges


def _read(piece: Any, columns: dict[str, Any]) -> tuple[pa.Table, list[str]]:
    source = piece.read() if isinstance(piece, Piece) else from_pandas(piece, always_wkb=True)
    tagged = tag_geometry(source, dict(columns))
    return pa.Table.from_batches(list(tagged.batches), tagged.schema), tagged.notes


def _first_vertices(array: pa.Array) -> Any:
    """The first vertex of each geometry of a native GeoArrow array, found by following its lists' offsets."""
    positions = np.arange(len(array))
    absent = array.is_null().to_numpy(zero_copy_only=False)
    while pa.types.is_list(array.type) or pa.types.is_large_list(array.type):
        positions, array = array.offsets.to_numpy()[positions], array.values
    if pa.types.is_struct(array.type):
        axes = [array.field(0), array.field(1)]
    else:
        axes = [pc.list_element(array, 0), pc.list_element(array, 1)]
    # The offset of an empty list at the end leads to the added NaN.
    vertices = np.column_stack([
        np.append(axis.to_numpy(zero_copy_only=False), np.nan)[positions] for axis in axes])
    return np.where(absent[:, None], np.nan, vertices)


def _centres(table: pa.Table) -> Any:
    """A point for each row, or NaN. It only has to be near the geometry: extents come from the R-trees."""
    for field, column in zip(table.schema, table.columns):
        info = geometry_info(field)
        if info is None:
            continue
        if info.encoding not in ("wkb", "wkt"):
            return np.concatenate([np.empty((0, 2)), *map(_first_vertices, column.chunks)])
        parse = shapely.from_wkb if info.encoding == "wkb" else shapely.from_wkt
        bounds = shapely.bounds(parse(column.to_numpy(), on_invalid="ignore"))
        return bounds[:, :2] / 2 + bounds[:, 2:] / 2
    raise DataError(BAD_INPUT, f"Found no geometry among the columns {table.schema.names}; name it with "
                               "geometry=, or with x= and y=")


def _id_column(schema: pa.Schema) -> str | None:
    names = [each.name for each in schema if each.name.lower() == "fid" and pa.types.is_integer(each.type)]
    return names[0] if names else None


def _survey(piece: Any, columns: dict[str, Any], samples: int) -> _Survey:
    table, notes = _read(piece, columns)
    centres = _centres(table)
    centres = centres[np.isfinite(centres).all(axis=1)]
    sample = np.random.default_rng(0).choice(centres, min(samples, len(centres)), replace=False)
    id_range = None
    if (name := _id_column(table.schema)) and len(table) and table[name].null_count == 0:
        ids = table[name].to_numpy()
        id_range = (int(ids[0]), int(ids[-1])) if (ids[1:] > ids[:-1]).all() else None
    return _Survey(table.schema, len(table), sample, id_range, notes)


def _divide(surveys: list[_Survey], count: int) -> _Curve:
    """A curve with up to `count` ranges, which hold about equally many rows."""
    centres = np.concatenate([survey.centres for survey in surveys])
    if len(centres) == 0:
        return _Curve([0, 0, 1, 1], np.zeros(count - 1))
    # A few stray coordinates must not squeeze all the rest into one cell of the curve.
    low, high = np.quantile(centres, [0.001, 0.999], axis=0)
    curve = _Curve([*low, *np.maximum(high, np.nextafter(low, np.inf))], None)
    keys = curve.keys(centres)
    # Each sampled centre stands for an equal share of the rows of its piece.
    weights = np.concatenate([
        np.full(len(each.centres), each.rows / max(len(each.centres), 1)) for each in surveys])
    order = np.argsort(keys)
    shares = np.cumsum(weights[order]) / weights.sum()
    return curve._replace(splits=np.unique(keys[order][np.searchsorted(shares, np.arange(1, count) / count)]))


def _common_schema(surveys: list[_Survey]) -> pa.Schema:
    """The schema that holds the rows of all the pieces.

    Empty pieces are left out, since their types are guesses. The piece with the most geometries comes first,
    so its metadata gives the reference system.
    """
    schemas = [
        survey.schema for survey in sorted(surveys, key=lambda survey: -len(survey.centres)) if survey.rows]
    systems = {tuple(srid_of(info.crs) or info.crs for info in map(geometry_info, survey.schema) if info)
               for survey in surveys if len(survey.centres)}
    if len(systems) > 1:
        raise DataError(BAD_INPUT, f"The parts of the source differ in their reference systems: {systems}")
    try:
        return pa.unify_schemas(schemas or [surveys[0].schema], promote_options="permissive")
    except pa.ArrowException as error:
        raise DataError(BAD_INPUT, f"The parts of the source differ in their types: {error}") from None


def _keeps_own_ids(surveys: list[_Survey]) -> bool:
    """Whether the source has a column `fid` that strictly increases, which is also the loader's rule."""
    ranges = [survey.ids for survey in surveys if survey.rows]
    known = [each for each in ranges if each is not None]
    return bool(known) and len(known) == len(ranges) and all(a[1] < b[0] for a, b in zip(known, known[1:]))


def _block_frame(ranges: list[int], blocks: list[bytes]) -> pd.DataFrame:
    return pd.DataFrame({"range": np.array(ranges, dtype=np.int64),
                         "block": pd.array(blocks, dtype=pd.ArrowDtype(pa.large_binary()))})


def _cut(piece: Any, columns: dict[str, Any], schema: pa.Schema, curve: _Curve, ids: range,
         id_column: str | None) -> pd.DataFrame:
    """One block for each range that has rows of this piece. `id_column`, if any, is added and holds `ids`."""
    table, _ = _read(piece, columns)
    if len(table) != len(ids):
        raise DataError(BAD_INPUT, "The source gave other rows when it was read again; persist it first")
    if not ids:
        return _block_frame([], [])
    ranges = curve.ranges(_centres(table))
    if id_column is not None:
        table = table.append_column(id_column, pa.array(np.arange(ids.start, ids.stop)))
    order = np.argsort(ranges, kind="stable")
    table = table.cast(schema).take(order)
    numbers, starts, counts = np.unique(ranges[order], return_index=True, return_counts=True)
    blocks = []
    for start, count in zip(starts, counts):
        sink = pa.BufferOutputStream()
        with pa.ipc.new_stream(sink, schema) as writer:
            writer.write_table(table.slice(start, count))
        blocks.append(sink.getvalue().to_pybytes())
    return _block_frame(numbers.tolist(), blocks)


class _BuiltPartition(NamedTuple):
    partition: Partition
    schema: pa.Schema  # As the database gives it back.
    notes: list[str]


def _build(blocks: pd.DataFrame, store: Store, generation: str, number: int, schema: pa.Schema,
           options: dict[str, Any]) -> _BuiltPartition:
    """Loads the blocks of one range into a new database, and adds that to the store."""
    def batches() -> Iterator[pa.RecordBatch]:
        for block in blocks["block"]:
            yield from pa.ipc.open_stream(block)

    with scratch_folder() as folder:
        database = os.path.join(folder, "partition.hectare")
        with connect(database, threads=1) as connection:
            summary = connection.load(ArrowSource(f"partition {number}", schema, batches(), []), **options)
            boxes = index_boxes(connection, summary.table)
            stored = connection.sql(f"SELECT * FROM {quoted(summary.table)} LIMIT 0").to_arrow().schema
        file = store.add(database, generation, number)
        return _BuiltPartition(Partition(file, summary.rows, boxes), stored, summary.notes)


def _pieces(source: Any, storage_options: dict[str, Any] | None) -> list[Any]:
    if isinstance(source, dd.DataFrame):
        return list(source.to_delayed())
    if not isinstance(source, (str, os.PathLike)):
        raise ProgrammingError(
            MISUSE, f"A {type(source).__name__} cannot be partitioned; give the path of Parquet, "
            "or a frame from dask_geopandas.from_geopandas")
    files, path = fsspec.core.url_to_fs(os.fspath(source), **(storage_options or {}))
    is_local = isinstance(files, fsspec.implementations.local.LocalFileSystem)
    filesystem = None if is_local else pyarrow.fs.PyFileSystem(pyarrow.fs.FSSpecHandler(files))
    parquet = ParquetFiles(path, filesystem)
    pieces = list(parquet.pieces(_PIECE_BYTES))
    if not pieces:
        raise DataError(BAD_INPUT, f"{path} has no rows to partition")
    return list(map(_opaque, pieces))


def _opaque(value: Any) -> Any:
    """Puts a value into the graph once, where Dask would else search it for tasks and copy it into each."""
    return dask.delayed(value, traverse=False)


def partition(source: Any, path: Path, table: str | None = None, *, npartitions: int | None = None,
              rows_per_partition: int = 2_000_000, replace: bool = False, cache: Path | None = None,
              storage_options: dict[str, Any] | None = None, **options: Any) -> PartitionedTable:
    """Loads GeoParquet, or a Dask frame with geometry, into a folder of databases, and waits for it.

    `table` is the name that SQL uses, by default that of the folder. Further options are those of
    Connection.load, such as to_srid. If it fails, the folder holds the table that it held before, or none.
    """
    if (npartitions is not None and npartitions < 1) or rows_per_partition < 1:
        raise ProgrammingError(MISUSE, "npartitions and rows_per_partition must be at least 1")
    if options.get("append") or options.get("id"):
        raise ProgrammingError(
            MISUSE, "A partitioned table takes neither append= nor id=; load all its rows again "
            "with replace=True, and name a column of increasing ids fid")
    store = Store(path, storage_options, cache)
    old = store.read_manifest() if store.has_manifest() else None
    if old is not None and not replace:
        raise ProgrammingError(TABLE_EXISTS, f"{store.root} holds a partitioned table; give replace=True")
    options["table"] = table or re.sub(r"\W", "_", os.path.splitext(os.path.basename(store.root))[0])
    columns = {name: options.pop(name) for name in _COLUMN_OPTIONS if name in options}

    # The first pass: divide the curve, and settle the schema and the ids.
    pieces = _pieces(source, storage_options)
    samples = max(_SAMPLES // len(pieces), _LEAST_SAMPLES_PER_PIECE)
    surveys = list(dask.compute(*[dask.delayed(_survey)(piece, columns, samples) for piece in pieces]))
    rows = sum(survey.rows for survey in surveys)
    curve = _divide(surveys, npartitions or max(math.ceil(rows / rows_per_partition), 1))
    schema = _common_schema(surveys)
    id_column = None if _keeps_own_ids(surveys) else unused_name("row_number", schema.names)
    options["id"] = id_column or _id_column(schema)
    if id_column is not None:
        schema = schema.append(pa.field(id_column, pa.int64()))

    # The second pass: cut the pieces into blocks, shuffle those by range, and load each range.
    shared_schema, shared_curve = _opaque(schema), _opaque(curve)
    cuts, first_id = [], 1
    for piece, survey in zip(pieces, surveys):
        ids = range(first_id, first_id + survey.rows)
        cuts.append(dask.delayed(_cut)(piece, columns, shared_schema, shared_curve, ids, id_column))
        first_id = ids.stop
    blocks = dd.from_delayed(cuts, meta=_block_frame([], []), verify_meta=False)
    shuffled = blocks.set_index("range", divisions=list(range(len(curve.splits) + 2))).to_delayed()

    generation = store.begin_generation()
    try:
        built = dask.compute(*[dask.delayed(_build)(part, store, generation, number, shared_schema, options)
                               for number, part in enumerate(shuffled)])
    except BaseException:
        store.remove_generation(generation)
        raise

    # Empty partitions are dropped, but a table without rows keeps one, for its queries to run on.
    partitions = [each.partition for each in built if each.partition.rows] or [built[0].partition]
    stored_schema = built[0].schema
    info = geometry_info(stored_schema.field("g"))
    manifest = Manifest(options["table"], srid_of(info.crs if info else None) or 0, stored_schema, partitions)
    store.write_manifest(manifest)
    store.remove_generation(generation, keep=frozenset(each.file for each in partitions))
    if old is not None:
        store.remove_generation(os.path.dirname(old.partitions[0].file))
    result = PartitionedTable(store, manifest)
    notes = [note for survey in surveys for note in survey.notes]
    notes += [note for each in built for note in each.notes]
    # Each note is given once, and none is about the column of ids that was added here.
    result.notes = [note for note in dict.fromkeys(notes) if repr(id_column) not in note]
    return result
