"""Render a document as a Word file, with tab stops and tables as a person would use them."""

import io
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Pt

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

_FONTS = {"sans": "Arial", "serif": "Times New Roman", "mono": "Courier New"}


def _add(paragraph: Any, text: str, size: float) -> None:
    text, bold = split_bold(text)
    run = paragraph.add_run(text)
    run.bold, run.font.size = bold, Pt(size)


def _add_grid(file: Any, grid: Grid) -> None:
    table = file.add_table(len(grid.rows), len(grid.widths), style="Table Grid" if grid.ruled else None)
    table.autofit = False
    for index, (column, share) in enumerate(zip(table.columns, grid.widths, strict=True)):
        column.width = Pt(share * TEXT_WIDTH)
        for cell, row in zip(column.cells, grid.rows, strict=True):
            cell.width = column.width
            for number, line in enumerate(row[index].split("\n")):
                paragraph = cell.add_paragraph() if number else cell.paragraphs[0]
                if index in grid.right_aligned:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                _add(paragraph, line, grid.size)


def render_word(document: Document) -> bytes:
    file: Any = docx.Document()
    section, style = file.sections[0], file.styles["Normal"]
    section.page_width, section.page_height = Pt(PAGE_WIDTH), Pt(PAGE_HEIGHT)
    section.left_margin = section.right_margin = Pt(MARGIN)
    style.font.name, style.paragraph_format.space_after = _FONTS[document.font], Pt(0)
    for block in document.blocks:
        if isinstance(block, Text):
            paragraph = file.add_paragraph()
            for position, text in sorted(block.pieces.items()):
                if position:
                    paragraph.paragraph_format.tab_stops.add_tab_stop(Pt(position * TEXT_WIDTH))
                    paragraph.add_run("\t")
                _add(paragraph, text, block.size)
        elif isinstance(block, Paragraph):
            paragraph = file.add_paragraph()
            paragraph.paragraph_format.left_indent = Pt(block.left * TEXT_WIDTH)
            _add(paragraph, block.text, block.size)
        elif isinstance(block, Grid):
            _add_grid(file, block)
        elif isinstance(block, Space):
            for _ in range(round(block.lines)):
                file.add_paragraph()
        else:
            file.add_page_break()
    output = io.BytesIO()
    file.save(output)
    return output.getvalue()
