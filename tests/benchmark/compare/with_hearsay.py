"""hearsay.dedupe with its defaults, on a budget and without one."""
import warnings
from collections.abc import Iterator
from typing import Any

from dataset import Dataset, Point
from faulty_judge import Judge
from results import FEW
from with_embeddings import vectors_of

BUDGETS = [0, 30, FEW, 300, 1000, 3000, None]


def run(data: Dataset, judge: Judge, budgets: list[int | None], **options: Any) -> Iterator[Point]:
    import hearsay

    warnings.simplefilter("ignore", hearsay.HearsayWarning)
    if (prior := data.results / "prior.json").exists():
        options["model"] = prior
    rows = [row | {"#": place} for place, row in enumerate(data.frame.to_dict("records"))]
    for budget in budgets:
        start = judge.clock()
        result = hearsay.dedupe(rows, lambda a, b: judge(a["#"], b["#"]), id="#", seed=judge.seed,
                                budget=budget, **options)
        seconds = judge.clock() - start
        yield Point(result.queries, data.f1(result.cluster.tolist()), seconds, budget)


def by_text(data: Dataset, judge: Judge) -> Iterator[Point]:
    return run(data, judge, BUDGETS)


def with_vectors(data: Dataset, judge: Judge) -> Iterator[Point]:
    return run(data, judge, [FEW], text=list(data.frame.columns), vectors=vectors_of(data))
