"""expert=, threshold= and Result.measure"""
import pickle

import numpy as np

import hearsay
from common import Case
from test_desk import customers


def strict(a, b):
    return a["street"] == b["street"]


def by_name(a, b):
    return a["name"] == b["name"]


class Experts(Case):
    def test_an_expert_mends_a_rule_and_neither_is_asked_twice(self):
        frame, out = customers(300), self.folder / "run"
        self.assertEqual(len(hearsay.dedupe(frame, strict, out).groups()), 400)
        for bought in (60, 0):
            result = hearsay.dedupe(frame, strict, out, expert=by_name, expert_budget=60)
            self.assert_clusters(result, frame.name)
            self.assertEqual(result.summary["new_queries"], 0)
            self.assertLessEqual(result.summary["expert"]["new_queries"], bought)
        with self.assertRaisesRegex(hearsay.InputError, "another oracle"):
            hearsay.dedupe(frame, strict, out, expert=strict)

    def test_an_expert_that_raises_leaves_its_answers(self):
        frame, out, asked = customers(), self.folder / "run", []

        def tiring(a, b):
            asked.append((a["street"], b["street"]))
            if len(asked) == 10:
                raise KeyError("tired")
            return by_name(a, b)

        with self.assertRaises(KeyError):
            hearsay.dedupe(frame, strict, out, expert=tiring, expert_budget=40)
        hearsay.dedupe(frame, strict, out, expert=tiring, expert_budget=40)
        self.assertEqual(len(asked) - len(set(asked)), 1)

    def test_a_threshold_cuts_scores_on_any_scale(self):
        frame = customers()
        single = hearsay.dedupe(frame, lambda a, b: 84 + by_name(a, b), threshold=85)
        self.assert_clusters(single, frame.name)
        batched = hearsay.dedupe(
            frame, lambda a, b: np.where(a.name.values == b.name.values, 7.5, -3), batch=True,
            threshold=0)
        self.assert_clusters(batched, frame.name)
        with self.assertRaisesRegex(hearsay.OracleError, "threshold="):
            hearsay.dedupe(frame, lambda a, b: 84)


class Measures(Case):
    def test_a_result_is_measured_with_a_folder_or_without(self):
        frame = customers(300)
        good = hearsay.dedupe(frame).measure(by_name)
        self.assertGreater(good["precision_interval"][0], 0.9)
        self.assertGreater(good["recall_interval"][1], 0.99)
        poor = hearsay.solve(frame, lambda a, b: by_name(a, b) and a["code"] % 2 == 0,
                             self.folder / "run", text=["name", "street"])
        said = poor.measure(by_name, budget=300)
        self.assertAlmostEqual(said["recall"], 0.5, delta=0.12)
        self.assertEqual(poor.measure(by_name, budget=300)["new_answers"], 0)
        self.assertEqual(poor.measure(by_name, budget=50, resample=True)["new_answers"], 50)
        self.assertIn("An expert answered 50", (self.folder / "run/report.html").read_text())
        self.assertIn("result.measure()", self.program("measure", "run", "--ask", status=2).stderr)

    def test_linked_lists_and_plain_items_are_measured(self):
        frame = customers()
        linked = hearsay.link(frame[:150], frame[150:], one_to_one=True)
        self.assertGreater(linked.measure(by_name)["precision"], 0.95)
        blind = hearsay.solve(range(200), lambda a, b: a % 4 == b % 4)
        self.assertGreater(blind.measure(lambda a, b: a % 4 == b % 4)["recall"], 0.9)
        with self.assertRaisesRegex(hearsay.InputError, "ask=True"):
            blind.measure()
        self.assertEqual(pickle.loads(pickle.dumps(blind)).groups(), blind.groups())
