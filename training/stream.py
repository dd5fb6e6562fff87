"""Allows for labels that are no fair sample: people review the hard reports, and the easy ones pass them by."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from classifier.cues import Cues
from classifier.encoder import ENCODER, Encoder, Encodings
from classifier.field_model import FieldModel
from training.features import Vector
from training.field_fit import FieldFit

_BANDS = (0.3, 0.5, 0.6, 0.7, 0.8, 0.9)


def weigh_by_stream(fits: Sequence[FieldFit], others: Sequence[str], cues: Cues, folder: Path) -> None:
    """Lets each held-out label also stand for the unlabelled reports of which the model is about as sure."""
    encoder = Encoder(folder / ENCODER) if any(fit.spec.blend for fit in fits) else None
    for fit in fits:
        model = FieldModel(folder / fit.task.field, fit.spec)
        sureness = []
        for batch in cues.batches(model.field, others):
            estimate = model.estimate(batch, Encodings(encoder, batch.texts) if encoder else None)
            sureness.append(model.backoff.totals(estimate.probabilities).max(axis=1))
        labelled = model.backoff.totals(fit.held_out.probabilities).max(axis=1)
        fit.held_out.weights = stream_weights(labelled, fit.held_out.weights, np.concatenate(sureness))


def stream_weights(labelled: Vector, weights: Vector, unlabelled: Vector) -> Vector:
    """`labelled` and `unlabelled` say how sure the model is of each report."""
    bands = np.digitize(labelled, _BANDS)
    more = np.bincount(np.digitize(unlabelled, _BANDS), minlength=len(_BANDS) + 1)
    weighted: Vector = weights * (1 + more[bands] / np.bincount(bands, weights)[bands])
    return weighted
