"""What the tests of the Python package share."""
import csv
import os
import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path
from unittest import mock

import hearsay

SHIFT = 10_000 * int(os.environ.get("HEARSAY_TEST_SEED", 0))  # as in tests/support/seeds.hpp


def shifted(run):
    return lambda *given: run(*given[:-1], given[-1] | {"seed": given[-1].get("seed", 1) + SHIFT})


def partition(labels):
    first = {}
    return [first.setdefault(label, len(first)) for label in labels]


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", hearsay.HearsayWarning)
        if SHIFT:
            self.enterContext(mock.patch("hearsay._solve.run", shifted(hearsay._solve.run)))

    def assert_clusters(self, result, truth):
        self.assertEqual(partition(result.cluster.tolist()), partition(truth))

    def program(self, *arguments, status=0):
        if SHIFT and arguments[0] == "solve":
            arguments += ("--seed", 1 + SHIFT)
        ran = subprocess.run(["hearsay", *map(str, arguments)], cwd=self.folder, text=True,
                             capture_output=True, timeout=300)
        self.assertEqual(ran.returncode, status, ran.stderr)
        return ran

    def rows(self, name):
        with open(self.folder / name, newline="") as file:
            return list(csv.reader(file))[1:]
