import shutil

import pytest

from formats.documents.extraction import read_documents
from formats.errors import InputError
from formats.text_columns import text_columns


def test_a_folder_becomes_a_table_and_a_broken_file_keeps_its_row(cli, examples):
    (folder := cli.folder / "in").mkdir()
    shutil.copy(examples / "documents/service-report.pdf", folder / "b.pdf")
    (folder / "a.pdf").write_bytes(b"%PDF-1.7\nbroken")
    (folder / "c.txt").write_text("Example field sheet\nTower ref: T02\nDate: 03/04/2024\nWhat we did\nFan cleaned.\n")
    for name in (".hidden.txt", "list.csv"):
        (folder / name).write_text("a,b")
    done = cli("extract", "in", "--out", "out.csv", "--template", examples / "document-template.toml")
    broken, report, taught = cli.rows("out.csv")
    assert broken["extraction_review"].startswith("not read") and broken["turbine"] == ""
    assert {column: value for column, value in report.items() if value and column != "source"} == {
        "site": "Example North",
        "turbine": "T07",
        "turbine_type": "EX-2000",
        "service_number": "SR-24-0312",
        "date": "2024-03-12",
        "description": "Yaw motor replaced after damage. Function test passed.",
        "materials": "Yaw motor; Bolt M16",
        "technicians": "2",
        "hours": "6.5",
    }
    assert (taught["turbine"], taught["date"], taught["description"]) == ("T02", "2024-04-03", "Fan cleaned.")
    assert all(name in done.stderr for name in ("a.pdf", ".hidden.txt", "list.csv"))
    assert "3 rows to out.csv: 1 for review" in done.stdout


@pytest.mark.skipif(not shutil.which("tesseract"), reason="Install Tesseract.")
def test_a_scan_is_read_and_its_description_is_the_text(examples):
    table = read_documents([examples / "documents/scanned-report.png"])
    row = dict(zip(table.columns, next(iter(table)).cells, strict=True))
    assert (row["turbine"], row["date"], row["hours"]) == ("T11", "2024-05-21", "3.5")
    assert row["description"] == "Schleifring am Generator gereinigt und Kohlen getauscht."
    assert text_columns(table, []) == [table.index("description")]


def test_an_input_is_never_overwritten(cli):
    cli.write("report.csv", "Turbine: T01")
    assert "also an input" in cli.fails("extract", "report.csv", "--out", "report.csv")


def test_it_is_an_error_if_nothing_can_be_read(tmp_path):
    with pytest.raises(InputError, match="no documents"):
        read_documents([tmp_path])
    (tmp_path / "a.pdf").write_bytes(b"%PDF-1.7\nbroken")
    with pytest.raises(InputError, match=r"a\.pdf"):
        read_documents([tmp_path])
