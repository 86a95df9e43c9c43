"""The tokens that a chat has used, in memory or in a file that runs and processes share."""
import fcntl
import json
import os
import threading
from dataclasses import asdict, dataclass
from pathlib import Path

from ._errors import InputError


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
