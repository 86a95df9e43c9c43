#!/usr/bin/python3
"""What users would run instead, and the tables to run it on. Each verb prints JSON.

    peers.py eigsh N K ERROR             scipy's eigsh in float32, then k-means
    peers.py entities N DIR              writes an entity-resolution table and its truth
    peers.py signed ROWS DIR             writes a signed network
    peers.py mixture N DIR               writes vectors from N / 100 Gaussians, and their truth
    peers.py leiden DIR                  signed Leiden on that folder's table
"""
import json
import resource
import sys
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int64]
RANDOM = np.random.default_rng(1)


def eigsh(n: int, k: int, error: float) -> dict[str, float]:
    from scipy.sparse import linalg
    from sklearn.cluster import KMeans
    from sklearn.metrics import adjusted_rand_score

    truth = RANDOM.integers(k, size=n)
    matrix = np.zeros((n, n), np.float32)
    for v in range(n):
        row = (truth[:v] == truth[v]) != (RANDOM.random(v) < error)
        matrix[v, :v] = matrix[:v, v] = row - error
    start = time.perf_counter()
    # The same loose tolerance as hearsay's, so that neither pays for needless digits.
    values, vectors = linalg.eigsh(matrix, k, which="LA", tol=1e-2)
    labels = KMeans(k, n_init=4, random_state=1).fit_predict(vectors * values)
    return {"seconds": time.perf_counter() - start, "ari": adjusted_rand_score(truth, labels),
            "peak_memory": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024}


def write_table(folder: Path, truth: Numbers, a: Numbers, b: Numbers,
                miss: float, false: float) -> dict[str, float]:
    """Each pair once, in random order, under ids that say nothing of the clusters."""
    n = len(truth)
    keys = RANDOM.permutation(np.unique((np.minimum(a, b) * n + np.maximum(a, b))[a != b]))
    a, b = keys // n, keys % n
    yes = RANDOM.random(len(a)) < np.where(truth[a] == truth[b], 1 - miss, false)
    ids = RANDOM.permutation(n)
    rows = np.column_stack([ids[a], ids[b], yes])
    labels = truth[np.argsort(ids)]
    folder.mkdir(parents=True, exist_ok=True)
    np.savez(folder / "table.npz", rows=rows, truth=labels)
    with open(folder / "answers.csv", "w") as file:
        file.write("a,b,answer\n")
        for part in np.array_split(rows, 100):
            file.writelines(f"{x},{y},{z}\n" for x, y, z in part.tolist())
    (folder / "truth.csv").write_text(
        "item,cluster\n" + "".join(f"{i},{c}\n" for i, c in enumerate(labels.tolist())))
    return {"rows": len(rows)}


def entities(n: int, folder: Path) -> dict[str, float]:
    """Clusters of 1 to 10. The candidates are all true pairs and random others, 10 n in all."""
    truth = np.repeat(np.arange(n), RANDOM.integers(1, 11, size=n))[:n]
    starts = [np.flatnonzero(truth[:-gap] == truth[gap:]) for gap in range(1, 10)]
    others = RANDOM.integers(n, size=(2, 10 * n - sum(map(len, starts))))
    a = np.concatenate([*starts, others[0]])
    b = np.concatenate([*(s + gap for gap, s in enumerate(starts, 1)), others[1]])
    return write_table(folder, truth, a, b, 0.1, 0.02)


def signed(rows: int, folder: Path) -> dict[str, float]:
    """Groups of 100, with half of the edges inside them and a tenth of all signs flipped."""
    n = rows // 1000 * 100
    a = RANDOM.integers(n, size=rows)
    near = a // 100 * 100 + RANDOM.integers(100, size=rows)
    b = np.where(RANDOM.random(rows) < 0.5, near, RANDOM.integers(n, size=rows))
    return write_table(folder, np.arange(n) // 100, a, b, 0.1, 0.1)


def mixture(n: int, folder: Path) -> dict[str, float]:
    labels = RANDOM.integers(n // 100, size=n)
    vectors = RANDOM.normal(size=(n // 100, 32))[labels] + 0.8 * RANDOM.normal(size=(n, 32))
    folder.mkdir(parents=True, exist_ok=True)
    np.save(folder / "vectors.npy", vectors.astype(np.float32))
    (folder / "truth.csv").write_text(
        "item,cluster\n" + "".join(f"{i},{c}\n" for i, c in enumerate(labels.tolist())))
    return {"rows": n}


def leiden(folder: Path) -> dict[str, float]:
    import igraph
    import leidenalg
    from sklearn.metrics import pair_confusion_matrix

    table = np.load(folder / "table.npz")
    rows, truth = table["rows"], table["truth"]
    graph = igraph.Graph(len(truth), rows[:, :2].tolist())
    weights = (2.0 * rows[:, 2] - 1).tolist()
    start = time.perf_counter()
    # Two iterations is the package's default; running to convergence takes longer still.
    labels = np.array(leidenalg.find_partition(
        graph, leidenalg.CPMVertexPartition, weights=weights, resolution_parameter=0,
        n_iterations=2, seed=1).membership)
    seconds = time.perf_counter() - start
    (_, extra), (lost, both) = pair_confusion_matrix(truth, labels)
    together = labels[rows[:, 0]] == labels[rows[:, 1]]
    return {"seconds": seconds, "f1": 2 * both / (2 * both + extra + lost),
            "disagreements": int((together != rows[:, 2]).sum())}


def main() -> None:
    match sys.argv[1:]:
        case ["eigsh", n, k, error]:
            result = eigsh(int(n), int(k), float(error))
        case ["entities", n, folder]:
            result = entities(int(n), Path(folder))
        case ["signed", rows, folder]:
            result = signed(int(rows), Path(folder))
        case ["mixture", n, folder]:
            result = mixture(int(n), Path(folder))
        case ["leiden", folder]:
            result = leiden(Path(folder))
        case _:
            sys.exit(__doc__)
    print(json.dumps(result))


if __name__ == "__main__":
    main()
