"""The solver's library. ctypes releases the GIL during every call."""
import ctypes
import enum
import json
from ctypes import c_bool, c_char, c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]
Scores = NDArray[np.float64]

_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "version": (c_char_p,),
    "options": (c_char_p,),
    "line_up": (c_char_p, c_char_p),
    "start": (c_void_p, c_char_p, c_char_p, c_size_t),
    "wait": (c_int, c_void_p, c_double),
    "is_expert": (c_bool, c_void_p),
    "count": (c_size_t, c_void_p),
    "questions": (None, c_void_p, c_void_p, c_void_p),
    "tests": (None, c_void_p, c_void_p),
    "keep": (c_int, c_void_p, c_void_p, c_size_t),
    "reply": (None, c_void_p, c_void_p, c_size_t, c_bool),
    "describe": (None, c_void_p, c_char_p),
    "prompt": (c_char_p, c_void_p),
    "press": (None, c_void_p, c_char),
    "merged": (None, c_void_p, c_void_p),
    "stop": (None, c_void_p),
    "news": (c_char_p, c_void_p),
    "ids": (c_char_p, c_void_p),
    "result": (None, c_void_p, c_void_p, c_void_p, c_void_p),
    "close": (None, c_void_p),
}


def _load() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(str(Path(__file__).with_name("libhearsay.so")))
    except OSError as error:
        raise ImportError(f"cannot load hearsay's solver ({error}); install the package with pip "
                          "on this machine, or the libraries that it was built with") from None
    for name, (returned, *arguments) in _SIGNATURES.items():
        function = getattr(library, f"hearsay_{name}")
        function.restype, function.argtypes = returned, arguments
    return library


_library = _load()


def version() -> str:
    return str(_library.hearsay_version().decode())


def option_names() -> list[str]:
    """Those of `hearsay solve`, without their leading dashes."""
    return str(_library.hearsay_options().decode()).split()


def as_json(value: Any) -> bytes:
    return json.dumps(value, ensure_ascii=False).encode(errors="replace")


def line_up(left: list[Any], right: list[Any]) -> list[list[int]]:
    """The places of the columns that belong together; see exports.cpp."""
    return list(json.loads(_library.hearsay_line_up(as_json([left, right]))))


class Rest(enum.IntEnum):
    """What becomes of a batch's other pairs."""

    ANSWER = 0
    MAY_RETURN = 1
    STOP = 2


class Turn(enum.Enum):
    WORKING = 0
    ASKING = 1
    DESCRIBING = 2
    DONE = 3
    PROMPTING = 4


class Session:
    """A job that runs on a thread of its own; see session.hpp."""

    def __init__(self, request: dict[str, Any], cells: bytes) -> None:
        self._handle = _library.hearsay_start(json.dumps(request).encode(), cells, len(cells))
        if not self._handle:
            raise MemoryError("cannot start the solver's thread")

    def wait(self, seconds: float) -> Turn:
        return Turn(_library.hearsay_wait(self._handle, seconds))

    def is_expert(self) -> bool:
        """Whether the turn is the expert's."""
        return bool(_library.hearsay_is_expert(self._handle))

    def questions(self) -> tuple[Numbers, Numbers]:
        a, b = np.empty((2, _library.hearsay_count(self._handle)), np.int64)
        _library.hearsay_questions(self._handle, a.ctypes.data, b.ctypes.data)
        return a, b

    def tests(self) -> list[int]:
        """For each question, a number that it shares with those that test the same two groups."""
        tests = np.empty(_library.hearsay_count(self._handle), np.uint64)
        _library.hearsay_tests(self._handle, tests.ctypes.data)
        return list(tests.tolist())

    def keep(self, scores: Scores) -> Rest:
        """Has the answers so far journalled, from any thread."""
        return Rest(_library.hearsay_keep(self._handle, scores.ctypes.data, len(scores)))

    def reply(self, scores: Scores, goes_on: bool) -> None:
        _library.hearsay_reply(self._handle, scores.ctypes.data, len(scores), goes_on)

    def describe(self, data: dict[str, int]) -> None:
        _library.hearsay_describe(self._handle, as_json(data))

    def prompt(self) -> str:
        return str(_library.hearsay_prompt(self._handle).decode(errors="replace"))

    def press(self, key: str) -> None:
        _library.hearsay_press(self._handle, (key.encode(errors="replace") + b" ")[:1])

    def merged(self, cells: int) -> Numbers:
        """By cluster and then by column, the item whose cell is the best."""
        items = np.empty(cells, np.int64)
        _library.hearsay_merged(self._handle, items.ctypes.data)
        return items

    def stop(self) -> None:
        _library.hearsay_stop(self._handle)

    def news(self) -> dict[str, Any]:
        return dict(json.loads(_library.hearsay_news(self._handle)))

    def ids(self) -> list[str]:
        return list(json.loads(_library.hearsay_ids(self._handle)))

    def result(self, items: int) -> tuple[Numbers, NDArray[np.float32], Numbers]:
        """Each item's cluster, its confidence, and that cluster's most typical member."""
        cluster, typical = np.empty(items, np.int64), np.arange(items, dtype=np.int64)
        confidence = np.empty(items, np.float32)
        _library.hearsay_result(self._handle, cluster.ctypes.data, confidence.ctypes.data,
                                typical.ctypes.data)
        return cluster, confidence, typical

    def close(self) -> None:
        """Only once it is done."""
        _library.hearsay_close(self._handle)
