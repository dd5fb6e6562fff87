"""After a change of model, classifies the waiting reports again, a page at a time."""

from serving.store import ledger, projects
from serving.store.answers import MODEL, REVIEW, Record, result_of, settle
from serving.store.database import Database
from serving.store.intake import LiveModel, set_answer
from serving.store.tables import reports

_PAGE = 500


def reclassify_page(database: Database, name: str, live: LiveModel) -> None:
    """The place is kept in the database, so any process can go on after a crash."""
    # An audit of an accepted report has to go on checking the answer that the reports beside it got.
    waiting = reports.c.stage == REVIEW, reports.c.source == MODEL, ~reports.c.model_accepted
    with database.reading() as connection:
        project = projects.get(connection, name)
        if (place := project.reclassified_to) is None:
            return
        query = reports.select().where(reports.c.project == name, reports.c.number > place, *waiting)
        rows = connection.execute(query.order_by(reports.c.number).limit(_PAGE)).all()
    classifier = live(project)
    assessed = classifier.assess([row.text for row in rows], project.settings.review, [row.given or {} for row in rows])
    answers = {(row.number, row.revision): assessment for row, assessment in zip(rows, assessed, strict=True)}
    with ledger.writing(database, name) as book:
        if (book.project.live_model, book.project.reclassified_to) != (project.live_model, place):
            return
        current = book.find(reports.c.number, (row.number for row in rows), *waiting)
        book.load_decisions(current)
        for report in current:
            if assessment := answers.get((report["number"], report["revision"])):
                before = _gist(report)
                set_answer(report, assessment, classifier.id, book.project.settings)
                settle(report, book.decisions_of(report))
                book.record(report, "reclassified" if _gist(report) != before else None)
        projects.update(book.connection, name, reclassified_to=rows[-1].number if len(rows) == _PAGE else None)


def _gist(report: Record) -> list[object]:
    """What makes an answer another answer. A new confidence does not."""
    result = result_of(report)
    labels = [
        result["maintenance_type"],
        *(event[name] for event in (result, *result["also"]) for name in ("component", "measure")),
    ]
    return [result["needs_review"], result["failure"], *(label["code"] for label in labels)]
