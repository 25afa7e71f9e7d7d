#!/usr/bin/python3
"""Exports as a reader with a flat map sees them, with Shapely as that reader."""

import json
import unittest

from geographiclib.geodesic import Geodesic
from shapely import wkt
from shapely.geometry import Point, shape

from support import FileTest, box, collection, feature, seeded_random


def polygons_of(geometry):
    return getattr(geometry, "geoms", [geometry])


class Exports(FileTest):
    def features(self, *options):
        self.export("out.geojson", *options)
        return json.loads((self.folder / "out.geojson").read_text())["features"]

    def exported(self, text):
        query = f"SELECT ST_SRID(ST_GeomFromText('{text}'), 4326)"
        return shape(self.features("--query", query)[0]["geometry"])

    def test_rings_follow_the_right_hand_rule(self):
        rings = [box(0, 0, 9, 9)[::-1], box(1, 1, 2, 2)]
        self.load(collection(feature("Polygon", rings)))
        self.assertEqual(self.features()[0]["geometry"]["coordinates"], [ring[::-1] for ring in rings])
        self.assertEqual(self.features("--raw")[0]["geometry"]["coordinates"], rings)
        printed = self.hectare("sql", "db", "--format", "geojson", "SELECT g FROM t").stdout
        self.assertTrue(shape(json.loads(printed)["features"][0]["geometry"]).exterior.is_ccw)

    def test_cuts(self):
        self.load("x,y\n1,2\n")
        for stored, right in [
            ("LINESTRING(179 0,-179 0)", "MULTILINESTRING((179 0,180 0),(-180 0,-179 0))"),
            ("LINESTRING(170 0,-180 5,175 9)", "LINESTRING(170 0,180 5,175 9)"),
            ("LINESTRING(10 80,-170 70)", "MULTILINESTRING((10 80,10 90),(-170 90,-170 70))"),
            ("POLYGON((0 90,10 80,20 80,0 90))", "POLYGON((10 90,10 80,20 80,20 90,10 90))"),
            ("POLYGON((170 0,-180 0,-180 9,170 0))", "POLYGON((170 0,180 0,180 9,170 0))"),
            ("POLYGON((170 0,-180 5,170 9,170 0))", "POLYGON((170 0,180 5,170 9,170 0))"),
            ("POLYGON((180 60,-60 60,60 60,180 60))", "POLYGON((-180 60,180 60,180 90,-180 90,-180 60))"),
            ("POLYGON((-180 -90,-180 -70,-60 -70,60 -70,180 -70,180 -90,-180 -90))", None),
            (
                "POLYGON((170 0,180 0,-170 0,-170 9,180 9,170 9,170 0),(171 1,172 1,172 2,171 1),"
                "(-171 1,-172 1,-172 2,-171 1))",
                "MULTIPOLYGON(((170 0,180 0,180 9,170 9,170 0),(171 1,172 1,172 2,171 1)),"
                "((-180 0,-170 0,-170 9,-180 9,-180 0),(-171 1,-172 1,-172 2,-171 1)))",
            ),
        ]:
            found = self.exported(stored)
            self.assertTrue(
                found.is_valid and found.equals(wkt.loads(right or stored)), f"{stored} gave {found}"
            )
        self.assertLess(self.exported("POLYGON((170 0,-175 9,-175 0,170 9,170 0))").area, 100)

    def test_random_polygons_round_the_antimeridian_and_the_poles_hold_the_same_places(self):
        random = seeded_random()

        def step(centre, azimuth, metres):
            end = Geodesic.WGS84.Direct(centre[1], centre[0], azimuth, metres)
            return [end["lon2"], end["lat2"]]

        def star(centre, least, most):
            ring = [step(centre, azimuth, random.uniform(least, most)) for azimuth in range(0, 360, 20)]
            return (ring + ring[:1])[:: random.choice((1, -1))]

        centres = [
            (
                random.choice((-1, 1)) * random.uniform(170, 180),
                random.choice((random.uniform(-90, 90), 86, -88)),
            )
            for _ in range(30)
        ]
        self.load(collection(*(feature("Polygon", [star(c, 5e5, 2e6), star(c, 1e5, 4e5)]) for c in centres)))
        probes = [
            (i + 1, *step(c, random.uniform(0, 360), random.uniform(0, 2e6)))
            for i, c in enumerate(centres)
            for _ in range(20)
        ]
        shapes = [
            shape(f["geometry"])
            for f in self.features("--query", "SELECT ST_Segmentize(g, 10000) FROM t ORDER BY fid")
        ]
        self.hectare(
            "load", "db", self.write("probes.csv", "k,lon,lat\n" + "".join("%d,%r,%r\n" % p for p in probes))
        )
        answers = self.sql(
            "SELECT ST_Contains(t.g, p.g), ST_Distance(ST_Boundary(t.g), "
            "p.g) < 6000 FROM probes p JOIN t ON t.fid = k ORDER BY p.fid"
        )
        for found in shapes:
            self.assertTrue(found.is_valid and all(part.exterior.is_ccw for part in polygons_of(found)))
        for (row, x, y), answer in zip(probes, answers.split("; "), strict=True):
            self.assertIn(
                answer, (f"{int(shapes[row - 1].contains(Point(x, y)))}|0", "0|1", "1|1"), (row, x, y)
            )

    def test_missing_geometries_are_null_and_the_layer_keeps_one_type(self):
        self.load(collection(feature(), feature("LineString", [[1, 2], [3, 4]])))
        self.assertIsNone(self.features()[0]["geometry"])
        self.assertEqual(self.hectare("export", "db", "-").stdout.split("\n")[1], "1,")
        layer = (
            "SELECT geometry_type_name, (SELECT COUNT(g) FROM t), "
            "(SELECT COUNT(*) FROM rtree_t_g) FROM gpkg_geometry_columns"
        )
        self.export("a.gpkg")
        self.assertEqual(self.sqlite("a.gpkg").execute(layer).fetchone(), ("LINESTRING", 1, 1))
        self.load(collection(feature("LineString", [[179, 2], [-179, 4]])), "--append")
        self.assertIn("1 geometry cut at the antimeridian", self.export("b.gpkg"))
        self.assertEqual(self.sqlite("b.gpkg").execute(layer).fetchone(), ("MULTILINESTRING", 2, 2))

    def test_types_survive_a_round_trip(self):
        properties = {
            "d": "2024-01-05",
            "local": "2024-01-05T10:00:00.250",
            "utc": "2024-01-05T10:00:00Z",
            "b": True,
            "j": {"k": [0.1, None, "x"]},
            "s": "[1]",
        }
        self.load(collection(feature("Point", [1, 2], **properties)))
        self.assertEqual(self.features()[0]["properties"], properties)
        self.assertEqual(
            self.features("--query", "SELECT * FROM t")[0]["properties"], {"fid": 1, **properties}
        )
        types, rows = self.types(), self.sql("SELECT * FROM t")
        self.export("out.gpkg")
        self.load_file("out.gpkg")
        self.assertEqual((self.types(), self.sql("SELECT * FROM t")), ({**types, "utc": "datetime"}, rows))

    def test_a_null_does_not_pass_the_geometry_to_a_later_column(self):
        self.sql("CREATE TABLE t (n INT PRIMARY KEY, a POINT, b POINT)")
        self.sql("INSERT INTO t VALUES (1, NULL, Point(9, 9)), (2, Point(1, 2), Point(9, 9))")
        features = self.features("--query", "SELECT a, b FROM t ORDER BY n")
        self.assertEqual([f["geometry"] and f["geometry"]["coordinates"] for f in features], [None, [1, 2]])

    def test_old_types_beside_a_csv_file_are_reported_and_kept(self):
        self.load("x,y\n1,2\n")
        self.write("a.csvt", "Integer")
        self.assertIn("a.csvt", self.export("a.csv"))
        self.assertEqual((self.folder / "a.csvt").read_text(), "Integer")


