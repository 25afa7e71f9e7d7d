"""pandas and GeoPandas frames to and from Arrow.

Both libraries have such conversions. These exist because theirs cost several times as much for a few rows,
and because they keep integers that have NULLs as integers.
"""
from __future__ import annotations

import contextlib
import functools
import gc
import importlib.util
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from ._errors import DIFFERENT_SRIDS, MISUSE, DataError, ProgrammingError
from ._geoarrow import (ArrowSource, GeometryInfo, geometry_field, geometry_info, srid_of, storage,
                        storage_type)

if importlib.util.find_spec("pandas") is None:
    raise ModuleNotFoundError("Data frames need pandas: pip install geopandas", name="pandas")
import pandas as pd

_BATCH_ROWS = 65_536
_NATIVE_TYPES = {shapely.GeometryType.POINT: "point", shapely.GeometryType.LINESTRING: "linestring",
                 shapely.GeometryType.POLYGON: "polygon"}
_COORDINATE = pa.list_(pa.float64(), 2)
_ARROW_TYPES = {"wkb": pa.large_binary(), "point": _COORDINATE, "linestring": pa.large_list(_COORDINATE),
                "polygon": pa.large_list(pa.large_list(_COORDINATE))}
_TEXT_DTYPE = pd.Series(["text"]).dtype  # Backed by Arrow from pandas 3 on, and `object` before.


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Making many objects keeps setting off the cycle collector, which takes longer than making them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _to_shapes(column: pa.ChunkedArray) -> Any:
    with _collector_paused():
        parts = [shapely.from_wkb(storage(chunk).to_numpy(zero_copy_only=False)) for chunk in column.chunks]
        return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0, object), *parts])


def _to_array(column: pa.ChunkedArray, *, nullable: bool) -> Any:
    """With `nullable`, integers and booleans get pandas' masked types even if they have no NULL."""
    data_type = storage_type(column.type)
    if data_type != column.type:
        column = column.cast(data_type)
    is_integer_or_boolean = pa.types.is_integer(data_type) or pa.types.is_boolean(data_type)
    if is_integer_or_boolean and (nullable or column.null_count):
        masked_dtype = pd.array(np.empty(0, data_type.to_pandas_dtype())).dtype  # Such as Int32 for int32.
        return masked_dtype.__from_arrow__(column)
    if is_integer_or_boolean or pa.types.is_floating(data_type):
        # Arrow's buffers are read-only, and a frame must be writable.
        return np.require(column.to_numpy(), requirements="W")
    if pa.types.is_string(data_type) and hasattr(_TEXT_DTYPE, "__from_arrow__"):
        return _TEXT_DTYPE.__from_arrow__(column)
    return column.to_pandas().array


@functools.lru_cache(maxsize=64)
def _to_crs(definition: str | None) -> Any:
    import pyproj
    return pyproj.CRS(definition) if definition else None


def to_pandas(table: pa.Table, nullable: bool = False) -> pd.DataFrame:
    arrays = {}
    for field, column in zip(table.schema, table.columns):
        info = geometry_info(field)
        if info is None:
            arrays[field.name] = _to_array(column, nullable=nullable)
        else:
            with _collector_paused():
                arrays[field.name] = shapely.set_srid(_to_shapes(column), srid_of(info.crs) or 0)
    return pd.DataFrame(arrays, copy=False)


def to_geopandas(table: pa.Table, geometry: str | None = None, nullable: bool = False) -> Any:
    try:
        import geopandas
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError("A GeoDataFrame needs GeoPandas: pip install geopandas") from error
    arrays, geometry_names = {}, []
    for field, column in zip(table.schema, table.columns):
        info = geometry_info(field)
        if info is None:
            arrays[field.name] = _to_array(column, nullable=nullable)
        else:
            arrays[field.name] = geopandas.array.GeometryArray(_to_shapes(column), crs=_to_crs(info.crs))
            geometry_names.append(field.name)
    if not geometry_names or (geometry is not None and geometry not in geometry_names):
        raise ProgrammingError(
            MISUSE, f"The result has no geometry column {geometry or 'at all'}; select one "
            "as it is, without ST_AsText, or use to_pandas()")
    frame = geopandas.GeoDataFrame(arrays, copy=False)
    # All that set_geometry would do here, in a hundredth of its time.
    frame._geometry_column_name = geometry or geometry_names[0]
    return frame


