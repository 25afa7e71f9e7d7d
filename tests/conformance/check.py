#!/usr/bin/env python3
"""Check relations and distances against the cases and the real data in ../shared.

Exits 1 if any check fails, and 77 (skipped) without that folder. Its scripts need Debian's python3-shapely
and python3-geographiclib.
"""
import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

SKIPPED = 77
FULL_SIZES = {"grid": 5000, "collections": 2000, "decimals": 2000, "ellipsoid": 1000}
QUICK_SHARE = 10

# This JTS matrix counts line ends that lie along another member of their collection as boundary. Here a
# collection is the union of its members, which in this case is a closed line. See docs/semantics.md.
UNION_CASE, UNION_MATRIX = "general/TestRelateGC.xml#14", "F1FFFF2F2"


def output_of(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True).stdout


def jts_cases(folder: Path) -> list[str]:
    rows = (line.split("\t") for line in (folder / "jts_relate.tsv").read_text().splitlines())
    a, b = next(row[1:3] for row in rows if row[0] == UNION_CASE)
    cases = [json.loads(line) for line in output_of(folder / "make_cases.py", "jts").splitlines()]
    for case in cases:
        if "ST_Relate(" in case["sql"] and a in case["sql"] and b in case["sql"]:
            case["value"] = UNION_MATRIX
    return [json.dumps(case) for case in cases]


def mysql_cases(folder: Path) -> list[str]:
    return [line for line in (folder / "mysql8.jsonl").read_text().splitlines()
            if json.loads(line)["group"] in ("relation", "mbr") or "ST_DISTANCE" in line.upper()]


def cases_hold(program: Path, folder: Path, share: int, seed: int) -> bool:
    cases = jts_cases(folder) + mysql_cases(folder) + (folder / "known_faults.jsonl").read_text().splitlines()
    for kind, size in FULL_SIZES.items():
        cases += output_of(folder / "make_cases.py", kind, size // share, seed).splitlines()
    return subprocess.run([folder / "run.py", program], input="\n".join(cases), text=True).returncode == 0


def joins_agree(program: Path, data: Path) -> bool:
    """Join countries to cities on the ellipsoid, from each table's index and from neither."""
    maps = {"fine": "countries.gpkg", "coarse": "countries_110m/countries_110m.shp"}
    ignore = "IGNORE INDEX (g)"
    agree = True
    with tempfile.TemporaryDirectory() as scratch:
        database = Path(scratch) / "world.hectare"
        for table, file in {**maps, "cities": "cities.csv"}.items():
            output_of(program, "load", database, data / file, "--table", table, "--srid", 4326)
        for table in maps:
            queries = [f"SELECT k.fid, c.fid FROM {table} k {k} JOIN cities c {c} ON ST_Intersects(k.g, c.g)"
                       for k, c in ((ignore, ignore), (ignore, ""), ("", ignore))]
            scanned, *indexed = (sorted(output_of(program, "sql", database, query).splitlines()[1:])
                                 for query in queries)
            same = len(scanned) > 150_000 and all(rows == scanned for rows in indexed)
            print(f"{table} countries: {len(scanned)} pairs by scan, the same by index: {same}")
            agree &= same
    return agree


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--full", action="store_true", help=f"{QUICK_SHARE} times as many random cases")
    parser.add_argument("--seed", type=int, default=int(os.environ.get("HECTARE_SEED", "1")))
    options = parser.parse_args()
    if not (options.shared / "conformance").is_dir():
        print(f"skipped: there is no {options.shared / 'conformance'}")
        return SKIPPED
    print(f"HECTARE_SEED={options.seed}", flush=True)
    program, share = options.program.resolve(), 1 if options.full else QUICK_SHARE
    held = cases_hold(program, options.shared / "conformance", share, options.seed)
    return int(not (joins_agree(program, options.shared / "data") and held))


if __name__ == "__main__":
    sys.exit(main())
