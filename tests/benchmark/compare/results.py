"""The methods that are compared, and the trials' results as they are kept on disk."""
import json
from operator import itemgetter
from pathlib import Path
from statistics import mean
from typing import Any

ERRORS = ["independent", "repeating"]
OURS = ["hearsay", "hearsay-vectors"]
UNASKING = ["splink", "goldenmatch", "semhash", "threshold"]
METHODS = ["embedding", *OURS, "script", "dedupe", *UNASKING]
FEW = 100  # answers, at which the methods are compared

Figures = dict[str, Any]  # those of a Point


def errors_for(method: str) -> list[str]:
    """The judges that it meets. dedupe is too slow to meet both."""
    return ERRORS if method in ("hearsay", "script") else ERRORS[:1]


def trial_file(out: Path, name: str, method: str, errors: str, seed: int) -> Path:
    return out / name / f"{method}-{errors}-{seed}.jsonl"


def curve_of(out: Path, name: str, method: str, errors: str = ERRORS[0]) -> list[Figures]:
    """A peer's points, in its order. Ours are a mean over the seeds for each budget."""
    points = [json.loads(line) for path in sorted((out / name).glob(f"{method}-{errors}-*.jsonl"))
              for line in path.read_text().splitlines()]
    if method not in OURS:
        return points
    return [{key: mean(point[key] for point in points if point["budget"] == budget)
             for key in ("questions", "f1", "seconds", "megabytes")} | {"budget": budget}
            for budget in dict.fromkeys(point["budget"] for point in points)]


def run_on(budget: int | None, curve: list[Figures]) -> Figures | None:
    """Of hearsay's runs."""
    return next((point for point in curve if point["budget"] == budget), None)


def best_of(curve: list[Figures], most_questions: float = float("inf")) -> Figures | None:
    """Of a peer's points, by the truth."""
    within = [point for point in curve if point["questions"] <= most_questions]
    return max(within, key=itemgetter("f1")) if within else None


def default_of(curve: list[Figures]) -> Figures | None:
    return next((point for point in curve if point["is_default"]), None)
