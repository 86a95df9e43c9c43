"""What the tests of the Python package share."""
import csv
import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path

import hearsay


def partition(labels):
    first = {}
    return [first.setdefault(label, len(first)) for label in labels]


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", hearsay.HearsayWarning)

    def assert_clusters(self, result, truth):
        self.assertEqual(partition(result.cluster.tolist()), partition(truth))

    def program(self, *arguments, status=0):
        ran = subprocess.run(["hearsay", *map(str, arguments)], cwd=self.folder, text=True,
                             capture_output=True, timeout=300)
        self.assertEqual(ran.returncode, status, ran.stderr)
        return ran

    def rows(self, name):
        with open(self.folder / name, newline="") as file:
            return list(csv.reader(file))[1:]
