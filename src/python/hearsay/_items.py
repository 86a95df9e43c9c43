"""The user's items: what the oracle is given, and what the solver knows them by."""
import contextlib
import dataclasses
import functools
import hashlib
import os
import re
import sys
import uuid
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ._errors import InputError
from ._native import Numbers

LONGEST_ID = 200  # a longer text is a record, and no name for one
LISTED_COLUMNS = 20  # in a message; a frame of embeddings has hundreds
DEEPEST = 3  # levels of a plain object's attributes that are looked into
UNFIT_FOR_AN_ID = re.compile(r"[\x00-\x1f\ud800-\udfff]")
ADDRESS = re.compile(r" at 0x[0-9a-f]+")  # which differs from run to run


def is_pandas(value: object, kind: str) -> bool:
    """Without importing pandas, which a user who has such a value has done."""
    return isinstance(value, getattr(sys.modules.get("pandas"), kind, ()))


def is_columnar(value: object) -> bool:
    """Whether it is a frame or a column of polars or Arrow, neither of which is imported."""
    return type(value).__module__.partition(".")[0] in ("polars", "pyarrow")


def collected(value: Any) -> Any:
    """The frame of a lazy one."""
    return value.collect() if type(value).__name__ == "LazyFrame" else value


def as_list(columnar: Any) -> list[Any]:
    """Its values, or its rows as dicts."""
    method = next(name for name in ("to_pylist", "to_dicts", "to_list") if hasattr(columnar, name))
    return list(getattr(columnar, method)())


