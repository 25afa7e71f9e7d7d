"""The wheel, and the advice that a failed source build gives."""
import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = {name: value
               for name, value in os.environ.items() if name != "PYTHONPATH"} | {"PYTHON": sys.executable}


def test_the_wheel_works_by_itself_in_a_fresh_environment(tmp_path):
    subprocess.run([
        ROOT / "tools/wheel.sh", tmp_path, "--config-settings=cmake.source-dir=tests/python/prebuilt",
        f"--config-settings=cmake.define.HECTARE_BUILD_DIR={os.environ['HECTARE_BUILD_DIR']}"],
                   env=ENVIRONMENT, check=True)
    wheel, = tmp_path.glob("hectare-*-manylinux_*.whl")
    subprocess.run([ROOT / "tests/python/installed.sh", wheel], env=ENVIRONMENT, check=True)


def test_a_build_that_lacks_a_library_names_the_command_that_installs_it(tmp_path):
    done = subprocess.run([sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT,
                           "--config-settings=cmake.define.CMAKE_DISABLE_FIND_PACKAGE_spdlog=ON"],
                          env=ENVIRONMENT, text=True, capture_output=True)
    assert done.returncode != 0
    said = done.stdout + done.stderr
    assert re.search(r"sudo apt-get install libspdlog-dev$", said, re.MULTILINE)
    advised = re.search(r"sudo apt-get install (g\+\+ (?:.*\\\n)*.*)", said)[1].split()
    needed = re.search(r"library_packages=\((.*?)\)", (ROOT / "tools/setup.sh").read_text(),
                       re.DOTALL)[1].split()
    assert set(needed) - set(advised) == set()
