-- LIKE takes linear time. Trying each place in turn would take hours for these.
SET @text = REPEAT('a', 400000), @half = REPEAT('A', 200000);
SELECT @text LIKE CONCAT('%', @half, 'b'), @text LIKE CONCAT('%', @half), @text LIKE CONCAT('%_', @half, 'b%'),
  CONCAT(@text, 'bc') LIKE CONCAT('%_', @half, 'b%'), CAST(CONCAT(@text, 'b') AS BINARY) LIKE CONCAT('%', LOWER(@half), '_');
--> 0 | 1 | 0 | 1 | 1

-- A long text and a pattern with many positions are matched on another thread, with the same answers and errors.
SET @text = CONCAT(REPEAT('a', 400000), 'b12');
SELECT @text REGEXP 'b[0-9]{2,200}$', REGEXP_INSTR(@text, '[0-9]{1,200}', 1, 1), REGEXP_SUBSTR(@text, 'B[0-9]{1,200}'),
  RIGHT(REGEXP_REPLACE(@text, 'b([0-9]{1,200})', '<$1\\$$0>'), 10);
--> 1 | 400002 | b12 | aa<12$b12>
SELECT REGEXP_REPLACE(@text, 'b[0-9]{1,200}', '$');
--> ERROR 1210

-- A result is measured exactly before it is built, so one that only could have been too large is given.
SELECT LENGTH(REPLACE(@text, 'b', REPEAT('x', 10000))), LENGTH(REGEXP_REPLACE('a-b-c', '-', REPEAT('x', 9000000)));
--> 410002 | 18000003
SELECT REPLACE(@text, 'a', REPEAT('x', 10000));
--> ERROR 1153: The result of REPLACE would be longer than 1024 MiB
SELECT REGEXP_REPLACE(@text, 'a', REPEAT('x', 10000));
--> ERROR 1153: The result of REGEXP_REPLACE would be longer than 1024 MiB
SELECT LPAD('a', 2000000000, 'x');
--> ERROR 1153: The result of LPAD would be longer than 1024 MiB
SELECT SUBSTRING_INDEX('a,b,c', ',', 2), SUBSTRING_INDEX('a,b,c', ',', 3), SUBSTRING_INDEX('a,b,c', ',', -2),
  SUBSTRING_INDEX('a,b,c', ',', -3), SUBSTRING_INDEX('a,b', ',', -9223372036854775807 - 1);
--> a,b | a,b,c | b,c | a,b,c | a,b

SET @line = ST_Segmentize(LineString(Point(0, 0), Point(1, 0)), 1e-6);
SELECT ST_MakeLine(@line, @line) IS NULL, MultiLineString(@line, @line) IS NULL;
--> 0 | 0
SELECT MultiLineString(@line, @line, @line, @line, @line, @line, @line, @line, @line, @line, @line, @line, @line, @line,
  @line, @line, @line);
--> ERROR 1153: A geometry may take at most 256 MiB

-- Circles that are apart stay whole, so these cannot fit in a geometry.
SET @fine = ST_Buffer_Strategy('point_circle', 65536);
SELECT ST_Buffer((SELECT ST_Collect(Point(n * 2.5, 0)) FROM generate_series(1, 300) n), 1, @fine);
--> ERROR 1153: ST_Buffer would need more than the 16777216 points that a geometry may have
-- These overlap, but their curves are more than an overlay takes.
SELECT ST_Buffer((SELECT ST_Collect(ST_Point(n / 100, 0, 4326)) FROM generate_series(1, 600) n), 5000, @fine);
--> ERROR 1153: ST_Buffer would need more than the 33554432 edges that an overlay may have
SET @zigzag = (SELECT ST_MakeLine(Point(n, n % 2 * 100) ORDER BY n) FROM generate_series(1, 3000) n);
SELECT ST_Buffer(@zigzag, 0.1, ST_Buffer_Strategy('join_round', 65536));
--> ERROR 1153: ST_Buffer would need more than the 33554432 edges that an overlay may have
-- Repeated points draw one circle, and a line that hardly turns draws few vertices at its corners.
SELECT ST_NPoints(ST_Buffer((SELECT ST_Collect(Point(n - n, 0)) FROM generate_series(1, 600) n), 1, @fine));
--> 65537
SET @straight = (SELECT ST_MakeLine(Point(n, 0) ORDER BY n) FROM generate_series(1, 3000) n);
SELECT ROUND(ST_Area(ST_Buffer(@straight, 1, ST_Buffer_Strategy('join_round', 65536), ST_Buffer_Strategy('end_flat'))));
--> 5998

-- Each wide edge of a ring that spans the map is drawn with thousands of points.
SELECT ST_GeomFromGeoJSON(CONCAT('{"type": "Polygon", "coordinates": [[[180, 80], [180, 0], [-180, 0], [-180, 80], ',
  REPEAT('[170, 70], [-170, 75], ', 5000), '[180, 80]]]}'));
--> ERROR 1153: A polygon that spans the map from -180 to 180 would need more than the 16777216 points
