"""The tokens that a chat has used, in memory or in a file that runs and processes share; and those
that its requests may yet use."""
import fcntl
import json
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from ._errors import InputError

TEMPLATE_TOKENS = 64  # the most that a server's chat template usually adds to the messages
BYTES_PER_TOKEN = 4  # for a server that does not count, and for a plan


@dataclass(frozen=True)
class Usage:
    requests: int = 0
    input_tokens: int = 0
    output_tokens: int = 0

    def __add__(self, other: "Usage") -> "Usage":
        return Usage(self.requests + other.requests, self.input_tokens + other.input_tokens,
                     self.output_tokens + other.output_tokens)


class Ledger:
    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        self._path = None if path is None else Path(path)
        self._lock = threading.Lock()
        self.total = Usage()
        self.add(Usage())

    def add(self, usage: Usage) -> None:
        with self._lock:
            if self._path is None:
                self.total += usage
                return
            try:
                self.total = self._add_to_file(self._path, usage)
            except (OSError, ValueError, TypeError) as error:
                raise InputError(f"cannot keep the token counts in {self._path} ({error}); name "
                                 "another file, or remove this one to count from 0") from None

    @staticmethod
    def _add_to_file(path: Path, usage: Usage) -> Usage:
        file = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            try:
                fcntl.flock(file, fcntl.LOCK_EX)
            except OSError:  # some parallel file systems have no locks
                pass
            before = os.read(file, 4096)
            total = Usage(**json.loads(before or b"{}")) + usage
            # One short write that covers the old text, so that a kill cannot tear it.
            os.pwrite(file, json.dumps(asdict(total)).ljust(len(before) - 1).encode() + b"\n", 0)
            return total
        finally:
            os.close(file)


class CapReached(Exception):
    """Its argument names the cap."""


class Purse:
    """Sets aside the most that each request can take, until the server has counted it."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self._changed = threading.Condition()
        self._under_way: list[Usage] = []
        self._lost = Usage()
        self._has_counted = False
        # What servers have counted beyond a request's bytes, and beyond its longest reply.
        self._more_input, self._more_output = TEMPLATE_TOKENS, 0

    @contextmanager
    def reserve(self, size: int, reply_tokens: int,
                passed_cap: Callable[[Usage], str | None] | None) -> Iterator[Usage]:
        """Waits until a request of `size` bytes fits under the caps, if there are any. The first
        goes alone, since only its counts show how far this server's exceed what was asked for."""
        with self._changed:
            while True:
                # No token is shorter than a byte, and a model's reasoning varies widely.
                most = Usage(1, size + self._more_input, reply_tokens + 2 * self._more_output)
                if passed_cap is None:
                    break
                cap = passed_cap(sum(self._under_way, most + self._lost + self.ledger.total))
                if cap and not self._under_way:
                    raise CapReached(cap)
                if not cap and (self._has_counted or not self._under_way):
                    break
                self._changed.wait()
            self._under_way.append(most)
        try:
            yield most
        finally:
            with self._changed:
                self._under_way.remove(most)
                self._changed.notify_all()

    def count(self, usage: Usage, size: int, reply_tokens: int) -> None:
        self.ledger.add(usage)
        with self._changed:
            self._has_counted |= usage.requests > 0
            self._more_input = max(self._more_input, usage.input_tokens - size)
            self._more_output = max(self._more_output, usage.output_tokens - reply_tokens)

    def write_off(self, most: Usage) -> None:
        """For a request that may have been billed without a reply."""
        with self._changed:
            self._lost += most
