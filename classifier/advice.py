"""The starter model's opinion, put in terms of another model's codes."""

from collections.abc import Sequence

import numpy as np

from classifier.runtime import Matrix, softmax
from classifier.tree import OTHER, Code, CodeTree

# The starter can be wrong, so it never rules a code out.
_FLOOR = 1e-3


class Advice:
    def __init__(self, starter_codes: Sequence[Code], tree: CodeTree, codes: Sequence[Code]) -> None:
        """A starter code counts for the nearest of `codes` at or above it, and for the codes below that it lacks."""
        self._exact = np.zeros((len(starter_codes), len(codes)))
        self._subsystem = np.zeros_like(self._exact)
        columns = {code: column for column, code in enumerate(codes)}
        rows = {code: row for row, code in enumerate(starter_codes)}
        placed = tree.extended(code for code in starter_codes if tree.resolve(code) == code)
        for code, row in rows.items():
            if above := [step for step in (*placed.lineage(code), OTHER) if step in columns]:
                self._exact[row, columns[above[0]]] = 1
                self._subsystem[row] = [tree.subsystem(own) == tree.subsystem(above[0]) for own in codes]
        for code, column in columns.items():
            if known := [rows[step] for step in tree.lineage(code) if step in rows and step != tree.root]:
                self._exact[known[0], column] = 1

    def evidence(self, starter_scores: Matrix) -> list[Matrix]:
        """The log probability of each code, and of its subsystem."""
        probabilities = softmax(starter_scores)
        return [np.log(probabilities @ share + _FLOOR) for share in (self._exact, self._subsystem)]
