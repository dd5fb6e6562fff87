"""One field's learning problem, in the form that every back end takes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from classifier.tree import Code, CodeTree
from classifier.words import text_key
from training.calibration import Truth

Labels = tuple[Code, ...]
"""A report's codes in one field: none for an empty cell, and several for `A;B`."""


@dataclass
class Example:
    text: str
    labels: Labels
    group: str
    """Examples of one group are never on both sides of a split."""
    copies: int = 1


@dataclass
class Task:
    field: str
    tree: CodeTree
    codes: list[Code]
    examples: list[Example]
    terms: list[Example]
    """From the label map. They are learnt from, and never scored."""

    @cached_property
    def truth(self) -> Truth:
        """For the examples, then the terms."""
        columns = {code: column for column, code in enumerate(self.codes)}
        truth = np.zeros((len(self.examples) + len(self.terms), len(self.codes)), dtype=bool)
        for row, example in enumerate(self.examples + self.terms):
            truth[row, [columns[code] for code in example.labels]] = True
        return truth


def distinct_examples(texts: Sequence[str], labels: Sequence[Labels]) -> list[Example]:
    """One example for each text and label, sorted: neither repeats nor the order of rows pose as evidence."""
    found: dict[tuple[str, Labels], Example] = {}
    copies: Counter[tuple[str, Labels]] = Counter()
    for text, codes in sorted(zip(texts, labels, strict=True)):
        if codes and (key := text_key(text)):
            copies[key, codes] += 1
            found[key, codes] = Example(text, codes, key, copies[key, codes])
    return [found[key] for key in sorted(found)]
