"""Who may read the server, that it only reads, and its limits."""

import fcntl
import hashlib
import http.client
import itertools
import os
import socket
import struct
import subprocess
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor

from harness import HAS_TILES, NO_TILES, PROGRAM, Reply, Server, ServerTest, numbers, wait_until

ENDLESS = "SELECT SUM(a.n * b.n + c.n) FROM spots a, spots b, spots c WHERE a.n + b.n + c.n > 0"
# One call each, which would take many minutes. The last is one match, inside which RE2 cannot be stopped.
ENDLESS_CALLS = (
    "REPEAT('a', 4000000) LIKE CONCAT('%', REPEAT('a_', 500000), 'b_', REPEAT('a_', 500000), '%')",
    "REGEXP_REPLACE(REPEAT('a', 4000000), 'a*b|a', 'x')",
    "ST_Distance("
    " ST_Boundary(ST_Buffer(ST_Point(0, 0, 4326), 1e5, ST_Buffer_Strategy('point_circle', 65536))),"
    " ST_Buffer(ST_Point(0, 0, 4326), 0.01, ST_Buffer_Strategy('point_circle', 9000)))",
    "REGEXP_REPLACE(REPEAT('a', 9000000), CONCAT('(a*)', REPEAT('(?:a*a)', 3000)), '$1')",
)
SCRIPT = f"""CREATE TABLE spots (n INT PRIMARY KEY, g POINT NOT NULL SRID 4326, SPATIAL INDEX (g));
             INSERT INTO spots SELECT n, ST_Point(n / 1000, 0, 4326) FROM {numbers(12000)}"""


def post(sql):
    return f"POST /sql HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(sql)}\r\n\r\n{sql}".encode()


def read_reply(client):
    response = http.client.HTTPResponse(client)
    response.begin()
    return Reply(response.status, response.headers, response.read())


