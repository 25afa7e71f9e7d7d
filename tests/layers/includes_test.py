"""Fails on any #include that points up the order in order.py, or that names a library outside its place."""
import os
import re
import unittest
from pathlib import Path

from order import CLIENTS, LAYERS, ORDER

ROOT = Path(__file__).resolve().parents[2]

# The only places that may include each library's headers.
LIBRARY_USERS = {
    "lmdb.h": ("btree_rtree/pager/lmdb/",),
    "boost/geometry": ("geom/planar/", "include/hectare/boost_geometry.hpp", "examples/"),
    "boost/": (*LAYERS, "tools/serve/http/request_parser.cpp",
               "include/hectare/boost_geometry.hpp", "examples/"),
    "GeographicLib/": ("geom/",),
    "hwy/": ("btree_rtree/rtree/",),
    "spdlog/": ("base/logging.cpp",),
    "xxhash.h": ("base/",),
    "utf8proc.h": ("base/text/",),
    "proj": ("geom/reprojection/",),
    "simdjson.h": ("geom/formats/geojson_reader.cpp", "sql/", "io/"),
    "re2/": ("sql/",),
    "protozero/": ("sql/functions/spatial/",),
}

# Folders that the rest of the tree may use only through one header.
INTERFACES = {"btree_rtree/pager/lmdb/": "interface.hpp"}


def entry_of(folder, path):
    """The entry of ORDER[folder] that holds `path`, or None."""
    name, slash, _ = path.removeprefix(folder).partition("/")
    candidates = [f"{name}/"] if slash else [name, name.rpartition(".")[0]]
    return next((entry for entry in candidates if entry in ORDER[folder]), None)


def points_upwards_within_layer(source, target):
    for folder, order in ORDER.items():
        if source.startswith(folder) and target.startswith(folder):
            entries = entry_of(folder, source), entry_of(folder, target)
            if None not in entries and order.index(entries[1]) > order.index(entries[0]):
                return True
    return False


def is_allowed(source, target):
    """Whether the file `source` may include `target`. Both are relative to the project's root."""
    for library, users in LIBRARY_USERS.items():
        if target.startswith(library) and not source.startswith(users):
            return False
    for folder, header in INTERFACES.items():
        if target.startswith(folder) and not source.startswith(folder) and target != folder + header:
            return False
        is_private = target.startswith(folder) or LIBRARY_USERS.get(target) == (folder,)
        if source == folder + header and is_private:
            return False
    layer, target_layer = (path.split("/")[0] + "/" for path in (source, target))
    if target_layer == layer:
        return not points_upwards_within_layer(source, target)
    if target_layer in (*CLIENTS, "tests/", "perf/"):
        return False
    if target_layer not in LAYERS:
        return True
    if layer in CLIENTS:
        return target_layer in CLIENTS[layer]
    return LAYERS.index(target_layer) < LAYERS.index(layer)


def sources():
    """The C and C++ files of the product, relative to the project's root."""
    return [str(path.relative_to(ROOT)) for folder in (*LAYERS, *CLIENTS)
            for path in sorted((ROOT / folder).rglob("*")) if path.suffix in (".c", ".cpp", ".h", ".hpp")]


def includes():
    for source in sources():
        path = ROOT / source
        for target in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', path.read_text(), re.M):
            if (path.parent / target).is_file():
                target = os.path.relpath(path.parent / target, ROOT).removeprefix("include/")
            yield source, target


class Layers(unittest.TestCase):
    maxDiff = None

    def test_no_include_points_upwards(self):
        found = list(includes())
        self.assertTrue(found)
        self.assertEqual([" -> ".join(include) for include in found if not is_allowed(*include)], [])

    def test_the_order_lists_every_subfolder_and_loose_file_and_nothing_else(self):
        for folder, order in ORDER.items():
            held = {entry_of(folder, source) or source for source in sources() if source.startswith(folder)}
            self.assertEqual(held, set(order), folder)

    def test_every_folder_with_subfolders_has_an_order(self):
        divided = {f"{parent}/" for source in sources() for parent in Path(source).parents[1:-1]}
        self.assertEqual(divided - {"include/", "python/"}, set(ORDER))

    def test_each_layer_links_the_layers_that_it_includes_from_and_no_others(self):
        found = list(includes())
        for layer in LAYERS:
            build_file = (ROOT / layer / "CMakeLists.txt").read_text()
            named = re.search(r"(?:USES|set\(uses)((?: [a-z_]+)+)", build_file)
            used = {target.split("/")[0] + "/" for source, target in found if source.startswith(layer)}
            linked = {f"{name}/" for name in named[1].split()} if named else set()
            self.assertEqual(linked, used & set(LAYERS) - {layer}, layer)

    def test_the_rules_refuse_each_kind_of_wrong_include(self):
        for source, target in [("base/a.cpp", "geom/b.hpp"), ("engine/a.hpp", "sql/values/b.hpp"),
                               ("geom/overlay/a.cpp", "geom/operations/b.hpp"),
                               ("sql/bind/a.hpp", "sql/plan/b.hpp"),
                               ("sql/execute/scans/a.cpp", "sql/execute/joins/b.hpp"),
                               ("sql/values/a.cpp", "sql/context.hpp"),
                               ("sql/limits.cpp", "sql/values/b.hpp"),
                               ("engine/table.hpp", "engine/search/b.hpp"),
                               ("tools/a.cpp", "engine/b.hpp"), ("io/a.cpp", "tools/b.hpp"),
                               ("include/hectare/a.hpp", "base/b.hpp"), ("engine/a.cpp", "lmdb.h"),
                               ("btree_rtree/pager/files/a.cpp", "lmdb.h"), ("base/text/a.cpp", "simdjson.h"),
                               ("btree_rtree/pager/files/a.cpp", "btree_rtree/pager/lmdb/layout.hpp"),
                               ("btree_rtree/pager/lmdb/interface.hpp", "btree_rtree/pager/lmdb/layout.hpp"),
                               ("btree_rtree/pager/lmdb/interface.hpp", "lmdb.h"),
                               ("include/hectare/a.hpp", "boost/optional.hpp")]:
            self.assertFalse(is_allowed(source, target), f"{source} -> {target}")


if __name__ == "__main__":
    unittest.main()
