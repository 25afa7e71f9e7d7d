-- A computed value that is both an output and a sort key, or several keys, is computed once for each row.
CREATE TABLE town (id INT PRIMARY KEY, country TEXT, founded DATE, g POINT);
INSERT INTO town VALUES (1, 'no', '1048-05-01', Point(10, 60)), (2, 'se', '1252-07-09', Point(18, 59)),
  (3, 'no', '1048-05-20', Point(10, 60)), (4, NULL, NULL, NULL);
SELECT DISTINCT UPPER(country) FROM town ORDER BY 1;
--> NULL
--> NO
--> SE
SELECT DISTINCT LAST_DAY(founded) AS d FROM town ORDER BY d DESC;
--> 1252-07-31
--> 1048-05-31
--> NULL
SELECT DISTINCT ST_SwapXY(g) FROM town WHERE id <> 2 ORDER BY 1;
--> NULL
--> POINT(60 10)
SELECT CONCAT(country, id) AS c FROM town ORDER BY c DESC, 1, c LIMIT 2;
--> se2
--> no3
SELECT DISTINCT (SELECT MAX(country) FROM town b WHERE b.id <= a.id) FROM town a ORDER BY 1, 1;
--> no
--> se
SELECT c, ROW_NUMBER() OVER (PARTITION BY c ORDER BY c) FROM (SELECT UPPER(country) AS c FROM town) t ORDER BY 1, 2;
--> NULL | 1
--> NO | 1
--> NO | 2
--> SE | 1
CREATE TABLE digest (b BLOB);
INSERT INTO digest SELECT DISTINCT UNHEX(MD5(country)) FROM town ORDER BY 1;
SELECT COUNT(*) FROM digest WHERE HEX(b) IN (MD5('no'), MD5('se'));
--> 2

-- The value that is shown is the one that was sorted.
SELECT COUNT(*), SUM(u < before) FROM (SELECT u, LAG(u) OVER () AS before
  FROM (SELECT DISTINCT UUID() AS u FROM generate_series(1, 50) n ORDER BY 1) a) b;
--> 50 | 0
