"""Calls side by side, of plain functions and of those that must be awaited."""
import asyncio
import contextvars
import functools
import inspect
import os
import threading
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from typing import Any

WAKING_SECONDS = 0.1  # a notebook's interrupt is noticed only between two waits
CALLS_PER_THREAD = 8  # in a batch, so that waiting for its slowest call costs little
CALM_CALLS = 100  # after which one more at once is tried, at the risk of a few that fail


def side_by_side(work: Callable[[int], None], count: int, at_once: int,
                 cancelled: threading.Event | None = None) -> None:
    """Calls work(0) to work(count - 1). After an exception or Ctrl-C it starts no more, but waits
    for those under way, since they are paid for. A second Ctrl-C does not wait."""
    failed = cancelled or threading.Event()
    errors: list[BaseException] = []
    # Only the threads count, since Ctrl-C can cut the caller short between any two steps.
    changed = threading.Condition()
    begun = ended = 0

    def is_over() -> bool:
        return ended == begun and (failed.is_set() or begun == count)

    def serve() -> None:
        nonlocal begun, ended
        while True:
            with changed:
                if is_over():
                    changed.notify()
                if failed.is_set() or begun == count:
                    return
                place, begun = begun, begun + 1
            try:
                work(place)
            except BaseException as error:
                errors.append(error)
                failed.set()
            with changed:
                ended += 1

    def wait() -> None:
        with changed:
            while not is_over():
                changed.wait(WAKING_SECONDS)

    try:
        for _ in range(min(count, at_once)):
            threading.Thread(target=contextvars.copy_context().run, args=[serve], name="hearsay",
                             daemon=True).start()
        wait()
    except BaseException:
        failed.set()
        wait()
        raise
    if errors:
        raise errors[0]


class Throttle:
    """Lets fewer calls in at once after they have crowded each other out, and slowly more again."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._limit, self._inside, self._calm = float("inf"), 0, 0

    @contextmanager
    def turn(self) -> Iterator[Callable[[], None]]:
        """Gives a function by which the call says that it was crowded out."""
        with self._changed:
            self._changed.wait_for(lambda: self._inside < self._limit)
            self._inside += 1
            self._calm += 1
            self._limit += self._calm % CALM_CALLS == 0
            limit = self._limit

        def crowded() -> None:
            with self._changed:
                if self._limit >= limit:  # the calls that failed with it have not lowered it yet
                    self._limit = max(1, self._inside // 2)
                self._calm = 0

        try:
            yield crowded
        finally:
            with self._changed:
                self._inside -= 1
                self._changed.notify_all()


@functools.cache
def event_loop(process: int) -> asyncio.AbstractEventLoop:
    """It has a thread of its own, since a notebook's loop stands still while a cell runs. It
    outlives the run, since a client that was used on one loop cannot move to another."""
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="hearsay-loop", daemon=True).start()
    return loop


LOOP_LOCK = threading.Lock()


def awaited(value: Any) -> Any:
    """The value, or what it gives when it is awaited."""
    if not inspect.isawaitable(value):
        return value

    async def wait_for(awaitable: Awaitable[Any]) -> tuple[Any, BaseException | None]:
        try:
            return await awaitable, None
        except BaseException as error:  # SystemExit and its like would end the loop
            return None, error

    with LOOP_LOCK:
        loop = event_loop(os.getpid())
    result, error = asyncio.run_coroutine_threadsafe(wait_for(value), loop).result()
    if error is not None:
        raise error
    return result
