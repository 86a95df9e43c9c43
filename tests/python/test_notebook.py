"""What a notebook's user does: runs cells again, edits them, and brings frames of any kind."""
import importlib
from pathlib import Path

import pandas as pd

import hearsay
from common import Case

TITLES = [f"{word} {item}" for item in range(12) for word in ("alpha", "bravo", "delta")]
TRUTH = [title[0] for title in TITLES]


def same(a, b):
    return a["title"][0] == b["title"][0]


class Optional(Case):
    def need(self, module):
        try:
            return importlib.import_module(module)
        except ImportError:
            self.skipTest(f"{module} is not installed")


class Cells(Optional):
    def test_a_cell_that_stores_its_result_can_run_again(self):
        frame, asked = pd.DataFrame({"title": TITLES}), []
        for _ in range(2):
            result = hearsay.solve(frame, lambda a, b: asked.append(1) or same(a, b), self.folder,
                                   text=True)
            frame["cluster"] = result.cluster
        self.assertEqual(len(asked), result.queries)

    def test_the_example_runs_twice_in_a_kernel(self):
        nbclient, nbformat = self.need("nbclient"), self.need("nbformat")
        self.need("ipykernel")
        notebook = nbformat.read(Path(__file__).parents[2] / "jobs/records.ipynb", 4)
        check = nbformat.v4.new_code_cell("print(len(result.groups()), len(asked) > 0)")
        cells = list(notebook.cells)
        notebook.cells = [nbformat.from_dict(dict(cell)) for cell in 2 * [*cells, check]]
        nbclient.execute(notebook, cwd=self.folder, timeout=120)
        self.assertEqual([notebook.cells[place].outputs[0].text for place in (len(cells), -1)],
                         ["60 True\n", "60 False\n"])


class Frames(Optional):
    def test_results_align_with_any_index(self):
        count = len(TITLES)
        for index in (range(count, 0, -1), [7] * count, [place / 2 for place in range(count)],
                      pd.date_range("2020-01-01", periods=count),
                      pd.MultiIndex.from_product([range(count // 3), list("xyz")])):
            frame = pd.DataFrame({"title": TITLES}, index)
            result = hearsay.solve(frame, same, text="title")
            frame["cluster"] = result.to_frame()["cluster"]
            self.assertEqual(frame["cluster"].tolist(), result.cluster.tolist())
            self.assert_clusters(result, TRUTH)

    def check(self, make):
        frame = make({"title": TITLES})
        self.assert_clusters(hearsay.solve(frame, same, text="title"), TRUTH)
        self.assert_clusters(hearsay.solve(frame["title"], lambda a, b: [
            str(x)[0] == str(y)[0] for x, y in zip(a, b)], batch=True), TRUTH)
        table = make({"a": list("pqps"), "b": list("qrrp"), "answer": [1, 1, 1, 0]})
        self.assertEqual(hearsay.solve(table=table).groups(), [list("pqr"), ["s"]])

    def test_polars(self):
        self.check(self.need("polars").DataFrame)

    def test_arrow(self):
        self.check(self.need("pyarrow").table)
