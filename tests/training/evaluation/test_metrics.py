import json

import numpy as np
import pytest
from sklearn.metrics import average_precision_score, f1_score, roc_auc_score

from classifier.tree import CodeTree, Node
from training.evaluation.intervals import across_splits
from training.evaluation.metrics import judge, score
from training.evaluation.predictions import Predictions

BOARD = "MSE10 KF001"
PARENTS = {"MSE": "G", "MSE10": "MSE", BOARD: "MSE10", "MDA": "G", "MDA11": "MDA", "MDK": "G"}
TREE = CodeTree([Node("G", catch_all=True), *(Node(code, parent) for code, parent in PARENTS.items())])


def said(truths, guesses, answers=None, confidences=None, also=None, codes=None, probabilities=None):
    codes = codes or sorted(set(guesses))
    if probabilities is None:
        probabilities = [[code == guess for code in codes] for guess in guesses]
    return Predictions(
        TREE,
        [tuple(truth.split(";")) for truth in truths],
        codes,
        np.array(probabilities, dtype=np.float32),
        guesses,
        answers or guesses,
        confidences or [1.0] * len(guesses),
        also or [()] * len(guesses),
    )


def means(scores, *names):
    return pytest.approx([scores[name]["mean"] for name in names], abs=1e-4)


@pytest.fixture(scope="module")
def four():
    truths, guesses = [BOARD, BOARD, BOARD, "MDA11"], [BOARD, "MSE10", "MDA11", "MDA11"]
    return score([said(truths, guesses, [BOARD, "MSE", "MDA", "G"], [0.95, 0.95, 0.75, 0.4])])


@pytest.mark.parametrize(
    ("prediction", "verdict"), [(BOARD, "fully correct"), ("MSE10", "soft correct"), ("MDA11", "false")]
)
def test_table_10_of_the_thesis(prediction, verdict):
    assert judge(TREE, prediction, BOARD) == verdict


def test_a_guess_deeper_than_the_label_is_false():
    assert judge(TREE, BOARD, "MSE10") == "false"


def test_the_headline_figures(four):
    assert means(four, "accuracy", "macro_f1") == [2 / 4, (2 / 4 + 2 / 3) / 2]
    assert means(four, "accepted", "precision", "work_saved") == [3 / 4, 2 / 3, (1 + 1 / 3) / 4]
    assert means(four, "calibration_error") == [(0.1 + 0.75) / 3]
    assert means(four, "hierarchical_precision", "hierarchical_recall") == [7 / 9, 7 / 11]


def test_each_level_cuts_guess_and_truth(four):
    levels = {level["level"]: level for level in four["levels"]}
    assert list(levels) == [2, 3, 4]
    assert means(levels[2], "micro_f1", "macro_f1") == [3 / 4, (4 / 5 + 2 / 3) / 2]
    assert means(levels[4], "micro_f1", "soft_micro_f1", "soft_macro_f1") == [2 / 4, 3 / 4, (4 / 5 + 2 / 3) / 2]


def test_the_details(four):
    assert [four["codes"][0][key] for key in ("code", "support", "precision", "f1")] == [BOARD, 3, 1, 0.5]
    assert [(row["guess"], row["verdict"]) for row in four["confusions"]] == [
        ("MDA11", "false"),
        ("MSE10", "soft correct"),
    ]
    ratios = {row["code"]: (row["guess_ratio"], row["answer_ratio"]) for row in four["subsystems"]}
    assert ratios == {"MSE": (0.6667, 0.6667), "MDA": (2, 1), "G": (None, None)}
    assert four["calibration"] == [
        {"count": 1, "confidence": 0.75, "right": 0},
        {"count": 2, "confidence": 0.95, "right": 1},
    ]


