"""`windlabel label`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from formats.errors import InputError
from formats.options import ReadOptions
from windlabel._cli import options


def label(
    files: options.Files,
    out: Annotated[Path, Option(metavar="FILE", help="The labelled table: .csv, .xlsx or .jsonl.")],
    text: options.Text = None,
    model: options.Model = None,
    review: options.Review = None,
    given: Annotated[
        list[str] | None,
        Option(metavar="FIELD=COL", help="A column that already gives a field. It overrides the model."),
    ] = None,
    given_map: Annotated[
        list[str] | None, Option(metavar="FIELD=FILE", help="The codes of that column's values: value,code.")
    ] = None,
    encoding: options.Encoding = None,
    separator: options.Separator = None,
    header_row: options.HeaderRow = None,
    sheet: options.Sheet = None,
) -> None:
    """Add codes to every row of a table."""
    from classifier.given import ValueMap, read_value_map
    from classifier.tables import TableLabeller
    from formats.reading import read_tables
    from formats.writing import write_table
    from training.progress import Terminal
    from windlabel._model import open_classifier

    columns, maps = options.by_field(given, "--given"), options.by_field(given_map, "--given-map")
    if unused := sorted(maps.keys() - columns.keys()):
        raise InputError(f"--given-map {unused[0]} needs the column that it applies to. Add --given {unused[0]}=COL.")
    reading = ReadOptions(encoding, separator, header_row, sheet)
    tables = read_tables(files, reading, [*(text or ()), *columns.values()])
    classifier = open_classifier(model)
    known = {}
    for field, column in columns.items():
        tree = classifier.fields[field].tree
        known[field] = column, read_value_map(Path(maps[field]), tree) if field in maps else ValueMap(tree)
    labeller = TableLabeller(classifier, tables, text or (), review or (), known)
    with Terminal() as progress:
        with write_table(out, labeller.columns, [*files, *map(Path, maps.values())]) as write:
            progress.start("Labelling reports", None)
            for batch in labeller.batches():
                write(batch)
                progress.step(len(batch))
        for note in labeller.notes():
            progress.note(note)
    accepted = labeller.rows - labeller.to_review
    print(f"Wrote {labeller.rows:,} rows to {out}: {accepted:,} accepted, {labeller.to_review:,} for review.")
