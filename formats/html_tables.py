"""Read the tables of HTML and MHTML, which is what many "Excel" exports are. Each table counts as a sheet."""

import email
import html
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from formats import limits
from formats.decoding import TextFile
from formats.errors import InputError
from formats.options import ReadOptions
from formats.sheets import Sheet, table_of_sheets
from formats.table import Table

# Not html.parser, some versions of which take quadratic time on unclosed tags.
_TOKEN = re.compile(
    r"<!--.*?(?:-->|\Z)|<(style|script)\b.*?(?:</\1\s*>|\Z)|<[!?][^<>]*+>"
    r"""|<(/?)([a-z][\w:-]*+)((?:=\s*+"[^"<]*+"|=\s*+'[^'<]*+'|[^<>])*+)>""",
    re.IGNORECASE | re.DOTALL,
)
_SPAN = re.compile(r"""\b(col|row)span\s*=\s*["']?(\d{1,4})""", re.IGNORECASE)
_CHARSET = re.compile(rb"""<meta[^<>]{0,200}charset\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_BLANKS = re.compile(r"[ \t\r\n]+")
_BREAKS = {"br", "p", "div", "li"}


@dataclass
class _Grid:
    rows: list[list[str]] = field(default_factory=list)
    inner: list["_Grid"] = field(default_factory=list)
    cell: list[str] | None = None
    spans: dict[str, int] = field(default_factory=dict)
    above: dict[int, tuple[int, str]] = field(default_factory=dict)  # by column: a tall cell's last row, and its text
    size: int = 0

    def close_cell(self) -> None:
        if self.cell is None:
            return
        row = self.rows[-1]
        self.fill()
        text = "\n".join(line.strip() for line in "".join(self.cell).replace("\xa0", " ").strip().split("\n"))
        if self.spans.get("row", 1) > 1:
            self.above[len(row)] = len(self.rows) + self.spans["row"] - 1, text
        row += [text, *[""] * (self.spans.get("col", 1) - 1)]
        self.cell = None
        self.fill()
        self.size = max(self.size, len(row))

    def fill(self) -> None:
        row = self.rows[-1]
        while self.above.get(len(row), (0, ""))[0] >= len(self.rows):
            row.append(self.above[len(row)][1])

    def tables(self) -> list[list[list[str]]]:
        """A table that only lays out the page gives way to those inside it."""
        longer = any(len(inner.rows) > len(self.rows) and inner.size >= self.size for inner in self.inner)
        if self.inner and (longer or self.size < 2 or len(self.rows) < 2):
            return [rows for inner in self.inner for rows in inner.tables()]
        return [self.rows]


def read_html(path: Path, options: ReadOptions, expect: Sequence[str]) -> Table:
    limits.check_size(path, path.stat().st_size, limits.MAX_TEXT_BYTES)
    notes: list[str] = []
    return _table(path.name, [_decoded(path.read_bytes(), path.name, options, None, notes)], options, expect, notes)


def read_mhtml(path: Path, options: ReadOptions, expect: Sequence[str]) -> Table:
    limits.check_size(path, path.stat().st_size, limits.MAX_TEXT_BYTES)
    notes: list[str] = []
    try:
        message = email.message_from_bytes(path.read_bytes().removeprefix(b"\xef\xbb\xbf").lstrip())
        parts = [(part.get_payload(decode=True), part) for part in message.walk()]
    except RecursionError as error:
        raise InputError(f"{path.name} is nested too deeply to be read. Save the table as CSV.") from error
    pages = [
        _decoded(content, path.name, options, part.get_content_charset(), notes)
        for content, part in parts
        if part.get_content_type() == "text/html" and isinstance(content, bytes)
    ]
    return _table(path.name, pages, options, expect, notes)


def _decoded(content: bytes, name: str, options: ReadOptions, charset: str | None, notes: list[str]) -> str:
    meta = _CHARSET.search(content[:8192])
    if not options.encoding and b"\0" not in content[:100]:
        # Valid UTF-8 is UTF-8 whatever the page says, and "Latin-1" means cp1252, as in browsers.
        for declared in filter(None, ["utf-8-sig", charset, meta and meta[1].decode()]):
            try:
                return content.decode("cp1252" if declared.lower() in ("iso-8859-1", "latin1") else declared)
            except (LookupError, ValueError):
                continue
    with tempfile.TemporaryDirectory(prefix="windlabel-") as scratch:
        (copy := Path(scratch, name)).write_bytes(content)
        return "".join(TextFile(copy, options.encoding, notes))


def _table(name: str, pages: list[str], options: ReadOptions, expect: Sequence[str], notes: list[str]) -> Table:
    found = [rows for page in pages for grid in _grids(page, name, notes) for rows in grid.tables()]
    if not found:
        raise InputError(f"{name} is HTML without a table. Save the table as XLSX or CSV, or a report as PDF.")
    table = table_of_sheets(name, [Sheet(str(n), rows) for n, rows in enumerate(found, start=1)], options, expect)
    table.notes += notes
    return table


def _grids(page: str, name: str, notes: list[str]) -> list[_Grid]:
    outermost: list[_Grid] = []
    stack: list[_Grid] = []
    start = cells = 0

    def add(text: str) -> None:
        for grid in stack:  # a table in a long text is part of that text
            if grid.cell is not None:
                grid.cell.append(text)

    for token in _TOKEN.finditer(page):
        if text := page[start : token.start()]:
            add(html.unescape(re.sub(r"&#\d{12,};?", "\ufffd", _BLANKS.sub(" ", text))))
        start, closes, tag = token.end(), token[2], (token[3] or "").lower()
        if tag == "table" and not closes:
            if len(stack) > 20:
                raise InputError(f"{name} is nested too deeply to be read. Save the table as CSV.")
            (stack[-1].inner if stack else outermost).append(grid := _Grid())
            stack.append(grid)
        elif stack and tag in ("table", "tr", "td", "th"):
            (grid := stack[-1]).close_cell()
            cells += grid.size if tag == "tr" and not closes else 0
            limits.check_cells(name, cells, grid.size)
            add(" " if tag in ("td", "th") else "\n" if closes else "")
            if tag == "table":
                stack.pop()
            elif not closes:
                if tag == "tr" or not grid.rows:
                    grid.rows.append([])
                if tag != "tr":
                    grid.cell, grid.spans = [], {way.lower(): int(n) for way, n in _SPAN.findall(token[4])}
        elif tag in _BREAKS and not closes:
            add("\n")
    if stack:
        add(html.unescape(re.sub(r"&#\d{12,};?", "\ufffd", _BLANKS.sub(" ", page[start:]))))
        notes.append(f"{name}: a table is never closed, so the file may have been cut short. Check its last rows.")
    for grid in stack:
        grid.close_cell()
    return outermost
