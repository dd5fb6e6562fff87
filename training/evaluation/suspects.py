"""The labels that are most likely to be wrong: those that a model which never saw them firmly contradicts."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from classifier.tree import Code
from formats.table import Value
from training.dataset import Dataset
from training.evaluation.predictions import Predictions

COLUMNS = ("file", "row", "field", "text", "label", "label_probability", "guess", "guess_name", "guess_probability")
_LEAST_GAP = 0.5


def find_suspects(data: Dataset, field: str, scored: Iterable[tuple[list[int], Predictions]]) -> list[list[Value]]:
    """`scored` pairs the rows of each test set with what was said about them. The likeliest mistakes come first."""
    tree = data.trees[field]
    votes: dict[int, list[tuple[float, float, Code]]] = defaultdict(list)
    for rows, said in scored:
        related: dict[tuple[Code, ...], list[int]] = {}
        for row, truth, probabilities in zip(rows, said.truths, said.probabilities, strict=True):
            # A broader or deeper code is no contradiction, except that G would be broader than everything.
            if truth not in related:
                related[truth] = [
                    column
                    for column, code in enumerate(said.codes)
                    if code in truth
                    or any(
                        tree.root not in (code, label) and (tree.covers(code, label) or tree.covers(label, code))
                        for label in truth
                    )
                ]
            others = probabilities.copy()
            others[related[truth]] = 0
            votes[row].append(
                (float(probabilities[related[truth]].sum()), float(others.max()), said.codes[others.argmax()])
            )
    found: list[tuple[float, int, list[Value]]] = []
    for row, cast in votes.items():
        own, other = np.mean([vote[:2] for vote in cast], axis=0).round(3).tolist()
        if other - own >= _LEAST_GAP:
            guess = max(cast, key=lambda vote: vote[1])[2]
            label = ";".join(data.labels[field][row])
            found.append(
                (
                    own - other,
                    row,
                    [*data.places[row], field, data.texts[row], label, own, guess, tree.name(guess), other],
                )
            )
    return [cells for _, _, cells in sorted(found, key=lambda entry: entry[:2])]
