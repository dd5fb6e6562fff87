"""Service reports and invoices to one table, with a row for each document."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from formats.documents.template import DATE_ORDERS, FIELDS, read_template
from formats.errors import InputError
from formats.notes import listing
from formats.table import Table

COLUMNS = ("source", *FIELDS, "extraction_review")
# Only for choosing among a folder's files. Each file is then read by its content.
_SUFFIXES = (".pdf", ".docx", ".doc", ".xml", ".txt", ".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", "")


@dataclass(frozen=True)
class DocumentOptions:
    template: Path | None = None
    language: str | None = None
    """For OCR."""
    date_order: str | None = None


def read_documents(
    paths: Sequence[Path],
    options: DocumentOptions = DocumentOptions(),
    step: Callable[[], None] | None = None,
) -> Table:
    """A file that cannot be read keeps its row and gets a note. `step` is called after each document."""
    if options.date_order not in (None, *DATE_ORDERS):
        raise InputError(f'--date-order is "{options.date_order}". Give day-first or month-first.')
    template = read_template(options.template) if options.template else None
    documents, notes = find_documents(paths)
    # Imported here, as spaCy takes seconds to load and most runs read no documents.
    from formats.documents.fields import FieldReader
    from formats.documents.opening import read_lines

    reader = FieldReader(template, options.date_order)
    rows, failures = [], []
    for path in documents:
        try:
            values, doubts = reader.read(read_lines(path, options.language))
        except InputError as error:
            failures.append(str(error) if path.name in str(error) else f"{path}: {error}")
            values, doubts = {}, [f"not read: {error}"]
        rows.append([str(path), *(values.get(field, "") for field in FIELDS), "; ".join(doubts)])
        if step:
            step()
    if len(failures) == len(documents):
        raise InputError(failures[0]) if len(failures) == 1 else InputError.listing("No document can be read", failures)
    notes += [f"{failure} Its row is empty." for failure in failures]
    if template and (others := len(documents) - len(failures) - reader.fitted):
        notes.append(
            f"{options.template}: not used for {others:,} of the documents, which lack its words to recognise."
        )
    table = Table.of(listing(paths, limit=2), COLUMNS, rows)
    table.notes += notes
    return table


def find_documents(paths: Sequence[Path]) -> tuple[list[Path], list[str]]:
    """The files named and those in the folders named, and notes on what was passed over."""
    documents: list[Path] = []
    notes = []
    for path in paths:
        passed: list[Path] = []
        documents += _walk(path, passed) if path.is_dir() else [path]
        if passed:
            names = listing([entry.relative_to(path) for entry in passed])
            notes.append(f"{path}: passed over what is hidden or no document: {names}.")
    if not documents:
        raise InputError(" ".join([*notes, "There are no documents. Give PDFs, images, or Word, XML or text files."]))
    return list(dict.fromkeys(documents)), notes


def _walk(folder: Path, passed: list[Path]) -> Iterator[Path]:
    try:
        entries = sorted(folder.iterdir())
    except OSError:
        yield folder  # reported like a file that cannot be read
        return
    for entry in entries:
        if entry.name.startswith((".", "~$")):
            passed.append(entry)
        elif entry.is_dir() and not entry.is_symlink():  # a link could lead in a circle
            yield from _walk(entry, passed)
        elif entry.is_file() and entry.suffix.lower() in _SUFFIXES:
            yield entry
        else:
            passed.append(entry)
