#!/usr/bin/python3
"""Measures hearsay beside its references in one run, and prints Markdown.

    tests/benchmark/run.py [speed] [scale] [ranks] [partition] [tables] [queries] [grid] [own]
                           [shapes] [serial] [large] [python]

Build first. With no part named it runs them all. `partition` and `tables` need python3-sklearn,
libopenblas0-pthread and python3-leidenalg; `ranks` needs mpirun. `speed`, `shapes`, `grid` and
`large` also run the program that $HEARSAY_BEFORE names, to compare a change with it. records.py
measures runs with hints.
"""
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
BUILD = HERE.parents[1] / "build"
CORES = len(os.sched_getaffinity(0))
REPEATS = 5
BEFORE = [Path(path) for path in [os.environ.get("HEARSAY_BEFORE")] if path]
Figures = dict[str, Any]


def tool(*command: object, **environment: str) -> Figures:
    # A forced OpenBLAS kernel would handicap scipy.
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("OPENBLAS_")}
    figures: Figures = json.loads(
        subprocess.check_output(list(map(str, command)), env=inherited | environment))
    return figures


def solve(*options: object, launcher: tuple[str, ...] = (), simd: str = "",
          program: object = BUILD / "hearsay", folder: str = "",
          environment: dict[str, str] | None = None) -> Figures:
    """The summary of one whole command, with its time on the wall as `wall`."""
    with tempfile.TemporaryDirectory() as scratch:
        out = folder or scratch
        os.sync()  # or the last run's output would still be on its way to the disk
        command = [*launcher, program, "solve", "--out", out, "--quiet", *options]
        start = time.perf_counter()
        subprocess.run(list(map(str, command)), check=True, capture_output=True,
                       env=os.environ | {"HEARSAY_SIMD": simd} | (environment or {}))
        wall = time.perf_counter() - start
        summary: Figures = json.loads(Path(out, "summary.json").read_text())
    return summary | {"wall": wall}


def planted(n: int) -> tuple[str, str]:
    return "--planted", f"n={n},k=10,error=0.2"


def fastest(runs: list[Figures], key: str = "wall") -> Figures:
    return min(runs, key=lambda run: float(run[key]))


def best_in_turns(jobs: list[Callable[[], Figures]]) -> list[Figures]:
    """Each job's fastest run. They take turns, so that a slow spell of the machine hits them all,
    and every other turn goes backward, since a run pays for the memory that the last one freed."""
    runs: list[list[Figures]] = [[] for _ in jobs]
    for turn in range(2 * REPEATS):
        for job, own in list(zip(jobs, runs))[::-1 if turn % 2 else 1]:
            own.append(job())
    return [fastest(own) for own in runs]


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells) + " |",
          flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def speed() -> None:
    heading("n", "Run", "Seconds", "Times faster than the baseline")
    for n in (10**6, 10**7):
        ours = BUILD / "hearsay"
        kinds = [(f"{t} thread(s)", t, "", ours) for t in sorted({1, 2, CORES})]
        if "avx512" in Path("/proc/cpuinfo").read_text():
            kinds.append(("1 thread, AVX2", 1, "avx2", ours))
        kinds += [("1 thread, before", 1, "", before) for before in BEFORE]
        baseline = fastest([tool(BUILD / "tests/hearsay_baseline", n, 10, 0.2)
                            for _ in range(REPEATS)], "seconds")["seconds"]
        row(n, "scalar baseline", baseline, 1)
        best = best_in_turns([partial(solve, *planted(n), "--threads", t, simd=s, program=program)
                              for _, t, s, program in kinds])
        for (name, *_), run in zip(kinds, best):
            row(n, name, run["wall"], baseline / run["wall"])
        ceiling = tool(BUILD / "tests/hearsay_probe", "oracle", n, 10, 0.2, best[0]["queries"])
        row(n, "oracle alone", ceiling["seconds"], baseline / ceiling["seconds"])
    print(f"\nTwo threads are {best[0]['wall'] / best[1]['wall']:.2f} times faster than one.")


