"""Whether a candidate may go live."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from classifier.fields import COMPONENT
from classifier.model import Classifier
from classifier.runtime import Matrix
from classifier.tree import CodeTree
from serving.store.labels import Labelled
from training.calibration import lower_bound
from training.field_fit import FieldFit

LEAST_HELD_OUT = 10
_MEASURABLY = 1.645
_SURELY = 3


@dataclass
class Scores:
    credit: Matrix
    """For each report, the share of its label's levels that the guess gets right."""
    accepted: int
    right: int

    @classmethod
    def of(cls, classifier: Classifier, field: str, rows: Sequence[Labelled], tree: CodeTree) -> "Scores":
        labels = [getattr(result, field) for result in classifier.classify([row.text for row in rows])]
        credit, accepted, right = [], 0, 0
        for row, label in zip(rows, labels, strict=True):
            lineages = [set(tree.lineage(code)) - {tree.root} or {code} for code in row.codes[field]]
            guessed = set(tree.lineage(label.guess)) - {tree.root} or {label.guess}
            credit.append(max(len(guessed & lineage) / len(lineage) for lineage in lineages))
            if classifier.fields[field].is_sure(label):
                accepted += 1
                right += any(label.code in lineage for lineage in lineages)
        return cls(np.array(credit), accepted, right)


def has_learnt(fit: FieldFit) -> bool:
    """Whether held-out texts point to their own labels more than to other texts' labels.

    With shuffled labels the held-out ones are shuffled too, and no model would look worse than another on them.
    """
    probabilities, truth = fit.held_out.probabilities, fit.task.truth[fit.held_out.rows]
    gains = ((probabilities - probabilities.mean(axis=0)) * truth).sum(axis=1)
    return bool(gains.mean() > _SURELY * gains.std() / np.sqrt(len(gains)))


def objection(field: str, live: Scores, candidate: Scores, weights: Matrix) -> str | None:
    """Reviewed reports are those that the live model found hard, which flatters the candidate. So it is also compared
    with each report weighed by how many it stands for."""
    gains = candidate.credit - live.credit
    weighted = np.average(gains, weights=weights)
    error = np.sqrt(((weights * (gains - weighted)) ** 2).sum()) / weights.sum()
    if weighted < -_MEASURABLY * error - 1e-9 or (field == COMPONENT and gains.mean() < 0):
        return f"It is worse at {field} than the live model."
    return None


def loses_automation(live: Classifier, candidate: Classifier, scores: Scores, tree: CodeTree, target: float) -> bool:
    """A model that sends everything to review must not replace one that accepts reports and is not seen to fail."""
    model = live.fields[COMPONENT]
    if candidate.fields[COMPONENT].spec.threshold or not model.spec.threshold:
        return False
    knows_codes = sum(code in tree for code in model.codes) > len(model.codes) / 2
    fails = lower_bound(scores.accepted - scores.right, scores.accepted) > 1 - target
    return knows_codes and not fails
