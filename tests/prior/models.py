"""Fits the two parts of the prior: the scorer of pairs, and the match model's weights."""
import dataclasses
from typing import Any

import numpy as np
from scipy.special import expit

UNITS = 23  # as in src/hints/scorer.hpp
STEPS, BATCH, RATE, DECAY, INTERCEPT_HOLD = 5000, 512, 0.01, 1.5e-3, 0.3
# Noise on each feature, in deviations, without which the network learns the lists by heart.
JITTER, LIST_JITTER = 0.13, 0.45
WRONG_LABELS = 0.003  # published truths have errors
TRUE_ROWS, HARD_ROWS = 700, 400  # of a list: about so many true ones, and the hardest others
TRUE_TESTS = 300  # that a list counts as, when its own weights are fitted
WIDENING = 2  # each of those fits is held toward the same weights, so lists differ more
UNSEEN_SHARE = 0.1  # of the first doubt stays, for how further lists may differ
IMAGINED_TRUE = 30  # so that a list with a handful of duplicates counts for less


@dataclasses.dataclass
class Sample:
    """Weighted rows of one list, whose true rows weigh about `worth` together."""

    names: list[str]
    features: Any
    same: Any
    weight: Any

    @staticmethod
    def of(names: list[str], features: Any, same: Any, weight: Any, hardness: Any,
           worth: float) -> "Sample":
        true = (weight * same).sum()
        places = [np.argsort(np.argsort(np.where(same > 0.5, np.inf, -each))) for each in hardness]
        chance = np.minimum(1, np.where(same > 0.5, TRUE_ROWS * weight / max(true, 1),
                                        HARD_ROWS / (1 + np.min(places, 0))))
        kept = np.random.default_rng(0).random(len(same)) < chance
        return Sample(names, features[kept], same[kept],
                      (worth * weight / chance / (true + IMAGINED_TRUE))[kept])


def joined(samples: list[Sample]) -> Any:
    return (np.concatenate([getattr(sample, part) for sample in samples])
            for part in ("features", "same", "weight"))


def fit_scorer(samples: list[Sample]) -> dict[str, Any]:
    """By Adam. Each list has an intercept of its own, which takes up what no feature explains."""
    X, same, weight = joined(samples)
    names, random = samples[0].names, np.random.default_rng(0)
    lists = np.concatenate([2 * i + (sample.features[:, names.index("clean_ends")] > 0)
                            for i, sample in enumerate(samples)])
    mean, deviation = X.mean(0), X.std(0) + 0.1
    X = np.c_[(X - mean) / deviation, np.ones(len(X), np.float32)]
    chance = np.sqrt(np.minimum(weight, np.quantile(weight, 0.7))).astype(float)
    batches = random.choice(len(same), (STEPS, BATCH), p=chance / chance.sum())
    weight = weight / chance
    weight /= 4 * BATCH * (weight * same)[batches].mean()
    noise = [LIST_JITTER if name.startswith("list") else JITTER for name in names]
    jitter = (random.normal(size=(8 * BATCH, X.shape[1])) * [*noise, 0]).astype(np.float32)
    layer = random.normal(0, 0.06, (X.shape[1], UNITS + 1)).astype(np.float32)
    output = random.normal(0, 0.2, UNITS).astype(np.float32)
    intercepts = np.zeros(2 * len(samples))
    parts: list[Any] = [(part, np.zeros_like(part), np.zeros_like(part))
                        for part in (layer, output, intercepts)]
    for step, rows in enumerate(batches, 1):
        x = X[rows] + jitter[(first := random.integers(7 * BATCH)):first + BATCH]
        sums = x @ layer
        units = np.maximum(sums[:, :-1], 0)
        p = expit(units @ output + sums[:, -1] + 4 * intercepts[lists[rows]])
        likely = np.where(same[rows] > 0, -p - WRONG_LABELS, 1 - p + WRONG_LABELS)
        slope = (weight[rows] * p * (1 - p) / likely).astype(np.float32)
        slopes = (x.T @ np.c_[np.outer(slope, output) * (units > 0), slope] + DECAY * layer,
                  units.T @ slope + DECAY * output,
                  np.bincount(lists[rows], slope, len(intercepts))
                  + INTERCEPT_HOLD * intercepts / len(intercepts))
        for (part, speed, size), each in zip(parts, slopes):
            speed += 0.1 * (each - speed)
            size += 0.01 * (each * each - size)
            rate = RATE * min(1, 2.01 - 2 * step / STEPS)
            part -= rate * speed / (np.sqrt(size / (1 - 0.99**step)) + 1e-6)
    rows = layer[:-1] / deviation[:, None]
    return dict(zip(names, rows)) | {"constant": layer[-1] - mean @ rows, "output": output}


def regress(X: Any, same: Any, weight: Any, mean: Any, precision: Any) -> Any:
    """Fisher scoring, for labels of which some are wrong."""
    at = mean
    for _ in range(40):
        q = expit(X @ at)
        p, slope = WRONG_LABELS + (1 - 2 * WRONG_LABELS) * q, q * (1 - q)
        scaled = weight * slope / (p * (1 - p))
        information = precision + (X * (scaled * slope)[:, None]).T @ X
        step = np.linalg.solve(information, X.T @ (scaled * (same - p)) - precision @ (at - mean))
        at = at + step / max(1, abs(step).max())
        if step @ information @ step < 0.01:
            break
    return at


def first_weights(names: list[str]) -> Any:
    """Average linkage of the scorer's chances."""
    return np.array([4.0 * (name == "score") for name in names])


def holds(names: list[str]) -> Any:
    """The precisions with which a list's weights are held to those."""
    return np.array([0.1 if name == "constant" else 0.3 if "score" in name else 1
                     for name in names])


def fit_own_weights(sample: Sample) -> Any:
    return regress(sample.features, sample.same, sample.weight * TRUE_TESTS,
                   first_weights(sample.names), np.diag(holds(sample.names)))


def mean_and_covariance(names: list[str], fits: list[Any]) -> tuple[Any, Any]:
    """Of the lists' own weights. One fit to all lists at once would be timid, since no one
    threshold suits them all."""
    spread = WIDENING * np.cov(fits, rowvar=False)
    return np.mean(fits, 0), spread + np.diag(UNSEEN_SHARE / holds(names))
