"""Loads Arrow data, a batch at a time, through the library's loader."""
from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from . import _core
from ._column_types import ColumnPlan, plan_column
from ._cursor import Cursor
from ._errors import BAD_INPUT, MISUSE, DataError, ProgrammingError
from ._files import BadRowHandler, Path, ProgressHandler, Summary, to_settings
from ._geoarrow import NATIVE_ENCODINGS, ArrowSource, GeometryInfo, geometry_info, srid_of, tag_geometry

# Casts copy, so a large batch is cast a slice at a time.
_SLICE_ROWS = 65_536
_TEXT_OPTIONS = ("layer", "encoding", "delimiter", "decimal")


def open_source(data: Any) -> ArrowSource:
    """Takes the path of Parquet, a data frame, or anything that exports an Arrow stream or batch."""
    if isinstance(data, ArrowSource):
        return data
    if isinstance(data, (str, os.PathLike)):
        from ._parquet_reader import ParquetFiles
        return ParquetFiles(os.fspath(data)).read()
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(data, (pandas.DataFrame, pandas.Series)):
        from ._frames import from_pandas
        return from_pandas(pandas.DataFrame(data) if data.ndim == 1 else data)
    if isinstance(data, Cursor):
        return _open_cursor(data)
    if isinstance(data, pa.RecordBatchReader):
        reader = data  # Exporting it would turn the exceptions of its producer into text.
    elif hasattr(data, "__arrow_c_stream__"):
        reader = pa.RecordBatchReader.from_stream(data)
    elif hasattr(data, "__arrow_c_array__"):
        reader = pa.Table.from_batches([pa.record_batch(data)]).to_reader()
    elif hasattr(data, "scanner"):
        reader = data.scanner().to_reader()
    else:
        raise ProgrammingError(
            MISUSE, f"A {type(data).__name__} cannot be loaded; give a path, a DataFrame or "
            "an Arrow stream, such as pyarrow.table(columns)")
    return ArrowSource("the Arrow stream", reader.schema, iter(reader), [])


def _open_cursor(cursor: Cursor) -> ArrowSource:
    # One generator gives both, so that the reader stays open, and reports errors, until the last batch.
    def schema_and_batches() -> Iterator[Any]:
        with cursor._arrow_reader(read_whole=False) as reader:
            yield reader.schema
            yield from reader

    cursor._check_usable()
    items = schema_and_batches()
    return ArrowSource("the result", next(items), items, [])


def _plan_geometry(info: GeometryInfo) -> ColumnPlan:
    def cast(array: pa.Array) -> pa.Array:
        if info.encoding in NATIVE_ENCODINGS:
            return array
        return array.cast(pa.large_binary() if info.encoding == "wkb" else pa.large_string())
    return ColumnPlan(_core.Type.geometry, "", cast)


def _cast_batches(source: ArrowSource, plans: list[ColumnPlan]) -> Iterator[pa.RecordBatch]:
    def cast(plan: ColumnPlan, name: str, array: pa.Array) -> pa.Array:
        try:
            # Nothing later checks that the offsets are in range, or that the text is UTF-8.
            array.validate(full=True)
            return plan.cast(array)
        except (pa.ArrowException, ValueError, OverflowError) as error:
            raise DataError(
                BAD_INPUT, f"{source.name}: the column {name!r} cannot be loaded as "
                f"{plan.declared_type or 'geometry'}: {error}; cast it to text or drop it "
                "first. Nothing was loaded.") from None

    names = source.schema.names
    for batch in source.batches:
        for start in range(0, batch.num_rows, _SLICE_ROWS):
            columns = batch.slice(start, _SLICE_ROWS).columns
            yield pa.record_batch(list(map(cast, plans, names, columns)), names=names)


def load(target: _core.Database | Path, data: Any, options: dict[str, Any],
         on_progress: ProgressHandler | None = None, on_bad_row: BadRowHandler | None = None) -> Summary:
    """`target` is an open database, or the path of one that is created if the load succeeds."""
    options = dict(options)
    for name in _TEXT_OPTIONS:
        if options.get(name) is not None:
            raise ProgrammingError(MISUSE, f"--{name} is not for Parquet, a data frame or Arrow data")
    source = tag_geometry(open_source(data), options)
    plans, columns, primary = [], [], None
    for field in source.schema:
        info = geometry_info(field)
        plan = plan_column(field, source.notes) if info is None else _plan_geometry(info)
        srid = None if info is None else srid_of(info.crs)
        if info is not None and primary is not None and srid == 0:
            source.notes.append(f"the system of the column {field.name!r} has no EPSG code, so it has SRID 0")
            # The loader takes equal SRIDs for one system, and would reproject this column from the primary's.
            if info.crs != primary.crs and srid_of(primary.crs) == 0:
                srid = None
        if primary is None:
            primary = info
        native_type = NATIVE_ENCODINGS.get(info.encoding, 0) if info else 0
        plans.append(plan)
        columns.append((field.name, plan.type, plan.declared_type, srid, native_type))
    # The loader can still reproject from a system that has no EPSG code, given its definition.
    crs = ""
    if primary is not None and primary.crs and srid_of(primary.crs) == 0:
        crs = primary.crs
    summary = Summary(*_core.load_batches(target, source.name, columns, crs, _cast_batches(source, plans),
                                          to_settings(options), on_progress, on_bad_row))
    return summary._replace(notes=source.notes + summary.notes)
