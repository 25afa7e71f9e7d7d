"""Which columns of Arrow data are geometry, and in which reference system.

Data says so in several ways: GeoArrow's extension types, GeoParquet's "geo" metadata, or only by the names of
its columns. `tag_geometry` turns each into one form, which the rest of the package reads: every geometry
column has GeoArrow's field metadata, and the primary one comes before the others.
"""
from __future__ import annotations

import functools
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow as pa

from . import _core
from ._errors import BAD_INPUT, MISUSE, DataError, ProgrammingError
from ._names import unused_name

_NAME_KEY = b"ARROW:extension:name"
_METADATA_KEY = b"ARROW:extension:metadata"

# The native encodings, with the number that WKB has for each.
NATIVE_ENCODINGS = {"point": 1, "linestring": 2, "polygon": 3, "multipoint": 4, "multilinestring": 5,
                    "multipolygon": 6}
LONGITUDE_LATITUDE = "OGC:CRS84"

_TEXT_GEOMETRY_NAMES = ("geometry", "geom", "the_geom", "wkt")
_BINARY_GEOMETRY_NAMES = ("geometry", "geom", "the_geom", "wkb", "wkb_geometry", "geometry_wkb", "g", "shape")
_DEGREE_NAMES = [(x, y) for x in ("longitude", "lon", "lng", "long") for y in ("latitude", "lat")]
_PLANAR_NAMES = [("x", "y"), ("easting", "northing")]


class ArrowSource(NamedTuple):
    """Batches that can be read once. `notes` may grow while they are read."""

    name: str
    schema: pa.Schema
    batches: Iterator[pa.RecordBatch]
    notes: list[str]


class GeometryInfo(NamedTuple):
    encoding: str  # "wkb", "wkt" or one of NATIVE_ENCODINGS.
    crs: str | None  # Any definition that PROJ reads.


def storage_type(data_type: pa.DataType) -> pa.DataType:
    return data_type.storage_type if isinstance(data_type, pa.BaseExtensionType) else data_type


def storage(array: pa.Array) -> pa.Array:
    return array.storage if isinstance(array, pa.ExtensionArray) else array


def is_binary(data_type: pa.DataType) -> bool:
    return data_type in (pa.binary(), pa.large_binary(), pa.binary_view())


def is_text(data_type: pa.DataType) -> bool:
    return data_type in (pa.string(), pa.large_string(), pa.string_view())


def extension_name(field: pa.Field) -> str:
    """The name of a field's extension type, or "". Unless pyarrow knows that type, it is in the metadata."""
    if isinstance(field.type, pa.BaseExtensionType):
        return str(field.type.extension_name)
    return str((field.metadata or {}).get(_NAME_KEY, b"").decode())


def _crs_text(crs: Any) -> str | None:
    return crs if crs is None or isinstance(crs, str) else json.dumps(crs)


def geometry_info(field: pa.Field) -> GeometryInfo | None:
    family, _, encoding = extension_name(field).partition(".")
    if family not in ("geoarrow", "ogc") or encoding not in ("wkb", "wkt", *NATIVE_ENCODINGS):
        return None
    if isinstance(field.type, pa.ExtensionType):
        metadata = field.type.__arrow_ext_serialize__()
    else:
        metadata = (field.metadata or {}).get(_METADATA_KEY)
    try:
        return GeometryInfo(encoding, _crs_text(json.loads(metadata or b"{}").get("crs")))
    except (ValueError, AttributeError):
        raise DataError(BAD_INPUT, f"The GeoArrow metadata of {field.name!r} is not a JSON object") from None


def geometry_field(name: str, data_type: pa.DataType, info: GeometryInfo) -> pa.Field:
    metadata = {_NAME_KEY: f"geoarrow.{info.encoding}",
                _METADATA_KEY: json.dumps({"crs": info.crs} if info.crs else {})}
    return pa.field(name, storage_type(data_type), metadata=metadata)


@functools.lru_cache(maxsize=64)
def srid_of(crs: str | None) -> int | None:
    """The SRID that the loader gives to this definition, which may be 0; None if there is no definition."""
    return _core.identify_srid(crs) if crs else None


def geoparquet_columns(schema: pa.Schema, name: str) -> tuple[dict[str, GeometryInfo], set[str]]:
    """The geometry columns that "geo" metadata lists, the primary first, and their box columns."""
    text = (schema.metadata or {}).get(b"geo")
    if text is None:
        return {}, set()
    try:
        geo = json.loads(text)
        columns = sorted(geo["columns"].items(), key=lambda item: bool(item[0] != geo.get("primary_column")))
        found = {
            column: GeometryInfo(about["encoding"].lower(), _crs_text(about.get("crs", LONGITUDE_LATITUDE)))
            for column, about in columns if column in schema.names}
        boxes = {about["covering"]["bbox"]["xmin"][0] for _, about in columns if about.get("covering")}
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise DataError(BAD_INPUT, f"{name}: its GeoParquet metadata is malformed ({error!r})") from None
    for column, info in found.items():
        if info.encoding not in ("wkb", *NATIVE_ENCODINGS):
            raise DataError(BAD_INPUT, f"{name}: {column!r} has the unknown encoding {info.encoding!r}")
    return found, boxes


