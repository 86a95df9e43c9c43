"""The tokens that a chat has used, in memory or in a file that runs and processes share; and those
that its requests may yet use."""
import fcntl
import json
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass
from pathlib import Path

from ._errors import InputError
from ._files import open_in_folder

TEMPLATE_TOKENS = 64  # the most that a server's chat template usually adds to the messages
BYTES_PER_TOKEN = 4  # for a server that does not count, and for a plan
USAGE_FILE = "chat-usage.json"
RUN_FOLDER: ContextVar[Path | None] = ContextVar("run folder", default=None)


@dataclass(frozen=True)
class Usage:
    requests: int = 0
    input_tokens: int = 0
    output_tokens: int = 0

    def __add__(self, other: "Usage") -> "Usage":
        return Usage(self.requests + other.requests, self.input_tokens + other.input_tokens,
                     self.output_tokens + other.output_tokens)

    def __neg__(self) -> "Usage":
        return Usage(-self.requests, -self.input_tokens, -self.output_tokens)


#: Names the cap that a total passes, if it passes one.
Caps = Callable[[Usage], str | None]


class CapReached(Exception):
    """Its arguments are the cap's name, and the total so far."""


@contextmanager
def spending_in(folder: Path) -> Iterator[None]:
    """Meanwhile each request counts in the folder too, whose total must keep to the caps."""
    token = RUN_FOLDER.set(folder)
    try:
        yield
    finally:
        RUN_FOLDER.reset(token)


class Ledger:
    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        self.path = None if path is None else Path(path).resolve()
        self.total = Usage()
        self.add(Usage())

    def add(self, usage: Usage, caps: Caps | None = None) -> None:
        """Raises CapReached rather than pass the caps. It is called from one thread at a time."""
        def added_to(total: Usage) -> Usage:
            if caps is not None and (cap := caps(total + usage)):
                raise CapReached(cap, total)
            return total + usage

        try:
            self.total = (added_to(self.total) if self.path is None
                          else self._change(self.path, added_to))
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot keep the token counts in {self.path} ({error}); name "
                             "another file, or remove this one to count from 0") from None

    @staticmethod
    def _change(path: Path, change: Callable[[Usage], Usage]) -> Usage:
        file = open_in_folder(path, os.O_RDWR | os.O_CREAT)
        try:
            try:
                fcntl.flock(file, fcntl.LOCK_EX)
            except OSError:  # some parallel file systems have no locks
                pass
            before = os.read(file, 4096)
            total = change(Usage(**json.loads(before or b"{}")))
            # One short write that covers the old text, so that a kill cannot tear it.
            os.pwrite(file, json.dumps(asdict(total)).ljust(len(before) - 1).encode() + b"\n", 0)
            return total
        finally:
            os.close(file)


@dataclass
class Bill:
    """What a request took. Until that is known, it is the most that it can take."""

    usage: Usage


class Purse:
    """Books the most that a request can take before it is sent, and the difference afterwards. So
    one that is killed stays counted, and processes that share a file allow for each other."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self._changed = threading.Condition()
        self._under_way = Usage()
        self._has_counted = False
        # What servers have counted beyond a request's bytes, and beyond its longest reply.
        self._more_input, self._more_output = TEMPLATE_TOKENS, 0

    @property
    def total(self) -> Usage:
        with self._changed:
            return self.ledger.total + -self._under_way

    @contextmanager
    def reserve(self, size: int, reply_tokens: int, caps: Caps | None) -> Iterator[Bill]:
        """Waits until a request of `size` bytes fits under the caps, if there are any. The first
        goes alone, since only its counts show how far this server's exceed what was asked for."""
        ledgers = [self.ledger]
        folder = RUN_FOLDER.get()
        if folder is not None and (folder / USAGE_FILE).resolve() != self.ledger.path:
            ledgers.append(Ledger(folder / USAGE_FILE))
        with self._changed:
            while True:
                # No token is shorter than a byte, and a model's reasoning varies widely.
                most = Usage(1, size + self._more_input, reply_tokens + 2 * self._more_output)
                is_alone = self._under_way.requests == 0
                try:
                    if caps is None or self._has_counted or is_alone:
                        self._book(ledgers, most, caps)
                        break
                except CapReached:
                    if is_alone:
                        raise
                self._changed.wait()
            self._under_way += most
        bill = Bill(most)
        try:
            yield bill
        finally:
            with self._changed:
                self._under_way += -most
                self._changed.notify_all()
                if bill.usage is not most:
                    self._book(ledgers, bill.usage + -most, None)
                    self._has_counted |= bill.usage.requests > 0
                    self._more_input = max(self._more_input, bill.usage.input_tokens - size)
                    self._more_output = max(self._more_output,
                                            bill.usage.output_tokens - reply_tokens)

    @staticmethod
    def _book(ledgers: list[Ledger], usage: Usage, caps: Caps | None) -> None:
        for count, ledger in enumerate(ledgers):
            try:
                ledger.add(usage, caps)
            except CapReached:
                for booked in ledgers[:count]:
                    booked.add(-usage)
                raise
