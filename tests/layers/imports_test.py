"""Fails on any import cycle in the Python package, even through a function or TYPE_CHECKING."""
import ast
import graphlib
import importlib.util
import tempfile
import unittest
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[2] / "python" / "hectare"


def modules_of(package):
    """The source file of each module under the folder `package`, by the module's full name."""
    return {".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
            for path in sorted(package.rglob("*")) if path.suffix in (".py", ".pyi")}


def imported_modules(module, modules):
    """Those of `modules` that `module` imports anywhere in its source."""
    path = modules[module]
    own_package = module if path.stem == "__init__" else module.rpartition(".")[0]
    imported = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            imported.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), own_package)
            for alias in node.names:
                # `from a import b` needs the module a.b if there is one, and else a name that `a` defines.
                submodule = f"{source}.{alias.name}"
                imported.add(submodule if submodule in modules else source)
    return imported & modules.keys()


def import_graph(package):
    modules = modules_of(package)
    return {module: imported_modules(module, modules) for module in modules}


def find_cycle(graph):
    """The modules of one cycle, each of which imports the next; empty if there is none."""
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1][::-1]
    return []


class Imports(unittest.TestCase):
    def test_the_package_has_no_cycle(self):
        graph = import_graph(PACKAGE)
        self.assertIn("hectare._connection", graph["hectare.dask._store"])
        self.assertEqual(" -> ".join(find_cycle(graph)), "")

    def cycle_with(self, source_of_low):
        """The cycle in a package in which `high` and __init__.py import `low`, which has this source."""
        sources = {"__init__.py": "from .low import name", "low.py": source_of_low, "other.py": "",
                   "sub/__init__.py": "", "sub/high.py": "from .. import low"}
        with tempfile.TemporaryDirectory() as folder:
            package = Path(folder) / "p"
            (package / "sub").mkdir(parents=True)
            for name, source in sources.items():
                (package / name).write_text(source)
            return set(find_cycle(import_graph(package)))

    def test_each_kind_of_import_can_close_a_cycle(self):
        for source in ["import p.sub.high", "from p.sub import high", "from .sub.high import name",
                       "def f():\n    from .sub import high",
                       "if TYPE_CHECKING:\n    from .sub.high import name"]:
            self.assertEqual(self.cycle_with(source), {"p.low", "p.sub.high"}, source)
        self.assertEqual(self.cycle_with("from . import name"), {"p", "p.low"})

    def test_importing_a_sibling_or_another_package_is_no_cycle(self):
        self.assertEqual(self.cycle_with("import os\nfrom . import other"), set())


if __name__ == "__main__":
    unittest.main()
