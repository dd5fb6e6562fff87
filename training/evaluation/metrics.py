"""The figures of one method in one field, each with its 95% interval."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from classifier.tree import Code
from training.evaluation.details import calibration_bin, describe, outcomes
from training.evaluation.intervals import Figures, Ratio, Share, Statistic, Vector, summarise
from training.evaluation.judging import judge, matched, steps
from training.evaluation.predictions import Predictions
from training.evaluation.ranking import macro_auc
from training.task import Labels

__all__ = ["judge", "score"]


def score(splits: Sequence[Predictions], details: bool = True, folds: int = 4) -> dict[str, Any]:
    """Safe for JSON, with None where a figure is undefined. Several splits are taken as `folds`-fold validation."""
    tree = splits[0].tree
    deepest = max(split.tree.level(code) for split in splits for code in set(split.guesses).union(*split.truths))
    levels = range(tree.subsystem_level, max(deepest, tree.subsystem_level) + 1)
    scores: dict[str, Any] = {
        **summarise([_overall(split, levels[-1]) for split in splits], folds),
        "catch_all": tree.catch_all,
        "levels": [{"level": level, **summarise([_at(split, level) for split in splits], folds)} for level in levels],
        "several": {
            "reports": sum(len(labels) > 1 for split in splits for labels in split.truths),
            **summarise([_sets(split) for split in splits], folds),
        },
    }
    return scores | describe(splits) if details else scores


def _overall(split: Predictions, deepest: int) -> Figures:
    tree, exact = split.tree, _at(split, deepest).statistics
    truths = matched(split.guesses, split.truths)
    accepted, right = outcomes(split)
    saved = np.zeros(len(truths))
    for row in np.flatnonzero(right):
        answer = split.answers[row]
        truth = next(code for code in (truths[row], *split.truths[row]) if tree.covers(answer, code))
        saved[row] = len(steps(tree, answer)) / len(steps(tree, truth))
    confidences = np.array(split.confidences)
    bins, gaps = calibration_bin(confidences), (confidences - right) * accepted

    def calibration_error(weights: Vector) -> float | None:
        total = (weights * accepted).sum()
        return float(np.abs(np.bincount(bins, weights * gaps)).sum() / total) if total else None

    statistics: dict[str, Statistic] = {
        "accuracy": exact["micro_f1"],
        "macro_f1": exact["macro_f1"],
        "accepted": Share(accepted),
        "precision": Share(right, accepted),
        "work_saved": Ratio(saved),
        "calibration_error": calibration_error,
        **{name: exact[name] for name in ("catch_all_share", "hierarchical_precision", "hierarchical_recall")},
        "auc": macro_auc(split),
    }
    return Figures(len(truths), statistics)


def _at(split: Predictions, level: int) -> Figures:
    """The guesses against the truths, both cut at a level."""
    tree = split.tree

    @cache
    def compare(guess: Code, labels: Labels) -> tuple[Code, Code, Code, Code, int, int, int]:
        guess, cut = tree.cut(guess, level), [tree.cut(code, level) for code in labels]
        truth, said = guess if guess in cut else cut[0], steps(tree, guess)
        nearest = max(cut, key=lambda code: (code == guess, tree.covers(guess, code), len(said & steps(tree, code))))
        # A soft correct guess is counted as the truth that it stands for.
        soft = (guess, truth) if judge(tree, guess, nearest) == "false" else (nearest, nearest)
        true = steps(tree, nearest)
        return guess, truth, *soft, len(said & true), len(said), len(true)

    rows = map(compare, split.guesses, split.truths)
    guesses, truths, soft_guesses, soft_truths, shared, said, true = zip(*rows, strict=True)
    statistics: dict[str, Statistic] = {
        "micro_f1": Share(np.equal(guesses, truths)),
        "macro_f1": _macro_f1(guesses, truths),
        "soft_micro_f1": Share(np.equal(soft_guesses, soft_truths)),
        "soft_macro_f1": _macro_f1(soft_guesses, soft_truths),
        "catch_all_share": Share([guess == tree.catch_all for guess in guesses]),
        "hierarchical_precision": Ratio(shared, said),
        "hierarchical_recall": Ratio(shared, true),
    }
    return Figures(len(guesses), statistics)


def _macro_f1(guesses: Sequence[Code], truths: Sequence[Code]) -> Statistic:
    """scikit-learn's, over the codes that are true of some report, but fast enough to bootstrap."""
    codes, numbers = np.unique([*guesses, *truths], return_inverse=True)
    said, true = numbers.reshape(2, -1)

    def statistic(weights: Vector) -> float:
        support, guessed = np.bincount(true, weights, len(codes)), np.bincount(said, weights, len(codes))
        hits, present = np.bincount(true, weights * (said == true), len(codes)), support > 0
        return float(np.mean(2 * hits[present] / (support + guessed)[present]))

    return statistic


def _sets(split: Predictions) -> Figures:
    """The guess and the further codes against all labels. Every report counts, so a needless further code costs."""
    found = [{guess, *filter(None, also)} for guess, also in zip(split.guesses, split.also, strict=True)]
    counts = [
        (len(said & set(true)), len(said), len(set(true))) for said, true in zip(found, split.truths, strict=True)
    ]
    shared, said, true = np.array(counts).T
    statistics = {"precision": Ratio(shared, said), "recall": Ratio(shared, true), "f1": Ratio(2 * shared, said + true)}
    return Figures(len(found), statistics)
