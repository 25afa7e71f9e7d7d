"""Sends each load and export either to the library, or to the Arrow and Parquet code of this package.

That code needs pyarrow, so it is imported only when it is chosen.
"""
from __future__ import annotations

import os
from typing import Any

from . import _core
from ._cursor import RunSql
from ._errors import MISUSE, ProgrammingError
from ._files import BadRowHandler, Path, ProgressHandler, Summary, is_parquet, to_settings, writes_parquet


def load(database: _core.Database, source: Any, options: dict[str, Any], on_progress: ProgressHandler | None,
         on_bad_row: BadRowHandler | None) -> Summary:
    is_path = isinstance(source, (str, os.PathLike))
    # The option "layer" names one file of a folder. The library reads it, even beside Parquet files.
    if is_path and (options.get("layer") is not None or not is_parquet(source)):
        return Summary(*_core.load_file(database, source, to_settings(options), on_progress, on_bad_row))
    if not is_path and not options.get("table"):
        raise ProgrammingError(MISUSE, "Name the table to load into, as in db.load(frame, table='parcels')")
    from . import _ingest
    return _ingest.load(database, source, options, on_progress, on_bad_row)


def export(database: _core.Database, run_sql: RunSql, path: Path, options: dict[str, Any],
           on_progress: ProgressHandler | None) -> Summary:
    """`run_sql` must run its statements on `database`."""
    if not writes_parquet(path, options.get("format")):
        return Summary(*_core.export_file(database, path, to_settings(options), on_progress))
    # A Parquet file has one layer, so it is always replaced.
    known = ("table", "query", "format", "replace")
    unknown = [name for name, value in to_settings(options)
               if name not in known and (name, value) != ("append", "False")]
    if unknown:
        raise ProgrammingError(MISUSE, f"There is no option --{unknown[0]} for Parquet")
    from . import _parquet_writer
    return _parquet_writer.export(run_sql, path, options.get("table"), options.get("query"), on_progress)
