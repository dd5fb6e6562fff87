"""The back ends that add an encoder to the linear fits."""

import shutil
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from classifier.encoder import ENCODER, Encoder
from formats.errors import InputError
from training.blend import CANDIDATES, candidates, cheapest_not_worse, hits
from training.features import Rows
from training.field_fit import FieldFit
from training.folds import assign_folds
from training.progress import Progress
from training.settings import Settings

# One text in so many is kept from the encoder, to stop early and to calibrate on.
_HELD_OUT = 6
_LEAST_TEXTS = 12


def add_encoder(
    fits: Sequence[FieldFit], settings: Settings, folder: Path, checkpoint: Path, progress: Progress
) -> tuple[str, list[FieldFit], list[str]]:
    """The back end that was kept, its fits, and notes for the card."""
    from training.encoder.fit import fit_encoder

    examples = [example for fit in fits for example in fit.task.examples]
    groups = [example.group for example in examples]
    folds = assign_folds(groups, [example.labels[0] for example in examples], _HELD_OUT, settings.seed)
    held_out = {group for group, fold in zip(groups, folds, strict=True) if fold == _HELD_OUT - 1}
    rows = [np.flatnonzero([example.group in held_out for example in fit.task.examples]) for fit in fits]
    if len(set(groups)) < _LEAST_TEXTS or not all(map(len, rows)):
        problem = f"Fine-tuning needs at least {_LEAST_TEXTS} labelled texts in each field."
        if settings.backend == "auto":
            return "linear", list(fits), [f"{problem} Kept linear."]
        raise InputError(f"{problem} Label more, or use --backend linear.")
    notes = fit_encoder([fit.task for fit in fits], held_out, settings, folder / ENCODER, checkpoint, progress)
    versions = _versions(fits, rows, folder)
    right = {
        name: np.concatenate([hits(field[name], own) for field, own in zip(versions, rows, strict=True)])
        for name in CANDIDATES
    }
    scores = ", ".join(f"{name} {own.mean():.3f}" for name, own in right.items())
    notes.append(f"Accuracy on the same {len(right['linear']):,} held-out labels: {scores}.")
    backend = settings.backend
    if backend == "auto":
        backend = cheapest_not_worse(right)
        notes.append(f"Kept {backend}: the cheapest that is not measurably worse than the best.")
    if backend == "linear":
        shutil.rmtree(folder / ENCODER)
    return backend, [field[backend] for field in versions], notes


def _versions(fits: Sequence[FieldFit], rows: Sequence[Rows], folder: Path) -> list[dict[str, FieldFit]]:
    # Calibrated on the graph that will be served, int8 or not.
    encoder = Encoder(folder / ENCODER)
    return [
        candidates(fit, own, encoder.scores([fit.task.examples[row].text for row in own])[fit.task.field])
        for fit, own in zip(fits, rows, strict=True)
    ]
