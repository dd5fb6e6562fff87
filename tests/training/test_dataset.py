import pytest

from classifier.label_map import read_trees
from formats.errors import InputError
from formats.table import Table
from training.checks import check_dataset
from training.dataset import read_dataset


def read(labels, field="component", texts=None):
    texts = texts or [f"report {n}" for n in range(len(labels))]
    table = Table.of("orders.csv", ["text", "code"], list(zip(texts, labels, strict=True)))
    return read_dataset([table], ["text"], {field: "code"}, read_trees({}))


def test_labels_stand_at_any_depth_and_may_be_several():
    data = read(["G", "=MDL", "mse10kf001", "", "MDK; mda 11;", "MDL;mdl"])
    assert data.labels["component"] == [("G",), ("MDL",), ("MSE10 KF001",), (), ("MDK", "MDA11"), ("MDL",)]


def test_codes_that_the_map_lacks_are_added_and_listed():
    data = read(["MDK77 BT001", "MDA_pitch"])
    assert data.trees["component"].lineage("MDK77 BT001") == ("MDK77 BT001", "MDK77", "MDK", "G")
    assert "MDK77 BT001 (under MDK77)" in data.notes[0]
    assert "MDA_pitch (under MDA)" in data.notes[0]
    assert "MDK77" not in read_trees({})["component"]


def test_excel_dates_are_read_as_zeus_codes_and_reported():
    data = read(["02.08.2001", "2002-08-02 00:00:00", "2/8/1997"], "maintenance_type")
    assert data.labels["maintenance_type"] == [("02-08-01",), ("02-08-02",), ("02-08-97",)]
    assert "02.08.2001 as 02-08-01" in data.notes[0]


def test_unknown_labels_are_reported_together():
    with pytest.raises(InputError, match=r'(?s)rows 2 and 5: "QQQ10".*row 4: "gearbox"'):
        read(["QQQ10", "MDK", "MDL;gearbox", "QQQ10"])


def test_checks_name_the_rows():
    notes = "\n".join(check_dataset(read(["MDL", "MDK", "MDK", "", "G"], texts=["yaw", "Yaw!", "--", "hub", "visit"])))
    assert "1 row (orders.csv: 4) with no text" in notes
    assert "1 row (orders.csv: 5) with an empty label" in notes
    assert "conflicting labels in 2 rows (orders.csv: 2 and 3)" in notes
    assert "one or two examples: G, MDK and MDL" in notes
    assert "50% of the labels are the catch-all G" in notes


def test_clean_data_gets_no_notes():
    assert check_dataset(read(["MDK", "MDL"] * 3)) == []


@pytest.mark.parametrize(
    ("level", "top", "expected"),
    [
        (2, None, [("MSE",), ("MSE",), ("MDK",), ("MDL",)]),
        (3, None, [("MSE10",), ("MSE40",), ("MDK20", "MDK10"), ("MDL",)]),
        (None, 1, [("MDK",), ("other",)]),
    ],
)
def test_level_and_top(level, top, expected):
    labels = ["MDK10", "MDL"] if top else ["MSE10 KF001", "MSE40", "MDK20 TL001;MDK10", "MDL"]
    assert read(labels).coarsened(level, top).labels["component"] == expected


def test_level_and_top_that_make_no_sense_are_refused():
    with pytest.raises(InputError, match="--level 2"):
        read(["MDK"]).coarsened(1, None)
    with pytest.raises(InputError, match="apply to the component"):
        read(["02-09-01"], "measure").coarsened(None, 3)
