"""Tell what a file is by its content, never by its name."""

import mmap
import re
import zipfile
from enum import Enum, auto
from pathlib import Path

from formats.decoding import unicode_encoding
from formats.sap_list import is_sap_list
from formats.xml_tables import SPREADSHEET, is_record_list


class Kind(Enum):
    DELIMITED = auto()
    SAP_LIST = auto()
    WORKBOOK = auto()
    JSON = auto()
    PARQUET = auto()
    HTML = auto()
    MHTML = auto()
    XML_SPREADSHEET = auto()
    XML_RECORDS = auto()
    DOCUMENT = auto()
    ENCRYPTED = auto()
    ARCHIVE = auto()
    DAMAGED_ZIP = auto()
    DATABASE = auto()
    BINARY = auto()


_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
_SIGNATURES = [
    (rb"\s*%PDF-|\{\\rtf", Kind.DOCUMENT),
    (rb"(?s)\x89PNG|\xff\xd8\xff|GIF8[79]a|II[*+]\x00|MM\x00[*+]|BM.{4}\0{4}|RIFF.{4}WEBP", Kind.DOCUMENT),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a", Kind.ARCHIVE),
    (rb"SQLite format 3", Kind.DATABASE),
    (rb"PAR1[\x00-\x08\x15]", Kind.PARQUET),
    (rb"PARE[\x00-\x08\x15]", Kind.ENCRYPTED),
    (rb"(?i)\s*(?:(?:from|subject|date|snapshot-[\w-]+|x-[\w-]+):.*\n(?:[ \t].*\n)*)*mime-version:", Kind.MHTML),
    (
        rb"(?is)\s*(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)*+"
        rb"<(?:!doctype\s+html|(?:html|head|body|meta|style|div)[\s>]|table[\s>].*<t[rdh][\s>])",
        Kind.HTML,
    ),
    (
        rb"\s*(?:(?://|#|```).*\n\s*)*+"  # comments, or the fence that it was copied with
        rb'(?:(?:\[\s*)?\{\s*"(?:[^"\\\n]|\\.)*+"\s*:|\[\s*\[\s*"|\[\s*"(?:[^"\\\n]|\\.)*+"\s*[,\]]|\[\s*\]\s*\Z)',
        Kind.JSON,
    ),
]
# A lone tag may be a column's name.
_XML = re.compile(rb"\s*(?:<\?xml|<!DOCTYPE|<!--|<[A-Za-z_][\w:.-]*+(?:\s[^<>]*)?>\s*<)")


def kind_of(path: Path) -> Kind:
    if path.is_dir():
        return Kind.DOCUMENT
    with path.open("rb") as file:
        head = file.read(8192)
    if head.startswith(b"PK\x03\x04"):
        return _zip_kind(path)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return _office_kind(path)
    encoding = unicode_encoding(head)
    text = head.decode(encoding or "latin-1", "replace")
    start = text.lstrip("\ufeff").encode() if encoding else head
    for signature, kind in _SIGNATURES:
        if re.match(signature, head) or re.match(signature, start):
            return kind
    if _XML.match(start):
        if SPREADSHEET in text:
            return Kind.XML_SPREADSHEET
        return Kind.XML_RECORDS if is_record_list(path) else Kind.DOCUMENT
    if len(_CONTROL.findall(text)) > 4 + len(text) / 25:
        return Kind.BINARY
    return Kind.SAP_LIST if is_sap_list(text) else Kind.DELIMITED


def _zip_kind(path: Path) -> Kind:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return Kind.DAMAGED_ZIP
    names = {member.filename.lower().replace("\\", "/") for member in members}
    if any(member.flag_bits & 1 for member in members) or "encrypted-package" in names:
        return Kind.ENCRYPTED
    if any(name.startswith("word/") for name in names):
        return Kind.DOCUMENT
    if "content.xml" in names:
        with path.open("rb") as file:  # OpenDocument stores its type first, and unpacked
            return Kind.DOCUMENT if b"opendocument.text" in file.read(200) else Kind.WORKBOOK
    return Kind.WORKBOOK if any(name.startswith("xl/") for name in names) else Kind.ARCHIVE


def _office_kind(path: Path) -> Kind:
    """By the names of the streams. A workbook or document with a password is such a file too."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:

        def has(stream: str) -> bool:
            return content.find(f"{stream}\0".encode("utf-16-le")) >= 0

        if has("EncryptedPackage"):
            return Kind.ENCRYPTED
        return Kind.DOCUMENT if has("WordDocument") and not has("Workbook") else Kind.WORKBOOK
