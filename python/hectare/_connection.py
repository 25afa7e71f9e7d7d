"""The connection: transactions, statements, and files in and out."""
from __future__ import annotations

import contextlib
import functools
import os
import threading
import weakref
from collections.abc import Iterable, Iterator
from typing import Any, Literal

from . import _core, _errors, _transfer
from ._cursor import Cursor
from ._errors import MISUSE, NOT_SUPPORTED, NotSupportedError, ProgrammingError
from ._files import BadRowHandler, Path, ProgressHandler, Summary

_LONGEST_CACHED_STATEMENT = 10_000
_LONGEST_TIMEOUT_SECONDS = 1e9
_cached_statement = functools.lru_cache(maxsize=256)(_core.Statement)


def connect(path: Path, *, mode: Literal["create", "existing", "read_only"] = "create",
            autocommit: bool = False, timeout: float = 5.0, threads: int | None = None,
            axis_order: Literal["srid-defined", "long-lat"] = "srid-defined") -> Connection:
    """Opens a database, by default creating it if there is none.

    With `autocommit`, `execute` opens no transaction by itself. `timeout` is how many seconds a writer waits
    for another, and `threads` the most that one query may use. `axis_order` is that of WKT and WKB in SQL;
    Shapely objects and Arrow columns always have longitude first.
    """
    if mode not in _core.OpenMode.__members__:
        raise ProgrammingError(MISUSE, f"The mode is 'create', 'existing' or 'read_only', not {mode!r}")
    if not timeout >= 0 or (threads is not None and threads < 1):
        raise ProgrammingError(MISUSE, "The timeout must be at least 0, and the count of threads at least 1")
    if os.fspath(path) == ":memory:":
        raise NotSupportedError(NOT_SUPPORTED,
                                "A database is always a file; give a path in a temporary folder")
    timeout_ms = round(min(timeout, _LONGEST_TIMEOUT_SECONDS) * 1000)
    connection = Connection(_core.Database.open(path, _core.OpenMode[mode], timeout_ms, threads), autocommit)
    connection._run("SET infer_srid = ON, axis_order = ?", [axis_order])
    return connection


