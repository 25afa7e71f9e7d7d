"""Configures the project where its libraries cannot be found.

Usage: missing_libraries_test.py CMAKE CXX_COMPILER
"""
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CMAKE, COMPILER = sys.argv.pop(1), sys.argv.pop(1)


def advice_without_libraries(*options):
    """The packages that configuring names, for Debian and for conda-forge."""
    with tempfile.TemporaryDirectory() as empty:
        look_only_there = [f"-DCMAKE_FIND_ROOT_PATH={empty}", "-DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=ON"] + [
            f"-DCMAKE_FIND_ROOT_PATH_MODE_{kind}=ONLY" for kind in ("INCLUDE", "LIBRARY", "PACKAGE")]
        done = subprocess.run(
            [CMAKE, "-S", ROOT, "-B", empty, "-G", "Ninja", f"-DCMAKE_CXX_COMPILER={COMPILER}",
             *look_only_there, *options],
            text=True, capture_output=True)
    assert done.returncode != 0 and done.stderr.count("CMake Error") == 1, done.stderr
    return [set(re.search(rf"{command} (.*)", done.stderr)[1].split())
            for command in ("apt-get install", "conda install -c conda-forge")]


def words_of(path):
    return set(re.findall(r"[\w.+-]+", (ROOT / path).read_text()))


class MissingLibraries(unittest.TestCase):
    def test_the_store_alone_asks_for_its_seven_at_once(self):
        debian, conda = advice_without_libraries("-DHECTARE_SQL=OFF")
        self.assertEqual(debian, {"liblmdb-dev", "libspdlog-dev", "libboost-dev", "libgeographiclib-dev",
                                  "libhwy-dev", "libxxhash-dev", "libutf8proc-dev"})
        self.assertEqual(len(conda), 7)

    def test_all_that_the_tests_ask_for_is_in_the_setup_script_and_the_conda_environment(self):
        debian, conda = advice_without_libraries("-DHECTARE_BUILD_TESTS=ON")
        self.assertLessEqual({"libre2-dev", "libshp-dev", "libcli11-dev", "libgtest-dev"}, debian)
        self.assertEqual(debian - words_of("tools/setup.sh"), set())
        self.assertEqual(conda - words_of("environment.yml"), set())


if __name__ == "__main__":
    unittest.main()
