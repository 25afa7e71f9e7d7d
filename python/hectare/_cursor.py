"""The cursor, which is also the result of a statement: as rows, as an Arrow stream or as a data frame."""
from __future__ import annotations

import contextlib
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Protocol

from . import _core, _display, _values
from ._errors import MISUSE, ProgrammingError

if TYPE_CHECKING:
    import geopandas
    import pandas
    import pyarrow

Row = tuple[Any, ...]
RunSql = Callable[[str], "Cursor"]  # Such as the method `sql` of a connection.

_FETCHALL_BATCH_ROWS = 4096
# The first word after any white space, opening parentheses and comments.
_FIRST_WORD = re.compile(r"(?:[\s(]|(?:--|#)[^\n]*(?:\n|$)|/\*.*?\*/)*(\w*)", re.DOTALL)
_CHANGES_ROWS = frozenset(["INSERT", "REPLACE", "UPDATE", "DELETE"])
_ONLY_READS = frozenset(["SELECT", "WITH", "TABLE", "VALUES", "SHOW", "DESCRIBE", "DESC", "EXPLAIN"])


def _first_word(sql: str) -> str:
    if not isinstance(sql, str):
        raise ProgrammingError(MISUSE, f"A statement is a str, not a {type(sql).__name__}")
    match = _FIRST_WORD.match(sql)
    return match[1].upper() if match else ""


class _CursorOwner(Protocol):
    """What a cursor needs of its Connection. That class makes cursors, so this module cannot import it."""

    autocommit: bool
    _database: _core.Database | None

    def transaction(self) -> contextlib.AbstractContextManager[object]: ...

    def _database_for_this_thread(self) -> _core.Database: ...

    def _run(self, sql: str, parameters: list[Any] | None = None) -> _core.ResultSet: ...


class _ArrowStream:
    """Offers a result set to one consumer of the Arrow PyCapsule interface."""

    def __init__(self, rows: _core.ResultSet, *, read_whole: bool) -> None:
        self._capsule = rows.stream(read_whole=read_whole)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._capsule


