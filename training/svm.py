"""One linear SVM for each level of the tree."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import LinearSVC

from classifier.runtime import Matrix
from classifier.tree import Code, CodeTree
from training.features import Rows, Vector

# liblinear's own default. Margins move by far less than their noise, and fitting is several times quicker.
_TOLERANCE = 0.1


def level_classes(tree: CodeTree, codes: Sequence[Code]) -> list[Rows]:
    """For each level that makes a distinction of its own, each code's class there."""
    levels: list[Rows] = []
    for level in range(1, max(map(tree.level, codes)) + 1):
        names, classes = np.unique([tree.cut(code, level) for code in codes], return_inverse=True)
        if len(names) > (levels[-1].max() + 1 if levels else 1):
            levels.append(classes)
    return levels


@dataclass
class LevelSvm:
    coefficients: NDArray[np.float32]
    """Features by classes."""
    intercepts: Vector

    @classmethod
    def fit(
        cls, features: sparse.csr_matrix, classes: Rows, weights: Vector, count: int, cost: float, seed: int
    ) -> "LevelSvm":
        """A class without examples gets the margin that others have where they are absent: -1."""
        svm = cls(np.zeros((features.shape[1], count), np.float32), np.full(count, -1.0))
        present, sizes = np.unique(classes, return_counts=True)
        if len(present) < 2 or not features.shape[1]:
            return svm
        balance = np.sqrt(len(classes) / (len(present) * sizes))
        model = LinearSVC(
            C=cost, class_weight=dict(zip(present, balance, strict=True)), dual=True, tol=_TOLERANCE, random_state=seed
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            warnings.filterwarnings("ignore", "The number of unique classes")
            model.fit(features, classes, sample_weight=weights)
        signs = np.array([-1, 1]) if len(present) == 2 else 1
        svm.coefficients[:, present] = model.coef_.T * signs
        svm.intercepts[present] = model.intercept_ * signs
        return svm

    def margins(self, features: sparse.csr_matrix) -> Matrix:
        margins: Matrix = features.astype(np.float32) @ self.coefficients + self.intercepts
        return margins
