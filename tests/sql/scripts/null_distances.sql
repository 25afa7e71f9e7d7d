-- A row without a place is never the nearest. `indexed` is searched through its R-tree, and `plain` is not.
CREATE TABLE plain (id INT PRIMARY KEY, k INT, g GEOMETRY);
INSERT INTO plain VALUES (1, 1, NULL), (2, 1, Point(30, 0)), (3, 2, ST_GeomFromText('GEOMETRYCOLLECTION EMPTY')),
  (4, 1, Point(10, 0)), (5, 3, Point(20, 0));
CREATE TABLE indexed (id INT PRIMARY KEY, k INT, g GEOMETRY, SPATIAL INDEX (g));
INSERT INTO indexed SELECT * FROM plain;
SET @here = Point(0, 0);

SELECT GROUP_CONCAT(id) FROM (SELECT id FROM plain ORDER BY ST_Distance(g, @here) LIMIT 9) t;
--> 4,5,2,1,3
SELECT GROUP_CONCAT(id) FROM (SELECT id FROM plain ORDER BY ST_Distance(g, @here) NULLS FIRST LIMIT 3) t;
--> 1,3,4
SELECT GROUP_CONCAT(id) FROM (SELECT id FROM plain ORDER BY ST_Distance(g, @here) NULLS LAST LIMIT 4) t;
--> 4,5,2,1
SELECT GROUP_CONCAT(id) FROM (SELECT id FROM plain ORDER BY ST_Distance(g, @here) DESC LIMIT 9) t;
--> 2,5,4,1,3
SELECT id, ROUND(ST_Distance(g, @here) / 1000, 2) AS km FROM plain ORDER BY km LIMIT 1;
--> 4 | 0.01
SELECT a.id, (SELECT b.id FROM plain b WHERE b.id <> a.id ORDER BY ST_Distance(a.g, b.g) LIMIT 1) FROM plain a WHERE a.id > 1;
--> 2 | 5
--> 3 | 1
--> 4 | 5
--> 5 | 2
SELECT a.id, GROUP_CONCAT(b.id) FROM plain a, LATERAL (SELECT id FROM plain ORDER BY ST_Distance(a.g, g) LIMIT 4) b
  WHERE a.id IN (2, 4, 5) GROUP BY a.id;
--> 2 | 2,5,4,1
--> 4 | 4,5,2,1
--> 5 | 5,2,4,1
SELECT a.id, b.id FROM plain a, plain b WHERE a.id = 4 AND b.id <> 4
  QUALIFY ROW_NUMBER() OVER (PARTITION BY a.id ORDER BY ST_Distance(a.g, b.g)) = 1;
--> 4 | 5

SELECT GROUP_CONCAT(id) FROM (SELECT id FROM indexed ORDER BY ST_Distance(g, @here) LIMIT 9) t;
--> 4,5,2,1,3
SELECT GROUP_CONCAT(id) FROM (SELECT id FROM indexed ORDER BY ST_Distance(g, @here) NULLS FIRST LIMIT 3) t;
--> 1,3,4
SELECT GROUP_CONCAT(id) FROM (SELECT id FROM indexed ORDER BY ST_Distance(g, @here) NULLS LAST LIMIT 4) t;
--> 4,5,2,1
SELECT GROUP_CONCAT(id) FROM (SELECT id FROM indexed ORDER BY ST_Distance(g, @here) DESC LIMIT 9) t;
--> 2,5,4,1,3
SELECT id, ROUND(ST_Distance(g, @here) / 1000, 2) AS km FROM indexed ORDER BY km LIMIT 1;
--> 4 | 0.01
SELECT a.id, (SELECT b.id FROM indexed b WHERE b.id <> a.id ORDER BY ST_Distance(a.g, b.g) LIMIT 1) FROM plain a WHERE a.id > 1;
--> 2 | 5
--> 3 | 1
--> 4 | 5
--> 5 | 2
SELECT a.id, GROUP_CONCAT(b.id) FROM plain a, LATERAL (SELECT id FROM indexed ORDER BY ST_Distance(a.g, g) LIMIT 4) b
  WHERE a.id IN (2, 4, 5) GROUP BY a.id;
--> 2 | 2,5,4,1
--> 4 | 4,5,2,1
--> 5 | 5,2,4,1
SELECT a.id, b.id FROM plain a, indexed b WHERE a.id = 4 AND b.id <> 4
  QUALIFY ROW_NUMBER() OVER (PARTITION BY a.id ORDER BY ST_Distance(a.g, b.g)) = 1;
--> 4 | 5

-- Under any alias.
CREATE VIEW measured AS SELECT id, k, ST_Distance(g, Point(0, 0)) AS d FROM indexed;
SELECT id FROM measured ORDER BY d LIMIT 1;
--> 4
WITH km AS (SELECT id, d / 1000 AS km FROM measured ORDER BY id LIMIT 9) SELECT id FROM km ORDER BY km * 2 LIMIT 1;
--> 4
SELECT 0 AS id, NULL AS d UNION SELECT id, d FROM measured ORDER BY 2 LIMIT 1;
--> 4 | 10
SELECT DISTINCT d FROM measured ORDER BY 1 LIMIT 1;
--> 10
SELECT k FROM measured GROUP BY k ORDER BY MIN(d);
--> 1
--> 3
--> 2
SELECT k FROM (SELECT k, AVG(d) OVER (PARTITION BY k) AS mean FROM measured) t ORDER BY mean DESC NULLS FIRST, k LIMIT 1;
--> 2
SELECT k FROM (SELECT k, AVG(d) OVER (PARTITION BY k) AS mean FROM measured) t ORDER BY mean, k LIMIT 1;
--> 1
SELECT id FROM plain ORDER BY (SELECT d FROM measured m WHERE m.id = plain.id) LIMIT 1;
--> 4
SELECT GROUP_CONCAT(id ORDER BY d) FROM measured;
--> 4,5,2,1,3
SELECT id, COUNT(*) OVER (ORDER BY d RANGE 10 PRECEDING), RANK() OVER (ORDER BY d) FROM measured ORDER BY id;
--> 1 | 2 | 4
--> 2 | 2 | 3
--> 3 | 2 | 4
--> 4 | 1 | 1
--> 5 | 2 | 2

-- In any rising function, and in no other.
SELECT GROUP_CONCAT(id ORDER BY SQRT(d) + 1), GROUP_CONCAT(id ORDER BY CAST(POW(d, 2) AS SIGNED)),
  GROUP_CONCAT(id ORDER BY LN(d) * (1 / 3)), GROUP_CONCAT(id ORDER BY d DIV 5) FROM measured;
--> 4,5,2,1,3 | 4,5,2,1,3 | 4,5,2,1,3 | 4,5,2,1,3
SELECT GROUP_CONCAT(id ORDER BY -d), GROUP_CONCAT(id ORDER BY 99 - d), GROUP_CONCAT(id ORDER BY d * -2),
  GROUP_CONCAT(id ORDER BY 1 / d) FROM measured;
--> 1,3,2,5,4 | 1,3,2,5,4 | 1,3,2,5,4 | 1,3,2,5,4
SELECT id FROM plain ORDER BY NULLIF(k, 2) LIMIT 1;
--> 3

DELETE FROM indexed ORDER BY ST_Distance(g, @here) LIMIT 1;
SELECT GROUP_CONCAT(id) FROM indexed;
--> 1,2,3,5
