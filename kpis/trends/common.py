"""What the methods share: the least data they accept, and the treatment of age 0."""

import numpy as np
from numpy.typing import NDArray

from kpis.histories import Histories

Floats = NDArray[np.float64]

LEVEL = 0.05
HALF_DAY = 0.5 / 365.25


class NoFit(Exception):
    """The data cannot carry the fit. The message is for the user."""


def require(found: int, needed: int, what: str) -> None:
    if found < needed:
        raise NoFit(f"Too few {what}: {found}, and at least {needed} are needed.")


def require_fleet(histories: Histories, failures: int, turbines: int) -> None:
    require(len(histories.ages), failures, "failures")
    require(int((histories.exit > histories.entry).sum()), turbines, "turbines")
    require(len(np.unique(histories.turbines)), 5, "turbines with a failure")
    require(len(np.unique(histories.ages)), 5, "different ages at failure")


def positive(histories: Histories) -> Histories:
    """Age 0 has no logarithm, so a failure on the day of commissioning is put at noon."""
    entry = np.maximum(histories.entry, 0.0)
    ages = np.maximum(histories.ages, HALF_DAY)
    end = np.maximum(histories.exit, entry)
    np.maximum.at(end, histories.turbines, ages)
    return Histories(entry, end, histories.turbines, ages)


def trend(lower: float, upper: float) -> str:
    """The phase that a shape's interval shows. It takes evidence to call it anything but constant."""
    return "early failures" if upper < 1 else "wear-out" if lower > 1 else "constant"
