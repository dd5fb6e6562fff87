"""Write a table as CSV, XLSX or JSON Lines."""

import csv
import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from formats.atomic import replacing
from formats.errors import InputError
from formats.formulas import FIRST_CHARACTERS, escape
from formats.table import Rows, Value, Write
from formats.xlsx import xlsx_writer


@contextmanager
def write_table(path: Path, columns: Sequence[str], inputs: Sequence[Path] = ()) -> Iterator[Write]:
    """Yield a function that appends rows. The file appears, whole, when the block ends without error."""
    _check_target(path, inputs)
    writer = _WRITERS.get(path.suffix.lower())
    if writer is None:
        raise InputError(f"Cannot tell which format to write {path} in. End its name in .csv, .xlsx or .jsonl.")
    with replacing(path) as draft, writer(draft, columns) as write:

        def checked(rows: Rows) -> None:
            write(_of_width(rows, len(columns)))

        yield checked


def _check_target(path: Path, inputs: Sequence[Path]) -> None:
    with suppress(OSError):  # a path that cannot be looked at is reported when it is written
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file to write, such as {path / 'labels.csv'}.")
    for source in inputs:
        with suppress(OSError):
            if path.samefile(source):
                raise InputError(f"{path} is also an input and would be overwritten. Give the output another name.")


def _of_width(rows: Rows, width: int) -> Iterable[Sequence[Value]]:
    for row in rows:
        if len(row) != width:
            raise ValueError(f"A row of {len(row)} cells was given for {width} columns.")
        yield row


def _csv_cell(value: Value) -> Value:
    if isinstance(value, str):
        return escape(value) if value[:1] in FIRST_CHARACTERS else value
    if isinstance(value, bool):
        return "true" if value else "false"
    return _finite(value)


def _finite(value: Value) -> Value:
    return None if isinstance(value, float) and not math.isfinite(value) else value


@contextmanager
def _csv_writer(path: Path, columns: Sequence[str]) -> Iterator[Write]:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write("\ufeff")  # without it, Excel assumes a code page
        writer = csv.writer(file)

        def write(rows: Rows) -> None:
            writer.writerows(map(_csv_cell, row) for row in rows)

        write([columns])
        yield write


@contextmanager
def _jsonl_writer(path: Path, columns: Sequence[str]) -> Iterator[Write]:
    if repeated := [name for name, count in Counter(columns).items() if count > 1]:
        raise InputError(f'{path.name} cannot hold two columns named "{repeated[0]}". Rename one, or write CSV.')
    encode = json.JSONEncoder(ensure_ascii=False).encode
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:

        def write(rows: Rows) -> None:
            file.writelines(encode(dict(zip(columns, map(_finite, row), strict=True))) + "\n" for row in rows)

        yield write


_WRITERS = {".csv": _csv_writer, ".xlsx": xlsx_writer, ".jsonl": _jsonl_writer}
