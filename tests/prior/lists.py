"""A list of records with its truth, and the other lists that can be made of it."""
import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

MOST_RECORDS = 12_000  # of a variant; longer ones teach the same, more slowly


@dataclasses.dataclass
class List:
    name: str
    cells: Any
    truth: Any
    source: Any  # the number of each record's file
    clean: tuple[int, ...] = ()  # the files that are free of duplicates
    vectors: Any = None  # in the place of the cells

    def take(self, rows: Any, name: str) -> "List":
        return List(f"{self.name} {name}", self.cells.iloc[rows], self.truth[rows],
                    self.source[rows], self.clean,
                    None if self.vectors is None else self.vectors[rows])

    def changed(self, name: str, **fields: Any) -> "List":
        return dataclasses.replace(self, name=f"{self.name} {name}", **fields)

    def write(self, folder: Path) -> dict[str, Any]:
        """As files, with the options of `hearsay solve` for them."""
        folder.mkdir(parents=True, exist_ok=True)
        files = sorted(set(self.source.tolist()), key=lambda file: file in self.clean)
        all_clean = len(files) > 1 and set(files) <= set(self.clean)
        options: dict[str, Any] = {"truth": str(folder / "truth.csv"), "items-columns": "id",
                                   "comments": False, "one-to-one": all_clean}
        rows, ids = [], []
        for place, file in enumerate(files):
            own = np.flatnonzero(self.source == file).tolist()
            rows += own
            ids += [f"{chr(ord('a') + place)}:{row}" if len(files) > 1 else row for row in own]
            path = str(folder / f"{place}.csv")
            self.cells.iloc[own].set_axis(own, axis=0).to_csv(path, index_label="id")
            if place == 0:
                options["items"] = path
            else:
                is_master = file in self.clean and not all_clean
                options.setdefault("master" if is_master else "link", []).append(path)
        truth = pd.Series(self.truth[rows], ids, name="cluster")
        truth.to_csv(options["truth"], index_label="item")
        if self.vectors is None:
            return options | {"text": list(self.cells.columns)}
        np.save(folder / "vectors.npy", self.vectors[rows])
        return options | {"vectors": str(folder / "vectors.npy")}


def read(argument: str) -> List:
    """From FOLDER or FOLDER:SOURCE,SOURCE, which names the sources that are free of duplicates."""
    path, _, clean = argument.partition(":")
    folder = Path(path)

    def table(name: str) -> Any:
        frame = pd.read_csv(next(folder.glob(name + ".csv*")), dtype=str, keep_default_na=False)
        return frame.set_index(frame.columns[0])

    truth = table("truth").iloc[:, 0]
    has_vectors = (folder / "vectors.npy").exists()
    cells = pd.DataFrame(index=truth.index) if has_vectors else table("items")
    sources = cells.pop("source") if "source" in cells else pd.Series("", cells.index)
    source, names = pd.factorize(sources, sort=True)
    free = tuple(i for i, name in enumerate(names) if clean and name in clean.split(","))
    return List(folder.name, cells, pd.factorize(truth[cells.index])[0], source, free,
                np.load(folder / "vectors.npy") if has_vectors else None)


def some_clusters(whole: List, count: float, random: Generator, name: str) -> List:
    """About `count` records, in whole clusters."""
    chosen = random.random(whole.truth.max() + 1) < count / len(whole.truth)
    return whole.take(np.flatnonzero(chosen[whole.truth]), name)


def thinned(whole: List, share: float, random: Generator) -> List:
    """Only this share of the clusters keep more than one record."""
    order = random.permutation(len(whole.truth))
    is_first = ~pd.Series(whole.truth[order]).duplicated().to_numpy()
    stays = (random.random(whole.truth.max() + 1) < share)[whole.truth[order]]
    return whole.take(np.sort(order[is_first | stays]), f"thinned to {share}")


