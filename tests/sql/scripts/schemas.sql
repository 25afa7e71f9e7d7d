-- Generated columns, with a spatial index on one.
CREATE TABLE shop (id INT AUTO_INCREMENT PRIMARY KEY, lon DOUBLE, lat DOUBLE CHECK (lat <> 0),
  g POINT GENERATED ALWAYS AS (ST_Point(lon, lat, 4326)) STORED SRID 4326, north BOOL AS (ST_Latitude(g) > 0),
  seen DATETIME DEFAULT '2000-01-01' ON UPDATE CURRENT_TIMESTAMP, SPATIAL INDEX (g), CONSTRAINT east CHECK (lon >= 0));
INSERT INTO shop (lon, lat) VALUES (10, 60), (20, -30), (NULL, NULL);
INSERT INTO shop VALUES (4, 1, 1, DEFAULT, DEFAULT, DEFAULT);
UPDATE shop SET lat = 31 WHERE id = 2;
UPDATE shop SET lat = lat;
UPDATE shop SET lat = 2, seen = seen WHERE id = 4;
INSERT INTO shop (id, lon, lat) VALUES (1, 11, 0.5) AS new (i, x, y) ON DUPLICATE KEY UPDATE lon = x, lat = lat + new.y;
SELECT id, g, north, seen > '2001-01-01' FROM shop ORDER BY id;
--> 1 | POINT(60.5 11) | 1 | 1
--> 2 | POINT(31 20) | 1 | 1
--> 3 | NULL | NULL | 0
--> 4 | POINT(2 1) | 1 | 0
SELECT id FROM shop FORCE INDEX (g) WHERE ST_DWithin(g, ST_Point(20, 31, 4326), 10);
--> 2
INSERT INTO shop (lon, g) VALUES (1, NULL);
--> ERROR 3105
UPDATE shop SET north = 0;
--> ERROR 3105
UPDATE shop SET lon = lon - 15;
--> ERROR 3819: Check constraint 'east' is violated
INSERT IGNORE INTO shop (lon, lat) VALUES (1, 0);
SHOW WARNINGS;
--> Warning | 3819 | Check constraint 'shop_chk_1' is violated: 'lat <> 0'
ALTER TABLE shop ADD CHECK (lon < 15);
--> ERROR 3819
ALTER TABLE shop DROP CHECK east, ADD CONSTRAINT west CHECK (lon < 15) NOT ENFORCED, ADD twice DOUBLE AS (lon * 2);
SELECT SUM(twice) FROM shop;
--> 64
ALTER TABLE shop RENAME COLUMN lon TO x;
--> ERROR 3108
ALTER TABLE shop DROP lat;
--> ERROR 3108
ALTER TABLE shop DROP CHECK east;
--> ERROR 3821
SHOW CREATE TABLE shop;
--> shop | CREATE TABLE `shop` (
--> `id` int NOT NULL AUTO_INCREMENT,
--> `lon` double,
--> `lat` double,
--> `g` point GENERATED ALWAYS AS (ST_Point(lon, lat, 4326)) STORED SRID 4326,
--> `north` tinyint(1) GENERATED ALWAYS AS (ST_Latitude(g) > 0) STORED,
--> `seen` datetime DEFAULT '2000-01-01 00:00:00' ON UPDATE CURRENT_TIMESTAMP,
--> `twice` double GENERATED ALWAYS AS (lon * 2) STORED,
--> PRIMARY KEY (`id`),
--> SPATIAL KEY `g` (`g`),
--> CONSTRAINT `shop_chk_1` CHECK (lat <> 0),
--> CONSTRAINT `west` CHECK (lon < 15) NOT ENFORCED
--> ) AUTO_INCREMENT=5
CREATE TABLE bad (a INT, b DOUBLE AS (RAND()));
--> ERROR 3102
CREATE TABLE bad (a INT AS (b), b INT AS (1));
--> ERROR 3102
CREATE TABLE bad (a INT CHECK (a > (SELECT 1)));
--> ERROR 3815
CREATE TABLE bad (a INT CHECK (b > 0));
--> ERROR 1054
CREATE TABLE bad (a INT CHECK (SUM(a) > 0));
--> ERROR 1111
CREATE TABLE bad (a INT CHECK (a > @least));
--> ERROR 1235
CREATE TABLE bad (a INT ON UPDATE CURRENT_TIMESTAMP);
--> ERROR 1067

-- What is stored does not depend on the session's axis order.
CREATE TABLE mark (wkt TEXT, g POINT AS (ST_GeomFromText(wkt, 4326)));
SET axis_order = 'long-lat';
INSERT INTO mark (wkt) VALUES ('POINT(60 10)');
SET axis_order = DEFAULT;
SELECT ST_Latitude(g) FROM mark;
--> 60

