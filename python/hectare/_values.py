"""Python objects to and from SQL values, and the type objects and constructors of DB-API 2.0."""
import datetime
import decimal
import numbers
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from . import _core
from ._errors import WRONG_ARGUMENTS, ProgrammingError

Converter = Callable[[Any], Any]

Date = datetime.date
Time = datetime.time
Timestamp = datetime.datetime
Binary = bytes


def DateFromTicks(ticks: float) -> datetime.date:
    return Date.fromtimestamp(ticks)


def TimeFromTicks(ticks: float) -> datetime.time:
    return Timestamp.fromtimestamp(ticks).time()


def TimestampFromTicks(ticks: float) -> datetime.datetime:
    return Timestamp.fromtimestamp(ticks)


def type_name(declared_type: str) -> str:
    """The first word of a type such as "decimal(8,2) unsigned"."""
    return declared_type.partition("(")[0].partition(" ")[0]


class TypeGroup:
    """Equal to the type code, in Cursor.description, of any column of its kind."""

    def __init__(self, names: str) -> None:
        self._names = frozenset(names.split())

    def __eq__(self, other: object) -> bool:
        return type_name(other) in self._names if isinstance(other, str) else self is other

    def __hash__(self) -> int:
        return hash(self._names)


STRING = TypeGroup("char varchar tinytext text mediumtext longtext enum set json")
BINARY = TypeGroup("binary varbinary tinyblob blob mediumblob longblob")
NUMBER = TypeGroup("boolean bit tinyint smallint mediumint int bigint year float double decimal")
DATETIME = TypeGroup("date time datetime timestamp")
GEOMETRY = TypeGroup("geometry point linestring polygon multipoint multilinestring multipolygon "
                     "geometrycollection geomcollection")
ROWID = TypeGroup("")

_NATIVE_TYPES = frozenset([type(None), bool, int, float, str, bytes])


def to_parameters(parameters: Iterable[Any] | None) -> list[Any]:
    """The parameters as the types that the extension module takes."""
    if parameters is None:
        return []
    if type(parameters) not in (list, tuple) and (
            isinstance(parameters, (str, bytes, Mapping, set)) or not isinstance(parameters, Iterable)):
        raise ProgrammingError(WRONG_ARGUMENTS, "Parameters go in a list or a tuple, one for each ?, "
                                                f"not in a {type(parameters).__name__}")
    return [value if type(value) in _NATIVE_TYPES else _to_parameter(value) for value in parameters]


def to_geometry(shape: Any, default_srid: int = 0) -> _core.Geometry:
    import shapely
    return _core.Geometry.from_wkb(shapely.to_wkb(shape), int(shapely.get_srid(shape)) or default_srid)


def _to_parameter(value: Any) -> Any:
    # A value cannot be of a library that has not been imported, so none is imported to find out.
    shapely, numpy, pandas = (sys.modules.get(name) for name in ("shapely", "numpy", "pandas"))
    if shapely and isinstance(value, shapely.Geometry):
        return to_geometry(value)
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return None
    if numpy and isinstance(value, (numpy.datetime64, numpy.timedelta64)):
        # In microseconds, `item` gives a datetime or a timedelta, or None for NaT.
        in_microseconds = value.astype(f"{value.dtype.kind}8[us]")
        return to_parameters([in_microseconds.item()])[0]
    if numpy and isinstance(value, numpy.bool_):
        return bool(value)
    if isinstance(value, datetime.datetime):
        in_utc = value if value.utcoffset() is None else value.astimezone(datetime.timezone.utc)
        return datetime.datetime.isoformat(in_utc.replace(tzinfo=None), " ")
    if isinstance(value, datetime.date) or (isinstance(value, datetime.time) and value.tzinfo is None):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return _format_interval(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, decimal.Decimal) and value == value.to_integral_value() and abs(value) < 2**63:
        return int(value)
    if isinstance(value, (numbers.Real, decimal.Decimal)):
        return float(value)
    if isinstance(value, (bytes, bytearray, memoryview)):
        return bytes(value)
    if isinstance(value, str):
        return value
    raise ProgrammingError(WRONG_ARGUMENTS, f"A {type(value).__name__} cannot be a parameter; give None, a "
                                            "number, text, bytes, a date, a time or a Shapely geometry")


def _format_interval(interval: datetime.timedelta) -> str:
    length = abs(interval)
    minutes, seconds = divmod(length.days * 86400 + length.seconds, 60)
    sign = "-" if interval.days < 0 else ""
    return f"{sign}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}.{length.microseconds:06}"


def _parse_time(text: str) -> datetime.time | datetime.timedelta:
    """MySQL's TIME is also an interval, which may be negative or longer than a day."""
    hours, minutes, seconds = text.lstrip("-").split(":")
    length = datetime.timedelta(hours=int(hours), minutes=int(minutes), seconds=float(seconds))
    if text.startswith("-"):
        return -length
    return length if length.days else (datetime.datetime.min + length).time()


def _parse_datetime(text: str) -> datetime.datetime:
    # Before Python 3.11, fromisoformat takes only three or six decimals.
    whole, _, fraction = text.partition(".")
    return datetime.datetime.fromisoformat(whole).replace(microsecond=int(fraction.ljust(6, "0")))


_TEMPORAL_PARSERS: dict[str, Converter] = {
    "date": datetime.date.fromisoformat,
    "time": _parse_time,
    "datetime": _parse_datetime,
    "timestamp": lambda text: _parse_datetime(text).replace(tzinfo=datetime.timezone.utc),
}


def converter_for(declared_type: str) -> Converter | None:
    """What turns a column's stored values into Python's, or None if they need nothing."""
    name = type_name(declared_type)
    if name == "boolean" or declared_type == "tinyint(1)":
        return lambda number: bool(number) if number in (0, 1) else number
    if name == "decimal":
        return lambda number: decimal.Decimal(repr(number))
    parser = _TEMPORAL_PARSERS.get(name)
    if parser is None:
        return None
    parse: Converter = parser

    def convert(text: Any) -> Any:
        try:
            return parse(text)
        except (ValueError, TypeError, AttributeError):
            return text  # Python has no year 0, and rows written without SQL may hold anything.
    return convert


def make_shapes(extended_wkb: list[bytes]) -> list[Any]:
    import numpy
    import shapely
    shapes: list[Any] = shapely.from_wkb(numpy.array(extended_wkb, dtype=object)).tolist()
    return shapes
