CREATE TABLE team (id INT PRIMARY KEY, name VARCHAR(20));
CREATE TABLE plot (id INT AUTO_INCREMENT PRIMARY KEY, team INT, crop TEXT, area DOUBLE);
INSERT INTO team VALUES (1, 'north'), (2, 'south'), (3, 'idle');
INSERT INTO plot (team, crop, area) VALUES
  (1, 'oats', 2), (1, 'Oats', 3.5), (2, 'rye', 1), (2, 'oats', NULL), (NULL, 'flax', 4);

SELECT * FROM plot WHERE area > 1 ORDER BY area DESC LIMIT 2 OFFSET 1;
--> 2 | 1 | Oats | 3.5
--> 1 | 1 | oats | 2
SELECT id FROM plot ORDER BY area, id DESC LIMIT 0, 2;
--> 4
--> 3
SELECT DISTINCT crop FROM plot ORDER BY 1;
--> flax
--> oats
--> rye
SELECT GROUP_CONCAT(id) FROM plot WHERE id IN (5, 1, 1, NULL) OR id BETWEEN 2.5 AND 3.5;
--> 1,3,5
SELECT id, area * 2 AS twice FROM plot HAVING twice > 7;
--> 5 | 8
SELECT area * 2 AS twice FROM plot WHERE twice > 7;
--> ERROR 1054: Unknown column 'twice' in 'where clause'; WHERE cannot see an alias
SELECT aera FROM plot;
--> ERROR 1054: Unknown column 'aera' in 'field list'; did you mean 'area'?
SELECT 1 FROM plots;
--> ERROR 1146: Table 'plots' doesn't exist; did you mean 'plot'?

-- Groups.
SELECT COUNT(*), COUNT(area), COUNT(DISTINCT crop), SUM(area), AVG(area), MIN(crop), MAX(area) FROM plot;
--> 5 | 4 | 3 | 10.5 | 2.625 | flax | 4
SELECT COUNT(*), SUM(area), MAX(id) FROM plot WHERE id > 9;
--> 0 | NULL | NULL
SELECT COUNT(*) FROM plot WHERE id > 9 GROUP BY crop;
SELECT crop, COUNT(*) AS n FROM plot GROUP BY crop HAVING n > 1 OR SUM(area) = 4 ORDER BY n DESC;
--> oats | 3
--> flax | 1
SELECT team, GROUP_CONCAT(DISTINCT crop ORDER BY crop DESC SEPARATOR '/') FROM plot GROUP BY team;
--> NULL | flax
--> 1 | oats
--> 2 | rye/oats
SELECT crop, area FROM plot GROUP BY crop;
--> ERROR 1055
SELECT crop, COUNT(*) FROM plot;
--> ERROR 1140
SELECT 1 FROM plot WHERE COUNT(*) > 1;
--> ERROR 1111
SELECT SUM(x) FROM (SELECT 1e100 AS x UNION ALL SELECT 1 UNION ALL SELECT -1e100) AS terms;
--> 1
SELECT ST_Collect(Point(id, 0)) FROM team;
--> MULTIPOINT((1 0),(2 0),(3 0))

-- Joins.
SELECT t.name, COUNT(p.id) FROM team t LEFT JOIN plot p ON p.team = t.id GROUP BY t.id ORDER BY t.name;
--> idle | 0
--> north | 2
--> south | 2
SELECT 1 FROM plot p JOIN plot q ON q.id = p.id RIGHT JOIN team t ON p.team = t.id;
--> ERROR 1235
SELECT t.name FROM plot p RIGHT JOIN team t ON p.team = t.id WHERE p.id IS NULL;
--> idle
SELECT t.name, p.id FROM team t LEFT JOIN plot p ON p.team = t.id AND p.area > 3 ORDER BY t.id;
--> north | 2
--> south | NULL
--> idle | NULL
SELECT a.id, b.id FROM plot a, plot b WHERE a.crop = b.crop AND a.id < b.id ORDER BY 1, 2;
--> 1 | 2
--> 1 | 4
--> 2 | 4
EXPLAIN SELECT 1 FROM plot a JOIN plot b ON a.crop = b.crop;
--> 1 | SIMPLE | a | ALL | NULL | NULL | NULL | NULL | 5 | NULL
--> 1 | SIMPLE | b | ALL | NULL | NULL | NULL | NULL | 5 | Using where; Using join buffer (hash join)
SELECT * FROM team JOIN plot USING (id) WHERE id = 3;
--> 3 | idle | 2 | rye | 1
SELECT COUNT(*) FROM team CROSS JOIN plot;
--> 15
SELECT id FROM team, plot;
--> ERROR 1052

