"""Fits the linear back end: weighted features, an SVM per level, and held-out margins to calibrate on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import joblib
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from classifier.batch import WORDS
from classifier.runtime import Matrix
from classifier.words import Words
from training.features import Counts, Rows, Vector, Weighting
from training.svm import Scorer, fit_centroids, fit_svm, level_classes
from training.task import Task

# Below this many stored feature values times codes, starting worker processes costs more than it saves.
_WORTH_WORKERS = 1e8


@dataclass(frozen=True)
class LinearSettings:
    damping: float = 0.0
    """The share of a usual text's squared length that is added to each text's."""
    least_weight: float = 0.04
    """Terms with less than this share of the greatest weight are dropped."""


@dataclass
class Fit:
    """The model of one set of rows."""

    weighting: Weighting
    scorers: list[Scorer]
    log_prior: Vector

    def evidence(self, counts: Counts, rows: Rows) -> list[Matrix]:
        """For each code: each scorer's margin, then its log prior."""
        features = self.weighting.transform(counts, rows)
        margins = [scorer.margins(features) for scorer in self.scorers]
        return [*margins, np.tile(self.log_prior, (len(rows), 1))]

    def folded(self, weights: Vector) -> tuple[NDArray[np.float32], Vector]:
        """The one matrix and bias that give the weighted sum of the evidence."""
        matrix = np.zeros((sum(map(len, self.weighting.kept)), len(self.log_prior)), np.float32)
        bias = weights[len(self.scorers)] * self.log_prior
        for weight, scorer in zip(weights, self.scorers, strict=False):
            matrix += np.float32(weight) * scorer.coefficients[:, scorer.classes]
            bias += weight * scorer.intercepts[scorer.classes]
        return matrix, bias


@dataclass
class LinearModel:
    counts: Counts
    fit: Fit
    held_out: list[Matrix]
    """The evidence for each example that has a fold, from a fit that did not see it."""
    novelty: float
    """The mean share of a held-out text's words that its fit did not know."""

    @property
    def start_weights(self) -> list[float]:
        """What calibration usually finds, for it to start from."""
        levels = len(self.fit.scorers) - 1
        return [3 / levels] * levels + [2.0, 0.3]


def fit_linear(
    task: Task, words: Sequence[Words], folds: Rows, settings: LinearSettings, seed: int, step: Callable[[], None]
) -> LinearModel:
    """`words` are the examples', then the terms'. Examples in fold -1 are never held out."""
    counts = Counts(words)
    examples, terms = np.arange(len(task.examples)), np.arange(len(task.examples), len(words))
    tests = [examples[folds == fold] for fold in np.unique(folds[folds >= 0])]
    copies = np.array([example.copies for example in task.examples + task.terms])
    problem = _Problem(counts, task.truth, copies, len(examples), level_classes(task.tree, task.codes), settings, seed)
    jobs = [joblib.delayed(problem.fit)(np.concatenate([examples, terms]))]
    jobs += [
        joblib.delayed(problem.test)(np.concatenate([np.setdiff1d(examples, test), terms]), test) for test in tests
    ]
    # Processes, because liblinear's threads share one random generator and would not give the same model twice.
    large = sum(block.nnz for block in counts.blocks) * len(task.codes) > _WORTH_WORKERS
    workers = min(joblib.cpu_count(), len(jobs)) if large else 1
    done = []
    for outcome in joblib.Parallel(workers, return_as="generator", max_nbytes=None)(jobs):
        done.append(outcome)
        step()
    fit, *tested = done
    order = np.argsort(np.concatenate([examples[:0], *tests]))
    *evidence, novelty = (np.concatenate(parts)[order] for parts in zip(*tested, strict=True))
    return LinearModel(counts, fit, evidence, round(float(novelty.mean()), 3))


@dataclass
class _Problem:
    counts: Counts
    truth: NDArray[np.bool_]
    copies: Rows
    first_term: int
    levels: list[Rows]
    settings: LinearSettings
    seed: int

    def fit(self, rows: Rows) -> Fit:
        truth = self.truth[rows]
        shares = truth / truth.sum(axis=1, keepdims=True)
        listed = rows >= self.first_term
        weighting = Weighting.fit(
            self.counts, rows, sparse.csr_array(shares), listed, self.settings.damping, self.settings.least_weight
        )
        # A report with two codes is half an example of each.
        row, code = np.nonzero(truth)
        features = weighting.transform(self.counts, rows[row])
        weights = shares[row, code] * np.sqrt(self.copies[rows[row]])
        scorers = [fit_svm(features, code, classes, weights, self.seed) for classes in self.levels]
        scorers.append(
            fit_centroids(
                features, sparse.csr_array((weights, (np.arange(len(code)), code)), (len(code), truth.shape[1]))
            )
        )
        seen = shares[~listed].sum(axis=0) + 0.5
        return Fit(weighting, scorers, np.log(seen / seen.sum()))

    def test(self, rows: Rows, held_out: Rows) -> list[Matrix]:
        """The evidence, and last each text's novelty."""
        fit, words = self.fit(rows), self.counts.blocks[WORDS][held_out]
        novelty = 1 - words[:, fit.weighting.kept[WORDS]].sum(axis=1) / np.maximum(words.sum(axis=1), 1)
        return [part.astype(np.float32) for part in (*fit.evidence(self.counts, held_out), novelty)]
