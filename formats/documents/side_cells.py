"""Captions that wrap in a narrow cell while their value runs on beside them."""

from collections.abc import Sequence
from dataclasses import replace

from formats.documents.captions import Captions
from formats.documents.lines import Cell, Line

_MOST_LINES = 3


def unwrapped(lines: Sequence[Line], captions: Captions) -> list[Line]:
    """With each such caption whole on its first line."""
    result = list(lines)
    for at in range(len(result)):
        cells = list(result[at].cells)
        for index, head in enumerate(cells if len(cells) > 1 else ()):
            tails = _tails(head, result[at + 1 : at + _MOST_LINES])
            while tails and not _belong(head, tails, captions):
                tails.pop()
            for below, tail in enumerate(tails, at + 1):
                whole = cells[index]
                scores = whole.confidences + tail.confidences
                cells[index] = replace(whole, text=_text([whole, tail]), confidences=scores)
                result[below] = replace(result[below], cells=tuple(c for c in result[below].cells if c is not tail))
        result[at] = replace(result[at], cells=tuple(cells))
    return [line for line in result if line.cells]


def _tails(head: Cell, lines: Sequence[Line]) -> list[Cell]:
    tails: list[Cell] = []
    for line in lines:
        under = [cell for cell in line.cells if abs(cell.left - head.left) < 0.01]
        if not under or line.gap > 0.6 or (tails or [head])[-1].text.endswith(":") or len(head.text) > 40:
            break
        tails.append(under[0])
    return tails


def _text(cells: Sequence[Cell]) -> str:
    return "\n".join(cell.text for cell in cells).replace("-\n", "").replace("\n", " ")


def _belong(head: Cell, tails: list[Cell], captions: Captions) -> bool:
    cells, text = [head, *tails], _text([head, *tails])
    if captions.exact(text):
        # "Turbine" over "Type" are two captions, each with its value.
        return tails[-1].text[0].islower() or not (captions.exact(_text(cells[:-1])) and captions.exact(tails[-1].text))
    carried = all(
        below.text[0].islower() or below.text[0] in "&/" or above.text.endswith((" and", " und", " et", "&", "/"))
        for above, below in zip(cells, tails, strict=False)
    )
    return carried and captions.compound(text, apart=True) is not None
