"""Where a method fails. Splits are pooled, so a report counts once for each repeat of a cross-validation."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import precision_recall_fscore_support

from classifier.backoff import BackOff
from classifier.tree import Code, CodeTree
from training.evaluation.intervals import Vector, fraction
from training.evaluation.judging import is_accepted, judge, matched
from training.evaluation.predictions import Predictions
from training.evaluation.ranking import areas, curve, ranking, true_codes

_BINS = 10
_CONFUSIONS = 15
_CURVES = 5
# Below a half, the nodes above a threshold no longer form one path, and no model is run there.
_THRESHOLDS = [*(step / 100 for step in range(50, 100, 2)), 0.99, 0.995, 0.999]


def describe(splits: Sequence[Predictions]) -> dict[str, Any]:
    tree = CodeTree({code: node for split in splits for code, node in split.tree.nodes.items()}.values())
    guesses = [guess for split in splits for guess in split.guesses]
    truths = matched(guesses, [labels for split in splits for labels in split.truths])
    codes = true_codes(splits)
    ranked, subsystems = ranking(splits, codes), _subsystems(splits, tree)
    by_code = precision_recall_fscore_support(truths, guesses, labels=codes, zero_division=np.nan)
    rows = [
        {
            "code": code,
            "name": tree.name(code),
            "support": int(support),
            **{name: _known(value) for name, value in zip(("precision", "recall", "f1"), values, strict=True)},
            **areas(truth, scores),
        }
        for code, truth, scores, *values, support in zip(codes, *ranked, *by_code, strict=True)
    ]
    commonest = [row["code"] for row in subsystems if row["true"] and row["code"] != tree.catch_all][:_CURVES]
    return {
        "pooled_rows": len(truths),
        "codes": sorted(rows, key=lambda row: -row["support"]),
        "confusions": _confusions(tree, guesses, truths),
        "curves": {
            "micro": curve(ranked.truth.ravel(), ranked.scores.ravel()),
            "subsystems": [
                {"code": code, "name": tree.name(code), **curve(truth, scores)}
                for code, truth, scores in zip(commonest, *ranking(splits, commonest, tree.subsystem), strict=True)
            ],
        },
        "calibration": _calibration(splits),
        "review": _review(splits),
        "subsystems": subsystems,
    }


def outcomes(split: Predictions) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which answers are accepted, and which are accepted and right."""
    accepted = np.array([is_accepted(split.tree, answer) for answer in split.answers])
    pairs = zip(split.answers, split.truths, strict=True)
    covers = np.array([any(split.tree.covers(answer, code) for code in labels) for answer, labels in pairs])
    return accepted, accepted & covers


def calibration_bin(confidences: Vector) -> NDArray[np.intp]:
    return np.clip((confidences * _BINS).astype(np.intp), 0, _BINS - 1)


def _known(value: float) -> float | None:
    return None if np.isnan(value) else round(float(value), 4)


def _confusions(tree: CodeTree, guesses: Sequence[Code], truths: Sequence[Code]) -> list[dict[str, Any]]:
    support = Counter(truths)
    pairs = Counter(sorted((truth, guess) for truth, guess in zip(truths, guesses, strict=True) if truth != guess))
    return [
        {
            "truth": truth,
            "truth_name": tree.name(truth),
            "guess": guess,
            "guess_name": tree.name(guess),
            "count": count,
            "share_of_truth": fraction(count, support[truth]),
            "verdict": judge(tree, guess, truth),
        }
        for (truth, guess), count in pairs.most_common(_CONFUSIONS)
    ]


def _calibration(splits: Sequence[Predictions]) -> list[dict[str, Any]]:
    accepted, right = np.concatenate([outcomes(split) for split in splits], axis=1)
    confidences = np.concatenate([split.confidences for split in splits])[accepted]
    bins = calibration_bin(confidences)
    counts, said, hits = np.bincount(bins), np.bincount(bins, confidences), np.bincount(bins, right[accepted])
    return [
        {"count": int(count), "confidence": fraction(stated, count), "right": fraction(hit, count)}
        for count, stated, hit in zip(counts, said, hits, strict=True)
        if count
    ]


def _review(splits: Sequence[Predictions]) -> list[dict[str, Any]]:
    """What each threshold would send to a person, and the precision of the rest."""
    accepted, right = np.zeros((2, len(_THRESHOLDS)))
    for split in splits:
        if set(split.codes) <= {split.tree.root}:
            continue
        back_off = BackOff(split.tree, split.codes)
        totals = back_off.totals(split.probabilities.astype(np.float64))
        columns = {code: at for at, code in enumerate(back_off.nodes)}
        covers = np.zeros(totals.shape, dtype=bool)
        for row, labels in enumerate(split.truths):
            covers[row, [columns[step] for code in labels for step in split.tree.lineage(code) if step in columns]] = 1
        for step, threshold in enumerate(_THRESHOLDS):
            node, sure = back_off.choose(totals, threshold)
            sure = sure & (node != back_off.catch_all)
            accepted[step] += sure.sum()
            right[step] += covers[sure, node[sure]].sum()
    rows = sum(len(split.truths) for split in splits)
    return [
        {"threshold": threshold, "reviewed": fraction(rows - count, rows), "precision": fraction(hits, count)}
        for threshold, count, hits in zip(_THRESHOLDS, accepted, right, strict=True)
    ]


def _subsystems(splits: Sequence[Predictions], tree: CodeTree) -> list[dict[str, Any]]:
    """Counts as the statistics would make them: further codes too, and a subsystem once a report."""
    subsystem = {code: tree.subsystem(code) for code in tree}
    true, guessed, answered = Counter[Code](), Counter[Code](), Counter[Code]()
    for split in splits:
        for labels, guess, answer, also in zip(split.truths, split.guesses, split.answers, split.also, strict=True):
            for counts, codes in ((true, labels), (guessed, (guess, *also)), (answered, (answer, *also))):
                counts.update({subsystem[code] for code in codes if code})
    return [
        {
            "code": code,
            "name": tree.name(code),
            "true": true[code],
            "guessed": guessed[code],
            "answered": answered[code],
            "guess_ratio": fraction(guessed[code], true[code]),
            "answer_ratio": fraction(answered[code], true[code]),
        }
        for code in sorted(true | guessed | answered, key=lambda code: (-true[code], code))
    ]
