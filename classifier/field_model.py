"""The model of one field."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from classifier.advice import Advice
from classifier.backoff import BackOff
from classifier.identifiers import Identifiers
from classifier.linear import LinearScorer
from classifier.manifest import LABEL_MAP, STARTER, FieldSpec, LabelMap
from classifier.results import Label
from classifier.runtime import Matrix, softmax
from classifier.tree import Code, CodeTree
from classifier.words import Words

# No probability is above this.
_NEVER = 2.0
_MATCHED = 0.99


class FieldModel:
    def __init__(self, folder: Path, spec: FieldSpec) -> None:
        self.spec = spec
        self.codes = spec.codes
        self.tree = CodeTree(LabelMap.model_validate_json((folder / LABEL_MAP).read_bytes()).nodes)
        self.backoff = BackOff(self.tree, spec.codes)
        self.linear = LinearScorer(folder)
        self.identifiers = Identifiers(self.tree)
        self._names = {"": ""} | {code: self.tree.name(code) for code in self.tree}
        self._columns = {code: column for column, code in enumerate(spec.codes)}
        self._readers = [self.linear]
        self._advice = None
        if spec.advice:
            self._readers.append(LinearScorer(folder / STARTER))
            self._advice = Advice(self._readers[-1], spec.advice.codes, self.tree, spec.codes)

    def probabilities(self, texts: Sequence[str], words: Sequence[Words]) -> Matrix:
        """The probability of each of `codes`."""
        scores = self.linear.scores(words)
        if self._advice and self.spec.advice:
            for weight, evidence in zip(self.spec.advice.weights, self._advice.evidence(words), strict=True):
                scores += weight * evidence
        return softmax(scores)

    def recognises(self, words: Words) -> bool:
        return self.linear.recognises(words) or self._readers[-1].recognises(words)

    def label(self, texts: Sequence[str], words: Sequence[Words]) -> list[Label]:
        probabilities = self.probabilities(texts, words)
        threshold = self.spec.threshold or _NEVER
        # A skewed prior alone can look sure, so text that the model cannot read gets no answer.
        thresholds = np.array([threshold if self.recognises(text) else _NEVER for text in words])
        if self.identifiers:
            for row, text in enumerate(texts):
                if matched := self.identifiers.find(text):
                    probabilities[row] *= 1 - _MATCHED
                    probabilities[row, [self._columns[code] for code in matched]] += _MATCHED / len(matched)
                    thresholds[row] = 0.9
        codes, confidences, guesses = self.backoff.answer(probabilities, thresholds[:, None])
        return list(map(Label, codes, map(self._names.__getitem__, codes), confidences, guesses))

    def given(self, code: Code) -> Label:
        """The label for a code that the user already knows."""
        return Label(code, self.tree.name(code), 1.0, code)

    def is_sure(self, label: Label) -> bool:
        return label.code != self.tree.catch_all
