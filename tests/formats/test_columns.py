import pytest

from formats.errors import InputError
from formats.table import Row, Table
from formats.text_columns import join_text, text_columns


def test_table_in_memory():
    table = Table.of("reports", ["a", "b"], [["1"]])
    assert list(table) == list(table) == [Row(2, ["1", ""])]


def test_index_prefers_the_exact_name():
    table = Table.of("orders.csv", ["text", "Text", " Code "], [])
    assert [table.index(name) for name in ("Text", "TEXT", "code")] == [1, 0, 2]


def test_a_missing_column_gets_a_suggestion():
    table = Table.of("orders.csv", ["Auftrag", "Kurztext", "Langtext"], [])
    with pytest.raises(InputError) as error:
        table.index("Text", "--text")
    assert str(error.value) == (
        'orders.csv has no column "Text". Its columns are Auftrag, Kurztext and Langtext. Try --text Kurztext.'
    )
    with pytest.raises(InputError, match="Try --label component=Auftrag"):
        table.index("Auftag", "--label component=")


@pytest.mark.parametrize(
    ("columns", "found"),
    [
        (["Auftrag", "Langtext", "Kurztext", "Bemerkung"], [2, 1]),
        (["WONUM", "DESCRIPTION", "DESCRIPTION_LONGDESCRIPTION"], [1, 2]),
        (["Asset", "OriginalShorttext"], [1]),
        (["Data", "Descrição"], [1]),
        (["Mølle", "Bemærkninger"], [1]),
        (["Remarks", "text"], [1]),
        (["anything"], [0]),
    ],
)
def test_obvious_columns_are_taken_and_named(columns, found):
    table = Table.of("orders.csv", columns, [])
    assert text_columns(table, []) == found
    assert columns[found[0]] in table.notes[0]


def test_the_only_prose_is_taken():
    rows = [["North Sea Park", f"oil filter {number} changed"] for number in range(10)]
    assert text_columns(Table.of("orders.csv", ["a", "b"], rows), []) == [1]
    assert text_columns(Table.of("orders.csv", ["a", "b", "Remarks"], rows), []) == [1]


def test_two_prose_columns_need_a_choice():
    table = Table.of("orders.csv", ["a", "b"], [["fan is noisy", "fan was changed"]])
    with pytest.raises(InputError, match=r"Its columns are a and b\. Name it with --text"):
        text_columns(table, [])
    assert text_columns(table, ["b", "a", "B"]) == [1, 0]


def test_join_text():
    assert join_text(["a", " ", "c"], [2, 1, 0]) == "c\na"
