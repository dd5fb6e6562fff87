"""Takes reports in: stores them with the model's answer, and routes them."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from classifier.fields import COMPONENT, FIELDS, MAINTENANCE_TYPE
from classifier.given import value_key
from classifier.model import Assessment, Classifier
from classifier.results import Label, Result
from formats.errors import InputError
from serving.store import ledger, projects
from serving.store.answers import DISPUTE, FIRST, IDENTICAL, UNDO, Record, is_open_audit, result_of, standing, text_hash
from serving.store.database import Database
from serving.store.projects import Project
from serving.store.settings import ProjectSettings
from serving.store.tables import decisions, reports

LiveModel = Callable[[Project], Classifier]
# Above every margin: audits come first, so that estimates never wait for the rest of the queue.
_AUDIT_PRIORITY = 2.0
_chance = random.SystemRandom()


@dataclass
class Incoming:
    id: str
    text: str
    turbine: str | None = None
    date: str | None = None
    metadata: dict[str, Any] | None = None
    given: dict[str, str] = field(default_factory=dict)


def given_by_order_type(order_type: str | None, settings: ProjectSettings) -> dict[str, str]:
    codes = (
        code for value, code in settings.order_types.items() if order_type and value_key(value) == value_key(order_type)
    )
    return {MAINTENANCE_TYPE: code} if (code := next(codes, None)) else {}


def take_in(database: Database, name: str, incoming: Sequence[Incoming], live: LiveModel) -> tuple[str, list[Record]]:
    """The live model's id, and each report's result. All of the batch is stored, or none of it."""
    distinct: dict[str, Incoming] = {}
    for report in incoming:
        if distinct.setdefault(report.id, report).text != report.text:
            raise InputError(
                f'The id "{report.id}" comes twice, with different texts. Send each report once in a request.'
            )
    while True:
        with database.reading() as connection:
            project = projects.get(connection, name)
        # Classified before the lock is taken, so that other writers do not wait for the model.
        classifier = live(project)
        batch = list(distinct.values())
        assessed = classifier.assess(
            [report.text for report in batch], project.settings.review, [report.given for report in batch]
        )
        with ledger.writing(database, name) as book:
            if book.project.live_model == project.live_model:
                stored = _store(book, batch, assessed, classifier.id)
                return classifier.id, [result_of(stored[report.id]) for report in incoming]


def _store(book: ledger.Ledger, batch: list[Incoming], assessed: list[Assessment], model: str) -> dict[str, Record]:
    stored = {report["id"]: report for report in book.find(reports.c.id, (report.id for report in batch))}
    fresh = [
        (report, assessment, text_hash(report.text, report.id))
        for report, assessment in zip(batch, assessed, strict=True)
        if report.id not in stored or stored[report.id]["text"] != report.text
    ]
    book.load_decisions([stored[report.id] for report, _, _ in fresh if report.id in stored])
    precedents = _precedents(book, [digest for _, _, digest in fresh])
    for report, assessment, digest in fresh:
        row = stored.get(report.id) or _new_row(book, report.id)
        earlier = row.get("text")
        row.update(revision=row["revision"] + 1, text=report.text, text_hash=digest, given=report.given or None)
        row.update(
            {
                name: row.get(name) if (value := getattr(report, name)) is None else value
                for name in ("turbine", "date", "metadata")
            }
        )
        set_answer(row, assessment, model, book.project.settings)
        # An audit has to be judged by a person, and a person's own decision is never replaced by another report's.
        precedent = None if row["audited"] or row.get("decided") else precedents.get(digest)
        book.record(row, "revised" if earlier is not None else "stored", precedent and inherit(precedent, row), earlier)
        stored[report.id] = row
    return stored


def _new_row(book: ledger.Ledger, report_id: str) -> Record:
    share = book.project.settings.audit_share
    return {
        "project": book.project.name,
        "number": book.next_number,
        "id": report_id,
        "revision": 0,
        "received_at": book.now,
        "audited": _chance.random() < share,
        "audit_probability": share,
        "source": "model",
    }


def set_answer(row: Record, assessment: Assessment, model: str, settings: ProjectSettings) -> None:
    row.update(model=model, novelty=assessment.novelty, model_accepted=not assessment.result.needs_review)
    row["model_answer"] = _answer(assessment.result, f"model:{model}", row["given"] or {})
    worth = _chance.random() if assessment.worth is None or settings.queue_order == "random" else assessment.worth
    # Among audits the order must not depend on the answer, or those done so far would be a biased sample.
    row["priority"] = _AUDIT_PRIORITY + 1 / row["number"] if is_open_audit(row) else worth


def _answer(result: Result, source: str, given: dict[str, str]) -> Record:
    def label(own: Label, by: str = source) -> Record:
        return {"code": own.code, "name": own.name, "confidence": own.confidence, "guess": own.guess, "source": by}

    return {name: label(getattr(result, name), "given" if name in given else source) for name in FIELDS} | {
        "failure": result.failure,
        "review_reason": result.review_reason,
        "also": [
            {"component": label(also.component), "measure": label(also.measure), "failure": also.failure}
            for also in result.also
        ],
    }


def _precedents(book: ledger.Ledger, hashes: list[str]) -> dict[str, Record]:
    """By text, the latest standing decision that was meant for all reports with that text."""
    made = book.find(decisions.c.text_hash, hashes, decisions.c.kind.in_([FIRST, UNDO]))
    meant = [decision for decision in standing(made) if decision["settles_identical"]]
    now = {report["number"]: report for report in book.find(reports.c.number, (one["report"] for one in meant))}
    # One that is disputed, or was corrected since, sets no precedent.
    return {
        one["text_hash"]: dict(one)
        for one in meant
        if (own := now[one["report"]])["stage"] != DISPUTE
        and one["labels"].get(COMPONENT, {}).get("code") == own["component"]
    }


def inherit(decision: Record, report: Record) -> Record:
    """The decision as it holds for another report with the same text. What that one's order gave stands."""
    labels = {name: label for name, label in decision["labels"].items() if name not in (report["given"] or {})}
    return decision | {"kind": IDENTICAL, "labels": labels, "wants_second": False, "comment": None}