def scale() -> None:
    small = fastest([solve(*planted(10**7), "--threads", 1) for _ in range(3)])
    one, two = (fastest([solve(*planted(10**8), "--threads", t) for _ in range(2)]) for t in (1, 2))
    heading("Phase at n = 10^8", "Queries", "Seconds, 1 thread", "Seconds, 2 threads")
    for name, phase in one["phases"].items():
        row(name, phase["queries"], phase["seconds"], two["phases"][name]["seconds"])
    row("whole command", one["queries"], one["wall"], two["wall"])
    print(f"\nMisplaced: {one['score']['misplaced']}. Peak memory: "
          f"{two['peak_memory'] / 1e8:.1f} bytes an item. "
          f"Time: {one['wall'] / small['wall']:.1f} times that of n = 10^7.")


def shapes() -> None:
    kinds = ["k=10,error=0.2", "k=200,error=0.05", "k=40,zipf=2,error=0.2"]
    jobs = [(keys, program) for keys in kinds for program in (BUILD / "hearsay", *BEFORE)]
    best = best_in_turns([partial(solve, "--planted", f"n=1000000,{keys}", "--threads", 1,
                                  program=program) for keys, program in jobs])
    heading("Instance at n = 10^6", "Version", "Seconds", "Times the first", "The same, a query")
    for (keys, _), run in zip(jobs, best):
        times = run["wall"] / best[0]["wall"]
        row(keys, run["version"], run["wall"], times, times * best[0]["queries"] / run["queries"])


def serial() -> None:
    heading("Run", "Seconds, 1 thread", "2 threads", "Outside parallel loops, % of the first",
            "Writes within them, %")
    with tempfile.TemporaryDirectory() as folder:
        tool(HERE / "peers.py", "entities", 10**6, folder)
        tool(HERE / "peers.py", "mixture", 10**5, f"{folder}/hints")
        clock = Path(folder, "clock.json")
        runs: dict[str, tuple[object, ...]] = {
            "simulated, n = 10^8": planted(10**8),
            "plug-in, n = 10^7": ("-n", 10**7, "--plugin", BUILD / "tests/uneven.so",
                                  "--plugin-arg", "k=10,error=0.2"),
            "table, 10^7 rows": ("--table", f"{folder}/answers.csv"),
            "hints, n = 10^5": ("--planted", f"truth={folder}/hints/truth.csv,error=0.1",
                                "--vectors", f"{folder}/hints/vectors.npy")}
        for name, options in runs.items():
            one = solve(*options, "--threads", 1)["wall"]
            two = solve(*options, "--threads", 2, environment={
                "LD_PRELOAD": str(BUILD / "tests/serial_clock.so"),
                "HEARSAY_CLOCK": str(clock)})["wall"]
            spent = json.loads(clock.read_text())
            row(name, one, two, 100 * (two - spent["parallel"]) / one, 100 * spent["writes"] / one)


