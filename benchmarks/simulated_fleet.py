"""Fleets whose true failure behaviour is known."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from kpis.histories import Histories, Years

Floats = NDArray[np.float64]


def windows(random: np.random.Generator, size: int, late: float = 0.6) -> tuple[Years, Years]:
    """Ages at entry and exit. The share `late` of the turbines is not observed from new."""
    entry = random.uniform(0, 10, size) * (random.random(size) < late)
    return entry, entry + random.uniform(2, 8, size)


def covariates(random: np.random.Generator, size: int) -> tuple[dict[str, Floats | Sequence[str]], Floats]:
    """Ten covariates, and each turbine's log rate ratio. Only rated_mw, wind_speed and site matter."""
    rated, wind = random.uniform(1.5, 6, size).round(1), random.normal(8, 1, size).round(2)
    offshore = random.random(size) < 0.4
    columns: dict[str, Floats | Sequence[str]] = {
        "rated_mw": rated,
        "hub_height": (60 + 12 * rated + random.normal(0, 8, size)).round(),
        "wind_speed": wind,
        "site": np.where(offshore, "offshore", "onshore").tolist(),
        "maker": random.choice(list("ABCD"), size).tolist(),
        **{f"noise_{number}": random.normal(size=size).round(3) for number in range(1, 6)},
    }
    return columns, 0.2 * (rated - 3.75) + 0.25 * (wind - 8) + 0.5 * offshore


def simulate(
    random: np.random.Generator,
    entry: Years,
    end: Years,
    delta: float,
    failures: float,
    effects: Floats | float = 0.0,
    frailty: float = 0.0,
) -> Histories:
    """A power-law process with about `failures` in all, and gamma frailty of the given variance."""
    first, last = entry**delta, end**delta
    means = (last - first) * np.exp(effects)
    if frailty:
        means *= random.gamma(1 / frailty, frailty, len(entry))
    turbines = np.repeat(np.arange(len(entry)), random.poisson(means * failures / means.sum()))
    return Histories(entry, end, turbines, random.uniform(first[turbines], last[turbines]) ** (1 / delta))