class GeoPackages(FileTest):
    def setUp(self):
        super().setUp()
        self.sql("CREATE TABLE shop (name TEXT, g POINT SRID 4230); CREATE TABLE kiosk (name TEXT)")
        self.sql("INSERT INTO shop VALUES ('new', ST_Point(10, 59, 4230)); INSERT INTO kiosk VALUES ('new')")

    def layers(self):
        """The names in each layer of a.gpkg, which must be sound."""
        file = self.sqlite("a.gpkg")
        self.assertEqual(file.execute("PRAGMA integrity_check").fetchall(), [("ok",)])
        found = {}
        for (layer,) in file.execute("SELECT table_name FROM gpkg_contents").fetchall():
            quoted = layer.replace('"', '""')
            found[layer] = [name for (name,) in file.execute(f'SELECT name FROM "{quoted}"')]
        file.close()
        return found

    def test_a_log_that_was_left_is_not_applied_to_the_new_file(self):
        spill = "WITH n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n LIMIT 99) SELECT zeroblob(9999) FROM n"
        for script in (
            "PRAGMA journal_mode = WAL; UPDATE kiosk SET name = 'old'",
            f"PRAGMA cache_size = 1; BEGIN; INSERT INTO kiosk (name) {spill}",
        ):
            for removes_file in (False, True):
                for options in ([], ["--replace"], ["--append"] if removes_file else []):
                    with self.subTest(script=script, removes_file=removes_file, options=options):
                        self.export("a.gpkg", "--table", "kiosk")
                        self.die_editing("a.gpkg", script)
                        if removes_file:
                            (self.folder / "a.gpkg").unlink()
                        self.export("a.gpkg", "--table", "shop", *options)
                        self.assertEqual([path.name for path in self.folder.glob("a.*")], ["a.gpkg"])
                        self.assertEqual(self.layers(), {"shop": ["new"]})

    def test_a_file_that_an_editor_has_open_can_be_added_to_but_not_replaced(self):
        self.export("a.gpkg", "--table", "kiosk")
        editor = self.sqlite("a.gpkg", "PRAGMA journal_mode = WAL; UPDATE kiosk SET name = 'edited'")
        self.assertIn("in use by another program", self.export("a.gpkg", "--table", "shop", status=1))
        self.export("a.gpkg", "--table", "shop", "--append")
        self.assertEqual(editor.execute("SELECT name FROM shop").fetchall(), [("new",)])
        self.assertEqual(self.layers(), {"kiosk": ["edited"], "shop": ["new"]})

    def test_several_layers_need_append_or_replace(self):
        self.export("a.gpkg", "--table", "shop", "--append")
        self.assertIn("added the layer 'kiosk'", self.export("a.gpkg", "--table", "kiosk", "--append"))
        self.sql("UPDATE shop SET name = 'newer'")
        refusal = self.export("a.gpkg", "--table", "shop", status=1)
        self.assertIn("'kiosk', 'shop', which would all be lost; give --append", refusal)
        self.assertEqual(self.layers(), {"shop": ["new"], "kiosk": ["new"]})
        self.assertIn("replaced the layer 'shop'", self.export("a.gpkg", "--table", "shop", "--append"))
        self.assertEqual(self.layers(), {"shop": ["newer"], "kiosk": ["new"]})
        self.export("a.gpkg", "--table", "shop", "--append", "--replace", status=2)
        self.export("a.gpkg", "--table", "shop", "--replace")
        self.assertEqual(self.layers(), {"shop": ["newer"]})

    def test_a_layers_name_stays_text(self):
        name = "x\"; DROP TABLE kiosk; --'"
        self.sql(f"CREATE VIEW `{name}` AS SELECT * FROM shop")
        for table in ("kiosk", name, name):
            self.export("a.gpkg", "--table", table, "--append")
        self.assertEqual(self.layers(), {"kiosk": ["new"], name: ["new"]})

    def test_append_takes_the_place_of_nothing_but_a_layer(self):
        self.export("a.gpkg", "--table", "kiosk")
        self.sqlite("a.gpkg", "CREATE TABLE Shop (own)")
        self.sqlite("plain.gpkg", "CREATE TABLE own (n)")
        self.write("text.gpkg", "not a database")
        for name, words in [("a", "no layer"), ("plain", "not a GeoPackage"), ("text", "not a database")]:
            path = self.folder / f"{name}.gpkg"
            before = path.read_bytes()
            self.assertIn(words, self.export(path.name, "--table", "shop", "--append", status=1))
            self.assertEqual(path.read_bytes(), before)


if __name__ == "__main__":
    unittest.main()
