import pytest

from classifier.identifiers import Identifiers
from classifier.label_map import read_label_map


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("fitted 29012345.", ["OVEN"]),
        ("ALARM 156", ["PROOF"]),
        ("alarm156", ["PROOF"]),
        ("Nr.4711", ["MIXER"]),
        ("e42 then (4711)", ["OVEN", "MIXER"]),
        *((text, []) for text in ["29012346", "129012345", "alarm 1560", "156", "4711-2", "4711.5", "47 11"]),
    ],
)
def test_numbers_match_exactly(bakery_map, text, codes):
    assert Identifiers(read_label_map(bakery_map)).find(text) == codes


def test_a_listed_number_decides_and_its_neighbour_does_not(bakery):
    results = bakery.classify(["29012345", "alarm 156", "slicer knife 4711", "29012346", "alarm 157", "4711 E-42"])
    assert [result.component.code for result in results] == ["OVEN", "PROOF", "MIXER", "", "", ""]
    assert [result.needs_review for result in results] == [False] * 3 + [True] * 3
