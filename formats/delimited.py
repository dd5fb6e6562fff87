"""Read CSV and its relatives, working out the separator and the header together."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from formats.decoding import TextFile
from formats.errors import InputError
from formats.grid import table_under
from formats.header import count_expected, filled, find_header, has_known_name, header_notes, looks_like_names
from formats.notes import Tally
from formats.options import ReadOptions
from formats.records import ONE_COLUMN, Dialect, records
from formats.table import Row, Table

_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|"}
_SPELLINGS = {**_SEPARATORS, "\\t": "\t", "none": ONE_COLUMN}
_DECLARATION = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*[\r\n]*', re.IGNORECASE)
_RULE = re.compile(r"[+: ]*---[-+: ]*")
_SAMPLE_ROWS = 200


class _Layout(NamedTuple):
    dialect: Dialect
    header: Row
    sample: list[Row]  # without the blank rows


def read_delimited(path: Path, options: ReadOptions, expect: Sequence[str]) -> Table:
    name = path.name
    notes: list[str] = []
    text = TextFile(path, options.encoding, notes)
    declared = _DECLARATION.fullmatch(next(iter(text), ""))

    def rows(dialect: Dialect, tally: Tally) -> Iterator[Row]:
        found = records(islice(text, 1 if declared else 0, None), dialect, tally)
        if dialect.separator == "|":  # SAP's list output draws rules between its rows
            return (Row(row.number, []) if _RULE.fullmatch("".join(row.cells)) else row for row in found)
        return found

    if options.separator is not None:
        separators = [_parse_separator(options.separator)]
    else:
        separators = [declared[1]] if declared else [ONE_COLUMN, *_SEPARATORS.values()]
    layouts = []
    for separator in separators:
        onwards = (row for row in rows(Dialect(separator), Tally()) if row.number >= (options.header_row or 0))
        sample = list(islice(filter(filled, onwards), _SAMPLE_ROWS))
        header = find_header(sample if options.header_row is None else sample[:1], expect)
        if header and (not options.header_row or header.number == options.header_row):
            layouts.append(_Layout(Dialect(separator, width=len(header.cells)), header, sample))
    if not layouts and options.header_row:
        raise InputError(f"{name} has nothing in row {options.header_row}. Give --header-row the row of column names.")
    if not layouts:
        raise InputError(f"{name} is empty. It needs a row of column names, and rows below it.")

    if any(map(_is_tidy, layouts)):  # then no reading that skips rows as titles can be better
        layouts = [layout for layout in layouts if layout.header is layout.sample[0]]
    dialect, header, sample = max(layouts, key=lambda layout: _merit(layout, expect))
    if options.header_row == 0:
        header = Row(0, [f"column_{index + 1}" for index in range(max(len(row.cells) for row in sample))])
        dialect = dialect._replace(width=len(header.cells))
    elif _is_spaced(header) and dialect.separator != " ":
        dialect = dialect._replace(spaced=True)
        header = next((row for row in rows(dialect, Tally()) if row.number == header.number and filled(row)), header)
        dialect = dialect._replace(width=len(header.cells))
    if options.header_row is None:
        notes += header_notes(header, sample, name, expect)
    return table_under(header, lambda tally: rows(dialect, tally), name, notes)


def _parse_separator(typed: str) -> str:
    separator = _SPELLINGS.get(typed.lower(), typed)
    if len(separator) != 1 or separator in '"\r\n\0':
        raise InputError(f'--separator "{typed}" cannot be used. Give one character, "tab", or "none" for one column.')
    return separator


def _is_spaced(header: Row) -> bool:
    return len(header.cells) > 1 and all(cell[:1] == " " for cell in header.cells[1:]) and header.cells[0][:1] != " "


def _is_tidy(layout: _Layout) -> bool:
    dialect, header, sample = layout
    return header is sample[0] and dialect.width > 1 and all(len(row.cells) == dialect.width for row in sample)


def _merit(layout: _Layout, expect: Sequence[str]) -> tuple[float, ...]:
    """Higher for the better reading of a file. One column is the reading to beat."""
    dialect, header, sample = layout
    body = [row for row in sample if row.number > header.number]
    regular = sum(len(row.cells) == dialect.width for row in body) / len(body) if body else 1
    known = has_known_name(header, expect)
    if dialect.separator == ONE_COLUMN:
        # "Text;;" and "#,Text" have a known name too, but are not one column.
        splits = any(separator in header.cells[0] for separator in _SEPARATORS.values())
        return count_expected(header, expect), known and not splits and header is sample[0], 0
    if dialect.width == 1:
        return (-1,)
    if header is not sample[0] and not known:
        # Either a title above a table, or the header of one column whose text holds commas.
        prose = dialect.separator in ",;" and any(cell[:1] == " " for cell in header.cells)
        if prose or regular < 0.6 or not body:
            return (-1,)
    return count_expected(header, expect), known, 1, round(regular, 1), looks_like_names(header), dialect.width
