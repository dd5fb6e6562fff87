"""Documents of every format to lines of cells."""

import io
import os
import shutil
import subprocess
import zipfile
from concurrent.futures import ThreadPoolExecutor
from random import Random

import docx
import pypdfium2
import pytest
from PIL import Image
from reportlab.pdfgen.canvas import Canvas

from benchmarks.documents.layouts import all_layouts
from benchmarks.documents.page import Document, Grid, PageBreak, Paragraph, Space, Text
from benchmarks.documents.pdf import render_pdf
from benchmarks.documents.scan import degrade, page_images
from benchmarks.documents.word import render_word
from formats.documents import limits
from formats.documents.opening import read_lines
from formats.errors import InputError

BLOCKS = [
    Text({0: "*Site:", 0.2: "Wind farm A"}),
    Paragraph("Replaced the hose and checked the pump."),
    Space(),
    Grid([0.3, 0.3], [["*Turbine\nT07", "*Technicians\n3"]]),
]
FORM = Document(BLOCKS, {})
CELLS = [
    ["Site:", "Wind farm A"],
    ["Replaced the hose and checked the pump."],
    ["Turbine", "Technicians"],
    ["T07", "3"],
]
XML = b"""<?xml version="1.0"?><Report xmlns="urn:x" serviceNumber="7"><Customer><Name>Operator 1</Name></Customer>
<Parts><Part no="1"><Name>Hose</Name><Qty>2</Qty></Part><Part no="2"><Qty>4</Qty></Part></Parts></Report>"""


@pytest.fixture
def read(tmp_path):
    def read(data, language="eng", name="report.bin"):
        (tmp_path / name).write_bytes(data)
        return read_lines(tmp_path / name, language)

    return read


