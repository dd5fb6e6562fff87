"""How well the probabilities rank reports: AUC, average precision and precision-recall curves."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import average_precision_score, precision_recall_curve, roc_auc_score

from classifier.tree import Code
from training.evaluation.intervals import Statistic
from training.evaluation.predictions import Predictions

_CURVE_POINTS = 51


class Ranking(NamedTuple):
    """Codes by reports."""

    truth: NDArray[np.bool_]
    scores: NDArray[np.float32]


def ranking(splits: Sequence[Predictions], codes: Sequence[Code], move: Callable[[Code], Code] = str) -> Ranking:
    """`move` merges codes, as into subsystems. A code that a method never learnt scores 0, so it still counts."""
    places = {code: place for place, code in enumerate(codes)}
    shape = len(codes), sum(len(split.truths) for split in splits)
    truth, scores, start = np.zeros(shape, dtype=bool), np.zeros(shape, dtype=np.float32), 0
    for split in splits:
        rows = defaultdict(list)
        for row, labels in enumerate(split.truths, start):
            for code in labels:
                rows[move(code)].append(row)
        for code in rows.keys() & places.keys():
            truth[places[code], rows[code]] = True
        for code, column in zip(map(move, split.codes), split.probabilities.T, strict=True):
            if code in places:
                scores[places[code], start : start + len(column)] += column
        start += len(split.truths)
    return Ranking(truth, scores)


def true_codes(splits: Collection[Predictions]) -> list[Code]:
    return sorted({code for split in splits for labels in split.truths for code in labels})


def macro_auc(split: Predictions) -> Statistic:
    """The mean over codes of one-against-the-rest AUC.

    Written out because a bootstrap through scikit-learn takes minutes. Each report's influence on the figure
    (DeLong's placement values) gives a resample's AUC to first order.
    """
    areas, influence = [], np.zeros(len(split.truths))
    for truth, scores in zip(*ranking([split], true_codes([split])), strict=True):
        own, others = scores[truth], scores[~truth]
        if len(others):
            beats = _half_ranks(np.sort(others), own) / (2 * len(others))
            beaten = 1 - _half_ranks(np.sort(own), others) / (2 * len(own))
            areas.append(area := beats.mean())
            influence[truth] += (beats - area) / len(own)
            influence[~truth] += (beaten - area) / len(others)
    mean = np.mean(areas) if areas else None
    return lambda weights: None if mean is None else float(mean + ((weights - 1) * influence).sum() / len(areas))


def areas(truth: NDArray[np.bool_], scores: NDArray[np.float32]) -> dict[str, float | None]:
    if truth.all() or not truth.any():
        return {"auc": None, "average_precision": None}
    labels, ranks, counts = _condensed(truth, scores)
    return {
        "auc": round(float(roc_auc_score(labels, ranks, sample_weight=counts)), 4),
        "average_precision": round(float(average_precision_score(labels, ranks, sample_weight=counts)), 4),
    }


def curve(truth: NDArray[np.bool_], scores: NDArray[np.float32]) -> dict[str, Any]:
    """Thinned to the precision at which each of a few even steps of recall is first reached."""
    labels, ranks, counts = _condensed(truth, scores)
    precision, recall, _ = precision_recall_curve(labels, ranks, sample_weight=counts)
    average = -(np.diff(recall) * precision[:-1]).sum()
    precision, recall = precision[-2::-1], recall[-2::-1]
    kept = np.unique(np.searchsorted(recall, np.linspace(0, 1, _CURVE_POINTS) - 1e-9))
    return {
        "recall": recall[kept].round(4).tolist(),
        "precision": precision[kept].round(4).tolist(),
        "average_precision": round(float(average), 4),
    }


def _half_ranks(ordered: NDArray[np.float32], scores: NDArray[np.float32]) -> NDArray[np.intp]:
    """Twice the number of `ordered` below each score, a tie counting half."""
    return ordered.searchsorted(scores, "left") + ordered.searchsorted(scores, "right")


def _condensed(truth: NDArray[np.bool_], scores: NDArray[np.float32]) -> tuple[NDArray[np.intp], ...]:
    """Labels, ranks and weights with the same curves: all negatives between two positives are one point."""
    own, others = np.sort(scores[truth]), np.sort(scores[~truth])
    levels, positives = np.unique(own, return_counts=True)
    edges = np.column_stack([others.searchsorted(levels, "left"), others.searchsorted(levels, "right")]).ravel()
    negatives = np.diff(edges, prepend=0, append=len(others))
    labels = np.repeat([1, 0], [len(positives), len(negatives)])
    ranks = np.concatenate([2 * np.arange(len(levels)) + 1, np.arange(len(negatives))])
    counts = np.concatenate([positives, negatives])
    return labels[counts > 0], ranks[counts > 0], counts[counts > 0]