CREATE TABLE visit (shop INT, CONSTRAINT fk FOREIGN KEY (shop) REFERENCES shop (id) ON DELETE SET NULL ON UPDATE NO ACTION);
SHOW WARNINGS;
--> Warning | 1235 | The foreign key from 'visit' to 'shop' is not enforced, and is not stored
INSERT INTO visit VALUES (99);
ALTER TABLE visit DROP FOREIGN KEY fk;

-- A spatial index on a column that holds NULL. No search finds such a row, and it has no SRID.
CREATE TABLE zone AS SELECT id, ST_Envelope(ST_SRID(g, 0)) AS g FROM shop;
CREATE SPATIAL INDEX g ON zone (g);
SELECT id FROM zone ORDER BY ST_Distance(g, Point(0, 0)) LIMIT 2;
--> 4
--> 2
SELECT COUNT(*) FROM zone FORCE INDEX (g) WHERE MBRIntersectsBox(g, -99, -99, 99, 99);
--> 3
UPDATE zone SET g = ST_SRID(Point(1, 1), 3857) WHERE id = 3;
--> ERROR 3643
UPDATE zone SET g = NULL WHERE id <> 1;
UPDATE zone SET g = ST_SRID(g, 3857);
INSERT INTO zone VALUES (5, Point(1, 1));
--> ERROR 3643
DELETE FROM zone WHERE id = 1;
SELECT COUNT(*) FROM zone WHERE ST_Intersects(g, ST_Point(1, 1, 4326));
--> 0
INSERT INTO zone VALUES (5, Point(1, 1));
OPTIMIZE TABLE zone;
--> zone | optimize | status | OK
CREATE TABLE many (g POINT, SPATIAL INDEX (g)) AS SELECT IF(n % 3, Point(n, 0), NULL) AS g FROM generate_series(1, 3000) n;
SELECT COUNT(*) FROM many WHERE MBRIntersectsBox(g, 0, 0, 30, 0);
--> 20

-- A DECIMAL never changes a digit in silence.
CREATE TABLE amount (whole DECIMAL(20, 0), fine DECIMAL(30, 20));
INSERT INTO amount VALUES (9007199254740992, 0.1), (1e19, '-0.000000000000000000005'), ('12.5', 1234567890.12345);
SELECT * FROM amount;
--> 9.007199254740992e15 | 0.1
--> 1e19 | -1e-20
--> 13 | 1234567890.12345
INSERT INTO amount (whole) VALUES (9007199254740993);
--> ERROR 1264
INSERT INTO amount (whole) SELECT 12345678901234567891;
--> ERROR 1264
UPDATE amount SET fine = 0.12345678901234567891;
--> ERROR 1264
UPDATE amount SET whole = '9007199254740993';
--> ERROR 1264
SELECT CAST(9007199254740993.0 AS DECIMAL(20, 0));
--> ERROR 1264

-- The lines of a dump.
/*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='NO_AUTO_VALUE_ON_ZERO' */;
/*!40103 SET TIME_ZONE='+00:00' */;
/*!50503 SET NAMES utf8mb4 */;
SET @MYSQLDUMP_TEMP_LOG_BIN = @@SESSION.SQL_LOG_BIN;
SET @@SESSION.SQL_LOG_BIN= 0;
SET @@GLOBAL.GTID_PURGED=/*!80000 '+'*/ 'a:1-5';
CREATE DATABASE /*!32312 IF NOT EXISTS*/ `gis` /*!40100 DEFAULT CHARACTER SET utf8mb4 */ /*!80016 DEFAULT ENCRYPTION='N' */;
USE `gis`;
CREATE TABLE counted (id INT AUTO_INCREMENT PRIMARY KEY);
/*!40000 ALTER TABLE `counted` DISABLE KEYS */;
INSERT INTO counted VALUES (0), (NULL);
/*!50001 CREATE ALGORITHM=UNDEFINED */ /*!50013 DEFINER=`root`@`localhost` SQL SECURITY DEFINER */
/*!50001 VIEW `ids` AS select `counted`.`id` AS `id` from `counted` */;
/*!40101 SET SQL_MODE=@OLD_SQL_MODE */;
INSERT INTO counted VALUES (0);
SELECT GROUP_CONCAT(id) FROM ids;
--> 0,1,2
/*!40101 SET max_connections = 1 */;
SHOW WARNINGS;
--> Warning | 1193 | A statement in a versioned comment was skipped: Unknown system variable 'max_connections'; a user variable begins with one @
USE other;
--> ERROR 1235
SET time_zone = '+02:00';
--> ERROR 1231
SET sql_mode = 'ANSI_QUOTES';
--> ERROR 1231
SET autocommit = OFF;
DELETE FROM counted;
ROLLBACK;
DELETE FROM counted WHERE id = 0;
SET autocommit = 1;
ROLLBACK;
SELECT COUNT(*), @@autocommit FROM counted;
--> 2 | 1
