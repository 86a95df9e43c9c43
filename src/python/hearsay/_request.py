"""From keyword arguments to the options of `hearsay solve`. Data in memory becomes columns of
text, which the solver checks as it does a file's."""
import contextlib
import difflib
import itertools
import os
import re
import tempfile
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from ._errors import InputError
from ._items import (Items, as_list, as_names, as_whole, collected, counts_up, is_columnar,
                     is_missing, is_pandas, text_of)
from ._linked import Linked
from ._native import option_names
from ._networks import as_network

TABLES = {"table": "answer", "known": "answer", "certain": "answer", "candidates": "score",
          "similar": "score"}  # with the name of the third column
NOT_OFFERED = {"mpi", "items", "items-columns", "link", "master", "link-columns"}
THREE_WAY = ("header", "comments", "quotes", "text")  # False is not their default
LONGEST_ROW = 200_000  # letters, by which the solver knows a record


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def as_option(value: Any) -> str:
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, Mapping):
        return ",".join(f"{key}={as_option(each)}" for key, each in value.items())
    if isinstance(value, (list, tuple)):
        return ",".join(map(as_option, value))
    return os.fsdecode(value) if is_path(value) else str(value)


def as_cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if is_missing(value):
        return ""
    return str(int(value) if isinstance(value, (bool, np.bool_)) else as_whole(value))


def as_vectors(vectors: Any) -> Any:
    try:
        vectors = as_list(collected(vectors)) if is_columnar(vectors) else vectors
        if isinstance(vectors, list) and vectors and isinstance(vectors[0], Mapping):
            vectors = [list(row.values()) for row in vectors]
        # A series holds lists, as embedding services give them.
        array = np.asarray(list(vectors) if is_pandas(vectors, "Series") else vectors)
        return np.ascontiguousarray(array, None if array.dtype.kind == "f" else np.float32)
    except (TypeError, ValueError) as error:
        raise InputError(f"vectors must be a dense array of numbers ({error}); reduce a sparse "
                         "matrix first, or use text=") from None


