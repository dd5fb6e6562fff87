"""A document's text with its layout, alike for PDFs, scans, Word, XML and plain text."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cell:
    """Words that stand together, set apart from the rest of their line by a wide gap, a tab or a table's border."""

    text: str
    left: float
    right: float
    """As shares of the page's width."""
    confidences: tuple[float, ...] = ()
    """From 0 to 1 for each word of `text.split()`, where OCR read it. Otherwise empty."""


@dataclass(frozen=True)
class Line:
    cells: tuple[Cell, ...]
    """From left to right, and at least one."""
    page: int
    """Counted from 1."""
    gap: float
    """The empty space above it, in heights of a line of text: about 0 within a paragraph, 1 after a blank line."""
