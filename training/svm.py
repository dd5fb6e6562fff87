"""The linear scorers that calibration weighs: an SVM for each level of the tree, and each code's centroid."""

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
_COST = 0.5
_COARSER = 0.75


def level_classes(tree: CodeTree, codes: Sequence[Code]) -> list[Rows]:
    """For each level that is clearly coarser than the one below it, each code's class there."""
    levels: list[Rows] = []
    for level in range(max(map(tree.level, codes)), 0, -1):
        names, classes = np.unique([tree.cut(code, level) for code in codes], return_inverse=True)
        if not levels or 1 < len(names) < _COARSER * (levels[0].max() + 1):
            levels.insert(0, classes)
    return levels


@dataclass
class Scorer:
    coefficients: NDArray[np.float32]
    """Features by classes."""
    intercepts: Vector
    classes: Rows
    """Each code's class."""

    def margins(self, features: sparse.csr_matrix) -> Matrix:
        """Rows by codes."""
        margins: Matrix = features.astype(np.float32) @ self.coefficients + self.intercepts
        return margins[:, self.classes]


def fit_svm(features: sparse.csr_matrix, codes: Rows, classes: Rows, weights: Vector, seed: int) -> Scorer:
    """A class without examples gets the margin that others have where they are absent: -1."""
    count = classes.max() + 1
    scorer = Scorer(np.zeros((features.shape[1], count), np.float32), np.full(count, -1.0), classes)
    present, sizes = np.unique(classes[codes], return_counts=True)
    if len(present) < 2 or not features.shape[1]:
        return scorer
    balance = dict(zip(present, np.sqrt(len(codes) / (len(present) * sizes)), strict=True))
    svm = LinearSVC(C=_COST, class_weight=balance, dual=True, tol=_TOLERANCE, random_state=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        warnings.filterwarnings("ignore", "The number of unique classes")
        svm.fit(features, classes[codes], sample_weight=weights)
    signs = np.array([-1, 1]) if len(present) == 2 else 1
    scorer.coefficients[:, present] = svm.coef_.T * signs
    scorer.intercepts[present] = svm.intercept_ * signs
    return scorer


def fit_centroids(features: sparse.csr_matrix, shares: sparse.csr_array) -> Scorer:
    """Likeness to a code's mean text. An SVM with two examples of a code hardly ever votes for it; this does."""
    sums = (features.T @ shares).astype(np.float32).toarray()
    sums /= np.linalg.norm(sums, axis=0) + 1e-9
    return Scorer(sums, np.zeros(sums.shape[1]), np.arange(sums.shape[1]))
