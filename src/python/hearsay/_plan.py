"""hearsay.plan"""
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._chat import Chat
from ._items import Items
from ._request import Request
from ._run import Run
from ._solve import takes_rows

SAMPLED_PAIRS = 400  # which give the mean length of a request to a few percent


@dataclass(frozen=True)
class Plan:
    """What a run is likely to take. Each field is a range, from the least to the most."""

    queries: tuple[int, int]
    #: With a `Chat`: input and output together, without a model's reasoning.
    tokens: tuple[int, int] | None = None
    #: With a `Chat` that has prices.
    cost: tuple[float, float] | None = None


def plan(items: Any, same: object = None, *, id: object = None, **options: Any) -> Plan:
    """Estimates what `solve` would ask, by a simulation on the items' hints. It asks nothing.

    It takes the arguments of `solve`, and needs hints or candidates. `error_rate` is that of the
    simulated oracle, and 0.05 by default. If `same` is a `Chat`, the plan has tokens and cost too.
    """
    for name in ("out", "batch", "progress", "concurrency"):  # they change no question
        options.pop(name, None)
    listed = Items(items, id, takes_rows(options))
    with Run(Request(listed, options), listed, purpose="plan") as running:
        news = running.serve()
    least, most = news["least"], news["most"]
    if not isinstance(same, Chat):
        return Plan((least, most))
    a, b = np.random.default_rng(1).integers(len(listed), size=(2, SAMPLED_PAIRS))
    usage = same._likely_usage(list(zip(listed.records(a), listed.records(b))))
    tokens = (usage.input_tokens + usage.output_tokens) / SAMPLED_PAIRS
    cost = same._cost_of(usage) / SAMPLED_PAIRS
    return Plan((least, most), (round(least * tokens), round(most * tokens)),
                (least * cost, most * cost) if cost > 0 else None)
