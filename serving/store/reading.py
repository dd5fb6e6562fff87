"""Reads reports and the changes feed, and erases reports."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

from serving.store import projects
from serving.store.answers import DISPUTE, REVIEW, Record, result_of
from serving.store.database import Database
from serving.store.errors import NotFound
from serving.store.tables import changes, decisions, imported_labels, reports, skips

_PAGE = 2000


@dataclass
class Filter:
    needs_review: bool | None = None
    source: str | None = None
    components: Sequence[str] | None = None
    turbine: str | None = None
    date_from: str | None = None
    date_to: str | None = None
    search: str | None = None

    def conditions(self) -> Iterator[Any]:
        if self.needs_review is not None:
            waiting = reports.c.stage.in_([REVIEW, DISPUTE])
            yield waiting if self.needs_review else reports.c.stage.is_(None) | ~waiting
        if self.source:
            yield reports.c.source == self.source
        if self.components is not None:
            yield reports.c.component.in_(self.components)
        if self.turbine:
            yield reports.c.turbine == self.turbine
        if self.date_from:
            yield reports.c.date >= _bound(self.date_from)
        if self.date_to:
            yield reports.c.date < _bound(self.date_to)
        if self.search:
            # SQLite folds the case of ASCII alone, so the usual forms of "Öl" are spelt out.
            forms = {self.search, self.search.lower(), self.search.upper(), self.search.title()}
            found = [
                reports.c.text.icontains(form, autoescape=True)
                for form in ([self.search] if self.search.isascii() else forms)
            ]
            yield sa.or_(reports.c.id == self.search, *found)


def _bound(moment: str) -> str:
    """Dates are compared as written, and a day without a time would sort before its own midnight."""
    return moment[:10] if moment[10:19] == "T00:00:00" and moment[19:20] != "." else moment


def timestamp(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def get(connection: sa.Connection, project: str, report_id: str) -> Record:
    row = connection.execute(reports.select().where(reports.c.project == project, reports.c.id == report_id)).first()
    if row is None:
        raise NotFound(f'The project has no report "{report_id[:200]}". Check the id: it is matched exactly.')
    return dict(row._mapping)


def with_text(report: Record) -> Record:
    stored = {name: report[name] for name in ("text", "metadata", "audited", "audit_probability")}
    return result_of(report) | stored | {"received_at": timestamp(report["received_at"])}


def history(connection: sa.Connection, report: Record) -> list[Record]:
    own = changes.c.project == report["project"], changes.c.report == report["number"]
    same = (decisions.c.project == changes.c.project) & (decisions.c.number == changes.c.number)
    query = (
        sa.select(changes, decisions.c.labeller, decisions.c.comment, decisions.c.labels)
        .outerjoin(decisions, same)
        .where(*own)
    )
    return [
        {
            "event": row.event,
            "at": timestamp(row.at),
            "by": f"person:{row.labeller}" if row.labeller else f"model:{row.result['model']}",
            "code": (row.labels or {}).get("component", {}).get("code"),
            "comment": row.comment,
            "earlier_text": row.earlier_text,
            "result": row.result,
        }
        # Sorted here: asked to, SQLite would walk the whole feed in its order.
        for row in sorted(connection.execute(query), key=lambda row: row.number)
    ]


def page(
    connection: sa.Connection, project: str, wanted: Filter, after: int, limit: int, newest_first: bool = False
) -> list[Record]:
    """In the order of arrival, from the report after the one numbered `after`, which is 0 for the first page."""
    number = reports.c.number
    query = reports.select().where(reports.c.project == project, *wanted.conditions()).limit(limit)
    if after:
        query = query.where(number < after if newest_first else number > after)
    return [
        dict(row) for row in connection.execute(query.order_by(number.desc() if newest_first else number)).mappings()
    ]


def every(database: Database, project: str, wanted: Filter) -> Iterator[list[Record]]:
    """Page by page, holding no connection in between."""
    after = 0
    while True:
        with database.reading() as connection:
            if not (rows := page(connection, project, wanted, after, _PAGE)):
                return
        after = rows[-1]["number"]
        yield rows


def feed(connection: sa.Connection, project: str, after: int, limit: int) -> tuple[list[Record], int]:
    """The changes after a cursor, and the next cursor."""
    query = changes.select().where(changes.c.project == project, changes.c.number > after)
    rows = connection.execute(query.order_by(changes.c.number).limit(limit)).all()
    return [row.result for row in rows], rows[-1].number if rows else after


def erase(connection: sa.Connection, project: str, report_id: str) -> None:
    """The report, its revisions, decisions and changes, and any imported label of its text."""
    projects.get(connection, project, lock=True)
    report = get(connection, project, report_id)
    for column in (
        changes.c.report,
        decisions.c.report,
        reports.c.number,
        skips.c.text_hash,
        imported_labels.c.text_hash,
    ):
        value = report["text_hash" if column.name == "text_hash" else "number"]
        connection.execute(column.table.delete().where(column.table.c.project == project, column == value))
