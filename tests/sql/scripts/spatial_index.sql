CREATE TABLE t (id INT PRIMARY KEY, g GEOMETRY NOT NULL, SPATIAL INDEX (g));
INSERT INTO t VALUES (1, Point(1, 1)), (2, Point(5, 5)), (3, Point(100, 100)), (4, GeomFromText('GEOMETRYCOLLECTION()'));
SET @box = GeomFromText('POLYGON((0 0,5 0,5 5,0 5,0 0))');

-- Fault: ST_Disjoint losing rows through the index.
SELECT id FROM t FORCE INDEX (g) WHERE ST_Disjoint(g, @box);
--> 3
SELECT id FROM t FORCE INDEX (g) WHERE MBRDisjoint(@box, g);
--> 3
SELECT id FROM t FORCE INDEX (g) WHERE NOT ST_Intersects(g, @box) OR ST_Intersects(g, @box) = 0;
--> 3
SELECT id FROM t FORCE INDEX (g) WHERE ST_Equals(g, GeomFromText('GEOMETRYCOLLECTION()'));
--> 4

-- Fault: an update by one ulp leaving a stale entry.
UPDATE t SET g = Point(5.000000000000001, 5) WHERE id = 2;
SELECT id FROM t WHERE ST_Intersects(g, @box);
--> 1
SELECT id FROM t WHERE ST_Equals(g, Point(5.000000000000001, 5));
--> 2
UPDATE t SET g = Point(5, 5) WHERE ST_Equals(g, Point(5.000000000000001, 5));
SELECT id FROM t WHERE ST_Touches(g, @box);
--> 2

-- Fault: a changed id leaving a stale entry.
UPDATE t SET id = 9 WHERE ST_Within(g, @box);
SELECT id FROM t WHERE MBRContains(@box, g);
--> 9
DELETE FROM t WHERE id = 9;
SELECT id FROM t WHERE MBRContains(@box, g);

-- Fault: nearest results out of order. The line's box holds the probe, and 7 and 8 differ below float32.
INSERT INTO t VALUES (6, GeomFromText('LINESTRING(-50 90,90 -50)')), (7, Point(2.00000001, 0)), (8, Point(0, 2));
SELECT id FROM t ORDER BY ST_Distance(g, Point(0, 0)) LIMIT 5;
--> 8
--> 7
--> 2
--> 6
--> 3
EXPLAIN SELECT id FROM t ORDER BY ST_Distance(g, Point(0, 0)) LIMIT 5;
--> 1 | SIMPLE | t | index | g | g | 32 | NULL | 5 | Using nearest search

-- An index holds one SRID. Another fails the query even where no box meets it.
INSERT INTO t VALUES (20, ST_Point(1, 1, 3857));
--> ERROR 3643
SELECT id FROM t WHERE ST_Intersects(g, ST_Point(900, 900, 3857));
--> ERROR 3033
SELECT id FROM t IGNORE INDEX (g) WHERE ST_Intersects(g, ST_Point(900, 900, 3857));
--> ERROR 3033
SELECT id FROM t IGNORE INDEX (h);
--> ERROR 1176

-- Of several rows that would fail, the first by id is reported, although the index meets another first.
CREATE TABLE far (id INT PRIMARY KEY, g POINT NOT NULL, SPATIAL INDEX (g));
INSERT INTO far VALUES (2, Point(200, 0)), (1, Point(0, 100)), (3, Point(201, 0));
SELECT id FROM far WHERE ST_Distance_Sphere(g, Point(0, 0)) < 10;
--> ERROR 3617
SELECT SUM(ST_Distance_Sphere(g, Point(0, 0))) FROM (SELECT g FROM far WHERE ST_DWithin(g, Point(0, 0), 999)) near;
--> ERROR 3617
SELECT id FROM far ORDER BY ST_Distance_Sphere(g, Point(0, 0)) LIMIT 1;
--> ERROR 3617
-- A row that a condition rejects fails nothing.
INSERT INTO far VALUES (4, Point(0, 0)), (5, Point(1, 1));
SELECT id FROM far WHERE id DIV 4 = 1 ORDER BY ST_Distance_Sphere(g, Point(0, 0)) LIMIT 2;
--> 4
--> 5

-- The index holds floats, so these rows are nearer to an edge of the window than it can tell. It may accept a
-- row without looking only if its box, rounded outward, is inside the window, rounded inward.
CREATE TABLE fine (id INT PRIMARY KEY, g POINT NOT NULL, SPATIAL INDEX (g));
INSERT INTO fine VALUES (1, Point(0.0999999999, 0.5)), (2, Point(0.1000000001, 0.5)), (3, Point(0.7000000001, 0.5)),
  (4, Point(0.6999999999, 0.5)), (5, Point(0.5, 0.0999999999)), (6, Point(0.5, 0.7000000001));
SELECT GROUP_CONCAT(id ORDER BY id) FROM fine FORCE INDEX (g)
  WHERE MBRIntersects(g, ST_MakeEnvelope(Point(0.1, 0.1), Point(0.7, 0.7)));
--> 2,4
SELECT GROUP_CONCAT(id ORDER BY id) FROM fine FORCE INDEX (g)
  WHERE ST_Intersects(g, ST_MakeEnvelope(Point(0.1, 0.1), Point(0.7, 0.7)));
--> 2,4
-- Floats are two apart here, and the nearest one to row 7 is farther from these points than row 8 is.
INSERT INTO fine VALUES (7, Point(16777217.25, 0)), (8, Point(16777216, 0.5)), (9, Point(16777218.5, 0));
SELECT id FROM fine WHERE ST_Distance(g, Point(16777216.5, 0)) <= 0.8 ORDER BY id;
--> 7
--> 8
SELECT id FROM fine ORDER BY ST_Distance(g, Point(16777216.9, 0)) LIMIT 1;
--> 7