def _find_column(source: ArrowSource, wanted: str, option: str) -> str:
    """The column of exactly that name, or else the first that differs from it only in letter case."""
    names: list[str] = source.schema.names
    if wanted in names:
        return wanted
    for name in names:
        if name.lower() == wanted.lower():
            return name
    raise DataError(BAD_INPUT, f"{source.name} has no column {wanted!r} for {option} among {names}")


def _untagged_info(source: ArrowSource, column: str) -> GeometryInfo:
    data_type = storage_type(source.schema.field(column).type)
    if not is_binary(data_type) and not is_text(data_type):
        raise DataError(BAD_INPUT, f"{source.name}: the column {column!r} holds {data_type}, not WKB or WKT")
    return GeometryInfo("wkb" if is_binary(data_type) else "wkt", None)


def _guess_geometry(source: ArrowSource) -> tuple[str | None, tuple[str, str] | None]:
    """The column of geometry, or else those of x and y, going by their names."""
    fields = {field.name.lower(): field for field in source.schema}
    for names, fits in ((_BINARY_GEOMETRY_NAMES, is_binary), (_TEXT_GEOMETRY_NAMES, is_text)):
        for name in names:
            if name in fields and fits(storage_type(fields[name].type)):
                source.notes.append(f"the geometry is the column {fields[name].name!r}")
                return fields[name].name, None
    for x, y in _DEGREE_NAMES + _PLANAR_NAMES:
        if x in fields and y in fields:
            source.notes.append(f"the points are from the columns {fields[x].name!r} and {fields[y].name!r}")
            return None, (fields[x].name, fields[y].name)
    return None, None


def _points(source: ArrowSource, batch: pa.RecordBatch, axes: tuple[str, str]) -> pa.Array:
    import pyarrow.compute as pc
    try:
        x, y = (batch.column(name).cast(pa.float64(), safe=False) for name in axes)
    except pa.ArrowException as error:
        raise DataError(BAD_INPUT,
                        f"{source.name}: {axes[0]!r} and {axes[1]!r} are not numbers: {error}") from None
    missing = pc.or_(x.is_null(nan_is_null=True), y.is_null(nan_is_null=True))
    return pa.StructArray.from_arrays([x, y], ["x", "y"], mask=missing)


def tag_geometry(source: ArrowSource, options: dict[str, Any]) -> ArrowSource:
    """The source with GeoArrow's metadata on each geometry column, and the primary one before the others.

    Columns of x and y become one column of points, and GeoParquet's columns of boxes are dropped. The options
    that name columns (geometry, x, y, lon, lat) are taken out of `options`.
    """
    schema = source.schema
    found, left_out = geoparquet_columns(schema, source.name)
    for field in schema:
        info = geometry_info(field)
        if info is not None:
            found.setdefault(field.name, info)

    chosen, x, lon, y, lat = (options.pop(name, None) for name in ("geometry", "x", "lon", "y", "lat"))
    x, y = x or lon, y or lat
    if bool(x) != bool(y) or (x and chosen):
        raise ProgrammingError(MISUSE, "give either --geometry, or both --x and --y")
    axes = (_find_column(source, x, "--x"), _find_column(source, y, "--y")) if x else None
    primary = _find_column(source, chosen, "--geometry") if chosen else None
    if not found and not axes and not primary:
        primary, axes = _guess_geometry(source)
    if primary:
        found = {primary: found.get(primary) or _untagged_info(source, primary), **found}

    # The geometry columns trade places among themselves, and all others stay where they are.
    # Columns are known by their positions in the source.
    primary_first = [schema.get_all_field_indices(name)[0] for name in found]
    places = set(primary_first)
    kept, fields = [], []
    for place, name in enumerate(schema.names):
        if name in left_out or name in (axes or ()):
            continue
        if place in places:
            kept.append(primary_first.pop(0))
            field = schema[kept[-1]]
            fields.append(geometry_field(field.name, field.type, found[field.name]))
        else:
            kept.append(place)
            fields.append(schema[place])
    if axes:
        in_degrees = (axes[0].lower(), axes[1].lower()) in _DEGREE_NAMES or bool(lon)
        point = pa.struct([("x", pa.float64()), ("y", pa.float64())])
        info = GeometryInfo("point", LONGITUDE_LATITUDE if in_degrees else None)
        fields.insert(0, geometry_field(unused_name("g", schema.names), point, info))
    tagged = pa.schema(fields)

    def batches() -> Iterator[pa.RecordBatch]:
        for batch in source.batches:
            columns = [storage(batch.column(i)) if i in places else batch.column(i) for i in kept]
            if axes:
                columns.insert(0, _points(source, batch, axes))
            yield pa.record_batch(columns, schema=tagged)

    return ArrowSource(source.name, tagged, batches(), source.notes)
