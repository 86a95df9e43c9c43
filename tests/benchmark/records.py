#!/usr/bin/python3
"""Measures a run with hints on a set of your own, and prints Markdown.

A set is a folder with truth.csv, and with items.csv or vectors.npy. The CSV files may be
compressed. The oracle is the truth with 5% errors. The program that $HEARSAY_BEFORE names runs too.
"""
import argparse
import csv
import gzip
import io
import json
import shutil
import tempfile
import zlib
from pathlib import Path

from run import BEFORE, BUILD, Figures, heading, row, solve, tool

Rows = list[list[str]]


def file_of(folder: Path, name: str) -> Path:
    return min(folder.glob(f"{name}.csv*"))


def read(path: Path) -> Rows:
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return list(csv.reader(io.StringIO(content.decode(), newline="")))


def write_tenth(folder: Path, to: Path) -> Path:
    """A tenth of the clusters, each with all of its records."""
    kept = {item for item, cluster in read(file_of(folder, "truth"))
            if zlib.crc32(cluster.encode()) % 10 == 0}
    for name in "items", "truth":
        header, *rows = read(file_of(folder, name))
        with open(to / f"{name}.csv", "w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header, *(cells for cells in rows if cells[0] in kept)])
    return to


def job(folder: Path, text: str | None, budget: float | None) -> list[object]:
    truth = file_of(folder, "truth")
    hints = (["--items", file_of(folder, "items"), "--text", text] if text
             else ["--vectors", folder / "vectors.npy"])
    cap = ["--budget", int(budget * (len(read(truth)) - 1))] if budget else []
    return ["--planted", f"truth={truth},error=0.05", *hints, *cap]


def hold_lists_against_brute_force(folder: Path, text: str, scratch: Path) -> None:
    clusters = {item: cluster for item, cluster in read(file_of(folder, "truth"))}
    header, *rows = read(file_of(folder, "items"))
    columns = [header.index(name) for name in text.split(",")]
    numbers: dict[str, int] = {}
    with open(scratch / "lines", "w", encoding="utf-8") as file:
        for cells in rows:
            words = " ".join(cells[column] for column in columns).split()
            print(numbers.setdefault(clusters[cells[0]], len(numbers)), *words, file=file)
    found = tool(BUILD / "tests/hearsay_neighbours", "texts", scratch / "lines", 2)
    print(f"\nThe lists hold {found['listed'] / found['partners']:.2%} of the true partners, "
          f"which is {found['listed'] / found['exact']:.2%} of what exact lists hold.")


def measure(folder: Path, small: Path | None, text: str | None, budget: float | None,
            parts: list[str], scratch: Path) -> None:
    options = job(folder, text, budget)
    one = solve(*options, "--threads", 1, folder=str(scratch / "one"))

    def show(name: str, run: Figures, out: str = "") -> None:
        same = out and ((scratch / out / "clusters.csv").read_bytes()
                        == (scratch / "one/clusters.csv").read_bytes())
        row(name, run["items"], run["wall"], run["wall"] / one["wall"],
            run["phases"]["hints"]["seconds"], run["peak_memory"] // 10**6,
            run["queries"] / run["items"], f"{run['score']['f1']:.4f}", same)

    heading("Run", "Items", "Seconds", "Times the first", "Of these, hints", "Peak MB",
            "Queries per item", "F1", "Same clusters.csv")
    show("one thread", one)
    if "tenth" in parts:
        tenth = job(small or write_tenth(folder, scratch), text, budget)
        show("a tenth", solve(*tenth, "--threads", 1))
    for before in BEFORE if "before" in parts else []:
        show("before", solve(*options, "--threads", 1, program=before))
    if "ranks" in parts and shutil.which("mpirun"):
        show("two ranks", solve(*options, "--mpi", "--threads", 1, launcher=("mpirun", "-n", "2"),
                                folder=str(scratch / "ranks")), "ranks")
    if "threads" in parts:
        clock = scratch / "clock.json"
        two = solve(*options, "--threads", 2, folder=str(scratch / "two"), environment={
            "LD_PRELOAD": str(BUILD / "tests/serial_clock.so"), "HEARSAY_CLOCK": str(clock)})
        show("two threads", two, "two")
        serial = two["wall"] - json.loads(clock.read_text())["parallel"]
        print(f"\nOutside parallel loops: {serial / one['wall']:.1%} of one thread's time.")
    if "lists" in parts and text:
        hold_lists_against_brute_force(folder, text, scratch)


def main() -> None:
    parts = ["tenth", "before", "ranks", "threads", "lists"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--text", help="the columns of items.csv; without them, vectors.npy")
    parser.add_argument("--budget", type=float, help="questions an item")
    parser.add_argument("--tenth", type=Path, help="a like set with a tenth of the items; "
                        "for texts, a tenth of the clusters is the default")
    parser.add_argument("--parts", nargs="*", choices=parts, default=parts)
    given = parser.parse_args()
    if "tenth" in given.parts and not (given.text or given.tenth):
        parser.error("vectors need --tenth, or --parts without it")
    with tempfile.TemporaryDirectory() as scratch:
        measure(given.folder, given.tenth, given.text, given.budget, given.parts, Path(scratch))


if __name__ == "__main__":
    main()
