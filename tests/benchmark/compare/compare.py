#!/usr/bin/python3
"""Runs hearsay beside the tools that a user might pick instead. It prints Markdown and draws plots.

A set is a folder with items.csv, which has an id and then the text columns, and truth.csv. Both may
be compressed. A made-up register of households is added. Build first; the peers are installed
in a virtual environment under --out. Each trial runs on one core, and its result is kept there, so
name a method in --again to repeat it.
"""
import argparse
import itertools
import math
import os
import shutil
import subprocess
import sys
import venv
from collections.abc import Callable
from pathlib import Path
from statistics import mean

from results import (ERRORS, FEW, METHODS, OURS, UNASKING, Figures, best_of, curve_of, default_of,
                     errors_for, run_on, trial_file)

HERE = Path(__file__).resolve().parent
BUILD = HERE.parents[2] / "build"
HOUSEHOLDS = 10_000  # records
OUR_SEEDS = [1, 2, 3]  # a peer gets the first


def python_with_peers(folder: Path) -> Path:
    wanted, installed = (HERE / "requirements.txt").read_text(), folder / "requirements.txt"
    if not installed.exists() or installed.read_text() != wanted:
        venv.create(folder, with_pip=True)
        subprocess.run([folder / "bin/pip", "install", "-qr", HERE / installed.name], check=True)
        installed.write_text(wanted)
    return folder / "bin/python"


def run_trial(python: Path, method: str, folder: Path, errors: str, seed: int,
              given: argparse.Namespace) -> None:
    path = trial_file(given.out, folder.name, method, errors, seed)
    path.parent.mkdir(exist_ok=True)
    if path.exists() and method not in given.again:
        return
    if given.priors and (prior := given.priors / f"{folder.name}.json").exists():
        shutil.copy(prior, path.parent / "prior.json")
    seconds = "unlimited" if method == "embedding" else given.most_seconds
    command = ["taskset", "-c", max(os.sched_getaffinity(0)), "prlimit", f"--cpu={seconds}",
               f"--data={given.most_gigabytes * 10**9}", python, "-B", HERE / "trial.py", method,
               folder, path.parent, errors, seed]
    with open(path.with_suffix(".log"), "w") as log:
        done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, stderr=log,
                              env=os.environ | {"PYTHONPATH": str(given.build / "python")})
    if done.returncode != 0:
        why = "was ended at a limit" if done.returncode < 0 else f"failed; see {log.name}"
        print(f"{method} on {folder.name} {why}", file=sys.stderr)
    if done.returncode <= 0:
        path.write_bytes(done.stdout)


def print_table(title: str, names: list[str], columns: dict[str, Callable[[str], Figures | None]],
                cell: str = "{f1:.3f}") -> None:
    """Its last row has each column's means over the sets on which it has a result."""
    print(f"\n{title}\n\n| Set | " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|---|")
    rows = {name: [column(name) for column in columns.values()] for name in names}
    rows["Mean"] = [
        {key: mean(point[key] for point in points if point)
         for key in ("f1", "questions", "seconds", "megabytes")} if any(points) else None
        for points in zip(*rows.values())]
    for name, points in rows.items():
        print(f"| {name} | " + " | ".join(cell.format(**p) if p else "–" for p in points) + " |")


def print_tables(out: Path, names: list[str]) -> None:
    def ours(budget: int | None, errors: str = ERRORS[0],
             method: str = "hearsay") -> Callable[[str], Figures | None]:
        return lambda name: run_on(budget, curve_of(out, name, method, errors))

    def best(method: str, most: float = FEW,
             errors: str = ERRORS[0]) -> Callable[[str], Figures | None]:
        return lambda name: best_of(curve_of(out, name, method, errors), most)

    def default(method: str) -> Callable[[str], Figures | None]:
        return lambda name: default_of(curve_of(out, name, method))

    print_table("F1 with no answers, and the peers at their defaults", names,
                {"hearsay": ours(0)} | {one: default(one) for one in UNASKING[:-1]})
    few = ({one: ours(FEW, method=one) for one in OURS}
           | {one: best(one) for one in ("dedupe", *UNASKING, "script")})
    print_table(f"F1 with {FEW} answers, and the peers at their best", names, few)
    print_table("Their processor time and memory", names, few | {"embedding": best("embedding")},
                "{seconds:.1f} s, {megabytes:.0f} MB")
    print_table("F1 and questions without a budget", names,
                {f"{one}, {errors}": column for errors in ERRORS for one, column in (
                    ("hearsay", ours(None, errors)), ("script", best("script", math.inf, errors)))},
                "{f1:.3f} at {questions:,.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="*")
    parser.add_argument("--out", type=Path, default=BUILD / "compare")
    parser.add_argument("--build", type=Path, default=BUILD)
    parser.add_argument("--priors", type=Path, help="what tests/prior/fit.py --left-out wrote")
    parser.add_argument("--methods", nargs="*", choices=METHODS, default=METHODS)
    parser.add_argument("--again", nargs="*", choices=METHODS, default=[])
    parser.add_argument("--most-seconds", type=int, default=300, help="of processor time a trial")
    parser.add_argument("--most-gigabytes", type=int, default=16, help="of memory a trial")
    given = parser.parse_args()
    python = python_with_peers(given.out / "venv")
    households = given.out / "households"
    if not (households / "truth.csv").exists():
        subprocess.run([python, HERE / "people.py", households, str(HOUSEHOLDS), "1"], check=True)
    folders = [households, *(folder.resolve() for folder in given.folders)]
    for method, folder in itertools.product(given.methods, folders):
        for errors in errors_for(method):
            for seed in OUR_SEEDS if method in OURS else OUR_SEEDS[:1]:
                run_trial(python, method, folder, errors, seed, given)
    names = [folder.name for folder in folders]
    print_tables(given.out, names)
    subprocess.run([python, "-B", HERE / "plot.py", given.out, *names], check=True)


if __name__ == "__main__":
    main()
