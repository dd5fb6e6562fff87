"""The mean number of failures a turbine has had by each age."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kpis.histories import Histories
from kpis.trends.common import Floats


class Curve(NamedTuple):
    ages: Floats
    failures: NDArray[np.intp]
    at_risk: NDArray[np.intp]
    cumulative: Floats


def nelson_aalen(histories: Histories) -> Curve:
    """A turbine is at risk at both ends of its window, and stays so after a failure: it is repaired."""
    ages, failures = np.unique(histories.ages, return_counts=True)
    observed = histories.exit > histories.entry
    observed[histories.turbines] = True
    entered = np.searchsorted(np.sort(histories.entry[observed]), ages, side="right")
    left = np.searchsorted(np.sort(histories.exit[observed]), ages, side="left")
    # Rounding can put a failure a hair outside its own turbine's window.
    at_risk = np.maximum(entered - left, 1)
    return Curve(ages, failures, at_risk, np.cumsum(failures / at_risk))
