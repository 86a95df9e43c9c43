#!/usr/bin/python3
"""Fits the prior from which runs with hints start, and writes it into the source.

Each LIST is a folder with truth.csv, and items.csv or vectors.npy. A column `source` in items.csv
tells several files apart, and FOLDER:SOURCE,SOURCE names those that are free of duplicates. Join
lists that share records with +. Shorter, thinned and untidy copies of each, and some made-up lists,
are added.
"""
import argparse
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"
sys.dont_write_bytecode = True
import lists  # noqa: E402
import made_up  # noqa: E402
import models  # noqa: E402
import numpy as np  # noqa: E402

ROOT = Path(__file__).resolve().parents[2]
MADE_UP, MADE_UP_FAMILIES = 150, 3
WHOLE_WORTH, LONG_WORTH, EMBEDDED_WORTH = 2.5, 4, 0.5  # beside 1 for any other variant


class Job:
    def __init__(self, family, records, worth, folder, program):
        self.family, self.name, self.folder, self.program = family, records.name, folder, program
        self.worth = worth * (EMBEDDED_WORTH if records.vectors is not None else 1)
        self.options = records.write(folder)

    def examples(self, kind, model=None):
        options = dict(self.options)
        if model is not None:
            options["model"] = str(self.folder / "model.json")
            Path(options["model"]).write_text(json.dumps(model))
        job, out = self.folder / "job.toml", self.folder / "examples"
        job.write_text("".join(f"{name} = {json.dumps(value)}\n" for name, value in options.items()))
        subprocess.run([self.program, kind, job, out], check=True)
        with open(out, "rb") as file:
            names = file.readline().decode().split()
            rows = np.fromfile(file, np.float32).reshape(-1, len(names))
        out.unlink()
        return names[2:], rows[:, 2:], rows[:, 0], rows[:, 1]

    def pairs(self):
        names, X, same, size = self.examples("pairs")
        x = dict(zip(names, X.T))
        hardness = (2 * x["nearness"] + 4 * x["above_tenth_low"] - x["rank_low"] - x["rank_high"] / 2,
                    x["above_tenth_low"] + x["above_tenth_high"])
        # A large cluster has many pairs, which say much the same.
        return models.Sample.of(names, X, same, np.sqrt(2 / np.maximum(size, 2)), hardness, self.worth)

    def tests(self, model):
        names, X, same, size = self.examples("tests", model)
        hardness = (X[:, names.index("score")], X[:, names.index("stands_out")])
        return models.Sample.of(names, X, same, np.sqrt(size), hardness, self.worth)


def as_model(scorer, names, mean, covariance):
    """In the form of model.json."""
    def short(numbers, digits=4):
        return [float(f"{number:.{digits}g}") for number in numbers]

    return {"format": 1, "weights": dict(zip(names, short(mean))),
            "covariance": {"order": names} | {name: short(row, 5) for name, row in zip(names, covariance)},
            "scorer": {name: [round(number, 3) for number in row.tolist()] for name, row in scorer.items()}}


def as_source(model):
    def row(numbers, suffix=""):
        return ", ".join(f"{number}{suffix}" for number in numbers)

    names = model["covariance"]["order"]
    return "\n".join([
        "// Written by tests/prior/fit.py.", ".scorer = {",
        *(f'  {{"{name}", {{{row(numbers, "F")}}}}},' for name, numbers in model["scorer"].items()),
        "},", f".names = {{{json.dumps(names)[1:-1]}}},",
        f".weights = {{{row(model['weights'].values())}}},", ".covariance = {",
        *(f"  {row(model['covariance'][name])}," for name in names), "}", ""])


def jobs_of(arguments, scratch, program):
    found = [(family, variant, WHOLE_WORTH if place == 0 else 1)
             for family, argument in enumerate(arguments) for folder in argument.split("+")
             for place, variant in enumerate(lists.variants(lists.read(folder), np.random.default_rng(1)))]
    found += [(len(arguments) + number % MADE_UP_FAMILIES, made_up.made_up(number), LONG_WORTH if number < len(made_up.LONG) else 1)
              for number in range(MADE_UP)]
    return [Job(*each, scratch / str(number), program) for number, each in enumerate(found)]


def without(family, jobs, samples):
    return [sample for job, sample in zip(jobs, samples) if job.family != family]


def fit(jobs, pool):
    """Returns for each family a model that has not seen it, and then one that has seen all."""
    families = range(max(job.family for job in jobs) + 2)
    pairs = pool.map(Job.pairs, jobs)
    scorers = pool.map(models.fit_scorer, [without(family, jobs, pairs) for family in families], 1)
    # The weights must suit scores of lists that the scorer has not seen.
    jobs = [job for place, job in enumerate(jobs) if job.worth == WHOLE_WORTH or (job.worth <= 1 and place % 3 == 0)]
    names = jobs[0].examples("tests")[0]
    plain = names, models.first_weights(names), np.eye(len(names))
    tests = pool.starmap(Job.tests, [(job, as_model(scorers[job.family], *plain)) for job in jobs], 1)
    fits = pool.map(models.fit_own_weights, tests)
    return [as_model(scorer, names, *models.mean_and_covariance(names, without(family, jobs, fits)))
            for family, scorer in zip(families, scorers)]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("lists", metavar="LIST", nargs="+")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--out", type=Path, default=ROOT / "src/core/usual_model.inc")
    parser.add_argument("--left-out", type=Path, metavar="DIR",
                        help="gets NAME.json for each list: a --model that has not seen it")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, multiprocessing.Pool() as pool:
        fitted = fit(jobs_of(args.lists, Path(scratch), args.build / "tests/hearsay_examples"), pool)
    args.out.write_text(as_source(fitted[-1]))
    for argument, model in zip(args.lists, fitted if args.left_out else []):
        args.left_out.mkdir(parents=True, exist_ok=True)
        for folder in argument.split("+"):
            (args.left_out / f"{Path(folder.partition(':')[0]).name}.json").write_text(json.dumps(model))


if __name__ == "__main__":
    main()
