import pytest

from formats.errors import InputError
from formats.reading import is_document, read_table
from formats.text_columns import join_text

SAP = "----------\n|id|text |\n|--------|\n|01|a|b  |\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "export"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('{"member": [{"a": 1.10}, {"b": {"c": true}}]}', [["a", "b.c"], ["1.10", ""], ["", "true"]]),
        ('{"text": "a", "parts": [{"b": null}]}', [["text", "parts"], ["a", '[{"b": null}]']]),
        ('{"text": {"0": "a", "1": "b"}}', [["text"], ["a"], ["b"]]),
        ('{"columns": ["text"], "data": [["a"]]}', [["text"], ["a"]]),
        ('// exported\n{"text": "a"}\n{"text": "b"}\n', [["text"], ["a"], ["b"]]),
        ('["a", "b"]', [["text"], ["a"], ["b"]]),
        ("[id],text\n1,a\n", [["[id]", "text"], ["1", "a"]]),
        ("Oil changed\nFan loud\n", [["Oil changed"], ["Fan loud"]]),
        (SAP + "|* |   3 |\n", [["id", "text"], ["01", "a|b"]]),
        (SAP.replace("\n", "\r\r\n"), [["id", "text"], ["01", "a|b"]]),
        (
            "<table><tr><th>id<th>text<tr><td rowspan=2>1<td>a<br>b<tr><td>c&nbsp;</table>",
            [["id", "text"], ["1", "a\nb"], ["1", "c"]],
        ),
        ("<table><tr><td><table><tr><td>id<td>text<tr><td>1<td>a</table></table>", [["id", "text"], ["1", "a"]]),
    ],
)
def test_shapes(path, content, expected):
    path.write_bytes(content.encode())
    table = read_table(path)
    assert [table.columns, *(row.cells for row in table)] == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SAP + "|02|c", "row 5 does not fit"),
        ('{"a": 1}\n{"a": 2}\n{"a"', "line 3 is not valid JSON"),
        ('{"a":' * 100_000, "nested too deeply"),
        ("<html><p>Oil changed", "without a table"),
    ],
    ids=range(4),
)
def test_refusals(path, content, message):
    path.write_text(content)
    with pytest.raises(InputError, match=message):
        list(read_table(path))


@pytest.mark.parametrize("content", [b"%PDF-1.7", b"\x89PNG\r\n", b"<report><site>A</site><text>b</text></report>"])
def test_documents(path, content):
    path.write_bytes(content)
    assert is_document(path) and is_document(path.parent)


def test_html_is_reduced_in_the_text_only():
    assert join_text(["Oil", "<p>Filter&nbsp;new</p><!-- RICH TEXT -->", "<br>"], [0, 1, 2]) == "Oil\nFilter new"
