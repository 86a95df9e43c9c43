"""What a function's answers depend on, as hashes: its code, and the values that it reads."""
import dis
import enum
import functools
import hashlib
import inspect
import re
import sys
import sysconfig
from collections.abc import Iterator, Mapping, Set
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from ._chat import Chat
from ._items import is_pandas, text_of

CONSTANTS = (bool, int, float, complex, str, bytes, type(None), np.generic, enum.Enum, PurePath,
             range, Chat)
DEEPEST = 4  # levels of a container that are looked into
LIBRARIES = (*map(sysconfig.get_path, ("stdlib", "purelib", "platlib")), "<frozen")


def hash_of(value: Any) -> int:
    data = value if isinstance(value, (bytes, memoryview)) else ascii(value).encode()
    return int.from_bytes(hashlib.blake2b(data, digest_size=8).digest(), "little")


def blocks_of(code: CodeType) -> Iterator[CodeType]:
    """With the lambdas and comprehensions within it."""
    yield code
    for value in code.co_consts:
        if isinstance(value, CodeType):
            yield from blocks_of(value)


def traits_of_code(code: CodeType) -> list[Any]:
    return [(block.co_code, block.co_names,
             [content_of(value) for value in block.co_consts if not isinstance(value, CodeType)])
            for block in blocks_of(code)]


def is_constant(value: Any) -> bool:
    return (isinstance(value, (*CONSTANTS, re.Pattern))
            or isinstance(value, (tuple, frozenset)) and all(map(is_constant, value)))


def content_of(value: Any, depth: int = 0) -> Any:
    """A form that is the same in every process, as long as the value is."""
    if isinstance(value, CONSTANTS):
        return value._traits() if isinstance(value, Chat) else value
    if isinstance(value, re.Pattern):
        return value.pattern, value.flags
    if isinstance(value, FunctionType):
        return traits_of_code(value.__code__)
    if is_pandas(value, "Series") or is_pandas(value, "DataFrame"):
        value = value.to_numpy()
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return hash_of(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
    if depth == DEEPEST:
        return None
    if hasattr(type(value), "get_params"):  # a model of scikit-learn's kind
        value = {name: each for name, each in vars(value).items() if not name.startswith("_")}
    if isinstance(value, Mapping):
        return [(text_of(key), content_of(each, depth + 1)) for key, each in list(value.items())]
    if isinstance(value, Set):
        return sorted(ascii(content_of(each, depth + 1)) for each in list(value))
    if isinstance(value, (list, tuple, np.ndarray)):
        return [content_of(each, depth + 1) for each in list(value)]
    return type(value).__name__


class Fingerprint:
    """Follows the function through the user's own helpers, objects and modules. What that code
    assigns is only its state. A list, a dict or an array is `data`, which may prove to be a log."""

    def __init__(self, same: Any) -> None:
        self._own_package = str(getattr(same, "__module__", "")).partition(".")[0]
        self._seen: dict[int, Any] = {}
        self._blocks: list[Any] = []
        self._values: list[tuple[str, Any]] = []
        self._holders: list[Any] = []
        self._attributes = {"__call__"}
        self._assigned: set[str] = set()
        self._visit("same", same)
        self._visit_attributes()
        values = [(name, value) for name, value in self._values if name not in self._assigned]
        self._data = [(name, value) for name, value in values if not is_constant(value)]
        self.code = self._hashes([(name, value) for name, value in values if is_constant(value)])
        # Compiled code differs between versions of Python.
        self.code[f"its code ({sys.implementation.cache_tag})"] = hash_of(self._blocks)

    def data(self) -> dict[str, int]:
        """As it is now. A column that a frame has gained, such as the result, changes nothing."""
        parts = []
        for name, value in self._data:
            parts += ([(f"{name}[{column!r}]", cells) for column, cells in value.items()]
                      if is_pandas(value, "DataFrame") else [(name, value)])
        return self._hashes(parts)

    @staticmethod
    def _hashes(values: list[tuple[str, Any]]) -> dict[str, int]:
        hashes: dict[str, int] = {}
        for name, value in values:
            part = f"the value of `{name}`"
            hashes[part] = hash_of((hashes.get(part), content_of(value)))
        return hashes

    def _is_users(self, module_name: str | None) -> bool:
        package = str(module_name).partition(".")[0]
        path = str(getattr(sys.modules.get(str(module_name)), "__file__", ""))
        return package not in (*sys.stdlib_module_names, "hearsay") and (
            package == self._own_package
            or not (path.startswith(LIBRARIES) or "-packages/" in path))

    def _visit(self, name: str, value: Any) -> None:
        if is_constant(value):
            self._values.append((name, value))
        if is_constant(value) or id(value) in self._seen:
            return
        self._seen[id(value)] = value
        if isinstance(value, functools.partial):
            for part in (("same", value.func), *enumerate(value.args), *value.keywords.items()):
                self._visit(str(part[0]), part[1])
        elif isinstance(value, MethodType):
            self._visit(name, value.__func__)
            self._visit(name, value.__self__)
        elif isinstance(value, FunctionType) and self._is_users(value.__globals__.get("__name__")):
            self._visit_function(value)
        elif self._is_users(value.__name__ if isinstance(value, ModuleType) else
                            (value if isinstance(value, type) else type(value)).__module__):
            self._holders.append(value)
        elif callable(value):
            self._blocks.append(getattr(value, "__name__", type(value).__name__))
            # Behind a decorator, a static method, or numpy.vectorize.
            for inner in ("__wrapped__", "pyfunc"):
                if inner in getattr(value, "__dict__", ()) or isinstance(value, staticmethod):
                    self._visit(name, getattr(value, inner, None))
        elif isinstance(value, (property, classmethod)):
            self._visit(name, value.fget if isinstance(value, property) else value.__func__)
        else:
            self._values.append((name, value))

    def _visit_function(self, function: FunctionType) -> None:
        code = function.__code__
        self._blocks.append(traits_of_code(code))
        steps = [step for block in blocks_of(code) for step in dis.get_instructions(block)]
        self._assigned |= {step.argval for step in steps
                           if step.opname in ("STORE_GLOBAL", "STORE_ATTR")
                           or (step.opname == "STORE_DEREF" and step.argval in code.co_freevars)}
        self._attributes |= {step.argval for step in steps
                             if step.opname in ("LOAD_ATTR", "LOAD_METHOD")}
        read = {step.argval: function.__globals__[step.argval] for step in steps
                if step.opname == "LOAD_GLOBAL" and step.argval in function.__globals__}
        read |= zip(code.co_varnames[:code.co_argcount][::-1], (function.__defaults__ or ())[::-1])
        read |= function.__kwdefaults__ or {}
        for name, cell in zip(code.co_freevars, function.__closure__ or ()):
            try:
                read[name] = cell.cell_contents
            except ValueError:  # it is assigned later
                pass
        for name, value in read.items():
            self._visit(name, value)

    def _visit_attributes(self) -> None:
        """Those of the user's objects that the code names, which may lead to more code."""
        done: set[tuple[int, str]] = set()
        while due := [(holder, name) for holder in self._holders
                      for name in sorted(self._attributes) if (id(holder), name) not in done]:
            for holder, name in due:
                done.add((id(holder), name))
                value = inspect.getattr_static(holder, name, self)
                if inspect.ismemberdescriptor(value):  # one of its __slots__
                    value = getattr(holder, name, self)
                if value is not self:
                    self._visit(name, value)
