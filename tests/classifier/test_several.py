import pytest


def events(result):
    return [(part.component.code[:3], part.measure.code, part.failure) for part in (result, *result.also)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Replaced broken anemometer and tightened loose tower bolts",
            [("CKJ", "02-09-09-01", True), ("UMD", "02-09-09-02", False)],
        ),
        (
            "Gearbox inspected. Faulty yaw motor replaced.",
            [("MDL", "02-09-09-01", True), ("MDK", "02-09-01", False)],
        ),
        (
            "Replaced faulty yaw motor and anemometer",
            [("MDL", "02-09-09-01", True), ("CKJ", "02-09-09-01", True)],
        ),
        ("Yaw motor faulty, yaw motor replaced, test run ok", [("MDL", "02-09-09-01", True)]),
    ],
)
def test_each_component_has_the_work_of_its_own_clause(starter, text, expected):
    assert events(starter.classify([text])[0]) == expected


def test_the_also_columns_are_aligned(starter):
    text = "Replaced broken anemometer; tightened loose tower bolts; replaced faulty yaw motor"
    row = starter.classify([text]).to_frame().iloc[0]
    assert [code[:3] for code in row.component_also.split(";")] == ["MDL", "UMD"]
    assert (row.measure_also, row.failure_also) == ("02-09-09-01;02-09-09-02", "true;false")


def test_a_given_maintenance_type_holds_for_every_component(starter):
    (result,) = starter.classify(["Replaced faulty yaw motor and anemometer"], given={"maintenance_type": ["02-08-02"]})
    assert events(result) == [("MDL", "02-09-09-01", False), ("CKJ", "02-09-09-01", False)]


@pytest.mark.parametrize("code", ["UMD10", "UMD77"])
def test_a_given_component_is_not_listed_again(starter, code):
    text = "Replaced broken anemometer and tightened loose tower bolts"
    (result,) = starter.classify([text], given={"component": [code]})
    assert result.component.code == code
    assert "UMD" not in [also.component.code[:3] for also in result.also]


def test_a_given_component_keeps_the_work_of_its_own_clause(starter):
    text = "Replaced broken anemometer and tightened loose tower bolts"
    (result,) = starter.classify([text], given={"component": ["UMD10"]})
    assert events(result) == [("UMD", "02-09-09-02", False), ("CKJ", "02-09-09-01", True)]
