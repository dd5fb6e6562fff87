"""Joins the encoder to the linear model, calibrates the two as one, and picks the back end for `auto`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from classifier.manifest import BlendSpec
from classifier.runtime import Matrix, softmax
from training.calibration import fit_weights
from training.features import Rows
from training.field_fit import FieldFit, HeldOut

# From the cheapest to serve.
CANDIDATES = ("linear", "ensemble", "transformer")
_SKIP_ABOVE = (0.8, 0.85, 0.9, 0.95, 0.98)
_MOST_SKIP_LOSS = 0.002
_ONE_SIDED_95 = 1.645


def candidates(linear: FieldFit, rows: Rows, encoded: Matrix) -> dict[str, FieldFit]:
    """Each back end's version of a field. `encoded` are the encoder's scores for `rows`, which it was not fitted on."""
    everything = linear.held_out.probabilities
    truth, scores = linear.task.truth[rows], np.log(everything[rows] + 1e-12)

    def version(blend: BlendSpec, held_out: HeldOut) -> FieldFit:
        return replace(linear, spec=linear.spec.model_copy(update={"blend": blend}), held_out=held_out)

    [alone] = fit_weights([encoded], truth, [1.0])
    weights = fit_weights([scores, encoded], truth, [0.5, 0.5 * alone], pull=3)
    blended = softmax(weights[0] * scores + weights[1] * encoded)
    skip_above = _choose_skip(everything[rows], blended)
    # Every row that skips the encoder can calibrate the cascade. The encoder's few rows stand for all the rest.
    skips = everything.max(axis=1) > (skip_above or 2)
    asked = ~skips[rows]
    scale = (~skips).sum() / max(asked.sum(), 1)
    cascade = HeldOut(
        np.concatenate([np.flatnonzero(skips), rows[asked]]),
        np.concatenate([everything[skips], blended[asked]]),
        np.concatenate([np.ones(skips.sum()), np.full(asked.sum(), scale)]),
    )
    return {
        "linear": linear,
        "ensemble": version(BlendSpec(linear=weights[0], encoder=weights[1], skip_above=skip_above), cascade),
        "transformer": version(
            BlendSpec(linear=0, encoder=alone, skip_above=None),
            HeldOut(rows, softmax(alone * encoded), np.ones(len(rows))),
        ),
    }


def _choose_skip(linear: Matrix, blended: Matrix) -> float | None:
    """By the loss that the blend itself expects, which is far less noisy than a count of a few changed answers."""
    regret = blended.max(axis=1) - blended[np.arange(len(linear)), linear.argmax(axis=1)]
    sureness = linear.max(axis=1)
    return next((above for above in _SKIP_ABOVE if (regret * (sureness > above)).mean() <= _MOST_SKIP_LOSS), None)


def hits(fit: FieldFit, rows: Rows) -> Matrix:
    """1 for each of `rows` that the fit guesses right."""
    guesses = np.zeros(len(fit.task.examples), np.intp)
    guesses[fit.held_out.rows] = fit.held_out.probabilities.argmax(axis=1)
    return fit.task.truth[rows, guesses[rows]].astype(np.float64)


def cheapest_not_worse(right: Mapping[str, Sequence[float] | Matrix]) -> str:
    """The first that a paired test on the same rows cannot tell from the best."""
    best = max(right.values(), key=np.mean)
    gaps = {name: np.subtract(best, own) for name, own in right.items()}
    return next(name for name, gap in gaps.items() if gap.mean() <= _ONE_SIDED_95 * gap.std() / np.sqrt(len(gap)))
