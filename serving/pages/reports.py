"""Searching the stored reports, and the overview."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response

from classifier.fields import COMPONENT
from serving.api.access import caller_of, service_of
from serving.api.reports import TheProject, codes_below, download
from serving.export import export
from serving.monitoring import overview
from serving.pages.desk import is_blind
from serving.pages.rendering import render
from serving.pages.routing import PageRoute
from serving.store import reading
from serving.store.answers import DISPUTE, MODEL, PERSON, result_of
from serving.store.tables import reports

router = APIRouter(prefix="/projects/{project}", route_class=PageRoute)
_PAGE = 50


@router.get("/reports")
def search(
    project: TheProject,
    request: Request,
    text: Annotated[str, Query(max_length=200)] = "",
    component: str = "",
    state: Literal["", "waiting", "accepted", "decided"] = "",
    after: Annotated[int, Query(ge=0, lt=2**62)] = 0,
) -> Response:
    service, labeller = service_of(request), caller_of(request).name
    wanted = reading.Filter(
        needs_review={"waiting": True, "accepted": False}.get(state),
        source={"accepted": MODEL, "decided": PERSON}.get(state),
        components=codes_below(service, project, component) if component else None,
        search=text.strip(),
    )
    with service.database.reading() as connection:
        found = reading.page(connection, project.name, wanted, after, _PAGE + 1, newest_first=True)
    # Being found under a code would give a blind report's code away.
    shown = [report for report in found[:_PAGE] if not (component and is_blind(report, labeller))]
    rows = [{"text": report["text"], "blind": is_blind(report, labeller)} | result_of(report) for report in shown]
    older = found[_PAGE - 1]["number"] if found[_PAGE:] else None
    tree = service.trees(project)[COMPONENT]
    return render(request, "reports", rows=rows, older=older, text=text, component=component, state=state, tree=tree)


@router.get("/export")
def export_all(project: TheProject, request: Request) -> Response:
    return download(
        f"{project.name}.xlsx", lambda path: export(service_of(request).database, project.name, reading.Filter(), path)
    )


@router.get("/overview")
def show_overview(project: TheProject, request: Request) -> Response:
    service = service_of(request)
    with service.database.reading() as connection:
        disputes = connection.execute(
            reports.select().filter_by(project=project.name, stage=DISPUTE).limit(_PAGE)
        ).all()
    tree = service.trees(project)[COMPONENT]
    return render(
        request, "overview", state=overview(service, project), disputes=disputes, tree=tree, settings=project.settings
    )
