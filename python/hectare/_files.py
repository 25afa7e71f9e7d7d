"""What loads and exports share: their callbacks, options and summary, and the tests for Parquet."""
from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any, NamedTuple

Path = str | os.PathLike[str]
ProgressHandler = Callable[[str, int, float | None], object]
BadRowHandler = Callable[[str], object]

PARQUET_EXTENSIONS = (".parquet", ".geoparquet", ".parq", ".pq")
PARQUET_FORMATS = ("parquet", "geoparquet")
_PARQUET_MAGIC = b"PAR1\x15"  # With the first byte of a page's header, so that no CSV file begins so.


class Summary(NamedTuple):
    """What a load, an export or a plot did. `notes` has each guess, and all that was changed or left out."""

    rows: int
    table: str
    text: str
    notes: list[str]

    def __repr__(self) -> str:
        return "\n  ".join([self.text, *self.notes])


def is_data_file(relative_path: str) -> bool:
    """False for what the writers of a folder of Parquet leave beside the data, such as _SUCCESS and .crc.

    A folder named key=value holds data, whatever its key begins with.
    """
    return not any(part.startswith((".", "_")) and "=" not in part for part in relative_path.split("/"))


def is_parquet(path: Path) -> bool:
    """Whether this is a Parquet file, or a folder that holds some at any depth."""
    if os.path.isdir(path):
        for folder, subfolders, names in os.walk(path):
            subfolders[:] = filter(is_data_file, subfolders)
            if any(is_data_file(name) and is_parquet(os.path.join(folder, name)) for name in names):
                return True
        return False
    if os.fspath(path).lower().endswith(PARQUET_EXTENSIONS):
        return True
    if not os.path.isfile(path) or not os.access(path, os.R_OK):  # Reading a pipe would take its bytes.
        return False
    with open(path, "rb") as file:
        return file.read(len(_PARQUET_MAGIC)) == _PARQUET_MAGIC


def to_settings(options: dict[str, Any]) -> list[tuple[str, str]]:
    """Keyword arguments as the names and the text that the library's options are set from."""
    return [(name.replace("_", "-"), str(value)) for name, value in options.items() if value is not None]


def writes_parquet(path: Path, file_format: str | None) -> bool:
    if file_format:
        return file_format.lower() in PARQUET_FORMATS
    return os.fspath(path).lower().endswith(PARQUET_EXTENSIONS)
