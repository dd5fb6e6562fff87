"""Numbers as people and spreadsheets write them. The decimal mark is decided for a whole column."""

import math
import re
from collections.abc import Sequence

from formats.errors import InputError

COMMA, POINT = "comma", "point"

_MARKS = {COMMA: ",", ",": ",", POINT: ".", "dot": ".", ".": "."}
_NONE = re.compile(r"|[-–—]+|nan|#?n/?a|none|null", re.IGNORECASE)
_SPACES = str.maketrans("\xa0\u202f\u2009'’−", "     -")  # the Swiss group with apostrophes


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:\{group}\d{{3}})+|[1-9]\d{{0,2}}(?: \d{{3}})+"
    return re.compile(rf"(?:(?:{whole})(?:\{mark}\d*)?|\{mark}\d+)(?:[eE][-+]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def read_numbers(
    cells: Sequence[str], column: str, places: Sequence[tuple[str, int]], decimal: str | None = None
) -> list[float | None]:
    """None for an empty cell. `places` gives each cell's file and row; files may differ in their decimal mark."""
    if decimal is not None and decimal not in _MARKS:
        raise InputError(f'--decimal is "{decimal}". Give {COMMA} or {POINT}.')
    numbers: list[float | None] = [None] * len(cells)
    files: dict[str, list[int]] = {}
    for row, (source, _) in enumerate(places):
        if not _NONE.fullmatch(cells[row].strip()):
            files.setdefault(source, []).append(row)
    problems = []
    for source, rows in files.items():
        mark = _MARKS[decimal] if decimal else _decimal_mark([(places[row], cells[row]) for row in rows], column)
        for row in rows:
            numbers[row] = parse_number(cells[row], mark)
            if numbers[row] is None:
                other = parse_number(cells[row], "." if mark == "," else ",") is not None
                why = f" where the decimal mark is a {COMMA if mark == ',' else POINT}" if other else ""
                problems.append(f'{source}, row {places[row][1]}: "{cells[row][:40]}" is no number{why}.')
    if problems:
        raise InputError.listing(f"{column} has cells that are no numbers. Write them like 1234.5", problems)
    return numbers


def parse_number(cell: str, mark: str) -> float | None:
    """None unless the cell is a number with this decimal mark. SAP puts the minus last; accountants use brackets."""
    text, sign = cell.translate(_SPACES).strip(), 1
    if text.startswith("(") and text.endswith(")"):
        text, sign = text[1:-1], -1
    elif text.endswith("-"):
        text, sign = text[:-1], -1
    elif text.startswith(("-", "+")):
        text, sign = text[1:], -1 if text[0] == "-" else 1
    if not _PATTERNS[mark].fullmatch(text := text.strip()):
        return None
    number = float(text.replace("," if mark == "." else ".", "").replace(" ", "").replace(",", "."))
    return sign * number if math.isfinite(number) else None


def _decimal_mark(cells: Sequence[tuple[tuple[str, int], str]], column: str) -> str:
    readings = [(place, cell, parse_number(cell, "."), parse_number(cell, ",")) for place, cell in cells]
    points = sum(point is not None and comma is None for _, _, point, comma in readings)
    commas = sum(point is None and comma is not None for _, _, point, comma in readings)
    if points or commas:
        return "," if commas > points else "."
    for (source, row), cell, point, comma in readings:
        if point != comma:
            raise InputError(
                f'{source}, row {row}: "{cell.strip()[:40]}" in {column} may be {point:g} or {comma:g}, and no other '
                f"number tells. Add --decimal {POINT} for the first, or --decimal {COMMA} for the second."
            )
    return "."
