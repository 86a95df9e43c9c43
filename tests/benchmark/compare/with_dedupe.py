"""dedupe's active learner, with the faulty judge as its labeller.

It refits after every label, so it cannot take thousands. Its manual asks for a few dozen.
"""
import random
from collections.abc import Iterator
from typing import Any

import numpy as np
from dataset import Dataset, Point, words_of
from faulty_judge import Judge

LABELS = [100, 300]  # at which it is trained and scored
LONG_TEXT = 6  # words, from which a column is compared as a set of words too
RECALL = 0.9  # of the blocking rules; at 1 they would have to cover the judge's false yeses
# Its learner holds the pairs that each rule on each field covers among 5,000 records. With many
# fields those take over 16 GB, so it then learns on a smaller sample.
MANY_FIELDS, SAMPLED_RECORDS = 6, 2500
THRESHOLDS = np.arange(0.1, 1, 0.1)


def dedupe(data: Dataset, judge: Judge) -> Iterator[Point]:
    from dedupe import Dedupe, variables
    from dedupe.core import BlockingError

    random.seed(judge.seed)
    records: dict[int, dict[str, Any]] = {
        place: {name: " ".join(words_of(cell)) or None for name, cell in row.items()} | {"#": place}
        for place, row in enumerate(data.frame.to_dict("records"))}
    fields = []
    for name in data.frame.columns:
        cells = [record[name] for record in records.values()]
        fields.append(variables.String(name, has_missing=not all(cells)))
        if np.mean([len(cell.split()) for cell in cells if cell]) >= LONG_TEXT:
            fields.append(variables.Text(name, list(filter(None, cells)),
                                         has_missing=not all(cells)))
    learner = Dedupe(fields, num_cores=0, in_memory=True)
    learner.classifier.n_jobs = 1
    learner.prepare_training(records if len(fields) < MANY_FIELDS else dict(
        random.sample(list(records.items()), min(len(records), SAMPLED_RECORDS))))
    for asked in range(1, LABELS[-1] + 1):
        a, b = learner.uncertain_pairs()[0]
        marks: dict[str, list[Any]] = {"match": [], "distinct": []}
        marks["match" if judge(a["#"], b["#"]) else "distinct"].append((a, b))
        learner.mark_pairs(marks)
        if asked not in LABELS:
            continue
        try:
            # Training frees the indices that the active learner still needs.
            learner.train(RECALL, index_predicates=asked == LABELS[-1])
            scores = learner.score(learner.pairs(records))
        except (BlockingError, ValueError):  # no rule was learned, or one answer is too rare
            continue
        best = 0.0
        with judge.clock_stopped() as seconds:
            for level in THRESHOLDS:
                labels = list(range(len(data)))
                for members, _ in learner.cluster(scores, level):
                    for member in members:
                        labels[member] = members[0]
                best = max(best, data.f1(labels))
        yield Point(asked, best, seconds)
