"""Fails on what would spread a port beyond base/os/: a system call elsewhere, or a long double."""
import re
import unittest

from includes_test import ROOT, sources

SYSTEM_HEADER = re.compile(
    r"#include <(?:(?:sys|linux|netinet|arpa)/\w+\.h|csignal|(?:dirent|dlfcn|fcntl|iconv"
    r"|langinfo|malloc|netdb|poll|pthread|sched|signal|spawn|termios|unistd)\.h)>")
# A standard header may declare the system's functions too. We call those as ::open(...).
SYSTEM_CALL = re.compile(r'\berrno\b|"/proc/|(?<![\w>:])::[a-z_]+\(')
# It is a plain double on some processors, and a slow software type on others.
LONG_DOUBLE = re.compile(r"long double|\d\.\d*(?:e-?\d+)?L\b|p-?\d+L\b")


def matches(pattern, files):
    """Each match outside a comment, with its file."""
    return [f"{file}: {match}" for file in files
            for match in pattern.findall(re.sub(r"//.*", "", (ROOT / file).read_text()))]


class Portability(unittest.TestCase):
    maxDiff = None

    def test_only_base_os_calls_the_system(self):
        others = [source for source in sources() if not source.startswith("base/os/")]
        self.assertEqual(matches(SYSTEM_HEADER, others) + matches(SYSTEM_CALL, others), [])

    def test_no_header_passes_a_system_header_on(self):
        headers = [source for source in sources() if source.endswith(".hpp")]
        self.assertEqual(matches(SYSTEM_HEADER, headers), [])

    def test_nothing_relies_on_long_double(self):
        self.assertEqual(matches(LONG_DOUBLE, sources()), [])

    def test_the_patterns_find_what_they_are_for(self):
        for pattern in (SYSTEM_HEADER, SYSTEM_CALL):
            self.assertTrue(matches(pattern, ["base/os/file.cpp"]))
        for code in ("long double x;", "x < 0.49L", "1 + 0x1p-50L"):
            self.assertRegex(code, LONG_DOUBLE)


if __name__ == "__main__":
    unittest.main()
