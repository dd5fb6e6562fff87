"""What a layout is made of, whichever form it is rendered in. Blocks flow down A4 pages.

Positions and widths are shares of the width between the margins. Text that begins with "*" is bold.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

PAGE_WIDTH, PAGE_HEIGHT, MARGIN = 595.0, 842.0, 56.0  # points
TEXT_WIDTH = PAGE_WIDTH - 2 * MARGIN


@dataclass(frozen=True)
class Text:
    """One line, with each piece at its position: Text({0: "*Site:", 0.2: "Wind farm A"})."""

    pieces: Mapping[float, str]
    size: float = 10


@dataclass(frozen=True)
class Paragraph:
    text: str
    left: float = 0
    size: float = 10


@dataclass(frozen=True)
class Grid:
    """A table. Cells wrap, and break at "\\n"; each of their lines may be bold."""

    widths: Sequence[float]
    rows: Sequence[Sequence[str]]
    ruled: bool = True
    right_aligned: Sequence[int] = ()
    size: float = 10


@dataclass(frozen=True)
class Space:
    lines: float = 1


@dataclass(frozen=True)
class PageBreak:
    pass


Block = Text | Paragraph | Grid | Space | PageBreak


@dataclass(frozen=True)
class Document:
    blocks: Sequence[Block]
    truth: Mapping[str, str]
    """Only the columns that the document shows. The others are to stay empty."""
    font: Literal["sans", "serif", "mono"] = "sans"


def split_bold(text: str) -> tuple[str, bool]:
    return text.removeprefix("*"), text.startswith("*")
