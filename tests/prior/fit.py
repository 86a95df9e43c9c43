#!/usr/bin/python3
"""Fits the prior from which runs with hints start, and writes it into the source.

Each LIST is a folder with truth.csv, and items.csv or vectors.npy. A column `source` in items.csv
tells several files apart, and FOLDER:SOURCE,SOURCE names those that are free of duplicates. Join
lists that share records with +. Shorter, thinned and untidy copies of each, and some made-up lists,
are added.
"""
import argparse
import json
import multiprocessing.pool
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"
sys.dont_write_bytecode = True
import lists  # noqa: E402
import models  # noqa: E402
import numpy as np  # noqa: E402
import traps  # noqa: E402

ROOT = Path(__file__).resolve().parents[2]
MADE_UP_FAMILIES = 3
WHOLE_WORTH, LONG_WORTH, EMBEDDED_WORTH = 2.5, 4, 0.5  # beside 1 for any other list
Model = dict[str, Any]  # as in model.json


class Job:
    def __init__(self, family: int, records: lists.List, worth: float, folder: Path,
                 program: Path) -> None:
        self.family, self.folder, self.program = family, folder, program
        self.worth = worth * (EMBEDDED_WORTH if records.vectors is not None else 1)
        self.options = records.write(folder)

    def examples(self, kind: str, model: Model | None = None) -> tuple[list[str], Any, Any, Any]:
        options = dict(self.options)
        if model is not None:
            options["model"] = str(self.folder / "model.json")
            Path(options["model"]).write_text(json.dumps(model))
        job, out = self.folder / "job.toml", self.folder / "examples"
        job.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in options.items()))
        subprocess.run([self.program, kind, job, out], check=True)
        with open(out, "rb") as file:
            names = file.readline().decode().split()
            rows = np.fromfile(file, np.float32).reshape(-1, len(names))
        out.unlink()
        return names[2:], rows[:, 2:], rows[:, 0], rows[:, 1]

    def pairs(self) -> models.Sample:
        names, X, same, size = self.examples("pairs")
        x = dict(zip(names, X.T))
        ranks = x["rank_low"] + x["rank_high"] / 2
        hardness = (2 * x["nearness"] + 4 * x["above_tenth_low"] - ranks,
                    x["above_tenth_low"] + x["above_tenth_high"])
        weight = np.sqrt(2 / np.maximum(size, 2))  # a large cluster's pairs say much the same
        return models.Sample.of(names, X, same, weight, hardness, self.worth)

    def tests(self, model: Model) -> models.Sample:
        names, X, same, size = self.examples("tests", model)
        hardness = (X[:, names.index("score")], X[:, names.index("stands_out")])
        return models.Sample.of(names, X, same, np.sqrt(size), hardness, self.worth)


def as_model(scorer: dict[str, Any], names: list[str], mean: Any, covariance: Any) -> Model:
    def short(numbers: Any, digits: int) -> list[float]:
        return [float(f"{number:.{digits}g}") for number in numbers]

    rows: Model = {name: short(row, 5) for name, row in zip(names, covariance)}
    return {"format": 1, "weights": dict(zip(names, short(mean, 4))),
            "covariance": {"order": names, **rows},
            "scorer": {name: [round(x, 3) for x in row.tolist()] for name, row in scorer.items()}}


def as_source(model: Model) -> str:
    def row(numbers: Any, suffix: str = "") -> str:
        return ", ".join(f"{number}{suffix}" for number in numbers)

    names = model["covariance"]["order"]
    return "\n".join([
        "// Written by tests/prior/fit.py.", ".scorer = {",
        *(f'  {{"{name}", {{{row(each, "F")}}}}},' for name, each in model["scorer"].items()),
        "},", f".names = {{{json.dumps(names)[1:-1]}}},",
        f".weights = {{{row(model['weights'].values())}}},", ".covariance = {",
        *(f"  {row(model['covariance'][name])}," for name in names), "}", ""])


def jobs_of(arguments: list[str], made_up: int, scratch: Path, program: Path) -> list[Job]:
    found = [(family, each, WHOLE_WORTH if place == 0 else 1)
             for family, argument in enumerate(arguments) for folder in argument.split("+")
             for place, each in enumerate(
                 lists.variants(lists.read(folder), np.random.default_rng(1)))]
    found += [(len(arguments) + number % MADE_UP_FAMILIES, traps.made_up(number),
               LONG_WORTH if number < len(traps.LONG) else 1) for number in range(made_up)]
    return [Job(*each, scratch / str(number), program) for number, each in enumerate(found)]


def without(family: int, jobs: list[Job], values: list[Any]) -> list[Any]:
    return [value for job, value in zip(jobs, values) if job.family != family]


def fit(jobs: list[Job], pool: multiprocessing.pool.Pool) -> list[Model]:
    """Returns for each family a model that has not seen it, and then one that has seen all."""
    families = range(max(job.family for job in jobs) + 2)
    pairs = pool.map(Job.pairs, jobs, 1)
    scorers = pool.map(models.fit_scorer, [without(each, jobs, pairs) for each in families], 1)
    # The weights must suit the scores of a list that the scorer has not seen. Each takes whole
    # runs, and a third of the short lists are enough.
    jobs = [job for place, job in enumerate(jobs)
            if job.worth == WHOLE_WORTH or (job.worth <= 1 and place % 3 == 0)]
    names = jobs[0].examples("tests")[0]
    plain = names, models.first_weights(names), np.eye(len(names))
    starts = [as_model(scorers[job.family], *plain) for job in jobs]
    fits = pool.map(models.fit_own_weights, pool.starmap(Job.tests, zip(jobs, starts), 1))
    return [as_model(scorer, names, *models.mean_and_covariance(names, without(each, jobs, fits)))
            for each, scorer in zip(families, scorers)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("lists", metavar="LIST", nargs="+")
    parser.add_argument("--made-up", type=int, default=150, help="lists to add")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--out", type=Path, default=ROOT / "src/core/usual_model.inc")
    parser.add_argument("--left-out", type=Path, metavar="DIR",
                        help="gets NAME.json for each list: a --model that has not seen it")
    given = parser.parse_args()
    if given.made_up == 0 and len(given.lists) < 2:
        parser.error("one list must be left out at a time; give two, or some --made-up")
    program = given.build / "tests/hearsay_examples"
    with tempfile.TemporaryDirectory() as scratch, multiprocessing.Pool() as pool:
        fitted = fit(jobs_of(given.lists, given.made_up, Path(scratch), program), pool)
    given.out.write_text(as_source(fitted[-1]))
    for argument, model in zip(given.lists, fitted if given.left_out else []):
        given.left_out.mkdir(parents=True, exist_ok=True)
        for folder in argument.split("+"):
            name = Path(folder.partition(":")[0]).name
            (given.left_out / f"{name}.json").write_text(json.dumps(model))


if __name__ == "__main__":
    main()
