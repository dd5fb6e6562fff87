"""Put words that are known only by their position into lines and cells. Here y grows down the page."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from formats.documents.lines import Cell, Line

_LINE_HEIGHT = 1.25  # in font sizes, as is the next
_CELL_GAP = 1.1  # more than one space of a typewriter, and less than two


class Word(NamedTuple):
    text: str
    left: float
    right: float
    baseline: float
    size: float
    confidence: float | None = None


class Border(NamedTuple):
    """An upright line of a table, which parts cells however close they stand."""

    x: float
    top: float
    bottom: float


def rows_of(words: Iterable[Word]) -> list[list[Word]]:
    rows: list[list[Word]] = []
    for word in sorted(words, key=lambda word: word.baseline):
        anchor = rows[-1][len(rows[-1]) // 2] if rows else None
        if anchor and word.baseline - anchor.baseline <= 0.5 * min(word.size, anchor.size):
            rows[-1].append(word)
        else:
            rows.append([word])
    return [sorted(row, key=lambda word: word.left) for row in rows]


def place(words: Iterable[Word], borders: Sequence[Border], width: float, page: int) -> list[Line]:
    lines: list[Line] = []
    above: float | None = None
    for row in rows_of(words):
        baseline = sorted(word.baseline for word in row)[len(row) // 2]
        size = sorted(word.size for word in row)[len(row) // 2]
        walls = [border.x for border in borders if border.top < baseline - size / 3 < border.bottom]
        groups = [[row[0]]]
        for word in row[1:]:
            last, slack = groups[-1][-1], size / 10
            wide = word.left - last.right > _CELL_GAP * max(last.size, word.size)
            if wide or any(last.right - slack <= x <= word.left + slack for x in walls):
                groups.append([])
            groups[-1].append(word)
        gap = 1.0 if above is None else max(0.0, (baseline - above) / (_LINE_HEIGHT * size) - 1)
        lines.append(Line(tuple(_cell(group, width) for group in groups), page, round(gap, 2)))
        above = baseline
    return lines


def _cell(words: Sequence[Word], width: float) -> Cell:
    left, right = (min(1.0, max(0.0, x / width)) for x in (words[0].left, max(word.right for word in words)))
    confidences = tuple(word.confidence for word in words if word.confidence is not None)
    return Cell(" ".join(word.text for word in words), left, right, confidences)
