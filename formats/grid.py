"""Make a table of a header and the ragged rows under it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice

from formats.column_names import fold, usual_text_columns
from formats.errors import InputError
from formats.footers import is_footer
from formats.notes import Tally, listing, name_rows
from formats.table import Row, Table

Source = Callable[[Tally], Iterator[Row]]


def table_under(header: Row, source: Source, name: str, notes: list[str]) -> Table:
    """`source` gives all rows of the file each time it is called, and tallies what it had to assume."""
    width = len(header.cells)
    kept = _used_columns(header, source, name)
    if len(kept) < width:
        dropped = [index + 1 for index in sorted(set(range(width)) - set(kept))]
        notes.append(f"{name}: left out columns that have neither name nor content ({listing(dropped)}).")

    def rows() -> Iterator[Row]:
        tally = Tally()
        body = _body(header, source, name, tally)
        if len(kept) < width:
            body = (Row(number, [cells[index] for index in kept]) for number, cells in body)
        yield from body
        notes.extend([note for note in tally.notes(name) if note not in notes])

    return Table(name, _unique_names(header.cells, kept, name, notes), rows, notes)


def _body(header: Row, source: Source, name: str, tally: Tally) -> Iterator[Row]:
    width = len(header.cells)
    names = [cell.strip() for cell in header.cells]
    text_first = 0 in usual_text_columns(names)
    rows = islice(source(tally), header.number, None)
    for row in rows:
        number, cells = row
        if not "".join(cells).strip():
            tally.add("blank, skipped.", number)
            continue
        if len(cells) < width:
            tally.add("fewer cells than the header. The missing ones are taken as empty.", number)
            cells += [""] * (width - len(cells))
        elif len(cells) > width:
            if "".join(cells[width:]).strip():
                raise _too_wide(row, rows, header, name)
            tally.add("more cells than the header. The extra ones are empty and were left out.", number)
            del cells[width:]
        # Joined exports repeat the header, byte-order mark and all.
        if cells[-1].strip() == names[-1] and [cell.strip('\ufeff" \t') for cell in cells] == names:
            tally.add("the header again, skipped.", number)
            continue
        if is_footer(cells, text_first):
            tally.add("a total or footer, skipped.", number)
            continue
        yield row


def _too_wide(first: Row, rest: Iterator[Row], header: Row, name: str) -> InputError:
    width = len(header.cells)
    others = (row.number for row in rest if "".join(row.cells[width:]).strip())
    named = list(islice(others, 5))
    also = f" The same goes for {name_rows(named, len(named) + sum(1 for _ in others))}." if named else ""
    return InputError(
        f"{name}, row {first.number} has {len(first.cells)} cells, but the header has {width}.{also} "
        "Probably a text holds the separator: put that text in double quotes, or export the file again. "
        "If the file was split wrongly, give --separator or --header-row."
    )


def _used_columns(header: Row, source: Source, name: str) -> list[int]:
    unused = {index for index, cell in enumerate(header.cells) if not cell.strip()}
    if unused:
        for row in _body(header, source, name, Tally()):
            unused = {index for index in unused if not row.cells[index].strip()}
            if not unused:
                break
    return [index for index in range(len(header.cells)) if index not in unused]


def _unique_names(cells: Sequence[str], kept: Sequence[int], name: str, notes: list[str]) -> list[str]:
    reserved = {fold(cell) for cell in cells}
    names: dict[str, None] = {}
    renamed = []
    for index in kept:
        column = cells[index].strip()
        if not column or column in names:
            stem, start = (column, 2) if column else ("column", index + 1)
            column = next(new for number in count(start) if fold(new := f"{stem}_{number}") not in reserved)
            reserved.add(fold(column))
            renamed.append(column)
        names[column] = None
    if renamed:
        notes.append(f"{name}: columns with no name, or with another's, are called {listing(renamed)}.")
    return list(names)
