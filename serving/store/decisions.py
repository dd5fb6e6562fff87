"""People's decisions. They are only ever appended: an undo is one more."""

import random
from collections.abc import Mapping
from dataclasses import dataclass

import sqlalchemy as sa

from classifier.fields import COMPONENT, MEASURE
from classifier.tree import CodeTree
from formats.errors import InputError
from serving.store import reading
from serving.store.answers import DISPUTE, FIRST, MODEL, SECOND, UNDO, Record, standing
from serving.store.errors import Conflict
from serving.store.intake import inherit
from serving.store.keys import ADMIN, Caller
from serving.store.ledger import Ledger
from serving.store.tables import decisions, leases, reports

_chance = random.SystemRandom()


@dataclass
class Decision:
    codes: Mapping[str, str]
    """By field, as the person wrote them."""
    also: list[tuple[str, str | None]] | None = None
    """Further components, each with its measure."""
    comment: str | None = None
    revision: int | None = None
    """The one that the person read."""
    identical: bool = False
    """Whether it also settles the undecided reports with the same text, now and later."""
    blind: bool = False


def decide(
    book: Ledger, report_id: str, decision: Decision, caller: Caller, trees: Mapping[str, CodeTree]
) -> tuple[Record, int]:
    """The report as it now stands, and how many reports were settled."""
    report = reading.get(book.connection, book.project.name, report_id)
    if decision.revision not in (None, report["revision"]):
        raise Conflict("The report's text has changed since it was read. Read it again, and then decide.")
    if report["stage"] == DISPUTE and caller.role != ADMIN:
        raise Conflict("Two labellers disagree about this report. Ask an admin to settle it.")
    labels = _labels(decision, trees, f"person:{caller.name}")
    # With the first answer in view, someone who sets more than the component is correcting it.
    is_opinion = COMPONENT in labels and (decision.blind or len(labels) == 1)
    is_second = report["stage"] == SECOND and is_opinion and report["decided"]["by"] != caller.name
    is_first = report["source"] == MODEL and COMPONENT in labels
    made = {
        "kind": SECOND if is_second else FIRST,
        "batch": book.next_number,
        "labeller": caller.name,
        "at": book.now,
        "labels": labels,
        "blind": decision.blind,
        "settles_identical": decision.identical and not is_second,
        "wants_second": is_first and _chance.random() < book.project.settings.second_share,
        "comment": decision.comment or None,
    }
    others = settled_with(book.connection, report, decision.blind) if made["settles_identical"] else []
    book.load_decisions([report, *others])
    book.record(report, "second_opinion" if is_second else "decided", made)
    for other in others:
        book.record(other, "decided", inherit(made, other))
    book.project.untrained_decisions += 1
    book.connection.execute(
        leases.delete().where(leases.c.project == book.project.name, leases.c.text_hash == report["text_hash"])
    )
    return report, 1 + len(others)


def _is_undone() -> sa.Exists:
    undone = decisions.alias()
    return sa.exists().where(
        undone.c.project == decisions.c.project, undone.c.batch == decisions.c.batch, undone.c.kind == UNDO
    )


def identical_to(report: Record, blind: bool) -> list[sa.ColumnElement[bool]]:
    """The other reports that a decision on this one settles: those that no person has judged for themselves."""
    its = decisions.c.project == reports.c.project, decisions.c.report == reports.c.number
    judged = sa.exists().where(*its, decisions.c.kind == FIRST, ~_is_undone())
    # An audit is settled only by a blind decision.
    open_audit = sa.false() if blind else reports.c.audited & (reports.c.source == MODEL)
    same = reports.c.project == report["project"], reports.c.text_hash == report["text_hash"]
    return [*same, reports.c.number != report["number"], ~judged, ~open_audit]


def settled_with(connection: sa.Connection, report: Record, blind: bool) -> list[Record]:
    return [dict(row) for row in connection.execute(reports.select().where(*identical_to(report, blind))).mappings()]


def undo(book: Ledger, caller: Caller) -> Record:
    """Withdraws the caller's latest standing decision, from every report that it settled. Returns its report."""
    own = decisions.select().filter_by(project=book.project.name, labeller=caller.name).where(~_is_undone())
    if (
        batch := book.connection.scalar(
            own.with_only_columns(decisions.c.batch).order_by(decisions.c.batch.desc()).limit(1)
        )
    ) is None:
        raise Conflict("You have no decision to undo.")
    # The report that the person saw comes first, unless it has been erased.
    latest, *copies = sorted(book.find(decisions.c.batch, [batch]), key=lambda decision: decision["number"])
    touched = book.find(reports.c.number, (decision["report"] for decision in (latest, *copies)))
    book.load_decisions(touched)
    report = next(report for report in touched if report["number"] == latest["report"])
    if report["stage"] == DISPUTE and caller.role != ADMIN:
        raise Conflict("Two labellers disagree about that report, and only an admin can settle it.")
    if standing(book.decisions_of(report))[-1]["batch"] != batch:
        raise Conflict("Someone has decided on this report after you. Find it under Reports, and correct it there.")
    for each in touched:
        book.record(each, "undone", {**latest, "kind": UNDO, "at": book.now, "labels": {}, "comment": None})
    book.project.untrained_decisions = max(0, book.project.untrained_decisions - 1)
    return report


def _labels(decision: Decision, trees: Mapping[str, CodeTree], source: str) -> Record:
    def label(field: str, written: str) -> Record:
        code = trees[field].require(written, field)
        return {"code": code, "name": trees[field].name(code), "confidence": 1.0, "guess": code, "source": source}

    if not decision.codes:
        raise InputError("A decision needs a code. Give component, maintenance_type or measure.")
    labels: Record = {field: label(field, written) for field, written in decision.codes.items()}
    if decision.also is not None:
        unknown = {"code": trees[MEASURE].catch_all, "name": "", "confidence": 1.0, "guess": "", "source": source}
        labels["also"] = [
            {COMPONENT: label(COMPONENT, component), MEASURE: label(MEASURE, measure) if measure else unknown}
            for component, measure in decision.also
        ]
    return labels
