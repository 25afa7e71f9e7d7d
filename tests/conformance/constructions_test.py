#!/usr/bin/python3
"""Checks the constructions against PROJ and GEOS, on seeded random shapes and on real countries.

    constructions_test.py PROGRAM COUNTRIES [ARGUMENTS OF UNITTEST]

COUNTRIES is a file of polygons in longitude and latitude, and the cases that need it are skipped
if it does not exist.
HECTARE_SEED sets the seed, and HECTARE_CASES the number of shapes in each test. It needs Debian's
python3-shapely and python3-pyproj.
"""

import math
import os
import random
import re
import subprocess
import sys
import tempfile
import unittest
from functools import cache

import numpy
import pyproj
from shapely import ops, wkt
from shapely.geometry import LineString, MultiLineString, MultiPoint, Point, Polygon, mapping

import globe

PROGRAM, COUNTRIES = sys.argv[1:3]
SEED = int(os.environ.get("HECTARE_SEED", "1"))
CASES = int(os.environ.get("HECTARE_CASES", "20"))


def parse(text):
    if text == "NULL":
        return None
    return wkt.loads(text.replace("COLLECTION()", "COLLECTION EMPTY")) if text[0].isalpha() else float(text)


def run(statements, database=None):
    """The rows that the statements print, as numbers and Shapely geometries."""
    with tempfile.TemporaryDirectory() as folder:
        command = [PROGRAM, "sql", database or f"{folder}/db", "--no-header", "--axis-order", "long-lat"]
        done = subprocess.run(command, input=statements, capture_output=True, text=True)
    assert done.returncode == 0, f"{done.stderr} in {statements[:3000]}"
    return [[parse(field) for field in line.split("\t")] for line in done.stdout.splitlines()]


def sql_literal(value):
    """NumPy 2 writes its own numbers with the name of their type."""
    return repr(float(value) if isinstance(value, float) else value)


def select(expressions, *arguments, srid=4326):
    """The values of the expressions, in which the arguments are @a, @b and @c."""
    literals = (
        f"ST_GeomFromWKB(x'{value.wkb_hex}', {srid})" if hasattr(value, "wkb") else sql_literal(value)
        for value in arguments
    )
    variables = ", ".join(f"@{name} = {literal}" for name, literal in zip("abc", literals))
    return run(f"SET {variables}; SELECT {expressions};")[0]


@cache
def countries():
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [PROGRAM, "load", f"{folder}/db", COUNTRIES, "--table", "t"], check=True, capture_output=True
        )
        return [shape for shape, in run("SELECT g FROM t", f"{folder}/db")]


def xy(point):
    return point.coords[0]


class Seeded(unittest.TestCase):
    def setUp(self):
        self.random = random.Random(f"{SEED} {self.id()}")

    def sites(self):
        return [globe.Site(self.random) for _ in range(CASES)]

    def regions(self):
        """Random polygons and real countries, each with the centre and the radius of a disc that holds it."""
        found = [(site.polygon(), site.centre, site.radius) for site in self.sites()]
        if not os.path.exists(COUNTRIES):
            with self.subTest("real countries"):
                self.skipTest(f"there is no {COUNTRIES}")
            return found
        for country in self.random.sample(countries(), min(CASES, len(countries()))):
            vertices = globe.vertices_of(country)
            centre = globe.place_above_centre_of_mass(vertices, None)
            found.append((country, centre, globe.rays(centre, vertices)[1].max()))
        return found

    def assert_near(self, got, want, tolerance, *context):
        self.assertLessEqual(abs(got - want), tolerance, [got, want, *map(str, context)])

    def assert_same_place(self, got, want, metres, *context):
        self.assert_near(globe.distance(xy(got), want), 0, metres, got, want, *context)


