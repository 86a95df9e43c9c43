"""dedupe's active learner, with the faulty judge as its labeller.

It refits after every label, so it cannot take thousands. Its manual asks for a few dozen.
"""
import random
from collections.abc import Iterator
from typing import Any

import numpy as np
from dataset import Dataset, Point, words_of
from faulty_judge import Judge
from results import FEW

LONG_TEXT = 6  # words, from which a column is compared as a set of words too
RECALL = 0.9  # of the blocking rules; at 1 they would have to cover the judge's false yeses
# Its learner holds the pairs that each rule on each field covers among 5,000 records. With many
# fields those take over 16 GB, so it then learns on a smaller sample.
MANY_FIELDS, SAMPLED_RECORDS = 6, 2500
DEFAULT = 0.5
THRESHOLDS = [DEFAULT, 0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9]  # the first comes even if time ends


def dedupe(data: Dataset, judge: Judge) -> Iterator[Point]:
    from dedupe import Dedupe, variables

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
    for _ in range(FEW):
        a, b = learner.uncertain_pairs()[0]
        marks: dict[str, list[Any]] = {"match": [], "distinct": []}
        marks["match" if judge(a["#"], b["#"]) else "distinct"].append((a, b))
        learner.mark_pairs(marks)
    learner.train(RECALL)
    scores = learner.score(learner.pairs(records))
    seconds = judge.clock()
    for level in THRESHOLDS:
        clusters = (members for members, _ in learner.cluster(scores, level))
        yield Point(FEW, data.f1_of(clusters), seconds, is_default=level == DEFAULT)
