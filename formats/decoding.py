"""Turn a file's bytes into lines of text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from formats.code_pages import guess_code_page
from formats.errors import InputError

_MARKS = [  # UTF-32's mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
]
_UNDECODED = re.compile("[\udc80-\udcff]")
_MULTIBYTE = re.compile("[^\x00-\x7f\udc80-\udcff]")
_SAMPLE_BYTES = 65_536


@contextmanager
def reading_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError as error:
        raise InputError(f"{path} does not exist. Check its name and folder.") from error
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check that you may read it and no program has it locked."
        ) from error


def unicode_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or UTF-16 when the zero bytes show it."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= 4 * min(even, odd) + 1:
        return None
    encoding = "utf-16-le" if odd > even else "utf-16-be"
    text = head.decode(encoding, "replace")
    # Stray NULs in other text do not pair up with the line ends.
    paired = 2 * (text.count("\n") + text.count("\r")) > head.count(b"\n") + head.count(b"\r")
    return encoding if paired or max(even, odd) > 0.6 * len(text) else None


class TextFile:
    """A file's lines, with their ends. The encoding is settled on the whole file before the first line is given."""

    def __init__(self, path: Path, encoding: str | None, notes: list[str]) -> None:
        self._path, self._notes = path, notes
        self._stray_bytes: dict[int, str] = {}
        with reading_errors(path):
            with path.open("rb") as file:
                head = file.read(8192)
            marked = any(head.startswith(mark) for mark, _ in _MARKS)
            self._encoding = unicode_encoding(head) or "utf-8"
            if encoding and not marked:
                self._use(encoding)
            elif self._encoding == "utf-8" and not self._decodes():
                self._fall_back(marked)
            elif self._encoding != "utf-8" and not self._decodes():
                self._note(f"parts are not valid {self._encoding} and are shown as \ufffd. Export it again.")

    def __iter__(self) -> Iterator[str]:
        errors = "surrogateescape" if self._stray_bytes else "replace"
        with reading_errors(self._path), self._path.open(encoding=self._encoding, errors=errors, newline="") as file:
            for index, line in enumerate(file):
                if index == 0:
                    line = line.lstrip("\ufeff")
                if self._stray_bytes and not line.isascii():
                    line = line.translate(self._stray_bytes)
                if "\0" in line:
                    self._note("removed NUL characters.")
                    line = line.replace("\0", "")
                if line != "\x1a":  # the end-of-file mark of DOS
                    yield line

    def _note(self, text: str) -> None:
        if (note := f"{self._path.name}: {text}") not in self._notes:
            self._notes.append(note)

    def _decodes(self) -> bool:
        try:
            with self._path.open(encoding=self._encoding, newline="") as file:
                while file.read(1 << 20):
                    pass
        except UnicodeError:
            return False
        return True

    def _use(self, encoding: str) -> None:
        try:
            name = codecs.lookup(encoding).name
            if name != "utf-16" or not self._encoding.startswith(name):  # else keep the byte order that was found
                self._encoding = name
            valid = self._decodes()
        except (LookupError, ValueError) as error:
            raise InputError(f'--encoding "{encoding}" is not known. Try utf-8, utf-16 or cp1252.') from error
        if not valid:
            raise InputError(f"{self._path.name} is not {encoding} text. Leave out --encoding, or give another.")

    def _fall_back(self, marked: bool) -> None:
        """Choose between a code page and UTF-8 with stray bytes, which comes of joining or cutting exports."""
        sample = bytearray()
        good_lines = bad_lines = good_characters = bad_bytes = first = 0
        with self._path.open(encoding="utf-8", errors="surrogateescape", newline="") as file:
            for number, line in enumerate(file, start=1):
                if line.isascii():
                    continue
                good_characters += len(_MULTIBYTE.findall(line))
                if bad := len(_UNDECODED.findall(line)):
                    bad_lines, bad_bytes, first = bad_lines + 1, bad_bytes + bad, first or number
                    if len(sample) < _SAMPLE_BYTES:
                        sample += line.encode("utf-8", "surrogateescape")
                else:
                    good_lines += 1
        mostly_utf8 = good_characters > bad_bytes
        page = "cp1252" if mostly_utf8 else guess_code_page(bytes(sample))
        # A line in a code page is seldom valid UTF-8 by chance, and in cp1252 hardly ever.
        if mostly_utf8 or good_lines * (200 if page == "cp1252" else 3) >= bad_lines or (marked and page == "cp1252"):
            self._stray_bytes = {0xDC00 + byte: bytes([byte]).decode(page, "replace") for byte in range(128, 256)}
            self._note(f"read as UTF-8, and bytes that are not UTF-8 as {page}. Check line {first}, the first of them.")
        elif marked:
            raise InputError(f"{self._path.name} is marked as UTF-8, but line {first} is not. Save it as UTF-8 again.")
        else:
            self._encoding = page
            self._note(f"not UTF-8 (line {first}), so read as {page}. If letters look wrong, give --encoding.")
