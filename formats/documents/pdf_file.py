"""Lines from a PDF: from its text where a page has some, and by OCR where it has not."""

import math
import threading
from contextlib import closing
from typing import Any

import pypdfium2
from PIL import Image
from pypdfium2 import raw

from formats.documents import limits
from formats.documents.lines import Line
from formats.documents.pdf_text import page_words
from formats.documents.placing import place
from formats.errors import InputError

# PDFium is not thread-safe, even across documents. Its objects are closed under the lock too.
_LOCK = threading.Lock()
_DPI = 300
_MOST_RENDERED = 13_000_000  # pixels
_STAMP = 200  # characters that a scanner or an archive may print on a scan


def read_pdf(data: bytes, name: str, language: str | None) -> list[Line]:
    # PDFium would recover what is left, and the missing pages would go unnoticed.
    if b"%%EOF" not in data.rstrip(b"\0 \r\n")[-2048:]:
        raise InputError(f"{name} is a PDF that has been cut short. Copy or download it again.")
    with _LOCK:
        pdf = _open(data, name)
    try:
        with _LOCK:
            count = len(pdf)
        limits.check(name, count, limits.MAX_PAGES, "pages")
        lines = []
        for index in range(count):
            with _LOCK:
                content = _read_page(pdf, index, name)
            if isinstance(content, Image.Image):
                from formats.documents.scans import read_scan  # loads SciPy, which text does not need

                content = read_scan(content, name, index + 1, language)
            lines += content
        return lines
    finally:
        with _LOCK:
            pdf.close()


def _open(data: bytes, name: str) -> Any:
    try:
        return pypdfium2.PdfDocument(data)
    except pypdfium2.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise InputError(f"{name} is encrypted. Open it with its password and save a copy without one.") from error
        raise


def _read_page(pdf: Any, index: int, name: str) -> list[Line] | Image.Image:
    with closing(pdf[index]) as page:
        # What was typed into a form becomes part of the page's text, once the page is loaded again.
        if raw.FPDFPage_GetAnnotCount(page.raw) > 0:
            raw.FPDFPage_Flatten(page.raw, raw.FLAT_NORMALDISPLAY)
    with closing(pdf[index]) as page, closing(page.get_textpage()) as text:
        limits.check(name, text.count_chars(), limits.MAX_PAGE_CHARACTERS, "characters on a page")
        words, borders, width = page_words(page, text)
        letters = "".join(word.text for word in words)
        pictures = list(page.get_objects(filter=[raw.FPDF_PAGEOBJ_IMAGE]))
        area = max(1.0, math.prod(page.get_size()))
        if letters:
            scanned = len(letters) < _STAMP and sum(map(_area, pictures)) > area / 2
            if not scanned and letters.count("\ufffd") < len(letters) / 3:
                return place(words, borders, width, index + 1)
        elif raw.FPDFPage_CountObjects(page.raw) == 0:
            return []
        scale = _DPI / 72
        for picture in pictures:
            pixels = picture.get_px_size()
            limits.check_pixels(name, *pixels)
            if _area(picture) > area / 2 and len(pictures) == 1:  # cleaning is quickest at the scan's own resolution
                scale = max(1.0, math.sqrt(math.prod(pixels) / _area(picture)))
        with closing(page.render(scale=min(scale, math.sqrt(_MOST_RENDERED / area)), grayscale=True)) as bitmap:
            image: Image.Image = bitmap.to_pil().convert("L")  # a copy, which outlives the bitmap
        return image


def _area(picture: Any) -> float:
    matrix = picture.get_matrix()
    area = abs(matrix.a * matrix.d - matrix.b * matrix.c)
    while picture := picture.container:  # a picture within a form is scaled with it
        matrix = picture.get_matrix()
        area *= abs(matrix.a * matrix.d - matrix.b * matrix.c)
    return float(area)