class OnTheEllipsoid(Seeded):
    def test_a_centroid_is_above_the_centre_of_mass(self):
        for shape, centre, radius in self.regions():
            (found,) = select("ST_Centroid(@a)", shape)
            self.assert_same_place(found, globe.centroid(shape, centre, radius), 3e-4 * radius, shape)
        for site in self.sites():
            line, points = site.line(), MultiPoint([site.point() for _ in range(4)])
            of_line, of_points = select("ST_Centroid(@a), ST_Centroid(@b)", line, points)
            samples = globe.densified(line.coords[:], site.radius / 300)
            steps = globe.GEOD.line_lengths(*zip(*samples))
            weights = numpy.add([0, *steps], [*steps, 0])
            self.assert_same_place(
                of_line, globe.place_above_centre_of_mass(samples, weights), 1e-5 * site.radius, line
            )
            self.assert_same_place(
                of_points, globe.place_above_centre_of_mass(globe.vertices_of(points), None), 1e-6
            )

    def test_a_point_on_the_surface_is_inside(self):
        for shape, centre, radius in self.regions():
            (found,) = select("ST_PointOnSurface(@a)", shape)
            plane = globe.LocalPlane(centre)
            self.assertTrue(
                plane.region(shape, radius / 200).contains(Point(plane.project([xy(found)]))), shape.wkt
            )

    def test_a_hull_is_convex_and_holds_every_vertex(self):
        clouds = [MultiPoint([site.point() for _ in range(30)]) for site in self.sites()]
        for shape in clouds + [shape for shape, _, radius in self.regions() if radius < 9e6]:
            hull, covers = select("ST_ConvexHull(@a), ST_Covers(ST_ConvexHull(@a), @a)", shape)
            corners, vertices = hull.exterior.coords[:], globe.vertices_of(shape)
            self.assertTrue(covers and set(corners) <= set(vertices), shape.wkt)
            for a, b in zip(corners, corners[1:]):
                azimuths, metres = globe.rays(a, vertices)
                to_the_right = metres * numpy.sin(numpy.radians(azimuths - globe.azimuth(a, b)))
                self.assertLess(to_the_right.max(), 1e-6, shape.wkt)

    def test_simplifying_keeps_the_tolerance_and_drops_what_geos_does(self):
        for shape, _, radius in self.regions():
            shell = max(globe.paths_of(shape), key=len)
            line, tolerance = LineString(shell[:-1]), radius * self.random.uniform(0.01, 0.3)
            (simple,) = select("ST_Simplify(@a, @b)", line, tolerance)
            kept = simple.coords[:] if simple else shell[:1] * 2
            self.assertTrue(set(kept) <= set(shell))
            for vertex in self.random.sample(shell[:-1], min(12, len(shell) - 1)):
                self.assertLessEqual(
                    globe.distance_to_path(vertex, kept), tolerance + 1e-6, [line.wkt, tolerance]
                )
            if radius < 50_000:
                flat = LineString(globe.LocalPlane(shell[0]).project(line.coords))
                self.assertLessEqual(len(kept), len(flat.simplify(0.98 * tolerance, False).coords), line.wkt)

    def test_an_envelope_is_the_least_box_and_covers_its_shape(self):
        lines = [(site.line(), site.centre, site.radius) for site in self.sites()]
        for shape, centre, radius in lines + self.regions():
            west, south, east, north, covers = select(
                "ST_XMin(@a), ST_YMin(@a), ST_XMax(@a), ST_YMax(@a), ST_Covers(ST_Envelope(@a), @a)", shape
            )
            self.assertTrue(covers, shape.wkt)
            samples = [
                point for path in globe.paths_of(shape) for point in globe.densified(path, radius / 1000)
            ]
            if not isinstance(shape, LineString):
                plane = globe.LocalPlane(centre)
                region = plane.region(shape, radius / 200)
                samples += [
                    pole
                    for pole in [(west, 90), (west, -90)]
                    if region.contains(Point(plane.project([pole])))
                ]
            x, y = numpy.array(samples).T
            self.assertTrue(-1e-12 <= y.min() - south < 1e-8 * radius, shape.wkt)
            self.assertTrue(-1e-12 <= north - y.max() < 1e-8 * radius, shape.wkt)
            if 0 < (east - west) % 360 < 359.9:
                eastward = (x[abs(y) < 90] - west + 1e-6) % 360
                self.assert_near(eastward.min(), 0, 2e-6, shape)
                self.assert_near(eastward.max(), (east - west) % 360, 2e-6, shape)

    def test_a_box_follows_its_parallels_and_has_its_area(self):
        equal_area = pyproj.Proj("+proj=cea +ellps=WGS84")
        for _ in range(CASES):
            west, east = self.random.choice(
                [(-180, 180), *[[self.random.uniform(-180, 180) for _ in "we"]] * 3]
            )
            south, north = sorted(
                self.random.sample([-90, 90, *(self.random.uniform(-90, 90) for _ in "abc")], 2)
            )
            box = f"ST_MakeEnvelope({west}, {south}, {east}, {north}, 4326)"
            shape, area, perimeter, valid = select(
                f"{box}, ST_Area({box}), ST_Perimeter({box}), ST_IsValid({box})", 0
            )
            width = globe.GEOD.a * math.radians((east - west) % 360 or 360)
            self.assert_near(
                area, width * (equal_area(0, north)[1] - equal_area(0, south)[1]), perimeter / 2, box
            )
            self.assertTrue(valid, box)
            edges = [
                edge
                for path in globe.paths_of(shape)
                for edge in zip(path, path[1:])
                if edge[0][1] == edge[1][1]
            ]
            for a, b in edges[::50]:
                (middle,) = globe.GEOD.npts(*a, *b, 1)
                self.assertLess(globe.distance(middle, (middle[0], a[1])), 1, box)

    def test_a_band_from_geojson_is_the_region_that_it_draws(self):
        for _ in range(CASES // 4):

            def side(least, most):
                longitudes = [
                    -180,
                    *sorted(self.random.sample(range(-160, 180, 20), self.random.randint(0, 2))),
                    180,
                ]
                return [
                    (x, self.random.choice([least, most, self.random.uniform(least, most)]))
                    for x in longitudes
                ]

            shell = side(-90, -20) + side(20, 90)[::-1]
            hole = [(-61, -1), (-59, -1), (-59, 1), (-61, 1)]
            drawn = Polygon(shell[:: self.random.choice([1, -1])], [hole][: self.random.randint(0, 1)])
            probes = [
                (-60, 0),
                *((self.random.uniform(-180, 180), self.random.uniform(-90, 90)) for _ in range(40)),
            ]
            text = str(mapping(drawn)).translate(str.maketrans("'()", '"[]')).replace(",]", "]")
            tests = ", ".join(f"ST_Intersects(@g, ST_Point({x}, {y}, 4326))" for x, y in probes)
            (found,) = run(f"SET @g = ST_GeomFromGeoJSON('{text}'); SELECT {tests};")
            self.assertEqual(found, [drawn.contains(Point(probe)) for probe in probes], text)

    def test_positions_along_a_line(self):
        for site in self.sites():
            line, point = site.line(), site.point()
            path, (start, end) = line.coords[:], sorted(self.random.random() for _ in "se")
            total = globe.length(path)
            at, by_metres, tenths, part, located, divided = select(
                f"ST_LineInterpolatePoint(@a, {start}), ST_PointAtDistance(@a, {end * total}),"
                f" ST_LineInterpolatePoints(@a, 0.1), ST_LineSubstring(@a, {start}, {end}),"
                " ST_LineLocatePoint(@a, @b), ST_Segmentize(@a, @c)",
                line,
                point,
                site.radius / 7,
            )
            self.assertEqual(len(tenths.geoms), 10)
            for got, fraction in [
                (at, start),
                (by_metres, end),
                (tenths.geoms[2], 0.3),
                (tenths.geoms[9], 1),
                (Point(part.coords[0]), start),
                (Point(part.coords[-1]), end),
            ]:
                self.assert_same_place(got, globe.point_along(path, fraction * total), 1e-6, line)
            self.assert_near(globe.length(part.coords), (end - start) * total, 1e-6, line)
            self.assert_near(
                globe.distance(globe.point_along(path, located * total), xy(point)),
                globe.distance_to_path(xy(point), path),
                1e-6 + 1e-9 * site.radius,
                line,
                point,
            )
            self.assert_near(globe.length(divided.coords), total, 1e-5, line)
            self.assertEqual(len(divided.coords), len(globe.densified(path, site.radius / 7)))
            self.assertLessEqual(max(globe.GEOD.line_lengths(*divided.xy)), site.radius / 7 + 1e-6)

    def test_azimuths_and_projected_points(self):
        for site in self.sites():
            a, b = site.point(), site.point()
            radians, back = select(
                "ST_Azimuth(@a, @b), ST_Project(@a, ST_Distance(@a, @b), ST_Azimuth(@a, @b))", a, b
            )
            self.assert_near(
                radians, math.radians(globe.azimuth(xy(a), xy(b)) % 360), 1e-8 / site.radius + 1e-12, a, b
            )
            self.assert_same_place(back, xy(b), 1e-6, a)

    def test_the_shortest_line_joins_the_closest_points(self):
        for site in self.sites():
            a = site.shape()
            site.centre = globe.move(
                site.centre, self.random.uniform(0, 360), site.radius * self.random.uniform(0, 3)
            )
            b = site.line()
            line, closest, apart = select(
                "ST_ShortestLine(@a, @b), ST_ClosestPoint(@a, @b), ST_Distance(@a, @b)", a, b
            )
            first, second = line.coords
            tolerance = 1e-6 + 1e-9 * site.radius
            self.assertEqual(xy(closest), first)
            self.assert_near(globe.distance(first, second), apart, tolerance, a, b)
            self.assert_near(globe.distance_to_path(second, b.coords[:]), 0, tolerance, a, b)
            if apart > 0:
                for vertex in b.coords:
                    self.assertGreater(
                        min(globe.distance_to_path(vertex, path) for path in globe.paths_of(a)),
                        apart - tolerance,
                    )
                self.assert_near(
                    min(globe.distance_to_path(first, path) for path in globe.paths_of(a)), 0, tolerance, a, b
                )

    def test_frechet_and_hausdorff_distances(self):
        for site in self.sites():
            a = site.line()
            antipode = globe.move(site.centre, 0, 2e7)
            site.centre = self.random.choice([site.centre, antipode, globe.Site(self.random).centre])
            b = site.line()
            table = [globe.rays(vertex, b.coords)[1] for vertex in a.coords]

            @cache
            def leash(i, j):
                earlier = [
                    leash(i - di, j - dj) for di, dj in [(1, 0), (0, 1), (1, 1)] if i >= di and j >= dj
                ]
                return max(table[i][j], min(earlier, default=0))

            frechet, hausdorff = select("ST_FrechetDistance(@a, @b), ST_HausdorffDistance(@a, @b)", a, b)
            self.assert_near(frechet, leash(len(a.coords) - 1, len(b.coords) - 1), 1e-7, a, b)
            self.assert_near(hausdorff, max(map(min, table)), 1e-7, a, b)

    def test_perimeters_and_winding(self):
        for shape, _, _ in self.regions():
            perimeter, wound = select("ST_Perimeter(@a), ST_ForcePolygonCCW(@a)", shape)
            self.assert_near(perimeter, sum(map(globe.length, globe.paths_of(shape))), 1e-5, shape)
            self.assert_near(
                globe.GEOD.geometry_area_perimeter(wound)[0],
                globe.area(shape),
                1e-3 + 1e-9 * globe.area(shape),
                shape,
            )

    def test_a_grid_tiles_its_bounds_with_equal_cells(self):
        for site in self.sites()[: CASES // 2]:
            bounds, size = site.polygon(), min(site.radius / 4, 1e6)
            function, cell_area = self.random.choice(
                [("ST_SquareGrid", 1), ("ST_HexagonGrid", 1.5 * math.sqrt(3))]
            )
            probes = " UNION ALL ".join(
                f"SELECT {n} AS n, ST_Point({x}, {y}, 4326) AS g"
                for n, (x, y) in enumerate(bounds.exterior.coords)
            )
            grid = f"{function}({size}, ST_GeomFromText('{bounds.wkt}', 4326)) AS c"
            counts = run(
                f"SELECT COUNT(*) FROM {grid} JOIN ({probes}) AS p ON ST_Intersects(c.geom, p.g) GROUP BY n;"
            )
            self.assertEqual(counts, [[1]] * len(bounds.exterior.coords), grid)
            for (cell,) in run(f"SELECT geom FROM {grid};"):
                # Near a pole PROJ's area is good only to a tenth of a square metre.
                self.assert_near(
                    globe.area(cell), cell_area * size**2, 0.02 * cell_area * size**2 + 0.1, grid
                )

    def test_transforms_agree_with_proj(self):
        # Mercator, UTM, national grids, polar and equal-area maps, feet, and grads from Paris.
        for srid in [3857, 32633, 32760, 27700, 3031, 3035, 2263, 4807, 4269]:
            west, south, east, north = pyproj.CRS(srid).area_of_use.bounds
            east += 360 if east < west else 0
            points = [
                (self.random.uniform(west, east), self.random.uniform(south, north)) for _ in range(CASES)
            ]
            given = MultiPoint([(math.remainder(x, 360), y) for x, y in points])
            there, back = select(
                f"ST_Transform(@a, {srid}), ST_Transform(ST_Transform(@a, {srid}), 4326)", given
            )
            proj = pyproj.Transformer.from_crs(4326, srid, always_xy=True)
            for start, middle, end in zip(given.geoms, there.geoms, back.geoms, strict=True):
                self.assert_near(math.dist(xy(middle), proj.transform(*xy(start))), 0, 1e-8, srid, start)
                self.assert_same_place(end, proj.transform(*xy(middle), direction="INVERSE"), 1e-6, srid)

    def test_a_geohash_names_the_cell_of_its_point(self):
        for site in self.sites():
            point, characters = site.point(), self.random.choice([2, 4, 6, 8, 10, 12])
            bits = characters * 5 // 2
            column, row = (
                f"{int((value / span + 0.5) * 2 ** bits):0{bits}b}"
                for value, span in [(point.x, 360), (point.y, 180)]
            )
            interleaved = "".join(map("".join, zip(column, row)))
            digits = re.findall(".....", interleaved)
            want = "".join("0123456789bcdefghjkmnpqrstuvwxyz"[int(digit, 2)] for digit in digits)
            same, middle = select(
                f"ST_GeoHash(@a, {characters}) = '{want}', ST_PointFromGeoHash('{want}', 4326)", point
            )
            self.assertTrue(same, point.wkt)
            self.assert_near(middle.x, point.x, 360 / 2**bits, point)
            self.assert_near(middle.y, point.y, 180 / 2**bits, point)

    def test_awkward_shapes_keep_the_invariants(self):
        """Few coordinates, so that vertices repeat, line up, and fall on a pole or the antimeridian."""
        grids = [
            ([179.9999, 180, -180, -179.9999], [0, 1e-4, -1e-4]),
            ([-180, -90, 0, 45, 90, 180], [88, 89.9999, 90]),
            ([10, 11, 12], [0, 50, 51]),
        ]
        invariants = [
            "ST_IsValid(ST_Envelope(@a)) AND ST_Covers(ST_Envelope(@a), @a)",
            "ST_IsValid(ST_ConvexHull(@a)) AND ST_Covers(ST_ConvexHull(@a), @a)",
            "ST_Intersects(ST_PointOnSurface(@a), @a)",
            "ST_Distance(ST_Centroid(@a), ST_ConvexHull(@a))"
            " < 1e-6 + 1e-3 * ST_HausdorffDistance(@a, ST_Centroid(@a))",
            "ABS(ST_Length(ST_ShortestLine(@a, @b)) - ST_Distance(@a, @b)) < 1e-6",
            "(SELECT ST_Covers(ST_Extent(g), @a) FROM (SELECT @a AS g UNION ALL SELECT @b) AS t)",
        ]
        statements = []
        for xs, ys in grids * 3 * CASES:
            a, b = (
                kind([(self.random.choice(xs), self.random.choice(ys)) for _ in range(4)]).wkt
                for kind in self.random.choices([MultiPoint, LineString, Polygon], k=2)
            )
            statements.append(
                f"SET @a = ST_GeomFromText('{a}', 4326), @b = ST_GeomFromText('{b}', 4326);"
                f" SELECT {len(statements)}, {', '.join(invariants)} FROM (SELECT 1) AS one"
                " WHERE ST_IsValid(@a) AND ST_IsValid(@b);"
            )
        rows = run("\n".join(statements))
        self.assertGreater(len(rows), CASES)
        for number, *held in rows:
            self.assertEqual(held, [1] * len(invariants), statements[int(number)])


class OnThePlane(Seeded):
    def path(self, count):
        return [(self.random.uniform(-50, 50), self.random.uniform(-50, 50)) for _ in range(count)]

    def polygon(self):
        return MultiPoint(self.path(12)).convex_hull.difference(Point(self.path(1)).buffer(15, 3))

    def test_areas_agree_with_geos(self):
        for _ in range(CASES):
            a, b = self.polygon(), LineString([(x + 80, y) for x, y in self.path(5)])
            centroid, inside, hull, box, perimeter, shortest = select(
                "ST_Centroid(@a), ST_PointOnSurface(@a), ST_ConvexHull(@a), ST_Envelope(@a),"
                " ST_Perimeter(@a), ST_ShortestLine(@a, @b)",
                a,
                b,
                srid=0,
            )
            self.assert_near(centroid.distance(a.centroid), 0, 1e-11, a)
            self.assertTrue(
                a.contains(inside) and hull.equals(a.convex_hull) and box.equals(a.envelope), a.wkt
            )
            self.assert_near(perimeter, a.length, 1e-11, a)
            self.assert_near(shortest.length, a.distance(b), 1e-11, a, b)
            self.assert_near(
                a.distance(Point(shortest.coords[0])) + b.distance(Point(shortest.coords[1])), 0, 1e-11, a, b
            )

    def test_lines_agree_with_geos(self):
        for _ in range(CASES):
            line, point = LineString(self.path(20)), Point(self.path(1))
            start, end = sorted(self.random.random() for _ in "se")
            simple, at, part, located, divided, snapped = select(
                f"ST_Simplify(@a, 25), ST_LineInterpolatePoint(@a, {start}),"
                f" ST_LineSubstring(@a, {start}, {end}), ST_LineLocatePoint(@a, @b),"
                " ST_Segmentize(@a, 7), ST_SnapToGrid(@a, 0.01)",
                line,
                point,
                srid=0,
            )
            self.assertEqual(simple, line.simplify(25, preserve_topology=False))
            self.assertTrue(at.equals_exact(line.interpolate(start, normalized=True), 1e-10), line.wkt)
            self.assertTrue(
                part.equals_exact(ops.substring(line, start, end, normalized=True), 1e-10), line.wkt
            )
            self.assert_near(located, line.project(point, normalized=True), 1e-12, line, point)
            self.assert_near(divided.hausdorff_distance(line), 0, 1e-11, line)
            self.assertLessEqual(max(map(math.dist, divided.coords, divided.coords[1:])), 7)
            self.assertEqual(snapped.coords[:], [(round(x, 2), round(y, 2)) for x, y in line.coords])

    def test_merged_lines_agree_with_geos(self):
        for _ in range(CASES):
            nodes = self.path(9)
            lines = MultiLineString(
                [[a, *self.path(1), b] for a, b in (self.random.sample(nodes, 2) for _ in range(8))]
            )
            (merged,) = select("ST_LineMerge(@a)", lines, srid=0)
            got, want = (
                {frozenset(path) for path in globe.paths_of(shape)}
                for shape in (merged, ops.linemerge(lines))
            )
            self.assertEqual(got, want, lines.wkt)


if __name__ == "__main__":
    print(f"HECTARE_SEED={SEED}", flush=True)
    unittest.main(argv=sys.argv[:1] + sys.argv[3:], verbosity=2)
