"""Open a table, choosing the reader by the file's content and never by its name."""

from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path

from formats.decoding import reading_errors
from formats.delimited import read_delimited
from formats.errors import InputError
from formats.html_tables import read_html, read_mhtml
from formats.json_tables import read_json
from formats.kinds import Kind, kind_of
from formats.options import ReadOptions
from formats.parquet import read_parquet
from formats.sap_list import read_sap_list
from formats.table import Table
from formats.workbook import encrypted, read_workbook
from formats.xml_tables import read_record_list, read_spreadsheet

__all__ = ["ReadOptions", "is_document", "read_table", "read_tables"]

Reader = Callable[[Path, ReadOptions, Sequence[str]], Table]

_DEFAULTS = ReadOptions()
_READERS: dict[Kind, Reader] = {
    Kind.DELIMITED: read_delimited,
    Kind.SAP_LIST: read_sap_list,
    Kind.WORKBOOK: read_workbook,
    Kind.JSON: read_json,
    Kind.PARQUET: read_parquet,
    Kind.HTML: read_html,
    Kind.MHTML: read_mhtml,
    Kind.XML_SPREADSHEET: read_spreadsheet,
    Kind.XML_RECORDS: read_record_list,
    Kind.DOCUMENT: lambda path, options, expect: _read_documents([path]),
}
_REFUSALS = {
    Kind.ARCHIVE: "a compressed archive. Unpack it, and give the files in it.",
    Kind.DAMAGED_ZIP: "a damaged or incomplete workbook, Word file or ZIP archive. Copy or export it again.",
    Kind.DATABASE: "a database. Export the table as CSV.",
    Kind.BINARY: "a binary file of no known kind. Save the table as CSV or XLSX.",
}


def read_table(path: Path, options: ReadOptions = _DEFAULTS, expect: Sequence[str] = ()) -> Table:
    """`expect` holds column names that the caller will ask for: a hint for finding the sheet, header and separator.

    A document or a folder gives one row a document, with its text in `description`.
    """
    if options.header_row is not None and options.header_row < 0:
        raise InputError("--header-row counts from 1. Give 0 for a file without a header.")
    kind = _kind(path)
    if (kind is Kind.BINARY and options.encoding) or (kind is Kind.SAP_LIST and options.separator):
        kind = Kind.DELIMITED
    if kind is Kind.ENCRYPTED:
        raise encrypted(path)
    if kind in _REFUSALS:
        raise InputError(f"{path.name} is {_REFUSALS[kind]}")
    with reading_errors(path):
        return _READERS[kind](path, options, expect)


def read_tables(paths: Sequence[Path], options: ReadOptions = _DEFAULTS, expect: Sequence[str] = ()) -> list[Table]:
    """Documents that follow one another make one table, so that a broken one does not stop the rest."""
    tables: list[Table] = []
    for documents, group in groupby(paths, is_document):
        files = list(group)
        tables += [_read_documents(files)] if documents else [read_table(path, options, expect) for path in files]
    return tables


def is_document(path: Path) -> bool:
    """Whether this is a folder, PDF, image, Word file or XML that is no table. Plain text counts as a table."""
    try:
        return _kind(path) is Kind.DOCUMENT
    except InputError:
        return False


def _kind(path: Path) -> Kind:
    with reading_errors(path):
        if path.exists() and not path.is_file() and not path.is_dir():
            raise InputError(f"{path} is a pipe or device, which cannot be read twice. Save the table to a file first.")
        return kind_of(path)


def _read_documents(paths: Sequence[Path]) -> Table:
    from formats.documents.extraction import read_documents  # slow to import

    return read_documents(paths)
