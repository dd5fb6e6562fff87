"""Whole columns of one table, read as text, dates or numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from formats.column_names import fold
from formats.dates import read_dates
from formats.errors import InputError
from formats.numbers import read_numbers
from formats.table import Table

MAX_ROWS = 2_000_000


@dataclass(frozen=True)
class Notation:
    """What the user says of dates and numbers, where the files do not tell."""

    date_order: str | None = None
    decimal: str | None = None


class Cells:
    def __init__(self, table: Table, notation: Notation) -> None:
        self.table, self._notation = table, notation
        self.places: list[tuple[str, int]] = []
        self._rows = []
        for number, cells in table:
            self.places.append((table.name, number))
            # Long texts play no part here, and would be most of the memory.
            self._rows.append([cell.strip()[:300] for cell in cells])
            if len(self._rows) > MAX_ROWS:
                raise InputError(f"{table.name} passes the limit of {MAX_ROWS:,} rows. Analyse it in parts.")

    def find(self, *names: str) -> str | None:
        """The first of these columns that the table has. "Rated MW" will do for rated_mw."""
        own = {re.sub(r"[\s-]+", "_", fold(column)): column for column in self.table.columns}
        own |= {fold(column): column for column in self.table.columns}
        return next((own[fold(name)] for name in names if fold(name) in own), None)

    def among(self, names: Sequence[str]) -> Sequence[str]:
        """Those of these columns that the table has. With none, all of them, so that reading one says so."""
        return [name for name in names if fold(name) in map(fold, self.table.columns)] or names

    def texts(self, column: str | None, flag: str = "") -> list[str]:
        """All empty without a column."""
        if column is None:
            return [""] * len(self._rows)
        place = self.table.index(column, flag)
        return [cells[place] for cells in self._rows]

    def dates(self, *columns: str | None, flag: str = "") -> list[list[datetime | None]]:
        """One file writes all its dates one way, so any of the columns can tell day from month for the others."""
        cells = [cell for column in columns for cell in self.texts(column, flag)]
        name, size = " or ".join(filter(None, columns)), len(self._rows)
        dates = read_dates(cells, name, self.places * len(columns), self._notation.date_order)
        return [dates[n * size : (n + 1) * size] for n in range(len(columns))]

    def numbers(self, column: str | None, flag: str = "") -> list[float | None]:
        return read_numbers(self.texts(column, flag), column or "", self.places, self._notation.decimal)
