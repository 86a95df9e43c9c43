"""hearsay with its defaults, on a budget and without one."""
import warnings
from collections.abc import Iterator
from typing import Any

from dataset import Dataset, Point
from faulty_judge import Judge
from results import BUDGET
from with_embeddings import vectors_of

BUDGETS = [BUDGET, None, 1, 0.5, 0.2, 0.05, 0]  # questions a record


def run(data: Dataset, judge: Judge, budgets: list[float | None], **hints: Any) -> Iterator[Point]:
    import hearsay

    warnings.simplefilter("ignore", hearsay.HearsayWarning)
    rows = [row | {"#": place} for place, row in enumerate(data.frame.to_dict("records"))]
    for budget in budgets:
        start = judge.clock()
        result = hearsay.solve(rows, lambda a, b: judge(a["#"], b["#"]), seed=judge.seed, **hints,
                               budget=None if budget is None else max(1, int(budget * len(data))))
        seconds = judge.clock() - start
        yield Point(result.queries, data.f1(result.cluster.tolist()), seconds, budget)


def by_text(data: Dataset, judge: Judge) -> Iterator[Point]:
    return run(data, judge, BUDGETS, text=list(data.frame.columns))


def by_vectors(data: Dataset, judge: Judge) -> Iterator[Point]:
    return run(data, judge, [BUDGET], vectors=vectors_of(data))


def by_both(data: Dataset, judge: Judge) -> Iterator[Point]:
    return run(data, judge, [BUDGET], text=list(data.frame.columns), vectors=vectors_of(data))
