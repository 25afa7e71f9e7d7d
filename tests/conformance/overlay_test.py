#!/usr/bin/python3
"""Checks buffers, overlay, repair, subdivision and simplification against PROJ and GEOS.

    overlay_test.py PROGRAM COUNTRIES [ARGUMENTS OF UNITTEST]

The arguments and settings are those of constructions_test.py. The counties of the United States are also
checked if us_counties.geojson is in the folder above that of COUNTRIES.
"""

import itertools
import logging
import math
import subprocess
import sys
import tempfile
import unittest
from fractions import Fraction
from pathlib import Path

from shapely import ops, validation
from shapely.geometry import GeometryCollection, LineString, MultiLineString, MultiPoint, MultiPolygon
from shapely.geometry import Point, Polygon

import globe
from constructions_test import CASES, COUNTRIES, PROGRAM, SEED, Seeded, run, select

logging.getLogger("shapely.geos").setLevel(logging.ERROR)  # It logs each invalid shape.


def distance_to(point, shape):
    return min(globe.distance_to_path(point, path) for path in globe.paths_of(shape))


def with_validity(expression, *arguments):
    return select(f"g, ST_IsValid(g) FROM (SELECT {expression} AS g) t", *arguments)


def pieces_of(shape, most, srid):
    literal = f"ST_GeomFromWKB(x'{shape.wkb_hex}', {srid})"
    return run(f"SELECT g, ST_NPoints(g), ST_IsValid(g) FROM ST_Subdivide({literal}, {most}) AS g;")


def answers(expressions, shapes, srid=0):
    """A row for each shape, in which it is @a."""
    literals = (f"ST_GeomFromWKB(x'{shape.wkb_hex}', {srid})" for shape in shapes)
    return run("".join(f"SET @a = {literal}; SELECT {expressions};" for literal in literals))


def exact_area(ring):
    points = [(Fraction(x), Fraction(y)) for x, y in ring.coords]
    return sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(points, points[1:])) / 2


def is_beyond_geos(shape):
    """Whether GEOS's side test, with twice a double's digits, may wrongly find three vertices in line."""
    triangles = (Polygon(corners) for corners in itertools.combinations(set(globe.vertices_of(shape)), 3))
    return any(0 < abs(exact_area(triangle.exterior)) < 1e-30 for triangle in triangles)


def as_holes_and_as_members(rings):
    return [Polygon(rings[0], rings[1:]), MultiPolygon([Polygon(ring) for ring in rings])]


def with_paths(shape, convert):
    rings = [list(map(convert, globe.paths_of(polygon))) for polygon in globe.polygons_of(shape)]
    return MultiPolygon([Polygon(shell, holes) for shell, *holes in rings])


