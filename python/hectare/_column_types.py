"""The SQL type that each Arrow type is loaded as, and the cast to the layout that the extension reads."""
from __future__ import annotations

import base64
import datetime
import json
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import pyarrow as pa
from pyarrow import types

from ._core import Type
from ._geoarrow import extension_name, is_binary, is_text, storage, storage_type

_INTEGER_NAMES = {8: "tinyint", 16: "smallint", 32: "int", 64: "bigint"}
_TICKS_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_DECIMALS_OF_UNIT = {"s": "", "ms": "(3)", "us": "(6)", "ns": "(6)"}
_MAX_DECIMAL_DIGITS = 65
_MAX_DECIMAL_PLACES = 30
_EXACT_DOUBLE_DIGITS = 15


class ColumnPlan(NamedTuple):
    """How one column is loaded. `cast` raises ArrowException or ValueError for a value that would change."""

    type: Type
    declared_type: str
    cast: Callable[[pa.Array], pa.Array]


def plan_column(field: pa.Field, notes: list[str]) -> ColumnPlan:
    """For a column that is not geometry. What a cast has to change is added to `notes`, once."""
    def note(text: str) -> None:
        line = f"the column {field.name!r} {text}"
        if line not in notes:
            notes.append(line)

    data_type = storage_type(field.type)
    if extension_name(field) == "arrow.json":
        return ColumnPlan(Type.text, "json", _cast_to(pa.large_string()))
    if extension_name(field) == "arrow.uuid":
        return ColumnPlan(Type.text, "char(36)", _through_python(str))
    if types.is_dictionary(data_type) or types.is_run_end_encoded(data_type):
        plan = plan_column(pa.field(field.name, data_type.value_type), notes)
        return plan._replace(cast=lambda array: plan.cast(_decoded(storage(array))))
    if types.is_boolean(data_type):
        return ColumnPlan(Type.integer, "boolean", _cast_to(pa.int64()))
    if types.is_integer(data_type):
        sign = " unsigned" if types.is_unsigned_integer(data_type) else ""
        return ColumnPlan(Type.integer, _INTEGER_NAMES[data_type.bit_width] + sign, _cast_to(pa.int64()))
    if types.is_floating(data_type):
        return ColumnPlan(Type.real, "double" if data_type.bit_width == 64 else "float",
                          _cast_to(pa.float64()))
    if types.is_decimal(data_type):
        return _plan_decimal(data_type)
    if is_text(data_type) or types.is_null(data_type):
        return ColumnPlan(Type.text, "text", _cast_to(pa.large_string()))
    if is_binary(data_type) or types.is_fixed_size_binary(data_type):
        return ColumnPlan(Type.blob, "blob", _cast_to(pa.large_binary()))
    if types.is_date(data_type):
        return ColumnPlan(Type.text, "date", _cast_to(pa.date32(), pa.large_string()))
    if types.is_timestamp(data_type) or types.is_time(data_type):
        return _plan_time(data_type, note)
    if types.is_duration(data_type):
        import pyarrow.compute as pc
        note("holds its durations as seconds")
        ticks = float(_TICKS_PER_SECOND[data_type.unit])
        return ColumnPlan(
            Type.real, "double",
            lambda array: pc.divide(array.cast(pa.int64()).cast(pa.float64(), safe=False), ticks))
    note(f"holds its {'maps' if types.is_map(data_type) else 'nested values'} as JSON")
    return ColumnPlan(Type.text, "json", _through_python(
        lambda value: json.dumps(_json_value(value, data_type), ensure_ascii=False)))


def _cast_to(*steps: pa.DataType) -> Callable[[pa.Array], pa.Array]:
    def cast(array: pa.Array) -> pa.Array:
        array = storage(array)
        for step in steps:
            array = array.cast(step)
        return array
    return cast


def _through_python(to_text: Callable[[Any], str]) -> Callable[[pa.Array], pa.Array]:
    return lambda array: pa.array([None if value is None else to_text(value) for value in array.to_pylist()],
                                  pa.large_string())


def _decoded(array: pa.Array) -> pa.Array:
    """The plain values of an array that is dictionary-encoded or run-end-encoded."""
    if not types.is_dictionary(array.type):
        import pyarrow.compute as pc
        return pc.run_end_decode(array)
    values = array.dictionary
    if is_text(values.type):
        values = values.cast(pa.large_string())  # Polars gives string views, which `take` does not support.
    return values.take(array.indices)


def _plan_decimal(data_type: pa.DataType) -> ColumnPlan:
    """A DECIMAL is stored as a double, so a value with more digits than one holds is refused."""
    def cast(array: pa.Array) -> pa.Array:
        import decimal
        texts = array.cast(pa.large_string())
        numbers = texts.cast(pa.float64())  # Through text, which rounds correctly.
        if data_type.precision > _EXACT_DOUBLE_DIGITS:
            for text, number in zip(texts.to_pylist(), numbers.to_pylist()):
                if text is not None and decimal.Decimal(text) != decimal.Decimal(repr(number)):
                    raise ValueError(f"{text} has more digits than a double")
        return numbers

    digits, places = data_type.precision, data_type.scale
    fits = digits <= _MAX_DECIMAL_DIGITS and 0 <= places <= min(digits, _MAX_DECIMAL_PLACES)
    return ColumnPlan(Type.real, f"decimal({digits},{places})" if fits else "double", cast)


def _plan_time(data_type: pa.DataType, note: Callable[[str], None]) -> ColumnPlan:
    """A timestamp with a zone counts from midnight in UTC, so dropping the zone gives the time in UTC."""
    unit = "us" if data_type.unit == "ns" else data_type.unit
    if types.is_time(data_type):
        name = "time"
        target = pa.time64(unit) if unit == "us" else data_type
    else:
        name = "timestamp" if data_type.tz else "datetime"
        target = pa.timestamp(unit)

    def cast(array: pa.Array) -> pa.Array:
        try:
            array = array.cast(target)
        except pa.ArrowInvalid:
            note("has lost its nanoseconds")
            array = array.cast(target, safe=False)
        return array.cast(pa.large_string())

    return ColumnPlan(Type.text, name + _DECIMALS_OF_UNIT[unit], cast)


def _json_value(value: Any, data_type: pa.DataType) -> Any:
    """What `to_pylist` gave for a value of this type, as the types that JSON has."""
    if value is None or isinstance(value, (int, str)):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if types.is_map(data_type):
        return {str(key): _json_value(item, data_type.item_type) for key, item in value}
    if types.is_struct(data_type):
        return {field.name: _json_value(value[field.name], field.type) for field in data_type}
    if isinstance(value, (list, tuple)):
        return [_json_value(item, getattr(data_type, "value_type", pa.null())) for item in value]
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, (datetime.date, datetime.time)) else str(value)
