import errno
import json

import openpyxl
import pytest

from formats import xlsx
from formats.atomic import replacing
from formats.errors import InputError
from formats.writing import write_table


def save(path, rows, columns=("a",), inputs=()):
    with write_table(path, columns, inputs) as write:
        write(rows)
    return path


def test_csv(tmp_path):
    row = ["=1+1", "-5.2", "- oil", "'=x", "'a", "-", True, None, -0.5, float("nan")]
    content = save(tmp_path / "new" / "out.CSV", [row], list("abcdefghij")).read_bytes()
    assert content == b"\xef\xbb\xbfa,b,c,d,e,f,g,h,i,j\r\n'=1+1,-5.2,'- oil,''=x,'a,-,true,,-0.5,\r\n"


def test_json_lines(tmp_path):
    path = save(tmp_path / "out.jsonl", [["=Öl"], [False], [None], [0.5], [float("nan")]])
    assert [json.loads(line)["a"] for line in path.read_bytes().splitlines()] == ["=Öl", False, None, 0.5, None]
    with pytest.raises(InputError, match="two columns"):
        save(path, [], ["a", "a"])


def test_xlsx_keeps_text_as_text(tmp_path):
    texts = ["=1+1", "{=1}", "007", "02-08-01", "https://example.org", "<r>a & b</r>", " two\nlines "]
    path = save(tmp_path / "out.xlsx", [[value] for value in [*texts, True, None, 0.5]])
    cells = [row[0] for row in openpyxl.load_workbook(path).active.iter_rows(min_row=2)]
    assert [cell.value for cell in cells] == [*texts, "true", None, 0.5]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert list(tmp_path.iterdir()) == [path]


def test_xlsx_refuses_rather_than_cuts(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_ROWS", 3)
    with pytest.raises(InputError, match='row 2: "a" has 32,768 characters'):
        save(tmp_path / "out.xlsx", [["x" * 32_768]])
    with pytest.raises(InputError, match="3 rows"):
        save(tmp_path / "out.xlsx", [["x"]] * 3)
    assert not list(tmp_path.iterdir())
    save(tmp_path / "out.xlsx", [["x" * 32_767]] * 2)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".jsonl"])
@pytest.mark.parametrize(
    ("error", "seen"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space"), InputError)]
)
def test_a_failure_leaves_the_old_file(tmp_path, suffix, error, seen):
    def rows():
        yield ["first"]
        raise error

    path = tmp_path / f"out{suffix}"
    path.write_text("old")
    with pytest.raises(seen):
        save(path, rows())
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


def test_refusals(tmp_path):
    source = save(tmp_path / "in.csv", [])
    with pytest.raises(InputError, match="also an input"):
        save(tmp_path / ".." / tmp_path.name / "in.csv", [], inputs=[source])
    with pytest.raises(InputError, match="End its name in"):
        save(tmp_path / "out.xls", [])
    with pytest.raises(InputError, match="is a folder"):
        save(tmp_path, [])
    with pytest.raises(InputError, match="Cannot write"):
        save(source / "out.csv", [])


def test_replacing_a_folder(tmp_path):
    with replacing(tmp_path / "model") as draft:
        draft.mkdir()
        (draft / "card.md").write_text("card")
    with pytest.raises(InputError, match="Cannot write"), replacing(tmp_path / "model") as draft:
        draft.mkdir()
    assert (tmp_path / "model" / "card.md").read_text() == "card"
