"""GoldenMatch with no settings, as its README advises."""
import os
from collections.abc import Iterator

import numpy as np
from dataset import Dataset, Point
from faulty_judge import Judge


def goldenmatch(data: Dataset, judge: Judge) -> Iterator[Point]:
    os.environ["GOLDENMATCH_AUTOCONFIG_MEMORY"] = "0"  # or one trial would learn from another
    import pyarrow
    from goldenmatch import dedupe_df

    table = pyarrow.table({name: pyarrow.array([cell or None for cell in cells], pyarrow.string())
                           for name, cells in data.frame.items()})
    # It would rather refuse than give a result that it doubts, and a refusal would score 0.
    result = dedupe_df(table, confidence_required=False, allow_red_config=True)
    seconds = judge.clock()
    yield Point(0, data.f1_of(cluster["members"] for cluster in result.clusters.values()), seconds,
                is_default=True)
    if result.scored_pairs:
        a, b, scores = map(np.array, zip(*result.scored_pairs))
        yield Point(0, data.f1_at_best_threshold(a, b, scores), seconds)
