"""`windlabel kpis`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from formats.errors import InputError
from formats.options import ReadOptions
from kpis.options import Columns, Definition, Options
from windlabel._cli import options
from windlabel._cli.stored import open_service


def kpis(
    out: Annotated[Path, Option(metavar="DIR", help="The folder for report.html and the CSV tables.")],
    files: Annotated[
        list[Path] | None, Argument(metavar="[FILE]...", help="Labelled reports.", show_default=False)
    ] = None,
    project: Annotated[str | None, Option(metavar="NAME", help="A project of the service, instead of files.")] = None,
    turbine: Annotated[
        list[str] | None,
        Option(metavar="COL", help="The column with the turbine; repeat it if sources differ. Default: turbine."),
    ] = None,
    date: Annotated[
        list[str] | None,
        Option(metavar="COL", help="The column with the date; repeat it if sources differ. Default: date."),
    ] = None,
    fleet: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="turbine,rated_mw,commissioned,observed_from,observed_to, and any groups. Default: the project's.",
        ),
    ] = None,
    per: Annotated[str, Option(metavar="turbine|mw", help="Rates per turbine-year or per MW-year.")] = "turbine",
    failures: Annotated[
        str, Option(metavar="replacement|corrective|all", help="What counts as a failure.")
    ] = "replacement",
    level: Annotated[int | None, Option(metavar="N", help="Count codes of this level. Default: subsystems.")] = None,
    grouping_limit: Annotated[
        float, Option(metavar="HOURS", help="Failures of a turbine this close together are one.")
    ] = 0,
    downtime_limit: Annotated[float, Option(metavar="HOURS", help="Less downtime is no failure.")] = 0,
    repair_limit: Annotated[float, Option(metavar="HOURS", help="A shorter repair is no failure.")] = 0,
    downtime: Annotated[str | None, Option(metavar="COL", help="The column with the downtime in hours.")] = None,
    repair_time: Annotated[str | None, Option(metavar="COL", help="The column with the repair time in hours.")] = None,
    technicians: Annotated[str | None, Option(metavar="COL", help="The column with the number of technicians.")] = None,
    by: Annotated[
        list[str] | None, Option(metavar="COL", help="Also split by this fleet column, however many values it has.")
    ] = None,
    select: Annotated[
        list[str] | None, Option(metavar="CODE", help="Select covariates for this subsystem. Default: WT.")
    ] = None,
    label_map: options.LabelMap = None,
    seed: Annotated[int, Option(min=0, help="For the bootstrap and the subsamples.")] = 0,
    date_order: options.DateOrder = None,
    decimal: Annotated[
        str | None, Option(metavar="comma|point", help="The decimal mark, where the numbers do not tell.")
    ] = None,
    model: options.ServedModel = None,
    data: options.Data = options.DATA,
    database: options.Database = None,
    encoding: options.Encoding = None,
    separator: options.Separator = None,
    header_row: options.HeaderRow = None,
    sheet: options.Sheet = None,
) -> None:
    """Turn labelled reports into failure rates."""
    if bool(files) == bool(project):
        raise InputError("Give labelled files, or --project NAME, but not both.")
    asked = Options(
        Definition(failures, grouping_limit, downtime_limit, repair_limit), per, level, by or (), select or (), seed
    )
    maps = options.by_field(label_map, "--label-map")
    options.check_folder(out)

    from classifier.label_map import read_trees
    from formats.reading import read_table
    from kpis.analysis import analyse, read_study
    from kpis.cells import Notation
    from kpis.report import write_report
    from training.progress import Terminal

    trees = read_trees(maps)
    columns = Columns(turbine or Columns.turbine, date or Columns.date, downtime, repair_time, technicians)
    fleet_table = read_table(fleet, expect=("turbine", "observed_to")) if fleet else None
    if project:
        from serving.export import project_table
        from serving.pages.rates import stored_fleet

        service = open_service(data, database, model)
        trees = service.trees(service.project(project)) | {field: trees[field] for field in maps}
        named = [*columns.turbine, *columns.date, *filter(None, [downtime, repair_time, technicians])]
        tables = [project_table(service.database, project, named)]
        fleet_table = fleet_table or stored_fleet(service.database, project)
    else:
        reading = ReadOptions(encoding, separator, header_row, sheet)
        tables = [
            read_table(path, reading, [*columns.turbine, *columns.date, "component_code"]) for path in files or ()
        ]
    with Terminal() as progress:
        progress.start("Reading the reports", None)
        analysis = analyse(
            *read_study(tables, fleet_table, columns, trees, asked, Notation(date_order, decimal)),
            progress.start,
            progress.step,
        )
        with analysis.writing_tables(out, [*(files or ()), *filter(None, [fleet])]):
            write_report(analysis, out / "report.html")
        read = [note for table in (*tables, *filter(None, [fleet_table])) for note in table.notes]
        for note in (
            *read,
            *analysis.notes,
            analysis.correction,
            *(f"Warning: {warning}" for warning in analysis.warnings),
        ):
            progress.note(note)
    *_, whole = analysis.sheets["rates"].records()
    print(
        f"{whole['failures']:,} failures: {whole['rate']:.3f} ({whole['lower']:.3f} to {whole['upper']:.3f})",
        f"per {'MW' if per == 'mw' else per}-year.",
    )
    print(f"Wrote {out / 'report.html'}, with rates.csv and the other tables beside it.")
