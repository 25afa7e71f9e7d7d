"""Put the benchmarks' input files in a folder: real ones where they are at hand, and else made-up ones.

Usage: make_data.py FOLDER REAL_DATA_FOLDER
"""
import csv
import math
import random
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TextIO

Point = tuple[float, float]


def polygon(ring: Iterable[Point]) -> str:
    vertices = [f"{x:.7f} {y:.7f}" for x, y in ring]
    return f"POLYGON(({','.join(vertices + vertices[:1])}))"


def country_centres() -> list[Point]:
    return [(x, y) for x in range(-160, 161, 16) for y in range(-56, 72, 16)]


def write_countries(out: TextIO) -> None:
    out.write("name,wkt\n")
    for number, (x, y) in enumerate(country_centres()):
        angles = [step * math.tau / 3000 for step in range(3000)]
        radii = [6.5 + math.sin(7 * angle + number) + 0.3 * math.sin(211 * angle) for angle in angles]
        ring = [(x + radius * math.cos(a), y + radius * math.sin(a)) for a, radius in zip(angles, radii)]
        out.write(f'country {number},"{polygon(ring)}"\n')


def write_cities(out: TextIO) -> None:
    rng = random.Random(1)
    centres = country_centres()
    out.write("name,country,lon,lat\n")
    for number in range(170_000):
        x, y = rng.choice(centres)
        out.write(f"city {number},XX,{rng.gauss(x, 2):.5f},{rng.gauss(y, 2):.5f}\n")


def write_buildings(out: TextIO, cities_file: Path, count: int) -> None:
    with cities_file.open(encoding="utf-8") as cities_text:
        cities = [(float(city["lon"]), float(city["lat"])) for city in csv.DictReader(cities_text)]
    rng = random.Random(2)
    out.write("id,name,wkt\n")
    for number, (lon, lat) in enumerate(rng.choices(cities, k=count), 1):
        x, y = lon + rng.uniform(-0.04, 0.04), lat + rng.uniform(-0.04, 0.04)
        u, v = rng.uniform(1e-4, 4e-4), rng.uniform(-3e-4, 3e-4)
        ring = [(x + u, y + v), (x - v, y + u), (x - u, y - v), (x + v, y - u)]
        out.write(f'{number},building {number},"{polygon(ring)}"\n')


def make(path: Path, write: Callable[[TextIO], object]) -> None:
    if path.exists():
        return
    print(f"Writing {path}", file=sys.stderr)
    draft = path.with_suffix(".part")
    with draft.open("w", encoding="utf-8") as out:
        write(out)
    draft.rename(path)


def main(folder: Path, real: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    generator = real / "make_buildings.py"
    if generator.exists():
        for name in ("cities.csv", "countries.gpkg"):
            shutil.copyfile(real / name, folder / name)
    else:
        make(folder / "cities.csv", write_cities)
        make(folder / "countries.csv", write_countries)
    for name, count in (("buildings_1m.csv", 10**6), ("buildings_10m.csv", 10**7)):
        if generator.exists():
            command = [sys.executable, str(generator), str(count)]
            make(folder / name, lambda out: subprocess.run(command, stdout=out, check=True))
        else:
            make(folder / name, lambda out: write_buildings(out, folder / "cities.csv", count))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
