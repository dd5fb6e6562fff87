"""The review queue: who gets which report next. Every query here costs the same however many reports are stored."""

import time

import sqlalchemy as sa

from serving.store import projects
from serving.store.answers import FIRST, PERSON, REVIEW, SECOND, Record
from serving.store.decisions import identical_to
from serving.store.tables import decisions, leases, reports, skips

LEASE_SECONDS = 600
MOST_COUNTED = 1000
_RECENT_DECISIONS = 1000


def take_next(connection: sa.Connection, project: str, labeller: str) -> Record | None:
    """The report that this labeller should see, leased to them with all that have its text."""
    projects.get(connection, project, lock=True)
    _release(connection, project, labeller)
    leased = sa.exists().where(leases.c.project == project, leases.c.text_hash == reports.c.text_hash)
    skipped = sa.exists().where(
        skips.c.project == project, skips.c.text_hash == reports.c.text_hash, skips.c.labeller == labeller
    )
    own = sa.exists().where(
        decisions.c.project == project, decisions.c.report == reports.c.number, decisions.c.labeller == labeller
    )
    for wanted in ((reports.c.stage == SECOND, ~own), (reports.c.stage == REVIEW,)):
        query = reports.select().where(reports.c.project == project, *wanted, ~leased, ~skipped)
        if row := connection.execute(query.order_by(reports.c.priority.desc()).limit(1)).first():
            _lease(connection, project, labeller, row.text_hash)
            return dict(row._mapping)
    return None


def hold(connection: sa.Connection, report: Record, labeller: str) -> str | None:
    """Leases a report that was opened by its id. Returns the other labeller who has it, if one does."""
    project = report["project"]
    projects.get(connection, project, lock=True)
    _release(connection, project, labeller)
    holder: str | None = connection.scalar(
        sa.select(leases.c.labeller).where(leases.c.project == project, leases.c.text_hash == report["text_hash"])
    )
    if holder is None:
        _lease(connection, project, labeller, report["text_hash"])
    return holder


def _lease(connection: sa.Connection, project: str, labeller: str, text_hash: str) -> None:
    connection.execute(
        leases.insert().values(
            project=project, text_hash=text_hash, labeller=labeller, expires_at=time.time() + LEASE_SECONDS
        )
    )


def _release(connection: sa.Connection, project: str, labeller: str) -> None:
    ended = (leases.c.labeller == labeller) | (leases.c.expires_at < time.time())
    connection.execute(leases.delete().where(leases.c.project == project, ended))


def skip(connection: sa.Connection, report: Record, labeller: str, comment: str) -> None:
    """Leaves the report to the others, who see the comment."""
    key = {"project": report["project"], "text_hash": report["text_hash"], "labeller": labeller}
    projects.get(connection, report["project"], lock=True)
    connection.execute(leases.delete().filter_by(**key))
    connection.execute(skips.delete().filter_by(**key))
    connection.execute(skips.insert().values(**key, at=time.time(), comment=comment or None))


def bring_back_skipped(connection: sa.Connection, project: str, labeller: str) -> None:
    connection.execute(skips.delete().filter_by(project=project, labeller=labeller))


def skip_comments(connection: sa.Connection, report: Record) -> list[tuple[str, str]]:
    query = skips.select().filter_by(project=report["project"], text_hash=report["text_hash"])
    return [(row.labeller, row.comment) for row in connection.execute(query) if row.comment]


def _count(connection: sa.Connection, *where: sa.ColumnElement[bool]) -> int:
    """Up to MOST_COUNTED."""
    some = sa.select(sa.literal(1)).select_from(reports).where(*where).limit(MOST_COUNTED).subquery()
    return connection.scalar(sa.select(sa.func.count()).select_from(some)) or 0


def waiting(connection: sa.Connection, project: str) -> int:
    counts = (_count(connection, reports.c.project == project, reports.c.stage == stage) for stage in (REVIEW, SECOND))
    return min(sum(counts), MOST_COUNTED)


def identical(connection: sa.Connection, report: Record, blind: bool) -> int:
    return _count(connection, *identical_to(report, blind))


def recently_decided(connection: sa.Connection, project: str) -> list[tuple[str, str]]:
    """Texts, and their components."""
    latest = sa.select(decisions.c.report).filter_by(project=project, kind=FIRST).order_by(decisions.c.number.desc())
    numbers = list(connection.scalars(latest.limit(_RECENT_DECISIONS)))
    columns = sa.select(sa.func.substr(reports.c.text, 1, 400), reports.c.component, reports.c.source)
    rows = connection.execute(columns.where(reports.c.project == project, reports.c.number.in_(numbers)))
    return [(text, component) for text, component, source in rows if source == PERSON]
