"""Asks the user's function, and checks what it says."""
import numbers
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from ._chat import Chat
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


class Oracle:
    def __init__(self, same: Callable[[Any, Any], Any], items: Items | None, batch: bool) -> None:
        if not callable(same):
            raise InputError(f"same is a {type(same).__name__}; give a function of two items, or "
                             "pass recorded answers as table=")
        if items is None:
            raise InputError("`same` needs items; give a list, an array or a data frame")
        self.same = same
        self.items = items
        self.batch = batch

    def name(self) -> str:
        """By which the journal notices another oracle."""
        same = self.same
        if isinstance(same, Chat):
            return repr(same)
        named = getattr(same, "func", same)  # of a functools.partial
        return str(getattr(named, "__name__", type(named).__name__))

    def least_batch(self) -> int:
        if isinstance(self.same, Chat):
            return self.same.least_batch
        return LEAST_BATCH if self.batch else 1

    def answer(self, session: Session) -> None:
        """Whatever is raised, the answers that came before it reach the journal."""
        a, b = session.questions()
        scores: Any = []
        try:
            answers = self._ask(a, b)
            if not isinstance(answers, Iterator):
                scores = as_scores(answers, len(a))
                return
            for answer in answers:
                scores.append(1.0 if answer is True else 0.0 if answer is False
                              else as_score(answer))
            if len(scores) != len(a):
                count, scores = len(scores), []  # they may be shifted
                raise OracleError(f"`same` gave {count} answers for {len(a)} pairs; it must give "
                                  "one for each, and None where it has none")
        finally:
            session.reply(scores)

    def _ask(self, a: Numbers, b: Numbers) -> Iterable[Any]:
        same = self.same
        if self.batch and not isinstance(same, Chat):
            answers: Iterable[Any] = same(self.items.take(a), self.items.take(b))
            return answers
        row = self.items.rows.__getitem__
        first, second = map(row, a.tolist()), map(row, b.tolist())
        if isinstance(same, Chat):
            return same.answers(zip(first, second))
        return (same(x, y) for x, y in zip(first, second))
