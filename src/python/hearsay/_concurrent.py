"""Calls side by side, of plain functions and of those that must be awaited."""
import asyncio
import functools
import inspect
import os
import threading
from collections.abc import Awaitable, Callable
from typing import Any

WAKING_SECONDS = 0.1  # a notebook's interrupt is noticed only between two waits
CALLS_PER_THREAD = 8  # in a batch, so that waiting for its slowest call costs little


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
            threading.Thread(target=serve, name="hearsay", daemon=True).start()
        wait()
    except BaseException:
        failed.set()
        wait()
        raise
    if errors:
        raise errors[0]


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
