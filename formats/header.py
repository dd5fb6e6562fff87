"""Find the header among the first rows of a table."""

import re
from collections.abc import Callable, Sequence
from statistics import median_low

from formats.column_names import fold, usual_text_columns
from formats.notes import name_rows
from formats.table import Row

_MAX_TITLE_ROWS = 40
_NUMBER_OR_DATE = re.compile(r"[-+]?\d[\d\s.,:/TZ+-]*")


def filled(row: Row) -> list[str]:
    return [cell.strip() for cell in row.cells if cell.strip()]


def count_expected(row: Row, expect: Sequence[str]) -> int:
    return len({fold(name) for name in expect} & {fold(cell) for cell in row.cells if len(cell) < 500})


def looks_like_names(row: Row) -> bool:
    return not any(len(cell) > 80 or _NUMBER_OR_DATE.fullmatch(cell) for cell in filled(row))


def has_known_name(row: Row, expect: Sequence[str]) -> bool:
    names = [cell for cell in filled(row) if not cell.endswith((":", "."))]
    return bool(count_expected(row, expect) or usual_text_columns(names))


def find_header(sample: Sequence[Row], expect: Sequence[str]) -> Row | None:
    """The first row that names the columns and has only titles above it. None if every row is blank."""
    rows = [row for row in sample if filled(row)]
    if not rows:
        return None
    usual = median_low(len(filled(row)) for row in rows[len(rows) // 2 :])
    candidates = [row for index, row in enumerate(rows[:_MAX_TITLE_ROWS]) if _only_titles(rows[:index], row, expect)]

    def is_named(row: Row) -> bool:
        return has_known_name(row, expect) and (len(filled(row)) > 1 or usual == 1 or row is rows[0])

    def is_full(row: Row) -> bool:
        return len(filled(row)) >= max(usual, 2) and not _is_caption(row)

    tests: list[Callable[[Row], bool]] = [
        lambda row: bool(expect) and count_expected(row, expect) == len({fold(name) for name in expect}),
        lambda row: is_named(row) and (row is rows[0] or looks_like_names(row)),
        lambda row: is_full(row) and looks_like_names(row),
    ]
    return next((row for test in tests for row in candidates if test(row)), rows[0])


def _is_caption(row: Row) -> bool:
    """Such as "# exported by SAP", or "Plant:" followed by a value."""
    cells = filled(row)
    return cells[0].startswith("# ") or (cells[0].endswith(":") and not cells[-1].endswith(":"))


def _only_titles(above: Sequence[Row], row: Row, expect: Sequence[str]) -> bool:
    """Whether the rows above can be titles, rather than the real header and its first rows."""
    titles = [title for title in above if not _is_caption(title)]
    if not titles:
        return True
    set_apart = row.number > titles[-1].number + 1
    if any(len(filled(title)) >= len(filled(row)) for title in titles):
        return bool(count_expected(row, expect)) or (set_apart and has_known_name(row, expect))
    # A header is narrower than its rows too, if a column has no name or a text holds the separator.
    return set_apart or has_known_name(row, expect) or not any(_could_be_header(title) for title in titles)


def _could_be_header(row: Row) -> bool:
    return len(filled(row)) > max(1, len(row.cells) / 2) and looks_like_names(row) and not row.cells[1].startswith(" ")


def header_notes(header: Row, sample: Sequence[Row], name: str, expect: Sequence[str]) -> list[str]:
    notes = []
    if titles := [row.number for row in sample if row.number < header.number]:
        notes.append(
            f"{name}: took row {header.number} as the header and skipped {name_rows(titles)} above it. "
            "Choose another with --header-row."
        )
    if not has_known_name(header, expect) and (len(header.cells) == 1 or not looks_like_names(header)):
        notes.append(f"{name}: took row {header.number} as the header. If it is data, give --header-row 0.")
    return notes
