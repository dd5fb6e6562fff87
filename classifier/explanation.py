"""What a labeller is shown of the model's reasoning: the likeliest components, and the words behind the first."""

import re
from typing import NamedTuple

import numpy as np

from classifier.batch import Batch
from classifier.fields import COMPONENT
from classifier.model import Classifier
from classifier.tree import Code
from classifier.words import split_words

_SUGGESTIONS, _DRIVERS = 5, 4
_WORDS_TRIED = 150
# A word drives the guess if, without it, the guess's odds fall by at least this factor.
_LEAST_EFFECT = 1.5


class Suggestion(NamedTuple):
    code: Code
    probability: float


class Explanation(NamedTuple):
    suggestions: list[Suggestion]
    pieces: list[tuple[str, bool]]
    """The text in pieces, each with whether it drove the first suggestion."""


def explain(classifier: Classifier, text: str) -> Explanation:
    model, words = classifier.fields[COMPONENT], split_words(text)[:_WORDS_TRIED]
    if not words:
        return Explanation([], [(text, False)])
    probabilities = classifier.probabilities(COMPONENT, [text])[0]
    ranked = [column for column in np.argsort(-probabilities) if model.codes[column] != model.tree.catch_all]
    distinct = list(dict.fromkeys(words))
    without = [words, *([word for word in words if word != left_out] for left_out in distinct)]
    chances = model.estimate(Batch([""] * len(without), without)).probabilities[:, ranked[0]].clip(1e-9, 1 - 1e-9)
    odds = chances / (1 - chances)
    effects = sorted(zip(odds[0] / odds[1:], distinct, strict=True), reverse=True)
    drivers = {word for effect, word in effects[:_DRIVERS] if effect >= _LEAST_EFFECT}
    return Explanation(
        [Suggestion(model.codes[column], float(probabilities[column])) for column in ranked[:_SUGGESTIONS]],
        [(piece, not drivers.isdisjoint(split_words(piece))) for piece in re.split(r"([^\W_]+)", text) if piece],
    )
