"""The `hectare` command. It loads and exports Parquet itself, and execs the C++ program for all else."""
from __future__ import annotations

import os
import signal
import sys
from typing import Any

from . import _core, _files, connect
from ._errors import MISUSE, Error

PROGRAM = os.path.join(os.path.dirname(_core.__file__), "bin", "hectare")
_FAILURE = 1
_WRONG_USAGE = 2


def _may_concern_parquet(command: str, words: list[str]) -> bool:
    """A quick test that errs towards yes, so that other commands need not wait for the parser."""
    if "--help" in words or "-h" in words:
        return False
    if command == "load":
        return any(map(_files.is_parquet, words))
    endings = _files.PARQUET_EXTENSIONS + _files.PARQUET_FORMATS
    return command == "export" and any(word.lower().endswith(endings) for word in words)


def _parse(command: str, words: list[str]) -> tuple[str, str, dict[str, Any]]:
    """The database, the file and the options. The program's help says which options there are."""
    import argparse
    import re
    import subprocess
    parser = argparse.ArgumentParser(f"hectare {command}", f"hectare {command} DB FILE [OPTIONS]",
                                     allow_abbrev=False)
    parser.add_argument("DB")
    parser.add_argument("FILE")
    help_text = subprocess.run([PROGRAM, command, "--help"], capture_output=True, text=True,
                               check=True).stdout
    # The line of an option begins such as "  --x,--lon COLUMN". That of a flag has no word after one space.
    for names, takes_value in re.findall(r"^ +(--[\w,-]+)( \S)?", help_text, re.MULTILINE):
        for name in names.split(","):
            parser.add_argument(name, action="store" if takes_value else "store_true", default=None)
    options = vars(parser.parse_args(words))
    database, file = options.pop("DB"), options.pop("FILE")
    return database, file, {name: value for name, value in options.items() if value is not None}


def _report(text: str) -> None:
    """Prints over the line of progress, with "?" for any control character that came from a file."""
    clear_line = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(clear_line + "".join(c if c.isprintable() or c == "\n" else "?" for c in text), file=sys.stderr)


def _show_progress(stage: str, rows: int, fraction: float | None) -> None:
    if sys.stderr.isatty():
        share = "" if fraction is None else f" ({fraction:.0%})"
        print(f"\r\x1b[K{stage}: {rows:,} rows{share}", end="", file=sys.stderr, flush=True)


def _run_parquet(command: str, words: list[str]) -> _files.Summary | None:
    """None if the file is not Parquet after all."""
    database, file, options = _parse(command, words)
    if command == "export":
        if not _files.writes_parquet(file, options.get("format")):
            return None
        with connect(database, mode="read_only") as connection:
            return connection.export(file, on_progress=_show_progress, **options)
    if "layer" in options or not _files.is_parquet(file):
        return None
    from . import _ingest
    return _ingest.load(database, file, options, _show_progress, lambda row: _report(f"{row} (skipped)"))


def main() -> int:
    arguments = sys.argv[1:]
    if arguments and _may_concern_parquet(arguments[0], arguments[1:]):
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            summary = _run_parquet(arguments[0], arguments[1:])
        except Error as error:
            _report(f"hectare: {error.msg}")
            return _WRONG_USAGE if error.errno == MISUSE else _FAILURE
        except KeyboardInterrupt:
            _report("hectare: interrupted; nothing was changed")
            return _FAILURE
        if summary is not None:
            _report(repr(summary))
            return 0
    # Python ignores these two, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    os.execv(PROGRAM, ["hectare", *arguments])


if __name__ == "__main__":
    sys.exit(main())