@pytest.mark.parametrize("splits", [1, 4])
def test_always_answering_g_is_soft_correct_and_worth_nothing(splits):
    scores = score([said([BOARD, "MDA11", "MDK"], ["G"] * 3)] * splits)
    for level in scores["levels"]:
        assert means(level, "soft_micro_f1", "soft_macro_f1", "catch_all_share") == [1, 1, 1]
        assert means(level, "micro_f1", "hierarchical_recall") == [0, 0]
    assert means(scores, "accepted", "work_saved", "auc") == [0, 0, 0.5]
    for name in ("precision", "calibration_error", "hierarchical_precision"):
        assert scores[name] == {"mean": None, "lower": None, "upper": None}
    json.dumps(scores, allow_nan=False)


def test_either_of_two_labels_is_right_and_the_sets_are_scored():
    scores = score([said(["MDK;MDA11", "MDK;MSE", "MDK;MSE"], ["MDA11", "MDK", "MSE"], also=[("MDK",), ("MDA",), ()])])
    assert means(scores, "accuracy", "precision", "work_saved") == [1, 1, 1]
    assert means(scores["several"], "precision", "recall", "f1") == [4 / 5, 4 / 6, 8 / 11]


def test_a_higher_threshold_backs_off_and_then_asks_a_person():
    probabilities = [[0.95, 0.05, 0, 0], [0.25, 0.65, 0.1, 0], [0.55, 0, 0.45, 0], [0, 0, 0, 1]]
    codes, truths = ["MDA11", "MDA", "MDK", "G"], ["MDA11", "MDA11", "MDK", "G"]
    split = said(truths, ["MDA11", "MDA", "MDA11", "G"], codes=codes, probabilities=probabilities)
    review = {row["threshold"]: (row["reviewed"], row["precision"]) for row in score([split])["review"]}
    assert [review[threshold] for threshold in (0.5, 0.8, 0.98)] == [(0.25, 0.6667), (0.5, 1), (0.75, 1)]


def test_the_fast_figures_agree_with_scikit_learn_even_with_ties():
    random, codes = np.random.default_rng(0), ["MDA", "MDK", "MSE"]
    truths = random.choice(codes, 200)
    truth = truths[:, None] == np.array(codes)
    probabilities = (random.dirichlet([1, 1, 1], 200) * 0.8 + truth * 0.2).round(1).astype(np.float32)
    guesses = [codes[column] for column in probabilities.argmax(axis=1)]
    split = said(truths.tolist(), guesses, codes=codes, probabilities=probabilities)
    scores = score([split])
    expected = [roc_auc_score(truth, probabilities), f1_score(truths, guesses, average="macro")]
    assert means(scores, "auc", "macro_f1") == expected
    micro = average_precision_score(truth, probabilities, average="micro")
    assert scores["curves"]["micro"]["average_precision"] == pytest.approx(micro, abs=1e-4)
    for row in scores["codes"]:
        column = truth[:, codes.index(row["code"])], probabilities[:, codes.index(row["code"])]
        expected = [roc_auc_score(*column), average_precision_score(*column)]
        assert [row["auc"], row["average_precision"]] == pytest.approx(expected, abs=1e-4)
    assert scores["auc"]["lower"] < scores["auc"]["mean"] < scores["auc"]["upper"]
    assert scores == score([split])


def test_one_split_has_wilsons_interval(four):
    assert four["accuracy"] == pytest.approx({"mean": 0.5, "lower": 0.15, "upper": 0.85}, abs=1e-4)


def test_several_splits_have_the_corrected_t_interval_clipped_to_its_range():
    half = 3.1824 * (0.01 / 3 * (1 / 4 + 1 / 3)) ** 0.5
    expected = {"mean": 0.95, "lower": 0.95 - half, "upper": 1}
    assert across_splits([0.9, 1.0, None, 0.9, 1.0], folds=4) == pytest.approx(expected, abs=1e-4)


def test_a_lone_report_and_no_details():
    json.dumps(score([said(["G"], ["G"])]), allow_nan=False)
    assert "codes" not in score([said(["MDK"], ["MDK"])], details=False)
