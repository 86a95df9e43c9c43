"""Asks the user's function, and checks what it says."""
import inspect
import numbers
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ._chat import Chat
from ._concurrent import CALLS_PER_THREAD, awaited, side_by_side
from ._errors import InputError, OracleError
from ._items import Items, is_missing
from ._native import Numbers, Scores, Session

WANTED = "True, False, None for no answer, or a score from 0 to 1"
LEAST_BATCH = 32  # a function of a batch may well take seconds, however few pairs it gets
ROUNDING = 1.001  # a cosine may pass 1 by a little


def as_score(answer: Any) -> float:
    if isinstance(answer, (bool, np.bool_)):
        return float(answer)
    if is_missing(answer):
        return np.nan
    if isinstance(answer, numbers.Real) and abs(float(answer)) <= ROUNDING:
        return float(answer)
    if inspect.isawaitable(answer):
        return as_score(awaited(answer))
    raise OracleError(f"`same` gave {answer!r:.80}; it must give {WANTED}")


def as_scores(answers: Any, count: int) -> Scores:
    array = np.asarray(answers)
    if array.shape != (count,):
        raise OracleError(f"with batch=True, `same` must give one answer for each of its {count} "
                          f"pairs, but their shape is {array.shape}")
    if array.dtype.kind == "b":  # as bytes, since NumPy branches on each bool that it converts
        return array.view(np.uint8).astype(np.float64)
    if array.dtype.kind in "iuf" and not (np.abs(array) > ROUNDING).any():
        return array.astype(np.float64)
    return np.array([as_score(answer) for answer in array.tolist()])


def as_chat(same: object) -> Chat | None:
    return same if isinstance(same, Chat) else None


class Oracle:
    def __init__(self, same: Callable[[Any, Any], Any], items: Items | None, batch: bool,
                 concurrency: int | None) -> None:
        if not callable(same):
            raise InputError(f"same is a {type(same).__name__}; give a function of two items, or "
                             "pass recorded answers as table=")
        if items is None:
            raise InputError("`same` needs items; give a list, an array or a data frame")
        if concurrency is not None and (not isinstance(concurrency, numbers.Integral)
                                        or concurrency < 1):
            raise InputError(f"concurrency is {concurrency!r}; give a whole number from 1 up")
        self.same = same
        self.chat = as_chat(same)
        self.concurrency = concurrency or (self.chat.concurrency if self.chat else 1)
        #: Even one call at a time then needs a thread, or Ctrl-C would lose its answer.
        self.is_async = inspect.iscoroutinefunction(same)
        self.items = items
        self.batch = batch

    def name(self) -> str:
        """By which the journal notices another oracle."""
        if self.chat:
            return repr(self.chat)
        named = getattr(self.same, "func", self.same)  # of a functools.partial
        return str(getattr(named, "__name__", type(named).__name__))

    def least_batch(self) -> int:
        if self.chat:
            return self.chat.least_batch // self.chat.concurrency * self.concurrency
        if self.batch:
            return LEAST_BATCH * self.concurrency
        return 1 if self.concurrency == 1 else CALLS_PER_THREAD * self.concurrency

    def answer(self, session: Session) -> None:
        """Whatever is raised, the answers that came before it reach the journal."""
        a, b = session.questions()
        scores = np.full(len(a), np.inf)
        try:
            if self.chat:
                pairs = list(zip(self.items.records(a), self.items.records(b)))
                self.chat._ask_all(pairs, lambda place, answer: scores.put(place, as_score(answer)),
                                   session.tests(), self.concurrency)
            elif self.batch:
                share = -(-len(a) // self.concurrency)
                parts = [slice(first, first + share) for first in range(0, len(a), share)]
                self._each(lambda i: self._ask_batch(a[parts[i]], b[parts[i]], scores[parts[i]]),
                           len(parts))
            else:
                self._ask_pairs(a.tolist(), b.tolist(), scores)
        finally:
            session.reply(scores)

    def _each(self, work: Callable[[int], None], count: int) -> None:
        if self.concurrency > 1 or self.is_async:
            return side_by_side(work, count, self.concurrency)
        for place in range(count):
            work(place)

    def _ask_pairs(self, a: list[int], b: list[int], scores: Scores) -> None:
        same, rows = self.same, self.items.rows

        def ask(place: int) -> None:
            answer = same(rows[a[place]], rows[b[place]])
            scores[place] = 1.0 if answer is True else 0.0 if answer is False else as_score(answer)

        self._each(ask, len(a))

    def _ask_batch(self, a: Numbers, b: Numbers, scores: Scores) -> None:
        answers = awaited(self.same(self.items.take(a), self.items.take(b)))
        if not isinstance(answers, Iterator):
            scores[:] = as_scores(answers, len(a))
            return
        count = 0
        for count, answer in enumerate(answers, 1):
            scores[count - 1:count] = as_score(answer)
        if count != len(a):
            scores[:] = np.inf  # they may be shifted
            raise OracleError(f"`same` gave {count} answers for {len(a)} pairs; it must give one "
                              "for each, and None where it has none")
