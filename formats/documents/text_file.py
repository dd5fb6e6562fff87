"""Lines from plain text, where a tab or two spaces part cells and a form feed parts pages."""

import re
from pathlib import Path

from formats.decoding import TextFile
from formats.documents import limits
from formats.documents.lines import Cell, Line
from formats.errors import InputError

_CELL = re.compile(r"\S+(?:\s\S+)*")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\x7f\ufffd]")
_LEAST_WIDTH = 80


def read_text(path: Path) -> list[Line]:
    text = "".join(TextFile(path, None, []))
    if len(_CONTROL.findall(text)) > len(text) / 50:
        raise InputError(f"{path.name} is not a PDF, picture, Word, XML or text file. Save it as a PDF.")
    pages = [[_expand(row) for row in page.splitlines()] for page in _CONTROL.sub("\ufffd", text).split("\f")]
    limits.check(path.name, sum(bool(row) for page in pages for row in page), limits.MAX_LINES, "lines")
    width = max([_LEAST_WIDTH, *(len(row) for page in pages for row in page)])
    lines = []
    for number, page in enumerate(pages, start=1):
        gap = 1.0
        for row in page:
            cells = [Cell(" ".join(m[0].split()), m.start() / width, m.end() / width) for m in _CELL.finditer(row)]
            if cells:
                lines.append(Line(tuple(cells), number, gap))
            gap = 0.0 if cells else gap + 1
    return lines


def _expand(row: str) -> str:
    """A tab must part cells even when it is one column wide."""
    return row.rstrip().replace("\t", " \t").expandtabs()
