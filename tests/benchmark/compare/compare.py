#!/usr/bin/python3
"""Runs hearsay beside the tools that a user might pick instead. It prints Markdown and draws plots.

A set is a folder with items.csv, which has an id and then the text columns, and truth.csv. Both may
be compressed. A made-up register of people is always added. Build first; the peers are installed
in a virtual environment under --out. Each trial runs on one core, and its result is kept there, so
name a method in --again to repeat it.
"""
import argparse
import os
import subprocess
import sys
import venv
from pathlib import Path

from results import (ASKING, BUDGET, ERRORS, UNASKING, best_of, compared_point, curve_of, run_on,
                     trial_file)

HERE = Path(__file__).resolve().parent
BUILD = HERE.parents[2] / "build"
PEOPLE = 20_000  # records


def python_with_peers(folder: Path) -> Path:
    wanted, installed = (HERE / "requirements.txt").read_text(), folder / "requirements.txt"
    if not installed.exists() or installed.read_text() != wanted:
        venv.create(folder, with_pip=True)
        subprocess.run([folder / "bin/pip", "install", "-qr", HERE / installed.name], check=True)
        installed.write_text(wanted)
    return folder / "bin/python"


def run_trial(python: Path, method: str, folder: Path, errors: str,
              given: argparse.Namespace) -> None:
    path = trial_file(given.out, folder.name, method, errors)
    path.parent.mkdir(exist_ok=True)
    if path.exists():
        return
    seconds = "unlimited" if method == "embedding" else given.most_seconds
    command = ["taskset", "-c", max(os.sched_getaffinity(0)), "prlimit", f"--cpu={seconds}",
               f"--data={given.most_gigabytes * 10**9}", python, "-B", HERE / "trial.py", method,
               folder, path.parent, errors, given.seed]
    with open(path.with_suffix(".log"), "w") as log:
        done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, stderr=log,
                              env=os.environ | {"PYTHONPATH": str(given.build / "python")})
    if done.returncode != 0:
        why = "was ended at a limit" if done.returncode < 0 else f"failed; see {log.name}"
        print(f"{method} on {folder.name} {why}", file=sys.stderr)
    if done.returncode <= 0:
        path.write_bytes(done.stdout)


def print_table(title: str, columns: list[str], rows: dict[str, list[str]]) -> None:
    print(f"\n{title}\n\n| Set | " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|---|")
    for name, cells in rows.items():
        print(f"| {name} | " + " | ".join(cells) + " |")


def print_tables(out: Path, names: list[str], methods: list[str]) -> None:
    def within_budget(errors: str, cell: str, shown: list[str]) -> dict[str, list[str]]:
        return {name: [cell.format(**point) if (point := compared_point(out, name, one, errors))
                       else "none" for one in shown] for name in names}

    def unlimited(name: str, errors: str) -> list[str]:
        """hearsay's run without a budget, and the best point of either script."""
        ours = run_on(None, curve_of(out, name, "hearsay", errors))
        theirs = [point for one in ("script", "script-vectors")
                  for point in curve_of(out, name, one, errors)]
        return ["{f1:.3f} at {questions:.2f}".format(**point) if point else "none"
                for point in (ours, best_of(theirs))]

    for errors in ERRORS:
        print_table(f"F1 within {BUDGET} questions a record, with {errors} errors", methods[1:],
                    within_budget(errors, "{f1:.3f}", methods[1:]))
    print_table("F1 and questions a record, without a budget",
                [f"{one}, {errors}" for errors in ERRORS for one in ("hearsay", "script")],
                {name: [cell for errors in ERRORS for cell in unlimited(name, errors)]
                 for name in names})
    print_table("Processor time and memory, with independent errors", methods,
                within_budget(ERRORS[0], "{seconds:.1f} s, {megabytes:.0f} MB", methods))


def main() -> None:
    methods = ["embedding", *ASKING, *UNASKING]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="*")
    parser.add_argument("--out", type=Path, default=BUILD / "compare")
    parser.add_argument("--build", type=Path, default=BUILD)
    parser.add_argument("--methods", nargs="*", choices=methods, default=methods)
    parser.add_argument("--again", nargs="*", choices=methods, default=[])
    parser.add_argument("--seed", type=int, default=1, help="give each its own --out")
    parser.add_argument("--most-seconds", type=int, default=600, help="of processor time a trial")
    parser.add_argument("--most-gigabytes", type=int, default=16, help="of memory a trial")
    given = parser.parse_args()
    python = python_with_peers(given.out / "venv")
    people = given.out / "people"
    if not (people / "truth.csv").exists():
        subprocess.run([python, HERE / "people.py", people, str(PEOPLE), str(given.seed)],
                       check=True)
    folders = [people, *(folder.resolve() for folder in given.folders)]
    names = [folder.name for folder in folders]
    for folder in folders:
        for method in given.methods:
            for errors in ERRORS if method in ASKING else ERRORS[:1]:
                if method in given.again:
                    trial_file(given.out, folder.name, method, errors).unlink(missing_ok=True)
                run_trial(python, method, folder, errors, given)
    print_tables(given.out, names, methods)
    subprocess.run([python, "-B", HERE / "plot.py", given.out, *names], check=True)


if __name__ == "__main__":
    main()
