"""A folder knows its function and its items, and no paid answer is lost or counted twice."""
import functools
import os
import re
import subprocess
import sys
import tempfile
import time
import unittest.mock
import warnings

import hearsay
import numpy as np
import pandas
from common import Case

ITEMS = range(60)


class Rule:
    def __init__(self, modulus):
        self._modulus, self.calls = modulus, 0

    def same(self, a, b):
        self.calls += 1
        return a % self._modulus == b % self._modulus

    __call__ = same


class Thing:
    def __init__(self, kind):
        self.kind = kind


def by(a, b, modulus):
    return a % modulus == b % modulus


def compiled(source, **names):
    exec(source, names)
    return names["same"]


#: Each makes a function that compares by a modulus, and hides that number in another place.
MAKERS = {
    "code": lambda m: compiled(f"same = lambda a, b: a % {m} == b % {m}"),
    "global": lambda m: compiled("same = lambda a, b: a % M == b % M", M=m),
    "helper": lambda m: compiled(f"key = lambda a: a % {m}\nsame = lambda a, b: key(a) == key(b)"),
    "cached helper": lambda m: compiled(
        f"key = cache(lambda a: a % {m})\nsame = lambda *ab: len({{key(x) for x in ab}}) < 2",
        cache=functools.cache),
    "closure": lambda m: lambda a, b: by(a, b, m),
    "keyword": lambda m: lambda a, b, *, modulus=m: by(a, b, modulus),
    "partial": lambda m: functools.partial(by, modulus=m),
    "object": Rule,
    "method": lambda m: Rule(m).same,
    "settings": lambda m: compiled("same = lambda a, b: (a - b) % S['m'] == 0", S={"m": m}),
    "array": lambda m: compiled("same = lambda a, b: L[a] == L[b]", L=np.arange(60) % m),
    "pattern": lambda m: compiled("same = lambda a, b: bool(P.fullmatch('x' * abs(a - b)))",
                                  P=re.compile(f"(x{{{m}}})*"))}


class Identity(Case):
    def test_another_function_is_refused_and_the_same_one_continues(self):
        for name, make in MAKERS.items():
            with self.subTest(name):
                out = self.folder / name
                hearsay.solve(ITEMS, make(3), out)
                self.assertEqual(hearsay.solve(ITEMS, make(3), out).summary["new_queries"], 0)
                with self.assertRaisesRegex(hearsay.InputError, "another oracle.*same_oracle="):
                    hearsay.solve(ITEMS, make(2), out)
                self.assertEqual(len(hearsay.solve(ITEMS, make(2), out, fresh=True).groups()), 2)

    def test_logs_and_caches_are_no_part_of_a_function(self):
        log, cache, count = [], {}, 0

        def same(a, b):
            nonlocal count
            count += 1
            log.append((a, b))
            return cache.setdefault(a, a % 3) == b % 3

        for budget in (100, 100, 200, None):
            hearsay.solve(ITEMS, same, self.folder, budget=budget)
            cache.clear()
        self.assertEqual(len(set(log)), count)

    def test_answers_follow_objects_rows_and_frames(self):
        kinds = [i % 3 for i in range(60)]
        for name, (wrap, same) in {
                "objects": (lambda ks: [Thing(k) for k in ks], lambda a, b: a.kind == b.kind),
                "rows": (lambda ks: np.c_[ks, ks], lambda a, b: a[0] == b[0]),
                "frame": (lambda ks: pandas.DataFrame({"k": ks}), lambda a, b: a.k == b.k)}.items():
            with self.subTest(name):
                out = self.folder / name
                first = hearsay.solve(wrap(kinds), same, out).queries
                moved = [7, *sorted(kinds)[1:]]
                result = hearsay.solve(wrap(moved), same, out)
                self.assert_clusters(result, moved)
                self.assertLess(result.summary["new_queries"], first / 4)
                with self.assertRaisesRegex(hearsay.InputError, "other items"):
                    hearsay.solve(wrap([k + 10 for k in kinds]), same, out)

    def test_records_from_memory_stay_private(self):
        self.addCleanup(os.umask, os.umask(0o022))
        hearsay.solve([{"name": f"name {i % 3}"} for i in ITEMS], lambda a, b: a == b, self.folder)
        self.assertFalse([path for path in self.folder.iterdir() if path.stat().st_mode & 0o077])


class Accounts(Case):
    def answers(self):
        return self.program("answers", ".").stdout.count("\n") - 1

    def test_a_kill_loses_no_slow_answer(self):
        script = """
import hearsay, os, sys, time
calls = 0
def same(a, b):
    global calls
    calls += 1
    if calls > 20_000:
        time.sleep(0.01)
    if calls == 20_050:
        os.kill(os.getpid(), 9)
    return a % 10 == b % 10
def each(a, b):
    yield from map(same, a, b)
batch = sys.argv[1] == "batch"
hearsay.solve(range(30_000), each if batch else same, ".", batch=batch, fresh=True)"""
        for form in ("pair", "batch"):
            ran = subprocess.run([sys.executable, "-B", "-c", script, form], cwd=self.folder)
            self.assertEqual((ran.returncode, self.answers()), (-9, 20_049))

    def test_a_function_that_turns_slow_is_stopped_in_time(self):
        calls = []

        def same(a, b):
            calls.append(0)
            time.sleep(0.05 if len(calls) > 20_000 else 0)
            return a % 10 == b % 10

        self.assertEqual(hearsay.solve(range(30_000), same, self.folder, max_time=1).status,
                         "stopped")
        self.assertLess(len(calls), 20_030)
        self.assertEqual(self.answers(), len(calls))

    def test_the_budget_counts_only_the_pairs_that_reached_the_function(self):
        calls = []

        def same(a, b):
            calls.append(0)
            if len(calls) % 1500 == 0:
                raise ConnectionError
            return a % 3 == b % 3

        budget = hearsay.solve(range(2000), functools.partial(by, modulus=3)).queries * 11 // 10
        while True:
            try:
                result = hearsay.solve(range(2000), same, self.folder, budget=budget)
                break
            except ConnectionError:
                pass
        self.assertEqual(result.status, "complete")
        self.assertLessEqual(len(calls), budget)

    def test_a_warning_that_is_raised_keeps_the_answers(self):
        warnings.simplefilter("error", hearsay.HearsayWarning)
        with unittest.mock.patch.object(tempfile, "tempdir", str(self.folder)):
            with self.assertRaises(hearsay.HearsayWarning):
                hearsay.solve(range(1000), Rule(5), budget=2000)
        self.assertEqual(len(list(self.folder.glob("*/journal.bin"))), 1)

    def test_a_failure_under_a_published_algorithm_is_an_exception(self):
        with self.assertRaises(hearsay.OracleError):
            hearsay.solve(range(200), exec="read line; echo nonsense", algorithm="peng-zhang", k=2,
                          error_rate=0.05, out=self.folder)
