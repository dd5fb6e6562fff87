"""`windlabel import`."""

from typing import Annotated

from typer import Option, Typer

from formats.options import ReadOptions
from windlabel._cli import options
from windlabel._cli.stored import open_service

app = Typer(no_args_is_help=True, help="Bring files into a project of the service.")
_ROWS_A_STEP = 10_000


@app.command()
def reports(
    files: options.Files,
    text: options.Text = None,
    id: Annotated[
        str | None, Option(metavar="COL", help="The column that tells reports apart. Default: file and row.")
    ] = None,
    turbine: Annotated[str | None, Option(metavar="COL", help="The column with the turbine.")] = None,
    date: Annotated[str | None, Option(metavar="COL", help="The column with the date.")] = None,
    date_order: options.DateOrder = None,
    project: options.Project = "default",
    model: options.ServedModel = None,
    data: options.Data = options.DATA,
    database: options.Database = None,
    encoding: options.Encoding = None,
    separator: options.Separator = None,
    header_row: options.HeaderRow = None,
    sheet: options.Sheet = None,
) -> None:
    """Store and code reports, as if they had come over HTTP. Importing a file again changes nothing."""
    from formats.reading import read_table
    from serving.importing import Columns, file_id, reports_of, store_all
    from training.progress import Terminal

    columns = Columns(text=text or [], id=id, turbine=turbine, date=date, date_order=date_order, sheet=sheet)
    tables = [read_table(path, ReadOptions(encoding, separator, header_row, sheet), columns.text) for path in files]
    incoming = [
        report
        for path, table in zip(files, tables, strict=True)
        for report in reports_of(table, columns, file_id(path))
    ]
    service, waiting = open_service(data, database, model), 0
    service.live(service.project(project))
    with Terminal() as progress:
        for note in (note for table in tables for note in table.notes):
            progress.note(note)
        if len(incoming) > _ROWS_A_STEP:
            progress.note("If this is stopped, what is stored stays, and the same command stores the rest.")
        progress.start("Storing reports", len(incoming))
        for start in range(0, len(incoming), _ROWS_A_STEP):
            waiting += store_all(service, project, part := incoming[start : start + _ROWS_A_STEP])
            progress.step(len(part))
    print(f"Stored {len(incoming):,} reports in the project {project}: {waiting:,} wait for review.")


@app.command()
def labels(
    files: options.Files,
    text: options.Text = None,
    label: options.Label = None,
    project: options.Project = "default",
    model: options.ServedModel = None,
    data: options.Data = options.DATA,
    database: options.Database = None,
    encoding: options.Encoding = None,
    separator: options.Separator = None,
    header_row: options.HeaderRow = None,
    sheet: options.Sheet = None,
) -> None:
    """Add reports that people have coded, for retraining to learn from."""
    from formats.reading import read_table
    from serving.store.labels import import_labels
    from training.dataset import read_dataset

    columns, reading = options.by_field(label, "--label"), ReadOptions(encoding, separator, header_row, sheet)
    tables = [read_table(path, reading, [*(text or ()), *columns.values()]) for path in files]
    service = open_service(data, database, model)
    found = read_dataset(tables, text or (), columns, service.trees(service.project(project)))
    rows = [(own, {field: codes[row] for field, codes in found.labels.items()}) for row, own in enumerate(found.texts)]
    with service.database.writing() as connection:
        new = import_labels(connection, project, rows)
    print(
        *found.notes,
        f"Of {len(rows):,} rows, {new:,} had a text and label that were new to the project {project}.",
        sep="\n",
    )