def is_missing(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return (value is None or (isinstance(value, (float, np.floating)) and value != value)
            or (pandas is not None and (value is pandas.NA or value is pandas.NaT)))


class Row(dict[Any, Any]):
    """A row of a data frame. Its cells are `row["name"]` or `row.name`."""

    def __getattribute__(self, name: str) -> Any:
        """A column comes before a method, such as `items`."""
        if name in self:
            return self[name]
        try:
            return super().__getattribute__(name)
        except AttributeError:
            with contextlib.suppress(KeyError):
                return self[name]  # an alias
            raise


def as_paired(index: Any) -> Any:
    """Makes a new pandas index one that lines up by place with another such. So the frames of a
    batch have their ids, and `a.title == b.title` still compares pair by pair."""
    index.__class__ = paired_kind(index.__class__)
    return index


@functools.cache
def paired_kind(kind: Any) -> type:
    return type(kind.__name__, (kind,), {
        "equals": lambda a, b: (type(a) is type(b) and len(a) == len(b)) or kind.equals(a, b),
        "__reduce__": lambda index: (as_paired_list, (list(index), index.names))})


def as_paired_list(ids: list[Any], names: list[Any]) -> Any:
    import pandas

    return as_paired(pandas.Index(ids).set_names(names))


def take_rows(frame: Any, places: Numbers) -> Any:
    rows = frame.take(places)
    rows.index = as_paired(rows.index.copy())
    return rows


def fields_of(item: Any) -> Mapping[Any, Any]:
    if isinstance(item, Mapping):
        return dict(item) if isinstance(item, Row) else item
    if dataclasses.is_dataclass(item) and not isinstance(item, type):
        return {field.name: getattr(item, field.name) for field in dataclasses.fields(item)}
    if isinstance(item, (tuple, list)):
        return dict(zip(getattr(item, "_fields", range(len(item))), item))
    return {"text": item}


def is_opaque(item: object) -> bool:
    """Whether its text shows nothing of its attributes."""
    return not any("__repr__" in vars(kind) for kind in type(item).__mro__[:-1])


def state_of(item: Any, depth: int = 0) -> Any:
    """Its public attributes, or else all."""
    if not is_opaque(item):
        return text_of(item)
    names = [*getattr(item, "__dict__", ()), *getattr(item, "__slots__", ())] * (depth < DEEPEST)
    return [(name, state_of(getattr(item, name, None), depth + 1))
            for name in [name for name in names if not name.startswith("_")] or names]


def text_of(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, (set, frozenset)):
        value = sorted(map(str, value))  # their order differs from run to run
    text = "" if is_missing(value) else str(value)
    if text.endswith(">") and text == object.__repr__(value):
        text = str(state_of(value))
    return ADDRESS.sub("", text)


def as_whole(value: Any) -> Any:
    """pandas holds whole numbers as floats once one is missing, and so does an array of ids and
    scores."""
    is_whole = isinstance(value, (float, np.floating)) and float(value).is_integer()
    return int(value) if is_whole and abs(value) <= 2**53 else value


def as_names(text: Any) -> list[Any]:
    """The columns that `text=` names. True stands for all, and so names none."""
    if text is None or isinstance(text, bool):
        return []
    return list(text) if isinstance(text, Iterable) and not isinstance(text, str) else [text]


def can_be_ids(values: Sequence[Any]) -> bool:
    if isinstance(values, range):
        return True
    if isinstance(values, np.ndarray) and values.dtype.kind in "iu":
        return values.ndim == 1 and (counts_up(values) or len(np.unique(values)) == len(values))
    if all(isinstance(value, str) for value in values):
        # A reader may take a leading apostrophe for a spreadsheet's.
        if UNFIT_FOR_AN_ID.search("".join(values)) or not all(
                0 < len(value) <= LONGEST_ID and value[0] != "'" for value in values):
            return False
    elif not all(isinstance(value, (int, np.integer)) for value in values):
        return False
    return len(set(values)) == len(values)


def counts_up(ids: Any) -> bool:
    """Whether they are 0, 1, 2 and so on, which need no file."""
    if isinstance(ids, range):
        return ids == range(len(ids))
    return (not isinstance(ids[0], str) and bool(ids[0] == 0)
            and np.array_equal(ids, np.arange(len(ids))))


class Items:
    """Their ids are the items themselves or a frame's index, if fit for that, or else places."""

    def __init__(self, items: Any, id_column: object = None, by_rows: bool = False,
                 known_columns: Sequence[str] | None = None) -> None:
        """Of a folder's `known_columns`, the items keep only those, if they have them all."""
        self.columnar: Any = None
        if is_columnar(items):
            self.columnar = collected(items)
            items = [Row(row) if isinstance(row, dict) else row for row in as_list(self.columnar)]
        if isinstance(items, (str, bytes, os.PathLike, Mapping, set, frozenset)) or not isinstance(
                items, Iterable):
            raise InputError(f"items is a {type(items).__name__}; give a list, an array or a data "
                             "frame, as in range(1000) or pandas.read_csv(path)")
        self.frame: Any = items if is_pandas(items, "DataFrame") else None
        self.index: Any = None
        self.values: Any = items
        if self.frame is not None or is_pandas(items, "Series"):
            self.index = self.values.index
            if self.frame is None:  # pandas would round nullable integers to floats
                is_plain = isinstance(self.values.dtype, np.dtype) or not self.values.hasnans
                self.values = self.values.to_numpy(None if is_plain else object)
        elif not isinstance(items, (Sequence, np.ndarray)):
            self.values = list(items)
        if len(self.values) == 0:
            raise InputError("there are no items; give at least one")
        self.id_column = id_column
        if known_columns and set(known_columns) <= set(map(str, self.column_names)):
            self.column_names = [name for name in self.column_names
                                 if str(name) in known_columns or name == id_column]
        if by_rows and id_column is not None:
            raise InputError('id= names a column of ids, and ids="rows" says that there is none; '
                             "leave one of them out")
        self.ids: Any = range(len(self)) if by_rows else self._choose_ids(id_column)
        #: whether the ids only number the items, and so shift when those change
        self.by_rows: bool = (id_column is None and self.ids is not self.values
                              and counts_up(self.ids))

    def __len__(self) -> int:
        return len(self.values)

    def _choose_ids(self, column: object) -> Any:
        if column is not None:
            ids = list(map(as_whole, self.column(column, "id")))
            if not can_be_ids([str(id) if isinstance(id, uuid.UUID) else id for id in ids]):
                raise InputError(f"the column {column!r} cannot be the ids; they must be distinct "
                                 "whole numbers, UUIDs, or short texts on one line")
            return ids
        ids = self.values if self.index is None else self.index.to_numpy()
        return ids if can_be_ids(ids) else range(len(self))

    @functools.cached_property
    def rows(self) -> Any:
        """What a function of a pair gets."""
        if self.frame is None:
            return self.values
        names = list(self.frame.columns)
        return [Row(zip(names, cells)) for cells in self.frame.itertuples(False, None)]

    @functools.cached_property
    def column_names(self) -> list[Any]:
        if self.frame is not None:
            return list(self.frame.columns)
        return list(dict.fromkeys(name for item in self.values for name in fields_of(item)))

    def column(self, name: object, wanted_by: str) -> list[Any]:
        if name not in self.column_names:
            raise InputError(f"{wanted_by}: the items have no column {name!r}; use one of "
                             f"{self.column_names[:LISTED_COLUMNS]}")
        if self.frame is not None:
            return list(self.frame.iloc[:, list(self.frame.columns).index(name)])
        return [fields_of(item).get(name) for item in self.values]

    def as_frame(self) -> Any:
        import pandas

        if self.frame is not None:
            return self.frame
        return pandas.DataFrame(list(map(fields_of, self.values)), self.index)

    def records(self, places: Numbers) -> list[Any]:
        """What a language model is shown: without the id, and without columns that came later."""
        rows = [self.rows[place] for place in places.tolist()]
        names = [name for name in self.column_names if name != self.id_column] or self.column_names
        return [{name: cell for name, cell in fields_of(row).items() if name in names}
                for row in rows]

    @functools.cached_property
    def are_their_places(self) -> bool:
        arrays = (range, np.ndarray)
        return self.ids is self.values and isinstance(self.ids, arrays) and counts_up(self.ids)

    def take(self, places: Numbers) -> Any:
        """What a function of a batch gets."""
        if (whole := self.columnar) is not None:
            if not hasattr(whole, "to_pylist"):
                return whole[places]
            if "_view" not in str(getattr(whole, "schema", None) or whole.type):
                return whole.take(places)
            rows = [self.values[place] for place in places.tolist()]  # Arrow cannot take views
            return (whole.from_pylist(rows, whole.schema) if hasattr(whole, "schema")
                    else sys.modules["pyarrow"].array(rows, whole.type))
        if self.frame is not None:
            return take_rows(self.frame, places)
        if self.are_their_places:
            return places.astype(getattr(self.values, "dtype", np.int64), copy=False)
        if isinstance(self.values, range):
            return self.values.start + self.values.step * places
        if isinstance(self.values, np.ndarray):
            return self.values.take(places, axis=0)
        return [self.values[place] for place in places.tolist()]

    def in_order(self, column: Any, name: str) -> Any:
        """A pandas series goes by its index, unless that only numbers its rows."""
        if not is_pandas(column, "Series") or (
                self.index is None and is_pandas(column.index, "RangeIndex")):
            return column
        keys = self.ids if self.index is None else self.index
        if column.index.is_unique and (column.index.get_indexer(keys) >= 0).all():
            return column.loc[list(keys)]
        if self.index is None or column.index.equals(keys) or counts_up(column.index):
            return column
        raise InputError(f"the index of {name} is not that of the items; mend it, or give a list")

    def are_numbers(self) -> bool:
        """Whether they are numbers or rows of numbers, which are never written out as text."""
        return isinstance(self.values, np.ndarray) and self.values.dtype.kind not in "OU"

    def row_hashes(self) -> list[int]:
        """One for each item that is numbers, unless it is its own id."""
        if self.frame is not None or self.ids is self.values or not self.are_numbers():
            return []
        rows = self.values.astype("M8[us]") if self.values.dtype.kind == "M" else self.values
        return [int.from_bytes(hashlib.blake2b(row.tobytes(), digest_size=8).digest(), "little")
                for row in rows]

    def content(self) -> int:
        """The hash by which a journal of version 2 knows the items."""
        if self.ids is self.values:
            return 0
        digest = hashlib.blake2b(digest_size=8)
        if self.frame is not None:
            columns = [column.to_numpy() for name, column in self.frame.items()
                       if name in self.column_names]
        elif isinstance(self.values, np.ndarray) and not self.values.dtype.hasobject:
            columns = [self.values]
        else:
            columns = [self.column(name, "items") for name in self.column_names]
        for column in columns:
            if isinstance(column, np.ndarray) and not column.dtype.hasobject:
                digest.update(np.ascontiguousarray(column).view(np.uint8).data)
            else:
                digest.update("\0".join(map(text_of, column)).encode(errors="surrogatepass"))
        return int.from_bytes(digest.digest(), "little")
