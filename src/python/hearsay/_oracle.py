"""Asks the user's function, and checks what it says."""
import inspect
import numbers
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ._chat import Chat
from ._concurrent import CALLS_PER_THREAD, awaited, side_by_side
from ._errors import InputError, OracleError
from ._fingerprint import Fingerprint
from ._items import Items, is_missing
from ._native import Numbers, Rest, Scores, Session

WANTED = "True, False, None for no answer, or a score from 0 to 1; on another scale, add threshold="
LEAST_BATCH = 32  # a function of a batch may well take seconds, however few pairs it gets
ROUNDING = 1.001  # a cosine may pass 1 by a little
UNASKED, OUTSTANDING = np.inf, -np.inf  # in the place of a score; NaN is "no answer"
QUICK_SECONDS = 0.002  # answers that take less reach the journal together, which is cheaper


def as_score(answer: Any, threshold: float | None = None) -> float:
    if isinstance(answer, (bool, np.bool_)):
        return float(answer)
    if is_missing(answer):
        return np.nan
    if isinstance(answer, numbers.Real) and threshold is not None:
        return float(float(answer) >= threshold)
    if isinstance(answer, numbers.Real) and abs(float(answer)) <= ROUNDING:
        return float(answer)
    if inspect.isawaitable(answer):
        return as_score(awaited(answer), threshold)
    raise OracleError(f"`same` gave {answer!r:.80}; it must give {WANTED}")


def as_scores(answers: Any, count: int, threshold: float | None) -> Scores:
    is_masked = isinstance(answers, np.ma.MaskedArray)
    array = np.asarray(answers.tolist() if is_masked else answers)
    if array.shape != (count,):
        raise OracleError(f"with batch=True, `same` must give one answer for each of its {count} "
                          f"pairs, but their shape is {array.shape}")
    if array.dtype.kind == "b":  # as bytes, since NumPy branches on each bool that it converts
        return array.view(np.uint8).astype(np.float64)
    if array.dtype.kind in "iuf" and threshold is not None:
        return np.where(np.isnan(array), np.nan, array >= threshold)
    if array.dtype.kind in "iuf" and not (np.abs(array) > ROUNDING).any():
        return array.astype(np.float64)
    return np.array([as_score(answer, threshold) for answer in array.tolist()])


def as_chat(same: object) -> Chat | None:
    return same if isinstance(same, Chat) else None


class Replies:
    """The answers to one batch. Each reaches the journal as it comes."""

    def __init__(self, session: Session, count: int) -> None:
        self.scores: Scores = np.full(count, UNASKED)
        self.rest = Rest.ANSWER
        self._session = session
        self._due = time.monotonic() + QUICK_SECONDS

    def keep(self, begun: float) -> None:
        """After a call that was `begun` at that time."""
        now = time.monotonic()
        if now > self._due or now > begun + QUICK_SECONDS:
            self._due = now + QUICK_SECONDS
            self.rest = self._session.keep(self.scores)


class Oracle:
    def __init__(self, same: Callable[[Any, Any], Any], items: Items | None, batch: bool,
                 concurrency: int | None, threshold: Any = None) -> None:
        if not callable(same):
            raise InputError(f"same is a {type(same).__name__}; give a function of two items, or "
                             "pass recorded answers as table=")
        if items is None:
            raise InputError("`same` needs items; give a list, an array or a data frame")
        if concurrency is not None and (not isinstance(concurrency, numbers.Integral)
                                        or concurrency < 1):
            raise InputError(f"concurrency is {concurrency!r}; give a whole number from 1 up")
        if not isinstance(threshold, numbers.Real | None):
            raise InputError(f"threshold is {threshold!r}; give a number")
        self.threshold = None if threshold is None else float(threshold)
        self.same = same
        self.chat = as_chat(same)
        self.concurrency = concurrency or (self.chat.concurrency if self.chat else 1)
        #: Even one call at a time then needs a thread, or Ctrl-C would lose its answer.
        self.is_async = inspect.iscoroutinefunction(same)
        self.items = items
        self.batch = batch
        self.fingerprint = Fingerprint(same)

    def name(self) -> str:
        if self.chat:
            return repr(self.chat)
        named = getattr(self.same, "func", self.same)  # of a functools.partial
        return str(getattr(named, "__name__", type(named).__name__))

    def described(self) -> dict[str, Any]:
        return {"code": self.fingerprint.code, "data": self.fingerprint.data(),
                "least_batch": self.least_batch()}

    def least_batch(self) -> int:
        if self.chat:
            return self.chat.least_batch // self.chat.concurrency * self.concurrency
        if self.batch:
            return LEAST_BATCH * self.concurrency
        return 1 if self.concurrency == 1 else CALLS_PER_THREAD * self.concurrency

    def answer(self, session: Session) -> None:
        """Whatever is raised, the answers that came before it reach the journal."""
        a, b = session.questions()
        replies, goes_on = Replies(session, len(a)), False
        try:
            if self.chat:
                self._ask_chat(self.chat, a, b, session.tests(), replies)
            elif self.batch:
                share = -(-len(a) // self.concurrency)
                parts = [slice(first, first + share) for first in range(0, len(a), share)]
                self._each(lambda i: self._ask_batch(a, b, parts[i], replies), len(parts))
            else:
                self._ask_pairs(a.tolist(), b.tolist(), replies)
            goes_on = True
        finally:
            session.reply(replies.scores, goes_on)

    def _each(self, work: Callable[[int], None], count: int) -> None:
        if self.concurrency > 1 or self.is_async:
            return side_by_side(work, count, self.concurrency)
        for place in range(count):
            work(place)

    def _ask_chat(self, chat: Chat, a: Numbers, b: Numbers, tests: list[int],
                  replies: Replies) -> None:
        def keep(place: int, answer: float | None) -> None:
            replies.scores[place] = as_score(answer, self.threshold)
            replies.keep(begun=0)

        chat._ask_all(list(zip(self.items.records(a), self.items.records(b))), keep, tests,
                      self.concurrency, lambda: replies.rest == Rest.ANSWER,
                      lambda places: replies.scores.put(places, OUTSTANDING))

    def _ask_pairs(self, a: list[int], b: list[int], replies: Replies) -> None:
        same, rows, scores, clock = self.same, self.items.rows, replies.scores, time.monotonic

        def ask(place: int) -> None:
            if replies.rest:
                return
            begun = clock()
            try:
                said = same(rows[a[place]], rows[b[place]])
                scores[place] = (1.0 if said is True else 0.0 if said is False
                                 else as_score(said, self.threshold))
            except BaseException:
                if scores[place] == UNASKED:
                    scores[place] = OUTSTANDING
                raise
            replies.keep(begun)

        self._each(ask, len(a))

    def _ask_batch(self, a: Numbers, b: Numbers, part: slice, replies: Replies) -> None:
        scores, begun = replies.scores[part], time.monotonic()
        scores[:] = OUTSTANDING
        answers = awaited(self.same(self.items.take(a[part]), self.items.take(b[part])))
        if not isinstance(answers, Iterator):
            scores[:] = as_scores(answers, len(scores), self.threshold)
            return replies.keep(begun) if self.concurrency > 1 else None
        count = 0
        for count, answer in enumerate(answers, 1):
            scores[count - 1:count] = as_score(answer, self.threshold)
            replies.keep(begun)
            begun = time.monotonic()
            if replies.rest == Rest.STOP and count < len(scores):
                return
        if count != len(scores):
            scores[:] = OUTSTANDING  # they may be shifted
            raise OracleError(f"`same` gave {count} answers for {len(scores)} pairs; it must give "
                              "one for each, and None where it has none")
