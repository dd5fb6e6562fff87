"""`windlabel extract`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from windlabel._cli import options


def extract(
    documents: Annotated[
        list[Path],
        Argument(metavar="DOCUMENT...", help="PDFs, scans, Word, XML or text files, or folders.", show_default=False),
    ],
    out: Annotated[Path, Option(metavar="FILE", help="The table: .csv, .xlsx or .jsonl.")],
    template: Annotated[Path | None, Option(metavar="FILE", help="A contractor's own captions, in TOML.")] = None,
    language: Annotated[str | None, Option(metavar="NAME", help="The language of scans, such as deu.")] = None,
    date_order: options.DateOrder = None,
) -> None:
    """Turn service reports and invoices into one table."""
    from formats.documents.extraction import COLUMNS, DocumentOptions, find_documents, read_documents
    from formats.writing import write_table
    from training.progress import Terminal

    files, _ = find_documents(documents)
    # Opened first, so that a wrong --out is refused before the slow reading.
    with Terminal() as progress, write_table(out, COLUMNS, [*files, *filter(None, [template])]) as write:
        progress.start("Reading documents", len(files))
        table = read_documents(documents, DocumentOptions(template, language, date_order), progress.step)
        rows = [row.cells for row in table]
        write(rows)
        for note in table.notes:
            progress.note(note)
    doubtful = sum(bool(cells[-1]) for cells in rows)
    print(f"Wrote {len(rows):,} {'row' if len(rows) == 1 else 'rows'} to {out}: {doubtful:,} for review.")
