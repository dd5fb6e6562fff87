"""Corrects counts for the classifier's errors, by stratified estimation from the random audits.

What people have labelled is counted as it is. The rest is split by whether the model accepted it, and by whether it
guessed this code. In each of those four strata, the audits show what share truly has the code.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kpis.counting import TAIL

Flags = NDArray[np.bool_]
LEAST_AUDITS = 50
_DRAWS = 4000


class Sample(NamedTuple):
    """One entry a report."""

    known: Flags
    """A person has labelled it, as an audit or in the queue."""
    accepted: Flags
    weights: NDArray[np.float64]
    """For a finished audit, one over the chance that it had of being drawn. Otherwise 0."""


class Estimate(NamedTuple):
    failures: float
    draws: NDArray[np.int64]
    """Of what the true count may be."""

    def count_interval(self) -> tuple[float, float]:
        return float(np.quantile(self.draws, TAIL, method="lower")), float(
            np.quantile(self.draws, 1 - TAIL, method="higher")
        )

    def rate_interval(self, exposure: float, random: np.random.Generator) -> tuple[float, float]:
        """The χ² interval, widened by the doubt about the count."""
        lower, upper = (
            np.quantile(random.gamma(np.tile(self.draws, 10) + more), at) for more, at in ((0, TAIL), (1, 1 - TAIL))
        )
        return float(lower / exposure), float(upper / exposure)


def corrected_count(sample: Sample, guessed: Flags, true: Flags, random: np.random.Generator) -> Estimate:
    """`guessed` is the model's view of each report. `true` is read only where a person has labelled it."""
    count = float((true & sample.known).sum())
    draws = np.full(_DRAWS, int(count))
    for guess in (True, False):
        unknown = (guessed == guess) & ~sample.known
        for stratum in ((guessed == guess) & (sample.accepted == side) for side in (True, False)):
            if not (size := int((stratum & unknown).sum())):
                continue
            weights = sample.weights[stratum]
            audits = weights.sum() ** 2 / (weights**2).sum() if weights.any() else 0.0
            share = weights[true[stratum]].sum() / weights.sum() if audits else float(guess)
            # Jeffreys's prior, shared out over the two strata, keeps the interval open where audits saw no error.
            prior = 0.5 * size / unknown.sum()
            chances = random.beta(share * audits + prior, max(1 - share, 0) * audits + prior, _DRAWS)
            draws += random.binomial(size, chances)
            count += size * share
    return Estimate(count, draws)
