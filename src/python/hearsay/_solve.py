"""hearsay.solve, hearsay.dedupe and hearsay.link"""
import os
import shutil
import tempfile
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import HearsayWarning, InputError
from ._files import has_answers
from ._items import Items
from ._linked import Linked
from ._measure import Measurer
from ._memo import Memo
from ._oracle import Oracle
from ._progress import Progress, is_watched
from ._request import Request, as_vectors
from ._result import Result
from ._run import Run

OTHER_ORACLES = ("table", "planted", "exec", "plugin", "offline")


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
            Without it the hints alone decide, or with `ask=True` you answer yourself.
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
            `expert` is a function of two items or a `Chat`, dearer and better than `same`.

    Raises:
        InputError: An argument cannot be used, or `out` holds the answers of another function or
            about other items.
        OracleError: `same` gave something that is no answer, or seems to be down.
        Whatever `same` raises, and KeyboardInterrupt. The answers so far are then in `out`; or
        without it, in a temporary folder that a note on the exception names.
    """
    memo = Memo(out, options)
    listed = None if items is None else Items(items, id, takes_rows(options), memo.known_columns(0))
    oracle = oracle_of(same, listed, batch, concurrency, options)
    return run(listed, oracle, memo, out, progress, None, options)


def dedupe(records: Any, same: Callable[[Any, Any], Any] | None = None,
           out: str | os.PathLike[str] | None = None, *, batch: bool = False, id: object = None,
           progress: bool | Callable[[Progress], None] | None = None,
           concurrency: int | None = None, **options: Any) -> Result:
    """Finds the duplicates in a table, by the columns that prove useful.

    It takes the arguments of `solve`, and needs only the first. `result.records()` gives the rows
    back with a cluster each, and `result.merged()` one row for each cluster.
    """
    memo = Memo(out, options)
    listed = Items(records, id, takes_rows(options), memo.known_columns(0))
    oracle = oracle_of(same, listed, batch, concurrency, options)
    return run(listed, oracle, memo, out, progress, "dedupe", options)


def link(left: Any, right: Any = None, same: Callable[[Any, Any], Any] | None = None,
         out: str | os.PathLike[str] | None = None, *, link: Sequence[Any] = (),
         master: Any = None, batch: bool = False, id: object = None,
         progress: bool | Callable[[Progress], None] | None = None,
         concurrency: int | None = None, **options: Any) -> Result:
    """Finds the records of several lists that are the same. `result.pairs()` lists those of two.

    It takes the arguments of `solve`. The result's items are those of `left`, `right`, `link` and
    `master` in turn, with the ids "a:id", "b:id" and so on. Without `same` it works as `dedupe`.

    Args:
        link: A list of further lists.
        master: A list that is free of duplicates, so that no cluster gets two of its records.
        same: Of a pair across two lists it gets the earlier list's record first. With
            `one_to_one=True` it gets no other pairs. A row also answers to the other lists' names
            for a column.
        id: A column's name, or one for each list.
        **options: `text` names the columns of all lists, as in ["title", "name"]. `vectors` is an
            array for each list, or one for all items.
    """
    if not isinstance(link, (list, tuple)) or not (same is None or callable(same)):
        raise InputError("give a third and further lists as link=[...], and a function as `same`")
    lists = [each for each in (left, right, *link, master) if each is not None]
    if len(lists) < 2:
        raise InputError("link needs two lists or more; for the duplicates within one, use dedupe")
    by_rows = takes_rows(options)
    ids = id if isinstance(id, (list, tuple)) and len(id) == len(lists) else [id] * len(lists)
    memo = Memo(out, options)
    listed = Linked([Items(each, ids[place], by_rows, memo.known_columns(place))
                     for place, each in enumerate(lists)],
                    int(master is not None), options.get("text"), bool(options.get("one_to_one")))
    vectors = options.get("vectors")
    if isinstance(vectors, (list, tuple)) and len(vectors) == len(lists) and (
            len(listed) > len(lists) or np.ndim(vectors[0]) == 2):
        vectors = [as_vectors(side.in_order(own, "vectors"))
                   for side, own in zip(listed.sides, vectors)]
        if any(len(own) != len(side) or own.shape[1:] != vectors[0].shape[1:]
               for side, own in zip(listed.sides, vectors)):
            raise InputError("vectors must be arrays of one width, with a row for each record of "
                             "each list")
        options["vectors"] = np.concatenate(vectors)
    oracle = oracle_of(same, listed, batch, concurrency, options)
    has_oracle = same is not None or any(options.get(name) is not None for name in OTHER_ORACLES)
    return run(listed, oracle, memo, out, progress, None if has_oracle else "link",
               options | {"text": listed.text})


def oracle_of(same: Any, listed: Items | None, batch: bool, concurrency: int | None,
              options: dict[str, Any]) -> Oracle | None:
    if same is None:
        return None
    return Oracle(same, listed, batch, concurrency, options.get("threshold"))


def takes_rows(options: dict[str, Any]) -> bool:
    """Takes ids="rows" out of the options, since the package numbers the items itself."""
    return options.get("ids") == "rows" and bool(options.pop("ids"))


def run(listed: Items | None, oracle: Oracle | None, memo: Memo,
        out: str | os.PathLike[str] | None, progress: bool | Callable[[Progress], None] | None,
        command: str | None, options: dict[str, Any]) -> Result:
    if listed is None and all(options.get(name) is None for name in OTHER_ORACLES):
        raise InputError("no oracle and no items were given; pass a list or a frame, or table=")
    if options.get("offline") and out is None:
        raise InputError("offline= writes its questions into the run folder; add out=")
    if progress is None:
        progress = is_watched() and not options.get("quiet") and not options.get("ask")

    is_function = callable(options.get("expert"))
    expert = Oracle(options.pop("expert"), listed, False, None) if is_function else None

    folder = Path(tempfile.mkdtemp(prefix="hearsay-") if out is None else out)
    keep = out is not None
    try:
        given = options | {"out": out} | ({"pass_columns": True} if command else {})
        request = Request(listed, given, memo.keeps_fractions)
        request.options |= {"command": command} if command else {}
        request.options["out"] = str(folder)
        if oracle is not None:
            sides = list(listed.sides) if isinstance(listed, Linked) else [oracle.items]
            memo.note(sides)
            if memo.vouches_for(sides):
                request.options["same-records"] = "true"
        with Run(request, listed, oracle, progress, expert=expert) as running:
            result = running.finish(memo, keep)
        result = replace(result, _measurer=Measurer(listed, given, command, memo.keeps_fractions))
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
