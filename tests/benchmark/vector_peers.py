"""Holds hearsay's search of vectors against faiss and usearch, and prints JSON.

    vector_peers.py TOOL VECTORS.npy THREADS

TOOL is hearsay_neighbours. Every search lists the 20 nearest of every row, and its time includes
building the index. Recall is the share of a row's ten exact nearest that are listed. It needs
faiss-cpu and usearch from PyPI.
"""
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

import faiss
import numpy as np
from usearch.index import Index

Array = np.ndarray[Any, Any]
LISTED, NEAREST, SAMPLE = 20, 10, 1000


def unit(rows: Array) -> Array:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return np.ascontiguousarray(rows / np.maximum(lengths, 1e-30), dtype=np.float32)


def hearsay(tool: str, rows: Array, threads: int) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        rows.tofile(f"{folder}/rows")
        subprocess.run([tool, "vectors", f"{folder}/rows", str(threads), str(rows.shape[1]),
                        f"{folder}/lists"], check=True, capture_output=True)
        return np.fromfile(f"{folder}/lists", np.uint32).reshape(len(rows), LISTED)


def faiss_graph(rows: Array) -> Any:
    index = faiss.IndexHNSWFlat(rows.shape[1], 16, faiss.METRIC_INNER_PRODUCT)
    index.hnsw.efSearch = 32
    index.add(rows)
    return index.search(rows, LISTED + 1)[1]


def faiss_cells(rows: Array, probes: int) -> Any:
    index = faiss.index_factory(rows.shape[1], f"IVF{int(len(rows) ** 0.5)},Flat",
                                faiss.METRIC_INNER_PRODUCT)
    index.train(rows)
    index.add(rows)
    index.nprobe = probes
    return index.search(rows, LISTED + 1)[1]


def usearch_graph(rows: Array, threads: int) -> Any:
    index = Index(ndim=rows.shape[1], metric="cos", dtype="i8", expansion_add=40,
                  expansion_search=32)
    index.add(np.arange(len(rows)), rows, threads=threads)
    return index.search(rows, LISTED + 1, threads=threads).keys


def main() -> None:
    tool, path, threads = sys.argv[1], sys.argv[2], int(sys.argv[3])
    faiss.omp_set_num_threads(threads)
    given = unit(np.load(path).astype(np.float32))
    rows = unit(given - given.mean(axis=0))  # the directions that hearsay compares
    sample = np.random.default_rng(1).choice(len(rows), SAMPLE, replace=False)
    exact = faiss.knn(rows[sample], rows, NEAREST + 1, faiss.METRIC_INNER_PRODUCT)[1]
    searches: dict[str, Callable[[], Any]] = {
        "hearsay": lambda: hearsay(tool, given, threads),
        "faiss HNSW": lambda: faiss_graph(rows),
        "faiss IVF, 4 cells": lambda: faiss_cells(rows, 4),
        "faiss IVF, 16 cells": lambda: faiss_cells(rows, 16),
        "usearch": lambda: usearch_graph(rows, threads)}
    figures = {}
    for name, search in searches.items():
        start = time.perf_counter()
        lists = search()
        seconds = time.perf_counter() - start
        found = [np.isin(best[best != row][:NEAREST], lists[row]).mean()
                 for row, best in zip(sample, exact)]
        figures[name] = {"seconds": seconds, "recall": float(np.mean(found))}
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
