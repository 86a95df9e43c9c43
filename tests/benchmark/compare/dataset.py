"""A set of records with its truth, and the scoring of a method on it."""
import collections
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

Array = np.ndarray[Any, Any]


class Point(NamedTuple):
    """What a method has reached after so many questions, and the processor time that it took."""
    questions: int
    f1: float
    seconds: float
    budget: int | None = None  # that hearsay was given
    is_default: bool = False  # whether the truth has chosen nothing, such as a threshold


def words_of(text: str) -> list[str]:
    return re.findall(r"\w+", text.lower())


def pieces_of(text: str) -> set[str]:
    """The words, and each run of three letters in a word with a space at either end."""
    words = words_of(text)
    return set(words) | {"#" + f" {word} "[at:at + 3] for word in words for at in range(len(word))}


def pairs_in(sizes: Iterable[int]) -> int:
    return sum(size * (size - 1) // 2 for size in sizes)


class Dataset:
    """The folder has items.csv, with an id and then the text columns, and truth.csv."""

    def __init__(self, folder: Path, results: Path) -> None:
        items, truth = (pandas.read_csv(min(folder.glob(f"{name}.csv*")), dtype=str,
                                        keep_default_na=False) for name in ("items", "truth"))
        self.frame = items.iloc[:, 1:].drop(columns="source", errors="ignore")
        self.texts = [" ".join(cells) for cells in self.frame.itertuples(index=False)]
        clusters = dict(zip(truth.iloc[:, 0], truth.iloc[:, 1]))
        self.truth: list[int] = np.unique([clusters[item] for item in items.iloc[:, 0]],
                                          return_inverse=True)[1].tolist()
        self.true_pairs = pairs_in(collections.Counter(self.truth).values())
        self.results = results  # where methods may keep what they share

    def __len__(self) -> int:
        return len(self.texts)

    def f1(self, labels: Iterable[int]) -> float:
        """Over all pairs."""
        found = list(labels)
        right = pairs_in(collections.Counter(zip(found, self.truth)).values())
        return 2 * right / max(1, pairs_in(collections.Counter(found).values()) + self.true_pairs)

    def f1_of(self, clusters: Iterable[Sequence[int]]) -> float:
        """The records that they leave out are alone."""
        labels = list(range(len(self)))
        for members in clusters:
            for member in members:
                labels[member] = members[0]
        return self.f1(labels)

    def f1_of_components(self, a: Array, b: Array) -> float:
        graph = coo_array((np.ones(len(a)), (a, b)), (len(self), len(self)))
        return self.f1(connected_components(graph, directed=False)[1].tolist())

    def f1_at_best_threshold(self, a: Array, b: Array, scores: Array) -> float:
        """Of the connected components of the pairs above a threshold, which the truth chooses."""
        label = list(range(len(self)))
        members = [[item] for item in label]
        entities = [collections.Counter([entity]) for entity in self.truth]
        right = joined = 0
        best, last = 0.0, None
        order = np.argsort(-scores, kind="stable")
        for x, y, score in zip(a[order].tolist(), b[order].tolist(), scores[order].tolist()):
            if score != last:
                best, last = max(best, 2 * right / max(1, joined + self.true_pairs)), score
            small, large = sorted((label[x], label[y]), key=lambda group: len(members[group]))
            if small == large:
                continue
            joined += len(members[small]) * len(members[large])
            right += sum(count * entities[large][one] for one, count in entities[small].items())
            entities[large].update(entities[small])
            members[large] += members[small]
            for item in members[small]:
                label[item] = large
        return max(best, 2 * right / max(1, joined + self.true_pairs))
