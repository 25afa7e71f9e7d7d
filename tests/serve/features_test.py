"""OGC API Features, Part 1. Comments name the requirements of the standard that a test checks."""

import email.utils
import json
import subprocess
import time
import unittest
from urllib.parse import quote

from harness import (HAS_LEAFLET, HAS_MAP_PAGE, HAS_TILES, MARKUP, Server, ServerTest, geographic, literal,
                     needs_gdal, numbers)

ODD_NAME = 'a/b "c" <d> é%`'
ODD_PATH = "/collections/" + quote(ODD_NAME, safe="")


def links(document):
    return {link["rel"]: link for link in document["links"]}


class Features(ServerTest):
    sample_files = ("countries.geojson", "places.csv")
    script = f"""
        CREATE TABLE pacific (id INT PRIMARY KEY, g GEOMETRY SRID 4326);
        INSERT INTO pacific VALUES (1, ST_Point(178, -18, 4326)), (2, ST_Point(-172, -14, 4326)),
          (3, {geographic("LINESTRING(175 -30,-175 -30)")}), (4, NULL),
          (5, {geographic("POLYGON((170 0,170 10,-170 10,170 0))")});
        CREATE TABLE utm (id INT PRIMARY KEY, g POINT NOT NULL SRID 25832, SPATIAL INDEX (g));
        INSERT INTO utm SELECT fid, ST_Transform(g, 25832) FROM places;
        CREATE TABLE polar (id INT PRIMARY KEY, g POINT NOT NULL SRID 3031, SPATIAL INDEX (g));
        INSERT INTO polar SELECT n, ST_Transform(ST_Point(n * 10 - 185, -80, 4326), 3031) FROM {numbers(36)};
        CREATE TABLE many (n INT, g POINT NOT NULL, SPATIAL INDEX (g));
        INSERT INTO many SELECT n, Point(n * 7919 % 1000, n % 997) FROM {numbers(30000)};
        CREATE TABLE `{ODD_NAME.replace("`", "``")}` (id BIGINT PRIMARY KEY, `x "y"` TEXT, ok BOOLEAN,
          size DOUBLE, seen DATETIME, code VARCHAR(5), `limit` INT, other POINT, g POINT NOT NULL SRID 4326,
          SPATIAL INDEX (g), INDEX (code));
        INSERT INTO `{ODD_NAME.replace("`", "``")}` VALUES
          (-5, {literal(MARKUP)}, TRUE, 1.5, '2024-01-05 09:30:00', 'ab', 1, NULL, ST_Point(1, 2, 4326)),
          (9007199254740993, 'a\\nb', FALSE, 2, NULL, 'AB', 2, Point(7, 7), ST_Point(3, 4, 4326));
        CREATE TABLE vacant (g POINT NOT NULL SRID 4326, SPATIAL INDEX (g));
        CREATE TABLE plain (n INT);
    """

    def features(self, path):
        """Those of every page."""
        found = []
        while path:
            page = self.server.json(path)
            self.assertEqual(page["numberReturned"], len(page["features"]))
            found += page["features"]
            path = links(page).get("next", {}).get("href")
        return found

    def ids(self, path):
        return [feature["id"] for feature in self.features(path)]

    def test_every_link_leads_to_the_type_that_it_names(self):
        # root-success, api-definition-success, fc-md-links, fc-md-items-links, fc-links, fc-rel-type, f-links
        documents = {
            "/": {"self", "service-desc", "service-doc", "conformance", "data"},
            "/collections": {"self"},
            ODD_PATH: {"self", "items"},
            ODD_PATH + "/items?limit=1": {"self", "next"},
            ODD_PATH + "/items/-5": {"self", "collection"},
        }
        for path, relations in documents.items():
            found = links(self.server.json(path))
            self.assertLessEqual(relations, set(found), path)
            for link in found.values():
                reply = self.server.request(link["href"], headers={"Accept": link["type"]})
                self.assertEqual(reply.status, 200, link)
                self.assertEqual(reply.headers["Content-Type"].removesuffix("; charset=utf-8"), link["type"])

    def test_the_map_and_the_tiles_answer_or_name_the_missing_package(self):
        for_tiles = [] if HAS_TILES else ["libprotozero-dev"]
        for_map = for_tiles + ([] if HAS_LEAFLET else ["libjs-leaflet"])

        def named_packages(text):
            return [name for name in ("libprotozero-dev", "libjs-leaflet") if name in text]

        for path, missing in (
            ("/?f=html", for_map),
            ("/map/main.js", for_map),
            ("/tiles/places.json", for_tiles),
            ("/tiles/places/0/0/0.mvt", for_tiles),
            ("/index/places/0/0/0.mvt", for_tiles),
        ):
            reply = self.server.request(path)
            if missing:
                self.assertRefused(reply, 501, "build Hectare again")
                self.assertEqual(named_packages(reply.json["description"]), missing)
            else:
                self.assertEqual(reply.status, 200, path)
        self.assertEqual("alternate" in links(self.server.json("/")), HAS_MAP_PAGE)
        self.assertEqual("related" in links(self.server.json(ODD_PATH)), HAS_TILES)
        self.assertEqual("/tiles/{table}.json" in self.server.json("/api")["paths"], HAS_TILES)
        with Server(self.database) as server:
            self.assertEqual(named_packages(server.stop()), for_map)

    def test_the_date_of_a_response_is_the_present(self):
        before = int(time.time())
        date = self.server.request("/").headers["Date"]
        seconds = range(before, int(time.time()) + 1)
        self.assertIn(date, [email.utils.formatdate(second, usegmt=True) for second in seconds])

    def test_conformance(self):
        classes = [uri.rsplit("/", 1)[1] for uri in self.server.json("/conformance")["conformsTo"]]
        self.assertEqual(classes, ["core", "oas30", "geojson"])

    def test_the_definition_has_every_parameter_and_each_path_works(self):
        # oas-impl, completeness, exceptions-codes, fc-limit-definition, fc-bbox-definition,
        # fc-time-definition
        paths = self.server.json("/api")["paths"]
        parameters = {each["name"]: each for each in paths[ODD_PATH + "/items"]["get"]["parameters"]}
        self.assertEqual(
            list(parameters),
            ["f", "limit", "start", "bbox", "datetime", "id", 'x "y"', "ok", "size", "seen", "code"],
        )
        self.assertEqual(
            parameters["limit"]["schema"], {"type": "integer", "minimum": 1, "maximum": 10000, "default": 100}
        )
        self.assertEqual(parameters["ok"]["schema"], {"type": "boolean"})
        for template, methods in paths.items():
            if "get" in methods:
                reply = self.server.request(template.format(featureId=1, table="places", z=0, x=0, y=0))
                self.assertIn(reply.status, (200, 404) if "featureId" in template else (200,), template)
                responses = methods["get"]["responses"]
                self.assertIn(str(reply.status), responses)
                if reply.status == 200:
                    self.assertIn(reply.headers["Content-Type"], responses["200"]["content"])
        page = self.server.request("/api?f=html").body.decode()
        self.assertIn("&lt;d&gt;", page)
        self.assertNotIn("<d>", page)

    def test_collections_and_their_extents(self):
        # fc-md-items, fc-md-extent, sfc-md-success
        listed = {each["id"]: each for each in self.server.json("/collections")["collections"]}
        self.assertEqual(
            set(listed), {"countries", "places", "pacific", "utm", "polar", "many", "vacant", ODD_NAME}
        )
        for name, each in listed.items():
            self.assertEqual(self.server.json("/collections/" + quote(name, safe="")), each)
        boxes = {
            name: each["extent"]["spatial"]["bbox"][0] for name, each in listed.items() if "extent" in each
        }
        self.assertEqual(set(listed) - set(boxes), {"many", "vacant"})
        exact = self.rows(
            "SELECT MIN(ST_Longitude(g)), MIN(ST_Latitude(g)), MAX(ST_Longitude(g)), "
            "MAX(ST_Latitude(g)) FROM places"
        )[0]
        for name, slack in (("places", 1e-5), ("utm", 0.5)):
            for side, wanted, outward in zip(boxes[name], exact, (-1, -1, 1, 1)):
                self.assertTrue(0 <= (side - wanted) * outward < slack, (name, side, wanted))
        self.assertEqual(boxes["pacific"][::2], [170, -170])
        self.assertEqual(boxes["polar"][:3], [-180, -90, 180])

    def test_a_feature_keeps_its_values(self):
        feature = self.server.json(ODD_PATH + "/items/-5")
        self.assertEqual((feature["id"], feature["geometry"]), (-5, {"type": "Point", "coordinates": [1, 2]}))
        self.assertEqual(
            feature["properties"],
            {
                "id": -5,
                'x "y"': MARKUP,
                "ok": True,
                "size": 1.5,
                "code": "ab",
                "seen": "2024-01-05T09:30:00",
                "limit": 1,
                "other": None,
            },
        )
        self.assertIs(feature["properties"]["ok"], True)
        self.assertEqual(self.ids(ODD_PATH + "/items?limit=1"), [-5, 9007199254740993])
        self.assertIsNone(self.server.json("/collections/pacific/items/4")["geometry"])

    def test_a_line_across_the_antimeridian_is_cut(self):
        self.assertEqual(
            self.server.json("/collections/pacific/items/3")["geometry"]["type"], "MultiLineString"
        )

    def test_pages_hold_each_row_once(self):
        # fc-limit-response-1, fc-numberMatched, fc-numberReturned
        self.assertEqual(self.ids("/collections/many/items?limit=7001"), list(range(1, 30001)))
        for query, returned in (("", 100), ("?limit=1", 1), ("?limit=99999999999999999999999", 10000)):
            page = self.server.json("/collections/many/items" + query)
            self.assertEqual((len(page["features"]), page["numberMatched"]), (returned, 30000))
        self.assertNotIn("next", links(self.server.json("/collections/many/items?start=29901")))
        self.assertEqual(self.features("/collections/vacant/items?bbox=0,0,1,1"), [])

    def test_pages_within_a_box_hold_each_row_once(self):
        wanted = self.column("SELECT n FROM many WHERE MBRIntersectsBox(g, 100, 0, 900, 900) ORDER BY n")
        self.assertGreater(len(wanted), 20000)
        self.assertEqual(self.ids("/collections/many/items?bbox=100,0,900,900&limit=10000"), wanted)

    def test_bbox_is_exact(self):
        # fc-bbox-response
        for box in ("9,47,9.7,47.4", "12,46,13,46.2", "14,47,14,47", "0,0,1,1"):
            wanted = self.column(
                f"SELECT fid FROM countries WHERE ST_Intersects(g, ST_MakeEnvelope({box}, 4326)) ORDER BY fid"
            )
            self.assertEqual(self.ids(f"/collections/countries/items?bbox={box}"), wanted, box)
        self.assertEqual(
            self.ids("/collections/countries/items?bbox=9,47,-5,9.7,47.4,5"),
            self.ids("/collections/countries/items?bbox=9,47,9.7,47.4"),
        )

    def test_bbox_across_the_antimeridian_and_without_a_geometry(self):
        for box, wanted in (
            ("177,-20,-170,-10", [1, 2, 4]),
            ("179,-35,-179,-25", [3, 4]),
            ("-170,-90,169,90", [4, 5]),
            ("-172,0,-171,1", [4]),
            ("-180,-90,180,90", [1, 2, 3, 4, 5]),
            ("-9,-40,9,20", [4]),
        ):
            self.assertEqual(self.ids(f"/collections/pacific/items?bbox={box}"), wanted, box)

    def test_other_systems_are_reprojected(self):
        # crs84
        for box in ("8.0001,46.0001,11.0001,47.0001", "-180,-90,180,90", "100,-50,9.0001,80", "100,0,101,1"):
            original, projected = (
                self.features(f"/collections/{table}/items?limit=10000&bbox={box}")
                for table in ("places", "utm")
            )
            self.assertEqual([each["id"] for each in projected], [each["id"] for each in original], box)
            for ours, theirs in zip(projected, original):
                for a, b in zip(ours["geometry"]["coordinates"], theirs["geometry"]["coordinates"]):
                    self.assertAlmostEqual(a, b, places=7)
        self.assertEqual(self.ids("/collections/polar/items?bbox=160,-81,-170,-79"), [1, 35, 36])
        self.assertEqual(
            self.ids("/collections/polar/items?bbox=-180,-80.001,180,-79.999"), list(range(1, 37))
        )

    def test_filters(self):
        for query, wanted in (
            ("code=ab", [-5]),
            ("code=AB&ok=false", [9007199254740993]),
            ("code=AB&ok=true", []),
            ("size=2", [9007199254740993]),
            ("seen=2024-01-05T09:30:00Z", [-5]),
            ("id=-5", [-5]),
            ("code=ab&bbox=2,3,4,5", []),
            ("code=" + quote("' OR '1'='1"), []),
            (quote('x "y"') + "=" + quote(MARKUP), [-5]),
        ):
            self.assertEqual(self.ids(f"{ODD_PATH}/items?{query}"), wanted, query)
        self.assertEqual(
            self.ids("/collections/places/items?country=CH&limit=500"),
            self.column("SELECT fid FROM places WHERE country = 'CH' ORDER BY fid"),
        )

    def test_datetime_matches_features_that_have_no_time(self):
        # fc-time-response
        for value in ("2018-02-12T23:20:50.5%2B01:00", "../2018-03-18T12:31:12Z", "2018-02-12T00:00:00Z/"):
            self.assertEqual(len(self.ids("/collections/pacific/items?datetime=" + value)), 5)

    def test_wrong_requests(self):
        # query-param-unknown, query-param-invalid
        for query in (
            "offset=1",
            "limit=0",
            "limit=-1",
            "limit=x",
            "limit=",
            "limit=1&limit=2",
            "start=x",
            "bbox=1,2,3",
            "bbox=1,2,3,x",
            "bbox=0,0,nan,1",
            "bbox=0,2,1,1",
            "bbox=0,0,181,1",
            "bbox=0,0,1,91",
            "f=xml",
            "datetime=2018-02-30T00:00:00Z",
            "datetime=../..",
            "datetime=now",
            "fid=x",
            "g=1",
            "name=%zz",
        ):
            self.assertRefused(self.server.request("/collections/places/items?" + query), 400)
        self.assertRefused(self.server.request("/collections?limit=1"), 400, "'limit'")
        for path in ("nowhere", "plain", "places/items/0", "places/items/x", "places/other", "%00", "%FF"):
            self.assertRefused(self.server.request("/collections/" + path), 404)

    def test_commits_of_other_processes_show_at_once(self):
        before = self.server.json("/map/commit")
        self.rows("CREATE TABLE fresh (g POINT SRID 4326); INSERT INTO fresh VALUES (ST_Point(1, 1, 4326))")
        self.assertEqual(self.ids("/collections/fresh/items"), [1])
        self.assertGreater(self.server.json("/map/commit"), before)
        self.rows("DROP TABLE fresh")
        self.assertRefused(self.server.request("/collections/fresh/items"), 404)

    def read_with_gdal(self, table, *options):
        command = [
            "ogr2ogr",
            "-f",
            "GeoJSON",
            "/vsistdout/",
            "OAPIF:" + self.server.url,
            table,
            "-oo",
            "PAGE_SIZE=1000",
            "-preserve_fid",
            *options,
        ]
        done = subprocess.run(command, capture_output=True, check=True)
        return [
            (each["id"], each["properties"]["name"], each["geometry"])
            for each in json.loads(done.stdout)["features"]
        ]

    @needs_gdal
    def test_gdal_reads_what_sql_gives(self):
        for table, options, condition in (
            ("places", [], "TRUE"),
            ("places", ["-spat", "8", "46", "9", "47"], "MBRIntersectsBox(g, 8, 46, 9, 47)"),
            ("places", ["-where", "country = 'CH'"], "country = 'CH'"),
        ):
            wanted = self.rows(f"SELECT fid, name, g FROM {table} WHERE {condition} ORDER BY fid")
            self.assertTrue(wanted)
            self.assertEqual(self.read_with_gdal(table, *options), wanted)
        for fid, name, geometry in self.read_with_gdal("countries"):
            same = f"ST_Equals(g, ST_GeomFromGeoJSON({literal(json.dumps(geometry))}))"
            self.assertEqual(self.rows(f"SELECT name, {same} FROM countries WHERE fid = {fid}"), [(name, 1)])


if __name__ == "__main__":
    unittest.main(verbosity=2)
