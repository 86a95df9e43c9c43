"""The methods that are compared, and the trials' results as they are kept on disk."""
import json
from pathlib import Path

ERRORS = ["independent", "repeating"]
OURS = ["hearsay", "hearsay-vectors", "hearsay-both"]
ASKING = [*OURS, "script", "script-vectors", "dedupe"]
UNASKING = ["splink", "semhash", "threshold"]
BUDGET = 2  # questions a record, at which the methods are compared

Figures = dict[str, float]


def trial_file(out: Path, name: str, method: str, errors: str) -> Path:
    return out / name / (f"{method}-{errors}.jsonl" if method in ASKING else f"{method}.jsonl")


def curve_of(out: Path, name: str, method: str, errors: str) -> list[Figures]:
    """The points in the order in which the trial gave them; none if it gave no result."""
    path = trial_file(out, name, method, errors)
    return list(map(json.loads, path.read_text().splitlines())) if path.exists() else []


def run_on(budget: float | None, curve: list[Figures]) -> Figures | None:
    """Of hearsay's runs."""
    return next((point for point in curve if point["budget"] == budget), None)


def best_of(curve: list[Figures]) -> Figures | None:
    return max(curve, key=lambda point: point["f1"]) if curve else None


def compared_point(out: Path, name: str, method: str, errors: str) -> Figures | None:
    """hearsay's one run on the budget. A peer gets the best point within it, by the truth."""
    curve = curve_of(out, name, method, errors)
    if method in OURS:
        return run_on(BUDGET, curve)
    return best_of([point for point in curve if point["questions"] <= BUDGET])
