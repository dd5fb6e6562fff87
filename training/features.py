"""The linear model's features: words, word pairs and character n-grams, weighted by what they say about the code."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from classifier.words import Words, character_grams

Vector = NDArray[np.float64]
Rows = NDArray[np.intp]
Item = TypeVar("Item")
Term = TypeVar("Term", bound=Hashable)

# Words, pairs, character n-grams.
BLOCK_SCALES = (0.5, 0.6, 1.0)
_PRIOR_TEXTS = 2
# With fewer rows than this, even a term that was seen once is worth its noise.
_FEW_ROWS = 1000
_DIVERGENCE_POWER = 0.75


class Counts:
    """Which terms each text holds. Counted once and shared by all folds, since no label is involved."""

    def __init__(self, texts: Sequence[Words]) -> None:
        self.words, words = _incidence(texts, dict.fromkeys)
        self.pairs, pairs = _incidence(texts, lambda text: dict.fromkeys(pairwise(text)))
        self.grams, self.word_grams = _incidence(self.words, character_grams)
        self.blocks = (words, pairs, (words @ self.word_grams).tocsr())


def _incidence(
    items: Sequence[Item], terms_of: Callable[[Item], Iterable[Term]]
) -> tuple[list[Term], sparse.csr_array]:
    columns: dict[Term, int] = {}
    indices: list[int] = []
    ends = [0]
    for item in items:
        indices += [columns.setdefault(term, len(columns)) for term in terms_of(item)]
        ends.append(len(indices))
    parts = (np.ones(len(indices)), np.array(indices, np.int32), np.array(ends, np.int32))
    incidence = sparse.csr_array(parts, shape=(len(items), len(columns)))
    incidence.sum_duplicates()
    return list(columns), incidence


@dataclass
class Weighting:
    """The terms that are kept, and their weights, in each of the three blocks."""

    kept: list[Rows]
    weights: list[Vector]
    damping: list[float]
    """Added to a block's squared length, so that a few weak terms are not blown up to unit length."""

    @classmethod
    def fit(
        cls,
        counts: Counts,
        rows: Rows,
        labels: sparse.csr_array,
        listed: NDArray[np.bool_],
        damping: float,
        least: float,
    ) -> "Weighting":
        """`labels` and `listed` go with `rows`. Terms of listed rows come from a label map, and are kept if rare."""
        weighting = cls([], [], [0.0] * 3)
        for block in counts.blocks:
            present = (block[rows] > 0).astype(np.float64)
            texts = present.sum(axis=0)
            kept = np.flatnonzero((texts >= (1 if len(rows) < _FEW_ROWS else 2)) | (present[listed].sum(axis=0) > 0))
            idf = np.log((1 + len(rows)) / (1 + texts[kept])) + 1
            weights = idf * _divergence(present[:, kept], labels) ** _DIVERGENCE_POWER
            strong = weights > least * weights.max(initial=0)
            weighting.kept.append(kept[strong])
            weighting.weights.append(weights[strong])
        squares = weighting._squared_lengths(counts, rows)
        weighting.damping = [damping * float(square.sum()) / max(len(rows), 1) + 1e-12 for square in squares]
        return weighting

    def _squared_lengths(self, counts: Counts, rows: Rows) -> list[Vector]:
        # The n-gram block's is the sum over its words, so that each word's share can be computed once.
        return [
            block[rows][:, kept] @ weights**2
            for block, kept, weights in zip(counts.blocks, self.kept, self.weights, strict=True)
        ]

    def transform(self, counts: Counts, rows: Rows) -> sparse.csr_matrix:
        scaled = []
        for n, block in enumerate(counts.blocks):
            part = block[rows][:, self.kept[n]]
            lengths = np.sqrt(part @ self.weights[n] ** 2 + self.damping[n])
            part.data *= self.weights[n][part.indices] * np.repeat(BLOCK_SCALES[n] / lengths, np.diff(part.indptr))
            scaled.append(part)
        return sparse.csr_matrix(sparse.hstack(scaled, format="csr"))


def _divergence(present: sparse.csr_array, labels: sparse.csr_array) -> Vector:
    """Each term's KL divergence of its codes from the prior. Sparse: codes it never has share one closed form."""
    prior = labels.sum(axis=0) / labels.sum()
    joint = (present.T @ labels).tocoo()
    total = present.T @ labels.sum(axis=1) + _PRIOR_TEXTS
    unseen = _PRIOR_TEXTS / total
    share = (joint.data + _PRIOR_TEXTS * prior[joint.col]) / total[joint.row]
    seen = np.bincount(joint.row, share * np.log(share / prior[joint.col]), len(total))
    rest = 1 - np.bincount(joint.row, prior[joint.col], len(total))
    divergence: Vector = np.maximum(seen + rest * unseen * np.log(unseen), 0)
    return divergence