class Request:
    def __init__(self, items: Items | None, options: Mapping[str, Any],
                 keeps_fractions: bool = False) -> None:
        """With `keeps_fractions`, a record's 7.0 is "7.0" and not "7"."""
        self._number = (lambda cell: cell) if keeps_fractions else as_whole
        self.options: dict[str, str] = {}
        self.in_memory: list[str] = []
        self.tables: dict[str, dict[str, Any]] = {}
        self._cells: list[bytes] = []
        self.files = contextlib.ExitStack()
        self.hashes = items.row_hashes() if items else []
        #: the user's own values for the ids in a table
        self.named: dict[str, Any] = {}
        given = {self._checked(name): value for name, value in options.items()
                 if value is not None and (value is not False or name in THREE_WAY)}
        if (network := as_network(given.get("table"))) is not None:
            given["table"] = self._add_nodes(*network, items)
        if items is not None:
            self._add_items(items, given.pop("text", None), given.pop("within", None),
                            "pass-columns" in given or "ask" in given)
        for name, value in given.items():
            if is_columnar(value):
                value = as_list(collected(value))
            if items is not None and name in ("vectors", "truth"):
                value = items.in_order(value, name)
            if is_path(value) or name not in (*TABLES, "vectors", "truth"):
                self.options[name] = as_option(value)
            elif name == "vectors":
                self._add_vectors(value)
            elif name == "truth":
                self._add_truth(value, items)
            else:
                self._add_table(name, value, items is None)

    @staticmethod
    def _checked(keyword: str) -> str:
        offered = [name.replace("-", "_") for name in option_names() if name not in NOT_OFFERED]
        if keyword in offered:
            return keyword.replace("_", "-")
        alike = difflib.get_close_matches(keyword, offered, 1)
        raise TypeError(f"solve() has no option {keyword!r}; " + (
            f"did you mean {alike[0]!r}?" if alike else "see `hearsay solve --help-all`"))

    def in_python_words(self, message: str) -> str:
        """A message of the program's, with keywords for its flags."""
        flags = "|".join(sorted(option_names(), key=len, reverse=True))
        return re.sub(rf"(?<![\w'-])--?({flags})(?![\w-])",
                      lambda flag: flag[1].replace("-", "_") + "=",
                      re.sub(r"/proc/self/fd/\d+", "vectors", message))

    def take_cells(self) -> bytes:
        cells, self._cells = b"".join(self._cells), []
        return cells

    def _add(self, option: str, names: list[str], columns: Iterable[list[str]], rows: int) -> None:
        earlier = self.options[option].split("\n") if option in self.in_memory else []
        table = f"{option} {len(earlier) + 1}" if earlier else option
        self.in_memory.append(option)
        self.options[option] = "\n".join([*earlier, table])
        self.tables[table] = {"names": [name.encode(errors="replace").decode() for name in names],
                              "rows": rows}
        self._cells += ["".join([cell.replace("\0", " ") + "\0" for cell in column]).encode(
            errors="replace") for column in columns]

    def _add_rows(self, option: str, names: list[str], rows: Collection[Any]) -> None:
        columns = (list(map(as_cell, cells)) for cells in itertools.zip_longest(*rows))
        self._add(option, names, columns, len(rows))

    def _add_items(self, items: Items, text: Any, within: Any, passed: bool) -> None:
        shown = passed or (items.ids is not items.values and not items.are_numbers())
        hinted = items.column_names if text is True else as_names(text)
        within = items.common_names(within) if isinstance(items, Linked) else as_names(within)
        for name in hinted + within:
            items.column(name, "text" if name in hinted else "within")
        names = items.column_names if shown else list(dict.fromkeys(hinted + within))
        if not names and counts_up(items.ids):
            self.options["n"] = str(len(items))
            return
        longest = LONGEST_ROW // (len(names) + 1)
        cells = [iter(items.column(name, "items")) for name in names]
        # Columns are picked by number, so a name must not look like one.
        header = ["item", *(f"column {name}" if str(name).strip().isdigit() else str(name)
                            for name in names)]
        sides = items.sides if isinstance(items, Linked) else [items]
        masters = items.masters if isinstance(items, Linked) else 0
        for place, side in enumerate(sides):
            option = "items" if place == 0 else "link" if place < len(sides) - masters else "master"
            columns = ([text_of(self._number(cell))[:longest]
                        for cell in itertools.islice(column, len(side))] for column in cells)
            self._add(option, header, itertools.chain([list(map(str, side.ids))], columns),
                      len(side))
            self.options["link-columns" if place else "items-columns"] = "item"
        if text is False:
            self.options["no-hints"] = "true"
        for option, chosen in ("text", hinted), ("within", within):
            if chosen:
                self.options[option] = ",".join(str(names.index(name) + 2) for name in chosen)

    def _add_nodes(self, nodes: list[Any], rows: list[Any], items: Items | None) -> list[Any]:
        """Returns the rows. A matrix goes by the places of the items, if there are any."""
        if items is None:
            self._add_rows("items", ["id"], [(node,) for node in nodes])
            self.named = {as_cell(node): node for node in nodes}
        elif nodes == list(range(len(items))):
            rows = [(items.ids[a], items.ids[b], *value) for a, b, *value in rows]
        return rows

    def _add_table(self, name: str, table: Any, names_items: bool) -> None:
        if is_pandas(table, "MultiIndex"):
            table = list(table)
        elif getattr(getattr(table, "index", None), "nlevels", 1) == 2:  # the pairs' ids
            table = table.rename_axis(["a", "b"]).reset_index()
        if is_pandas(table, "DataFrame"):
            rows = list(table.itertuples(False, None))
            header = list(table.columns)
        elif isinstance(table, list) and table and isinstance(table[0], Mapping):
            header = list(table[0])
            rows = [tuple(map(row.get, header)) for row in table]
        elif isinstance(table, Mapping):
            rows, header = [(*pair, value) for pair, value in table.items()], []
        else:
            rows, header = list(table.tolist() if isinstance(table, np.ndarray) else table), []
        if not header or not all(isinstance(column, str) for column in header):
            if not all(isinstance(row, (tuple, list)) and len(row) in (2, 3) for row in rows):
                raise InputError(f"{name} must be rows of (a, b, {TABLES[name]}), a data frame or "
                                 "a path")
            header = ["a", "b", TABLES[name]][:max(map(len, rows), default=3)]
        if name == "table" and names_items and not self.named:
            # The solver picks the columns. The id "1" must not become the answer 1 beside it.
            cells = [cell for row in rows for cell in row if not isinstance(cell, bool)]
            self.named = {str(cell): cell for cell in cells if isinstance(cell, (int, np.integer))}
            self.named |= {cell: cell for cell in cells if isinstance(cell, str)}
        self._add_rows(name, header, rows)

    def _add_vectors(self, vectors: Any) -> None:
        file = self.files.enter_context(tempfile.TemporaryFile())  # which no kill can leave behind
        np.save(file, as_vectors(vectors))
        file.flush()
        self.in_memory.append("vectors")
        self.options["vectors"] = f"/proc/self/fd/{file.fileno()}"

    def _add_truth(self, labels: Any, items: Items | None) -> None:
        if isinstance(labels, Mapping):
            rows = labels.items()
        elif items is not None and len(labels) == len(items):
            rows = dict(zip(items.ids, labels)).items()
        else:
            raise InputError("truth must have a label for each of the items, or map ids to labels")
        self._add_rows("truth", ["item", "cluster"], rows)
