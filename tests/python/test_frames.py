"""A frame keeps its ids, types and missing values on the way to the oracle and back."""
import importlib.util
import json
import os
import pickle
import tempfile
import unittest
import uuid
from unittest import mock

import numpy as np
import pandas

import hearsay
from common import Case

TRUTH = [item // 2 for item in range(40)]


def orders():
    return pandas.DataFrame({"title": [f"order {7919 * entity:x}" for entity in TRUTH],
                             "items": TRUTH,
                             "code": pandas.array([10**18 + i for i in TRUTH[:-2]] + [None] * 2)},
                            index=range(100, 140))


class Frames(Case):
    def test_a_batch_has_its_ids_and_types_and_lines_up_by_place(self):
        frame = orders()

        def same(a, b):
            a, b = pickle.loads(pickle.dumps((a, b)))  # as on the way to a pool of processes
            self.assertEqual(list(frame.title.loc[list(a.index)]), list(a.title))
            self.assertEqual(list(a.dtypes), list(frame.dtypes))
            return (a.title == b.title) & (a["items"] - b["items"] == 0)

        result = hearsay.solve(frame, same, batch=True, text=frame.columns[:1])
        self.assert_clusters(result, TRUTH)
        self.assertEqual(sorted(json.loads(json.dumps(result.groups())))[0], [100, 101])
        self.assertIs(type(frame.index), pandas.RangeIndex)

    def test_cells_come_before_methods_and_are_not_rounded(self):
        self.assert_clusters(hearsay.solve(orders(), lambda a, b: a.items == b.items), TRUTH)
        codes = hearsay.solve(orders().code, lambda a, b: str(a) == str(b), text=False)
        self.assert_clusters(codes, TRUTH)

    def test_ids_as_databases_give_them(self):
        for keys in ([uuid.UUID(int=i + 1) for i in range(40)], np.arange(40.0) + 5):
            result = hearsay.solve(orders().assign(key=keys), lambda a, b: a.title == b.title,
                                   id="key", certain=[(keys[0], keys[1], True)])
            self.assertIn([keys[0], keys[1]], result.groups())

    def test_series_go_by_their_index(self):
        frame = orders()
        result = hearsay.solve(frame, lambda a, b: a.title == b.title,
                               truth=frame.title.sort_values(ascending=False))
        self.assertEqual(result.summary["score"]["misplaced"], 0)
        with self.assertRaisesRegex(hearsay.InputError, "index of truth"):
            hearsay.solve(frame, lambda a, b: True, truth=frame.title.set_axis(range(7, 47)))
        pairs = pandas.MultiIndex.from_tuples([(i, i + 1) for i in range(100, 140, 2)])
        scores = pandas.DataFrame({"name": 1, "town": 0, "score": 0.9}, pairs)
        self.assert_clusters(hearsay.solve(frame, table=scores), TRUTH)

    def test_linked_series_and_their_vectors(self):
        titles = orders().title
        vectors = pandas.Series(list(np.eye(20)[TRUTH]), titles.index)
        result = hearsay.link(titles[::2], titles[1::2], lambda a, b: a == b, batch=True,
                              vectors=(vectors[::2], vectors[1::2][::-1]))
        self.assert_clusters(result, [*range(20), *range(20)])

    def test_an_oracle_that_masks_its_noes_joins_nothing(self):
        with self.assertRaisesRegex(hearsay.OracleError, "never says no"):
            hearsay.solve(range(20), lambda a, b: np.ma.array(a >= 0, mask=a // 2 != b // 2),
                          self.folder, batch=True)

    def test_another_type_for_the_same_values_edits_no_record(self):
        def same(a, b):
            return a.title == b.title

        hearsay.solve(orders(), same, self.folder / "old", text="title")
        result = hearsay.solve(orders().astype({"items": float}), same, text="title",
                               extend=self.folder / "old")
        self.assertEqual(result.summary["changes"]["edited"], 0)
        days = np.array(TRUTH, "datetime64[D]")
        for unit in ("ns", "us"):
            result = hearsay.solve(days.astype(f"datetime64[{unit}]"), lambda a, b: a == b,
                                   self.folder / "days")
        self.assertEqual(result.summary["new_queries"], 0)

    def test_no_copy_of_the_records_lies_in_the_temporary_folder(self):
        def same(a, b):
            self.assertEqual(os.listdir(scratch), [])
            return a.title == b.title

        with tempfile.TemporaryDirectory() as scratch, mock.patch("tempfile.tempdir", scratch):
            self.assert_clusters(hearsay.solve(orders(), same, self.folder, text="title",
                                               vectors=np.eye(20)[TRUTH]), TRUTH)

    @unittest.skipUnless(importlib.util.find_spec("pyarrow"), "the wheel's test has pyarrow")
    def test_arrow_views_in_batches(self):
        import pyarrow

        titles = pyarrow.array(list(orders().title), pyarrow.string_view())
        for items in (titles, pyarrow.table({"title": titles})):
            result = hearsay.solve(items, batch=True, same=lambda a, b: [
                x == y for x, y in zip(a.to_pylist(), b.to_pylist())])
            self.assert_clusters(result, TRUTH)

    @unittest.skipUnless(importlib.util.find_spec("pyarrow"), "the wheel's test has scikit-learn")
    def test_current_scikit_learn_takes_the_estimator(self):
        from sklearn.base import is_clusterer

        self.assertTrue(is_clusterer(hearsay.Clusterer(lambda a, b: a == b)))
