"""A table saved in each form that users bring, by other libraries than those that read it."""

import csv
import html
import io
import json
import quopri
import re
from datetime import date

import pytest


def _typed(cell):
    """What a spreadsheet makes of a cell on opening a CSV."""
    if isinstance(cell, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
        return date.fromisoformat(cell)
    return float(cell) if isinstance(cell, str) and re.fullmatch(r"[1-9]\d*(\.\d*[1-9])?", cell) else cell


def _bytes(save):
    save(buffer := io.BytesIO())
    return buffer.getvalue()


def xlsx(**sheets):
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([_typed(cell) for cell in row])
    return _bytes(book.save)


def xls(rows):
    import xlwt

    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD.MM.YYYY")
    sheet = book.add_sheet("Orders")
    for number, row in enumerate(rows):
        for column, value in enumerate(map(_typed, row)):
            sheet.write(number, column, value, *[dated] * isinstance(value, date))
    return _bytes(book.save)


def ods(rows):
    from odf import opendocument, table, teletype, text

    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet := table.Table(name="Orders"))
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for value in map(_typed, row):
            if isinstance(value, str):
                teletype.addTextToElement(paragraph := text.P(), value)
                (cell := table.TableCell(valuetype="string")).addElement(paragraph)
            elif isinstance(value, date):
                cell = table.TableCell(valuetype="date", datevalue=value.isoformat())
            else:
                cell = table.TableCell(valuetype="float", value=value)
            line.addElement(cell)
    return _bytes(book.write)


def _records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def parquet(rows):
    import pyarrow.parquet

    return _bytes(lambda buffer: pyarrow.parquet.write_table(pyarrow.Table.from_pylist(_records(rows)), buffer))


def delimited(rows, separator=","):
    csv.writer(buffer := io.StringIO(), delimiter=separator).writerows(rows)
    return buffer.getvalue()


def sap_list(rows):
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    header, *body, total = ("|" + "|".join(map(str.ljust, row + [""] * 9, widths)) + "|" for row in [*rows, ["*"]])
    rule, lines = "-" * len(header), []
    for start in range(0, len(body), 2):
        lines += [f"31.03.2024   Dynamic List Display   {start}", rule, header, f"|{rule[2:]}|"]
        lines += [*body[start : start + 2], rule]
    return "\r\n".join([*lines, total, rule, ""]).encode()


def sap_tabs(rows):
    body = [("\t" + "\t".join(row)).rstrip("\t") for row in rows]
    return "\r\n".join(["31.03.2024   Dynamic List Display   1", "", "", body[0], "", *body[1:], ""]).encode("utf-16")


def _markup(rows, row, cell):
    return "".join(row.format("".join(cell.format(html.escape(text)) for text in cells)) for cells in rows)


def page(rows):
    table = _markup(rows, "<tr>{}</tr>\n", "<td x:str>{}</td>")
    return f"<html><head><style>td {{}}</style></head><body><table>{table}</table></body></html>".encode()


def mhtml(rows):
    return (
        b'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="part"\n\n--part\n'
        b"Content-Type: text/html; charset=utf-8\nContent-Transfer-Encoding: quoted-printable\n\n"
        + quopri.encodestring(page(rows))
        + b"\n--part--\n"
    )


def xml_spreadsheet(rows):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    table = _markup(rows, "<Row>{}</Row>", '<Cell><Data ss:Type="String">{}</Data></Cell>')
    sheet = f'<Worksheet ss:Name="A"><Table>{table}</Table></Worksheet>'
    return f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{sheet}</Workbook>'.encode()


def xml_records(rows):
    records = ("".join(f"<{key}>{html.escape(cell)}</{key}>" for key, cell in row.items()) for row in _records(rows))
    return f"<rows>{''.join(f'<row>{record}</row>' for record in records)}</rows>".encode()


FORMS = {
    "xlsx": lambda rows: xlsx(Orders=rows),
    "xlsx-untidy": lambda rows: xlsx(
        Cover=[["Work orders"]], A=[["Orders"], [], *([None, *row] for row in rows[:3])], B=[rows[0], *rows[3:]]
    ),
    "xls": xls,
    "ods": ods,
    "json": lambda rows: json.dumps({"d": {"results": _records(rows)}}, indent=1).encode(),
    "jsonl": lambda rows: "\n".join(map(json.dumps, _records(rows))).encode("utf-8-sig"),
    "parquet": parquet,
    "csv": lambda rows: ("sep=;\r\n" + delimited(rows, ";")).encode("cp1252"),
    "sap-list": sap_list,
    "sap-tabs": sap_tabs,
    "html": page,
    "mhtml": mhtml,
    "xml-spreadsheet": xml_spreadsheet,
    "xml-records": xml_records,
}


@pytest.fixture(scope="module", params=FORMS)
def form(request):
    return FORMS[request.param]


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        (path := tmp_path / "orders.xlsx").write_bytes(xlsx(**sheets))
        return path

    return save
