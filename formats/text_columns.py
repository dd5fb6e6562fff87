"""Which columns hold the text of a report."""

import re
from collections.abc import Sequence
from itertools import islice

from formats.column_names import usual_text_columns
from formats.errors import InputError
from formats.html_text import plain_text
from formats.notes import listing
from formats.table import Table

_SAMPLE_ROWS = 500
_WORD = re.compile(r"[^\W\d_]{2,}")


def text_columns(table: Table, wanted: Sequence[str]) -> list[int]:
    """The columns named in `wanted`, or else the obvious ones, which a note then names."""
    if wanted:
        return list(dict.fromkeys(table.index(name, "--text") for name in wanted))
    found = [0] if len(table.columns) == 1 else usual_text_columns(table.columns)
    # Exports can carry an unused "Remarks" column next to the text.
    unused = not any(join_text(row.cells, found) for row in islice(table, _SAMPLE_ROWS))
    prose = _prose_columns(table) if unused else []
    if prose or not found:
        found = prose
        if len(found) != 1:
            example = f", such as {table.as_option(found[0], '--text')}" if found else ""
            raise InputError(
                f"{table.name} has no obvious text column. {table.describe_columns()} Name it with --text{example}."
            )
    names = listing([f'"{table.columns[index]}"' for index in found])
    note = f"{table.name}: took the text from {names}. Choose other columns with --text."
    if note not in table.notes:
        table.notes.append(note)
    return found


def join_text(cells: Sequence[str], indexes: Sequence[int]) -> str:
    """HTML is reduced here and not on reading, so that an output keeps the cell as it came."""
    return "\n".join([text for index in indexes if (text := plain_text(cells[index])).strip()])


def _prose_columns(table: Table) -> list[int]:
    rows = (row.cells for row in islice(table, _SAMPLE_ROWS))
    return [index for index, cells in enumerate(zip(*rows, strict=True)) if _is_prose(cells)]


def _is_prose(cells: Sequence[str]) -> bool:
    """Several words a cell, and varied: a site's name has words too, but repeats."""
    filled = [cell[:200] for cell in cells if cell.strip()]
    words = sum(len(_WORD.findall(cell)) for cell in filled if " " in cell)
    return words > 2 * len(filled) and len(set(filled)) > min(len(filled) / 4, 20)
