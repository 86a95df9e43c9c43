"""The plain script: it asks about nearest neighbours in falling similarity, and joins on a yes.

It skips what follows by transitivity, confirms a join of groups with further questions, and ends
when a yes is as likely wrong as right. Its first point asks nothing, and cuts the similarities.
"""
import collections
import random
from collections.abc import Iterator

import numpy as np
from dataset import Array, Dataset, Point, pieces_of
from faulty_judge import Judge
from sklearn.feature_extraction.text import TfidfVectorizer
from with_embeddings import NEIGHBOURS, ROWS_PER_BLOCK

POSTINGS, LEAST_PIECES, SHORTLIST = 3000, 3, 40  # the work for one record
MOST_CONTROLS, MOST_RECENT, LEAST_NOISE = 1000, 2000, 0.005
REFUSALS = 2  # after which two groups are not tried again
MOST_DRAWS, LARGE_JOIN = 12, 16  # pairs
STEP = 1.07  # between the numbers of questions at which it is scored


def nearest_by_text(data: Dataset) -> tuple[Array, Array]:
    """By TF-IDF. A record looks up its rarest pieces, and a shortlist gets exact cosines."""
    rows = TfidfVectorizer(analyzer=lambda text: sorted(pieces_of(text)), binary=True,
                           dtype=np.float32).fit_transform(data.texts)
    index, rare = rows.T.tocsr(), rows.copy()
    holders = np.diff(index.indptr)
    for begin, end in zip(rare.indptr, rare.indptr[1:]):
        places = begin + np.argsort(holders[rare.indices[begin:end]], kind="stable")
        beyond = np.cumsum(holders[rare.indices[places]]) > POSTINGS
        rare.data[places[LEAST_PIECES:][beyond[LEAST_PIECES:]]] = 0
    rare.eliminate_zeros()
    near, cosines = [], []
    for first in range(0, len(data), ROWS_PER_BLOCK):
        met = rare[first:first + ROWS_PER_BLOCK] @ index
        own = np.arange(first, first + met.shape[0])[:, None]
        listed = np.repeat(own, SHORTLIST, 1)
        for row, (begin, end) in enumerate(zip(met.indptr, met.indptr[1:])):
            best = np.argsort(-met.data[begin:end])[:SHORTLIST]
            listed[row, :len(best)] = met.indices[begin:end][best]
        exact = np.asarray(rows[np.repeat(own, SHORTLIST)].multiply(rows[listed.ravel()]).sum(1))
        exact = np.where(listed == own, -1, exact.reshape(listed.shape))
        kept = np.argsort(-exact, kind="stable")[:, :NEIGHBOURS]
        near.append(np.take_along_axis(listed, kept, 1))
        cosines.append(np.take_along_axis(exact, kept, 1))
    return np.vstack(near), np.vstack(cosines)


def ask_neighbours(data: Dataset, judge: Judge, near: Array, cosines: Array) -> Iterator[Point]:
    n, draw = len(data), random.Random(judge.seed)
    label = list(range(n))
    members = [[item] for item in label]
    refused: dict[int, collections.Counter[int]] = collections.defaultdict(collections.Counter)
    asked: set[frozenset[int]] = set()

    def ask(a: int, b: int) -> int:
        """1 for yes, -1 for no, and 0 for a pair that has been asked."""
        if frozenset((a, b)) in asked:
            return 0
        asked.add(frozenset((a, b)))
        return 1 if judge(a, b) else -1

    def score() -> Point:
        with judge.clock_stopped() as seconds:
            return Point(len(asked), data.f1(label), seconds)

    controls = [ask(*draw.sample(range(n), 2)) > 0 for _ in range(min(MOST_CONTROLS, n // 10))]
    noise = max(LEAST_NOISE, float(np.mean(controls)))
    recent = collections.deque([True] * min(MOST_RECENT, n // 5))
    yeses, due = len(recent), len(asked) * STEP
    for edge in np.argsort(-cosines.ravel(), kind="stable").tolist():
        a, b = edge // NEIGHBOURS, int(near.flat[edge])
        large, small = sorted((label[a], label[b]), key=lambda group: -len(members[group]))
        if large == small or refused[large][small] >= REFUSALS or not (lead := ask(a, b)):
            continue
        recent.append(lead > 0)
        yeses += recent[-1] - recent.popleft()
        pairs = len(members[large]) * len(members[small])
        for _ in range(MOST_DRAWS):
            if 0 <= lead < 1 + (pairs > 1) + (pairs >= LARGE_JOIN):
                lead += ask(draw.choice(members[large]), draw.choice(members[small]))
        if lead > 0:
            for item in members[small]:
                label[item] = large
            members[large] += members[small]
            for other, count in refused.pop(small, collections.Counter()).items():
                refused[large][other] += count
                refused[other][large] += refused[other].pop(small, 0)
        else:
            refused[large][small] += 1
            refused[small][large] += 1
        if len(asked) >= due:
            due = len(asked) * STEP
            yield score()
        if yeses < 2 * noise * len(recent):
            break
    yield score()


def script(data: Dataset, judge: Judge) -> Iterator[Point]:
    near, cosines = nearest_by_text(data)
    holders, seconds = np.repeat(np.arange(len(data)), NEIGHBOURS), judge.clock()
    with judge.clock_stopped():
        f1 = data.f1_at_best_threshold(holders, near.ravel(), cosines.ravel())
    yield Point(0, f1, seconds)
    yield from ask_neighbours(data, judge, near, cosines)
