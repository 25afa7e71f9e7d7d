"""What the tests of files share: a scratch folder, the program that HECTARE names, and small file writers."""

import json
import os
import random
import sqlite3
import struct
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PROGRAM = os.path.abspath(os.environ["HECTARE"])


def seeded_random():
    seed = int(os.environ.get("HECTARE_SEED", random.randrange(1 << 32)))
    print(f"HECTARE_SEED={seed}")
    return random.Random(seed)


def feature(kind=None, coordinates=None, **properties):
    geometry = kind and {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


def box(west, south, east, north):
    """Counter-clockwise."""
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def dbf(fields, records, driver=0):
    """A dBASE table. A field is (name, type, width), and a record has the bytes of each."""
    sizes = (len(records), 33 + 32 * len(fields), 1 + sum(width for _, _, width in fields))
    data = struct.pack("<4BIHH17xB2x", 3, 124, 1, 1, *sizes, driver)
    data += b"".join(struct.pack("<11sc4xB15x", *field) for field in fields) + b"\r"
    for record in records:
        data += b" " + b"".join(value.ljust(field[2]) for value, field in zip(record, fields))
    return data


def shp(kind, shapes):
    """A .shp of points (1), lines (3) or polygons (5). Each shape but a point is a list of parts."""
    records = b""
    for number, shape in enumerate(shapes, 1):
        if kind == 1:
            body = struct.pack("<i2d", kind, *shape)
        else:
            starts = [sum(map(len, shape[:i])) for i in range(len(shape))]
            body = struct.pack(f"<i32xii{len(shape)}i", kind, len(shape), sum(map(len, shape)), *starts)
            body += b"".join(struct.pack("<2d", *point) for part in shape for point in part)
        records += struct.pack(">ii", number, len(body) // 2) + body
    return struct.pack(">i20xi", 9994, 50 + len(records) // 2) + struct.pack("<ii64x", 1000, kind) + records


class FileTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def run_program(self, *command, status=0, **options):
        done = subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, timeout=120, **options
        )
        self.assertEqual(done.returncode, status, f"{command}: {done.stderr}")
        return done

    def hectare(self, *arguments, **options):
        return self.run_program(PROGRAM, *arguments, **options)

    def write(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def load_file(self, name, *options, **how):
        """Loads the table t, and returns the summary or the error."""
        mode = [] if "--append" in options else ["--replace"]
        return self.hectare("load", "db", "--table", "t", *mode, *options, "--", name, **how).stderr

    def load(self, content, *options, **how):
        return self.load_file(self.write("input", content), *options, **how)

    def sql(self, query):
        """Values with bars between them, and rows with semicolons."""
        rows = self.hectare("sql", "db", "--no-header", query).stdout.splitlines()
        return "; ".join(rows).replace("\t", "|")

    def types(self):
        return {row.split("|")[0]: row.split("|")[1] for row in self.sql("DESCRIBE t").split("; ")}

    def shapes(self):
        return self.sql("SELECT ST_AsText(ST_SRID(g, 0)) FROM t ORDER BY fid")

    def export(self, name, *options, **how):
        return self.hectare("export", "db", *options, "--", name, **how).stderr

    def die_editing(self, name, script):
        """Runs SQL on an SQLite file in a process that ends without closing it, and so leaves its log."""
        code = "import os, sqlite3, sys; (c := sqlite3.connect(sys.argv[1])).executescript(sys.argv[2])"
        code += "; os._exit(0)"
        self.run_program(sys.executable, "-c", code, name, script)
        self.assertTrue(list(self.folder.glob(f"{name}-*")))

    def sqlite(self, name, script=""):
        connection = sqlite3.connect(self.folder / name)
        self.addCleanup(connection.close)
        connection.executescript(script)
        return connection
