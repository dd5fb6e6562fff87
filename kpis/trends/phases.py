"""Splits a fleet's life into phases, each with a power law of its own.

The slope of the log-log Nelson-Aalen curve equals delta only in a first phase that was watched from age 0. Later the
curve carries the earlier failures along, and with late entry it starts too low and looks like wear-out. So delta is
fitted to the failures and the exposure inside the phase, and the slope is given beside it.
"""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from kpis.histories import Histories
from kpis.trends.common import Floats, require_fleet, trend
from kpis.trends.nelson_aalen import Curve

MIN_FAILURES = 20
MIN_TURBINES = 10
RESAMPLES = 1000
_CANDIDATES = 30
# On a grid, all the resamples are fitted by one matrix product.
_SHAPES = np.geomspace(0.02, 30, 240)


@dataclass
class Phase:
    start: float
    end: float
    failures: int
    exposure: float
    delta: float | None
    lower: float | None
    upper: float | None
    """None where the value is beyond the shapes tried."""
    name: str
    slope: float | None


def find_phases(histories: Histories, curve: Curve, random: np.random.Generator) -> list[Phase]:
    require_fleet(histories, MIN_FAILURES, MIN_TURBINES)
    observed = histories.exit > histories.entry
    size = int(observed.sum())
    weights = np.zeros((RESAMPLES + 1, len(observed)))
    weights[0] = 1  # the fleet as it is
    weights[1:, observed] = random.multinomial(size, np.full(size, 1 / size), RESAMPLES)
    edges = _edges(histories, float(histories.entry[observed].min()), float(histories.exit[observed].max()))
    return [_phase(histories, curve, start, end, end == edges[-1], weights) for start, end in pairwise(edges)]


def _powers(histories: Histories, start: float, end: float) -> Floats:
    """The integral of t^(delta-1) over each turbine's part of the span: turbines by shapes."""
    first, last = (np.clip(ages, start, end)[:, None] for ages in (histories.entry, histories.exit))
    return np.asarray((last**_SHAPES - first**_SHAPES) / _SHAPES)


def _profile(failures: Floats, log_ages: Floats, powers: Floats) -> Floats:
    """The log-likelihood of each shape, with the scale at its best."""
    count = failures[..., None]
    level = np.log(np.maximum(count, 1)) - np.log(np.maximum(powers, 1e-300))
    return np.asarray(count * (level - 1) + (_SHAPES - 1) * log_ages[..., None])


def _edges(histories: Histories, first: float, last: float) -> list[float]:
    """Up to three phases, chosen by BIC."""
    ages = np.sort(histories.ages)
    distinct = np.unique(ages)
    # Cuts lie between failures, so that a day's ties stay together.
    places = np.searchsorted(distinct, np.quantile(ages, np.arange(1, _CANDIDATES) / _CANDIDATES)).clip(1)
    cuts = np.array([first, *np.unique((distinct[places - 1] + distinct[places]) / 2), last])
    before = np.append(np.searchsorted(ages, cuts[:-1]), len(ages))
    log_ages = np.append(0, np.cumsum(np.log(ages)))[before]
    powers = np.array([_powers(histories, first, cut).sum(axis=0) for cut in cuts])
    profiles = {
        (a, b): _profile(np.array(before[b] - before[a]), np.array(log_ages[b] - log_ages[a]), powers[b] - powers[a])
        for a, b in combinations(range(len(cuts)), 2)
        # A few bad days are an event and not a phase.
        if before[b] - before[a] >= MIN_FAILURES and cuts[b] - cuts[a] >= min(0.25, last - first)
    }
    best = {span: float(profile.max()) for span, profile in profiles.items()}
    end = len(cuts) - 1

    splits = [(0, *inner, end) for size in range(3) for inner in combinations(range(1, end), size)]
    scores = {split: sum(best.get(span, -np.inf) for span in pairwise(split)) for split in splits}

    # Unequal turbines that come and go make steps in the rate, so the evidence is discounted by their spread.
    # That is measured around the closest fit: around a single power law, a bathtub would itself look like spread.
    expected = np.zeros(len(histories.entry))
    for a, b in pairwise(max(splits, key=scores.__getitem__)):
        shares = _powers(histories, cuts[a], cuts[b])[:, profiles[a, b].argmax()]
        expected += (before[b] - before[a]) * shares / max(shares.sum(), 1e-300)
    counts = np.bincount(histories.turbines, minlength=len(expected))
    dispersion = max(1.0, float(((counts - expected) ** 2).sum() / len(ages)))
    penalty = 1.5 * np.log(len(ages)) * dispersion  # a cut, a scale and a shape
    split = max(splits, key=lambda split: scores[split] - penalty * len(split))
    return [float(cuts[place]) for place in split]


def _phase(histories: Histories, curve: Curve, start: float, end: float, last: bool, weights: Floats) -> Phase:
    stop = np.inf if last else end
    inside = (histories.ages >= start) & (histories.ages < stop)
    turbines, size = histories.turbines[inside], len(histories.entry)
    failures = weights @ np.bincount(turbines, minlength=size)
    log_ages = weights @ np.bincount(turbines, np.log(histories.ages[inside]), size)
    shapes = _peaks(_profile(failures, log_ages, weights @ _powers(histories, start, end)))
    lower, upper = np.quantile(shapes[1:][failures[1:] > 0], [0.025, 0.975])
    delta, low, high = (
        float(shape) if _SHAPES[1] < shape < _SHAPES[-2] else None for shape in (shapes[0], lower, upper)
    )
    exposure = float((np.clip(histories.exit, start, end) - np.clip(histories.entry, start, end)).sum())
    points = (curve.ages >= start) & (curve.ages < stop)
    slope = None
    if points.sum() > 2:
        slope = float(np.polyfit(np.log(curve.ages[points]), np.log(curve.cumulative[points]), 1)[0])
    if len(np.unique(turbines)) < 5:  # resampling so few says nothing about the fleet
        return Phase(start, end, len(turbines), exposure, None, None, None, "", slope)
    return Phase(start, end, len(turbines), exposure, delta, low, high, trend(lower, upper), slope)


def _peaks(profiles: Floats) -> Floats:
    """Each row's best shape, refined by a parabola through its neighbours."""
    best = profiles.argmax(axis=1).clip(1, len(_SHAPES) - 2)
    left, middle, right = (profiles[np.arange(len(best)), best + shift] for shift in (-1, 0, 1))
    offset = ((right - left) / 2 / np.maximum(2 * middle - left - right, 1e-12)).clip(-1, 1)
    return np.asarray(_SHAPES[best] * (_SHAPES[1] / _SHAPES[0]) ** offset)
