"""Limits on tables that have to be held in memory. Delimited text and JSON Lines are streamed, and have none."""

from pathlib import Path

from formats.errors import InputError

MAX_BYTES = 500_000_000  # of a workbook or a Parquet row group, unpacked
MAX_TEXT_BYTES = 200_000_000  # of JSON, HTML and XML
MAX_CELLS = 10_000_000
MAX_COLUMNS = 16_384
SPLIT = "Split it, or save the table as CSV."


def check_size(path: Path, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{path.name} holds {size // 10**6:,} MB, and the limit is {limit // 10**6:,} MB. {SPLIT}")


def check_cells(name: str, cells: int, columns: int = 0) -> None:
    if cells > MAX_CELLS or columns > MAX_COLUMNS:
        raise InputError(f"{name} passes the limit of {MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns. {SPLIT}")