class Access(ServerTest):
    script = SCRIPT

    def exchange(self, raw):
        with self.server.connect() as client:
            client.sendall(raw)
            return read_reply(client)

    def test_it_listens_on_loopback_and_warns_of_nothing(self):
        with Server(self.database) as server:
            self.assertIn(f"{server.url}/", server.announcement)
            self.assertNoOtherWarning(server.stop())

    def test_the_host_must_name_loopback(self):
        for host in ("localhost", "LOCALHOST:1", "127.0.0.1:8080", "[::1]:9"):
            reply = self.server.request("/", headers={"Host": host})
            self.assertEqual(reply.json["links"][0]["href"], f"http://{host}/")
        for host in ("other.test", "localhost.other.test", "127.0.0.1.other.test:80"):
            self.assertRefused(self.server.request("/collections", headers={"Host": host}), 403, "--host")
        for headers in (b"", b'Host: localhost:"x\r\n', b"Host: localhost\r\nHost: other.test\r\n"):
            self.assertRefused(self.exchange(b"GET / HTTP/1.1\r\n" + headers + b"\r\n"), 400, "Host")

    def test_other_origins_read_only_when_allowed(self):
        self.assertEqual(self.server.sql("SELECT 1", headers={"Origin": self.server.url}).status, 200)
        for origin in ("https://other.test", "null", "http://127.0.0.1:1"):
            for reply in (
                self.server.request("/collections", headers={"Origin": origin}),
                self.server.sql("SELECT 1", headers={"Origin": origin}),
            ):
                self.assertRefused(reply, 403, "--allow-origin")
                self.assertIsNone(reply.headers["Access-Control-Allow-Origin"])
        with Server(self.database, "--allow-origin", "https://a.test/,https://b.test") as server:
            for method, status in (("GET", 200), ("OPTIONS", 204)):
                reply = server.request("/collections", method, headers={"Origin": "https://a.test"})
                self.assertEqual(
                    (reply.status, reply.headers["Access-Control-Allow-Origin"]), (status, "https://a.test")
                )
            self.assertRefused(server.request("/collections", headers={"Origin": "https://c.test"}), 403)

    def test_nothing_changes_the_database_or_touches_another_file(self):
        def files():
            return {
                path.name: hashlib.sha256(path.read_bytes()).digest()
                for path in self.folder.iterdir()
                if not path.name.endswith("-lock")
            }

        secret = self.folder / "secret.csv"
        secret.write_text("1\n")
        before = files()
        for sql in (
            "DELETE FROM spots",
            "DROP TABLE spots",
            "CREATE TABLE t (n INT)",
            "OPTIMIZE TABLE spots",
            "UPDATE spots SET n = -n",
            "CREATE VIEW v AS SELECT 1",
            "SELECT 1; DELETE FROM spots",
            "BEGIN",
            "SET @kept = 1",
            f"SELECT LOAD_FILE('{secret}')",
            f"SELECT * FROM '{secret}'",
            f"LOAD DATA INFILE '{secret}' INTO TABLE spots",
            f"SELECT 1 INTO OUTFILE '{self.folder}/out'",
        ):
            self.assertRefused(self.server.sql(sql), 400)
        for method in ("PUT", "DELETE", "POST", "PATCH"):
            self.assertRefused(self.server.request("/collections/spots/items/1", method), 405)
        for path in (
            "/secret.csv",
            "/map/../secret.csv",
            "/map/..%2Fsecret.csv",
            "/map/" + str(secret).replace("/", "%2F"),
        ):
            self.assertRefused(self.server.request(path), 404)
        self.assertEqual(files(), before)
        self.assertEqual(self.server.sql("SELECT @kept, COUNT(*) FROM spots").json["rows"], [[None, 12000]])

    def test_sql_results_errors_and_downloads(self):
        result = self.server.sql(
            "SELECT n, 9007199254740993 AS n, 0x01FF, ST_Transform(g, 3857) FROM spots WHERE n = 1000;"
        ).json
        self.assertEqual(
            (result["columns"][:2], result["rows"][0][:3]), (["n", "n"], [1000, "9007199254740993", "0x01FF"])
        )
        self.assertAlmostEqual(result["features"][0]["geometry"]["coordinates"][0], 1)
        result = self.server.sql("SELECT * FROM spots").json
        self.assertEqual((len(result["rows"]), len(result["features"]), result["more"]), (10000, 10000, True))
        self.assertRefused(self.server.sql("SELECT nothing FROM spots"), 400, "ERROR 1054")
        self.assertEqual(self.server.sql("SELECT n FROM spots", "?download=csv").body.count(b"\n"), 12001)
        self.assertEqual(
            self.server.sql("SELECT '=1+1' AS f", "?download=csv").body.split(), [b"f", b"'=1+1"]
        )
        self.assertEqual(
            len(self.server.sql("SELECT * FROM spots", "?download=geojson").json["features"]), 12000
        )
        with Server(self.database, "--no-sql") as server:
            self.assertRefused(server.sql("SELECT 1"), 403, "--sql")

    def test_sizes_are_limited(self):
        self.assertRefused(self.server.request("/?f=" + "x" * 20000), 431, "16.0 KiB")
        self.assertRefused(self.server.sql("SELECT 1" + " " * (1 << 20)), 413, "1.0 MiB")
        chunked = b"POST /sql HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n"
        self.assertRefused(self.exchange(chunked + (b"1000\r\n" + b" " * 4096 + b"\r\n") * 300), 413)
        self.assertEqual(self.exchange(chunked + b"8\r\nSELECT 7\r\n0\r\n\r\n").json["rows"], [[7]])
        self.assertRefused(self.exchange(b"\x16\x03\x01 not HTTP\r\n\r\n"), 400, "HTTP")
        self.assertRefused(
            self.server.sql("SELECT REPEAT('x', 1000000) FROM spots", "?download=csv"), 422, "hectare export"
        )

    def test_pipelined_requests_and_head(self):
        with self.server.connect() as client:
            client.sendall(
                b"HEAD /conformance HTTP/1.1\r\nHost: localhost\r\n\r\n"
                b"GET /conformance HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"
            )
            received = client.makefile("rb").read()
        self.assertEqual((received.count(b"HTTP/1.1 200"), received.count(b"conformsTo")), (2, 1))

    def test_a_query_ends_when_its_client_leaves_and_queries_leave_room_for_tiles(self):
        with Server(self.database, "--timeout", "600") as server:
            clients = [server.connect() for _ in range(5)]
            for client in clients:
                client.sendall(post(ENDLESS))
            wait_until(
                lambda: (
                    server.sql("SELECT 1").status == 503
                    or clients.append(server.connect())
                    or clients[-1].sendall(post(ENDLESS))
                )
            )
            self.assertEqual(server.request("/collections/spots/items").status, 200)
            with self.subTest("a tile"):
                if not HAS_TILES:
                    self.skipTest(NO_TILES)
                self.assertEqual(server.request("/tiles/spots/9/256/256.mvt").status, 200)
            for client in clients:
                client.close()
            wait_until(lambda: server.sql("SELECT 1").status == 200)
            # Stopping the server does not wait for a query either.
            with server.connect() as client:
                client.sendall(post(ENDLESS))
                server.json("/conformance")
                server.stop()

    def test_time_is_limited(self):
        with Server(self.database, "--timeout", "0.3") as server:
            self.assertRefused(server.sql(ENDLESS), 503, "0.3 s (--timeout)")
            with server.connect() as client:
                client.sendall(b"GET / HTTP/1.1\r\nHost: local")
                self.assertRefused(read_reply(client), 408, "--timeout")

    def test_the_time_limit_stops_one_long_call(self):
        with Server(self.database, "--timeout", "0.3") as server:
            for call in ENDLESS_CALLS:
                self.assertRefused(server.sql("SELECT " + call), 503, "0.3 s (--timeout)")

    def test_a_signal_stops_the_server_during_long_calls(self):
        with Server(self.database, "--timeout", "3600") as server:
            calls = itertools.cycle(ENDLESS_CALLS)

            def is_full():
                self.enterContext(server.connect()).sendall(post("SELECT " + next(calls)))
                return server.sql("SELECT 1").status == 503

            wait_until(is_full)
            self.assertNoOtherWarning(server.stop())

    def test_a_result_that_must_be_too_large_is_refused_before_it_takes_the_memory(self):
        text = "REPEAT('a', 1000000)"
        points = f"(SELECT ST_Collect(Point(n * 10, 0)) FROM {numbers(5000)})"
        paths = ", '$[0]'" * 2000
        with Server(self.database, "--memory", "200M") as server:
            for call in (
                f"REPLACE({text}, 'a', {text})",
                f"REGEXP_REPLACE({text}, 'a', {text})",
                f"REGEXP_REPLACE({text}, '.+', REPEAT('$0', 2000))",
                f"CONCAT_WS({text}{', 1' * 2000})",
                f"RPAD({text}, 2000000000, 'x')",
                f"JSON_EXTRACT(JSON_ARRAY({text}){paths})",
                f"ST_Buffer({points}, 1, ST_Buffer_Strategy('point_circle', 65536))",
                f"ST_Buffer({points}, 9, ST_Buffer_Strategy('point_circle', 65536))",
                "ST_Segmentize(LineString(Point(0, 0), Point(1, 0)), 1e-8)",
            ):
                self.assertRefused(server.sql("SELECT " + call), 400, "1153")

    def test_memory_is_limited(self):
        with Server(self.database, "--memory", "100M") as server:
            self.assertRefused(server.sql("SELECT LENGTH(REPEAT('xy', 200000000))"), 503, "(--memory)")
            self.assertEqual(server.sql("SELECT LENGTH(REPEAT('xy', 2000000))").json["rows"], [[4000000]])

    def test_clients_that_do_not_read_hold_no_worker(self):
        clients = [self.enterContext(self.server.connect()) for _ in range(2 * max(8, os.cpu_count()))]
        for client in clients:
            client.sendall(
                post("SELECT REPEAT('x', 1000000) FROM spots LIMIT 12").replace(b"/sql", b"/sql?download=csv")
            )
            self.assertEqual(client.recv(12, socket.MSG_PEEK | socket.MSG_WAITALL), b"HTTP/1.1 200")
        self.assertEqual(self.server.sql("SELECT 1").status, 200)
        self.assertEqual(read_reply(clients[0]).body.count(b"\n"), 13)

    def test_connections_are_limited(self):
        with Server(self.database) as server:
            clients = [self.enterContext(server.connect()) for _ in range(512)]
            self.assertRefused(server.request("/"), 503, "512 connections")
            for client in clients:
                client.close()
            wait_until(lambda: server.request("/").status == 200)

    def test_readers_beside_a_writer_see_whole_commits(self):
        self.rows("CREATE TABLE pairs (g POINT NOT NULL SRID 4326, SPATIAL INDEX (g))")
        self.addCleanup(self.rows, "DROP TABLE pairs")
        with ThreadPoolExecutor(8) as pool:
            writer = pool.submit(
                self.rows, "INSERT INTO pairs VALUES (ST_Point(1, 1, 4326)), (ST_Point(2, 2, 4326));" * 100
            )
            while not writer.done():
                for page in pool.map(self.server.json, ["/collections/pairs/items?limit=1000"] * 7):
                    self.assertEqual(
                        (page["numberReturned"], page["numberMatched"] % 2), (page["numberMatched"], 0)
                    )
            writer.result()
        self.assertEqual(self.server.json("/collections/pairs/items")["numberMatched"], 200)

    def test_wrong_arguments(self):
        for arguments, status, words in (
            ([self.folder / "none.hectare"], 1, "none.hectare"),
            ([self.database, "--port", "70000"], 2, "65535"),
            ([self.database, "--port", str(self.server.port)], 1, "another --port"),
            ([self.database, "--host", "other.test"], 2, "IP address"),
            ([self.database, "--timeout", "0"], 2, "seconds"),
            ([self.database, "--allow-origin", "a.test"], 2, "https://"),
            ([self.database, "--basemap", "https://a.test; x/{z}"], 2, "URL"),
        ):
            done = subprocess.run([PROGRAM, "serve", *arguments], capture_output=True, text=True, timeout=30)
            self.assertEqual(done.returncode, status, done.stderr)
            self.assertIn(words, done.stderr)
        self.assertFalse((self.folder / "none.hectare").exists())

    def test_another_address_in_a_network_of_its_own(self):
        unshare = ["unshare", "--net"] + ([] if os.geteuid() == 0 else ["--map-root-user"])
        if subprocess.run([*unshare, "true"], capture_output=True).returncode != 0:
            self.skipTest("this user cannot make a network namespace")
        done = subprocess.run(
            [*unshare, sys.executable, __file__, "AnyAddress"],
            capture_output=True,
            text=True,
            env=os.environ | {"HECTARE_OWN_NETWORK": "1"},
        )
        self.assertEqual((done.returncode, done.stderr.split()[-1]), (0, "OK"), done.stderr)


class AnyAddress(ServerTest):
    script = SCRIPT

    @classmethod
    def setUpClass(cls):
        set_flags, up = 0x8914, 1
        with socket.socket() as control:
            fcntl.ioctl(control, set_flags, struct.pack("16sH22x", b"lo", up))
        super().setUpClass()

    def test_sql_is_off_and_the_program_warns(self):
        with Server(self.database, "--host", "0.0.0.0") as server:
            self.assertEqual(server.request("/collections", headers={"Host": "maps.test"}).status, 200)
            self.assertRefused(server.request("/collections", headers={"Origin": "https://other.test"}), 403)
            self.assertRefused(server.sql("SELECT 1"), 403, "--sql")
            self.assertIn("no login", server.stop())
        with Server(self.database, "--host", "0.0.0.0", "--sql") as server:
            self.assertEqual(server.sql("SELECT 1").status, 200)
            self.assertIn("no login", server.stop())


# It listens on every address, so it exists only in the process that the test above starts, in a network
# namespace that has nothing but loopback.
if "HECTARE_OWN_NETWORK" not in os.environ:
    del AnyAddress

if __name__ == "__main__":
    unittest.main(verbosity=2)
