"""Compare an extracted table with the true values."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from pathlib import Path
from typing import NamedTuple

from benchmarks.documents.generate import Sample
from formats.table import Table

RULE = (
    "An entry is one column of one document. Short fields must match exactly after whitespace folding (hours and "
    "total as numbers, so 7.5 is 7.50); description and materials need at least 95% character similarity (difflib's "
    "ratio). A column that the document does not show is no entry if left empty, and a wrong one if filled. A wrong "
    "entry is flagged when `extraction_review` names its column."
)


class Entry(NamedTuple):
    sample: Sample
    column: str
    found: str
    right: bool
    flagged: bool


def matches(column: str, found: str, true: str) -> bool:
    found, true = " ".join(found.split()), " ".join(true.split())
    if column in ("description", "materials"):
        return SequenceMatcher(None, found, true, autojunk=False).ratio() >= 0.95
    if column in ("hours", "total") and true and re.fullmatch(r"\d+(\.\d+)?", found):
        return float(found) == float(true)
    return found == true


def score(samples: Sequence[Sample], table: Table) -> list[Entry]:
    rows = [dict(zip(table.columns, row.cells, strict=True)) for row in table]
    by_name = {Path(row["source"]).name: row for row in rows}
    entries = []
    for sample in samples:
        row = by_name.get(sample.path.name, {})
        flags = set(re.findall(r"\w+", row.get("extraction_review", "")))
        for column, true in sample.truth.items():
            if (found := row.get(column, "")) or true:
                entries.append(Entry(sample, column, found, matches(column, found, true), column in flags))
    return entries