def _as_shapes(column: pd.Series) -> tuple[Any, str | None] | None:
    """The geometries of a column and their system, if it holds geometries."""
    if column.dtype.name == "geometry":
        shapes, crs = np.asarray(column.array), column.array.crs
        if crs is not None:
            # `srs` is what the user gave: a code, WKT, a PROJ string or a bare name such as "WGS 84". The
            # loader does not look up names, so it gets the definition that pyproj found for one.
            is_bare_name = not any(mark in crs.srs for mark in ":[=")
            return shapes, crs.to_wkt() if is_bare_name else crs.srs
    elif column.dtype == object and isinstance(next(iter(column.dropna()), None), shapely.Geometry):
        shapes = column.to_numpy(na_value=None)
        if not shapely.is_valid_input(shapes).all():
            return None
    else:
        return None
    srids = np.unique(shapely.get_srid(shapes))
    srids = srids[srids > 0]
    if len(srids) > 1:
        raise DataError(DIFFERENT_SRIDS, f"The column {column.name!r} mixes the SRIDs {srids.tolist()}")
    return shapes, f"EPSG:{srids[0]}" if len(srids) else None


def _choose_encoding(shapes: Any) -> str:
    """Asking for coordinates takes half as long as writing WKB, and is enough for shapes of one part."""
    type_ids = shapely.get_type_id(shapes)
    if len(shapes) == 0 or type_ids[0] not in _NATIVE_TYPES or (type_ids != type_ids[0]).any():
        return "wkb"
    if (shapely.is_empty(shapes).any() or shapely.has_z(shapes).any()
            or shapely.get_num_interior_rings(shapes).any()):
        return "wkb"
    return _NATIVE_TYPES[type_ids[0]]


def _encode(shapes: Any, encoding: str) -> pa.Array:
    if encoding == "wkb":
        return pa.array(shapely.to_wkb(shapes), pa.large_binary())
    points = pa.FixedSizeListArray.from_arrays(shapely.get_coordinates(shapes).ravel(), 2)
    if encoding == "point":
        return points
    ends = np.cumsum(shapely.get_num_coordinates(shapes), dtype=np.int64)
    lines = pa.LargeListArray.from_arrays(np.concatenate([[0], ends]), points)
    if encoding == "linestring":
        return lines
    return pa.LargeListArray.from_arrays(np.arange(len(shapes) + 1), lines)  # Each polygon has one ring.


def _to_arrow(column: pd.Series, notes: list[str]) -> Any:
    try:
        array = pa.array(column, from_pandas=True)
        # Periods and intervals become extension types of pandas, whose stored numbers mean nothing alone.
        if not (isinstance(array.type, pa.ExtensionType) and array.type.extension_name.startswith("pandas.")):
            return array
    except (pa.ArrowException, OverflowError):
        pass
    notes.append(f"the column {column.name!r} is text, since no other type holds all its values")
    return pa.array(column.astype(object).map(str, na_action="ignore"), pa.large_string(), from_pandas=True)


def _columns_with_index(frame: pd.DataFrame) -> list[pd.Series]:
    """Each level of the index comes first as a column, unless it is integers without a name."""
    columns = [frame.iloc[:, i] for i in range(frame.shape[1])]
    for level, name in reversed(list(enumerate(frame.index.names))):
        values = frame.index.get_level_values(level)
        if name not in frame.columns and (name is not None or not pd.api.types.is_integer_dtype(values)):
            columns.insert(0, pd.Series(values, name="index" if name is None else name))
    return columns


def from_pandas(frame: pd.DataFrame, *, always_wkb: bool = False) -> ArrowSource:
    """The frame, with its index, as Arrow data. Its active geometry becomes the primary one."""
    columns = _columns_with_index(frame)
    active = getattr(frame, "_geometry_column_name", None)
    geometry = {i: found for i, column in enumerate(columns) if (found := _as_shapes(column)) is not None}
    # The geometry columns trade places among themselves, so that the active one comes first.
    active_first = iter(sorted(geometry, key=lambda i: bool(columns[i].name != active)))
    notes: list[str] = []
    fields = []
    arrays = []  # Shapes with the encoding that each batch gives them, or an Arrow array with "".
    for place, column in enumerate(columns):
        if place in geometry:
            i = next(active_first)
            shapes, crs = geometry[i]
            encoding = "wkb" if always_wkb else _choose_encoding(shapes)
            fields.append(
                geometry_field(str(columns[i].name), _ARROW_TYPES[encoding], GeometryInfo(encoding, crs)))
            arrays.append((shapes, encoding))
        else:
            array = _to_arrow(column, notes)
            fields.append(pa.field(str(column.name), array.type))
            arrays.append((array, ""))
    schema = pa.schema(fields)

    def batches() -> Iterator[pa.RecordBatch]:
        for start in range(0, len(frame), _BATCH_ROWS):
            rows = slice(start, start + _BATCH_ROWS)
            parts = [
                _encode(array[rows], encoding) if encoding else array[rows] for array, encoding in arrays]
            yield from pa.table(parts, schema=schema).to_batches()

    return ArrowSource("the data frame", schema, batches(), notes)
