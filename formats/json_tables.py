"""Read JSON and JSON Lines: one object a row, with nested objects as columns like `location.name`."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from formats import limits
from formats.cells import cell_text
from formats.column_names import usual_text_columns
from formats.decoding import TextFile
from formats.errors import InputError
from formats.options import ReadOptions
from formats.sheets import Sheet, table_of_sheets
from formats.table import Row, Table

Records = Callable[[], Iterable[tuple[int, Any]]]

# Where OData, Maximo, pandas and most APIs put their rows.
_WRAPPERS = ("d", "results", "value", "member", "rdfs:member", "data", "records", "rows", "items", "reports")
_SURROGATE = re.compile("[\ud800-\udfff]")
# Numbers keep their spelling: 1.10 may be a code.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=lambda _: None, strict=False)


def read_json(path: Path, options: ReadOptions, expect: Sequence[str]) -> Table:
    name, notes = path.name, list[str]()
    text = TextFile(path, options.encoding, notes)

    def uncommented() -> Iterator[str]:
        for line in text:
            comment = line.startswith(("//", "#", "```"))
            if comment and (note := f"{name}: skipped lines that start with //, # or ```.") not in notes:
                notes.append(note)
            yield "\n" if comment else line

    def lines() -> Iterator[tuple[int, str]]:
        return ((number, line) for number, line in enumerate(uncommented(), start=1) if line.strip())

    first = [line for _, line in islice(lines(), 2)]
    if len(first) == 2 and first[0].rstrip().endswith(("}", "]")) and first[1].lstrip().startswith(("{", "[")):
        return _table(name, lambda: ((number, _parse(line, name, number)) for number, line in lines()), notes)
    limits.check_size(path, path.stat().st_size, limits.MAX_TEXT_BYTES)
    records = _unwrapped(_parse("".join(uncommented()), name, 1), name, notes)
    if records and all(isinstance(record, list) for record in records):
        rows = [[_text(value) for value in record] for record in records]
        table = table_of_sheets(name, [Sheet("1", rows)], options, expect)
        table.notes += notes
        return table
    return _table(name, lambda: enumerate(records, start=1), notes)


def _parse(text: str, name: str, line: int) -> Any:
    try:
        return _DECODER.decode(text.rstrip())
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {line + error.lineno - 1} is not valid JSON ({error.msg}, column {error.colno}). "
            "Correct that place, or export it again if it was cut short."
        ) from error
    except RecursionError as error:
        raise InputError(f"{name} is nested too deeply to be a table. Give one flat object for each row.") from error


def _unwrapped(value: Any, name: str, notes: list[str]) -> list[Any]:
    while isinstance(value, dict):
        if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):  # pandas' "split"
            return [value["columns"], *value["data"]]
        keys = [key for key in _WRAPPERS if isinstance(value.get(key), list | dict)]
        lists = [
            key for key, inner in value.items() if isinstance(inner, list) and inner and isinstance(inner[0], dict)
        ]
        if (by_column := _by_column(value)) is not None:
            return by_column
        keys = keys or lists
        if len(keys) > 1:
            raise InputError(f'{name} has rows under both "{keys[0]}" and "{keys[1]}". Save one list to a file.')
        if not keys or usual_text_columns([key for key, inner in value.items() if isinstance(inner, str)]):
            return [value]  # one report, which may have lists of its own
        if len(value) > 1:
            notes.append(f'{name}: read the rows under "{keys[0]}", and left out what stands beside them.')
        value = value[keys[0]]
    return value if isinstance(value, list) else [value]


def _by_column(value: dict[str, Any]) -> list[Any] | None:
    """The rows of pandas' default form, {"text": {"0": ...}}, or of {"text": [...]}."""
    columns = [dict(enumerate(inner)) if isinstance(inner, list) else inner for inner in value.values()]
    if not columns or not all(
        isinstance(inner, dict) and inner and inner.keys() == columns[0].keys() for inner in columns
    ):
        return None
    if not all(str(key).isdigit() for key in columns[0]):
        return None
    if any(isinstance(cell, dict | list) for inner in columns for cell in inner.values()):
        return None
    return [{name: inner[key] for name, inner in zip(value, columns, strict=True)} for key in columns[0]]


def _text(value: object) -> str:
    try:
        return _SURROGATE.sub("\ufffd", cell_text(value))  # half an emoji cannot be stored
    except RecursionError as error:
        raise InputError("A JSON value is nested too deeply. Give one flat object for each row.") from error


def _flat(record: dict[str, Any], prefix: str = "", depth: int = 0) -> dict[str, str]:
    cells: dict[str, str] = {}
    for key, value in record.items():
        if isinstance(value, dict) and value and depth < 5:
            cells |= _flat(value, f"{prefix}{key}.", depth + 1)
        else:
            cells[_text(prefix + key)] = _text(value).replace("\0", "")
    return cells


def _table(name: str, records: Records, notes: list[str]) -> Table:
    def flattened() -> Iterator[tuple[int, dict[str, str]]]:
        for number, record in records():
            if not isinstance(record, dict | str):
                raise InputError(f'{name}, row {number} is no object. Write each row like {{"text": "Oil changed"}}.')
            yield number, _flat(record if isinstance(record, dict) else {"text": record})

    columns: dict[str, str] = {}
    for _, cells in flattened():  # null fields are often left out, so any row can bring a column
        columns |= cells
        limits.check_cells(name, 0, len(columns))
    if not columns:
        raise InputError(f"{name} is empty. It needs an object for each report.")

    def rows() -> Iterator[Row]:
        return (Row(number, [cells.get(column, "") for column in columns]) for number, cells in flattened())

    return Table(name, list(columns), rows, notes)
