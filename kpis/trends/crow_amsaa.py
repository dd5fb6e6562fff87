"""Crow-AMSAA: the fleet as one system, with scale * T^beta failures after T of operation."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import chdtrc, chdtri

from kpis.histories import Histories
from kpis.trends.common import HALF_DAY, Floats, NoFit, require

MIN_FAILURES = 10
_MIN_EXPECTED = 5
_SHAPES = (0.02, 30)


@dataclass
class Growth:
    beta: float
    lower: float
    upper: float
    scale: float
    statistic: float | None
    p_value: float | None
    degrees: int | None = None


def fit_exact(times: Floats, end: float | None = None) -> Growth:
    """Without `end`, observation stopped at the last failure. The test is Cramér-von Mises."""
    require(len(times), MIN_FAILURES, "failures")
    require(len(np.unique(times)), 3, "different ages at failure")
    total = float(times.max()) if end is None else end
    # A failure that ends the observation is not a random point in it.
    logs = np.log(np.sort(times) / total)[: -1 if end is None else None]
    beta = float(len(times) / -logs.sum())
    if beta > _SHAPES[1]:
        raise NoFit("The failures are too bunched for a power law.")
    lower, upper = chdtri(2 * len(logs), [0.975, 0.025]) / (-2 * logs.sum())
    statistic = float(_cramer_von_mises(logs))
    null = _null_statistics(min(len(logs), 100))  # the distribution has settled by then
    p_value = float((1 + (null >= statistic).sum()) / (1 + len(null)))
    return Growth(beta, float(lower), float(upper), len(times) / total**beta, statistic, p_value)


def _cramer_von_mises(logs: Floats) -> Floats:
    size = logs.shape[-1]
    unbiased = (size - 1) / -logs.sum(axis=-1, keepdims=True)
    return np.asarray(1 / (12 * size) + ((np.exp(unbiased * logs) - (np.arange(size) + 0.5) / size) ** 2).sum(axis=-1))


@cache
def _null_statistics(size: int) -> Floats:
    """The statistic's distribution does not depend on beta, so one simulation replaces the printed tables."""
    return _cramer_von_mises(np.sort(-np.random.default_rng(0).exponential(size=(10_000, size)), axis=1))


def fit_grouped(ends: Floats, counts: Floats) -> Growth:
    """Failures counted in intervals that follow each other from 0. The test is chi-squared."""
    failures = int(counts.sum())
    require(failures, MIN_FAILURES, "failures")
    require(int((counts > 0).sum()), 2, "intervals with a failure")

    def shares(log_beta: float) -> Floats:
        return np.asarray(np.maximum(np.diff((ends / ends[-1]) ** np.exp(log_beta), prepend=0), 1e-300))

    def cost(log_beta: float) -> float:
        return float(-counts @ np.log(shares(log_beta)))

    best = float(minimize_scalar(cost, bounds=np.log(_SHAPES), method="bounded", options={"xatol": 1e-9}).x)
    curvature = (cost(best - 1e-3) - 2 * cost(best) + cost(best + 1e-3)) / 1e-6
    if curvature < 0.1 or np.abs(best - np.log(_SHAPES)).min() < 1e-3:
        raise NoFit("The failures are too bunched for a power law.")
    beta, lower, upper = np.exp(best + np.array([0, -1.96, 1.96]) / np.sqrt(curvature)).tolist()
    growth = Growth(beta, lower, upper, failures / float(ends[-1]) ** beta, None, None)
    seen, expected = _pooled(counts, failures * shares(best))
    if len(seen) > 2:
        growth.degrees = len(seen) - 2
        growth.statistic = float(((seen - expected) ** 2 / expected).sum())
        growth.p_value = float(chdtrc(growth.degrees, growth.statistic))
    return growth


def _pooled(counts: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """Joins neighbouring intervals until each expects enough failures for the chi-squared approximation."""
    starts = [0]
    for place in range(1, len(counts)):
        if min(expected[starts[-1] : place].sum(), expected[place:].sum()) >= _MIN_EXPECTED:
            starts.append(place)
    return np.add.reduceat(counts, starts), np.add.reduceat(expected, starts)


def operating_time(histories: Histories, ages: Floats) -> Floats:
    """The turbine-years observed below each age. On this clock a fleet of changing size is one system."""
    knots = np.concatenate([histories.entry, histories.exit])
    order = np.argsort(knots)
    at_risk = np.cumsum(np.repeat([1, -1], len(histories.entry))[order])
    totals = np.append(0, np.cumsum(at_risk[:-1] * np.diff(knots[order])))
    return np.asarray(np.interp(ages, knots[order], totals))


def fleet_exact(histories: Histories) -> Growth:
    require(len(histories.ages), MIN_FAILURES, "failures")
    # A failure on the very first day would be at time 0.
    noon = histories.entry[histories.exit > histories.entry].min(initial=histories.ages.max()) + HALF_DAY
    times = operating_time(histories, np.maximum(histories.ages, noon))
    return fit_exact(times, float((histories.exit - histories.entry).sum()))


def fleet_grouped(histories: Histories) -> Growth:
    """By operating year, or by quarter where under four years would leave the test little to go on."""
    require(len(histories.ages), MIN_FAILURES, "failures")
    first, last = histories.entry.min(), histories.exit.max()
    width = 1 if last - first >= 4 else 0.25
    edges = np.arange(np.floor(first / width), np.ceil(last / width) + 1) * width
    times = operating_time(histories, edges)
    counts = np.histogram(histories.ages, edges)[0].astype(float)
    watched = np.diff(times) > 1e-9
    return fit_grouped(times[1:][watched], counts[watched])
