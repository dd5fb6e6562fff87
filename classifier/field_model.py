"""The model of one field."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from classifier.advice import Advice
from classifier.backoff import BackOff
from classifier.batch import Batch
from classifier.encoder import Encodings
from classifier.failure import CONDITIONS, is_within
from classifier.identifiers import Identifiers
from classifier.linear import LinearScorer
from classifier.manifest import LABEL_MAP, STARTER, FieldSpec, LabelMap
from classifier.results import Label
from classifier.runtime import Matrix, softmax
from classifier.tree import Code, CodeTree

# No probability is above this.
_NEVER = 2.0
# What a part or alarm number from the label map counts for, and the threshold that then holds.
_MATCHED, _MATCHED_THRESHOLD = 0.99, 0.9


class Estimate(NamedTuple):
    probabilities: Matrix
    """Texts by codes."""
    thresholds: Matrix
    recognised: NDArray[np.bool_]
    batch: Batch


class FieldModel:
    def __init__(self, folder: Path, spec: FieldSpec) -> None:
        self.field, self.spec = folder.name, spec
        self.codes = spec.codes
        self.tree = CodeTree(LabelMap.model_validate_json((folder / LABEL_MAP).read_bytes()).nodes)
        self.backoff = BackOff(self.tree, spec.codes)
        self.linear = LinearScorer(folder)
        self.identifiers = Identifiers(self.tree)
        self._names = {"": ""} | {code: self.tree.name(code) for code in self.tree}
        self._columns = {code: column for column, code in enumerate(spec.codes)}
        wanted = CONDITIONS.get(self.field, "")
        self._for_and_against = np.array(
            [[is_within(code, wanted) is side for side in (True, False)] for code in spec.codes], float
        )
        if spec.advice:
            self._starter = LinearScorer(folder / STARTER)
            self._advice = Advice(spec.advice.codes, self.tree, spec.codes)

    def estimate(self, batch: Batch, encodings: Encodings | None = None) -> Estimate:
        scores, recognised = self.linear.read(batch)
        if self.spec.advice:
            advised = self._starter.read(batch)
            recognised |= advised.recognised
            for weight, evidence in zip(self.spec.advice.weights, self._advice.evidence(advised.scores), strict=True):
                scores += weight * evidence
        probabilities = softmax(scores)
        if (blend := self.spec.blend) and encodings:
            rows = np.flatnonzero(probabilities.max(axis=1) <= (blend.skip_above or _NEVER))
            if len(rows):
                encoded = encodings.scores(self.field, rows)
                probabilities[rows] = softmax(blend.linear * scores[rows] + blend.encoder * encoded)
        # A skewed prior alone can look sure, so text that the model cannot read gets no answer.
        thresholds = np.where(recognised, self.spec.threshold or _NEVER, _NEVER)
        if self.identifiers:
            for row, text in enumerate(batch.texts):
                if matched := self.identifiers.find(text):
                    probabilities[row] *= 1 - _MATCHED
                    probabilities[row, [self._columns[code] for code in matched]] += _MATCHED / len(matched)
                    thresholds[row], recognised[row] = _MATCHED_THRESHOLD, True
        return Estimate(probabilities, thresholds[:, None], recognised, batch)

    def labels(self, estimate: Estimate) -> list[Label]:
        codes, confidences, guesses = self.backoff.answer(estimate.probabilities, estimate.thresholds)
        return list(map(Label, codes, map(self._names.__getitem__, codes), confidences, guesses))

    def conditions(self, estimate: Estimate) -> list[bool | None]:
        """Whether this field's half of a failure holds. Torn between a test and an inspection, it surely does not."""
        sure = (estimate.probabilities @ self._for_and_against > estimate.thresholds).tolist()
        return [True if holds else False if fails else None for holds, fails in sure]

    def given(self, code: Code) -> Label:
        """The label for a code that the user already knows."""
        return Label(code, self.tree.name(code), 1.0, code)

    def is_sure(self, label: Label) -> bool:
        return label.code != self.tree.catch_all
