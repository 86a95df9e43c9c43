"""What a run found."""
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Result:
    """The columns are in the order of the items."""

    #: Numbered from 0, the largest first. An item that was not placed has one of its own.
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

    def groups(self) -> list[list[Any]]:
        """The ids in each cluster."""
        groups: list[list[Any]] = [[] for _ in range(int(self.cluster.max()) + 1)]
        for item, cluster in zip(self.ids, self.cluster.tolist()):
            groups[cluster].append(item)
        return groups

    def to_frame(self) -> Any:
        """A pandas data frame of `cluster` and `confidence`, indexed by id."""
        import pandas

        return pandas.DataFrame({"cluster": self.cluster, "confidence": self.confidence},
                                index=pandas.Index(self.ids, name="item"))