class OnTheEllipsoid(Seeded):
    def check_buffer(self, shape, metres, strategy=""):
        """The outline is at the distance, and so is the outline's distance from what is near the shape."""
        found, valid = with_validity(f"ST_Buffer(@a, @b{strategy})", shape, metres)
        context = shape.wkt[:3000], metres, strategy
        self.assertEqual(valid, 1, context)
        if found.geom_type == "GeometryCollection":  # Nothing, or parts with cuts between them.
            self.assertTrue(metres < 0 if found.is_empty else metres > 1e6, context)
            return
        edges = [edge for path in globe.paths_of(found) for edge in zip(path, path[1:])]
        for a, b in self.random.choices(edges, k=12):
            share = self.random.choice([0, 0.5])
            place = globe.move(a, globe.azimuth(a, b), share * globe.distance(a, b))
            ratio = distance_to(place, shape) / abs(metres)
            self.assertTrue(0.993 < ratio < (2.01 if strategy else 1.006), (ratio, place, *context))
        vertices = self.random.choices(globe.vertices_of(shape), k=20)
        near = MultiPoint([globe.move(p, self.random.uniform(0, 360), 0.99 * abs(metres)) for p in vertices])
        test = "ST_Covers(@a, @b), ST_Covers(@a, @c)"
        if metres < 0:
            test = "ST_Disjoint(@a, @b), ST_Within(@a, @c)"
        self.assertEqual(select(test, found, near, shape), [1, 1], context)

    def test_a_buffer_of_any_shape_keeps_its_distance(self):
        for site in self.sites():
            metres = min(site.radius * 10 ** self.random.uniform(-2, 1), 5e6)
            self.check_buffer(site.shape(), metres)
            self.check_buffer(MultiPoint([site.point() for _ in range(3)]), metres)
            self.check_buffer(site.polygon(), -site.radius * self.random.uniform(0.01, 0.4))
            mitre = ", ST_Buffer_Strategy('join_miter', 2)"
            self.check_buffer(site.shape(), site.radius * self.random.uniform(0.01, 0.3), mitre)

    def test_a_buffer_of_a_country_keeps_its_distance(self):
        for country, _, radius in self.regions()[CASES:]:
            if all(abs(x) < 179.999 for x, _ in globe.vertices_of(country)):  # A cut is no outline.
                self.check_buffer(country, min(radius * 10 ** self.random.uniform(-2.5, 0.7), 3e6))
                self.check_buffer(country, -radius * 10 ** self.random.uniform(-2.5, -0.7))

    def test_clipping_is_what_geos_finds_in_a_local_plane(self):
        for shape, centre, radius in self.regions():
            site = globe.Site(self.random)
            site.radius = min(radius * 10 ** self.random.uniform(-2, -0.3), 1e5)
            site.centre = self.random.choice([centre, *self.random.choices(globe.vertices_of(shape), k=3)])
            tile, plane = site.polygon(), globe.LocalPlane(site.centre)
            if radius > 3e6:
                continue
            want = plane.region(shape, radius / 500) & plane.region(tile, site.radius / 50)
            inside, outside, tile_area, border, unclipped = select(
                "ST_Area(ST_Intersection(@a, @b)), ST_Area(ST_Difference(@b, @a)), ST_Area(@b), "
                "IFNULL(ST_Length(ST_Intersection(ST_Boundary(@a), @b)), 0), "
                "ST_Length(ST_Union(ST_Boundary(@a), ST_Boundary(@a))) "
                "- IFNULL(ST_Length(ST_Difference(ST_Boundary(@a), @b)), 0)",
                shape,
                tile,
            )
            self.assert_near(inside, want.area, 1e-3 * tile_area, shape, tile)
            self.assert_near(inside + outside, tile_area, 1e-5 * tile_area, shape, tile)
            self.assert_near(border, unclipped, 1e-6 * radius, shape, tile)

    def test_a_crossing_is_on_both_geodesics(self):
        for site in self.sites():
            for _ in range(3):
                lines = []
                for azimuth in (self.random.uniform(0, 360), self.random.uniform(0, 360)):
                    reaches = [site.radius * self.random.uniform(0.1, 1) * sign for sign in (1, -1)]
                    lines.append(LineString([globe.move(site.centre, azimuth, reach) for reach in reaches]))
                (found,) = select("ST_Intersection(@a, @b)", *lines)
                for a, b in (line.coords for line in lines):
                    turn = math.radians(globe.azimuth(a, found.coords[0]) - globe.azimuth(a, b))
                    self.assert_near(math.sin(turn) * globe.distance(a, found.coords[0]), 0, 5e-8, *lines)

    def test_subdivided_pieces_make_up_the_whole(self):
        for shape, _, _ in self.regions():
            most = self.random.choice([5, 8, 20])
            pieces = pieces_of(shape, most, 4326)
            self.assertTrue(all(count <= most and valid for _, count, valid in pieces), (shape.wkt, most))
            parts = GeometryCollection([piece for piece, _, _ in pieces])
            total, whole, changed = select(
                "ST_Area(@a), ST_Area(@b), ST_Area(ST_SymDifference(@a, @b))", parts, shape
            )
            self.assert_near(abs(total - whole) + changed, 0, 1e-6 * whole + 0.1, shape, most)

    def test_simplifying_keeps_validity_and_the_tolerance(self):
        for shape, _, radius in self.regions():
            tolerance = radius * 10 ** self.random.uniform(-2, 0.5)
            found, valid = with_validity("ST_SimplifyPreserveTopology(@a, @b)", shape, tolerance)
            self.assertGreaterEqual(valid, with_validity("@a", shape)[1], (shape.wkt, tolerance))
            self.assertEqual(len(globe.paths_of(found)), len(globe.paths_of(shape)))
            for vertex in self.random.choices(globe.vertices_of(shape), k=4):
                self.assertLessEqual(distance_to(vertex, found), tolerance * 1.0001, (shape.wkt, tolerance))

    def test_every_county_is_repaired_buffered_dissolved_and_simplified(self):
        counties = Path(COUNTRIES).parent.parent / "us_counties.geojson"
        if not counties.exists():
            self.skipTest("the counties are absent")
        with tempfile.TemporaryDirectory() as folder:
            command = [PROGRAM, "load", f"{folder}/db", counties, "--table", "t"]
            subprocess.run(command, check=True, capture_output=True)
            rows = run(
                """CREATE TABLE r AS SELECT ST_MakeValid(g) AS g FROM t;
                CREATE TABLE b AS SELECT ST_Buffer(g, 5000) AS g FROM r;
                SELECT COUNT(*), SUM(ST_IsValid(g)), SUM(ST_IsValid(ST_SimplifyPreserveTopology(g, 2000)))
                  FROM (SELECT g FROM r UNION ALL SELECT g FROM b) both_tables;
                SET @land = (SELECT ST_Union(g) FROM r), @near = (SELECT ST_Union(g) FROM b);
                SELECT ST_IsValid(@land), ST_IsValid(@near), ST_Covers(@near, @land),
                  ST_IsValid(ST_SimplifyPreserveTopology(@near, 10000));
                SELECT ST_Area(@land) / SUM(ST_Area(g)), ST_Area(@near) / ST_Area(ST_Buffer(@land, 5000))
                  FROM r;""",
                f"{folder}/db",
            )
        self.assertEqual(rows[:2], [[2 * 3231] * 3, [1] * 4])
        for ratio in rows[2]:
            self.assert_near(ratio, 1, 1e-4)


