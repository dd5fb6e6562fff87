"""Labels tables row by row, in constant memory."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from classifier.given import ValueMap
from classifier.model import Classifier, Given
from classifier.results import COLUMNS
from formats.notes import listing
from formats.table import Table, Value
from formats.text_columns import join_text, text_columns

_BATCH = 2000
_VALUES_NAMED = 8


@dataclass
class TableLabeller:
    """The output has every input's columns, in the order first seen, and then ours."""

    classifier: Classifier
    tables: Sequence[Table]
    text: Sequence[str] = ()
    review: Sequence[str] = ()
    given: Mapping[str, tuple[str, ValueMap]] = field(default_factory=dict)
    """By field, the column that gives it and the codes of that column's values."""

    def __post_init__(self) -> None:
        self.rows = self.to_review = 0
        self._unmapped: dict[str, Counter[str]] = {name: Counter() for name in self.given}
        self._texts = [text_columns(table, self.text) for table in self.tables]
        self._sources = [
            {name: table.index(column, f"--given {name}=") for name, (column, _) in self.given.items()}
            for table in self.tables
        ]
        self._kept = list(dict.fromkeys(key for table in self.tables for key in _column_keys(table)))
        self._clashes = [name for name, _ in self._kept if name in COLUMNS]

    @property
    def columns(self) -> list[str]:
        return output_columns([name for name, _ in self._kept])

    def batches(self) -> Iterator[list[list[Value]]]:
        for table, texts, sources in zip(self.tables, self._texts, self._sources, strict=True):
            keys = _column_keys(table)
            places = None if keys == self._kept else [keys.index(key) if key in keys else None for key in self._kept]
            rows = iter(table)
            while batch := [row.cells for row in islice(rows, _BATCH)]:
                given = [self._known(cells, sources) for cells in batch] if sources else None
                results = self.classifier.classify(
                    [join_text(cells, texts) for cells in batch], None, self.review, given
                )
                self.rows += len(batch)
                self.to_review += sum(result.needs_review for result in results)
                if places:
                    batch = [["" if place is None else cells[place] for place in places] for cells in batch]
                yield [[*cells, *result.cells()] for cells, result in zip(batch, results, strict=True)]

    def notes(self) -> list[str]:
        """Complete once the batches have been read."""
        notes = [note for table in self.tables for note in table.notes]
        if self._clashes:
            notes.append(f'The input already has {listing(self._clashes)}. Each is kept, with "_input" after its name.')
        for name, values in self._unmapped.items():
            if values:
                common = listing([f'"{value}"' for value, _ in values.most_common(_VALUES_NAMED)])
                notes.append(
                    f"{self.given[name][0]} has values with no code, such as {common}. The model answered those."
                )
        return notes

    def _known(self, cells: list[str], sources: dict[str, int]) -> Given:
        known = {}
        for name, column in sources.items():
            if code := self.given[name][1].code(value := cells[column]):
                known[name] = code
            elif value.strip() and (value in self._unmapped[name] or len(self._unmapped[name]) < 1000):
                self._unmapped[name][value] += 1
        return known


def output_columns(names: list[str]) -> list[str]:
    return [_free_name(name, names) if name in COLUMNS else name for name in names] + list(COLUMNS)


def _column_keys(table: Table) -> list[tuple[str, int]]:
    """Each column's name, and how many of that name stand before it."""
    return [(name, table.columns[:place].count(name)) for place, name in enumerate(table.columns)]


def _free_name(name: str, taken: list[str]) -> str:
    while name in taken:
        name += "_input"
    return name
