"""The review desk."""

from collections import defaultdict
from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response
from pydantic import BaseModel, Field

from classifier.explanation import Explanation, explain
from classifier.fields import COMPONENT, FIELDS
from classifier.terms import languages
from formats.errors import InputError
from serving.api.access import caller_of, service_of
from serving.api.reports import TheProject
from serving.api.schemas import json_response
from serving.pages.rendering import address, redirect, render
from serving.pages.routing import PageRoute
from serving.similar import most_similar
from serving.store import decisions, ledger, queue, reading
from serving.store.answers import AUDIT_REASON, SECOND, Record, is_open_audit, result_of
from serving.store.errors import Conflict
from serving.store.projects import Project

router = APIRouter(prefix="/projects/{project}", route_class=PageRoute)
_SECOND_REASON = "Picked at random for a second opinion."


class DeskForm(BaseModel):
    id: str
    revision: int
    state: str
    choice: str = Field("", description="A suggestion that was pressed. It takes the place of `component`.")
    component: str = ""
    maintenance_type: str = ""
    measure: str = ""
    also_component: list[str] = Field([], max_length=20)
    also_measure: list[str] = []
    comment: str = Field("", max_length=2000)
    identical: bool = False


def is_blind(report: Record, labeller: str) -> bool:
    return is_open_audit(report) or (report["stage"] == SECOND and report["decided"]["by"] != labeller)


def _state(report: Record) -> str:
    """Changes when a person decides, but not when the model answers again."""
    return (
        f"{report['decided']['by']} {report['component']} {report['stage']}" if report["source"] == "person" else "open"
    )


@router.get("/review")
def review(project: TheProject, request: Request, id: str | None = None) -> Response:
    """The next report of the queue, or the one with this id."""
    database, labeller = service_of(request).database, caller_of(request).name
    with database.writing() as connection:
        report = (
            reading.get(connection, project.name, id) if id else queue.take_next(connection, project.name, labeller)
        )
        holder = queue.hold(connection, report, labeller) if id and report else None
        waiting = queue.waiting(connection, project.name)
    counted = f"{waiting:,}{'+' * (waiting >= queue.MOST_COUNTED)}"
    if report is None:
        return render(request, "empty", waiting=waiting and counted)
    return render(request, "desk", waiting=counted, holder=holder, **_view(request, project, report))


def _view(request: Request, project: Project, report: Record) -> dict[str, Any]:
    """Nothing that the model or another labeller said may reach a blind page, shown or not."""
    service, blind = service_of(request), is_blind(report, caller_of(request).name)
    trees, result = service.trees(project), result_of(report)
    with service.database.reading() as connection:
        identical = 0 if report["stage"] == SECOND and blind else queue.identical(connection, report, blind)
        decided = [] if blind else queue.recently_decided(connection, project.name)
        history = (
            []
            if blind
            else [
                event
                for event in reading.history(connection, report)
                if event["event"] not in ("stored", "reclassified")
            ]
        )
        comments = [] if blind else queue.skip_comments(connection, report)
    shown = Explanation([], [(report["text"], False)]) if blind else explain(service.live(project), report["text"])
    return {
        "report": {name: report[name] for name in ("id", "revision", "turbine", "date", "stage")},
        "state": "second" if blind and report["stage"] == SECOND else _state(report),
        "blind": blind,
        "reason": (AUDIT_REASON if is_open_audit(report) else _SECOND_REASON) if blind else result["review_reason"],
        "result": None if blind else result,
        "pieces": shown.pieces,
        "suggestions": [suggestion for suggestion in shown.suggestions if suggestion.code in trees[COMPONENT]],
        "trees": trees,
        "identical": identical,
        "similar": most_similar(report["text"], [entry for entry in decided if entry[0] != report["text"][:400]]),
        "history": history,
        "comments": comments,
    }


@router.post("/review")
def decide(form: Annotated[DeskForm, Form()], project: TheProject, request: Request) -> Response:
    service, caller = service_of(request), caller_of(request)
    codes = {name: code for name in FIELDS if (code := getattr(form, name))} | (
        {COMPONENT: form.choice} if form.choice else {}
    )
    if COMPONENT not in codes:
        raise InputError("No component was chosen. Go back, and pick a suggestion or search for one.")
    further = zip(form.also_component, form.also_measure + [""] * len(form.also_component), strict=False)
    also = [(code, measure or None) for code, measure in further if code and code != codes[COMPONENT]]
    trees = service.trees(project)
    with ledger.writing(service.database, project.name) as book:
        report = reading.get(book.connection, project.name, form.id)
        blind = is_blind(report, caller.name)
        if form.state != ("second" if blind and report["stage"] == SECOND else _state(report)):
            raise Conflict("This report was decided while you had it open. Find it under Reports to see how.")
        decision = decisions.Decision(codes, also, form.comment, form.revision, form.identical, blind)
        report, settled = decisions.decide(book, form.id, decision, caller, trees)
    code = trees[COMPONENT].resolve(codes[COMPONENT]) or ""
    many = f", for {settled:,} reports" if settled > 1 else ""
    return redirect(request, address(request, "review"), f"Saved {code} {trees[COMPONENT].name(code)}{many}.")


@router.post("/skip")
def skip(form: Annotated[DeskForm, Form()], project: TheProject, request: Request) -> Response:
    with service_of(request).database.writing() as connection:
        queue.skip(connection, reading.get(connection, project.name, form.id), caller_of(request).name, form.comment)
    return redirect(request, address(request, "review"), "Skipped.")


@router.post("/unskip")
def bring_back(project: TheProject, request: Request) -> Response:
    with service_of(request).database.writing() as connection:
        queue.bring_back_skipped(connection, project.name, caller_of(request).name)
    return redirect(request, address(request, "review"))


@router.post("/undo")
def undo(project: TheProject, request: Request) -> Response:
    try:
        with ledger.writing(service_of(request).database, project.name) as book:
            report = decisions.undo(book, caller_of(request))
    except Conflict as refusal:
        return redirect(request, address(request, "review"), str(refusal))
    return redirect(request, address(request, "review", id=report["id"]), "Undone. Here is the report again.")


@router.get("/codes")
def codes(project: TheProject, request: Request) -> Response:
    """For the search box: each component's code, name, path and terms."""
    tree = service_of(request).trees(project)[COMPONENT]
    terms: dict[str, list[str]] = defaultdict(list)
    for language in languages().values() if tree.root == "G" else ():
        for code, listed in language.component.items():
            terms[code] += listed
    entries = [
        {
            "code": code,
            "name": node.name,
            "within": tree.name(tree.subsystem(code)) if tree.subsystem(code) != code else "",
            "terms": [*node.terms, *terms[code]],
        }
        for code, node in tree.nodes.items()
    ]
    response = json_response(entries)
    response.headers["Cache-Control"] = "private, max-age=60"
    return response
