"""The failure-rate report of `windlabel kpis`, as a page."""

import tempfile
import threading
from pathlib import Path
from typing import Literal

from fastapi import APIRouter, Request, Response, UploadFile
from fastapi.responses import HTMLResponse

from formats.reading import read_table
from formats.table import Table
from kpis.cells import Cells, Notation
from kpis.fleet import read_fleet
from kpis.options import Columns, Definition, Options
from serving.api.access import service_of
from serving.api.reports import TheProject
from serving.export import project_table
from serving.pages.rendering import HEADERS, address, redirect, render, without_options
from serving.pages.routing import ADMINS, PageRoute
from serving.store import blobs, projects, uploads
from serving.store.database import Database

router = APIRouter(prefix="/projects/{project}", route_class=PageRoute)
_FLEET = "fleet"
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
# Matplotlib's settings are global, and one analysis at a time leaves the other core to the reports.
_analysing = threading.Lock()


def stored_fleet(database: Database, project: str) -> Table | None:
    with tempfile.TemporaryDirectory(prefix="windlabel-") as scratch:
        with database.reading() as connection:
            blobs.get(connection, project, _FLEET, path := Path(scratch, _FLEET))
        if not path.stat().st_size:
            return None
        table = read_table(path, expect=("turbine", "observed_to"))
        rows = list(table)
    return Table(f"The fleet file of {project}", table.columns, lambda: rows)


@router.get("/rates")
def show_form(project: TheProject, request: Request) -> Response:
    with service_of(request).database.reading() as connection:
        return render(request, "rates", has_fleet=blobs.exists(connection, project.name, _FLEET))


@router.post("/fleet", openapi_extra=ADMINS)
def store_fleet(file: UploadFile, project: TheProject, request: Request) -> Response:
    with tempfile.TemporaryDirectory(prefix="windlabel-") as scratch:
        (path := Path(scratch, uploads.plain_name(file.filename))).write_bytes(file.file.read())
        fleet = read_fleet(Cells(read_table(path, expect=("turbine", "observed_to")), Notation()))
        with service_of(request).database.writing() as connection:
            projects.get(connection, project.name, lock=True)
            blobs.delete(connection, project.name, _FLEET)
            blobs.put(connection, project.name, _FLEET, path)
    return redirect(request, address(request, "rates"), f"Stored a fleet of {len(fleet.turbines):,} turbines.")


@router.get("/rates/report")
def show_report(
    project: TheProject, request: Request, failures: str = "replacement", per: Literal["turbine", "mw"] = "turbine"
) -> Response:
    # SciPy and Matplotlib would cost every worker their memory, though few ever need them.
    from kpis.analysis import analyse, read_study
    from kpis.report import write_report

    service = service_of(request)
    with _analysing, tempfile.TemporaryDirectory(prefix="windlabel-") as scratch:
        fleet = stored_fleet(service.database, project.name)
        reports, asked = project_table(service.database, project.name), Options(Definition(failures), per)
        study = read_study([reports], fleet, Columns(), service.trees(project), asked, Notation())
        analysis = analyse(*study, lambda *_: None, lambda: None)
        analysis.warnings = list(map(without_options, analysis.warnings))
        write_report(analysis, page := Path(scratch, "report.html"))
        return HTMLResponse(page.read_bytes(), headers=HEADERS | {"Content-Security-Policy": _POLICY})