class Connection:
    """An open database, made by `connect`. It belongs to the thread that made it.

    As a context manager it commits, or rolls back after an exception, and then closes.
    """

    Warning = _errors.Warning
    Error = _errors.Error
    InterfaceError = _errors.InterfaceError
    DatabaseError = _errors.DatabaseError
    DataError = _errors.DataError
    OperationalError = _errors.OperationalError
    IntegrityError = _errors.IntegrityError
    InternalError = _errors.InternalError
    ProgrammingError = _errors.ProgrammingError
    NotSupportedError = _errors.NotSupportedError

    def __init__(self, database: _core.Database, autocommit: bool) -> None:
        self.autocommit = autocommit
        self._database: _core.Database | None = database
        # The object and not its id, which a later thread may be given again.
        self._thread = threading.current_thread()
        self._results: weakref.WeakSet[_core.ResultSet] = weakref.WeakSet()
        self._block_depth = 0  # How many `with transaction()` blocks are open.

    def cursor(self) -> Cursor:
        self._database_for_this_thread()
        return Cursor(self)

    def execute(self, sql: str, parameters: Iterable[Any] | None = None) -> Cursor:
        """Cursor.execute on a new cursor. A change of rows opens a transaction, which `commit` ends."""
        return Cursor(self).execute(sql, parameters)

    def executemany(self, sql: str, parameter_rows: Iterable[Iterable[Any]]) -> Cursor:
        return Cursor(self).executemany(sql, parameter_rows)

    def sql(self, sql: str, parameters: Iterable[Any] | None = None) -> Cursor:
        """Runs a statement as the shell does: outside a transaction, a change is durable on return."""
        return Cursor(self)._start(sql, parameters, begin=False)

    @property
    def in_transaction(self) -> bool:
        return self._database_for_this_thread().in_transaction()

    def commit(self) -> None:
        self._end_transaction("COMMIT")

    def rollback(self) -> None:
        self._end_transaction("ROLLBACK")

    @contextlib.contextmanager
    def transaction(self, *, read_only: bool = False) -> Iterator[Connection]:
        """A block whose changes are committed at its end, or all undone if it raises.

        Inside another transaction it is a savepoint. With `read_only` it is a snapshot that blocks no writer.
        """
        if self.in_transaction:
            savepoint = f"SAVEPOINT python_block_{self._block_depth}"
            begin, keep, undo = savepoint, f"RELEASE {savepoint}", f"ROLLBACK TO {savepoint}"
        else:
            begin = "START TRANSACTION READ ONLY" if read_only else "BEGIN"
            keep, undo = "COMMIT", "ROLLBACK"
        self._run(begin)
        self._block_depth += 1
        try:
            yield self
        except BaseException:
            if self._database is not None and self.in_transaction:
                self._run(undo)
            raise
        else:
            self._run(keep)
        finally:
            self._block_depth -= 1

    def load(self, source: Any, table: str | None = None, *, on_progress: ProgressHandler | None = None,
             on_bad_row: BadRowHandler | None = None, **options: Any) -> Summary:
        """Loads a file, a folder, a DataFrame or any Arrow stream into a table, whole or not at all.

        The options are those of `hectare load`, such as append=True, replace=True, srid=4326, to_srid=3857
        and skip_bad=True. `on_progress` is called with the stage, its rows so far and its fraction done.
        """
        database = self._database_for_this_thread()
        return _transfer.load(database, source, {"table": table, **options}, on_progress, on_bad_row)

    def export(self, path: Path, table: str | None = None, *, query: str | None = None,
               on_progress: ProgressHandler | None = None, **options: Any) -> Summary:
        """Writes a table or a query as GeoParquet, or in any format of `hectare export`, by the extension.

        The options are those of `hectare export`. With append=True a GeoPackage keeps its other layers, and
        with replace=True a file of several layers is replaced.
        """
        all_options = {"table": table, "query": query, **options}
        return _transfer.export(self._database_for_this_thread(), self.sql, path, all_options, on_progress)

    def plot(self, path: Path, table: str | None = None, *, query: str | None = None,
             index: bool = False) -> Summary:
        """Draws a table or a query as SVG; with `index`, also the boxes of the R-tree."""
        database = self._database_for_this_thread()
        return Summary(*_core.plot_file(database, path, table or "", query or "", index))

    def check(self) -> list[str]:
        """Verifies every page, tree and index, and returns what is wrong."""
        return self._database_for_this_thread().check()

    def backup(self, path: Path) -> None:
        """Writes a compact copy of the last commit to a new file, while writers go on."""
        self._database_for_this_thread().backup(path)

    def interrupt(self) -> None:
        """Stops what is running on this connection with error 1317. Any thread may call it."""
        self._database_if_open().interrupt()

    def close(self) -> None:
        """Rolls back, ends all results and closes the file. A second call does nothing."""
        if self._database is None:
            return
        database = self._database_for_this_thread()
        self._database = None
        database.interrupt()  # Another thread may be inside one of our Arrow streams.
        for result in list(self._results):
            result.close()
        # Dropping the handle would roll back too, but a traceback may keep it alive, and so the write lock.
        if database.in_transaction():
            database.query(_cached_statement("ROLLBACK"), [])

    def __enter__(self) -> Connection:
        self._database_for_this_thread()
        return self

    def __exit__(self, error_class: type[BaseException] | None, *details: object) -> None:
        try:
            if error_class is None and self._database is not None:
                self.commit()
        finally:
            self.close()

    def _database_if_open(self) -> _core.Database:
        database = self._database
        if database is None:
            raise ProgrammingError(MISUSE, "The connection is closed")
        return database

    def _database_for_this_thread(self) -> _core.Database:
        """Raises if the connection is closed, or belongs to another thread."""
        if threading.current_thread() is not self._thread:
            raise ProgrammingError(MISUSE, f"This connection belongs to the thread {self._thread.name!r}; "
                                           "call hectare.connect in each thread")
        return self._database_if_open()

    def _run(self, sql: str, parameters: list[Any] | None = None) -> _core.ResultSet:
        """Starts a statement. The caller checks the thread."""
        statement = _cached_statement(sql) if len(sql) <= _LONGEST_CACHED_STATEMENT else _core.Statement(sql)
        result = self._database_if_open().query(statement, parameters or [])
        self._results.add(result)
        return result

    def _end_transaction(self, statement: str) -> None:
        if not self.in_transaction:
            return
        if self._block_depth:
            raise ProgrammingError(MISUSE, "A transaction() block ends by itself; raise to roll it back")
        self._run(statement)
