"""The report of skips, on real runs of CTest.

It takes the paths of ctest and of a GoogleTest program that skips.
"""
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

CTEST, SKIPPING_PROGRAM = sys.argv[1:3]
REPORT = Path(__file__).with_name("report.py")

UNITTEST = """import unittest
class Maps(unittest.TestCase):
    def test_tiles(self): self.skipTest("no browser")
unittest.main(verbosity={})"""


def report(command, **variables):
    """Runs one suite under CTest, and gives the report's status and text."""
    with tempfile.TemporaryDirectory() as folder:
        words = " ".join(f"[==[{word}]==]" for word in command)
        Path(folder, "CTestTestfile.cmake").write_text(f"add_test(suite {words})")
        subprocess.run([CTEST], cwd=folder, check=True, capture_output=True)
        done = subprocess.run([sys.executable, REPORT, folder], capture_output=True, text=True,
                              env=os.environ | {"CI": ""} | variables)
        return done.returncode, done.stdout


class Report(unittest.TestCase):
    def test_each_kind_of_skip_is_listed_and_fails_only_in_ci(self):
        for command, words in [
            ([SKIPPING_PROGRAM, "--gtest_brief=1"], "it needs a tape drive"),
            ([sys.executable, "-c", UNITTEST.format(2)], "no browser"),
            ([sys.executable, "-c", UNITTEST.format(1)], "did not print"),
            (["echo", "skipped: there is no data"], "suite: there is no data"),
        ]:
            status, text = report(command)
            self.assertEqual(status, 0)
            self.assertIn(words, text)
            self.assertEqual(report(command, CI="true")[0], 1)

    def test_a_run_without_skips_passes_in_ci(self):
        self.assertEqual(report(["echo", "1 bad row skipped"], CI="true"), (0, "No test was skipped.\n"))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
