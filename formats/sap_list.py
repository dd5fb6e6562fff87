"""Read SAP's "unconverted" list output: padded columns framed by bars, between dashed rules."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from pathlib import Path

from formats.decoding import TextFile
from formats.errors import InputError
from formats.grid import table_under
from formats.header import count_expected
from formats.notes import Tally
from formats.options import ReadOptions
from formats.table import Row, Table

_RULE = re.compile(r"[|+: ]*---[-+|: ]*")
_SIGNATURE = re.compile(r"^[\ufeff\f |+:]*---[-+|: ]*\r*\n *\|.*\| *\r*$", re.MULTILINE)
_SAMPLE_LINES = 200


def is_sap_list(head: str) -> bool:
    """A framed line under a rule, with no CSV before it whose cell could hold both."""
    found = _SIGNATURE.search(head)
    return found is not None and not re.search(r'(?:^|[,;\t])"', head[: found.start()], re.MULTILINE)


def read_sap_list(path: Path, options: ReadOptions, expect: Sequence[str]) -> Table:
    name, notes = path.name, list[str]()
    text = TextFile(path, options.encoding, notes)

    def lines() -> Iterator[tuple[int, str]]:
        return enumerate((line.strip() for line in text), start=1)

    start, names = _header(list(islice(lines(), max(_SAMPLE_LINES, options.header_row or 0))), name, options, expect)
    bars = [place for place, character in enumerate(names) if character == "|"]

    def rows(tally: Tally) -> Iterator[Row]:
        for number, line in lines():
            if number <= start:
                yield Row(number, [])
            elif not line or _RULE.fullmatch(line):
                continue
            elif not line.startswith("|"):
                tally.add("outside the list's frame, such as a page's title, skipped.", number)
            elif (cells := _cut(line, bars)) is None:
                if not line.startswith("|*"):
                    raise InputError(
                        f"{name}, row {number} does not fit the columns of the header in row {start}. "
                        "The list may have been cut short or edited. Export it again, as a spreadsheet if you can."
                    )
                tally.add("a total or footer, skipped.", number)
            elif re.fullmatch(r"\*+(?: +[\d.,-]+)?", cells[0]):
                tally.add("a total or footer, skipped.", number)
            else:
                yield Row(number, cells)

    if start > 2:
        notes.append(f"{name}: took row {start} as the header and skipped the rows above it.")
    header = Row(start, _cut(names, bars) or [])
    if options.header_row == 0:
        start -= 1
        header = Row(start, [f"column_{index + 1}" for index in range(len(header.cells))])
    return table_under(header, rows, name, notes)


def _header(lines: list[tuple[int, str]], name: str, options: ReadOptions, expect: Sequence[str]) -> tuple[int, str]:
    framed = [(number, line) for number, line in lines if re.fullmatch(r"\|.*\|", line) and not _RULE.fullmatch(line)]
    if options.header_row:
        framed = [(number, line) for number, line in framed if number == options.header_row]
    if not framed:
        raise InputError(f"{name} has no column names between bars there. Give --header-row their row.")
    # A box of statistics can stand above the list. It has fewer columns, and a bar in a text is the exception.
    usual = sorted(line.count("|") for _, line in framed[len(framed) // 2 :])[0]
    named = [(number, line) for number, line in framed if count_expected(Row(number, line.split("|")), expect)]
    boxed = {number + 1 for number, line in lines if _RULE.fullmatch(line)} | {framed[0][0]}
    wide = [(number, line) for number, line in framed if line.count("|") >= usual and number in boxed]
    return (named or wide or framed)[0]


def _cut(line: str, bars: list[int]) -> list[str] | None:
    """At the header's positions, since a bar in a text is not escaped."""
    if len(line) == bars[-1] + 1 and all(line[place] == "|" for place in bars):
        return [line[left + 1 : right].strip() for left, right in pairwise(bars)]
    if line.count("|") == len(bars) and line.endswith("|"):  # wide characters shift the positions
        return [cell.strip() for cell in line.split("|")[1:-1]]
    return None
