"""A table of text, whatever kind of file it came from."""

import difflib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from formats.column_names import fold, usual_text_columns
from formats.errors import InputError
from formats.notes import listing

Value = str | float | bool | None
Rows = Iterable[Sequence[Value]]
Write = Callable[[Rows], None]


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it, title, header and blank rows included
    cells: list[str]


class Table:
    """Named columns, and rows that are read afresh on each iteration. `notes` is complete after the first."""

    def __init__(
        self, name: str, columns: Sequence[str], rows: Callable[[], Iterable[Row]], notes: list[str] | None = None
    ) -> None:
        self.name = name
        self.columns = list(columns)
        self.notes = [] if notes is None else notes
        self.sheets: list[str] = []  # those that --sheet can choose from, if there are several
        self._rows = rows

    @classmethod
    def of(cls, name: str, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> "Table":
        """A table in memory, numbered like a file with its header in row 1."""
        width = len(columns)

        def numbered() -> Iterator[Row]:
            for number, cells in enumerate(rows, start=2):
                if len(cells) > width:
                    raise InputError(f"{name}, row {number} has {len(cells)} cells, not {width}. Name every column.")
                yield Row(number, [*cells, *[""] * (width - len(cells))])

        return cls(name, columns, numbered)

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows())

    def index(self, column: str, flag: str = "") -> int:
        """Where a column is. `flag` is the option that named it, such as "--text", for the message."""
        if column in self.columns:
            return self.columns.index(column)
        folded = [fold(name) for name in self.columns]
        if fold(column) in folded:
            return folded.index(fold(column))
        message = f'{self.name} has no column "{column}". {self.describe_columns()}'
        likely = [folded.index(name) for name in difflib.get_close_matches(fold(column), folded, n=1)]
        if flag == "--text":
            likely = usual_text_columns(self.columns) or likely
        if likely:
            message += f" Try {self.as_option(likely[0], flag)}."
        elif flag:
            message += f" Give one of them to {flag.rstrip('=')}."
        raise InputError(message)

    def describe_columns(self) -> str:
        if not self.columns:
            return "It has no columns."
        names = [name if len(name) <= 60 else name[:57] + "..." for name in self.columns]
        return f"Its {'only column is' if len(names) == 1 else 'columns are'} {listing(names, limit=60)}."

    def as_option(self, index: int, flag: str) -> str:
        """What to type to choose a column: --text Kurztext, --text "Long text", --label component=Code."""
        name = self.columns[index]
        typed = name if re.fullmatch(r"[\w.-]+", name) else f'"{name}"'
        return flag + typed if flag.endswith("=") else f"{flag} {typed}".strip()
