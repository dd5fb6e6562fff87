import codecs
import tracemalloc

import pytest

from formats.errors import InputError
from formats.reading import ReadOptions, read_table

COLUMNS = ["id", "text", "code"]
ROWS = [["007", "Ölwechsel Getriebe", "NA"], ["008", "Lüfter 40 °C", "MDK"]]
PLAIN = "id,text,code\n007,Ölwechsel Getriebe,NA\n008,Lüfter 40 °C,MDK\n"


@pytest.fixture
def read(tmp_path):
    def read(content, expect=(), **options):
        path = tmp_path / "orders.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        table = read_table(path, ReadOptions(**options), expect)
        return table, [row.cells for row in table]

    return read


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_separators_and_line_ends(read, separator, end, encoding):
    table, rows = read(PLAIN.replace(",", separator).replace("\n", end).encode(encoding))
    assert (table.columns, rows) == (COLUMNS, ROWS)
    assert any("cp1252" in note for note in table.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "Udskiftning af gearkasse på mølle"),
        ("cp1252", "Substituição do óleo, 5 m³ à 20 €"),
        ("cp1250", "Wymiana łożyska, przegląd przekładni"),
        ("cp1250", "Výměna ložiska převodovky"),
        ("cp1254", "Dişli kutusu yağ değişimi"),
        ("cp850", "Ölwechsel, Lüfter geprüft"),
        ("mac_roman", "Ölwechsel, Lüfter geprüft"),
        ("cp1251", "Замена масла в редукторе, проверка подшипника генератора"),
    ],
)
def test_code_pages(read, encoding, text):
    assert read(f"id;text\n1;{text}\n".encode(encoding))[1] == [["1", text]]


@pytest.mark.parametrize("start", ["oil", "Öl"])
def test_a_code_page_byte_far_into_the_file(read, start):
    table, rows = read(f"id,text\n1,{start}\n".encode() + b"2,oil\n" * 30_000 + b"3,L\xfcfter\n")
    assert (rows[0][1], rows[-1][1]) == (start, "Lüfter")
    assert "line 30003" in table.notes[0]


@pytest.mark.parametrize(
    "content",
    [
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Work orders\n\n" + PLAIN,
        "Work orders, March\n" + PLAIN,
        "Details,,\n" + PLAIN,
        "Work orders,,\nPlant:,North,\n,,\n" + PLAIN,
        "Work orders, all sites\nPlant:;North\n" + PLAIN.replace(",", ";"),
        "\n\n" + PLAIN.replace("\n", "\n\n,,\n"),
        PLAIN.replace("\n", ",,\n"),
        PLAIN.replace(",", ",,"),
        PLAIN.replace(",", ", "),
        PLAIN.replace("NA\n", "NA,\n"),
        PLAIN.replace("NA\n", "NA\n\ufeffid,text,code\n"),
        PLAIN.replace("Getriebe", "Get\0riebe") + "\0" * 50,
        PLAIN.replace("007", '="007"') + "\x1a",
        "------\n|id|text|code|\n|-----|\n|007|Ölwechsel Getriebe|NA|\n|008|Lüfter 40 °C|MDK|\n------\n",
    ],
)
@pytest.mark.parametrize("name", ["text", "Befund"])
def test_untidy_layouts(read, content, name):
    table, rows = read(content.replace("text", name))
    assert (table.columns, rows) == (["id", name, "code"], ROWS)


def test_rows_are_numbered_as_in_a_spreadsheet_and_notes_are_not_repeated(read):
    table, rows = read('Title\nid,text\n1,"two\nlines"\n\n2\n')
    assert rows == [["1", "two\nlines"], ["2", ""]]
    notes = list(table.notes)
    assert [row.number for row in table] == [3, 5]
    assert table.notes == notes
    assert len(notes) == 3


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ('"unclosed', '"unclosed'),
        ('3" pipe', '3" pipe'),
        ('"Big" bolt', '"Big" bolt'),
        ('"a "big" bolt, loose"', 'a "big" bolt, loose'),
        (r'"a \"big\", loose bolt"', 'a "big", loose bolt'),
    ],
)
@pytest.mark.parametrize("later", ["plain", '"plain"'])
def test_stray_quotes_leave_later_rows_alone(read, typed, text, later):
    _, rows = read(f"id,text,code\n1,{typed},A\n2,{later},B\n3,last,C\n")
    assert rows == [["1", text, "A"], ["2", "plain", "B"], ["3", "last", "C"]]


