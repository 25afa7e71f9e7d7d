#!/usr/bin/env python3
"""Lists the tests that the last run of CTest in a build folder skipped, and why.

Usage: report.py BUILD_FOLDER

A skipped test has shown nothing, so where the variable CI is set, any skip makes this exit with 1.
"""
import os
import re
import sys
from pathlib import Path

# The line that begins each suite's part of CTest's log.
SUITE = re.compile(r"^\d+/\d+ Test: (\S+)$", re.MULTILINE)

# How each kind of suite tells of one skip. The groups, joined, are the test and the reason.
REASONS = [re.compile(pattern, re.MULTILINE) for pattern in (
    r"^(\S+:\d+): Skipped\n(.*)$",  # GoogleTest
    r"^(.*) \.\.\. skipped ['\"](.*)['\"]$",  # unittest, with verbosity=2
    r"^SKIPPED \[\d+\] (\S+): (.*)$",  # pytest, with -rs
    r"^skipped: (.*)$",  # A script that skips as a whole
)]

# Their closing counts, which show a skip even if its reason was not printed.
COUNTS = re.compile(
    r"^\[  SKIPPED \] \d+ test"  # GoogleTest
    r"|^OK \(.*skipped=\d+"  # unittest
    r"|\b\d+ skipped\b.* in [\d.]+s",  # pytest
    re.MULTILINE)


def skips_in(log: str) -> list[str]:
    """One line for each skip in the text of CTest's log."""
    parts = SUITE.split(log)
    lines = []
    for suite, output in zip(parts[1::2], parts[2::2]):
        found = [": ".join(match.groups()) for pattern in REASONS for match in pattern.finditer(output)]
        if not found and COUNTS.search(output):
            found = ["some of its tests, for a reason that it did not print"]
        lines += [f"{suite}: {each}" for each in dict.fromkeys(found)]
    return lines


def main() -> int:
    log = Path(sys.argv[1]) / "Testing" / "Temporary" / "LastTest.log"
    skips = skips_in(log.read_text(errors="replace"))
    if not skips:
        print("No test was skipped.")
        return 0
    print("Skipped:", *skips, sep="\n  ")
    if not os.environ.get("CI"):
        return 0
    print("In CI every test must run. Give this machine what they need.")
    return 1


if __name__ == "__main__":
    sys.exit(main())
