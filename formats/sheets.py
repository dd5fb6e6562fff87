"""Make one table of a file's sheets, or ask which is meant."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from formats.column_names import fold, usual_text_columns
from formats.errors import InputError
from formats.grid import table_under
from formats.header import filled, find_header, header_notes
from formats.limits import check_cells
from formats.notes import Tally, listing
from formats.options import ReadOptions
from formats.table import Row, Table

_SAMPLE_ROWS = 200


class Sheet(NamedTuple):
    name: str
    rows: list[list[str]]  # from row 1, blank ones too
    hidden: bool = False


class SheetNeeded(InputError):
    """Carries the names, so that a page can offer them."""

    def __init__(self, message: str, sheets: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.sheets = list(sheets)


def table_of_sheets(name: str, sheets: Sequence[Sheet], options: ReadOptions, expect: Sequence[str]) -> Table:
    check_cells(name, sum(len(sheet.rows) * max(map(len, sheet.rows), default=0) for sheet in sheets))
    used = [sheet for sheet in sheets if any("".join(cells).strip() for cells in sheet.rows)]
    if not used:
        raise InputError(f"{name} is empty. It needs a row of column names, and rows below it.")
    if len(sheets) == 1 or (len(used) == 1 and not options.sheet):
        table = _table(name, used[0], options, expect)
        if options.sheet and fold(options.sheet) not in ("1", fold(used[0].name)):
            table.notes.append(f'{name} has no sheet "{options.sheet}". Read its only one, "{used[0].name}".')
        return table
    if options.sheet:
        table = _table(name, _named(name, sheets, options.sheet), options, expect)
    else:
        table = _chosen(name, used, options, expect)
    table.sheets = [sheet.name for sheet in used]
    return table


def _quoted(sheets: Sequence[Sheet]) -> str:
    return listing([f'"{sheet.name}"' for sheet in sheets], limit=30)


def _named(name: str, sheets: Sequence[Sheet], wanted: str) -> Sheet:
    found = [sheet for sheet in sheets if sheet.name == wanted]
    found += [sheet for sheet in sheets if fold(sheet.name) == fold(wanted)]
    found += [sheet for number, sheet in enumerate(sheets, start=1) if str(number) == wanted.strip()]
    if not found:
        message = f'{name} has no sheet "{wanted}". Its sheets are {_quoted(sheets)}. Give one of them to --sheet.'
        raise SheetNeeded(message, [sheet.name for sheet in sheets])
    return found[0]


def _chosen(name: str, sheets: Sequence[Sheet], options: ReadOptions, expect: Sequence[str]) -> Table:
    alike: dict[tuple[str, ...], list[tuple[Sheet, Table]]] = {}
    for sheet in [sheet for sheet in sheets if not sheet.hidden] or sheets:
        if not (row := options.header_row) or any("".join(cells).strip() for cells in sheet.rows[row - 1 : row]):
            table = _table(f'{name}, sheet "{sheet.name}"', sheet, options, expect)
            alike.setdefault(tuple(sorted(map(fold, table.columns))), []).append((sheet, table))
    headers = list(alike)
    if len(headers) > 1:
        headers = [header for header in headers if set(map(fold, expect)) <= set(header)]
    if len(headers) > 1 and not any(usual_text_columns([column]) for column in expect):
        # A cover sheet's lone "Notes" or "Description" is no reason to leave out another table.
        headers = [header for header in headers if len(header) > 1 and usual_text_columns(header)]
    if len(headers) != 1:
        raise SheetNeeded(
            f'{name} has the sheets {_quoted(sheets)}. Choose one with --sheet, such as --sheet "{sheets[0].name}".',
            [sheet.name for sheet in sheets],
        )
    parts = alike[headers[0]]
    taken = [sheet for sheet, _ in parts]
    note = f"{name}: read {'the sheet' if len(taken) == 1 else 'the sheets'} {_quoted(taken)}"
    if len(taken) > 1:
        note += " one after another, with their rows numbered on"
    if left := [sheet for sheet in sheets if not any(sheet is other for other in taken)]:
        note += f", and left out {_quoted(left)}"
    return _joined(name, parts, [f"{note}. Choose one with --sheet."])


def _joined(name: str, parts: Sequence[tuple[Sheet, Table]], notes: list[str]) -> Table:
    columns = parts[0][1].columns

    def rows() -> Iterator[Row]:
        before = 0
        for sheet, table in parts:
            places = [table.index(column) for column in columns]
            yield from (Row(before + number, [cells[place] for place in places]) for number, cells in table)
            before += len(sheet.rows)
            notes.extend([note for note in table.notes if note not in notes])

    notes += [note for _, table in parts for note in table.notes]
    return Table(name, columns, rows, notes)


def _table(name: str, sheet: Sheet, options: ReadOptions, expect: Sequence[str]) -> Table:
    width = max(map(len, sheet.rows), default=0)

    def rows(tally: Tally) -> Iterator[Row]:
        return (Row(number, cells + [""] * (width - len(cells))) for number, cells in enumerate(sheet.rows, start=1))

    onwards = (row for row in rows(Tally()) if row.number >= (options.header_row or 0))
    sample = list(islice(filter(filled, onwards), _SAMPLE_ROWS))
    if options.header_row and (not sample or sample[0].number != options.header_row):
        raise InputError(f"{name} has nothing in row {options.header_row}. Give --header-row the row of column names.")
    if not sample:
        raise InputError(f'{name}: the sheet "{sheet.name}" is empty. Choose another with --sheet.')
    if options.header_row == 0:
        return table_under(Row(0, [f"column_{index + 1}" for index in range(width)]), rows, name, [])
    if options.header_row:
        return table_under(sample[0], rows, name, [])
    header = find_header(sample, expect) or sample[0]
    return table_under(header, rows, name, header_notes(header, sample, name, expect))
