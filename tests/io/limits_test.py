#!/usr/bin/python3
"""Input that is long, and limits on the memory and the threads of the process."""

import json
import resource
import unittest

from support import PROGRAM, FileTest, feature, seeded_random


def limited(**megabytes):
    """Options with which the program runs under these limits, such as DATA=100."""

    def apply():
        for name, size in megabytes.items():
            resource.setrlimit(getattr(resource, f"RLIMIT_{name}"), (size << 20, size << 20))

    return {"preexec_fn": apply}


def with_property(value):
    return '{"type":"Feature","geometry":null,"properties":{"before":1,"a":' + value + ',"after":[2]}}'


class LongJson(FileTest):
    def stored(self, column):
        self.export("out.geojson")
        return json.loads((self.folder / "out.geojson").read_text())["features"][0]["properties"][column]

    def test_long_values_load_as_short_ones_do(self):
        random = seeded_random()

        def value(depth):
            if depth == 0 or (depth < 6 and random.random() < 0.2):
                return random.choice([1, -2.5, None, True, 'a,"]}\\', "é[{", [], {}])
            items = [value(depth - 1) for _ in range(random.randint(5, 8))]
            return items if random.random() < 0.5 else {f"k,{i}": item for i, item in enumerate(items)}

        properties = {"n": 1, "a": value(7), "s": "[", "b": value(7), "c": [3]}
        line = [[i / 1000, 1] for i in range(50000)]
        for indent in (None, 1):
            whole = {"extra": value(7), **feature("LineString", line, **properties)}
            text = json.dumps({"history": value(7), "features": [whole]}, indent=indent)
            self.assertGreater(len(text), 2 << 20)
            self.load(text)
            self.assertEqual(self.sql("SELECT ST_NPoints(g) FROM t"), "50000")
            for name, given in properties.items():
                self.assertTrue(self.stored(name) == given, name)

    def test_faults_are_found_and_repaired_wherever_the_text_is_cut(self):
        piece = 256 << 10
        for length in range(piece - 6, piece + 2):
            start = '["' + "x" * (length - 3) + '"'
            for rest in (",,1]", ",[,1]]", ',{"k",1}]', ",1 2]", ",[1},2]"):
                refusal = self.load(with_property(start + rest), status=1)
                self.assertIn("invalid JSON", refusal, (length, rest))
            self.assertIn("NaN", self.load(with_property(start + ",NaN,[1,],]")))
            self.assertEqual((self.stored("a")[1:], self.stored("after")), ([None, [1]], [2]))


class Limits(FileTest):
    def setUp(self):
        super().setUp()
        # A sanitizer maps terabytes, so under one the same work is done without the limits.
        with open(PROGRAM, "rb") as program:
            content = program.read()
        self.limited = (lambda **_: {}) if b"__asan_init" in content or b"__tsan_init" in content else limited

    def test_a_long_array_needs_little_more_memory_than_its_text(self):
        self.load(with_property("[" + "0," * 15_000_000 + "0]"), "--memory", "8M", **self.limited(DATA=200))
        self.assertEqual(self.sql("SELECT LENGTH(a) FROM t"), "30000003")
        self.export("out.geojson", **self.limited(DATA=200))

    def test_backup_and_recover_need_no_further_thread(self):
        self.sql("CREATE TABLE t AS SELECT REPEAT(MD5(n), 30) s FROM generate_series(1, 3000) n")
        # A new thread's stack is as large as the limit on the stack, and so cannot be had.
        for command in ("backup", "recover"):
            self.hectare(command, "db", command, **self.limited(STACK=2000, DATA=1000))
            counted = self.hectare("sql", command, "--no-header", "SELECT COUNT(*) FROM t")
            self.assertEqual(counted.stdout, "3000\n")


if __name__ == "__main__":
    unittest.main()
