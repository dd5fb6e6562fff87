"""Any document to lines, going by its content and not by its name."""

import re
import unicodedata
from dataclasses import replace
from pathlib import Path

from formats.decoding import reading_errors, unicode_encoding
from formats.documents import limits
from formats.documents.lines import Line
from formats.documents.text_file import read_text
from formats.documents.word_file import read_word
from formats.documents.xml_file import read_xml
from formats.errors import InputError

_PICTURE = re.compile(rb"\x89PNG|\xff\xd8\xff|II[*+]\0|MM\0[*+]|GIF8[79]a|RIFF.{4}WEBP|BM.{4}\0{4}", re.DOTALL)
_PDF = re.compile(rb"%PDF-\d")
_XML = re.compile(r"<(\?xml|!--|!DOCTYPE|[^\W\d][\w:.-]*(\s+[\w:.-]+\s*=|\s*/?>))")
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_NEVER_TEXT = (".pdf", ".docx", ".doc", ".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".gif", ".webp")


def read_lines(path: Path, language: str | None = None) -> list[Line]:
    """At least one line, or InputError. `language` is Tesseract's, such as "deu" or "deu+eng", and is for scans."""
    with reading_errors(path):
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Name a document.")
        size = path.stat().st_size
        limits.check(path.name, size, limits.MAX_FILE_BYTES, "bytes", "Split it, or scan it at 300 dpi in grey.")
        data = path.read_bytes()
    if not data:
        raise InputError(f"{path.name} is empty. Copy or export it again.")
    kind = _kind(data, path.name)
    try:
        lines = _read(kind, data, path, language)
    except (InputError, ImportError):
        raise
    except Exception as error:  # on damaged input the decoders raise anything from KeyError to zlib.error
        raise InputError(f"{path.name} is a damaged {kind} file. Copy, export or scan it again.") from error
    if not lines:
        raise InputError(f"{path.name} has no text that can be read. Check that it is the report, or scan it again.")
    limits.check(path.name, len(lines), limits.MAX_LINES, "lines")
    return [_composed(line) for line in lines]


def _kind(data: bytes, name: str) -> str:
    head = data[:1024]
    if _PICTURE.match(head):
        return "picture"
    if head.startswith(b"PK\x03\x04"):
        return "Word"
    if head.startswith(_OLD_OFFICE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError(f"{name} is encrypted. Open it with its password and save a copy without one.")
    if head.startswith((_OLD_OFFICE, b"{\\rtf")):
        raise InputError(f"{name} is in an old Office format, such as .doc or .rtf. Save it as .docx or as a PDF.")
    if _PDF.search(head):
        return "PDF"
    text = head.decode(unicode_encoding(head) or "utf-8", "replace").lstrip("\ufeff \t\r\n")
    if text.lower().startswith(("<!doctype html", "<html")):
        raise InputError(f"{name} is a web page. Print it to a PDF.")
    return "XML" if _XML.match(text) else "text"


def _read(kind: str, data: bytes, path: Path, language: str | None) -> list[Line]:
    # PDFium and SciPy are slow to load, so only the files that need them do.
    if kind == "PDF":
        from formats.documents.pdf_file import read_pdf

        return read_pdf(data, path.name, language)
    if kind == "picture":
        from formats.documents.image_file import read_image

        return read_image(data, path.name, language)
    if kind == "Word":
        return read_word(data, path.name)
    limits.check(path.name, len(data), limits.MAX_TEXT_BYTES, "bytes of text")
    if kind == "XML":
        return read_xml(data, path.name)
    # The stump of a binary file, such as "%PD" or "PK", would pass for text.
    if path.suffix.lower() in _NEVER_TEXT and (len(data) < 16 or (b"\0" in data and not unicode_encoding(data[:8192]))):
        raise InputError(f"{path.name} is damaged or cut short. Copy, export or scan it again.")
    return read_text(path)


def _composed(line: Line) -> Line:
    """Some programs write "ü" as two characters, which no caption would match."""
    cells = tuple(replace(cell, text=unicodedata.normalize("NFC", cell.text)) for cell in line.cells)
    return replace(line, cells=cells)