@pytest.fixture
def ocr_runs(monkeypatch):
    if not shutil.which("tesseract"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Tesseract is missing. Install tesseract-ocr.")
    runs, run = [], subprocess.run

    def counted(command, **options):
        if "stdin" in command:
            runs.append(command)
        return run(command, **options)

    monkeypatch.setattr(subprocess, "run", counted)
    return runs


@pytest.fixture(scope="module")
def picture():
    return page_images(FORM)[0].crop((80, 80, 1100, 440))


def texts(lines):
    return [[cell.text for cell in line.cells] for line in lines]


def saved(thing, *arguments, **options):
    file = io.BytesIO()
    thing.save(file, *arguments, **options)
    return file.getvalue()


def drawn(draw, **options):
    canvas = Canvas(io.BytesIO(), **options)
    draw(canvas)
    return canvas.getpdfdata()


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return file.getvalue()


@pytest.mark.parametrize("font", ["sans", "serif", "mono"])
@pytest.mark.parametrize("render", [render_pdf, render_word])
def test_cells_gaps_and_pages(read, render, font):
    lines = read(render(Document([*BLOCKS, PageBreak(), Paragraph("Ölfilter à 5 €")], {}, font)))
    assert texts(lines) == [*CELLS, ["Ölfilter à 5 €"]]
    assert [line.page for line in lines] == [1, 1, 1, 1, 2]
    assert [round(line.gap) for line in lines[1:4]] == [0, 1, 0]
    assert [cell.left for cell in lines[2].cells] == pytest.approx([cell.left for cell in lines[3].cells], abs=0.005)


@pytest.mark.parametrize("name", all_layouts())
def test_every_layout_has_the_same_words_as_pdf_and_word(read, name):
    document = all_layouts()[name](Random(1))
    pdf, word = (" ".join(map(" ".join, texts(read(render(document))))) for render in (render_pdf, render_word))
    assert sorted(pdf.split()) == sorted(word.split())


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_pdf_goes_by_position_not_by_order_or_rotation(read, turn):
    def draw(canvas):
        canvas.translate(300, 400)
        canvas.rotate(turn)
        for x, y, text in [(0, 0, "Hours"), (100, 14, "T07"), (100, 0, "7.5"), (0, 14, "Turbine"), (0.3, 0, "Hours")]:
            canvas.drawString(x, y, text)
        canvas.rotate(45)
        canvas.drawString(0, 0, "COPY")

    with pypdfium2.PdfDocument(drawn(draw)) as pdf:
        pdf[0].set_rotation(90)
        assert texts(read(saved(pdf))) == [["Turbine", "T07"], ["Hours", "7.5"]]


def test_pdf_borders_part_close_cells_and_form_fields_are_read(read):
    def draw(canvas):
        canvas.drawRightString(98, 700, "2")
        canvas.line(100, 695, 100, 715)
        canvas.drawString(102, 700, "Hose")
        canvas.drawString(50, 600, "Site")
        canvas.acroForm.textfield(name="site", value="Wind farm A", x=120, y=594, height=18)
        canvas.showPage()

    assert texts(read(drawn(draw))) == [["2", "Hose"], ["Site", "Wind farm A"]]


def test_pdfs_in_many_threads(tmp_path):
    (path := tmp_path / "a.pdf").write_bytes(render_pdf(FORM))
    with ThreadPoolExecutor(4) as pool:
        assert all(texts(lines) == CELLS for lines in pool.map(read_lines, [path] * 24))


def test_word_headers_merged_and_empty_cells(read):
    file = docx.Document()
    file.sections[0].header.paragraphs[0].text = "Order\t4711"
    table = file.add_table(2, 3)
    table.cell(0, 0).merge(table.cell(0, 1)).text = "Part"
    table.cell(0, 2).text, table.cell(1, 2).text = "Quantity", "2"
    lines = read(saved(file))
    assert texts(lines) == [["Order", "4711"], ["Part", "Quantity"], ["2"]]
    assert lines[1].cells[1].left == lines[2].cells[0].left


def test_xml_values_and_records(read):
    lines = read(XML)
    assert texts(lines) == [
        *(["service Number", "7"], ["Customer Name", "Operator 1"]),
        *(["Parts"], ["no", "Name", "Qty"], ["1", "Hose", "2"], ["2", "4"]),
    ]
    assert lines[5].cells[1].left == lines[3].cells[2].left


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_text_and_xml_in_any_encoding(read, encoding):
    lines = read("Geprüft\tÖl und Lüfter\r\n\r\nStunden:  7,5\fEnde".encode(encoding))
    assert texts(lines) == [["Geprüft", "Öl und Lüfter"], ["Stunden:", "7,5"], ["Ende"]]
    assert (lines[1].gap, lines[2].page) == (1, 2)
    xml = f'<?xml version="1.0" encoding="{encoding}"?><a><Teil>Lüfter</Teil></a>'
    assert texts(read(xml.encode(encoding))) == [["Teil", "Lüfter"]]


def test_xml_entities_are_never_expanded(read, tmp_path):
    (other := tmp_path / "other.txt").write_text("not for the table")
    for entity in ('"many words"', f'SYSTEM "{other.as_uri()}"'):
        xml = f"<!DOCTYPE a [<!ENTITY e {entity}>]><a>&e;</a>".encode()
        for data in (xml, zipped({"word/document.xml": xml})):
            with pytest.raises(InputError, match="entities"):
                read(data)


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_degraded_scan_any_way_up(read, ocr_runs, picture, turn):
    lines = read(saved(degrade(picture, Random(turn)).rotate(turn, expand=True), "JPEG", quality=60))
    assert texts(lines)[:3] == CELLS[:3]
    assert lines[3].cells[1].text == "3"
    assert all(len(cell.confidences) == len(cell.text.split()) for line in lines for cell in line.cells)
    assert len(ocr_runs) <= (2 if turn else 1)


def test_scan_keeps_headings_accents_and_colons(read, ocr_runs):
    blocks = [Text({0: "*FACTURE"}, size=20), Text({0.6: "Client : Exploitant 8"}), Space(), *BLOCKS]
    image = page_images(Document([*blocks, Space(), Paragraph("Ölfilter und Lüfter geprüft")], {}, "serif"))[0]
    lines = texts(read(saved(image.crop((80, 80, 1600, 700)), "PNG"), language=None))
    assert [*lines[:2], lines[-1]] == [["FACTURE"], ["Client : Exploitant 8"], ["Ölfilter und Lüfter geprüft"]]


def test_exif_rotation_and_tiff_pages(read, ocr_runs, picture):
    exif = Image.Exif()
    exif[0x0112] = 3
    assert texts(read(saved(picture.rotate(180), "JPEG", exif=exif)))[0] == CELLS[0]
    pages = [Image.new("L", picture.size, 255), picture]
    assert {line.page for line in read(saved(picture, "TIFF", save_all=True, append_images=pages))} == {1, 3}
    assert len(ocr_runs) == 3


def test_only_scanned_pages_are_given_to_tesseract(read, ocr_runs, picture):
    with pypdfium2.PdfDocument(render_pdf(FORM)) as pdf:
        pdf.import_pages(pypdfium2.PdfDocument(saved(picture, "PDF", resolution=200)))
        lines = read(saved(pdf))
    assert [(line.page, bool(line.cells[0].confidences)) for line in lines] == [(1, False)] * 4 + [(2, True)] * 4
    assert len(ocr_runs) == 1


def test_unknown_language_and_timeout(read, ocr_runs, picture, monkeypatch):
    with pytest.raises(InputError, match=r'no language "german".*eng'):
        read(saved(picture, "PNG"), "german")
    monkeypatch.setattr(limits, "OCR_SECONDS", 0.001)
    with pytest.raises(InputError, match="took more than"):
        read(saved(picture, "PNG"))


def test_without_tesseract(read, picture, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert texts(read(render_pdf(FORM))) == CELLS
    with pytest.raises(InputError, match="apt install tesseract-ocr"):
        read(saved(picture, "PNG"))


REFUSED = {
    "is empty": lambda: b"",
    "no text": lambda: b" \n\n",
    "is encrypted": lambda: drawn(lambda canvas: canvas.drawString(9, 9, "x"), encrypt="secret"),
    "cut short": lambda: render_pdf(FORM)[:-40],
    "Save it as .docx": lambda: b"\xd0\xcf\x11\xe0" + bytes(600),
    "not a Word file": lambda: zipped({"a.txt": "a"}),
    "not a PDF, picture": lambda: Random(0).randbytes(4000),
    "damaged XML": lambda: XML[:-9],
    "101 pages": lambda: render_pdf(Document([PageBreak()] * 101, {})),
    "pixels": lambda: saved(Image.new("1", (8000, 7000)), "PNG"),
    "when unpacked": lambda: zipped({"word/document.xml": bytes(limits.MAX_TEXT_BYTES + 1)}),
    "deeper": lambda: b"<a>" * 5000 + b"</a>" * 5000,
    "20,001 lines": lambda: b"a\n" * 20_001,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_the_file_and_the_cause(read, cause):
    with pytest.raises(InputError, match=f"report.bin .*{cause}"):
        read(REFUSED[cause]())


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_UNPACKED_BYTES"])
def test_size_limits(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(InputError, match="the limit is 1,000"):
        read(render_word(FORM))


def test_missing_file_and_folder(tmp_path):
    for path in (tmp_path / "none.pdf", tmp_path):
        with pytest.raises(InputError, match=path.name):
            read_lines(path)


@pytest.mark.filterwarnings("ignore:::PIL")
@pytest.mark.parametrize("form", ["PDF", "Word", "XML", "text", "PNG", "JPEG", "TIFF"])
def test_damaged_files_give_lines_or_a_clear_error(read, form):
    documents = {"PDF": render_pdf(FORM), "Word": render_word(FORM), "XML": XML, "text": "Öl  5 l\n".encode("utf-16")}
    whole = documents.get(form) or saved(Image.new("L", (40, 30), 255), form)
    random = Random(form)
    for attempt in range(60):
        data = bytearray(whole)
        if attempt % 2:
            del data[random.randrange(len(data)) :]
        else:
            for _ in range(random.randint(1, 8)):
                data[random.randrange(len(data))] = random.randrange(256)
        try:
            lines = read(bytes(data))
        except InputError as error:
            assert "report.bin" in str(error)
        else:
            assert not (attempt % 2 and form in ("PDF", "Word")), "a truncated file was accepted"
            assert all(line.cells and all(0 <= c.left <= c.right <= 1 for c in line.cells) for line in lines)