class OnThePlane(Seeded):
    def grid_path(self, points, side=6):
        return [(self.random.randrange(side), self.random.randrange(side)) for _ in range(points)]

    def coast(self, points, radius=1.0):
        """A ring whose distance from its centre is a random walk."""
        ring, reach = [], radius
        for step in range(points):
            reach = min(max(reach * math.exp(self.random.gauss(0, 0.08)), 0.4 * radius), 1.5 * radius)
            angle = math.tau * step / points
            ring.append((reach * math.cos(angle), reach * math.sin(angle)))
        return ring

    def walk(self, points):
        path = [(0.0, 0.0)]
        while len(path) < points:
            path.append(tuple(value + self.random.gauss(0, 0.1) for value in path[-1]))
        return path

    def grid_shapes(self):
        def polygon():
            square = [(0, 0), (5, 0), (5, 5), (0, 5)]
            shell = self.random.choice([self.grid_path(3), self.grid_path(5), square])
            return Polygon(shell, [self.grid_path(3) for _ in range(self.random.choice([0, 0, 1, 2]))])

        shapes = [MultiPolygon([polygon() for _ in range(1 + count % 2)]) for count in range(100 * CASES)]
        return [shape for shape in shapes if all(len(path) > 3 for path in globe.paths_of(shape))]

    def test_validity_is_as_in_geos(self):
        shapes = self.grid_shapes()
        for shape, (valid,) in zip(shapes, answers("ST_IsValid(@a)", shapes)):
            self.assertEqual(valid, shape.is_valid, shape.wkt)

    def test_repair_is_as_in_geos(self):
        shapes = self.grid_shapes()[::4]
        repairs = answers("ST_MakeValid(@a), ST_MakeValid(@a, 'method=structure')", shapes)
        for shape, (found, by_structure) in zip(shapes, repairs):
            self.assertTrue(found.is_valid and by_structure.is_valid, shape.wkt)
            self.assert_near(found.area, validation.make_valid(shape).area, 1e-9, shape)
            lost = max(found.distance(Point(vertex)) for vertex in globe.vertices_of(shape))
            self.assertLess(lost, 1e-9, shape.wkt)

    def test_a_buffer_is_between_two_that_geos_draws_finely(self):
        for _ in range(CASES):
            distance = 10 ** self.random.uniform(-2, 0.7)
            island = Polygon(self.coast(150), [self.coast(60, 0.2)])
            path = LineString(self.walk(self.random.choice([10, 150])))
            for shape, sign in ((island, 1), (island, -1), (path, 1), (island.exterior, 1)):
                shape = LineString(shape) if shape.geom_type == "LinearRing" else shape
                (found,) = select("ST_Buffer(@a, @b)", shape, sign * distance, srid=0)
                edges = [LineString(e) for p in globe.paths_of(shape) for e in zip(p, p[1:])]
                near, far = (ops.unary_union([e.buffer(distance * k) for e in edges]) for k in (0.99, 1.01))
                least, most = (shape | near, shape | far) if sign > 0 else (shape - far, shape - near)
                context = shape.wkt, sign * distance
                self.assertTrue(found.is_valid, context)
                wrong = (least - found).area + (found - most).area if found else least.area
                self.assertLess(wrong, 1e-12, context)

    def test_a_union_of_many_is_as_in_geos(self):
        for _ in range(CASES):
            side = self.random.choice([4, 12, 40])
            corners = self.grid_path(self.random.randint(2, 80), side)
            triangles = (Polygon([(x + u, y + v) for u, v in self.grid_path(3)]) for x, y in corners)
            shapes = [triangle for triangle in triangles if triangle.is_valid] + [Point(0, 0).buffer(1)]
            unions = "(SELECT ST_Union(geom) FROM ST_Dump(@a)), ST_Union(@a, @a)"
            found, of_two = select(unions, GeometryCollection(shapes), srid=0)
            want = ops.unary_union(shapes)
            for union in (found, of_two):
                self.assertTrue(union.is_valid)
                self.assert_near(union.area, want.area, 1e-9, GeometryCollection(shapes))

    def test_clipping_many_lines_is_as_in_geos(self):
        for _ in range(CASES):
            lines = MultiLineString([[(20 * x, 20 * y) for x, y in self.walk(9)[1:]] for _ in range(80)])
            tile = Polygon(self.coast(7, 0.1))
            (found,) = select("ST_Length(ST_Intersection(@a, @b))", lines, tile, srid=0)
            self.assert_near(found or 0, sum((line & tile).length for line in lines.geoms), 1e-9)

    def test_subdivided_pieces_make_up_the_whole(self):
        for _ in range(CASES):
            shape = Polygon(self.coast(200), [self.coast(30, 0.2)])
            most = self.random.choice([5, 6, 16, 100])
            pieces = pieces_of(shape, most, 0)
            self.assertTrue(all(count <= most and piece.is_valid for piece, count, _ in pieces), shape.wkt)
            self.assert_near(sum(piece.area for piece, _, _ in pieces), shape.area, 1e-12)
            self.assert_near(ops.unary_union([piece for piece, _, _ in pieces]).area, shape.area, 1e-9)

    def test_simplifying_keeps_validity_and_the_tolerance(self):
        for _ in range(CASES):
            # Crowded polygons and holes, which on a grid also touch.
            squares = ops.unary_union([Point(p).buffer(0.5, cap_style=3) for p in self.grid_path(150, 15)])
            blobs = MultiPoint(self.walk(150)).buffer(0.05, 3)
            for shape in (squares, blobs):
                tolerance = 10 ** self.random.uniform(-1.5, 1)
                (found,) = select("ST_SimplifyPreserveTopology(@a, @b)", shape, tolerance, srid=0)
                self.assertTrue(found.is_valid, (shape.wkt, tolerance))
                self.assertEqual(len(globe.paths_of(found)), len(globe.paths_of(shape)))
                outline = found.boundary
                farthest = max(outline.distance(Point(vertex)) for vertex in globe.vertices_of(shape))
                self.assertLessEqual(farthest, tolerance * (1 + 1e-9))
            self.assertLess(len(globe.vertices_of(found)), len(globe.vertices_of(blobs)))


