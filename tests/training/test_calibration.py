from collections import Counter

import numpy as np
import pytest

from classifier.backoff import BackOff
from classifier.tree import CodeTree, Node
from training.calibration import choose_threshold, fit_weights, lower_bound
from training.folds import assign_folds
from training.stream import stream_weights
from training.task import distinct_examples


def threshold(*blocks, catch_all=False, weights=None):
    """Each block is a number of rows, their probability of A, and whether A is right."""
    rows = [(probability, right) for count, probability, right in blocks for _ in range(count)]
    backoff = BackOff(CodeTree([Node("A", catch_all=catch_all), Node("B")]), ["A", "B"])
    probabilities, truth = np.array([[p, 1 - p] for p, _ in rows]), np.array([[r, not r] for _, r in rows])
    return choose_threshold(backoff, probabilities, truth, 0.9, np.array(weights or [1.0] * len(rows)))


def test_the_bound_is_clopper_pearson():
    assert lower_bound(30, 30) == pytest.approx(0.05 ** (1 / 30))
    assert lower_bound(90, 100) == pytest.approx(0.8363, abs=1e-4)
    assert lower_bound(0, 10) == 0


def test_the_lowest_threshold_that_keeps_the_promise_is_taken():
    assert threshold((100, 0.95, True), (50, 0.8, True), (50, 0.702, False)) == 0.705


def test_it_takes_29_right_answers_to_promise_nine_in_ten():
    assert threshold((28, 0.99, True)) is None
    assert threshold((29, 0.99, True)) == 0.5


def test_merely_meeting_the_target_is_no_promise():
    assert threshold((92, 0.99, True), (8, 0.99, False)) is None


def test_catch_all_answers_do_not_count_as_accepted():
    assert threshold((100, 0.99, True), catch_all=True) is None


def test_a_row_that_stands_for_many_is_still_one_row():
    assert threshold((10, 0.99, True), weights=[100.0] * 10) is None


def test_calibration_finds_the_true_weights():
    random = np.random.default_rng(0)
    signal, noise = random.normal(size=(2, 4000, 3))
    truth = np.eye(3, dtype=bool)[(2 * signal + random.gumbel(size=signal.shape)).argmax(axis=1)]
    assert fit_weights([signal, noise], truth, [1, 1]) == pytest.approx([2, 0], abs=0.15)


def test_folds_keep_groups_together_and_spread_rare_codes():
    groups = [f"text {n % 50}" for n in range(150)]
    strata = ["rare" if n % 50 < 5 else "common" for n in range(150)]
    folds = assign_folds(groups, strata, 5, seed=0).tolist()
    assert folds == folds[:50] * 3
    assert sorted(folds[:5]) == [0, 1, 2, 3, 4]
    assert Counter(folds) == dict.fromkeys(range(5), 30)
    assert assign_folds(groups[::-1], strata[::-1], 5, seed=0).tolist() == folds[::-1]
    assert assign_folds(groups, strata, 5, seed=1).tolist() != folds


def test_texts_that_differ_in_case_or_punctuation_are_one_group():
    texts = ["Yaw fault", "YAW  FAULT!", "yaw fault", "", "unlabelled"]
    found = distinct_examples(texts, [("A",), ("A",), ("B",), ("A",), ()])
    assert [(e.group, e.labels, e.copies) for e in found] == [("yaw fault", ("A",), 2), ("yaw fault", ("B",), 1)]


def test_few_easy_labels_stand_for_the_many_easy_reports_that_nobody_reviewed():
    labelled, unlabelled = np.array([0.55, 0.55, 0.55, 0.95, 0.97]), np.array([0.52] * 3 + [0.99] * 18)
    assert stream_weights(labelled, np.ones(5), unlabelled).tolist() == [2, 2, 2, 10, 10]
