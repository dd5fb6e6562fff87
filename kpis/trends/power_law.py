"""Power-law NHPP regression: a turbine fails at the rate z * exp(b0 + x.b) * delta * t^(delta-1).

Its frailty z is gamma with mean 1 and variance theta, and is integrated out. The parameters are, in this order,
b0, b, log delta and log theta.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kpis.histories import Histories
from kpis.trends.common import Floats, NoFit

MIN_FAILURES = 20
MIN_TURBINES = 10


@dataclass
class Fit:
    parameters: Floats
    log_likelihood: float
    information: Floats

    @property
    def covariance(self) -> Floats:
        return _inverse(self.information)


class Likelihood:
    """Some turbines' histories, reduced to the sums that the likelihood depends on."""

    def __init__(self, histories: Histories, turbines: NDArray[np.intp]) -> None:
        """`turbines` must all have a window. The rows of a design follow their order."""
        size = len(histories.entry)
        counts = np.bincount(histories.turbines, minlength=size)[turbines]
        self.counts = counts.astype(float)
        self.failures = int(counts.sum())
        # Ages in units of the oldest keep the powers in range, and b0 nearly independent of delta.
        self.unit = float(histories.exit[turbines].max())
        self._log_ages = float(
            np.bincount(histories.turbines, np.log(histories.ages / self.unit), size)[turbines].sum()
        )
        self._late = histories.entry[turbines] > 0
        self._log_entry = np.log(np.where(self._late, histories.entry[turbines] / self.unit, 1))
        self._log_exit = np.log(histories.exit[turbines] / self.unit)
        # The ratio of gamma functions is written as a sum over j < count, which stays exact as theta goes to 0.
        self._more_than = len(counts) - np.cumsum(np.bincount(counts))

    def evaluate(self, parameters: Floats, design: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient and minus its Hessian."""
        delta, theta = np.exp(parameters[-2:])
        counts, linear = self.counts, parameters[0] + design @ parameters[1:-2]
        log_first, log_last = delta * self._log_entry, delta * self._log_exit
        first, last = np.exp(log_first) * self._late, np.exp(log_last)
        span = np.maximum(last - first, 1e-300)
        mean = np.exp(linear) * span
        # The first two derivatives of log(mean) by log delta.
        slope = (last * log_last - first * log_first) / span
        bend = slope + (last * log_last**2 - first * log_first**2) / span - slope**2
        spread, log_spread = 1 + theta * mean, np.log1p(theta * mean)
        steps = theta * np.arange(len(self._more_than))
        value = counts @ linear + self.failures * parameters[-2] + (delta - 1) * self._log_ages
        value += self._more_than @ np.log1p(steps) - (counts + 1 / theta) @ log_spread

        expected = mean * (1 + theta * counts) / spread  # with each turbine's likely frailty
        by_theta = theta * mean * (counts - mean) / spread**2
        tail = log_spread.sum() / theta
        jacobian = np.column_stack([np.ones(len(counts)), design, slope])
        gradient = np.empty(len(parameters))
        gradient[:-2] = (counts - expected) @ jacobian[:, :-1]
        gradient[-2] = self.failures + delta * self._log_ages - expected @ slope
        gradient[-1] = self._more_than @ (steps / (1 + steps)) + tail - expected.sum()
        information = np.empty((len(parameters), len(parameters)))
        information[:-1, :-1] = (jacobian.T * (expected / spread)) @ jacobian
        information[-2, -2] += expected @ bend - delta * self._log_ages
        information[-1, :-1] = information[:-1, -1] = by_theta @ jacobian
        information[-1, -1] = (
            by_theta.sum() + tail - (mean / spread).sum() - self._more_than @ (steps / (1 + steps) ** 2)
        )
        return float(value), gradient, information

    def fit(self, design: Floats, start: Floats | None = None) -> Fit:
        """Newton's method, since selection needs thousands of fits. The design should be centred and scaled."""
        if start is None:
            exposure = (np.exp(self._log_exit) - np.exp(self._log_entry) * self._late).sum()
            start = np.array([np.log(max(self.failures, 1) / exposure), *np.zeros(design.shape[1]), 0, -1])
        parameters = start.copy()
        parameters[-2:] = np.maximum(parameters[-2:], (-2, -4))  # further out it is too flat to get back
        with np.errstate(all="ignore"):
            value, gradient, information = self.evaluate(parameters, design)
            for _ in range(200):
                if not np.isfinite(information).all():
                    break
                step = _inverse(information) @ gradient
                if gradient @ step < 1e-6:
                    return Fit(parameters, value, information)
                step /= max(1, np.abs(step).max() / 2)
                for _ in range(30):
                    trial = self.evaluate(parameters + step, design)
                    if trial[0] >= value:
                        break
                    step /= 2
                else:
                    break
                parameters = parameters + step
                value, gradient, information = trial
        raise NoFit("The fit did not converge: a power law does not describe these failures.")


def _inverse(information: Floats) -> Floats:
    """Made positive definite, so that a step always leads uphill."""
    values, vectors = np.linalg.eigh(information)
    return np.asarray((vectors / np.maximum(np.abs(values), 1e-9)) @ vectors.T)
