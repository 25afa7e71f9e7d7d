"""Vector tiles, from the server and from SQL. Every tile passes through the strict decoder of mvt.py."""

import json
import math
import os
import random
import subprocess
import unittest

from harness import HAS_TILES, ServerTest, geographic, needs_gdal, needs_tiles, numbers

if HAS_TILES:  # Otherwise Shapely need not be installed.
    from shapely.affinity import affine_transform
    from shapely.geometry import Point, Polygon, box, shape
    from shapely.ops import transform, unary_union

    import mvt

EXTENT, BUFFER = 4096, 64
HALF_WORLD = math.pi * 6378137
SEED = int(os.environ.get("HECTARE_SEED", 1))


def tile_units(lon, lat, z, x, y):
    east, south = lon / 360 + 0.5, 0.5 - math.asinh(math.tan(math.radians(lat))) / math.tau
    return (east * 2**z - x) * EXTENT, (south * 2**z - y) * EXTENT


def tile_at(lon, lat, z):
    return (z, *(int(units // EXTENT) for units in tile_units(lon, lat, z, 0, 0)))


@needs_tiles
class Tiles(ServerTest):
    sample_files = ("countries.geojson", "places.csv")
    script = f"""
        CREATE TABLE utm (id INT PRIMARY KEY, g POINT NOT NULL SRID 25832, SPATIAL INDEX (g));
        INSERT INTO utm SELECT fid, ST_Transform(g, 25832) FROM places;
        CREATE TABLE mercator (id INT PRIMARY KEY, g POINT NOT NULL SRID 3857, SPATIAL INDEX (g));
        INSERT INTO mercator SELECT fid, ST_Transform(g, 3857) FROM places;
        CREATE TABLE unindexed (id INT PRIMARY KEY, g POINT);
        INSERT INTO unindexed SELECT fid, g FROM places UNION ALL SELECT 0, NULL;
        CREATE TABLE crowd (id INT PRIMARY KEY, g POINT NOT NULL SRID 4326, SPATIAL INDEX (g));
        INSERT INTO crowd SELECT n, ST_Point(n % 200 / 200, n DIV 200 / 200, 4326) FROM {numbers(40000)};
        INSERT INTO crowd VALUES (50000, ST_Point(20, 20, 4326)), (50001, ST_Point(-100, -40, 4326));
        CREATE TABLE loose_crowd AS SELECT * FROM crowd;
        CREATE TABLE wordy (id INT PRIMARY KEY, words TEXT, g POINT NOT NULL SRID 4326, SPATIAL INDEX (g));
        INSERT INTO wordy SELECT n, CONCAT(n, REPEAT('x', 50000)), ST_Point(n, 0, 4326) FROM {numbers(100)};
        CREATE TABLE kinds (id BIGINT PRIMARY KEY, ok BOOLEAN, n INT, x DOUBLE, t TEXT, b BLOB,
          g GEOMETRY NOT NULL SRID 4326, SPATIAL INDEX (g));
        INSERT INTO kinds VALUES
          (1, TRUE, -3, 0.1, 'é', 0xFF00, {geographic("POLYGON((170 -10,-170 -10,-170 10,170 10,170 -10))")}),
          (2, NULL, NULL, NULL, NULL, NULL, {geographic("POLYGON((0 80,120 80,-120 80,0 80))")}),
          (3, NULL, NULL, NULL, NULL, NULL, {geographic("POLYGON((9 9,9.0002 9,9 9.0002,9 9))")}),
          (4, NULL, NULL, NULL, NULL, NULL,
            {geographic("GEOMETRYCOLLECTION(POINT(5 5),LINESTRING(0 0,9 1))")});
        CREATE TABLE plan (g POLYGON);
        INSERT INTO plan VALUES (ST_MakeEnvelope(0, 0, 1, 1, 0));
    """

    def tile(self, table, z, x, y, query=""):
        """Its features, and whether it is thinned."""
        reply = self.server.request(f"/tiles/{table}/{z}/{x}/{y}.mvt{query}")
        self.assertEqual(reply.status, 200 if reply.body else 204, reply.body)
        return mvt.decode(reply.body).get(table, []), "Hectare-Thinned" in reply.headers

    def places_in(self, tile, buffer):
        rows = self.rows("SELECT fid, ST_Longitude(g), ST_Latitude(g) FROM places")
        units = {
            fid: tuple(math.floor(u + 0.5) for u in tile_units(lon, lat, *tile)) for fid, lon, lat in rows
        }
        return {fid: at for fid, at in units.items() if all(-buffer <= u <= EXTENT + buffer for u in at)}

    def test_points_land_in_the_same_place_from_any_system(self):
        for z in (0, 6, 9):
            tile = tile_at(8.5, 47.3, z)
            wanted = self.places_in(tile, BUFFER)
            self.assertTrue(wanted)
            for table in ("places", "utm", "mercator", "unindexed"):
                features, thinned = self.tile(table, *tile)
                self.assertEqual(
                    {each.id: each.geometry.geoms[0].coords[0] for each in features}, wanted, table
                )
                self.assertFalse(thinned)
        self.assertEqual(self.tile("utm", *tile_at(-170, -47, 5)), ([], False))

    def test_polygons_match_an_exact_clip(self):
        countries = self.rows("SELECT fid, ST_Segmentize(g, 1000) FROM countries")
        window = box(-BUFFER, -BUFFER, EXTENT + BUFFER, EXTENT + BUFFER)
        for z in (3, 5, 7, 9, 12):
            tile = tile_at(9.6, 47.1, z)
            drawn = {each.id: each.geometry for each in self.tile("countries", *tile)[0]}
            self.assertTrue(drawn)
            for fid, geometry in countries:
                exact = transform(lambda lon, lat: tile_units(lon, lat, *tile), shape(geometry)) & window
                error = exact.symmetric_difference(drawn.get(fid, Polygon()))
                self.assertTrue(
                    (error - exact.boundary.buffer(3.5, 2)).is_empty if exact.area else not error.area,
                    (fid, tile),
                )

    def test_values_keep_their_types(self):
        features = {each.id: each for each in self.tile("kinds", 0, 0, 0)[0]}
        self.assertEqual(
            features[1].properties, {"id": 1, "ok": True, "n": -3, "x": 0.1, "t": "é", "b": "FF00"}
        )
        self.assertIs(features[1].properties["ok"], True)
        self.assertEqual(features[2].properties, {"id": 2})
        for query, keys in (("?field=t&field=n&field=t", {"t", "n"}), ("?field=", set())):
            self.assertEqual(
                {key for each in self.tile("kinds", 0, 0, 0, query)[0] for key in each.properties}, keys
            )

    def test_the_antimeridian_poles_collections_and_small_shapes(self):
        def drawn(lon, lat, z):
            tile = tile_at(lon, lat, z)
            near = Point(tile_units(lon, lat, *tile)).buffer(1)
            return [
                (each.id, each.geometry.geom_type)
                for each in self.tile("kinds", *tile)[0]
                if each.geometry.intersects(near)
            ]

        for z in (0, 2, 8, 20):
            for lon, lat, wanted in (
                (175, 1, [1]),
                (-175, -1, [1]),
                (-60, -1, []),
                (33, 85, [2]),
                (-179.9, 85, [2]),
                (60, 83, []),
                (0.1, 81, [2]),
                (0, -84, []),
            ):
                self.assertEqual(
                    drawn(lon, lat, z), [(each, "MultiPolygon") for each in wanted], (lon, lat, z)
                )
        self.assertEqual(drawn(9, 9, 2) + drawn(9, 9, 16), [(3, "MultiPoint"), (3, "MultiPolygon")])
        self.assertEqual(drawn(5, 5, 1) + drawn(9, 1, 1), [(4, "MultiPoint"), (4, "MultiLineString")])

    def test_a_crowd_is_thinned_evenly_and_lone_rows_stay(self):
        for table in ("crowd", "loose_crowd"):
            features, thinned = self.tile(table, 0, 0, 0)
            self.assertTrue(thinned and len(features) < 10)
            self.assertLess({50000, 50001}, {each.properties["id"] for each in features})
            tile = tile_at(0.5, 0.5, 6)
            features, thinned = self.tile(table, *tile)
            self.assertTrue(thinned and len(features) < 1000)
            dots = unary_union([each.geometry.buffer(2 * EXTENT / 128, 2) for each in features])
            self.assertTrue(dots.contains(box(*tile_units(0, 1, *tile), *tile_units(1, 0, *tile))))
            self.assertFalse(self.tile(table, *tile_at(0.5, 0.5, 11))[1])

    def test_large_attributes_thin_a_tile(self):
        reply = self.server.request("/tiles/wordy/0/0/0.mvt")
        self.assertTrue(1 << 20 < len(reply.body) < 4 << 20 and reply.headers["Hectare-Thinned"] == "true")
        self.assertEqual(len(self.tile("wordy", 0, 0, 0, "?field=id")[0]), 100)

    def test_a_table_with_no_system_is_drawn_as_metres(self):
        (feature,), _ = self.tile("plan", 24, 2**23, 2**23 - 1)
        side = round(EXTENT * 2**23 / HALF_WORLD)
        self.assertTrue(feature.geometry.equals(box(0, EXTENT - side, side, EXTENT)))

    def test_tilejson(self):
        document = self.server.json("/tiles/kinds.json")
        self.assertEqual(document["tiles"], [self.server.url + "/tiles/kinds/{z}/{x}/{y}.mvt"])
        fields = {"id": "Number", "ok": "Boolean", "n": "Number", "x": "Number", "t": "String", "b": "String"}
        self.assertEqual(document["vector_layers"], [{"id": "kinds", "fields": fields}])
        self.assertEqual(self.server.json("/tiles/crowd.json")["bounds"], [-100, -40, 20, 20])

    def test_the_leaves_of_the_index_hold_every_row(self):
        tile = tile_at(10, 47, 3)
        for table in ("places", "utm"):
            nodes = mvt.decode(self.server.request("/index/{}/{}/{}/{}.mvt".format(table, *tile)).body)[
                "index"
            ]
            self.assertEqual({node.properties["level"] for node in nodes}, {0, 1})
            leaves = unary_union(
                [node.geometry.convex_hull.buffer(4) for node in nodes if not node.properties["level"]]
            )
            self.assertTrue(
                leaves.contains(unary_union([Point(at) for at in self.places_in(tile, 0).values()]))
            )
        self.assertEqual(self.server.request("/index/unindexed/0/0/0.mvt").status, 204)

    def test_wrong_requests(self):
        for path in (
            "places/33/0/0.mvt",
            "places/1/2/0.mvt",
            "places/1/0/-1.mvt",
            "places/a/0/0.mvt",
            "places/0/0/0.png",
            "nowhere/0/0/0.mvt",
            "nowhere.json",
        ):
            self.assertRefused(self.server.request("/tiles/" + path), 404)
        for query in ("field=nothing", "field=g", "zoom=1"):
            self.assertRefused(self.server.request("/tiles/places/0/0/0.mvt?" + query), 400)

    @needs_gdal
    def test_gdal_reads_what_sql_gives(self):
        tile = tile_at(8.5, 47.3, 8)
        url = "{}/tiles/places/{}/{}/{}.mvt".format(self.server.url, *tile)
        done = subprocess.run(
            [
                "ogr2ogr",
                "-f",
                "GeoJSON",
                "/vsistdout/",
                "MVT:" + url,
                "-oo",
                "METADATA_FILE=",
                "-oo",
                "CLIP=NO",
            ],
            capture_output=True,
            check=True,
        )
        read = {each["properties"]["mvt_id"]: each for each in json.loads(done.stdout)["features"]}
        self.assertEqual(set(read), set(self.places_in(tile, BUFFER)))
        unit = 2 * HALF_WORLD / 2**8 / EXTENT
        for fid, name, point in self.rows("SELECT fid, name, ST_SRID(ST_Transform(g, 3857), 0) FROM places"):
            if fid in read:
                self.assertEqual(read[fid]["properties"]["name"], name)
                self.assertLess(shape(read[fid]["geometry"]).distance(shape(point)), unit)

    def test_sql_makes_the_same_tile(self):
        tile = tile_at(8.5, 47.3, 8)
        (digits,) = self.column(f"""SELECT HEX(ST_AsMVT(t, 'places', 4096, 'shape', 'id')) FROM (
            SELECT fid AS id, p.*, ST_AsMVTGeom(g, ST_TileEnvelope{tile}, 4096, 64) AS shape
            FROM places p) t""")
        self.assertEqual(
            *(
                sorted((each.id, each.properties, each.geometry.wkt) for each in features)
                for features in (mvt.decode(bytes.fromhex(digits))["places"], self.tile("places", *tile)[0])
            )
        )

    def test_random_polygons_are_valid_on_the_grid_and_stay_in_place(self):
        print(f"HECTARE_SEED={SEED}")
        generator = random.Random(SEED)
        side, polygons = 24, []
        for number in range(int(os.environ.get("HECTARE_CASES", 400))):
            angles = sorted(generator.uniform(0, math.tau) for _ in range(generator.randint(3, 70)))
            if number % 2:
                generator.shuffle(angles)  # It then crosses itself.
            digits = generator.choice((0, 3))
            radii = [generator.uniform(2, 22) for _ in angles]
            polygons.append(
                Polygon(
                    [
                        (round(12 + r * math.cos(a), digits), round(12 + r * math.sin(a), digits))
                        for r, a in zip(radii, angles)
                    ]
                )
            )
        bounds = f"ST_MakeEnvelope(0, 0, {side}, {side}, 0)"
        rows = ",".join(f"({number}, ST_GeomFromText('{each.wkt}'))" for number, each in enumerate(polygons))
        (digits,) = (
            self.column(f"""CREATE TABLE scribbles (id INT, g GEOMETRY);
            INSERT INTO scribbles VALUES {rows};
            SELECT HEX(ST_AsMVT(t, 'a', {side}, 'g', 'id'))
            FROM (SELECT id, ST_AsMVTGeom(g, {bounds}, {side}, 0) AS g FROM scribbles) t""")
        )
        drawn = {each.id: each.geometry for each in mvt.decode(bytes.fromhex(digits))["a"]}
        self.assertGreater(len(drawn), len(polygons) * 0.9)
        for number, polygon in enumerate(polygons):
            if polygon.is_valid:
                exact = affine_transform(polygon, [1, 0, 0, -1, 0, side]) & box(0, 0, side, side)
                error = exact.symmetric_difference(drawn.get(number, Polygon()))
                self.assertTrue(error.is_empty or (error - exact.boundary.buffer(1.5)).is_empty, polygon.wkt)


if __name__ == "__main__":
    unittest.main(verbosity=2)