def test_two_stray_quotes_that_pair_up(read):
    table, _ = read('id,text,code\n1,"open,A\n2,plain,B\n3,pipe 3",C\n')
    assert "row 2: a quoted cell holds lines that look like rows" in table.notes[0]
    assert len(read('id,text,code\n1,"open,A\n2,plain,B\n3,pipe,3"\n')[1]) == 3


@pytest.mark.parametrize("name", ["text", "Befund"])
def test_one_column_with_commas(read, name):
    table, rows = read(f'{name}\noil changed, filter too\nblade, tip\n"quoted, once"\nfan; noisy, loose\n')
    assert table.columns == [name]
    assert rows == [["oil changed, filter too"], ["blade, tip"], ["quoted, once"], ["fan; noisy, loose"]]


def test_a_header_is_not_mistaken_for_a_title(read):
    assert read("turbine,Befund,\nA,oil,late\nB,fan,soon\n")[0].columns == ["turbine", "Befund", "column_3"]
    assert read("turbine,Befund\nA,oil\nB,text\n")[0].columns == ["turbine", "Befund"]
    assert read("turbine,Befund\nA,Remarks\nB,fan\n")[0].columns == ["turbine", "Befund"]


def test_duplicate_and_empty_names(read):
    assert read(",text,text,text_2\n0,a,b,c\n")[0].columns == ["column_1", "text", "text_3", "text_2"]


def test_long_cell_and_header_only(read):
    assert read("id,text\n1," + "x" * 500_000)[1] == [["1", "x" * 500_000]]
    table, rows = read("id;text")
    assert (table.columns, rows) == (["id", "text"], [])


def test_options_and_expected_names(read):
    assert read("a,b\n1,2\n", separator="none")[1] == [["1,2"]]
    assert read("a~b\n1~2\n", separator="~")[1] == [["1", "2"]]
    assert read("a,b\nc,d\n1,2\n", header_row=2)[0].columns == ["c", "d"]
    assert read("1,oil\n2,fan\n", header_row=0)[1] == [["1", "oil"], ["2", "fan"]]
    assert "--header-row 0" in read("1,oil\n2,fan\n")[0].notes[0]
    assert read("text\nř\n".encode("cp1250"), encoding="cp1250")[1] == [["ř"]]
    assert read(codecs.BOM_UTF8 + "text\nř\n".encode(), encoding="cp1250")[1] == [["ř"]]
    assert read("Fault, short\noil, low\n", expect=["Fault, short"])[1] == [["oil, low"]]
    assert read("Site,North\n\nNr,Befund\n1,oil\n", expect=["befund"])[1] == [["1", "oil"]]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("\ufeff\n \n", {}, "is empty"),
        ("id,text\n1,a\n2,b,c\n3,d,e\n", {}, "orders.csv, row 3 has 3 cells.*row 4.*double quotes"),
        ("Nr,Befund\nA,oil,low\nB,fan\nC,tip\n", {}, "row 2 has 3 cells"),
        ("Nr,Befund\nA,oil, low\nB,fan, loud\n", {}, "row 2 has 3 cells"),
        (b"PK\x03\x04rest", {}, "damaged.*workbook"),
        ("<html><table>".encode("utf-16"), {}, "is empty"),
        ('{"text": "a"\n', {}, "line 1 is not valid JSON"),
        (bytes(range(256)) * 4, {}, "binary.*CSV"),
        (PLAIN, {"encoding": "klingon"}, "not known"),
        (PLAIN, {"encoding": "hex"}, "not known"),
        (PLAIN, {"encoding": "ascii"}, "not ascii"),
        (PLAIN, {"separator": "ab"}, "one character"),
        (PLAIN, {"header_row": 9}, "nothing in row 9"),
        (PLAIN, {"header_row": -1}, "counts from 1"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_table(tmp_path / "none.csv")


def test_rows_are_streamed(tmp_path):
    path = tmp_path / "big.csv"
    path.write_text("id,text\n" + f"1,{'oil ' * 100}\n" * 5_000)
    table = read_table(path)
    tracemalloc.start()
    count = sum(1 for _ in table)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 5_000
    assert peak < 500_000