class NearlyDegenerate(Seeded):
    """Rings that are thinner than the rounding of their coordinates, or that only just touch."""

    def sliver(self):
        """Three points of a grid of tenths, which would be in line if doubles could hold them."""
        x, y, east, north = (self.random.randint(-reach, reach) for reach in (6, 6, 2, 2))
        steps = self.random.sample(range(-2, 3), 3)
        return [((x + step * east) * 0.1, (y + step * (north or 1)) * 0.1) for step in steps]

    def ring(self, unit=0.1):
        """A box, or a diamond whose corners touch that box's sides."""
        x, y, size = self.random.randint(-3, 3), self.random.randint(-3, 3), self.random.randint(1, 12)
        box, diamond = [(-1, -1), (1, -1), (1, 1), (-1, 1)], [(0, -1), (1, 0), (0, 1), (-1, 0)]
        corners = self.random.choice([box, diamond])[:: self.random.choice([1, -1])]
        return [((x + size * u) * unit, (y + size * v) * unit) for u, v in corners]

    def test_validity_of_slivers_is_as_in_geos(self):
        shapes = []
        for _ in range(150 * CASES):
            others = self.random.choices([self.sliver, self.sliver, self.ring], k=self.random.randint(1, 3))
            rings = [self.ring(), *(make() for make in others)]
            shapes += as_holes_and_as_members(rings)
            shapes.append(MultiPolygon([Polygon(rings[0], rings[1:-1]), Polygon(rings[-1])]))
        rows = answers("ST_IsValid(@a), ST_IsValid(ST_MakeValid(@a))", shapes)
        self.assertEqual([shape.wkb_hex for shape, row in zip(shapes, rows) if row[1] != 1], [])
        disputed = [shape for shape, row in zip(shapes, rows) if row[0] != shape.is_valid]
        self.assertEqual([shape.wkb_hex for shape in disputed if not is_beyond_geos(shape)], [])
        self.assertLess(len(disputed), len(shapes) / 500)

    def test_validity_of_rings_that_touch_at_every_vertex_is_as_in_geos(self):
        def inscribed(ring):
            middles = [((a[0] + b[0]) / 2, (a[1] + b[1]) / 2) for a, b in zip(ring, ring[1:] + ring[:1])]
            return middles[:: self.random.choice([1, -1])]

        shapes = []
        for _ in range(50 * CASES):
            rings = [self.ring(unit=1)]
            while len(rings) < 5:
                rings.append(inscribed(rings[-1]) if self.random.random() < 0.8 else self.ring(unit=1))
            rings = self.random.sample(rings, 4)
            shapes += as_holes_and_as_members(rings[:2])
            shapes.append(MultiPolygon([Polygon(rings[0], [rings[1]]), Polygon(rings[2])]))
            shapes.append(MultiPolygon([Polygon(rings[0], [rings[1]]), Polygon(rings[2], [rings[3]])]))
        for shape, (valid,) in zip(shapes, answers("ST_IsValid(@a)", shapes)):
            self.assertEqual(valid, shape.is_valid, shape.wkt)

    def test_a_sliver_is_wound_exactly_and_holds_its_point_on_surface(self):
        shapes = [Polygon(self.sliver()) for _ in range(100 * CASES)]
        for _ in range(100 * CASES):
            # Only the smallest corner keeps these off one line.
            a, b = self.random.sample(range(1, 50), 2)
            corner = tuple(self.random.uniform(-1, 1) * 1e-25 for _ in range(2))
            shapes.append(Polygon(self.random.sample([corner, (3 * a, a), (3 * b, b)], 3)))
        shapes = [shape for shape in shapes if exact_area(shape.exterior)]
        rows = answers("ST_ForcePolygonCCW(@a), ST_Intersects(@a, ST_PointOnSurface(@a))", shapes)
        for shape, (wound, holds_point) in zip(shapes, rows):
            self.assertGreater(exact_area(wound.exterior), 0, shape.wkb_hex)
            self.assertEqual(holds_point, 1, shape.wkb_hex)

    def test_a_sliver_on_the_ellipsoid_must_be_nested_like_any_ring(self):
        shapes, wanted = [], []
        for site in (globe.Site(self.random) for _ in range(30 * CASES)):
            start, heading = site.centre, self.random.uniform(0, 360)
            length, width = min(site.radius, 1e6) * 0.2, 10 ** self.random.uniform(-6.7, -4)
            end, middle = (globe.move(start, heading, length * share) for share in (1, 0.4))
            apex = globe.move(middle, globe.azimuth(middle, end) + self.random.choice([90, -90]), width)
            away = globe.move(start, self.random.uniform(0, 360), 8 * length)
            for centre in (start, away):
                shell = [globe.move(centre, azimuth, 4 * length) for azimuth in (10, 100, 190, 280)]
                shapes += as_holes_and_as_members([shell, [start, apex, end]])
                wanted += [centre is start, centre is away]
        for shape, want, (valid,) in zip(shapes, wanted, answers("ST_IsValid(@a)", shapes, 4326)):
            self.assertEqual(valid, want, shape.wkb_hex)

    def test_simplifying_keeps_clear_of_vertices_that_are_all_but_in_line(self):
        def near(degrees):
            return degrees + self.random.choice([0, 0, 1e-14, -1e-14, 1e-13, -1e-13])

        def triangle(west):
            """On few meridians and parallels, so that shortcuts pass over the other's vertices."""
            steps = [(self.random.randrange(3), self.random.randrange(7)) for _ in range(3)]
            return [(near(west + 20 * east), 60 + 5 * north) for east, north in steps]

        shapes = []
        for _ in range(200 * CASES):
            west = self.random.choice([-179.9999999999998, -60, 100])
            notch = triangle(west)[0]
            notched = [(west + 60, 55), (west + 60, 89), (near(west), 89), notch, (near(west), 55)]
            shapes.append(MultiPolygon([Polygon(notched), Polygon(triangle(west - 40 * (west > -179)))]))
        tests = "ST_IsValid(@a), ST_IsValid(ST_SimplifyPreserveTopology(@a, 2500000))"
        rows = answers(tests, shapes, 4326)
        self.assertIn([1, 1], rows)
        for shape, row in zip(shapes, rows):
            self.assertNotEqual(row, [1, 0], shape.wkb_hex)


