"""Several lists of records as one list of items."""
import functools
import string
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._errors import InputError
from ._items import LISTED_COLUMNS, Items, Row, as_names, fields_of, take_rows, text_of
from ._native import Numbers, line_up

SAMPLED_ROWS = 2000  # as in the program


class LinkedRow(Row):
    """It also answers to the other lists' names for its columns."""

    def __init__(self, cells: Mapping[Any, Any], aliases: Mapping[Any, Any]) -> None:
        super().__init__(cells)
        self.__dict__["_aliases"] = aliases

    def __missing__(self, name: Any) -> Any:
        return dict.get(self, self.__dict__.get("_aliases", {})[name])


def sample_of(side: Items, text: list[Any]) -> list[tuple[str, list[str], int]]:
    top = [fields_of(row) for row in side.rows[:SAMPLED_ROWS]]
    return [(str(name), [text_of(row.get(name)) for row in top],
             text.index(name) if name in text else -1) for name in side.column_names]


def lined_up(sides: Sequence[Items], text: list[Any]) -> list[list[Any]]:
    """For each column, its name in every list, or None."""
    columns: list[list[Any]] = []
    earlier: list[Any] = []
    for place, side in enumerate(sides):
        own = sample_of(side, text)
        for a, b in line_up(earlier, own):
            if a < 0:
                columns.append([None] * len(sides))
                earlier.append(own[b])
            if b >= 0:
                columns[a][place] = side.column_names[b]
    return columns


class Linked(Items):
    """The items of one list after another. The last ones are `masters`."""

    def __init__(self, sides: Sequence[Items], masters: int, text: Any, one_to_one: bool) -> None:
        if len(sides) > len(string.ascii_lowercase):
            raise InputError(f"{len(sides)} lists are too many to link; the limit is 26")
        self.sides, self.masters = sides, masters
        self.across = one_to_one and len(sides) == 2  # a question's left item is the left list's
        self.frame = self.index = self.id_column = None
        self.values = [row for side in sides for row in side.rows]
        self.starts = np.cumsum([0, *map(len, sides)])
        self.ids = [f"{mark}:{id}" for mark, side in zip(string.ascii_lowercase, sides)
                    for id in side.ids]
        self.by_rows = any(side.by_rows for side in sides)
        self.pairs = lined_up(sides, as_names(text))
        self.column_names = [next(name for name in names if name is not None)
                             for names in self.pairs]
        #: `text` by the names in `column_names`
        self.text = text if text is None or isinstance(text, bool) else self.common_names(text)
        for place, side in enumerate(sides):
            if isinstance(self.text, list) and all(
                    self._pair(name, "text")[place] is None for name in self.text):
                which = ("left", "right")[place] if place < 2 else f"list {place + 1}"
                raise InputError(f"text names no column of {which}; add one of "
                                 f"{side.column_names[:LISTED_COLUMNS]}")

    def common_names(self, names: Any) -> list[Any]:
        return list(dict.fromkeys(
            next((common for common, own in zip(self.column_names, self.pairs) if name in own[1:]),
                 name) for name in as_names(names)))

    def _pair(self, name: object, wanted_by: str) -> list[Any]:
        if name not in self.column_names:
            raise InputError(f"{wanted_by}: neither list has a column {name!r}; use any of "
                             f"{[side.column_names[:LISTED_COLUMNS] for side in self.sides]}")
        return self.pairs[self.column_names.index(name)]

    def column(self, name: object, wanted_by: str) -> list[Any]:
        return [cell for own, side in zip(self._pair(name, wanted_by), self.sides)
                for cell in ([None] * len(side) if own is None else side.column(own, wanted_by))]

    @functools.cached_property
    def rows(self) -> Any:
        aliases = [{other: names[place] for names in self.pairs for other in names
                    if other is not None} for place in range(len(self.sides))]
        return [LinkedRow(row, aliases[place]) if isinstance(row, Mapping) else row
                for place, side in enumerate(self.sides) for row in side.rows]

    def records(self, places: Numbers) -> list[Any]:
        lists = np.searchsorted(self.starts, places, "right") - 1
        return [self.sides[nth].records(place - self.starts[nth])[0]
                for nth, place in zip(lists.tolist(), places.reshape(-1, 1))]

    def as_frame(self) -> Any:
        import pandas

        return pandas.concat([side.as_frame() for side in self.sides])

    @functools.cached_property
    def _all_frames(self) -> Any:
        import pandas

        return pandas.concat([
            pandas.DataFrame({name: side.frame[pair[place]] for pair in self.pairs for name in pair
                              if name is not None and pair[place] is not None})
            for place, side in enumerate(self.sides)]).set_axis(self.ids, axis=0)

    @functools.cached_property
    def _all_arrays(self) -> Any:
        return np.concatenate([side.values for side in self.sides])

    def take(self, places: Numbers) -> Any:
        if self.across:
            nth = int(places[0] >= self.starts[1])
            return self.sides[nth].take(places - self.starts[nth])
        if all(side.frame is not None for side in self.sides):
            return take_rows(self._all_frames, places)
        if all(isinstance(side.values, np.ndarray) for side in self.sides):
            return self._all_arrays[places]
        return [self.rows[place] for place in places.tolist()]

    def indexes(self) -> list[Any]:
        """Of each list: its pandas index, or else its places."""
        return [np.arange(len(side)) if side.index is None else side.index for side in self.sides]
