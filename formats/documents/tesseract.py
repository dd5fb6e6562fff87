"""Run the Tesseract program on one image."""

import functools
import io
import os
import shutil
import subprocess

from defusedxml import ElementTree
from PIL import Image

from formats.documents import limits
from formats.documents.placing import Word
from formats.errors import InputError

_USUAL_LANGUAGES = ("fra", "deu", "eng")  # with English first, accents are lost: "Lüfter" becomes "Lifter"
_INSTALL = (
    'Install it with "apt install tesseract-ocr tesseract-ocr-deu tesseract-ocr-fra" (Debian, Ubuntu), "brew install '
    'tesseract tesseract-lang" (macOS) or "winget install UB-Mannheim.TesseractOCR" (Windows), and put it on the PATH.'
)


class Tesseract:
    """`name` is that of the document, for messages."""

    def __init__(self, name: str, language: str | None) -> None:
        program = shutil.which("tesseract")
        if program is None:
            raise InputError(f"{name} is a scan, and reading scans needs Tesseract, which was not found. {_INSTALL}")
        self._name, self._program = name, program
        try:
            installed = _languages(program)
        except (OSError, subprocess.SubprocessError) as error:
            raise InputError(f"{name} is a scan, and Tesseract does not start. {_INSTALL}") from error
        wanted = language.split("+") if language else [code for code in _USUAL_LANGUAGES if code in installed]
        if missing := [code for code in wanted or ["eng"] if code not in installed]:
            raise InputError(
                f'Cannot read {name}: Tesseract has no language "{missing[0]}". It has {", ".join(installed) or "none"}'
                '. Choose one of those, or install another, as with "apt install tesseract-ocr-deu".'
            )
        self._language = "+".join(wanted)

    def read(self, image: Image.Image) -> list[Word]:
        file = io.BytesIO()
        image.save(file, "PPM")
        # Mode 6 reads straight across the page. The default looks for columns, and drops lone digits in tables.
        options = ["-l", self._language, "--psm", "6", "--dpi", "300", "-c", "tessedit_create_hocr=1"]
        try:
            return _words(_run([self._program, "stdin", "stdout", *options], file.getvalue()))
        except subprocess.TimeoutExpired as error:
            raise InputError(
                f"Tesseract took more than {limits.OCR_SECONDS} s over a page of {self._name}. "
                "Scan it again more cleanly, and leave out photographs."
            ) from error
        except (OSError, subprocess.CalledProcessError, ElementTree.ParseError) as error:
            raise InputError(
                f'Tesseract failed on {self._name}. Check that "tesseract --version" is 4 or later, or scan it again.'
            ) from error


def _run(command: list[str], given: bytes = b"") -> bytes:
    # Its threads spin against each other on a busy machine.
    environment = {**os.environ, "OMP_THREAD_LIMIT": "1"}
    return subprocess.run(
        command, input=given, capture_output=True, env=environment, timeout=limits.OCR_SECONDS, check=True
    ).stdout


@functools.cache
def _languages(program: str) -> list[str]:
    _, *codes = _run([program, "--list-langs"]).decode(errors="replace").splitlines() or [""]
    return [code for code in codes if code not in ("", "osd")]


def _properties(title: str) -> dict[str, list[float]]:
    return {key: [float(number) for number in numbers] for key, *numbers in map(str.split, title.split(";"))}


def _words(hocr: bytes) -> list[Word]:
    """hOCR, unlike the TSV output, gives each line's baseline and type size."""
    words = []
    for line in ElementTree.fromstring(hocr).iter():
        if "x_size" not in line.get("title", ""):
            continue
        shape = _properties(line.get("title", ""))
        start, _, end, bottom = shape["bbox"]
        slope, offset = shape.get("baseline", [0, 0])
        baseline, size = bottom + offset + slope * (end - start) / 2, max(1.0, shape["x_size"][0] * 1.07)
        for word in line:
            if text := "".join("".join(word.itertext()).split()):
                found = _properties(word.get("title", ""))
                words.append(Word(text, found["bbox"][0], found["bbox"][2], baseline, size, found["x_wconf"][0] / 100))
    return words
