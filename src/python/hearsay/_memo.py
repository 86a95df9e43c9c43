"""python.json: what a run folder remembers of the call that bought its answers. The journal knows
only the function's name, and one hash of the items."""
import dis
import functools
import hashlib
import json
import os
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from ._items import Items, as_names, text_of

MEMO_FILE = "python.json"
CONSTANTS = (bool, int, float, str, bytes, type(None))
DEEPEST = 3  # levels of helpers and of attributes that are looked into


def has_answers(folder: Path) -> bool:
    return any(folder.glob("journal*.bin"))


def traits_of_code(code: CodeType) -> Iterator[Any]:
    yield code.co_code, code.co_names
    for value in code.co_consts:
        yield list(traits_of_code(value)) if isinstance(value, CodeType) else text_of(value)


def traits_of(value: Any, depth: int = 0) -> Any:
    """What decides a function's answers, as far as it stays the same from run to run: its code,
    and the constants and helpers that it reads. A variable that it assigns is only state."""
    if isinstance(value, CONSTANTS):
        return value
    if isinstance(value, tuple):
        return [traits_of(part, depth) for part in value]
    if isinstance(value, functools.partial):
        return traits_of((value.func, value.args, tuple(sorted(value.keywords.items()))), depth)
    if depth == 0 and not isinstance(value, FunctionType):
        value = getattr(value, "__func__", None) or type(value).__call__
    if not isinstance(value, FunctionType) or depth == DEEPEST:
        return None
    code = value.__code__
    steps = list(dis.get_instructions(code))
    state = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    read = {step.argval: value.__globals__.get(step.argval) for step in steps
            if step.opname == "LOAD_GLOBAL"}
    for name, cell in zip(code.co_freevars, value.__closure__ or ()):
        try:
            read[name] = cell.cell_contents
        except ValueError:  # it is assigned later
            pass
    return [*traits_of_code(code), traits_of((value.__defaults__, tuple(
        each for name, each in read.items() if name not in state)), depth + 1)]


def is_opaque(item: object) -> bool:
    """Whether its text shows nothing of its attributes."""
    return not any("__repr__" in vars(kind) for kind in type(item).__mro__[:-1])


def state_of(item: Any, depth: int = 0) -> Any:
    if not is_opaque(item) or depth == DEEPEST:
        return text_of(item)
    names = [*getattr(item, "__dict__", ()), *getattr(item, "__slots__", ())]
    return [(name, state_of(getattr(item, name, None), depth + 1)) for name in names
            if not name.startswith("_")]


def digest(traits: Any) -> str:
    return hashlib.blake2b(ascii(traits).encode(), digest_size=8).hexdigest()


def read_memo(folder: str | os.PathLike[str] | None) -> dict[str, Any]:
    try:
        return {} if folder is None else dict(json.loads(Path(folder, MEMO_FILE).read_bytes()))
    except (OSError, ValueError, TypeError):  # it only adds to the journal's checks
        return {}


class Memo:
    def __init__(self, out: str | os.PathLike[str] | None, options: Mapping[str, Any]) -> None:
        continues = out is not None and has_answers(Path(out)) and not options.get("fresh")
        self._earlier = read_memo(out) if continues else {}
        self._columns = (self._earlier or read_memo(options.get("extend"))).get("columns", [])
        self._text = as_names(options.get("text"))
        self._vouched = bool(options.get("same_oracle"))
        self._now: dict[str, Any] = {}

    def known_columns(self, side: int) -> list[str] | None:
        """Those that the folder's answers are about. One that was added since, such as the result,
        changes nothing, unless `text` names it."""
        known = {name for columns in self._columns for name in columns}
        if side >= len(self._columns) or not known.issuperset(map(str, self._text)):
            return None
        return list(self._columns[side])

    def compare(self, same: Any, sides: list[Items]) -> list[str]:
        """Warnings, if the earlier answers may be of another function or about other objects."""
        opaque = [side for side in sides if side.frame is None and is_opaque(side.values[0])]
        self._now = {
            "columns": [[str(name) for name in side.column_names] if side.frame is not None
                        or isinstance(side.values[0], Mapping) else [] for side in sides],
            # Compiled code differs between versions of Python.
            f"function {sys.implementation.cache_tag}": digest(traits_of(same)),
            "objects": digest([state_of(item) for side in opaque for item in side.values])}
        changed = [name for name, value in self._now.items()
                   if name != "columns" and self._earlier.get(name, value) != value]
        if self._vouched or not changed:
            return []
        self._now = self._earlier
        what = "about other objects" if "objects" in changed else (
            "of another function, or of one with other code or constants")
        return [f"the folder's earlier answers are {what}, and were used all the same. Pass "
                "fresh=True to start again, or same_oracle=True if they still hold"]

    def save(self, folder: Path) -> None:
        """While the run holds the folder, or once it has accepted the call."""
        if self._now and self._now != self._earlier:
            (folder / MEMO_FILE).write_text(json.dumps(self._now))
            self._earlier = self._now
