"""Split lines into cells, without letting a stray quote swallow the rows after it."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from formats.formulas import unescape
from formats.notes import Tally
from formats.table import Row

ONE_COLUMN = "\x1f"  # a separator that text does not hold
_MAX_LINES_IN_ROW = 100_000  # bounds the memory that an unclosed quote can take
_STRAY_QUOTE = "a quote is unclosed or out of place, and was kept as text."
_ROWS_IN_CELL = "a quoted cell holds lines that look like rows. If they are, remove the quote that opens it."


class Dialect(NamedTuple):
    separator: str
    spaced: bool = False  # a space follows each separator
    width: int = 0  # cells in the header, once known: tells which reading of a stray quote is right


def records(lines: Iterable[str], dialect: Dialect, tally: Tally) -> Iterator[Row]:
    """Every row of the file, blank ones too, with however many cells it has."""
    csv.field_size_limit(2**31 - 1)
    source = iter(lines)
    taken: list[str] = []
    put_back: deque[str] = deque()

    def feed() -> Iterator[str]:
        while len(taken) < _MAX_LINES_IN_ROW:
            line = put_back.popleft() if put_back else next(source, None)
            if line is None:
                return
            taken.append(line)
            yield line

    number = 0
    while True:
        try:
            for cells in csv.reader(feed(), delimiter=dialect.separator, skipinitialspace=dialect.spaced, strict=True):
                if len(taken) > 1 and _look_like_rows(taken, dialect):
                    if len(cells) != dialect.width:
                        break
                    tally.add(_ROWS_IN_CELL, number + 1)
                number += 1
                escaped = len(taken) > 1 or "'" in taken[0] or "=" in taken[0]
                taken.clear()
                yield Row(number, [unescape(cell) for cell in cells] if escaped else cells)
        except csv.Error:
            pass
        if not taken:
            return
        # The quotes made no sense, so the row ends with its first line and the others are read again.
        number += 1
        tally.add(_STRAY_QUOTE, number)
        cells = _split_leniently(taken[0].rstrip("\r\n"), dialect)
        put_back.extendleft(reversed(taken[1:]))
        taken.clear()
        yield Row(number, [unescape(cell) for cell in cells])


def _look_like_rows(lines: list[str], dialect: Dialect) -> bool:
    if dialect.width == 1:
        return len(lines) > 2 and lines[-1].rstrip()[-2:-1].isdigit()  # closed by what may be an inch mark
    counts = [line.count(dialect.separator) + 1 for line in lines if line.strip()]
    return dialect.width > 1 and min(counts) >= dialect.width


def _split_leniently(line: str, dialect: Dialect) -> list[str]:
    """The first reading that fits the header: quotes not doubled, quotes as plain text, or backslash escapes."""
    separator = re.escape(dialect.separator)
    padding = "" if dialect.separator == " " else " *"
    # A quoted cell ends at a quote before a separator, but not if another quoted cell has begun by then.
    quoted = f'{padding}"((?:""|"(?!")|(?!{separator}"[^"{separator}])[^"])*?)"{padding}'
    cell = re.compile(f"(?:{quoted}|([^{separator}]*)){separator}")
    readings = [
        [inside.replace('""', '"') or plain for inside, plain in cell.findall(line + dialect.separator)],
        line.split(dialect.separator),
    ]
    if '\\"' in line:
        with suppress(csv.Error):
            readings.insert(0, next(csv.reader([line.replace('\\"', '""')], delimiter=dialect.separator, strict=True)))
    return next((cells for cells in readings if len(cells) == dialect.width), readings[0])
