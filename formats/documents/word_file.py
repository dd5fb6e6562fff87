"""Lines from a Word file. It stores no positions, so they are worked out from tab stops and table grids."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from xml.etree.ElementTree import Element

from formats.documents import limits
from formats.documents.lines import Cell, Line
from formats.documents.xml_tree import local, parse
from formats.errors import InputError

# Lengths are in Word's twentieths of a point.
_A4_WIDTH, _MARGIN, _TAB, _LETTER = 11_906, 1_134, 720, 95
_BODY = re.compile(r"word/document\d*\.xml")
_EDGE = re.compile(r"word/(header|footer)\d*\.xml")
_UNSEEN = ("del", "moveFrom", "Fallback", "pPr", "rPr", "sdtPr")
_SIGNS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_PIECE = re.compile(r"\t|[^\s]+(?:[^\S\t]{1,2}[^\s]+)*")  # typists put two spaces after a full stop

Row = list[Cell] | None
"""An empty row is a blank line, and None a page break."""


def read_word(data: bytes, name: str) -> list[Line]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile gives no more than the declared sizes, so they can be trusted.
        unpacked = sum(part.file_size for part in archive.infolist())
        limits.check(name, unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked", "Save it as a PDF.")
        names = sorted(set(archive.namelist()))
        bodies = [part for part in names if _BODY.fullmatch(part)]
        if not bodies:
            raise InputError(f"{name} is an archive but not a Word file. Unpack it, or save it as a PDF or .docx.")
        edges = [part for part in names if _EDGE.fullmatch(part)]
        parts = [archive.getinfo(part) for part in (bodies[0], *edges)]
        limits.check(name, sum(part.file_size for part in parts), limits.MAX_TEXT_BYTES, "bytes of text when unpacked")
        if any(part.flag_bits & 1 for part in parts):
            raise InputError(f"{name} is encrypted. Open it with its password and save a copy without one.")
        body, *others = (parse(archive.read(part), name) for part in parts)
    width = max(_TAB, _number(body.find(".//{*}pgSz"), "w", _A4_WIDTH))
    margins = body.find(".//{*}pgMar")
    left, right = _number(margins, "left", _MARGIN), width - _number(margins, "right", _MARGIN)
    headers: list[list[Row]] = []
    footers: list[list[Row]] = []
    for root in others:
        kind = headers if local(root.tag) == "hdr" else footers
        if (block := [[], *_rows(root, left, right), []]) not in kind:
            kind.append(block)
    rows = [row for block in (*headers, _rows(body, left, right), *footers) for row in block]
    lines, page, gap = [], 1, 1.0
    for row in rows:
        if row:
            cells = (Cell(cell.text, _share(cell.left, width), _share(cell.right, width)) for cell in row)
            lines.append(Line(tuple(sorted(cells, key=lambda cell: cell.left)), page, gap))
        page, gap = page + (row is None), 0.0 if row else gap + 1
    limits.check(name, page, limits.MAX_PAGES, "pages")
    return lines


def _share(x: float, width: float) -> float:
    return min(1.0, max(0.0, x / width))


def _attribute(element: Element | None, name: str) -> str:
    return next((value for key, value in element.items() if local(key) == name), "") if element is not None else ""


def _number(element: Element | None, name: str, default: float) -> float:
    value = _attribute(element, name)
    return float(value) if re.fullmatch(r"-?\d{1,6}(\.\d+)?", value) else default


def _within(element: Element, *tags: str) -> Iterator[Element]:
    """The outermost such elements, through wrappers such as content controls and tracked insertions."""
    for child in element:
        tag = local(child.tag)
        if tag in tags:
            yield child
        elif tag not in _UNSEEN and child.find("{*}sdtPr/{*}showingPlcHdr") is None:  # "Click here to enter text"
            yield from _within(child, *tags)


def _rows(element: Element, left: float, right: float) -> Iterator[Row]:
    for block in _within(element, "p", "tbl"):
        yield from (_paragraph if local(block.tag) == "p" else _table)(block, left, right)


def _paragraph(paragraph: Element, left: float, right: float) -> Iterator[Row]:
    pieces, boxes = [], []
    for part in _within(paragraph, "t", "txbxContent", *_SIGNS):
        tag = local(part.tag)
        if tag == "txbxContent":
            boxes.append(part)
        elif tag == "t":
            pieces.append((part.text or "").replace("\n", " "))
        else:
            pieces.append("\f" if _attribute(part, "type") == "page" else _SIGNS[tag])
    tabs = [tab for tab in paragraph.findall("{*}pPr/{*}tabs/{*}tab")[:64] if _attribute(tab, "val") != "clear"]
    stops = sorted(left + _number(tab, "pos", 0) for tab in tabs)
    start = left + _number(paragraph.find("{*}pPr/{*}ind"), "left", 0)
    alignment = _attribute(paragraph.find("{*}pPr/{*}jc"), "val")
    page_break = paragraph.find("{*}pPr/{*}pageBreakBefore")
    if page_break is not None and _attribute(page_break, "val") not in ("0", "false"):
        yield None
    for index, page in enumerate("".join(pieces).split("\f")):
        if index:
            yield None
        for text in page.split("\n"):
            cells = _cells(text, start, right, stops)
            share = {"right": 1, "end": 1, "center": 0.5}.get(alignment, 0)
            shift = share * (right - cells[-1].right) if cells else 0
            yield [replace(cell, left=cell.left + shift, right=cell.right + shift) for cell in cells]
    for box in boxes:
        yield from _rows(box, left, right)


def _cells(text: str, left: float, right: float, stops: list[float]) -> list[Cell]:
    cells: list[Cell] = []
    x, read = left, 0
    for piece in _PIECE.finditer(text):
        x, read = x + (piece.start() - read) * _LETTER / 2, piece.end()
        if piece[0] == "\t":
            # Widths are estimates, so a caption that seems to overrun its stop a little still takes it.
            after = max(x - 3 * _LETTER, cells[-1].left) if cells and cells[-1].right == x else x
            x = next((stop for stop in stops if stop > after), left + ((x - left) // _TAB + 1) * _TAB)
            if cells and cells[-1].right > x:
                cells[-1] = replace(cells[-1], right=x - 1)
        else:
            cells.append(Cell(" ".join(piece[0].split()), x, x := x + len(piece[0]) * _LETTER))
    if cells and cells[-1].right > right > left:  # Word would wrap it
        if cells[-1].left < right:
            return [*cells[:-1], replace(cells[-1], right=right)]
        fit = (right - left) / (cells[-1].right - left)
        return [Cell(c.text, left + (c.left - left) * fit, left + (c.right - left) * fit) for c in cells]
    return cells


def _table(table: Element, left: float, right: float) -> Iterator[Row]:
    rows = [(row, list(_within(row, "tc"))) for row in _within(table, "tr")]
    widths = [_number(column, "w", 0) for column in table.findall("{*}tblGrid/{*}gridCol")[:64]]
    count = max((len(cells) for _, cells in rows), default=0)
    if len(widths) < count or not all(width > 0 for width in widths):
        widths = [max(1.0, right - left) / max(1, count)] * count
    edges, fit = [left], min(1.0, (right - left) / (sum(widths) or 1))
    for width in widths:
        edges.append(edges[-1] + width * fit)
    for row, cells in rows:
        column = max(0, int(_number(row.find("{*}trPr/{*}gridBefore"), "val", 0)))
        stacks = []
        for cell in cells:
            span = max(1, int(_number(cell.find("{*}tcPr/{*}gridSpan"), "val", 1)))
            start, end = (edges[min(index, len(widths))] for index in (column, column + span))
            stacks.append([line for line in _rows(cell, start, max(start, end - _LETTER)) if line])
            column += span
        if not any(stacks):
            yield []
        for level in zip_longest(*stacks):
            yield [cell for line in level for cell in line or ()]
