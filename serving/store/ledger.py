"""Writes reports, and with each write its one entry in the changes feed."""

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa

from serving.store import projects
from serving.store.answers import UNDO, Record, result_of, settle
from serving.store.database import Database
from serving.store.tables import changes, decisions, reports

# Under every database's limit on a statement's parameters.
_KEYS_A_QUERY = 5000


def select_in(
    connection: sa.Connection, project: str, column: sa.Column[Any], values: Iterable[Any], *where: Any
) -> list[Record]:
    """The project's rows, of the column's table, that have one of the values."""
    table, wanted = column.table, list(dict.fromkeys(values))
    query = table.select().where(table.c.project == project, column.in_(sa.bindparam("values", expanding=True)), *where)
    return [
        dict(row)
        for start in range(0, len(wanted), _KEYS_A_QUERY)
        for row in connection.execute(query, {"values": wanted[start : start + _KEYS_A_QUERY]}).mappings()
    ]


class Ledger:
    """One locked project within one transaction. Rows are collected, and written together at the end."""

    def __init__(self, connection: sa.Connection, name: str) -> None:
        self.connection = connection
        self.project = projects.get(connection, name, lock=True)
        self.now = time.time()
        self._first = self.next_number
        self._reports: dict[int, Record] = {}
        self._changes: list[Record] = []
        self._decisions: list[Record] = []
        self._history: dict[int, list[Mapping[Any, Any]]] = {}

    @property
    def next_number(self) -> int:
        return self.project.last_change + 1

    def find(self, column: sa.Column[Any], values: Iterable[Any], *where: Any) -> list[Record]:
        return select_in(self.connection, self.project.name, column, values, *where)

    def load_decisions(self, stored: Sequence[Record]) -> None:
        """Has to be called for stored reports before they are recorded."""
        self._history |= {report["number"]: [] for report in stored}
        for decision in self.find(decisions.c.report, (report["number"] for report in stored)):
            self._history[decision["report"]].append(decision)

    def decisions_of(self, report: Record) -> list[Mapping[Any, Any]]:
        return self._history[report["number"]] if report["number"] < self._first else []

    def record(
        self, report: Record, event: str | None, decision: Record | None = None, earlier_text: str | None = None
    ) -> None:
        """Without an event, the report is written and the feed is not told."""
        history = self.decisions_of(report)
        if decision:
            place = {"report": report["number"], "revision": report["revision"], "text_hash": report["text_hash"]}
            if decision["kind"] == UNDO:
                # It has to be found beside what it withdraws, even if the report's text has changed since.
                place["text_hash"] = decision["text_hash"]
            self._decisions.append(decision | place | {"project": self.project.name, "number": self.next_number})
            history.append(self._decisions[-1])
        settle(report, history)
        self._reports[report["number"]] = report
        if event:
            self.project.last_change += 1
            change = {"project": self.project.name, "number": self.project.last_change, "report": report["number"]}
            self._changes.append(
                change | {"event": event, "at": self.now, "result": result_of(report), "earlier_text": earlier_text}
            )

    def flush(self) -> None:
        new = [report for number, report in self._reports.items() if number >= self._first]
        for table, rows in ((reports, new), (changes, self._changes), (decisions, self._decisions)):
            if rows:
                self.connection.execute(table.insert(), rows)
        changed = [
            {name: value for name, value in report.items() if name not in ("project", "number", "id")} | {"key": number}
            for number, report in self._reports.items()
            if number < self._first
        ]
        if changed:
            where = reports.c.project == self.project.name, reports.c.number == sa.bindparam("key")
            self.connection.execute(reports.update().where(*where), changed)
        if self._changes:
            counts = {"last_change": self.project.last_change, "untrained_decisions": self.project.untrained_decisions}
            projects.update(self.connection, self.project.name, **counts)


@contextmanager
def writing(database: Database, project: str) -> Iterator[Ledger]:
    with database.writing() as connection:
        ledger = Ledger(connection, project)
        yield ledger
        ledger.flush()
