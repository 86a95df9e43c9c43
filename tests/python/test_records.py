"""hearsay.link, and lists of records that change"""
import random

import numpy as np
import pandas as pd

import hearsay
from common import SHIFT, Case


def names(count):
    rng = random.Random(1 + SHIFT)
    return [" ".join("".join(rng.choices("abcdefghijklmnop", k=6)) for _ in range(3))
            for _ in range(count)]


def shops():
    """The first 80 products of the left shop are in the right one, in reverse order."""
    titles = names(120)
    left = pd.DataFrame({"title": titles[:100], "key": range(100)}, index=range(500, 600))
    keys = [*range(79, -1, -1), *range(100, 120)]
    right = pd.DataFrame({"key": keys, "name": [titles[key] + " new" for key in keys]},
                         index=[f"s{key}" for key in keys])
    return left, right


LINKS = [(500 + key, f"s{key}") for key in range(80)]


class Link(Case):
    def assert_links(self, result, links=LINKS):
        pairs = result.pairs()
        self.assertEqual(list(zip(pairs.left, pairs.right)), links)
        self.assertTrue((pairs.confidence > 0.5).all())

    def test_one_to_one_gets_the_left_row_first_and_gives_both_indexes(self):
        def same(a, b):
            self.assertEqual((list(a), list(b)), (["title", "key"], ["key", "name"]))
            return a.key == b.key

        self.assert_links(hearsay.link(*shops(), same, text=["title", "name"], one_to_one=True))

    def test_a_row_answers_to_either_name_also_in_a_batch(self):
        for batch, same in [(False, lambda a, b: a.title[:20] == b.name[:20]),
                            (True, lambda a, b: a.title.str[:20] == b["name"].str[:20])]:
            self.assert_links(hearsay.link(*shops(), same, text="title", batch=batch))

    def test_plain_lists_with_a_pair_of_arrays(self):
        vectors = np.random.default_rng(1 + SHIFT).normal(size=(60, 16))
        result = hearsay.link(range(60), range(59, 9, -1), lambda a, b: a == b, one_to_one=True,
                              vectors=(vectors, vectors[:9:-1] + 0.05))
        self.assert_links(result, [(place, 59 - place) for place in range(10, 60)])

    def test_refusals_name_their_cause(self):
        with self.assertRaisesRegex(hearsay.InputError, "neither list has a column 'label'"):
            hearsay.link(*shops(), lambda a, b: True, text="label")
        with self.assertRaisesRegex(hearsay.InputError, "hearsay.link"):
            hearsay.solve(range(3), lambda a, b: True).pairs()


def same_key(a, b):
    return a["key"] == b["key"]


class Changes(Case):
    def records(self):
        return [{"name": name + tail, "key": key} for key, name in enumerate(names(60))
                for tail in (" north side", "", " south end")]

    def test_typical_is_the_place_of_the_most_central_member(self):
        result = hearsay.solve(self.records(), same_key, text="name")
        self.assertEqual(result.typical.tolist(), [3 * (place // 3) + 1 for place in range(180)])

    def test_extend_knows_records_without_ids_by_their_content(self):
        records = self.records()
        old = hearsay.solve(records, same_key, self.folder / "old", text="name")
        changed = records[3:] + [{"name": records[9]["name"] + " ltd", "key": 3}]
        new = hearsay.solve(changed, same_key, text="name", extend=old.out)
        self.assertEqual(new.summary["changes"],
                         {"new": 1, "edited": 0, "deleted": 3, "edits_checked": True})
        self.assertEqual(new.cluster.tolist(), [*old.cluster[3:], old.cluster[9]])
        self.assertLess(new.queries, 20)
