#!/usr/bin/python3
"""Write the table of reference systems that srs.cpp includes, from PROJ's copy of the EPSG registry.

Usage: make_epsg_table.py PROJ.DB OUT.inc
"""
import pathlib
import sqlite3
import sys
from typing import Iterator, NamedTuple

GRAD = "9105"

# One row for each system, with its first axis and the ellipsoid of the geodetic system under it.
SYSTEMS = """
WITH crs AS (
  SELECT code, name, 1 AS geographic, coordinate_system_code, code AS base FROM geodetic_crs
  WHERE auth_name = 'EPSG' AND type LIKE 'geographic%'
  UNION ALL
  SELECT code, name, 0, coordinate_system_code, geodetic_crs_code FROM projected_crs WHERE auth_name = 'EPSG')
SELECT crs.code, crs.name, geographic, axis.orientation, axis.uom_code, unit.conv_factor,
       e.semi_major_axis, e.semi_minor_axis, e.inv_flattening, e_unit.conv_factor
FROM crs
JOIN axis ON (coordinate_system_order, axis.coordinate_system_auth_name, axis.coordinate_system_code)
           = (1, 'EPSG', crs.coordinate_system_code)
JOIN unit_of_measure unit ON (unit.auth_name, unit.code) = (axis.uom_auth_name, axis.uom_code)
JOIN geodetic_crs base ON (base.auth_name, base.code) = ('EPSG', crs.base)
JOIN geodetic_datum datum ON (datum.auth_name, datum.code) = (base.datum_auth_name, base.datum_code)
JOIN ellipsoid e ON (e.auth_name, e.code) = (datum.ellipsoid_auth_name, datum.ellipsoid_code)
JOIN unit_of_measure e_unit ON (e_unit.auth_name, e_unit.code) = (e.uom_auth_name, e.uom_code)
ORDER BY CAST(crs.code AS INTEGER)"""

# The registry files speeds and seismic bin widths under length too.
UNITS = """
SELECT name, conv_factor FROM unit_of_measure
WHERE auth_name = 'EPSG' AND type = 'length' AND name NOT LIKE '% per %' AND name NOT LIKE 'Bin width%'"""


class System(NamedTuple):
    srid: int
    name: str
    kind: str  # The initialiser of its Srs.


def read_systems(registry: sqlite3.Connection) -> Iterator[System]:
    yield System(0, "", "{}")
    for row in registry.execute(SYSTEMS):
        code, name, geographic, direction, unit, metres, major, minor, inverse, scale = row
        flattening = 1 / inverse if inverse else 1 - minor / major if minor else 0.0
        if geographic:
            axes = f"true, {str(direction == 'north').lower()}, {200 if str(unit) == GRAD else 180}, 1"
        else:
            axes = f"false, false, 0, {metres!r}"
        yield System(int(code), name, f"{{{axes}, {{{major * scale!r}, {flattening!r}}}}}")


def table(registry: sqlite3.Connection) -> str:
    texts = bytearray()

    def text(words: str) -> str:
        encoded = words.encode()
        texts.extend(encoded)
        return f"{{{len(texts) - len(encoded)}, {len(encoded)}}}"

    def array(declaration: str, rows: list[str]) -> str:
        return f"constexpr {declaration}[] = {{\n" + ",\n".join(rows) + "};\n"

    systems = list(read_systems(registry))
    kinds = {kind: n for n, kind in enumerate(dict.fromkeys(s.kind for s in systems))}
    out = array("Srs kinds", list(kinds))
    out += array("SystemEntry systems", [f"{{{s.srid}, {text(s.name)}, {kinds[s.kind]}}}" for s in systems])
    units = registry.execute(UNITS)
    out += array("UnitEntry units", [f"{{{text(name)}, {metres!r}}}" for name, metres in units])
    out += f"constexpr int wgs84_kind = {next(kinds[s.kind] for s in systems if s.srid == 4326)};\n"
    escaped = [chr(c) if 32 <= c < 127 and c not in b'"\\?' else f"\\{c:03o}" for c in texts]
    lines = ['"' + "".join(escaped[n:n + 100]) + '"' for n in range(0, len(escaped), 100)]
    return out + "constexpr char texts[] =\n" + "\n".join(lines) + ";\n"


def main(database: str, out: str) -> None:
    registry = sqlite3.connect(pathlib.Path(database).resolve().as_uri() + "?mode=ro", uri=True)
    pathlib.Path(out).write_text(table(registry), encoding="ascii")


if __name__ == "__main__":
    main(*sys.argv[1:])
