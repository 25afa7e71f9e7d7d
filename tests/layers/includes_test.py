"""Fails on any #include that points up the layers. docs/architecture.md describes them."""
import os
import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# Each list runs from the bottom up. A folder may include from itself and from those before it.
LAYERS = ["base", "geom", "wal", "btree_rtree", "engine", "sql", "api", "io"]
SUBLAYERS = {
    "geom": ["formats", "exact", "planar", "relate", "overlay", "operations", "tiles"],
    "btree_rtree": ["pager", "btree", "rows", "rtree"],
    "sql": ["values", "functions", "syntax", "bind", "plan", "execute", "statements"],
}
# These use the public API, and of the layers only those listed.
CLIENTS = {"tools": ["base"], "python": ["base"], "examples": [], "include": []}
# The only places that may include each library's headers.
LIBRARY_USERS = {
    "lmdb.h": ("btree_rtree/pager/",),
    "boost/geometry": ("geom/planar/", "include/hectare/boost_geometry.hpp", "examples/"),
    "boost/": (*(f"{layer}/" for layer in LAYERS), "tools/serve/http/request_parser.cpp",
               "include/hectare/boost_geometry.hpp", "examples/"),
}


def points_upwards(order, source, target):
    return source in order and target in order and order.index(target) > order.index(source)


def is_allowed(source, target):
    """Whether the file `source` may include `target`. Both are relative to the project's root."""
    for library, users in LIBRARY_USERS.items():
        if target.startswith(library) and not source.startswith(users):
            return False
    (layer, sublayer, *_), (target_layer, target_sublayer, *_) = source.split("/"), f"{target}/".split("/")
    if target_layer == layer:
        return not points_upwards(SUBLAYERS.get(layer, []), sublayer, target_sublayer)
    if target_layer in (*CLIENTS, "tests", "perf"):
        return False
    if layer in CLIENTS:
        return target_layer not in LAYERS or target_layer in CLIENTS[layer]
    return not points_upwards(LAYERS, layer, target_layer)


def includes():
    for folder in (*LAYERS, *CLIENTS):
        for path in sorted((ROOT / folder).rglob("*")):
            if path.suffix in (".c", ".cpp", ".h", ".hpp"):
                for target in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', path.read_text(), re.M):
                    if (path.parent / target).is_file():
                        target = os.path.relpath(path.parent / target, ROOT).removeprefix("include/")
                    yield str(path.relative_to(ROOT)), target


class Layers(unittest.TestCase):
    maxDiff = None

    def test_no_include_points_upwards(self):
        found = list(includes())
        self.assertTrue(found)
        self.assertEqual([" -> ".join(include) for include in found if not is_allowed(*include)], [])

    def test_the_rules_refuse_each_kind_of_wrong_include(self):
        for source, target in [("base/a.cpp", "geom/b.hpp"), ("engine/a.hpp", "sql/values/b.hpp"),
                               ("geom/overlay/a.cpp", "geom/operations/b.hpp"),
                               ("sql/bind/a.hpp", "sql/plan/b.hpp"),
                               ("tools/a.cpp", "engine/b.hpp"), ("io/a.cpp", "tools/b.hpp"),
                               ("include/hectare/a.hpp", "base/b.hpp"), ("engine/a.cpp", "lmdb.h"),
                               ("include/hectare/a.hpp", "boost/optional.hpp")]:
            self.assertFalse(is_allowed(source, target), f"{source} -> {target}")


if __name__ == "__main__":
    unittest.main()
