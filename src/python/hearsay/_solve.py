"""hearsay.solve and hearsay.link"""
import json
import logging
import os
import shutil
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import HearsayWarning, InputError, OracleError, Stop
from ._items import Items
from ._linked import Linked
from ._native import Session, Turn
from ._oracle import Oracle
from ._progress import Bar, Progress, is_watched
from ._request import Request
from ._result import Result

NEWS_SECONDS = 0.1  # the most that Ctrl-C and the bar wait for
ERRORS: dict[str, type[Exception]] = {"input": InputError, "oracle": OracleError,
                                      "memory": MemoryError, "other": RuntimeError}
log = logging.getLogger("hearsay")


def solve(items: Any = None, same: Callable[[Any, Any], Any] | None = None,
          out: str | os.PathLike[str] | None = None, *, batch: bool = False, id: object = None,
          progress: bool | Callable[[Progress], None] | None = None, **options: Any) -> Result:
    """Finds the clusters among `items` by asking `same`, which may often be wrong.

    Args:
        items: A list, a range, an array, or a pandas frame or series. It may be left out if
            `table` or `planted` gives the items.
        same: Gets two of the items, and returns True, False, None for no answer, or a score from
            0 to 1. It is called on this thread, and never twice for one pair. A `Chat` will do.
        out: A folder for the journal of all answers, the result and the report. The same call
            continues the run in it, and asks nothing again.
        batch: `same` gets two equally long lists, arrays or frames, and returns or yields an
            answer for each pair.
        id: The column that names the items in tables and in the folder. By default that is a
            frame's index, or the items themselves if they are distinct words or whole numbers,
            or else their places.
        progress: Whether to draw a bar, which is the default on a terminal and in a notebook;
            or a function that gets a `Progress` ten times a second.
        **options: Those of `hearsay solve`, with underscores: `budget`, `k`, `seed`, `threads`
            and so on. `text` names columns, or is True for all. `vectors` is an array with a row
            for each item. `table`, `known`, `certain`, `candidates` and `similar` are rows of
            (id, id, value) or frames, and `truth` is a label for each item. All but `text` may
            also be paths.

    Raises:
        InputError: An argument cannot be used, or `out` holds another job's answers.
        OracleError: `same` gave something that is no answer, or seems to be down.
        Whatever `same` raises, and KeyboardInterrupt. The answers so far are then in `out`; or
        without it, in a temporary folder that a note on the exception names.
    """
    listed = None if items is None else Items(items, id, takes_rows(options))
    return run(listed, same, out, batch, progress, options)


def link(left: Any, right: Any, same: Callable[[Any, Any], Any] | None = None,
         out: str | os.PathLike[str] | None = None, *, batch: bool = False, id: object = None,
         progress: bool | Callable[[Progress], None] | None = None, **options: Any) -> Result:
    """Finds the records of `left` and `right` that are the same. `result.pairs()` lists them.

    It takes the arguments of `solve`. The result's items are those of `left` and then those of
    `right`, with the ids "a:id" and "b:id".

    Args:
        same: Of a pair across the two lists it gets the left record first. With
            `one_to_one=True` it gets no other pairs. A row also answers to the other list's name
            for a column.
        id: A column's name, or a pair of them.
        **options: `text` names the columns of both lists, as in ["title", "name"]. `vectors` is a
            pair of arrays, or one array for all items.
    """
    by_rows = takes_rows(options)
    ids = id if isinstance(id, (list, tuple)) and len(id) == 2 else (id, id)
    listed = Linked((Items(left, ids[0], by_rows), Items(right, ids[1], by_rows)),
                    options.get("text"), bool(options.get("one_to_one")))
    vectors = options.get("vectors")
    if isinstance(vectors, (list, tuple)) and len(vectors) == 2 and np.ndim(vectors[0]) == 2:
        if len(vectors[0]) != len(left) or np.shape(vectors[0])[1:] != np.shape(vectors[1])[1:]:
            raise InputError("vectors must be two arrays of one width, with a row for each record "
                             "of left and of right")
        options["vectors"] = np.concatenate(vectors)
    return run(listed, same, out, batch, progress, options | {"text": listed.text})


def takes_rows(options: dict[str, Any]) -> bool:
    """Takes ids="rows" out of the options, since the package numbers the items itself."""
    return options.get("ids") == "rows" and bool(options.pop("ids"))


