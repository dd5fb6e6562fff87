"""A document's lines as captions and text, with page headers and footers marked."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from formats.documents.captions import Captions, Piece
from formats.documents.lines import Line
from formats.documents.side_cells import unwrapped
from formats.documents.words import Text, plain

_EDGE = 4  # lines at the top and the foot of a page
_PAGE = re.compile(r"\b(?:page|seite|blatt) \d+(?: ?(?:of|von|sur|de|/) ?\d+|$)|^- ?\d+ ?-$|^\d ?/ ?\d$")
_CONTINUED = re.compile(r"\W*(?:continued|fortsetzung|suite)(?: on| auf| overleaf| page|\W*$)")


@dataclass
class Row:
    line: Line
    pieces: list[Piece]
    text: str
    margin: bool = False
    """A page's header or footer: it may hold values, but is part of no other value."""
    taken: bool = False
    """By a table or a long text."""


@dataclass(frozen=True)
class Finding:
    field: str
    text: Text
    rank: int
    doubt: str = ""
    quiet: bool = False
    """It may be no value at all, so nothing is flagged if it does not read as one."""


def rows_of(lines: Sequence[Line], captions: Captions) -> list[Row]:
    lines = unwrapped(lines, captions)
    rows = [Row(line, captions.cut(line), " ".join(cell.text for cell in line.cells)) for line in lines]
    rows = [row for row in rows if row.pieces]
    pages = defaultdict(list)
    for row in rows:
        pages[row.line.page].append(row)
        text = plain(row.text)
        row.margin = bool(_PAGE.search(text) or _CONTINUED.match(text))
    for foot in (False, True):
        edges = [page[::-1][:_EDGE] if foot else page[:_EDGE] for page in pages.values()]
        keys = [[re.sub(r"\W", "", _PAGE.sub("", plain(row.text))) for row in edge] for edge in edges]
        for number, edge in enumerate(edges):
            others = {
                key for other in keys[max(number - 2, 0) : number] + keys[number + 1 : number + 3] for key in other
            }
            for row, key in zip(edge, keys[number], strict=True):
                # A table's head and a section's caption are repeated too, but say what follows.
                heading = all(piece.caption or captions.head(piece.text.text) for piece in row.pieces)
                if key in others and not heading:
                    row.margin = True
                elif not row.margin:
                    break
    # Later pages often have a header that the first has not: it ends at the line with the page's number.
    for page in list(pages.values())[1:]:
        if len(page) > 2 and page[1].margin and page[2].line.gap > 0.8:
            page[0].margin = True
    return rows
