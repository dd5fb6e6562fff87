"""From the probabilities of exact codes to the deepest answer that is sure enough."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from classifier.runtime import Matrix
from classifier.tree import Code, CodeTree


class Answers(NamedTuple):
    codes: list[Code]
    confidences: list[float]
    guesses: list[Code]


class BackOff:
    def __init__(self, tree: CodeTree, codes: Sequence[Code]) -> None:
        """`codes` are those that the model scores. Any of their ancestors can be an answer too."""
        self._codes = np.array(codes, dtype=object)
        answers = {step for code in codes for step in tree.lineage(code)} - {tree.root}
        # Deepest first, so the first one above the threshold is the answer.
        self.nodes = sorted(answers, key=lambda code: (-tree.level(code), code))
        self._below = np.array([[tree.covers(node, code) for node in self.nodes] for code in codes], dtype=np.float64)
        self.catch_all = self.nodes.index(tree.catch_all) if tree.catch_all in answers else -1
        self._names = np.array([*self.nodes, tree.catch_all], dtype=object)

    def totals(self, probabilities: Matrix) -> Matrix:
        """For each of `nodes`, the probability that it is the true code or an ancestor of it."""
        return probabilities @ self._below

    @staticmethod
    def choose(totals: Matrix, threshold: float | Matrix) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        """Each row's deepest node above the threshold, and whether it has one. Above a half, they form one path."""
        above = totals > threshold
        node = above.argmax(axis=1)
        return node, above[np.arange(len(node)), node]

    def answer(self, probabilities: Matrix, threshold: float | Matrix) -> Answers:
        totals = self.totals(probabilities)
        node, sure = self.choose(totals, threshold)
        confidences = totals[np.arange(len(node)), np.where(sure, node, totals.argmax(axis=1))]
        return Answers(
            self._names[np.where(sure, node, -1)].tolist(),
            confidences.round(4).tolist(),
            self._codes[probabilities.argmax(axis=1)].tolist(),
        )
