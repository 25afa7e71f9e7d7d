"""Starts the real server on the loopback address, and talks to it.

HECTARE names the program. HECTARE_HAS_LEAFLET and HECTARE_HAS_PROTOZERO are 0 if it was built without those.
"""

import http.client
import json
import os
import re
import shutil
import socket
import subprocess
import tempfile
import time
import unittest
from pathlib import Path
from typing import NamedTuple

PROGRAM = os.environ["HECTARE"]
SAMPLE = Path(__file__).resolve().parents[2] / "tools" / "sample"
MARKUP = "<img src=x onerror=\"document.title='run'\">"
os.environ["no_proxy"] = os.environ["NO_PROXY"] = "127.0.0.1,localhost"

HAS_LEAFLET = os.environ.get("HECTARE_HAS_LEAFLET") != "0"
HAS_TILES = os.environ.get("HECTARE_HAS_PROTOZERO") != "0"
HAS_MAP_PAGE = HAS_LEAFLET and HAS_TILES
NO_TILES = "the program was built without protozero"
needs_tiles = unittest.skipUnless(HAS_TILES, NO_TILES)
needs_map_page = unittest.skipUnless(HAS_MAP_PAGE, "the program was built without Leaflet or protozero")
needs_gdal = unittest.skipUnless(shutil.which("ogr2ogr"), "GDAL's ogr2ogr is not installed")


def run(*arguments, text=None):
    done = subprocess.run([PROGRAM, *map(str, arguments)], input=text, text=True, capture_output=True)
    if done.returncode != 0:
        raise AssertionError(done.stderr)
    return done.stdout


def literal(text):
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def geographic(wkt):
    return f"ST_GeomFromText('{wkt}', 4326, 'axis-order=long-lat')"


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError("waited in vain")
        time.sleep(0.02)
    return result


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Server:
    def __init__(self, database, *options):
        self.process = subprocess.Popen(
            [PROGRAM, "serve", database, "--port", "0", *options],
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
        self.announcement = self.process.stdout.readline()
        address = re.search(r"http://[^/]+:(\d+)/", self.announcement)
        if not address:
            raise AssertionError(self.process.communicate()[1])
        self.port = int(address[1])
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        """Returns what it wrote to standard error."""
        if self.process.returncode is None:
            self.process.terminate()
            self.errors = self.process.communicate(timeout=30)[1]
        if self.process.returncode != 0:
            raise AssertionError(f"the server ended with {self.process.returncode}: {self.errors}")
        return self.errors

    def connect(self):
        return socket.create_connection(("127.0.0.1", self.port), timeout=60)

    def request(self, path, method="GET", body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, path.removeprefix(self.url), body, headers or {})
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())
        finally:
            connection.close()

    def json(self, path):
        reply = self.request(path)
        if reply.status != 200:
            raise AssertionError(f"{path}: {reply.status} {reply.body}")
        return reply.json

    def sql(self, text, query="", headers=None):
        return self.request("/sql" + query, "POST", text.encode(), headers)


class ServerTest(unittest.TestCase):
    """One database and one server for all the tests of a class."""

    maxDiff = None
    sample_files = ()
    script = ""
    options = ()

    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.database = cls.folder / "test.hectare"
        for name in cls.sample_files:
            run("load", cls.database, SAMPLE / name)
        run("sql", cls.database, text=cls.script)
        cls.server = cls.enterClassContext(Server(cls.database, *cls.options))

    def rows(self, sql):
        """Runs SQL in another process."""
        printed = run("sql", self.database, "--format", "json", text=sql)
        return [tuple(row.values()) for row in json.loads(printed or "[]")]

    def column(self, sql):
        return [row[0] for row in self.rows(sql)]

    def assertNoOtherWarning(self, errors):
        """A server writes nothing to standard error, except for one line if its build lacks the map."""
        self.assertRegex(errors, r"\A\Z" if HAS_MAP_PAGE else r"\Ahectare: warning: there is no map .*\n\Z")

    def assertRefused(self, reply, status, words=""):
        self.assertEqual(
            (reply.status, reply.headers["Content-Type"]), (status, "application/json"), reply.body
        )
        self.assertEqual(set(reply.json), {"code", "description"})
        self.assertIn(words, reply.json["description"])


def numbers(count):
    """A derived table `s` of the integers `n` from 1 to `count`."""
    return f"(SELECT s AS n FROM generate_series(1, {count}) AS s) AS s"
