import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest

from classifier.label_map import read_trees
from formats import limits
from formats.errors import InputError
from formats.reading import ReadOptions, read_table
from training.dataset import read_dataset

ORDERS, PARTS = [["id", "text"], ["a", "Oil changed"]], [["part", "price"], ["Fan", 3]]


def cells(table):
    return [row.cells for row in table]


def test_typed_cells(workbook):
    path = workbook(A=[list("abcdef"), [400012345678, 0.1 + 0.2, datetime(2024, 3, 1, 8), time(8), True, "007"]])
    assert cells(read_table(path)) == [["400012345678", "0.3", "2024-03-01T08:00:00", "08:00:00", "true", "007"]]


def test_like_sheets_follow_one_another(workbook):
    table = read_table(workbook(A=ORDERS, Parts=PARTS, B=[["TEXT", "id"], ["Fan loud", "b"]]))
    assert list(table) == [(2, ["a", "Oil changed"]), (4, ["b", "Fan loud"])]
    assert 'left out "Parts"' in table.notes[0]


def test_choosing_a_sheet(workbook):
    path = workbook(A=ORDERS, Parts=PARTS, B=[["no", "remarks"], ["b", "Fan loud"]])
    assert cells(read_table(path, expect=["price"])) == [["Fan", "3"]]
    assert cells(read_table(path, ReadOptions(sheet="b"))) == cells(read_table(path, ReadOptions(sheet="3")))
    for sheet in (None, "C"):
        with pytest.raises(InputError, match=r'"A", "Parts" and "B".*--sheet'):
            read_table(path, ReadOptions(sheet=sheet))


def test_footers_are_skipped_with_a_note(workbook):
    rows = [["id", "text", "cost"], ["a", "Total", 1], ["Total", "loss of oil", 2], ["Total", "", 3], ["Page 1 of 1"]]
    table = read_table(workbook(A=rows))
    assert len(cells(table)) == 2
    assert table.notes == ["orders.xlsx, rows 4 and 5: a total or footer, skipped."]


@pytest.mark.parametrize("made", [date(2001, 8, 2), date(2001, 2, 8), date(2002, 8, 1)])
def test_zeus_codes_that_became_dates(workbook, made):
    table = read_table(workbook(A=[["text", "zeus"], ["Oil changed", made]]))
    data = read_dataset([table], [], {"maintenance_type": "zeus"}, read_trees({}))
    assert data.labels["maintenance_type"] == [("02-08-01",)]


@pytest.mark.parametrize("corner", ["XFD1048576", "Z500000"])
def test_a_far_cell_is_refused(tmp_path, corner):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active[corner] = "text"
    book.save(path := tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="limit of 10,000,000 cells"):
        read_table(path)


def test_unpacked_size_is_limited(workbook, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10**6)
    with zipfile.ZipFile(path := workbook(A=ORDERS), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", " " * 2 * 10**6)
    with pytest.raises(InputError, match="limit is 1 MB"):
        read_table(path)


def test_encrypted(tmp_path):
    (path := tmp_path / "a.xlsx").write_bytes(b"\xd0\xcf\x11\xe0" + "EncryptedPackage\0".encode("utf-16-le"))
    with pytest.raises(InputError, match=r"encrypted.*password"):
        read_table(path)
