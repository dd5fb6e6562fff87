"""The failures of one subsystem, or of the whole turbine, over a fleet's lives."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Years = NDArray[np.float64]


@dataclass
class Histories:
    """Ages are years since commissioning. A turbine that never failed has its window all the same."""

    entry: Years
    exit: Years
    """Each turbine's age at the start and at the end of its observation."""
    turbines: NDArray[np.intp]
    ages: Years
    """For each failure, its turbine's place in `entry` and its age. An age can be 0, and ages can tie."""
