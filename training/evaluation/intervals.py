"""Means with 95% intervals, for figures that lie between 0 and 1."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

Vector = NDArray[np.float64]
Interval = dict[str, float | None]
Statistic = Callable[[Vector], float | None]
"""A figure of one split, given how often each report counts. None where it is undefined."""

_Z = 1.959964
_RESAMPLES = 200


class Ratio:
    """One sum over the reports divided by another, by default their number."""

    def __init__(self, above: ArrayLike, below: ArrayLike | None = None) -> None:
        self.above = np.asarray(above, dtype=np.float64)
        self.below = np.ones_like(self.above) if below is None else np.asarray(below, dtype=np.float64)

    def __call__(self, weights: Vector) -> float | None:
        total = (weights * self.below).sum()
        return float((weights * self.above).sum() / total) if total else None


class Share(Ratio):
    """A ratio of counts of reports, for which Wilson's interval holds, even at 0 and 1."""


@dataclass
class Figures:
    rows: int
    statistics: Mapping[str, Statistic]


def summarise(splits: Sequence[Figures], folds: int) -> dict[str, Interval]:
    if len(splits) == 1:
        return {name: _alone(statistic, splits[0].rows) for name, statistic in splits[0].statistics.items()}
    return {
        name: across_splits([split.statistics[name](np.ones(split.rows)) for split in splits], folds)
        for name in splits[0].statistics
    }


def across_splits(values: Sequence[float | None], folds: int) -> Interval:
    """Nadeau and Bengio's corrected t interval: splits share training rows, so the plain one is far too narrow."""
    known = [value for value in values if value is not None]
    if len(known) < 2:
        return _interval(known[0] if known else None)
    mean, variance = float(np.mean(known)), np.var(known, ddof=1) * (1 / len(known) + 1 / (folds - 1))
    half = stats.t.ppf(0.975, len(known) - 1) * variance**0.5
    return _interval(mean, mean - half, mean + half)


def _alone(statistic: Statistic, rows: int) -> Interval:
    mean = statistic(np.ones(rows))
    if mean is None:
        return _interval(None)
    if isinstance(statistic, Share):
        wilson = stats.binomtest(int(statistic.above.sum()), int(statistic.below.sum())).proportion_ci(method="wilson")
        return _interval(mean, wilson.low, wilson.high)
    random = np.random.default_rng(0)
    draws = (np.bincount(random.integers(rows, size=rows), minlength=rows) for _ in range(_RESAMPLES))
    values = [value for draw in draws if (value := statistic(draw.astype(np.float64))) is not None]
    # Resamples lose rare codes, which shifts macro F1. So only their spread is used, not their percentiles.
    half = _Z * float(np.std(values))
    return _interval(mean, mean - half, mean + half)


def _interval(mean: float | None, lower: float | None = None, upper: float | None = None) -> Interval:
    ends = {"mean": mean, "lower": lower, "upper": upper}
    return {name: None if end is None else round(min(max(float(end), 0.0), 1.0), 4) for name, end in ends.items()}


def fraction(above: float, below: float) -> float | None:
    return round(float(above / below), 4) if below else None