def stacked(whole: List, random: Generator) -> List:
    """Some rows are entered again, letter for letter, and a few of them dozens of times."""
    again = random.choice(len(whole.truth), len(whole.truth) // 10 + 3)
    often = np.repeat(again[:3], (8, 25, 80))
    return whole.take(np.r_[np.arange(len(whole.truth)), again, often], "stacked")


def split(whole: List, random: Generator, clean: tuple[int, ...]) -> List:
    """Into two files, of which the `clean` ones keep one record of a cluster."""
    order = random.permutation(len(whole.truth))
    source = random.integers(2, size=len(order))
    is_again = pd.Series(2 * whole.truth[order] + source[order]).duplicated().to_numpy()
    rows = np.sort(order[~is_again | ~np.isin(source[order], clean)])
    return whole.changed("split", source=source, clean=clean).take(rows, f"{len(clean)} clean")


def misfiled(whole: List, random: Generator) -> List:
    """Cells slip into other columns, and two columns say nothing."""
    cells = whole.cells.to_numpy().copy()
    rate = random.choice([0.1, 0.4])
    for column in range(cells.shape[1]):
        target = random.integers(cells.shape[1])
        moves = (random.random(len(cells)) < rate) & (target != column)
        cells[moves, target] += " " + cells[moves, column]
        cells[moves, column] = ""
    frame = pd.DataFrame(cells, columns=whole.cells.columns)
    frame["noise"] = random.integers(random.choice([3, 300, 10**6]), size=len(cells)).astype(str)
    frame["state"] = random.choice(["open", "closed", "sent", "unknown", ""], len(cells))
    return whole.changed("misfiled", cells=frame)


def looked_up(whole: List, random: Generator) -> List:
    """A short list, nearly all of which is in a long one without duplicates."""
    order = random.permutation(len(whole.truth))
    is_first = ~pd.Series(whole.truth[order]).duplicated().to_numpy()
    is_sought = random.random(len(order)) < min(1, 0.2 * is_first.sum() / (~is_first).sum())
    source = np.zeros(len(order), int)
    source[order[is_first]] = 1
    rows = np.sort(order[is_first | is_sought])
    return whole.changed("looked", source=source, clean=(1,)).take(rows, "up")


def embedded(whole: List) -> List:
    """Latent semantic analysis stands in for a user's embedding."""
    from sklearn.decomposition import TruncatedSVD
    from sklearn.feature_extraction.text import TfidfVectorizer

    cutter = TfidfVectorizer(analyzer="char_wb", ngram_range=(3, 3), dtype=np.float32)
    pieces = cutter.fit_transform(whole.cells.agg(" ".join, axis=1).str[:300])
    vectors = TruncatedSVD(96, n_iter=1, random_state=0).fit_transform(pieces)
    return whole.changed("embedded", vectors=vectors.astype(np.float32))


def variants(whole: List, random: Generator) -> Iterator[List]:
    """Users' lists are more often short, or mostly unique, than published ones."""
    if len(whole.truth) > 3 * MOST_RECORDS:
        whole = some_clusters(whole, 2 * MOST_RECORDS, random, "")
    yield whole
    part = some_clusters(whole, MOST_RECORDS / 2, random, "")
    yield some_clusters(whole, 400, random, "short")
    yield thinned(part, 0.3, random)
    one = part.changed("as one", source=0 * part.source, clean=())
    rare = thinned(one, 0.06, random)
    yield rare
    if whole.vectors is not None:
        return
    yield stacked(rare, random)
    yield thinned(one, 0.004, random)
    if whole.clean:
        yield one
    else:
        yield split(part, random, (0, 1))
        yield split(part, random, (1,))
    yield looked_up(part, random)
    if part.cells.shape[1] > 1:
        yield misfiled(part, random)
        yield misfiled(thinned(one, 0.1, random), random)
        yield part.changed("joined", cells=part.cells.agg(" ".join, axis=1).to_frame("text"))
    yield embedded(some_clusters(thinned(one, 0.6, random), 3000, random, ""))
