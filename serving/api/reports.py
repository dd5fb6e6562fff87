"""The routes of stored reports."""

import tempfile
from collections.abc import Callable
from pathlib import Path as FilePath
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from fastapi.responses import FileResponse
from starlette.background import BackgroundTask

from classifier.fields import COMPONENT, FIELDS
from formats.errors import InputError
from serving.api.access import caller_of, service_of
from serving.api.classify import known_codes
from serving.api.guard import GuardedRoute, roles
from serving.api.schemas import (
    Changes,
    Date,
    DecisionToStore,
    ReportPage,
    ReportsToStore,
    ReportToStore,
    ReportWithHistory,
    Stored,
    StoredResult,
    json_response,
)
from serving.catalogue import with_catalogue
from serving.export import export
from serving.observe import count_reports
from serving.service import Service
from serving.store import decisions, ledger, reading
from serving.store.answers import result_of
from serving.store.intake import Incoming, take_in
from serving.store.keys import CLIENT, LABELLER
from serving.store.projects import Project

router = APIRouter(prefix="/v1/projects/{project}", route_class=GuardedRoute, tags=["Reports"])


def _project(request: Request, project: Annotated[str, Path(examples=["default"])]) -> Project:
    return service_of(request).project(project)


TheProject = Annotated[Project, Depends(_project)]
ReportId = Annotated[str, Path(alias="id", examples=["WO/0042"], description="Percent-encoded. Slashes may stay.")]
Cursor = Annotated[str, Query(pattern=r"^[0-9]{0,18}$", description="The `next` of the answer before.")]
Limit = Annotated[int, Query(ge=1, le=5000)]
_MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "jsonl": "application/jsonl",
}


def _filter(
    request: Request,
    project: TheProject,
    needs_review: bool | None = None,
    source: Literal["model", "person"] | None = None,
    component: Annotated[str | None, Query(max_length=200, description="This code, or any below it.")] = None,
    turbine: Annotated[str | None, Query(max_length=200)] = None,
    date_from: Annotated[Date | None, Query()] = None,
    date_to: Annotated[Date | None, Query(description="Exclusive.")] = None,
    search: Annotated[str | None, Query(max_length=200, description="Part of the text, or a whole id.")] = None,
) -> reading.Filter:
    codes = codes_below(service_of(request), project, component) if component else None
    return reading.Filter(needs_review, source, codes, turbine, date_from, date_to, search)


def codes_below(service: Service, project: Project, written: str) -> list[str]:
    tree = service.trees(project)[COMPONENT]
    top = tree.require(written, COMPONENT)
    # Everything is below G, so asking for it means G itself.
    return [top] if top == tree.root else [top, *(code for code in tree if tree.covers(top, code))]


def store(service: Service, project: Project, reports: list[ReportToStore]) -> Response:
    incoming = [
        Incoming(
            report.id,
            report.text or "",
            report.turbine,
            report.date,
            report.metadata,
            given,
        )
        for report, given in zip(reports, known_codes(service, project, reports), strict=True)
    ]
    model, results = take_in(service.database, project.name, incoming, service.live)
    count_reports("stored", [result["needs_review"] for result in results])
    return json_response({"model": model, "results": with_catalogue(service, project, results)})


def download(name: str, write: Callable[[FilePath], None]) -> Response:
    """Written whole before it is sent, so that a failure is an error and never a short file."""
    scratch = tempfile.TemporaryDirectory(prefix="windlabel-")
    extension = name.rpartition(".")[2]
    write(path := FilePath(scratch.name, f"table.{extension}"))
    return FileResponse(
        path, media_type=_MEDIA_TYPES[extension], filename=name, background=BackgroundTask(scratch.cleanup)
    )


@router.post("/reports", response_model=Stored, openapi_extra=roles(CLIENT))
def store_reports(body: ReportsToStore, project: TheProject, request: Request) -> Response:
    """Stores and codes reports. 200 means that all are stored durably, and sending them again changes nothing."""
    return store(service_of(request), project, body.reports)


@router.get("/reports", response_model=ReportPage, openapi_extra=roles(CLIENT, LABELLER))
def list_reports(
    project: TheProject,
    wanted: Annotated[reading.Filter, Depends(_filter)],
    request: Request,
    after: Cursor = "",
    limit: Limit = 100,
) -> Response:
    """Reports as they now stand, in the order of their arrival."""
    service = service_of(request)
    with service.database.reading() as connection:
        rows = reading.page(connection, project.name, wanted, int(after or 0), limit + 1)
    page = with_catalogue(service, project, map(reading.with_text, rows[:limit]))
    return json_response({"reports": page, "next": str(rows[limit - 1]["number"]) if rows[limit:] else None})


@router.get(
    "/export",
    response_class=Response,
    responses={200: {"content": {media_type: {} for media_type in _MEDIA_TYPES.values()}}},
    openapi_extra=roles(CLIENT, LABELLER),
)
def export_reports(
    project: TheProject,
    wanted: Annotated[reading.Filter, Depends(_filter)],
    request: Request,
    format: Literal["csv", "xlsx", "jsonl"] = "csv",
) -> Response:
    """Reports as a table, with the columns of `windlabel label`."""
    return download(
        f"{project.name}.{format}", lambda path: export(service_of(request).database, project.name, wanted, path)
    )


@router.post("/reports/{id:path}/decisions", response_model=StoredResult, openapi_extra=roles(LABELLER))
def decide(report_id: ReportId, body: DecisionToStore, project: TheProject, request: Request) -> Response:
    """Records a person's answer. Earlier decisions stay in the history."""
    service = service_of(request)
    codes = {name: code for name in FIELDS if (code := getattr(body, name)) is not None}
    also = None if body.also is None else [(other.component, other.measure) for other in body.also]
    decision, trees = (
        decisions.Decision(codes, also, body.comment, body.revision, body.identical),
        service.trees(project),
    )
    with ledger.writing(service.database, project.name) as book:
        report, _ = decisions.decide(book, report_id, decision, caller_of(request), trees)
    return json_response(with_catalogue(service, project, [result_of(report)])[0])


@router.get("/reports/{id:path}", response_model=ReportWithHistory, openapi_extra=roles(CLIENT, LABELLER))
def get_report(report_id: ReportId, project: TheProject, request: Request) -> Response:
    """One report as it now stands, with its history."""
    service = service_of(request)
    with service.database.reading(snapshot=True) as connection:
        report = reading.get(connection, project.name, report_id)
        result = reading.with_text(report) | {"history": reading.history(connection, report)}
    return json_response(with_catalogue(service, project, [result])[0])


@router.delete("/reports/{id:path}", status_code=204, openapi_extra=roles())
def erase_report(report_id: ReportId, project: TheProject, request: Request) -> None:
    """Erases a report with its history and decisions. Models that were trained on it keep its words."""
    with service_of(request).database.writing() as connection:
        reading.erase(connection, project.name, report_id)


@router.get("/changes", response_model=Changes, openapi_extra=roles(CLIENT, LABELLER))
def list_changes(project: TheProject, request: Request, after: Cursor = "", limit: Limit = 1000) -> Response:
    """Every stored report, revision, decision and changed answer, once and in order."""
    service, cursor = service_of(request), int(after or 0)
    if cursor > project.last_change:
        raise InputError("The cursor is past the end of this feed, as after a restore. Start again without `after`.")
    with service.database.reading() as connection:
        results, cursor = reading.feed(connection, project.name, cursor, limit)
    return json_response({"changes": with_catalogue(service, project, results), "next": str(cursor)})
