"""The judge that every method asks. Its answer for a pair depends only on the pair and the seed.

With "independent" errors it is wrong on 5% of the pairs. With "repeating" ones it errs as a
language model does: on look-alikes, and on the same records and entities again.
"""
import collections
import hashlib
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import NormalDist

import numpy as np
from dataset import Dataset, pieces_of

ERROR_RATE = 0.05
# The judge says yes if a probit, which depends on the pair's TF-IDF cosine, plus a normal deviate
# is above 0. These figures were fitted to Kimi's published answers on WDC's products (Steiner and
# Bizer, 2026). Each is by whether the two records are the same.
COSINES = [0, 0.1, 0.2, 0.35, 0.5, 0.7, 1]
PROBITS = {True: [1.213, 1.316, 1.315, 1.333, 1.4, 1.521, 1.965],
           False: [-3.76, -2.848, -1.99, -1.558, -1.22, -0.892, -0.809]}
# The shares of the deviate's variance that belong to the pair of entities and to either record.
OF_ENTITIES, OF_RECORD = {True: 0.375, False: 0.55}, 0.175


class Judge:
    def __init__(self, data: Dataset, errors: str, seed: int) -> None:
        self.data, self.seed, self.repeats = data, seed, errors == "repeating"
        counts = collections.Counter(piece for text in data.texts if self.repeats
                                     for piece in pieces_of(text))
        self.squares = {piece: math.log(1 + len(data) / count) ** 2
                        for piece, count in counts.items()}
        self.spent = time.process_time()

    def clock(self) -> float:
        """The processor time since the judge was made, without its own."""
        return time.process_time() - self.spent

    @contextmanager
    def clock_stopped(self) -> Iterator[float]:
        """For work that is not the method's. It gives the clock's reading."""
        seconds = self.clock()
        yield seconds
        self.spent += self.clock() - seconds

    def __call__(self, a: int, b: int) -> bool:
        with self.clock_stopped():
            return self._answer(min(a, b), max(a, b))

    def _uniform(self, *key: object) -> float:
        digest = hashlib.blake2b(" ".join(map(str, (self.seed, *key))).encode(), digest_size=6)
        return (int.from_bytes(digest.digest(), "little") + 0.5) / 2**48

    def _answer(self, a: int, b: int) -> bool:
        entities = sorted((self.data.truth[a], self.data.truth[b]))
        same = entities[0] == entities[1]
        if not self.repeats:
            return same != (self._uniform(a, b) < ERROR_RATE)
        x, y = pieces_of(self.data.texts[a]), pieces_of(self.data.texts[b])
        both, first, second = (math.fsum(self.squares[piece] for piece in pieces)
                               for pieces in (x & y, x, y))
        draws = [(OF_ENTITIES[same], self._uniform("entities", *entities)),
                 (OF_RECORD, self._uniform(same, a)), (OF_RECORD, self._uniform(same, b)),
                 (1 - OF_ENTITIES[same] - 2 * OF_RECORD, self._uniform(a, b))]
        deviate = sum(math.sqrt(share) * NormalDist().inv_cdf(draw) for share, draw in draws)
        cosine = both / (math.sqrt(first * second) or 1)
        return bool(np.interp(cosine, COSINES, PROBITS[same]) + deviate > 0)
