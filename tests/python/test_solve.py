"""hearsay.solve"""
import os
import shutil
import signal
import sys
import threading
import time

import numpy as np
import pandas as pd

import hearsay
from common import SHIFT, Case

N = 600
TRUTH = [item % 4 for item in range(N)]


def same(a, b):
    """For numbers and arrays alike; one answer in ten is wrong."""
    noise = ((a * b + 7) * 2654435761 + (a + b) * 40503) % 1000003 % 10 == 0
    return (a % 4 == b % 4) ^ noise


ORACLE = """import sys
for line in sys.stdin:
    if line == "\\n":
        sys.stdout.flush()
        continue
    a, b = map(int, line.split())
    noise = ((a * b + 7) * 2654435761 + (a + b) * 40503) % 1000003 % 10 == 0
    print(int((a % 4 == b % 4) ^ noise))
"""


class Failing:
    """Raises once, after so many answers."""

    def __init__(self, answers, error):
        self.left, self.error, self.asked = answers, error, []

    def __call__(self, a, b):
        self.left -= 1
        if self.left == -1:
            raise self.error
        self.asked.append((min(a, b), max(a, b)))
        return same(a, b)


class Inputs(Case):
    def test_every_form_of_items_and_oracle_gives_the_same_result(self):
        first = hearsay.solve(range(N), same)
        self.assert_clusters(first, TRUTH)
        self.assertEqual((first.status, first.out), ("complete", None))
        self.assertGreater(first.confidence.min(), 0.999)
        frame = pd.DataFrame({"x": range(N), "name": "a\"b,\n"}, index=[f"r{i}" for i in range(N)])
        for items, oracle, batch in [
                (np.arange(N), same, True),
                (range(5, N + 5), lambda a, b: same(a - 5, b - 5), True),
                ([f"#{i} " for i in range(N)], lambda a, b: same(int(a[1:]), int(b[1:])), False),
                ([{"x": i} for i in range(N)], lambda a, b: int(same(a["x"], b["x"])), False),
                (iter(range(N)), lambda a, b: (float(same(*pair)) for pair in zip(a, b)), True),
                (frame, lambda a, b: same(a.x, b["x"]), False),
                (frame, lambda a, b: same(a.x, b.x), True), (frame.x, same, False)]:
            for out in None, self.folder / "run":
                if not hasattr(items, "__len__") and out:
                    continue
                result = hearsay.solve(items, oracle, out, batch=batch, text=False)
                self.assertEqual(result.queries, first.queries)
                np.testing.assert_array_equal(result.cluster, first.cluster)
                shutil.rmtree(self.folder / "run", ignore_errors=True)
        self.assertEqual(list(result.to_frame().index), list(frame.index))

    def test_hints_from_text_and_vectors_save_queries(self):
        random = np.random.default_rng(1 + SHIFT)
        truth = np.arange(900) % 30
        vectors = random.normal(size=(30, 16))[truth] + 0.3 * random.normal(size=(900, 16))
        frame = pd.DataFrame({7: [f"word{c}x{c * 31} item" for c in truth], "label": truth})

        def oracle(a, b):
            return a.label == b.label

        plain = hearsay.solve(frame, oracle, batch=True, text=False)
        for hints in ({}, {"text": 7}, {"vectors": vectors},
                      {"vectors": np.asfortranarray(vectors)}):
            result = hearsay.solve(frame, oracle, batch=True, truth=frame.label, **hints)
            self.assertEqual(result.summary["score"]["misplaced"], 0)
            self.assertLess(result.queries, plain.queries / 2)

    def test_tables_keep_the_users_ids(self):
        rows = [(10 + a, 10 + b, a // 5 == b // 5) for a in range(15) for b in range(a)]
        groups = [list(range(10 + first, 15 + first)) for first in (0, 5, 10)]
        for table in (rows, np.array(rows), {(a, b): said for a, b, said in rows},
                      pd.DataFrame(rows, columns=["left", "right", "match"]), pd.DataFrame(rows)):
            self.assertEqual(sorted(map(sorted, hearsay.solve(table=table).groups())), groups)
        texts = [(str(a - 10), str(b - 10), int(said)) for a, b, said in rows]
        self.assertEqual(set(hearsay.solve(table=texts).ids), set(map(str, range(15))))
        records = [{"key": 10 + item} for item in range(15)]
        result = hearsay.solve(records, table=rows, id="key", certain=[(10, 11, False)])
        self.assertNotEqual(result.cluster[0], result.cluster[1])

    def test_bad_input_names_the_remedy(self):
        for remedy, items, oracle, options in [
                ("at least one", [], same, {}), ("pandas.read_csv", "a.csv", same, {}),
                ("no oracle was given", [1, 2], None, {}), ("table=", [1, 2], [(1, 2, 1)], {}),
                ("budget= is '-1'", [1, 2], same, {"budget": -1}),
                ("use one of \\['x'\\]", [{"x": 1}], same, {"text": "y"}),
                ("distinct", [{"x": 1}, {"x": 1}], same, {"id": "x"}),
                ("^vectors", [1, 2], same, {"vectors": np.ones((3, 2))}),
                ("^known, record 1: '3' is not among", [1, 2], same, {"known": [(1, 3, True)]})]:
            with self.assertRaisesRegex(hearsay.InputError, remedy):
                hearsay.solve(items, oracle, **options)
        with self.assertRaisesRegex(TypeError, "did you mean 'budget'"):
            hearsay.solve([1, 2], same, budgett=3)
        for oracle, batch in [(lambda a, b: "no", False), (lambda a, b: 87, False),
                              (lambda a, b: True, True), (lambda a, b: iter([]), True)]:
            with self.assertRaisesRegex(hearsay.OracleError, "must give"):
                hearsay.solve(range(N), oracle, batch=batch)

    def test_fit_predict(self):
        clusterer = hearsay.Clusterer(lambda a, b: same(a[0], b[0]), seed=2)
        labels = hearsay.Clusterer(**clusterer.get_params()).fit_predict(np.arange(N)[:, None])
        self.assertEqual(len(set(zip(labels, TRUTH))), 4)


class Folders(Case):
    def test_the_program_agrees_and_either_continues_the_other(self):
        (self.folder / "oracle.py").write_text(ORACLE)
        job = "solve", "-n", N, "--exec", f"{sys.executable} -S oracle.py", "--same-oracle", "--out"
        self.program(*job, "whole")
        whole = self.rows("whole/clusters.csv")

        with self.assertRaises(KeyError):
            hearsay.solve(range(N), Failing(3000, KeyError()), self.folder / "python")
        self.assertIn("continuing with 3,000 answers", self.program(*job, "python").stderr)
        self.assertEqual(self.rows("python/clusters.csv"), whole)

        stopping = ORACLE.replace("for line in sys.stdin:", "for _, line in zip(range(3000), "
                                  "sys.stdin):") + "print('stop: enough')"
        (self.folder / "oracle.py").write_text(stopping)
        self.assertIn("stopped the run: enough", self.program(*job, "program", status=75).stderr)
        result = hearsay.solve(range(N), same, self.folder / "program", same_oracle=True)
        self.assertLess(result.summary["new_queries"], result.queries - 2900)
        self.assertEqual(self.rows("program/clusters.csv"), whole)
        self.assertEqual(result.cluster.tolist(), [int(row[1]) for row in whole])

    def test_an_exception_comes_through_and_no_answer_is_lost(self):
        for error in ZeroDivisionError("mine"), KeyboardInterrupt():
            oracle = Failing(2000, error)
            with self.assertRaises(type(error)) as raised:
                hearsay.solve(range(N), oracle)
            self.assertIs(raised.exception, error)
            out = error.__notes__[0].split("'")[1]
            self.addCleanup(shutil.rmtree, out)
            result = hearsay.solve(range(N), oracle, out)
            self.assert_clusters(result, TRUTH)
            self.assertEqual(len(set(oracle.asked)), len(oracle.asked))
            self.assertEqual(len(oracle.asked), result.queries)

    def test_stop_returns_the_result_so_far(self):
        with self.assertWarnsRegex(hearsay.HearsayWarning, "stopped the run: enough"):
            result = hearsay.solve(range(N), Failing(100, hearsay.Stop("enough")), self.folder)
        self.assertEqual((result.status, len(result.cluster)), ("stopped", N))

    def test_a_folder_notices_other_items_and_another_function(self):
        def oracle(a, b):
            return a["x"] == b["x"]

        records = [{"x": item % 3, "y": {"p", "q"}, "z": object()} for item in range(60)]
        hearsay.solve(records, oracle, self.folder)
        again = [record | {"z": object()} for record in records]
        self.assertEqual(hearsay.solve(again, oracle, self.folder).summary["new_queries"], 0)
        with self.assertRaisesRegex(hearsay.InputError, "other items.*same_records="):
            hearsay.solve([record | {"y": 0} for record in records], oracle, self.folder)
        with self.assertRaisesRegex(hearsay.InputError, "another oracle"):
            hearsay.solve(records, lambda a, b: True, self.folder)

    def test_other_threads_run_and_ctrl_c_ends_a_solve_that_never_calls_python(self):
        working = threading.Event()

        def interrupt():
            working.wait()
            time.sleep(0.05)
            os.kill(os.getpid(), signal.SIGINT)

        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))
        threading.Thread(target=interrupt).start()
        with self.assertRaises(KeyboardInterrupt):
            hearsay.solve(planted={"n": 3e6, "k": 5, "error": 0.46}, out=self.folder, threads=1,
                          progress=lambda progress: working.set())
        self.assertIn('"stopped"', (self.folder / "summary.json").read_text())
