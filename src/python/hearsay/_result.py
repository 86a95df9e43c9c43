"""What a run found."""
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError


def free_name(name: str, frame: Any) -> str:
    return free_name("hearsay_" + name, frame) if name in frame.columns else name


@dataclass(frozen=True, eq=False)
class Result:
    """The columns are in the order of the items."""

    #: Numbered from 0, the largest first, unless `extend` has carried numbers over. An item that
    #: was not placed has one of its own.
    cluster: NDArray[np.int64]
    #: The chance that the item is in the right cluster.
    confidence: NDArray[np.float32]
    #: The items' ids, as in clusters.csv.
    ids: Sequence[Any] = field(repr=False)
    #: "complete"; "budget" if a cap came first; "stopped" or "waiting" if the run can continue.
    status: str
    queries: int
    warnings: list[str]
    #: The content of summary.json. It is empty if a stopped run left a finished result in place.
    summary: dict[str, Any] = field(repr=False)
    #: The run folder, if one remains.
    out: Path | None
    #: For each item, the place among the items of its cluster's most typical member.
    typical: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64), repr=False)
    _index: Any = field(default=None, repr=False)
    _indexes: list[Any] | None = field(default=None, repr=False)
    _items: Any = field(default=None, repr=False)
    _merged: Any = field(default=None, repr=False)
    _measurer: Any = field(default=None, repr=False)

    def groups(self) -> list[list[Any]]:
        """The ids in each cluster, by its number. One that `extend` has retired has none."""
        groups: list[list[Any]] = [[] for _ in range(int(self.cluster.max()) + 1)]
        for item, cluster in zip(self.ids, self.cluster.tolist()):
            groups[cluster].append(item.item() if isinstance(item, np.generic) else item)
        return groups

    def to_frame(self) -> Any:
        """A pandas data frame of `cluster` and `confidence`, indexed by id. If a frame's index
        could not serve as ids, it has that index."""
        import pandas

        index = pandas.Index(self.ids, name="item") if self._index is None else self._index
        return pandas.DataFrame({"cluster": self.cluster, "confidence": self.confidence}, index)

    def records(self) -> Any:
        """After `dedupe`, or `link` without `same`: a pandas data frame of the rows as they were,
        with `cluster` and `confidence`, and for several lists `source`: "a", "b" and so on."""
        added = {"cluster": self.cluster, "confidence": self.confidence}
        if self._indexes is not None:
            added["source"] = np.array([item[0] for item in self.ids])
        rows = self._given("records").as_frame()
        return rows.assign(**{free_name(name, rows): cells for name, cells in added.items()})

    def merged(self) -> Any:
        """Likewise: one row for each cluster, with `cluster`, `size` and each column's best
        value."""
        import pandas

        items = self._given("merged")
        chosen = self._merged.reshape(-1, 1 + len(items.column_names))  # the first is for the ids
        columns = {name: items.frame.iloc[:, place] if items.frame is not None
                   else pandas.Series(items.column(name, "merged"))
                   for place, name in enumerate(items.column_names)}
        rows = pandas.DataFrame({name: cells.iloc[places].array for (name, cells), places
                                 in zip(columns.items(), chosen.T[1:])})
        clusters = self.cluster[chosen[:, 0]]
        rows.insert(0, free_name("size", rows), np.bincount(self.cluster)[clusters])
        rows.insert(0, free_name("cluster", rows), clusters)
        return rows

    def measure(self, expert: Callable[[Any, Any], Any] | None = None, *, ask: bool = False,
                budget: int | None = None, seed: int | None = None, resample: bool = False,
                same_oracle: bool = False) -> dict[str, Any]:
        """Has an expert, or with `ask=True` you, answer a sample of `budget` pairs, 400 by default.

        Returns the pairwise `precision` and `recall`, with `precision_interval` and
        `recall_interval` at 95%. The run folder keeps the answers, unless you `resample`.
        """
        if self._measurer is None:
            raise InputError("a result that was pickled has lost its records; call solve again")
        return dict(self._measurer(self, expert, {"ask": ask, "budget": budget, "seed": seed,
                                                  "fresh": resample, "same_oracle": same_oracle}))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_measurer": None}  # the items need not be fit for pickling

    def _given(self, method: str) -> Any:
        if self._items is None or not self.summary:
            raise InputError(f"{method}() is for a finished hearsay.dedupe, or hearsay.link "
                             "without `same`; use to_frame()")
        return self._items

    def pairs(self) -> Any:
        """After `link`: a pandas data frame of the linked rows. `left` and `right` hold their
        indexes, and `confidence` the lower of their two confidences."""
        import pandas

        if self._indexes is None or len(self._indexes) != 2:
            raise InputError("pairs() is for the result of hearsay.link with two lists; use "
                             "groups() or to_frame()")
        left, right = self._indexes
        rows = pandas.DataFrame({"cluster": self.cluster}).reset_index()
        linked = rows[:len(left)].merge(rows[len(left):], on="cluster").sort_values(
            ["index_x", "index_y"])
        a, b = linked["index_x"].to_numpy(), linked["index_y"].to_numpy()
        return pandas.DataFrame({"left": list(left[a]), "right": list(right[b - len(left)]),
                                 "confidence": np.minimum(self.confidence[a], self.confidence[b])})
