"""Render a document as a PDF with text."""

import io

from reportlab.lib.utils import simpleSplit  # type: ignore[import-untyped]
from reportlab.pdfgen.canvas import Canvas  # type: ignore[import-untyped]

from benchmarks.documents.page import (
    MARGIN,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    TEXT_WIDTH,
    Document,
    Grid,
    Paragraph,
    Space,
    Text,
    split_bold,
)

_FONTS = {
    "sans": ("Helvetica", "Helvetica-Bold"),
    "serif": ("Times-Roman", "Times-Bold"),
    "mono": ("Courier", "Courier-Bold"),
}
_LEADING = 1.3
_PADDING = 5.0


class _Writer:
    def __init__(self, file: io.BytesIO, font: str) -> None:
        self.canvas = Canvas(file, pagesize=(PAGE_WIDTH, PAGE_HEIGHT), invariant=True)
        self.canvas.setLineWidth(0.7)
        self.fonts = _FONTS[font]
        self.y = PAGE_HEIGHT - MARGIN

    def new_page(self) -> None:
        self.canvas.showPage()
        self.y = PAGE_HEIGHT - MARGIN

    def take(self, height: float) -> float:
        """The top of the next free strip of this height."""
        if self.y - height < MARGIN:
            self.new_page()
        self.y -= height
        return self.y + height

    def wrap(self, text: str, size: float, width: float) -> list[str]:
        parts = map(split_bold, text.split("\n"))
        return [
            "*" * bold + line
            for part, bold in parts
            for line in simpleSplit(part, self.fonts[bold], size, width) or [""]
        ]

    def draw(self, x: float, top: float, text: str, size: float, from_right: bool = False) -> None:
        text, bold = split_bold(text)
        self.canvas.setFont(self.fonts[bold], size)
        (self.canvas.drawRightString if from_right else self.canvas.drawString)(x, top - size, text)

    def grid(self, grid: Grid) -> None:
        widths = [share * TEXT_WIDTH for share in grid.widths]
        padding, step = _PADDING * grid.ruled, grid.size * _LEADING
        for row in grid.rows:
            cells = [self.wrap(text, grid.size, width - 2 * _PADDING) for text, width in zip(row, widths, strict=True)]
            height = max(map(len, cells)) * step + padding
            top, left = self.take(height), MARGIN
            for column, (lines, width) in enumerate(zip(cells, widths, strict=True)):
                if grid.ruled:
                    self.canvas.rect(left, top - height, width, height)
                from_right = column in grid.right_aligned
                x = left + (width - _PADDING if from_right else padding)
                for index, line in enumerate(lines):
                    self.draw(x, top - padding / 2 - index * step, line, grid.size, from_right)
                left += width


def render_pdf(document: Document) -> bytes:
    file = io.BytesIO()
    writer = _Writer(file, document.font)
    for block in document.blocks:
        if isinstance(block, Text):
            top = writer.take(block.size * _LEADING)
            for position, text in block.pieces.items():
                writer.draw(MARGIN + position * TEXT_WIDTH, top, text, block.size)
        elif isinstance(block, Paragraph):
            for line in writer.wrap(block.text, block.size, (1 - block.left) * TEXT_WIDTH):
                writer.draw(MARGIN + block.left * TEXT_WIDTH, writer.take(block.size * _LEADING), line, block.size)
        elif isinstance(block, Grid):
            writer.grid(block)
        elif isinstance(block, Space):
            writer.take(block.lines * 10 * _LEADING)
        else:
            writer.new_page()
    writer.canvas.save()
    return file.getvalue()
