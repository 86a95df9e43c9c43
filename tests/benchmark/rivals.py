#!/usr/bin/python3
"""Times hearsay beside Splink on made-up people, and beside vsearch on made-up reads.

It prints Markdown. WORK keeps the lists, and Splink from PyPI in an environment of its own. Lists
that are already in WORK/people and WORK/reads are used as they are. `reads` needs Debian's vsearch.
"""
import argparse
import csv
import random
import subprocess
import tempfile
import time
import venv
from pathlib import Path

import made_up
from run import BUILD, HERE, Figures, heading, row, solve, tool

SPLINK = ["splink==5.0.0", "pandas", "pyarrow"]
# The best of the settings that were tried.
VSEARCH = ["--id", "0.77", "--iddef", "1", "--gapopen", "2", "--gapext", "2"]


def score(clusters: Path, folder: Path) -> Figures:
    return tool(BUILD / "hearsay", "score", clusters, folder / "truth.csv")


def ours(folder: Path, text: str, error: float, *options: object) -> Figures:
    return solve("--items", folder / "items.csv", "--text", text, "--planted",
                 f"truth={folder}/truth.csv,error={error}", *options)


def people(work: Path, count: int, scratch: Path) -> None:
    folder, environment = work / "people", work / "splink"
    if not folder.exists():
        made_up.write(folder, made_up.PEOPLE_COLUMNS, made_up.people(random.Random(1)), count)
    if not environment.exists():
        venv.create(environment, with_pip=True)
        subprocess.run([environment / "bin/pip", "install", "-q", *SPLINK], check=True)
    splink = tool(environment / "bin/python", HERE / "splink_people.py", folder, 2, scratch)
    f1s = [score(clusters, folder)["f1"] for clusters in scratch.glob("0.*.csv")]
    heading("People, two threads", "Queries", "F1", "Seconds", "Of Splink's", "MB", "Of Splink's")
    row("Splink, by its threshold", 0, f"{min(f1s):.3f} to {max(f1s):.3f}", splink["wall"], 1,
        splink["peak_memory"] // 10**6, 1)
    caps: list[list[str]] = [["--budget", "1000"], []]
    for cap in caps:
        run = ours(folder, made_up.PEOPLE_COLUMNS, 0.02, "--threads", 2, *cap)
        row(" ".join(["hearsay", *cap]), run["queries"], run["score"]["f1"], run["wall"],
            run["wall"] / splink["wall"], run["peak_memory"] // 10**6,
            run["peak_memory"] / splink["peak_memory"])


def reads(work: Path, count: int, scratch: Path) -> None:
    folder = work / "reads"
    if not folder.exists():
        made_up.write(folder, "sequence", made_up.reads(random.Random(1)), count)
    with open(folder / "items.csv") as file:
        fasta = "".join(f">{read['id']}\n{read['sequence']}\n" for read in csv.DictReader(file))
    (scratch / "reads.fa").write_text(fasta)
    start = time.perf_counter()
    subprocess.run(["vsearch", "--cluster_fast", "reads.fa", *VSEARCH, "--threads", "1", "--quiet",
                    "--uc", "reads.uc"], cwd=scratch, check=True)
    seconds = time.perf_counter() - start
    with open(scratch / "reads.uc") as file:
        rows = [f"{cells[8]},{cells[1]}\n" for cells in map(str.split, file) if cells[0] != "C"]
    (scratch / "vsearch.csv").write_text("".join(["item,cluster\n", *rows]))
    run = ours(folder, "sequence", 0.01, "--threads", 1)
    heading("Reads, one thread", "Queries", "Misplaced", "Seconds", "Of vsearch's")
    row("vsearch", 0, score(scratch / "vsearch.csv", folder)["misplaced"], seconds, 1)
    row("hearsay", run["queries"], run["score"]["misplaced"], run["wall"], run["wall"] / seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--people", type=int, default=10**6, help="records; 0 for none")
    parser.add_argument("--reads", type=int, default=10**5, help="0 for none")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for part, count in (people, given.people), (reads, given.reads):
            if count > 0:
                part(given.work.resolve(), count, Path(scratch))


if __name__ == "__main__":
    main()
