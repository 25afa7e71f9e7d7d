-- Rings that are thinner than the rounding of their coordinates are nested exactly. The reasons are those of GEOS.
SET @sliver = '(-0.1 -0.2,0 -0.1,-0.2 -0.30000000000000004,-0.1 -0.2)', @square = '(-5 -5,5 -5,5 5,-5 5,-5 -5)';
SELECT ST_IsValidReason(ST_GeomFromText(CONCAT('POLYGON((5 5,6 5,6 6,5 5),', @sliver, ')')));
--> Hole lies outside shell[-0.1 -0.2]
SELECT ST_IsValidReason(ST_GeomFromText(CONCAT('MULTIPOLYGON((', @square, '),(', @sliver, '))')));
--> Nested shells[-0.1 -0.2]
SELECT ST_IsValidReason(ST_GeomFromText(CONCAT('POLYGON((-9 -9,9 -9,9 9,-9 9,-9 -9),', @square, ',', @sliver, ')')));
--> Holes are nested[-0.1 -0.2]
SELECT ST_IsValidReason(ST_GeomFromText(CONCAT('POLYGON(', @square, ',', @sliver, ')')));
--> Valid Geometry

-- A shortcut would pass a fraction of a nanometre from a vertex of the other member.
SET axis_order = 'long-lat';
SET @x = ST_GeomFromText('MULTIPOLYGON(((-60 60,0 70,60 70,60 60,-180 70,120 80,180 90,-59.99999999999999 84.96201903428087,0 80,-60 60)),
  ((-60 80,-59.99999999999999 84.96201903428087,-101.33360986849803 83.30371207033404,-60 80)))', 4326);
SELECT ST_IsValid(@x), ST_IsValid(ST_SimplifyPreserveTopology(@x, 2220000));
--> 1 | 1

-- Beside a pole, the area of a small ring and so its winding must not drown in rounding. A millionth of a degree of
-- latitude is 0.111694 m there, so this square has 0.024951 square metres.
SELECT ROUND(ST_Area(ST_GeomFromText('POLYGON((0 89.999999,90 89.999999,180 89.999999,-90 89.999999,0 89.999999))', 4326)), 6);
--> 0.024951
SET @x = ST_MakeValid(ST_GeomFromText('MULTIPOLYGON(((74.36296956322832 -89.99999016095092,18.246331130093026 -89.99999176971419,
  130.3138683917084 -89.99998100069133,-80.9538625807834 -89.99997071316491,74.36296956322832 -89.99999016095092)),
  ((-27.46034498668584 -89.99999454050882,54.806663689709694 -89.99997831502894,-174.05186853531336 -89.99999047773217,
  -27.46034498668584 -89.99999454050882)))', 4326));
SELECT ST_Distance(ST_Boundary(ST_Buffer(@x, 0.333)), @x) / 0.333 > 0.995;
--> 1

-- This line misses the triangle's corner by 2e-16, so the two have nothing in common, however that is asked.
SET @line = ST_GeomFromText('LINESTRING(4 0.5,4.666666666666667 -0.16666666666666666)');
SET @corner = ST_GeomFromText('POLYGON((2 -0.5,4.5 0,2 0.5,2 -0.5))');
SELECT ST_Intersects(@line, @corner), ST_IsEmpty(ST_Intersection(@line, @corner)), ST_IsEmpty(ST_Intersection(@corner, @line));
--> 0 | 1 | 1
