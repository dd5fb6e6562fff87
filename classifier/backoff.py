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
        # In the tree's order a node's codes are neighbours, and its total is a difference of running sums.
        order = sorted(range(len(codes)), key=lambda column: tree.lineage(codes[column])[::-1])
        places: dict[Code, list[int]] = {}
        for place, column in enumerate(order):
            for step in tree.lineage(codes[column]):
                places.setdefault(step, []).append(place)
        # The first column only gives the sums a start, and cancels out.
        self._order = np.array([0, *order])
        self._starts = np.array([places[node][0] for node in self.nodes])
        self._ends = np.array([places[node][-1] + 1 for node in self.nodes])
        self.catch_all = self.nodes.index(tree.catch_all) if tree.catch_all in answers else -1
        self._names = np.array([*self.nodes, tree.catch_all], dtype=object)

    def totals(self, probabilities: Matrix) -> Matrix:
        """For each of `nodes`, the probability that it is the true code or an ancestor of it."""
        running = probabilities.take(self._order, axis=1).cumsum(axis=1)
        totals: Matrix = running.take(self._ends, axis=1) - running.take(self._starts, axis=1)
        return totals

    @staticmethod
    def choose(totals: Matrix, threshold: float | Matrix) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        """Each row's deepest node above the threshold, and whether it has one. Above a half, they form one path."""
        above = totals > threshold
        node = above.argmax(axis=1)
        return node, above[np.arange(len(node)), node]

    def answer(self, probabilities: Matrix, threshold: float | Matrix) -> Answers:
        if len(probabilities) == 1:
            return self._answer_one(probabilities[0], np.asarray(threshold).item())
        totals = self.totals(probabilities)
        node, sure = self.choose(totals, threshold)
        confidences = totals[np.arange(len(node)), np.where(sure, node, totals.argmax(axis=1))]
        return Answers(
            self._names[np.where(sure, node, -1)].tolist(),
            confidences.round(4).tolist(),
            self._codes[probabilities.argmax(axis=1)].tolist(),
        )

    def _answer_one(self, probabilities: Matrix, threshold: float) -> Answers:
        """The same for a lone report, in half the NumPy calls."""
        running = np.add.accumulate(probabilities[self._order])
        totals = running[self._ends] - running[self._starts]
        node = (totals > threshold).argmax()
        sure = totals.item(node) > threshold
        confidence = totals.item(node if sure else totals.argmax())
        # Rounded as NumPy does, so that a report scores the same alone and in a batch.
        rounded = round(confidence * 1e4) / 1e4
        return Answers([self._names[node if sure else -1]], [rounded], [self._codes[probabilities.argmax()]])
