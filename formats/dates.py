"""Dates as people and spreadsheets write them. Day-first or month-first is decided for a whole column."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

from formats.errors import InputError

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"

_NONE = re.compile(r"|0+[./-]0+[./-]0+.*|00000000|-+|nat|#?n/?a|none|null", re.IGNORECASE)
_NUMERIC = re.compile(
    r"(\d{4}|\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?"
    r"(?:(?:[ T,]+| at | um | à )(\d\d?)[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([AP])\.?M\.?)?"
    r"(?: ?(?:Z|UTC|GMT|[CWE]ES?T|MES?Z|Uhr))?(?: ?[+-]\d\d(?::?\d\d)?)?)?",
    re.I,
)
_NAMED = re.compile(
    r"(?:[^\W\d]{2,12}\.?,? )??"  # the day of the week
    r"(?:(?P<day>\d\d?)(?:st|nd|rd|th|er)?\.?[ /-]?(?:de |of )?(?P<month>[^\W\d]{3,10})\.?"
    r"|(?P<month_first>[^\W\d]{3,10})\.?[ /-]?(?P<day_second>\d\d?)(?:st|nd|rd|th)?(?=\D))"
    r",?[ /-]?(?:de )?(?P<year>\d{4}|\d\d)(?!\d)(?P<time>.*)",
    re.I,
)
# English, German, French, Spanish, Portuguese, Danish and Dutch.
_MONTHS = [
    "january januar jänner janvier enero janeiro januari",
    "february februar février fevrier febrero fevereiro februari",
    "march märz maerz mrz mars marzo março marts maart mrt",
    "april avril abril",
    "may mai mayo maio maj mei",
    "june juni juin junio junho",
    "july juli juillet julio julho",
    "august août aout agosto augustus",
    "september septembre septiembre setembro",
    "october oktober octobre octubre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dezembro",
]
_ODATA = re.compile(r"/Date\((-?\d{1,13})(?:[+-]\d{4})?\)/")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_EXCEL_EPOCH = datetime(1899, 12, 30)


def read_dates(
    cells: Sequence[str], column: str, places: Sequence[tuple[str, int]], order: str | None = None
) -> list[datetime | None]:
    """None for an empty cell. `places` gives each cell's file and row; files may differ in their order.

    A time zone is dropped, so a date stays the day that was written.
    """
    if order not in (None, DAY_FIRST, MONTH_FIRST):
        raise InputError(f'--date-order is "{order}". Give {DAY_FIRST} or {MONTH_FIRST}.')
    dates: list[datetime | None] = [None] * len(cells)
    problems = []
    files: dict[str, list[int]] = {}
    for row, (source, _) in enumerate(places):
        files.setdefault(source, []).append(row)
    for source, rows in files.items():
        day_first = order == DAY_FIRST if order else _is_day_first([(places[row], cells[row]) for row in rows], column)
        for row in rows:
            try:
                dates[row] = parse_date(cells[row], day_first)
            except ValueError:
                problems.append(f'{source}, row {places[row][1]}: "{cells[row][:40]}" is no date.')
    if problems:
        raise InputError.listing(f"{column} has cells that are no dates. Write them like 2024-03-31", problems)
    return dates


def parse_date(cell: str, day_first: bool) -> datetime | None:
    """ValueError for what is no date."""
    text = " ".join(cell.split())
    if _NONE.fullmatch(text):
        return None
    if _SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    if odata := _ODATA.fullmatch(text):
        return datetime(1970, 1, 1) + timedelta(seconds=int(odata[1]) // 1000)
    if named := _NAMED.fullmatch(text):
        month = _month(named["month"] or named["month_first"])
        text, day_first = f"{named['day'] or named['day_second']}.{month}.{named['year']}{named['time']}", True
    if not (match := _NUMERIC.fullmatch(text)):
        return datetime.fromisoformat(text).replace(tzinfo=None)
    first, second, third = int(match[1]), int(match[3]), int(match[4])
    if len(match[1]) == 4:
        year, month, day = first, second, third
    else:
        year = third if len(match[4]) == 4 else third + (2000 if third < 70 else 1900)
        day, month = (first, second) if day_first else (second, first)
    hour, minute, seconds = (int(part or 0) for part in match.group(5, 6, 7))
    if match[8]:
        hour = hour % 12 + (12 if match[8].upper() == "P" else 0)
    if (hour, minute, seconds) == (24, 0, 0):  # SAP's end of the day, which stays that day
        hour, minute, seconds = 23, 59, 59
    return datetime(year, month, day, hour, minute, seconds)


def _month(name: str) -> int:
    found = [n for n, names in enumerate(_MONTHS, 1) if any(full.startswith(name.lower()) for full in names.split())]
    if len(found) != 1:
        raise ValueError(f"{name} is no month.")
    return found[0]


def _is_day_first(cells: Sequence[tuple[tuple[str, int], str]], column: str) -> bool:
    matches = [(place, match) for place, cell in cells if (match := _NUMERIC.fullmatch(" ".join(cell.split())))]
    open_cases = [(place, match) for place, match in matches if len(match[1]) < 4 and int(match[1]) != int(match[3])]
    day_first, month_first = (sum(int(match[part]) > 12 for _, match in open_cases) for part in (1, 3))
    if day_first or month_first:
        return day_first >= month_first
    # Nobody writes the month first with full stops.
    if unclear := [(place, match) for place, match in open_cases if match[2] != "."]:
        (source, row), match = unclear[0]
        raise InputError(
            f'{source}, row {row}: "{match[0]}" in {column} may be day-first or month-first, and no other date tells. '
            f"Add --date-order {DAY_FIRST} or --date-order {MONTH_FIRST}."
        )
    return True
