"""Read XML that is a table: Excel's "XML Spreadsheet 2003", or a list of flat records."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from formats import limits
from formats.column_names import usual_text_columns
from formats.errors import InputError
from formats.options import ReadOptions
from formats.sheets import Sheet, table_of_sheets
from formats.table import Table

SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{SPREADSHEET}}}"


def _root(path: Path) -> Element:
    from defusedxml.ElementTree import parse

    limits.check_size(path, path.stat().st_size, limits.MAX_TEXT_BYTES)
    try:
        root: Element = parse(path).getroot()
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path.name} is damaged XML, or defines entities ({error}). Export it again.") from error
    return root


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def is_record_list(path: Path) -> bool:
    """Two or more like records, and nothing else. A report in XML has other fields beside its list of parts."""
    try:
        root = _root(path)
    except InputError:
        return False
    if len(root) < 2 or (root.text and root.text.strip()) or len({record.tag for record in root}) > 1:
        return False
    if not all(len(record) and len({cell.tag for cell in record}) == len(record) for record in root):
        return False
    cells = [cell for record in root for cell in record]
    names = list({_local(cell.tag) for cell in cells})
    return not any(map(len, cells)) and ("code" in names or bool(usual_text_columns(names)))


def read_record_list(path: Path, options: ReadOptions, expect: Sequence[str]) -> Table:
    records = [
        {_local(key): value for key, value in record.items()} | {_local(cell.tag): cell.text or "" for cell in record}
        for record in _root(path)
    ]
    columns = list(dict.fromkeys(key for record in records for key in record))
    limits.check_cells(path.name, len(records) * len(columns), len(columns))
    return Table.of(path.name, columns, [[record.get(column, "") for column in columns] for record in records])


def read_spreadsheet(path: Path, options: ReadOptions, expect: Sequence[str]) -> Table:
    sheets: list[Sheet] = []
    size = 0
    for sheet in _root(path).iter(f"{_SS}Worksheet"):
        rows: list[list[str]] = []
        for row in sheet.iter(f"{_SS}Row"):
            gap = max(_number(row, "Index") - 1 - len(rows), 0)
            limits.check_cells(path.name, size := size + gap)
            rows += [[] for _ in range(gap + 1)]
            for cell in row.iter(f"{_SS}Cell"):
                before, after = max(_number(cell, "Index") - 1 - len(rows[-1]), 0), _number(cell, "MergeAcross")
                limits.check_cells(path.name, size := size + before + after + 1)
                rows[-1] += [*[""] * before, _text(cell.find(f"{_SS}Data")), *[""] * after]
        sheets.append(Sheet(sheet.get(f"{_SS}Name", str(len(sheets) + 1)), rows))
    return table_of_sheets(path.name, sheets, options, expect)


def _number(element: Element, attribute: str) -> int:
    value = element.get(_SS + attribute, "")[:12]
    return int(value) if value.isdecimal() else 0


def _text(data: Element | None) -> str:
    if data is None:
        return ""
    text = "".join(data.itertext())
    return text.removesuffix(".000").removesuffix("T00:00:00") if data.get(f"{_SS}Type") == "DateTime" else text
