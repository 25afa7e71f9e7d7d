#!/usr/bin/env python3
"""Bring epsg_table.inc up to date from PROJ's copy of the EPSG registry.

Usage: make_epsg_table.py PROJ.DB [TABLE.inc]

Stored geometries and their index boxes depend on the table's facts. So if the registry lacks a system that
the table has, or gives it other axes, units or another ellipsoid, this says so and writes nothing. Names
may change.
"""
import json
import os
import re
import sqlite3
import sys
from pathlib import Path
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


def literal(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def table(registry: sqlite3.Connection, systems: list[System]) -> str:
    about = dict(registry.execute("SELECT key, value FROM metadata"))
    kinds = {kind: n for n, kind in enumerate(dict.fromkeys(system.kind for system in systems))}
    lines = [
        f"// Written by make_epsg_table.py from the EPSG Geodetic Parameter Dataset {about['EPSG.VERSION']} "
        f"({about['EPSG.DATE']}),",
        f"// as PROJ {about['PROJ.VERSION']} carries it. This is an extract, and not the dataset itself.",
        "// The dataset is owned by IOGP, and is used under its terms: https://epsg.org/terms-of-use.html",
        "// epsg_table.cpp defines the three macros and says what they hold."]
    lines += [f"EPSG_KIND({kind})" for kind in kinds]
    lines += [f"EPSG_UNIT({literal(name)}, {metres!r})" for name, metres in registry.execute(UNITS)]
    previous = ""
    for system in systems:
        shared = os.path.commonprefix([previous, system.name])
        rest = literal(system.name.removeprefix(shared))
        lines.append(f"EPSG_SYSTEM({system.srid}, {kinds[system.kind]}, {len(shared.encode())}, {rest})")
        previous = system.name
    return "\n".join(lines) + "\n"


def kinds_by_srid(text: str) -> dict[int, str]:
    """The facts of each system in a table."""
    kinds = re.findall(r"^EPSG_KIND\((.*)\)$", text, re.MULTILINE)
    systems = re.findall(r"^EPSG_SYSTEM\((\d+), (\d+),", text, re.MULTILINE)
    return {int(srid): kinds[int(kind)] for srid, kind in systems}


def main(database: str, out: str = str(Path(__file__).with_name("epsg_table.inc"))) -> None:
    registry = sqlite3.connect(Path(database).resolve().as_uri() + "?mode=ro", uri=True)
    text = table(registry, list(read_systems(registry)))
    before = kinds_by_srid(Path(out).read_text(encoding="utf-8")) if Path(out).exists() else {}
    after = kinds_by_srid(text)
    changed = [srid for srid, kind in before.items() if after.get(srid) != kind]
    if changed:
        sys.exit(f"{database} lacks or redefines {len(changed)} of the table's systems, "
                 f"such as {changed[:10]}. Stored databases depend on them, so nothing was written. "
                 "Is this registry older than the table's?")
    Path(out).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
