# The extension module, whose source is in python/core. It is not part of the package's interface.
import enum
import os
import pathlib
from collections.abc import Callable, Iterator
from typing import Any

_Path = str | os.PathLike[str]
_Box = tuple[float, float, float, float]
_Settings = list[tuple[str, str]]
_Summary = tuple[int, str, str, list[str]]
_OnProgress = Callable[[str, int, float | None], object] | None
_OnBadRow = Callable[[str], object] | None

version: str


class OpenMode(enum.Enum):
    create = 0
    existing = 1
    read_only = 2


class Type(enum.Enum):
    integer = 1
    real = 2
    text = 3
    blob = 4
    geometry = 5


class Geometry:
    @staticmethod
    def from_wkb(wkb: bytes, srid: int, /) -> Geometry: ...
    def bounding_box(self) -> _Box | None: ...


class Statement:
    def __init__(self, sql: str, /) -> None: ...


class ResultSet:
    @property
    def affected_rows(self) -> int: ...
    def columns(self) -> list[tuple[str, str]]: ...
    def fetch(self, count: int, consume: bool, converters: list[Callable[[Any], Any] | None],
              make_shapes: Callable[[list[bytes]], list[Any]], /) -> list[tuple[Any, ...]]: ...
    def stream(self, whole: bool, /) -> object: ...
    def close(self) -> None: ...


class Database:
    @staticmethod
    def open(path: _Path, mode: OpenMode, timeout_ms: int, threads: int | None, /) -> Database: ...
    def query(self, statement: Statement, parameters: list[Any], /) -> ResultSet: ...
    def in_transaction(self) -> bool: ...
    def interrupt(self) -> None: ...
    def index_boxes(self, table: str, limit: int, /) -> list[_Box]: ...
    def check(self) -> list[str]: ...
    def backup(self, target: _Path, /) -> None: ...


class ScratchFolder:
    @staticmethod
    def beside(target: _Path, /) -> ScratchFolder: ...
    @property
    def path(self) -> pathlib.Path: ...
    def close(self) -> None: ...


def identify_srid(definition: str, /) -> int: ...
def srid_name(srid: int, /) -> str: ...
def load_file(database: Database, file: _Path, settings: _Settings, on_progress: _OnProgress,
              on_bad_row: _OnBadRow, /) -> _Summary: ...
def load_batches(target: Database | _Path, name: str, columns: list[tuple[str, Type, str, int | None, int]],
                 crs: str, batches: Iterator[Any], settings: _Settings, on_progress: _OnProgress,
                 on_bad_row: _OnBadRow, /) -> _Summary: ...
def export_file(database: Database, file: _Path, settings: _Settings,
                on_progress: _OnProgress, /) -> _Summary: ...
def plot_file(database: Database, file: _Path, table: str, query: str, index: bool, /) -> _Summary: ...
