"""Result.measure"""
import contextlib
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ._errors import InputError, OracleError
from ._items import Items
from ._oracle import Oracle
from ._request import Request
from ._result import Result
from ._run import Run

#: The options of a run that say what its records are, and which of them are alike.
OF_RECORDS = ("text", "within", "vectors", "similar", "candidates", "one_to_one", "no_hints",
              "pass_columns", "raw_ids", "threads", "scores")


class Measurer:
    """Keeps what it takes to measure the result of a run on these records."""

    def __init__(self, items: Items | None, options: dict[str, Any], command: str | None,
                 keeps_fractions: bool) -> None:
        self._items = items
        self._options = {name: options[name] for name in OF_RECORDS if name in options}
        self._command = {"command": command} if command else {}
        self._keeps_fractions = keeps_fractions

    def __call__(self, result: Result, expert: Callable[[Any, Any], Any] | None,
                 options: dict[str, Any]) -> dict[str, Any]:
        if (expert is None) != bool(options["ask"]):
            raise InputError("a measure needs one judge that you trust; give a function or a Chat, "
                             "or ask=True")
        if not result.summary:
            raise InputError("the run was stopped; finish it before measuring it")
        items = self._items or Items(list(result.ids), None, False, None)
        given = self._options | options | {"truth": dict(zip(result.ids, result.cluster.tolist()))}
        request = Request(items, given, self._keeps_fractions)
        with contextlib.ExitStack() as stack:
            folder = result.out or Path(stack.enter_context(tempfile.TemporaryDirectory()))
            request.options |= self._command | {"out": str(folder)}
            oracle = None if expert is None else Oracle(expert, items, False, None)
            with Run(request, items, oracle, purpose="measure") as running:
                said = running.serve()["measure"]
        if said is None:
            raise OracleError(f"the measure was not finished: {'; '.join(running.warnings)}")
        return dict(said)
