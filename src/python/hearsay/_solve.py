"""hearsay.solve and hearsay.link"""
import os
import shutil
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import HearsayWarning, InputError
from ._files import has_answers
from ._items import Items
from ._linked import Linked
from ._memo import Memo
from ._oracle import Oracle
from ._progress import Progress, is_watched
from ._request import Request, as_vectors
from ._result import Result
from ._run import Run


def solve(items: Any = None, same: Callable[[Any, Any], Any] | None = None,
          out: str | os.PathLike[str] | None = None, *, batch: bool = False, id: object = None,
          progress: bool | Callable[[Progress], None] | None = None,
          concurrency: int | None = None, **options: Any) -> Result:
    """Finds the clusters among `items` by asking `same`, which may often be wrong.

    Args:
        items: A list, a range, an array, or a frame or a column of pandas, polars or Arrow. It may
            be left out if `table` or `planted` gives the items.
        same: Gets two of the items, and returns True, False, None for no answer, or a score from
            0 to 1. It is never called twice for one pair. It may be an `async def`, or a `Chat`.
        out: A folder for the journal of all answers, the result and the report. The same call
            continues the run in it, and asks nothing again.
        batch: `same` gets two equally long lists, arrays or frames, and returns or yields an
            answer for each pair.
        id: The column that names the items in tables and in the folder. By default that is a
            frame's index, or the items themselves if they are distinct words or whole numbers,
            or else their places.
        progress: Whether to draw a bar, which is the default on a terminal and in a notebook;
            or a function that gets a `Progress` ten times a second.
        concurrency: The calls of `same` at once, each on a thread of its own. By default there is
            one, on this thread; a `Chat` has its own default.
        **options: Those of `hearsay solve`, with underscores: `budget`, `k`, `seed`, `threads`
            and so on. `text` names columns, or is True for all or False for none; by default it is
            those that hold words. `vectors` is an array with a row for each item.
            `table`, `known`, `certain`, `candidates` and `similar` are rows of
            (id, id, value) or frames, and `truth` is a label for each item. All but `text` may
            also be paths. `table` may be a square matrix, or a graph of networkx or igraph.

    Raises:
        InputError: An argument cannot be used, or `out` holds the answers of another function or
            about other items.
        OracleError: `same` gave something that is no answer, or seems to be down.
        Whatever `same` raises, and KeyboardInterrupt. The answers so far are then in `out`; or
        without it, in a temporary folder that a note on the exception names.
    """
    memo = Memo(out, options)
    listed = None if items is None else Items(items, id, takes_rows(options), memo.known_columns(0))
    oracle = None if same is None else Oracle(same, listed, batch, concurrency)
    return run(listed, oracle, memo, out, progress, options)


def link(left: Any, right: Any, same: Callable[[Any, Any], Any] | None = None,
         out: str | os.PathLike[str] | None = None, *, batch: bool = False, id: object = None,
         progress: bool | Callable[[Progress], None] | None = None,
         concurrency: int | None = None, **options: Any) -> Result:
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
    memo = Memo(out, options)
    listed = Linked((Items(left, ids[0], by_rows, memo.known_columns(0)),
                     Items(right, ids[1], by_rows, memo.known_columns(1))),
                    options.get("text"), bool(options.get("one_to_one")))
    vectors = options.get("vectors")
    if isinstance(vectors, (list, tuple)) and len(vectors) == 2 and (
            len(listed) > 2 or np.ndim(vectors[0]) == 2):
        vectors = [as_vectors(side.in_order(own, "vectors"))
                   for side, own in zip(listed.sides, vectors)]
        if len(vectors[0]) != len(listed.sides[0]) or vectors[0].shape[1:] != vectors[1].shape[1:]:
            raise InputError("vectors must be two arrays of one width, with a row for each record "
                             "of left and of right")
        options["vectors"] = np.concatenate(vectors)
    oracle = None if same is None else Oracle(same, listed, batch, concurrency)
    return run(listed, oracle, memo, out, progress, options | {"text": listed.text})


def takes_rows(options: dict[str, Any]) -> bool:
    """Takes ids="rows" out of the options, since the package numbers the items itself."""
    return options.get("ids") == "rows" and bool(options.pop("ids"))


def run(listed: Items | None, oracle: Oracle | None, memo: Memo,
        out: str | os.PathLike[str] | None, progress: bool | Callable[[Progress], None] | None,
        options: dict[str, Any]) -> Result:
    if listed is None and not any(options.get(name) is not None for name in
                                  ("table", "planted", "exec", "plugin", "offline")):
        raise InputError("neither items nor an oracle were given; pass a list or a frame, or table=")
    if options.get("offline") and out is None:
        raise InputError("offline= writes its questions into the run folder; add out=")
    if progress is None:
        progress = is_watched() and not options.get("quiet")

    folder = Path(tempfile.mkdtemp(prefix="hearsay-") if out is None else out)
    keep = out is not None
    try:
        request = Request(listed, options | {"out": out}, memo.keeps_fractions)
        request.options["out"] = str(folder)
        if oracle is not None:
            sides = list(listed.sides) if isinstance(listed, Linked) else [oracle.items]
            memo.note(sides)
            if memo.vouches_for(sides):
                request.options["same-records"] = "true"
        with Run(request, listed, oracle, progress) as running:
            result = running.finish(memo, keep)
        for warning in result.warnings:  # a filter may turn them into exceptions
            warnings.warn(warning, HearsayWarning, stacklevel=3)
        keep = result.out is not None
    except BaseException as error:
        keep = keep or has_answers(folder)
        if has_answers(folder):
            error.add_note(f"hearsay kept the answers so far; out={str(folder)!r} continues.")
        raise
    finally:
        if not keep:
            shutil.rmtree(folder, ignore_errors=True)
    return result
