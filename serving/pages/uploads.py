"""Upload a file, pick its columns from a preview, and download it labelled."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import APIRouter, Form, Request, Response, UploadFile

from classifier.results import COLUMNS
from classifier.tables import output_columns
from formats.errors import InputError
from formats.reading import ReadOptions, is_document, read_table
from formats.sheets import SheetNeeded
from formats.table import Table
from formats.text_columns import text_columns
from formats.writing import write_table
from serving.api.access import caller_of, service_of
from serving.api.reports import TheProject, download
from serving.export import label_cells
from serving.importing import Columns, file_id, reports_of, store_all
from serving.pages.rendering import address, redirect, render, without_options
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
_NOTES = ".notes"  # after an upload's id, the blob with what was noted on reading its documents


class Choice(Columns):
    start: int = 0


@contextmanager
def _opened(request: Request, project: str, upload_id: str, sheet: str | None = None) -> Iterator[tuple[Any, Table]]:
    """Without a sheet, that of the last labelling. An empty one leaves the choice to the reader."""
    with tempfile.TemporaryDirectory(prefix="windlabel-") as scratch:
        with service_of(request).database.reading() as connection:
            upload = uploads.get(connection, project, upload_id)
            blobs.get(connection, project, upload.id, path := Path(scratch, upload.name))
            blobs.get(connection, project, upload.id + _NOTES, notes := Path(scratch, "~notes"))
        table = read_table(path, ReadOptions(sheet=_sheet(upload, sheet)))
        table.notes += json.loads(notes.read_bytes() or b"[]")
        yield upload, table


def _sheet(upload: Any, asked: str | None) -> str | None:
    return ((upload.columns or {}).get("sheet") if asked is None else asked) or None


def _saved(files: list[UploadFile], folder: Path) -> list[Path]:
    folder.mkdir()
    paths = []
    for number, file in enumerate(files, start=1):
        path = folder / uploads.plain_name(file.filename)
        while path.exists():
            path = path.with_stem(f"{path.stem} ({number})")
        path.write_bytes(file.file.read())
        paths.append(path)
    return paths


def _is_table(path: Path) -> bool:
    """Among documents, plain text is one too, and a broken file is left to be reported with them."""
    with suppress(InputError):
        return not is_document(path) and path.suffix.lower() != ".txt" and len(read_table(path).columns) > 1
    return False


def _extracted(paths: list[Path], scratch: Path) -> tuple[Path, list[str]]:
    """The documents as a table, and the notes on them. OCR is too slow to repeat for every page and download."""
    table = read_table(paths[0] if len(paths) == 1 else paths[0].parent)

    def public(text: str) -> str:
        return text.replace(f"{paths[0].parent}{os.sep}", "")

    path = scratch / (paths[0].name if len(paths) == 1 else f"{len(paths)} documents")
    with write_table(draft := scratch / "~table.csv", table.columns) as write:
        write(list(map(public, row.cells)) for row in table)
    return draft.rename(path), list(map(public, table.notes))


@router.get("/uploads")
def list_uploads(project: TheProject, request: Request) -> Response:
    with service_of(request).database.reading() as connection:
        return render(request, "uploads", uploads=uploads.recent(connection, project.name))


@router.post("/uploads")
def receive(file: list[UploadFile], project: TheProject, request: Request) -> Response:
    with tempfile.TemporaryDirectory(prefix="windlabel-") as scratch:
        paths = _saved(file, folder := Path(scratch, "~files"))
        path, notes, upload_id = paths[0], list[str](), file_id(paths[0] if len(paths) == 1 else folder)
        if len(paths) > 1 or is_document(path):
            if len(paths) > 1 and (tables := [path.name for path in paths if _is_table(path)]):
                raise InputError(f"{tables[0]} is a table. Upload tables one at a time, and documents together.")
            path, notes = _extracted(paths, Path(scratch))
        with suppress(SheetNeeded):  # the preview asks
            read_table(path)
        with service_of(request).database.writing() as connection:
            uploads.add(connection, project.name, upload_id, path, caller_of(request).name)
            if notes:
                (noted := Path(scratch, "~notes")).write_text(json.dumps(notes), encoding="ascii")
                blobs.delete(connection, project.name, upload_id + _NOTES)
                blobs.put(connection, project.name, upload_id + _NOTES, noted)
    return redirect(request, address(request, f"uploads/{upload_id}"))


@router.get("/uploads/{upload_id}")
def preview(upload_id: str, project: TheProject, request: Request, sheet: str | None = None) -> Response:
    try:
        return _preview(request, project.name, upload_id, sheet)
    except SheetNeeded as needed:
        with service_of(request).database.reading() as connection:
            upload = uploads.get(connection, project.name, upload_id)
        return render(request, "preview", upload=upload, sheets=needed.sheets, sheet=None, columns=[])


def _preview(request: Request, project: str, upload_id: str, sheet: str | None) -> Response:
    with _opened(request, project, upload_id, sheet) as (upload, table):
        rows, notes = [row.cells for row in islice(table, _PREVIEW_ROWS)], list(map(without_options, table.notes))
        sheet = _sheet(upload, sheet)
        as_before = upload.columns and sheet == _sheet(upload, None)
        chosen = Columns.model_validate(upload.columns) if as_before else Columns.likely(table.columns)
        if not chosen.text:
            with suppress(InputError):
                chosen.text = [table.columns[place] for place in text_columns(table, ())]
    # The sheet goes in the address, which the progress page posts to as well.
    action = address(request, f"uploads/{upload.id}") + "?" + urlencode({"sheet": sheet or ""})
    shown = {"columns": table.columns, "rows": rows, "notes": notes, "sheets": table.sheets, "sheet": sheet}
    return render(request, "preview", 200, upload=upload, chosen=chosen, action=action, **shown)


@router.post("/uploads/{upload_id}")
def label(
    upload_id: str, choice: Annotated[Choice, Form()], project: TheProject, request: Request, sheet: str | None = None
) -> Response:
    if not choice.text:
        raise InputError("No text column was ticked. Go back, and tick the column that describes the work.")
    service, start = service_of(request), max(choice.start, 0)
    with _opened(request, project.name, upload_id, sheet) as (upload, table):
        choice.sheet = _sheet(upload, sheet)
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
        blobs.delete(connection, project.name, upload_id + _NOTES)
    return redirect(request, address(request, "uploads"), "Removed the file. Its reports stay.")
