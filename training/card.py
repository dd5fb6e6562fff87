"""The card that is written with each model."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from sklearn.metrics import f1_score

from classifier.backoff import BackOff
from classifier.fields import COMPONENT
from classifier.manifest import CARD, Manifest
from classifier.terms import languages
from training.calibration import accepted_and_right
from training.checks import FEW_EXAMPLES
from training.dataset import Dataset
from training.field_fit import FieldFit


@dataclass
class HeldOutScores:
    accuracy: float
    macro_f1: float
    accepted: float
    precision: float | None

    def __str__(self) -> str:
        precision = "" if self.precision is None else f" at a precision of {self.precision:.1%}"
        return f"accuracy {self.accuracy:.3f}, macro F1 {self.macro_f1:.3f}, {self.accepted:.0%} accepted{precision}"


def held_out_scores(fit: FieldFit) -> HeldOutScores:
    rows, probabilities, weights = fit.held_out.rows, fit.held_out.probabilities, fit.held_out.weights
    truth, guesses = fit.task.truth[rows], probabilities.argmax(axis=1)
    hit = truth[np.arange(len(truth)), guesses]
    labels = np.where(hit, guesses, truth.argmax(axis=1))
    backoff = BackOff(fit.task.tree, fit.task.codes)
    true_nodes = backoff.totals(truth.astype(np.float64)) > 0
    accepted, right = accepted_and_right(backoff, backoff.totals(probabilities), true_nodes, fit.spec.threshold or 2)
    return HeldOutScores(
        float(np.average(hit, weights=weights)),
        float(f1_score(labels, guesses, labels=np.unique(labels), average="macro", sample_weight=weights)),
        float(np.average(accepted, weights=weights)),
        float(weights[right].sum() / weights[accepted].sum()) if accepted.any() else None,
    )


def write_card(folder: Path, manifest: Manifest, fits: Sequence[FieldFit], data: Dataset, notes: list[str]) -> None:
    fields = []
    for fit in fits:
        counts = Counter(code for example in fit.task.examples for code in example.labels)
        fields.append(
            {
                "fit": fit,
                "scores": held_out_scores(fit),
                "covered": [f"{code} ({count})" for code, count in sorted(counts.items()) if count >= FEW_EXAMPLES],
                "rare": [code for code, count in sorted(counts.items()) if count < FEW_EXAMPLES],
                "unlabelled": [code for code in fit.task.codes if code not in counts],
            }
        )
    sources = Counter(name for name, _ in data.places)
    _render("template.md.j2", folder, manifest=manifest, fields=fields, sources=sources, notes=notes)


def write_starter_card(folder: Path, manifest: Manifest, fits: Sequence[FieldFit]) -> None:
    terms = {name: sum(map(len, getattr(language, COMPONENT).values())) for name, language in languages().items()}
    _render("starter_template.md.j2", folder, manifest=manifest, fits=fits, terms=terms)


def _render(template: str, folder: Path, **values: Any) -> None:
    templates = Environment(
        loader=PackageLoader("model_cards", "."),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    (folder / CARD).write_text(templates.get_template(template).render(values), encoding="utf-8")
