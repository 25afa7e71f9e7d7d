"""What a worker does with one partition, and the Dask frames that are made of such tasks."""
from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import dask
import dask.dataframe as dd
import pyarrow as pa

from .. import _frames
from .._connection import Connection, connect
from .._geoarrow import ArrowSource, geometry_info
from .._names import quoted
from ._store import Store, scratch_folder


class Query:
    """A statement with its parameters. Pickling a Shapely geometry keeps its SRID."""

    def __init__(self, sql: str, parameters: Sequence[Any] = ()) -> None:
        self.sql = sql
        self.parameters = parameters

    def run(self, connection: Connection) -> pa.Table:
        return connection.sql(self.sql, self.parameters).to_arrow()


def run_query(store: Store, file: str, query: Query) -> pa.Table:
    with store.connect(file) as connection:
        return query.run(connection)


def result_schema(store: Store, file: str, query: Query) -> pa.Schema:
    with store.connect(file) as connection:
        return pa.schema(connection.sql(query.sql, query.parameters))


def to_frame(table: pa.Table, schema: pa.Schema) -> Any:
    """One partition's result as a frame. A column of only NULLs takes its type and system from `schema`."""
    for place, common in enumerate(schema):
        if table.column(place).null_count == len(table) and not pa.types.is_null(common.type):
            table = table.set_column(place, common, pa.nulls(len(table), common.type))
    if any(map(geometry_info, table.schema)):
        return _frames.to_geopandas(table, nullable=True)
    return _frames.to_pandas(table, nullable=True)


def to_dask_frame(tables: list[Any], schema: pa.Schema) -> dd.DataFrame:
    """From delayed Arrow tables, of which there may be none."""
    shared_schema = dask.delayed(schema, traverse=False)
    empty = dask.delayed(schema.empty_table(), traverse=False)
    frames = [dask.delayed(to_frame)(table, shared_schema) for table in tables or [empty]]
    # Else Dask takes every column of Python objects, such as dates and bytes, for text.
    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_delayed(frames, meta=to_frame(schema.empty_table(), schema), verify_meta=False)


def rows_in_boxes(table: str, boxes: Any) -> Query:
    condition = " OR ".join(["MBRIntersectsBox(g, ?, ?, ?, ?)"] * len(boxes))
    return Query(f"SELECT * FROM {quoted(table)} WHERE {condition}", boxes.ravel().tolist())


def join_partition(store: Store, file: str, other_name: str, other_schema: pa.Schema,
                   other_rows: list[pa.Table], query: Query) -> pa.Table:
    """A query sees one database, so the other rows are loaded into a private copy of the partition."""
    with scratch_folder() as folder:
        database = os.path.join(folder, "join.hectare")
        store.copy_out(file, database)
        with connect(database, mode="existing", threads=1) as connection:
            batches = (batch for table in other_rows for batch in table.to_batches())
            connection.load(ArrowSource("the other table", other_schema, batches, []), other_name, id="fid")
            return query.run(connection)


def closest(tables: list[pa.Table], distance_column: str, count: int) -> pa.Table:
    rows = pa.concat_tables(tables)
    return rows.sort_by([(distance_column, "ascending"), ("fid", "ascending")]).slice(0, count)
