from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formats.errors import InputError
from formats.formulas import escape, unescape
from formats.reading import ReadOptions, read_table
from formats.text_columns import text_columns
from formats.writing import write_table

quick = settings(derandomize=True, max_examples=200, deadline=None, database=None)
PIECES = [*",;\t|\"'\r\n =+-@\\:#1aÖ\ufeff", "text", "sep=", "---", "oil low", '""']
cells = st.lists(st.sampled_from(PIECES), max_size=6).map("".join) | st.text(
    st.characters(codec="utf-8", exclude_categories=["Cc"]), max_size=8
)
headers = st.lists(st.sampled_from(["id", "text", "Befund", "Cost, EUR", "=x", "2024"]), min_size=1, unique=True)
fragments = st.sampled_from([*(piece.encode() for piece in PIECES), b"\0", b"\xff\xfe", b"\x81", b"\xfc", b"\x1f"])
options = st.builds(
    ReadOptions,
    encoding=st.sampled_from([None, None, None, "utf-16", "cp1252", "utf-8-sig"]),
    separator=st.sampled_from([None, None, None, ";", " ", "\\", "]", "none"]),
    header_row=st.sampled_from([None, None, None, 0, 2]),
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "table.csv"


@quick
@given(cells)
def test_escaping_is_undone_exactly(text):
    assert unescape(escape(text)) == text
    assert not escape(text).startswith(("=", "@"))


@quick
@given(columns=headers, data=st.data())
def test_what_we_write_reads_back(path, columns, data):
    rows = data.draw(st.lists(st.lists(cells, min_size=len(columns), max_size=len(columns)), max_size=5))
    # Blank rows and repeated headers are skipped by design.
    rows = [row for row in rows if "".join(row).strip() and [cell.strip('\ufeff" \t') for cell in row] != columns]
    with write_table(path, columns) as write:
        write(rows)
    table = read_table(path)
    assert (table.columns, [row.cells for row in table]) == (columns, rows)


@quick
@given(content=st.binary(max_size=60) | st.lists(fragments, max_size=40).map(b"".join), options=options)
def test_garbled_input_gives_rows_or_a_message(path, content, options):
    path.write_bytes(content)
    with suppress(InputError):
        table = read_table(path, options)
        assert all(len(row.cells) == len(table.columns) for row in table)
        text_columns(table, [])


@pytest.mark.parametrize("suffix", [".xlsx", ".jsonl"])
@settings(quick, max_examples=25)
@given(
    texts=st.lists(cells | st.sampled_from(["007", "02-08-01", "1e5", "_x000D_", "a\r\nb"]), min_size=1, max_size=20)
)
def test_workbooks_and_json_lines_read_back(path, suffix, texts):
    rows = [[f"r{number}", text, "x"] for number, text in enumerate(texts)]
    with write_table(path.with_suffix(suffix), ["id", "text", "=x"]) as write:
        write(rows)
    table = read_table(path.with_suffix(suffix))
    assert (table.columns, [row.cells for row in table]) == (["id", "text", "=x"], rows)
