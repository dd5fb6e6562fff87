"""Upload a file, pick its columns from a preview, and download it labelled."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response, UploadFile

from classifier.results import COLUMNS
from classifier.tables import output_columns
from formats.errors import InputError
from formats.reading import read_table
from formats.table import Table
from formats.text_columns import text_columns
from formats.writing import write_table
from serving.api.access import caller_of, service_of
from serving.api.reports import TheProject, download
from serving.export import label_cells
from serving.importing import Columns, file_id, reports_of, store_all
from serving.pages.rendering import address, redirect, render
from serving.pages.routing import PageRoute
from serving.store import blobs, uploads
from serving.store.answers import result_of
from serving.store.ledger import select_in
from serving.store.tables import reports

router = APIRouter(prefix="/projects/{project}", route_class=PageRoute)
_PREVIEW_ROWS = 5
# So many rows a request. The page shows the progress, and asks for the next lot.
_ROWS_A_STEP = 20_000
_ROWS_A_QUERY = 2000


class Choice(Columns):
    start: int = 0


@contextmanager
def _opened(request: Request, project: str, upload_id: str) -> Iterator[tuple[Any, Table]]:
    with tempfile.TemporaryDirectory(prefix="windlabel-") as scratch:
        with service_of(request).database.reading() as connection:
            upload = uploads.get(connection, project, upload_id)
            blobs.get(connection, project, upload.id, path := Path(scratch, upload.name))
        yield upload, read_table(path)


@router.get("/uploads")
def list_uploads(project: TheProject, request: Request) -> Response:
    with service_of(request).database.reading() as connection:
        return render(request, "uploads", uploads=uploads.recent(connection, project.name))


@router.post("/uploads")
def receive(file: UploadFile, project: TheProject, request: Request) -> Response:
    with tempfile.TemporaryDirectory(prefix="windlabel-") as scratch:
        path = Path(scratch, uploads.plain_name(file.filename))
        path.write_bytes(file.file.read())
        read_table(path)
        with service_of(request).database.writing() as connection:
            uploads.add(connection, project.name, upload_id := file_id(path), path, caller_of(request).name)
    return redirect(request, address(request, f"uploads/{upload_id}"))


@router.get("/uploads/{upload_id}")
def preview(upload_id: str, project: TheProject, request: Request) -> Response:
    with _opened(request, project.name, upload_id) as (upload, table):
        rows, notes = [row.cells for row in islice(table, _PREVIEW_ROWS)], list(table.notes)
        chosen = Columns.model_validate(upload.columns) if upload.columns else Columns.likely(table.columns)
        if not chosen.text:
            with suppress(InputError):
                chosen.text = [table.columns[place] for place in text_columns(table, ())]
    return render(request, "preview", upload=upload, columns=table.columns, rows=rows, chosen=chosen, notes=notes)


@router.post("/uploads/{upload_id}")
def label(upload_id: str, choice: Annotated[Choice, Form()], project: TheProject, request: Request) -> Response:
    if not choice.text:
        raise InputError("No text column was ticked. Go back, and tick the column that describes the work.")
    service, start = service_of(request), max(choice.start, 0)
    with _opened(request, project.name, upload_id) as (upload, table):
        incoming = reports_of(table, choice, upload.id)
    store_all(service, project.name, incoming[start : start + _ROWS_A_STEP])
    if start + _ROWS_A_STEP < len(incoming):
        return render(request, "storing", upload=upload, choice=choice, done=start + _ROWS_A_STEP, total=len(incoming))
    with service.database.writing() as connection:
        uploads.finish(connection, project.name, upload.id, choice.model_dump(exclude={"start"}), len(incoming))
    return redirect(request, address(request, "uploads"), f"Labelled the {len(incoming):,} reports of {upload.name}.")


@router.get("/uploads/{upload_id}/labelled")
def labelled(upload_id: str, project: TheProject, request: Request) -> Response:
    """The file's own rows and columns, with the labels as they now stand."""
    with _opened(request, project.name, upload_id) as (upload, table):
        if not upload.columns:
            return redirect(request, address(request, f"uploads/{upload.id}"))
        ids = [report.id for report in reports_of(table, Columns.model_validate(upload.columns), upload.id)]

        def write_to(path: Path) -> None:
            rows = zip(ids, table, strict=True)
            with write_table(path, output_columns(table.columns)) as write:
                while part := list(islice(rows, _ROWS_A_QUERY)):
                    with service_of(request).database.reading() as connection:
                        stored = select_in(connection, project.name, reports.c.id, (report_id for report_id, _ in part))
                    cells = {report["id"]: label_cells(result_of(report)) for report in stored}
                    write([*row.cells, *cells.get(report_id, [None] * len(COLUMNS))] for report_id, row in part)

        return download(f"{Path(upload.name).stem}-labelled.xlsx", write_to)


@router.post("/uploads/{upload_id}/removal")
def remove(upload_id: str, project: TheProject, request: Request) -> Response:
    with service_of(request).database.writing() as connection:
        uploads.remove(connection, project.name, upload_id)
    return redirect(request, address(request, "uploads"), "Removed the file. Its reports stay.")