def large() -> None:
    programs = [(BUILD / "hearsay", 1), (BUILD / "hearsay", 2),
                *((before, 1) for before in BEFORE)]
    heading("10^7 rows", "Program", "Threads", "Seconds", "Read, MB/s", "Disagreements", "Peak MB")
    for verb, size, objective in [("entities", 10**6, "likelihood"),
                                  ("signed", 10**7, "disagreements")]:
        with tempfile.TemporaryDirectory() as folder:
            tool(HERE / "peers.py", verb, size, folder)
            table = Path(folder, "answers.csv")
            for program, threads in programs:
                run = solve("--table", table, "--objective", objective, "--threads", threads,
                            program=program)
                row(verb, run["version"], threads, run["wall"],
                    round(table.stat().st_size / 1e6 / run["phases"]["read"]["seconds"]),
                    run["disagreements"], run["peak_memory"] // 10**6)


def ranks() -> None:
    if not shutil.which("mpirun"):
        return
    heading("n", "Seconds, 1 rank", "Seconds, 2 ranks", "Ratio", "MB, 1 rank", "MB per rank, 2")
    for n in (10**7, 10**8):
        one, two = (fastest([solve(*planted(n), "--mpi", "--threads", 1,
                                   launcher=("mpirun", "-n", str(count))) for _ in range(3)])
                    for count in (1, 2))
        row(n, one["wall"], two["wall"], one["wall"] / two["wall"],
            one["peak_memory"] // 10**6, two["peak_memory"] // 10**6)


def partition() -> None:
    heading("Items", "Method", "Seconds", "ARI", "Peak MB")
    threads = {"OMP_NUM_THREADS": str(CORES), "OPENBLAS_NUM_THREADS": str(CORES)}
    runs = [(12000, "scipy", tool(HERE / "peers.py", "eigsh", 12000, 20, 0.3, **threads))]
    for n in (12000, 60000):
        runs.append((n, "hearsay", tool(BUILD / "tests/hearsay_probe", "partition", n, 20, 0.3,
                                        CORES)))
    for n, name, run in runs:
        row(n, name, run["seconds"], f"{run['ari']:.4f}", run["peak_memory"] // 10**6)
    heading("Items (k = 10, error 0.2)", "ARI, default", "ARI, Vu", "Seconds, default", "Vu")
    for n in (200, 400, 800, 1600, 3200):
        ours, vu = (tool(BUILD / "tests/hearsay_probe", verb, n, 10, 0.2, 1)
                    for verb in ("partition", "vu"))
        row(n, ours["ari"], vu["ari"], ours["seconds"], vu["seconds"])


def tables() -> None:
    heading("Table", "Rows", "Method", "Seconds", "Pairwise F1", "Disagreements", "Peak MB")
    for verb, size, objective in [("signed", 10**6, "disagreements"),
                                  ("entities", 10**5, "likelihood")]:
        with tempfile.TemporaryDirectory() as folder:
            rows = tool(HERE / "peers.py", verb, size, folder)["rows"]
            ours = fastest([solve("--table", f"{folder}/answers.csv", "--objective", objective,
                                  "--truth", f"{folder}/truth.csv") for _ in range(2)])
            row(verb, rows, "hearsay", ours["wall"], f"{ours['score']['f1']:.4f}",
                ours["disagreements"], ours["peak_memory"] // 10**6)
            peer = tool(HERE / "peers.py", "leiden", folder)
            row(verb, rows, "Leiden", peer["seconds"], f"{peer['f1']:.4f}",
                peer["disagreements"], "")


def queries() -> None:
    heading("Instance", "Queries per item", "Misplaced", "Growth, ns per query", "Seconds")
    for keys in ["k=2,error=0.1", "k=2,error=0.3", "k=10,error=0.2", "k=10,error=0.35",
                 "k=50,error=0.2", "k=200,error=0.05", "k=40,zipf=2,error=0.2",
                 "k=10,miss=0.35,false=0.05", "k=10,miss=0.35,false=0.05,silent=0.3"]:
        runs = [solve("--planted", f"n=1000000,{keys},seed={seed}", "--seed", seed, "--threads", 1)
                for seed in range(1, REPEATS + 1)]
        costs = sorted(run["queries"] / 1e6 for run in runs)
        growth = min(run["phases"]["grow"]["seconds"] / run["phases"]["grow"]["queries"]
                     for run in runs)
        row(keys, f"{costs[0]:.1f} to {costs[-1]:.1f}",
            sum(run["score"]["misplaced"] for run in runs), growth * 1e9, fastest(runs)["wall"])


def own() -> None:
    plugin = ("--plugin", BUILD / "tests/uneven.so", "--plugin-arg", "k=10,error=0.2")
    kinds = {"plug-in, no journal": (*plugin, "--no-journal", "--threads", 1),
             "plug-in": (*plugin, "--threads", 1), "plug-in, 2 threads": (*plugin, "--threads", 2)}
    turns = [[tool(BUILD / "tests/hearsay_probe", "plugin", 10**6, plugin[1], plugin[3], 1),
              *(solve("-n", 10**6, *kind) for kind in kinds.values())] for _ in range(REPEATS)]
    library = fastest([turn[0] for turn in turns], "seconds")["seconds"]
    heading("Run at n = 10^6", "Seconds", "Times the library's", "Peak MB")
    row("library", library, 1, "")
    for i, name in enumerate(kinds):
        run = fastest([turn[i + 1] for turn in turns])
        row(name, run["wall"], run["wall"] / library, run["peak_memory"] // 10**6)
    run = solve("-n", 10**5, "--exec", f"{sys.executable} -S {HERE.parent}/cli/oracle.py")
    print(f"\n--exec, n = 10^5: {run['wall'] / run['queries'] * 1e6:.2f} microseconds a query.")
    heading("Run at n = 10^7", "Seconds", "Peak MB", "New queries", "Journal, bytes an answer")
    with tempfile.TemporaryDirectory() as folder:
        for name, seed in ("fresh", 1), ("again", 1), ("another seed", 2):
            run = solve("-n", 10**7, *plugin, "--seed", seed, folder=folder)
            row(name, run["wall"], run["peak_memory"] // 10**6, run["new_queries"],
                Path(folder, "journal.bin").stat().st_size / run["queries"])


def python() -> None:
    heading("hearsay.solve at n = 10^6", "Seconds", "Of these, in the oracle", "Misplaced")
    for name in "journal", "no-journal":
        run = fastest([tool(sys.executable, HERE / "package.py", name,
                            PYTHONPATH=str(BUILD / "python")) for _ in range(REPEATS)], "seconds")
        row(name, run["seconds"], run["oracle"], run["misplaced"])


GRID = [
    ("n=2000,k=3,error=0.2", ""), ("n=20000,k=5,error=0.2", ""), ("n=3000,k=30,error=0.05", ""),
    ("n=20000,k=5,error=0.2", "--rounds 15"), ("n=200000,k=10,error=0.2", ""),
    ("n=200000,k=10,error=0.2", "sorted"), ("n=200000,k=10,error=0.2", "periodic"),
    ("n=200000,k=10,error=0.2", "--rounds 30"), ("n=200000,k=10,error=0.2", "--budget 4000000"),
    ("n=5000,k=10,error=0.2", "--budget 100000"), ("n=200000,k=10,error=0.2", "--block-size 1024"),
    ("n=200000,k=2,error=0.3", ""), ("n=200000,k=50,error=0.2", ""),
    ("n=200000,k=200,error=0.05", ""), ("n=200000,k=40,zipf=2,error=0.2", ""),
    ("n=200000,k=10,miss=0.35,false=0.05,silent=0.3", ""),
    ("n=200000,k=5,error=0.2,strays=0.01", ""), ("n=200000,k=5,error=0.2,strays=0.2", "")]


def in_order(keys: str, order: str, path: Path) -> str:
    """The same instance with its labels in a file, in that order."""
    n, k = (int(key.split("=")[1]) for key in keys.split(",")[:2])
    labels = (i * k // n if order == "sorted" else i % k for i in range(n))
    path.write_text("item,cluster\n" + "".join(f"{i},{c}\n" for i, c in enumerate(labels)))
    return f"truth={path},{keys.split(',', 2)[2]}"


def grid() -> None:
    programs = [BUILD / "hearsay", *BEFORE]
    heading("Instance", *[f"{figure}{when}" for when in ("", ", before")[:len(programs)]
                          for figure in ("Queries per item", "Misplaced", "Seconds")])
    for keys, variant in GRID:
        with tempfile.TemporaryDirectory() as folder:
            ordered = variant.isalpha()
            spec = in_order(keys, variant, Path(folder, "truth.csv")) if ordered else keys
            cells: list[object] = []
            for program in programs:
                runs = [solve("--planted", f"{spec},seed={seed}", "--seed", seed, "--threads", 1,
                              *([] if ordered else variant.split()), program=program)
                        for seed in range(1, 4)]
                cells += [sum(run["queries"] / run["items"] for run in runs) / len(runs),
                          sum(run["score"]["misplaced"] for run in runs), fastest(runs)["wall"]]
        row(f"{keys} {variant}", *cells)


def main() -> None:
    parts = {part.__name__: part
             for part in (speed, scale, shapes, serial, ranks, partition, tables, large, queries,
                          grid, own, python)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        print(f"\n## {name}")
        parts[name]()


if __name__ == "__main__":
    main()
