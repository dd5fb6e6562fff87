"""A table's rows as reports to store: for the upload page and `windlabel import reports`."""

import hashlib
import os
import re
from collections.abc import Sequence
from pathlib import Path

from pydantic import BaseModel

from classifier.review import MAX_TEXT
from classifier.words import fold
from formats.dates import read_dates
from formats.errors import InputError
from formats.table import Table
from formats.text_columns import join_text, text_columns
from serving.service import Service
from serving.store import ledger
from serving.store.intake import Incoming, take_in
from serving.store.tables import reports as stored

MAX_ROWS, _LONGEST_ID, _BATCH = 500_000, 256, 2000
_USUAL = {
    "turbine": r"turbine|^(wea|wtg|anlage|asset|equipment|eolienne|aerogenerador)|techn.* platz|functional ?loc",
    "date": r"dat[eo]$|^dat[eao]\b|datum|timestamp|fecha|eckstart",
}


class Columns(BaseModel):
    text: list[str] = []
    id: str | None = None
    """Without it, a report is known by its file and row, and a later file with the same rows stores them again."""
    turbine: str | None = None
    date: str | None = None
    date_order: str | None = None
    sheet: str | None = None

    @classmethod
    def likely(cls, columns: Sequence[str]) -> "Columns":
        """A first guess, for a person to confirm."""
        found = {
            name: next((column for column in columns if re.search(usual, fold(column))), None)
            for name, usual in _USUAL.items()
        }
        return cls.model_validate(found)


def file_id(path: Path) -> str:
    """By content. A folder's is that of its files, with their names."""
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if file.is_file() and os.access(file, os.R_OK))
        listed = "".join(f"{file.relative_to(path).as_posix()} {file_id(file)}\n" for file in files)
        return hashlib.sha256(listed.encode(errors="replace")).hexdigest()[:10]
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:10]


def reports_of(table: Table, columns: Columns, source: str) -> list[Incoming]:
    """One for each row. All of the table is checked before any of it is stored."""
    texts = text_columns(table, columns.text)
    if columns.sheet and table.sheets:
        source += f"/{fold(columns.sheet)}"  # each sheet has a first row
    places = {
        name: table.index(column, f"--{name}")
        for name in ("id", "turbine", "date")
        if (column := getattr(columns, name))
    }
    reports: list[Incoming] = []
    rows, written, first, problems = [], [], dict[str, tuple[int, str]](), []
    for number, cells in table:
        cell = {name: cells[place].strip() for name, place in places.items()}
        report = Incoming(
            cell.get("id") or f"{source}/{len(reports) + 1}", join_text(cells, texts), cell.get("turbine") or None
        )
        earlier, text = first.setdefault(report.id, (number, report.text))
        if text != report.text:
            problems.append(
                f"row {number} has the id of row {earlier}, but another text. Choose a unique column, or none."
            )
        if len(report.text) > MAX_TEXT or len(report.id) > _LONGEST_ID or not report.id.isprintable():
            problems.append(
                f"row {number}: a text may have {MAX_TEXT:,} characters, and an id {_LONGEST_ID} on one line. "
                "Shorten it."
            )
        reports.append(report)
        rows.append((table.name, number))
        written.append(cell.get("date", ""))
        if len(reports) > MAX_ROWS:
            raise InputError(f"{table.name} passes the limit of {MAX_ROWS:,} rows. Split it.")
    if problems:
        raise InputError.listing(f"Nothing of {table.name} was stored", problems)
    for report, date in zip(
        reports, read_dates(written, columns.date or "", rows, columns.date_order or None), strict=True
    ):
        report.date = date.isoformat().removesuffix("T00:00:00") if date else None
    return reports


def _amend(service: Service, project: str, batch: Sequence[Incoming]) -> None:
    """A file that is brought again, with its turbine or date column now chosen, fills those in."""
    wanted = {report.id: report for report in batch if report.turbine or report.date}
    with ledger.writing(service.database, project) as book:
        lacking = book.find(stored.c.id, wanted, stored.c.turbine.is_(None) | stored.c.date.is_(None))
        book.load_decisions(lacking)
        for row in lacking:
            row.update(turbine=row["turbine"] or wanted[row["id"]].turbine, date=row["date"] or wanted[row["id"]].date)
            book.record(row, None)


def store_all(service: Service, project: str, reports: Sequence[Incoming]) -> int:
    """In batches, so that other writers get their turn. Returns how many wait for review."""
    waiting = 0
    for start in range(0, len(reports), _BATCH):
        _amend(service, project, batch := reports[start : start + _BATCH])
        waiting += sum(result["needs_review"] for result in take_in(service.database, project, batch, service.live)[1])
    return waiting
