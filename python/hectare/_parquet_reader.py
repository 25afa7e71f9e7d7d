"""Reads a Parquet file, or a folder of them, as one Arrow source in bounded memory."""
from __future__ import annotations

import contextlib
import json
import os
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.fs
import pyarrow.parquet as pq

from ._errors import BAD_INPUT, CANNOT_OPEN, DataError, OperationalError
from ._files import PARQUET_EXTENSIONS, is_data_file
from ._geoarrow import (LONGITUDE_LATITUDE, ArrowSource, GeometryInfo, geometry_field, geometry_info,
                        geoparquet_columns, srid_of, storage)

_BATCH_ROWS = 65_536
_BATCH_BYTES = 16 << 20
_READ_BUFFER_BYTES = 1 << 20
_PANDAS_ROW_NUMBERS = ("__index_level_0__", "__null_dask_index__")


class Piece(NamedTuple):
    """Consecutive row groups of one file. It can be sent to another process and read there."""

    fragment: Any
    row_groups: list[int]
    schema: pa.Schema

    def read(self) -> ArrowSource:
        return ArrowSource(self.fragment.path, self.schema, self._batches(), [])

    def _batches(self) -> Iterator[pa.RecordBatch]:
        keys = ds.get_partition_keys(self.fragment.partition_expression)
        with _reading(self.fragment.path), _open(self.fragment) as file:
            present = [name for name in self.schema.names if name in file.schema_arrow.names]
            for number in self.row_groups:
                group = file.metadata.row_group(number)
                rows = min(_BATCH_ROWS, 1 + _BATCH_BYTES * group.num_rows // max(group.total_byte_size, 1))
                for batch in file.iter_batches(rows, [number], present, use_threads=False):
                    # A column that the file lacks has the value in the name of its folder, or else NULL.
                    columns = [_conform(batch.column(field.name), field.type) if field.name in present
                               else pa.repeat(pa.scalar(keys.get(field.name), field.type), batch.num_rows)
                               for field in self.schema]
                    yield pa.record_batch(columns, schema=self.schema)


class ParquetFiles:
    """The files under a path, with one schema for all: a column that a file lacks is NULL in its rows.

    Folders named key=value add a column. Only footers are read here, and none is kept.
    """

    def __init__(self, path: str, filesystem: Any = None) -> None:
        self.path = path
        filesystem = filesystem or pyarrow.fs.LocalFileSystem()
        with _reading(path):
            files = _list_files(filesystem, path)
            partitioning = None if files == [path] else "hive"
            dataset = ds.dataset(files, format="parquet", filesystem=filesystem, partitioning=partitioning,
                                 partition_base_dir=path if partitioning else None)
        self._files: list[tuple[Any, list[int]]] = []  # With the bytes of each row group.
        schemas: list[pa.Schema] = []
        for fragment in dataset.get_fragments():
            with _reading(fragment.path), _open(fragment) as file:
                schema = _tagged_schema(file, fragment.path)
                groups = map(file.metadata.row_group, range(file.num_row_groups))
                self._files.append((fragment, [group.total_byte_size for group in groups]))
            if schemas and _geometry_of(schema) != _geometry_of(schemas[0]):
                raise DataError(
                    BAD_INPUT, f"{fragment.path} and {files[0]} differ in their geometry columns or "
                    "reference systems; load them one at a time, with --append")
            if schema not in schemas:
                schemas.append(schema)
        with _reading(path):
            self.schema = pa.unify_schemas(schemas, promote_options="permissive")
        if partitioning and dataset.partitioning:
            for field in dataset.partitioning.schema:
                if field.name not in self.schema.names and _is_partition_key(field, files):
                    self.schema = self.schema.append(field)

    def pieces(self, piece_bytes: float) -> Iterator[Piece]:
        """Each ends with the row group that takes it to `piece_bytes`, or with its file."""
        for fragment, sizes in self._files:
            groups, total = [], 0
            for number, size in enumerate(sizes):
                groups.append(number)
                total += size
                if total >= piece_bytes or number + 1 == len(sizes):
                    yield Piece(fragment, groups, self.schema)
                    groups, total = [], 0

    def read(self) -> ArrowSource:
        batches = (batch for piece in self.pieces(float("inf")) for batch in piece.read().batches)
        return ArrowSource(self.path, self.schema, batches, [])


@contextlib.contextmanager
def _reading(path: str) -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, PermissionError) as error:
        reason = os.strerror(error.errno) if error.errno else "No such file or directory"
        raise OperationalError(CANNOT_OPEN, f"Cannot open {path}: {reason}") from None
    except (pa.ArrowException, OSError) as error:
        raise DataError(BAD_INPUT, f"{path} cannot be read as Parquet: {error}") from None


def _open(fragment: Any) -> pq.ParquetFile:
    return pq.ParquetFile(fragment.open(), buffer_size=_READ_BUFFER_BYTES, pre_buffer=False,
                          page_checksum_verification=True)


def _list_files(filesystem: Any, path: str) -> list[str]:
    if filesystem.get_file_info(path).type != pyarrow.fs.FileType.Directory:
        return [path]
    entries = filesystem.get_file_info(pyarrow.fs.FileSelector(path, recursive=True))
    paths = sorted(entry.path for entry in entries
                   if entry.is_file and is_data_file(os.path.relpath(entry.path, path)))

    def is_parquet(file: str) -> bool:
        if file.lower().endswith(PARQUET_EXTENSIONS):
            return True
        with filesystem.open_input_file(file) as opened:
            return bool(opened.read(4) == b"PAR1")

    files = list(filter(is_parquet, paths))
    if not files:
        raise DataError(BAD_INPUT, f"{path} holds no Parquet file")
    return files


def _is_partition_key(field: pa.Field, files: list[str]) -> bool:
    return any(f"/{field.name}=" in file for file in files)


def _conform(array: pa.Array, data_type: pa.DataType) -> pa.Array:
    return array if array.type == data_type else storage(array).cast(data_type)


def _geometry_of(schema: pa.Schema) -> list[tuple[str, str, object]]:
    return [(field.name, info.encoding, srid_of(info.crs) or info.crs)
            for field in schema if (info := geometry_info(field))]


def _tagged_schema(file: pq.ParquetFile, path: str) -> pa.Schema:
    """With GeoArrow's metadata on each geometry column, the primary first, and without derived columns."""
    metadata = file.metadata.metadata or {}
    schema = file.schema_arrow.with_metadata(metadata)
    found, left_out = geoparquet_columns(schema, path)
    # Parquet's own GEOMETRY and GEOGRAPHY types, which need no "geo" metadata.
    for column in map(file.schema.column, range(len(file.schema))):
        logical_type = json.loads(column.logical_type.to_json())
        if logical_type.get("Type") in ("Geometry", "Geography") and column.path in schema.names:
            crs = logical_type.get("crs") or LONGITUDE_LATITUDE
            if isinstance(crs, str) and crs.startswith("projjson:"):
                crs = metadata.get(crs.removeprefix("projjson:").encode(), b"").decode()
            definition = crs if isinstance(crs, str) else json.dumps(crs)
            found.setdefault(column.path, GeometryInfo("wkb", definition))
    # The geometry columns trade places among themselves, and all others stay where they are.
    primary_first = (geometry_field(name, schema.field(name).type, info) for name, info in found.items())
    fields = []
    for field in schema:
        is_row_number = field.name in _PANDAS_ROW_NUMBERS and pa.types.is_integer(field.type)
        if field.name not in left_out and not is_row_number:
            fields.append(next(primary_first) if field.name in found else field.with_nullable(True))
    return pa.schema(fields)
