"""Open a table, choosing the reader by the file's content and never by its name."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from formats.decoding import reading_errors, unicode_encoding
from formats.delimited import read_delimited
from formats.errors import InputError
from formats.options import ReadOptions
from formats.table import Table

__all__ = ["ReadOptions", "read_table"]

Reader = Callable[[Path, ReadOptions, Sequence[str]], Table]

_DEFAULTS = ReadOptions()
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")


def _refuse(kind: str, remedy: str = "Save the table as CSV and try again.") -> Reader:
    def reader(path: Path, options: ReadOptions, expect: Sequence[str]) -> Table:
        raise InputError(f"{path.name} is {kind}, and only CSV and similar text can be read. {remedy}")

    return reader


# How a file starts, and who reads it. A further format is a module with a Reader, and its line here.
_READERS: list[tuple[bytes, Reader]] = [
    (rb"PK\x03\x04", _refuse("a workbook, document or ZIP archive", 'Save the table as CSV ("CSV UTF-8" in Excel).')),
    (rb"\xd0\xcf\x11\xe0", _refuse("an Office file", 'Save the table as CSV ("CSV UTF-8" in Excel).')),
    (rb"%PDF-", _refuse("a PDF")),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd", _refuse("compressed", "Unpack it and give the CSV.")),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*", _refuse("an image")),
    (rb"SQLite format 3|PAR1\x15", _refuse("a database or Parquet file")),
    (rb"(?i)\s*(<\?xml|<!doctype|<html|<table|mime-version:|\{\\rtf)", _refuse("an HTML, XML or RTF document")),
    (rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:', _refuse("JSON")),
]


def read_table(path: Path, options: ReadOptions = _DEFAULTS, expect: Sequence[str] = ()) -> Table:
    """`expect` holds column names that the caller will ask for: a hint for finding the header and separator."""
    with reading_errors(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the files in it, such as {path / '*.csv'}.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a pipe or device, which cannot be read twice. Save the table to a file first.")
        with path.open("rb") as file:
            head = file.read(8192)
    encoding = unicode_encoding(head)
    text = head.decode(encoding or "latin-1", "replace")
    start = text.lstrip("\ufeff").encode() if encoding else head
    for signature, reader in _READERS:
        if re.match(signature, start):
            return reader(path, options, expect)
    if not options.encoding and len(_CONTROL.findall(text)) > 4 + len(text) / 25:
        return _refuse("a binary file")(path, options, expect)
    return read_delimited(path, options, expect)
