#!/usr/bin/env bash
# Installs what is missing, builds, loads the sample into build/demo.hectare and asks it two questions.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/setup.sh

hectare=build/bin/hectare
database=build/demo.hectare

ask() {
  printf '\n%s\n\n%s\n' "$1" "$2"
  $hectare sql $database --format table "$2"
}

rm -f $database{,-wal,-lock}
$hectare load $database tools/sample/countries.geojson
$hectare load $database tools/sample/places.csv

ask "How many places lie within each country's border?" "\
SELECT k.name, COUNT(*) AS places
FROM countries k JOIN places p ON ST_Contains(k.g, p.g)
GROUP BY k.name ORDER BY places DESC"

ask "Which five are nearest to the summit of the Matterhorn?" "\
SELECT name, ROUND(ST_Distance(g, ST_Point(7.6586, 45.9763, 4326))) AS metres
FROM places
ORDER BY ST_Distance(g, ST_Point(7.6586, 45.9763, 4326)) LIMIT 5"

printf '\nAsk your own with: %s sql %s\n' $hectare $database