-- Queries inside queries.
SELECT name, (SELECT MAX(area) FROM plot WHERE team = t.id) FROM team t ORDER BY id;
--> north | 3.5
--> south | 1
--> idle | NULL
SELECT name FROM team t WHERE NOT EXISTS (SELECT * FROM plot WHERE team = t.id);
--> idle
SELECT id IN (SELECT team FROM plot), id NOT IN (SELECT team FROM plot WHERE team > 0) FROM team ORDER BY id DESC LIMIT 2;
--> NULL | 1
--> 1 | 0
SELECT 2 = ANY (SELECT id FROM team), 2 <> ALL (SELECT id FROM team), 9 <> ALL (SELECT team FROM plot);
--> 1 | 0 | NULL
SELECT 2 IN ((SELECT id FROM team));
--> 1
SELECT 2 > ALL (SELECT id FROM team);
--> ERROR 1235
SELECT (SELECT SUM(t.id)) FROM team t;
--> ERROR 1235
SELECT (SELECT id FROM plot);
--> ERROR 1242
SELECT (SELECT id, crop FROM plot);
--> ERROR 1241
SELECT t.name, best.crop FROM team t,
  LATERAL (SELECT crop FROM plot WHERE team = t.id ORDER BY area DESC LIMIT 1) best ORDER BY t.id;
--> north | Oats
--> south | rye
WITH sizes AS (SELECT team, SUM(area) AS total FROM plot GROUP BY team)
SELECT name, total FROM sizes JOIN team ON team.id = sizes.team WHERE total < (SELECT MAX(total) FROM sizes);
--> south | 1
SELECT id FROM team UNION SELECT id FROM plot ORDER BY id DESC LIMIT 3;
--> 5
--> 4
--> 3
SELECT id FROM team EXCEPT SELECT team FROM plot UNION ALL SELECT 3;
--> 3
--> 3
(SELECT id FROM plot ORDER BY id LIMIT 2) INTERSECT SELECT id + 1 FROM team;
--> 2
SELECT 1 UNION SELECT 1, 2;
--> ERROR 1222
EXPLAIN SELECT name FROM team t WHERE id = 2 AND EXISTS (SELECT 1 FROM plot WHERE id = t.id);
--> 1 | PRIMARY | t | const | PRIMARY | PRIMARY | 8 | const | 1 | Using where
--> 2 | DEPENDENT SUBQUERY | plot | eq_ref | PRIMARY | PRIMARY | 8 | t.id | 1 | Using where

-- Variables.
SELECT name, id INTO @name, @Id FROM team WHERE id = 2;
SELECT @NAME, @id, @unset;
--> south | 2 | NULL
SELECT id INTO @id FROM team;
--> ERROR 1172
PREPARE by_id FROM 'SELECT name FROM team WHERE id >= ? ORDER BY id LIMIT ?';
SET @n = (SELECT COUNT(*) FROM team) - 2;
EXECUTE by_id USING @id, @n;
--> south
EXECUTE by_id;
--> ERROR 1210
DEALLOCATE PREPARE by_id;
EXECUTE by_id;
--> ERROR 1243
DROP PREPARE by_id;
--> ERROR 1243

-- A sum overflows only if its exact value does, whatever the order of the rows.
CREATE TABLE huge (id INT PRIMARY KEY, k INT, x DOUBLE, INDEX (k));
INSERT INTO huge VALUES (1, 1, 1e308), (2, 3, 1e308), (3, 2, -1e308), (4, 5, -1e308), (5, 4, 1e-300);
SELECT SUM(x), AVG(x) = 1e308 / 3 FROM huge IGNORE INDEX (k) WHERE k < 4;
--> 1e308 | 1
SELECT SUM(x), AVG(x) = 1e308 / 3 FROM huge FORCE INDEX (k) WHERE k < 4;
--> 1e308 | 1
SELECT SUM(x), SUM(DISTINCT x) FROM huge;
--> 1e-300 | 1e-300
SELECT DISTINCT SUM(x) OVER () FROM huge;
--> 1e-300
SELECT SUM(IF(n <= 40, 1, -1) * 1.7976931348623157e308) FROM generate_series(1, 79) n;
--> 1.7976931348623157e308
SELECT SUM(x) FROM huge WHERE x > 0;
--> ERROR 1690

-- A constant key is NULL in the row of totals, as any other is.
SELECT 2 AS two, COUNT(*) + 2 FROM huge GROUP BY two WITH ROLLUP;
--> 2 | 7
--> NULL | 7

-- In EXISTS, a row that fails counts only if no other row matches, whichever of them an index yields first.
CREATE TABLE mixed (id INT PRIMARY KEY, k INT, g GEOMETRY, INDEX (k));
INSERT INTO mixed VALUES (1, 2, LineString(Point(0, 0), Point(1, 1))), (2, 1, Point(5, 5));
SELECT EXISTS (SELECT 1 FROM mixed FORCE INDEX (k) WHERE k > 0 AND ST_X(g) = 5),
  EXISTS (SELECT 1 FROM mixed IGNORE INDEX (k) WHERE k > 0 AND ST_X(g) = 5);
--> 1 | 1
SELECT id FROM mixed a WHERE 1 IN (SELECT k FROM mixed WHERE ST_X(g) > a.id);
--> 1
--> 2
SELECT EXISTS (SELECT 1 FROM mixed WHERE ST_X(g) = 6);
--> ERROR 3516
