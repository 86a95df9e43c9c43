"""Times hearsay.solve with a NumPy oracle, and prints JSON:  package.py journal|no-journal"""
import json
import sys
import time

import numpy as np
from numpy.typing import NDArray

import hearsay

N, K, ERROR = 10**6, 10, 0.2
TRUTH = np.random.default_rng(1).integers(K, size=N).astype(np.int8)
in_oracle: list[float] = []


def same(a: NDArray[np.int64], b: NDArray[np.int64]) -> NDArray[np.bool_]:
    start = time.perf_counter()
    noise = (np.minimum(a, b) * N + np.maximum(a, b)).astype(np.uint64)
    noise *= np.uint64(0x9e3779b97f4a7c15)
    noise ^= noise >> np.uint64(32)
    noise *= np.uint64(0xbf58476d1ce4e5b9)
    answers: NDArray[np.bool_] = (TRUTH[a] == TRUTH[b]) ^ (noise < np.uint64(ERROR * 2**64))
    in_oracle.append(time.perf_counter() - start)
    return answers


def main() -> None:
    start = time.perf_counter()
    result = hearsay.solve(np.arange(N), same, batch=True, no_journal=sys.argv[1] == "no-journal")
    seconds = time.perf_counter() - start
    matched = sum(int(np.bincount(result.cluster[TRUTH == c]).max()) for c in range(K))
    print(json.dumps({"seconds": seconds, "oracle": sum(in_oracle), "misplaced": N - matched}))


if __name__ == "__main__":
    main()