def run(listed: Items | None, same: Callable[[Any, Any], Any] | None,
        out: str | os.PathLike[str] | None, batch: bool,
        progress: bool | Callable[[Progress], None] | None, options: dict[str, Any]) -> Result:
    oracle = None if same is None else Oracle(same, listed, batch)
    if oracle is None and not any(options.get(name) is not None for name in
                                  ("table", "planted", "exec", "plugin", "offline")):
        raise InputError("no oracle was given; pass a function of two items as `same`, or table=")
    if options.get("offline") and out is None:
        raise InputError("offline= writes its questions into the run folder; add out=")
    if progress is None:
        progress = is_watched() and not options.get("quiet")

    folder = Path(tempfile.mkdtemp(prefix="hearsay-") if out is None else out)
    keep = out is not None
    try:
        with tempfile.TemporaryDirectory(prefix="hearsay-") as scratch:
            request = Request(Path(scratch), listed, options | {"out": out})
            request.options["out"] = str(folder)
            result = Run(request, listed, oracle, progress).finish(keep)
        keep = result.out is not None
    except BaseException as error:
        keep = keep or has_answers(folder)
        if has_answers(folder):
            error.add_note(f"hearsay kept the answers so far; out={str(folder)!r} continues.")
        raise
    finally:
        if not keep:
            shutil.rmtree(folder, ignore_errors=True)
    for warning in result.warnings:
        warnings.warn(warning, HearsayWarning, stacklevel=3)
    return result


def has_answers(folder: Path) -> bool:
    return any(folder.glob("journal*.bin"))


class Run:
    """Serves a session until it is done."""

    def __init__(self, request: Request, items: Items | None, oracle: Oracle | None,
                 progress: bool | Callable[[Progress], None]) -> None:
        self.request = request
        self.items = items
        self.oracle = oracle
        self.bar = Bar()
        self.show = self.bar if progress is True else progress
        self.why_stopped: list[str] = []
        if oracle is not None:
            request.options["python"] = oracle.name()
        self.session = Session({"options": request.options, "in_memory": request.in_memory,
                                "content": oracle.items.content() if oracle else 0,
                                "ids_are_places": items is not None and items.by_rows,
                                "least_batch": oracle.least_batch() if oracle else 1})

    def finish(self, keep_folder: bool) -> Result:
        try:
            self._serve()
            return self._result(keep_folder)
        finally:
            self.bar.clear()
            # A second Ctrl-C gets through here, and leaves the solver to end by itself.
            self.session.stop()
            while self.session.wait(NEWS_SECONDS) != Turn.DONE:
                pass
            self.session.close()

    def _serve(self) -> None:
        due = time.monotonic() + NEWS_SECONDS
        while (turn := self.session.wait(NEWS_SECONDS)) != Turn.DONE:
            if time.monotonic() >= due:
                self._news()
                due = time.monotonic() + NEWS_SECONDS
            if turn == Turn.ASKING and self.oracle is not None:
                try:
                    self.oracle.answer(self.session)
                except Stop as stop:
                    self.why_stopped.append(f"the oracle stopped the run: {stop}")

    def _news(self) -> dict[str, Any]:
        news = self.session.news()
        for notice in news.get("notices", []):
            log.info("%s", self.request.in_python_words(notice))
        if self.show and "progress" in news:
            self.show(Progress(*news["progress"]))
        return news

    def _result(self, keep_folder: bool) -> Result:
        news = self._news()
        if "error" in news:
            raise ERRORS[news["error"]](self.request.in_python_words(news["message"]))
        folder = Path(self.request.options["out"])
        said = self.why_stopped + list(map(self.request.in_python_words, news["warnings"]))
        if not keep_folder and news["status"] == "stopped" and has_answers(folder):
            keep_folder = True
            said.append(f"the answers so far are kept; out={str(folder)!r} continues")
        summary = json.loads((folder / "summary.json").read_bytes()) if news["written"] else {}
        cluster, confidence, typical = self.session.result(news["items"])
        return Result(cluster, confidence, self._ids(len(cluster)), news["status"], news["queries"],
                      said, summary, folder if keep_folder else None, typical,
                      self.items.indexes() if isinstance(self.items, Linked) else None)

    def _ids(self, count: int) -> Any:
        options = self.request.options
        if self.items is not None and ("planted" not in options or "link" in options):
            return self.items.ids
        if "n" in options or ("planted" in options and "truth" not in options["planted"]):
            return range(count)
        return [self.request.named.get(name, name) for name in self.session.ids()]
