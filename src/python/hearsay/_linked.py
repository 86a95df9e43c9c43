"""Two lists of records as one list of items."""
import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import InputError
from ._items import LISTED_COLUMNS, Items, Row, as_names, fields_of, take_rows, text_of
from ._native import Numbers, line_up

SAMPLED_ROWS = 2000  # as in the program


class LinkedRow(Row):
    """It also answers to the other list's names for its columns."""

    def __init__(self, cells: Mapping[Any, Any], aliases: Mapping[Any, Any]) -> None:
        super().__init__(cells)
        self.__dict__["_aliases"] = aliases

    def __missing__(self, name: Any) -> Any:
        return dict.get(self, self.__dict__.get("_aliases", {})[name])


def sample_of(side: Items, text: list[Any]) -> list[tuple[str, list[str], int]]:
    top = [fields_of(row) for row in side.rows[:SAMPLED_ROWS]]
    return [(str(name), [text_of(row.get(name)) for row in top],
             text.index(name) if name in text else -1) for name in side.column_names]


class Linked(Items):
    """The left list's items, and then the right one's."""

    def __init__(self, sides: tuple[Items, Items], text: Any, across: bool) -> None:
        self.sides = left, right = sides
        self.across = across  # only pairs across the two are asked
        self.frame = self.index = self.id_column = None
        self.values = [*left.rows, *right.rows]
        self.ids = [f"{mark}:{id}" for mark, side in zip("ab", sides) for id in side.ids]
        self.by_rows = left.by_rows or right.by_rows
        named = as_names(text)
        self.pairs = [(left.column_names[a] if a >= 0 else None,
                       right.column_names[b] if b >= 0 else None)
                      for a, b in line_up(sample_of(left, named), sample_of(right, named))]
        self.column_names = [b if a is None else a for a, b in self.pairs]
        #: `text` by the names in `column_names`
        self.text = text if text is None or isinstance(text, bool) else list(dict.fromkeys(
            next((a for a, b in self.pairs if b == name and a is not None), name)
            for name in named))
        for place, side in enumerate(sides):
            if isinstance(self.text, list) and all(
                    self._pair(name, "text")[place] is None for name in self.text):
                raise InputError(f"text names no column of {('left', 'right')[place]}; add one of "
                                 f"{side.column_names[:LISTED_COLUMNS]}")

    def _pair(self, name: object, wanted_by: str) -> tuple[Any, Any]:
        if name not in self.column_names:
            raise InputError(f"{wanted_by}: neither list has a column {name!r}; use any of "
                             f"{[side.column_names[:LISTED_COLUMNS] for side in self.sides]}")
        return self.pairs[self.column_names.index(name)]

    def column(self, name: object, wanted_by: str) -> list[Any]:
        return [cell for own, side in zip(self._pair(name, wanted_by), self.sides)
                for cell in ([None] * len(side) if own is None else side.column(own, wanted_by))]

    def _aliases(self, place: int) -> dict[Any, Any]:
        return {pair[1 - place]: pair[place] for pair in self.pairs if pair[1 - place] is not None}

    @functools.cached_property
    def rows(self) -> Any:
        aliases = [self._aliases(0), self._aliases(1)]
        return [LinkedRow(row, aliases[place]) if isinstance(row, Mapping) else row
                for place, side in enumerate(self.sides) for row in side.rows]

    def records(self, places: Numbers) -> list[Any]:
        left, right = self.sides
        return [(left.records(place) if place < len(left) else right.records(place - len(left)))[0]
                for place in places.reshape(-1, 1)]

    @functools.cached_property
    def _both_frames(self) -> Any:
        import pandas

        return pandas.concat([
            pandas.DataFrame({name: side.frame[pair[place]] for pair in self.pairs for name in pair
                              if name is not None and pair[place] is not None})
            for place, side in enumerate(self.sides)]).set_axis(self.ids, axis=0)

    @functools.cached_property
    def _both_arrays(self) -> Any:
        return np.concatenate([side.values for side in self.sides])

    def take(self, places: Numbers) -> Any:
        left, right = self.sides
        if self.across:
            return left.take(places) if places[0] < len(left) else right.take(places - len(left))
        if left.frame is not None and right.frame is not None:
            return take_rows(self._both_frames, places)
        if isinstance(left.values, np.ndarray) and isinstance(right.values, np.ndarray):
            return self._both_arrays[places]
        return [self.rows[place] for place in places.tolist()]

    def indexes(self) -> tuple[Any, Any]:
        """Of each list: its pandas index, or else its places."""
        left, right = (np.arange(len(side)) if side.index is None else side.index
                       for side in self.sides)
        return left, right
