"""How far a run has come, and a bar that shows it."""
import sys
import time
from collections.abc import Callable
from typing import NamedTuple


class Progress(NamedTuple):
    """What `solve` passes to a `progress` function."""

    phase: str
    placed: int
    items: int
    queries: int


def is_watched() -> bool:
    """Whether standard error is a terminal or a notebook's cell."""
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


class Bar:
    WIDTH = 24

    def __init__(self, spent: Callable[[], str] = str) -> None:
        self._spent = spent
        self._start = time.monotonic()
        self._length = 0

    def __call__(self, progress: Progress) -> None:
        phase, placed, items, queries = progress
        self._show(f"[{'#' * (self.WIDTH * placed // items):{self.WIDTH}}] "
                   f"{100 * placed // items:3}% {phase}, {queries:,} queries, {self._spent()}"
                   f"{time.monotonic() - self._start:.0f} s")

    def clear(self) -> None:
        if self._length > 0:
            self._show("")

    def _show(self, line: str) -> None:
        print("\r" + line.ljust(self._length), end="" if line else "\r", file=sys.stderr,
              flush=True)
        self._length = len(line)
