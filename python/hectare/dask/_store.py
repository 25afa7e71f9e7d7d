"""The folder of a partitioned table: its manifest, and the way to its databases from any machine.

    manifest.json
    GENERATION/part-00000-ATTEMPT.hectare

Each load writes into a new generation and each attempt of a task under a new name, so no two writers ever
share a file. Only the manifest says which files count. It is written last, in one step.
"""
from __future__ import annotations

import base64
import contextlib
import hashlib
import json
import os
import re
import tempfile
import uuid
from collections.abc import Iterator
from typing import Any, NamedTuple

import fsspec
import numpy as np
import pyarrow as pa

from .. import _core
from .._connection import Connection, connect
from .._errors import BAD_INPUT, CANNOT_OPEN, NEWER_FORMAT, DataError, OperationalError
from .._files import Path
from ._boxes import Boxes

_MANIFEST = "manifest.json"
_FORMAT = 1
_PARTITION_FILE = re.compile(r"[0-9a-f]{32}/part-\d+-[0-9a-f]{32}\.hectare")
# A node of an R-tree has at most this many children, so the level below the root always fits.
_MAX_BOXES = 128


class Partition(NamedTuple):
    file: str  # Relative to the store.
    rows: int
    boxes: Boxes  # Together they cover every geometry in it.


class Manifest(NamedTuple):
    table: str
    srid: int
    schema: pa.Schema
    partitions: list[Partition]


def index_boxes(connection: Connection, table: str) -> Boxes:
    """The boxes of one level of a table's R-tree, which together cover all its geometries."""
    boxes = connection._database_for_this_thread().index_boxes(table, _MAX_BOXES)
    return np.array(boxes, dtype=float).reshape(-1, 4)


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """On a worker it lies in the worker's own folder, which Dask clears even after the worker was killed."""
    from dask.distributed import get_worker
    try:
        parent = get_worker().local_directory
    except ValueError:
        parent = None
    return tempfile.TemporaryDirectory(prefix="hectare-", dir=parent)


def _sync(path: str) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class Store:
    """A local folder, or a URL of any file system that fsspec has. It can be sent to a worker."""

    def __init__(self, path: Path, storage_options: dict[str, Any] | None, cache: Path | None) -> None:
        self.files, self.root = fsspec.core.url_to_fs(os.fspath(path), **(storage_options or {}))
        self.is_local = isinstance(self.files, fsspec.implementations.local.LocalFileSystem)
        if cache is None and not self.is_local:
            cache = "~/.cache/hectare"
        self.cache = None if cache is None else os.fspath(cache)

    def path(self, file: str) -> str:
        return f"{self.root}/{file}"

    def has_manifest(self) -> bool:
        self.files.invalidate_cache()
        return bool(self.files.exists(self.path(_MANIFEST)))

    def read_manifest(self) -> Manifest:
        if not self.has_manifest():
            raise OperationalError(
                CANNOT_OPEN, f"{self.root} has no {_MANIFEST}, so it is no partitioned table or "
                "its load did not finish; run hectare.dask.partition")
        try:
            stored = json.loads(self.files.cat_file(self.path(_MANIFEST)))
            if stored["format"] > _FORMAT:
                raise OperationalError(NEWER_FORMAT, f"{self.root} was written by a later version of Hectare")
            partitions = [
                Partition(each["file"], each["rows"],
                          np.array(each["boxes"], dtype=float).reshape(-1, 4))
                for each in stored["partitions"]]
            # These names are opened, and deleted on replacement, so none may lead out of the store.
            if not partitions or not all(_PARTITION_FILE.fullmatch(each.file) for each in partitions):
                raise ValueError("its list of files is wrong")
            schema = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(stored["arrow_schema"])))
            return Manifest(stored["table"], stored["srid"], schema, partitions)
        except (ValueError, KeyError, TypeError, pa.ArrowException) as error:
            raise DataError(BAD_INPUT,
                            f"{self.path(_MANIFEST)} is not a manifest of Hectare: {error!r}") from None

    def write_manifest(self, manifest: Manifest) -> None:
        text = json.dumps({
            "format": _FORMAT, "table": manifest.table, "srid": manifest.srid,
            "arrow_schema": base64.b64encode(manifest.schema.serialize()).decode(),
            "partitions": [{"file": each.file, "rows": each.rows, "boxes": each.boxes.tolist()}
                           for each in manifest.partitions]}).encode()
        if not self.is_local:
            self.files.pipe_file(self.path(_MANIFEST), text)  # An object appears whole or not at all.
            return
        generation = os.path.dirname(self.path(manifest.partitions[0].file))
        draft = os.path.join(generation, _MANIFEST)
        self.files.pipe_file(draft, text)
        for path in (draft, generation, self.root):
            _sync(path)
        os.replace(draft, self.path(_MANIFEST))
        _sync(self.root)

    def begin_generation(self) -> str:
        generation = uuid.uuid4().hex
        self.files.makedirs(self.path(generation), exist_ok=True)
        return generation

    def add(self, database: str, generation: str, number: int) -> str:
        """Copies a closed database in, and returns its name."""
        file = f"{generation}/part-{number:05}-{uuid.uuid4().hex}.hectare"
        if self.is_local and not os.path.isdir(self.path(generation)):
            raise OperationalError(
                CANNOT_OPEN, f"A worker cannot see {self.root}; the store must be on storage "
                "that the client and all workers share")
        self.files.put_file(database, self.path(file))
        if self.is_local:
            _sync(self.path(file))
        return file

    def remove_generation(self, generation: str, keep: frozenset[str] = frozenset()) -> None:
        """Removes its files except for `keep`. Files that are left do no harm, so a failure is ignored."""
        with contextlib.suppress(OSError):
            self.files.invalidate_cache()
            if not keep:
                self.files.rm(self.path(generation), recursive=True)
                return
            for path in self.files.ls(self.path(generation), detail=False):
                if f"{generation}/{os.path.basename(path)}" not in keep:
                    self.files.rm_file(path)

    def copy_out(self, file: str, target: str) -> None:
        try:
            self.files.get_file(self.path(file), target)
        except FileNotFoundError:
            raise OperationalError(
                CANNOT_OPEN, f"{self.path(file)} is missing; if the table has been replaced, "
                "open it again") from None

    @contextlib.contextmanager
    def connect(self, file: str) -> Iterator[Connection]:
        """Opens a partition for reading. Dask runs a task on each core, so a query uses one thread."""
        with connect(self._local_path(file), mode="read_only", threads=1) as connection:
            yield connection

    def _local_path(self, file: str) -> str:
        if self.cache is None:
            return self.path(file)
        # Names are never used twice, so a cached copy cannot be stale.
        folder = os.path.join(os.path.expanduser(self.cache),
                              hashlib.sha256(self.root.encode()).hexdigest()[:16])
        cached = os.path.join(folder, os.path.basename(file))
        if not os.path.exists(cached):
            os.makedirs(folder, exist_ok=True)
            with contextlib.closing(_core.ScratchFolder.beside(cached)) as drafts:
                draft = os.path.join(drafts.path, "draft")
                self.copy_out(file, draft)
                _sync(draft)
                # Unlike a rename, a link never replaces a copy that another worker has open.
                with contextlib.suppress(FileExistsError):
                    os.link(draft, cached)
        return cached
