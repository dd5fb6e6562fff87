"""Failure, cues and back-off: the rules between the scores and the answer."""

import numpy as np
import pytest

from classifier.backoff import BackOff
from classifier.cues import Cues
from classifier.failure import is_failure
from classifier.identifiers import is_identifier
from classifier.label_map import standard_tree
from classifier.terms import all_cues
from classifier.tree import CodeTree, Node
from classifier.words import DENIED, split_words


@pytest.fixture(scope="module")
def cues():
    return Cues(all_cues())


@pytest.mark.parametrize(
    ("maintenance_type", "measure", "failure"),
    [
        ("02-08-01", "02-09-09-01", True),
        ("02-08-01-02", "02-09-09-01", True),
        ("02-08-02", "02-09-09-01", False),
        ("02-08-01", "02-09-09-02", False),
        ("02-08-01", "02-09-01", False),
        ("02-08-97", "02-09-01", False),
        ("02-08-02-01", "02-09-97", False),
        ("02-08-01", "02-09-09", False),
        ("02-08-01", "02-09-97", None),
        ("02-08-97", "02-09-09-01", None),
        ("", "", None),
        ("PM01", "swap", None),
    ],
)
def test_a_failure_is_a_corrective_replacement(maintenance_type, measure, failure):
    assert is_failure(maintenance_type, measure) is failure


@pytest.mark.parametrize(
    ("text", "denied"),
    [
        ("Generator bearing replaced after damage", ""),
        ("gearbox inspected, no replacement needed", "replacement needed"),
        ("recommend replacing the yaw ring", "recommend replacing the yaw ring"),
        ("Fan has not yet been replaced", "replaced"),
        ("Fan cleaned and replacement postponed", "replacement postponed"),
        ("Recommend new pads. Fuse replaced", "recommend new pads"),
        ("Fan replaced as recommended", ""),
        ("Part no 17 replaced", ""),
        ("Lager nicht getauscht", "getauscht"),
    ],
)
def test_work_that_was_not_done_is_marked(cues, text, denied):
    (words,) = cues.words("measure", [text])
    assert [word[1:] for word in words if word.startswith(DENIED)] == denied.split()
    assert [word.removeprefix(DENIED) for word in words] == split_words(text)


def test_the_component_ignores_negation(cues):
    assert cues.words("component", ["no gearbox"]) == [["no", "gearbox"]]


@pytest.mark.parametrize(
    ("text", "clauses"),
    [
        ("Fan replaced and bolts tightened; all ok", ["Fan replaced", "bolts tightened", "all ok"]),
        ("Added 1,5 l at 2.5 bar", ["Added 1,5 l at 2.5 bar"]),
        ("Temp. sensor on phase E swapped. Tested", ["Temp. sensor on phase E swapped", "Tested"]),
        (" ;, ", []),
    ],
)
def test_clauses(cues, text, clauses):
    assert cues.clauses(text) == clauses


@pytest.mark.parametrize(
    ("probabilities", "answer"),
    [
        ([0.0, 0.85, 0.05, 0.05, 0.05], ("MSE10 KF001", 0.85, "MSE10 KF001")),
        ([0.0, 0.5, 0.4, 0.05, 0.05], ("MSE10", 0.9, "MSE10 KF001")),
        ([0.0, 0.2, 0.2, 0.45, 0.15], ("MSE", 0.85, "MSE40")),
        ([0.0, 0.2, 0.2, 0.2, 0.4], ("G", 0.6, "MDL")),
        ([0.9, 0.0, 0.0, 0.03, 0.07], ("G", 0.07, "G")),
    ],
)
def test_the_answer_is_the_deepest_sure_code(probabilities, answer):
    backoff = BackOff(standard_tree("component"), ["G", "MSE10 KF001", "MSE10", "MSE40", "MDL"])
    assert list(zip(*backoff.answer(np.array([probabilities]), 0.8), strict=True)) == [answer]


def test_without_a_catch_all_the_unsure_answer_is_empty():
    backoff = BackOff(CodeTree([Node("A"), Node("B")]), ["A", "B"])
    assert backoff.answer(np.array([[0.4, 0.6], [0.9, 0.1]]), 0.8) == (["", "A"], [0.6, 0.9], ["B", "A"])


@pytest.mark.parametrize(
    ("text", "failure"),
    [
        ("Replacement of main bearing planned", False),
        ("Replacement gearbox ordered", False),
        ("Wir empfehlen den Austausch des Azimutmotors", False),
        ("Azimutmotor wurde nicht getauscht", False),
        ("Gearbox oil change", False),
        ("Gearbox oil pump replaced", True),
        ("Broken pitch encoder found during annual service and replaced", True),
    ],
)
def test_the_starter_tells_a_failure_from_plans_and_routine(starter, text, failure):
    assert starter.classify([text])[0].failure is failure


def test_a_replacement_is_not_pinned_on_what_was_only_inspected(starter):
    elsewhere, itself = starter.classify(
        ["Gearbox inspected, no damage. Replaced defective fuse", "Faulty yaw motor inspected and replaced"]
    )
    assert (elsewhere.failure, itself.measure.code) == (None, "02-09-09-01")
    assert itself.failure is not None


def test_a_rating_is_no_part_number():
    assert [is_identifier(term) for term in ("24V supply", "690 V", "PT100", "alarm 156", "E-42")] == [False] * 3 + [
        True
    ] * 2
