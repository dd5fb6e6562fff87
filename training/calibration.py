"""From scores on held-out rows to probabilities, and to the threshold that keeps the promised precision."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from classifier.backoff import BackOff
from classifier.runtime import Matrix
from training.features import Vector

Truth = NDArray[np.bool_]
"""Rows by codes: true for each code that a row is labelled with."""

# Above a half, the codes that pass form one path down the tree.
THRESHOLDS = np.arange(500, 1000, 5) / 1000
_CONFIDENCE = 0.95
_LEAST_VARIANCE = 0.01


def fit_weights(evidence: Sequence[Matrix], truth: Truth, start: Sequence[float], pull: float = 0.3) -> Vector:
    """The weights whose sum of the evidence has the best log loss. With few rows they stay near `start`."""
    stacked, centre = np.stack(evidence, dtype=np.float32), np.array(start)
    flat = stacked.reshape(len(stacked), -1)

    def loss(weights: Vector) -> tuple[float, Vector]:
        probabilities = special.softmax((weights.astype(np.float32) @ flat).reshape(truth.shape), axis=1)
        true = probabilities * truth + truth * np.float32(1e-30)
        mass = true.sum(axis=1, keepdims=True)
        gradient = flat @ (probabilities - true / mass).ravel()
        away = weights - centre
        return -np.log(mass).sum(dtype=np.float64) + pull * away @ away, gradient + 2 * pull * away

    fitted = optimize.minimize(loss, centre, jac=True, method="L-BFGS-B", options={"ftol": 1e-6, "maxiter": 60})
    # Rounded, so that the last bits of a sum, which depend on the number of threads, do not change the model.
    weights: Vector = fitted.x.round(2)
    return weights


def lower_bound(right: float, total: float, confidence: float = _CONFIDENCE) -> float:
    """The one-sided Clopper-Pearson bound of a share."""
    return float(special.betaincinv(right, total - right + 1, 1 - confidence)) if right else 0.0


def accepted_and_right(
    backoff: BackOff, totals: Matrix, true_nodes: Truth, threshold: float
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    node, sure = backoff.choose(totals, threshold)
    accepted = sure & (node != backoff.catch_all)
    return accepted, accepted & true_nodes[np.arange(len(node)), node]


def choose_threshold(
    backoff: BackOff, probabilities: Matrix, truth: Truth, precision: float, weights: Vector
) -> float | None:
    """The lowest threshold whose precision has its 95% lower bound at the target, if there is one.

    `weights` say how many reports each row stands for; the bound then rests on the effective number of rows, in
    which a heavy row costs less the surer its answer is.
    """
    totals, true_nodes = backoff.totals(probabilities), backoff.totals(truth.astype(np.float64)) > 0
    for threshold in THRESHOLDS:
        accepted, right = accepted_and_right(backoff, totals, true_nodes, threshold)
        if accepted.any():
            stated = totals[np.arange(len(totals)), backoff.choose(totals, threshold)[0]][accepted]
            own, variance = weights[accepted], stated * (1 - stated) + _LEAST_VARIANCE
            mass = own.sum()
            effective = mass * (own @ variance) / (own**2 @ variance)
            if lower_bound(min(weights[right].sum() / mass, 1) * effective, effective) >= precision:
                return float(threshold)
    return None