class Cursor:
    """A DB-API 2.0 cursor. Rows are found as they are read, from the snapshot that the query began with.

    The `fetch` methods and iteration give each row once. A conversion (`to_arrow`, `to_pandas`,
    `to_geopandas` or use as an Arrow stream) always gives the whole result, and runs the query again if rows
    have been read.
    """

    def __init__(self, connection: _CursorOwner) -> None:
        self.connection: Any = connection  # For callers, who may use all of Connection.
        self._owner = connection
        self.arraysize = 1
        self._closed = False
        self._reset()

    def _reset(self) -> None:
        self.rowcount = -1
        self.lastrowid: int | None = None
        self._sql = ""
        self._parameters: list[Any] = []
        self._columns: list[tuple[str, str]] = []
        self._converters: list[_values.Converter | None] | None = None
        self._rows: _core.ResultSet | None = None  # None once a conversion has taken them.
        self._fetched = 0  # How many of `_rows` have been read.

    @property
    def description(self) -> tuple[tuple[str, str, None, None, None, None, None], ...] | None:
        """For each column its name and its SQL type, which is "" if only the values can tell."""
        if not self._columns:
            return None
        return tuple((name, declared, None, None, None, None, None) for name, declared in self._columns)

    def execute(self, sql: str, parameters: Iterable[Any] | None = None) -> Cursor:
        """Runs one statement, with a value for each `?`.

        INSERT, REPLACE, UPDATE and DELETE first open a transaction, unless the connection has `autocommit`.
        """
        return self._start(sql, parameters, begin=not self._owner.autocommit)

    def executemany(self, sql: str, parameter_rows: Iterable[Iterable[Any]]) -> Cursor:
        """Runs a statement for each row of parameters. With `autocommit` they are one transaction."""
        self._check_usable()
        self._reset()
        connection, changed = self._owner, 0
        with connection.transaction() if connection.autocommit else contextlib.nullcontext():
            for parameters in parameter_rows:
                changed += max(self._start(sql, parameters, begin=True).rowcount, 0)
        self.rowcount = changed
        return self

    def fetchone(self) -> Row | None:
        rows = self._fetch(1)
        return rows[0] if rows else None

    def fetchmany(self, size: int | None = None) -> list[Row]:
        count = self.arraysize if size is None else size
        if count < 0:
            raise ProgrammingError(MISUSE, "The number of rows to fetch cannot be negative")
        return self._fetch(min(count, sys.maxsize))

    def fetchall(self) -> list[Row]:
        rows = self._fetch(_FETCHALL_BATCH_ROWS)
        while self.rowcount < 0:  # It is set when the last row has been read.
            rows += self._fetch(_FETCHALL_BATCH_ROWS)
        return rows

    def __iter__(self) -> Cursor:
        return self

    def __next__(self) -> Row:
        row = self.fetchone()
        if row is None:
            raise StopIteration
        return row

    def to_arrow(self) -> pyarrow.Table:
        """The result as a table, with geometry as GeoArrow WKB."""
        self._check_usable()
        with self._arrow_reader(read_whole=True) as reader:
            return reader.read_all()

    def to_pandas(self) -> pandas.DataFrame:
        """The result as a DataFrame, with geometry as Shapely objects that carry their SRID."""
        from . import _frames
        return _frames.to_pandas(self.to_arrow())

    def to_geopandas(self, geometry: str | None = None) -> geopandas.GeoDataFrame:
        """The result as a GeoDataFrame. Its active geometry is the column named, or else the first."""
        from . import _frames
        return _frames.to_geopandas(self.to_arrow(), geometry)

    # DuckDB calls these two on its own threads, so they do not check the thread. A ResultSet has a mutex.

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._take_all().stream(read_whole=False)

    def __arrow_c_schema__(self) -> object:
        import pyarrow
        stream = _ArrowStream(self._current_rows(), read_whole=False)
        return pyarrow.RecordBatchReader.from_stream(stream).schema.__arrow_c_schema__()

    def setinputsizes(self, sizes: object) -> None:
        """Does nothing."""

    def setoutputsize(self, size: object, column: object = None) -> None:
        """Does nothing."""

    def close(self) -> None:
        """Lets go of the result and its snapshot."""
        if not self._closed and self._owner._database is not None:
            self._check_usable()
        self._closed = True
        self._rows = None

    def __enter__(self) -> Cursor:
        self._check_usable()
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def __repr__(self) -> str:
        rows = self._preview()
        if rows is None:
            return f"<hectare.Cursor, rowcount {self.rowcount}>"
        return _display.as_text([name for name, _ in self._columns], rows)

    def _repr_html_(self) -> str | None:
        rows = self._preview()
        return None if rows is None else _display.as_html([name for name, _ in self._columns], rows)

    def _check_usable(self) -> _core.Database:
        database = self._owner._database_for_this_thread()
        if self._closed:
            raise ProgrammingError(MISUSE, "The cursor is closed")
        return database

    def _start(self, sql: str, parameters: Iterable[Any] | None, *, begin: bool) -> Cursor:
        """Runs a statement. With `begin`, one that changes rows first opens a transaction if none is open."""
        database = self._check_usable()
        self._reset()
        verb, values = _first_word(sql), _values.to_parameters(parameters)
        begins = begin and verb in _CHANGES_ROWS and not database.in_transaction()
        if begins:
            self._owner._run("BEGIN")
        try:
            rows = self._owner._run(sql, values)
        except BaseException:
            if begins:  # Nothing was changed, so other writers need not wait.
                self._owner._run("ROLLBACK")
            raise
        self._columns = rows.columns()
        if self._columns:
            self._sql, self._parameters, self._rows = sql, values, rows
            return self
        self.rowcount = rows.affected_rows
        self.lastrowid = rows.insert_id
        return self

    def _current_rows(self) -> _core.ResultSet:
        """The result, for which the query is run again if a conversion has taken it."""
        if self._closed:
            raise ProgrammingError(MISUSE, "The cursor is closed")
        if not self._columns:
            raise ProgrammingError(MISUSE, "There are no rows to read, since the last statement was no query")
        if self._rows is None:
            if _first_word(self._sql) not in _ONLY_READS:
                raise ProgrammingError(MISUSE, "These rows have been read, and only a query can be run again")
            self._rows = self._owner._run(self._sql, self._parameters)
            self._fetched, self.rowcount = 0, -1
        return self._rows

    def _take_all(self) -> _core.ResultSet:
        """Hands over the result from its first row. The cursor keeps none of it."""
        if self._fetched:
            self._rows = None  # So that the query runs again.
        rows = self._current_rows()
        self._rows = None
        return rows

    @contextlib.contextmanager
    def _arrow_reader(self, *, read_whole: bool) -> Iterator[pyarrow.RecordBatchReader]:
        """With `read_whole` the caller will hold every row, so any number may be read ahead to find types."""
        import pyarrow
        rows = self._take_all()
        try:
            yield pyarrow.RecordBatchReader.from_stream(_ArrowStream(rows, read_whole=read_whole))
        except OSError:
            # An Arrow stream can pass on only a message. The result set throws the real error again.
            rows.fetch(1, [None] * len(self._columns), _values.make_shapes, consume=False)
            raise

    def _fetch(self, count: int, *, consume: bool = True) -> list[Row]:
        self._check_usable()
        result = self._current_rows()
        if self._converters is None:
            self._converters = [_values.converter_for(declared) for _, declared in self._columns]
        rows = result.fetch(count, self._converters, _values.make_shapes, consume=consume)
        if consume:
            self._fetched += len(rows)
            if len(rows) < count:
                self.rowcount = self._fetched
        return rows

    def _preview(self) -> list[Row] | None:
        """The next few rows, which stay unread; None if there is no result that this thread can show."""
        try:
            return self._fetch(_display.PREVIEW_ROWS + 1, consume=False)
        except ProgrammingError as error:
            if error.errno != MISUSE:
                raise
            return None