class BesideAPole(Seeded):
    """Shapes from a centimetre to a kilometre across, which are as GEOS finds them in a local plane."""

    def cases(self):
        for _ in range(5 * CASES):
            plane = globe.LocalPlane((0, self.random.choice([90, -90])))
            size = 10 ** self.random.uniform(-2, 3)
            offset = size * self.random.choice([0, 0.5, 2, 50])
            flat = MultiPolygon()
            while flat.area < 1e-3 * size**2:
                xs, ys = ([size * self.random.uniform(-1, 1) for _ in range(6)] for _ in range(2))
                tangle = Polygon([(offset + x, y) for x, y in zip(xs, ys)])
                flat = MultiPolygon(globe.polygons_of(validation.make_valid(tangle)))
            yield with_paths(flat, lambda path: list(map(plane.unproject, path))), flat, plane, size

    def test_measures_and_points(self):
        for shape, flat, plane, size in self.cases():
            area, centroid, inner, hull, wound = select(
                "ST_Area(@a), ST_Centroid(@a), ST_PointOnSurface(@a), ST_ConvexHull(@a), "
                "ST_ForcePolygonCCW(@a)",
                shape,
            )
            self.assert_near(area, flat.area, 2e-4 * flat.area + 1e-8 * flat.length, shape)
            centroid, inner = (Point(plane.project(point.coords[:])[0]) for point in (centroid, inner))
            self.assert_near(centroid.distance(flat.centroid), 0, 1e-4 * size, shape)
            self.assertTrue(flat.contains(inner), shape.wkt)
            hull, wound = (with_paths(found, plane.project) for found in (hull, wound))
            self.assert_near(hull.area, flat.convex_hull.area, 1e-5 * size**2, shape)
            self.assertTrue(all(each.exterior.is_ccw for each in wound.geoms), shape.wkt)

    def test_buffers(self):
        for shape, flat, plane, size in self.cases():
            for share in (10 ** self.random.uniform(-2, 0.5), -self.random.uniform(0.005, 0.1)):
                metres = share * size
                found, valid = with_validity("ST_Buffer(@a, @b)", shape, metres)
                self.assertEqual(valid, 1, (shape.wkt, metres))
                least, most = (flat.buffer(metres + sign * 0.01 * abs(metres), 64) for sign in (-1, 1))
                found = with_paths(found, plane.project).buffer(0)
                wrong = (least - found).area + (found - most).area
                self.assert_near(wrong, 0, 1e-9 * size**2, shape, metres)

    def test_overlay_subdivision_and_simplification(self):
        for shape, flat, plane, size in self.cases():
            flat_disc = flat.representative_point().buffer(size / 2, 2)
            disc = Polygon(map(plane.unproject, flat_disc.exterior.coords))
            *areas, simplified_is_valid, kept_vertices = select(
                "ST_Area(ST_Intersection(@a, @b)), ST_Area(ST_Difference(@a, @b)), "
                "ST_Area(ST_Union(@a, @b)), (SELECT SUM(ST_Area(geom)) FROM ST_Subdivide(@a, 5)), "
                "ST_IsValid(ST_SimplifyPreserveTopology(@a, 1000 * @c)), ST_NPoints(ST_Simplify(@b, @c))",
                shape,
                disc,
                size / 1000,
            )
            for got, want in zip(areas, (flat & flat_disc, flat - flat_disc, flat | flat_disc, flat)):
                self.assert_near(got, want.area, 2e-4 * size**2, shape, disc)
            self.assertEqual(simplified_is_valid, 1, shape.wkt)
            self.assertEqual(kept_vertices, len(disc.exterior.coords), disc.wkt)


if __name__ == "__main__":
    print(f"HECTARE_SEED={SEED}", flush=True)
    unittest.main(argv=sys.argv[:1] + sys.argv[3:], verbosity=2)
