"""The words and table borders of one PDF page, turned so that its text is upright."""

import ctypes
import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

from pypdfium2 import raw

from formats.documents.placing import Border, Word, rows_of

_SPACE = 0.15  # in font sizes; the narrowest spaces are about 0.2
_MOST_BORDERS = 5_000  # more is a drawing
_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}


def _turn(x: float, y: float, quarter: int) -> tuple[float, float]:
    return ((x, -y), (y, x), (-x, y), (-y, -x))[quarter]


def page_words(page: Any, text: Any) -> tuple[list[Word], list[Border], float]:
    """With the page's width. The direction of most letters counts, not what the page says of its rotation."""
    box = page.get_bbox()
    by_quarter = _letters(text, box)
    quarter = max(by_quarter, key=lambda quarter: len(by_quarter[quarter]), default=0)
    start, end = sorted((_turn(box[0], box[1], quarter)[0], _turn(box[2], box[3], quarter)[0]))
    words = [
        word._replace(left=word.left - start, right=word.right - start)
        for row in rows_of(by_quarter[quarter])
        for word in _join(row)
    ]
    borders = [border._replace(x=border.x - start) for border in islice(_borders(page, quarter), _MOST_BORDERS)]
    return words, borders, max(1.0, end - start)


def _letters(text: Any, page_box: tuple[float, float, float, float]) -> dict[int, list[Word]]:
    letters: dict[int, list[Word]] = defaultdict(list)
    matrix, box, x, y = raw.FS_MATRIX(), raw.FS_RECTF(), ctypes.c_double(), ctypes.c_double()
    handle = text.raw
    for index in range(text.count_chars()):
        if raw.FPDFText_IsGenerated(handle, index) == 1:  # spaces that PDFium guesses from the order in the file
            continue
        raw.FPDFText_GetMatrix(handle, index, matrix)
        raw.FPDFText_GetLooseCharBox(handle, index, box)
        raw.FPDFText_GetCharOrigin(handle, index, x, y)
        font_size = raw.FPDFText_GetFontSize(handle, index)
        quarters = math.atan2(matrix.b * font_size, matrix.a * font_size) / (math.pi / 2)
        if abs(quarters - round(quarters)) > 0.15:  # a watermark
            continue
        if not (page_box[0] - 1 <= x.value <= page_box[2] and page_box[1] <= y.value <= page_box[3]):
            continue
        quarter = round(quarters) % 4
        left, right = sorted((_turn(box.left, box.top, quarter)[0], _turn(box.right, box.bottom, quarter)[0]))
        origin, baseline = _turn(x.value, y.value, quarter)
        # Fonts of type 3 keep their scale to themselves, so the box has to tell.
        size = abs(font_size) * math.hypot(matrix.c, matrix.d)
        size = max(1.0, size, 0.6 * abs(box.right - box.left if quarter % 2 else box.top - box.bottom))
        letter = _letter(raw.FPDFText_GetUnicode(handle, index))
        letters[quarter].append(Word(letter, max(left, origin), right, baseline, size))
    return letters


def _letter(code: int) -> str:
    if code in (2, 0xAD, 0xFFFE):  # how PDFium gives a hyphen at the end of a line
        return "-"
    if code > 0x10FFFF or (not chr(code).isspace() and unicodedata.category(chr(code)) in ("Cc", "Cs", "Co")):
        return "\ufffd"
    return _LIGATURES.get(code, chr(code))


def _join(letters: list[Word]) -> Iterator[Word]:
    word: Word | None = None
    last: Word | None = None
    spaced = False
    for letter in letters:
        if letter.text.isspace():
            spaced = True
            continue
        if last and letter.text == last.text and 0 < letter.left - last.left < 0.08 * letter.size:
            continue  # bold made by printing twice
        # A space with no room of its own belongs to other text that runs underneath.
        if word and letter.left - word.right < (0.03 if spaced else _SPACE) * letter.size:
            word = word._replace(text=word.text + letter.text, right=max(word.right, letter.right))
        else:
            if word:
                yield word
            word = letter
        last, spaced = letter, False
    if word:
        yield word


def _borders(page: Any, quarter: int) -> Iterator[Border]:
    x, y = ctypes.c_float(), ctypes.c_float()
    for path in islice(page.get_objects(filter=[raw.FPDF_PAGEOBJ_PATH], max_depth=1), _MOST_BORDERS):
        fill, stroke = ctypes.c_int(), ctypes.c_int()
        raw.FPDFPath_GetDrawMode(path.raw, fill, stroke)
        left, bottom, right, top = path.get_bounds()
        if not stroke.value and min(right - left, top - bottom) > 3:  # shading, as behind a highlighted word
            continue
        matrix, last = path.get_matrix(), (0.0, 0.0)
        for index in range(min(raw.FPDFPath_CountSegments(path.raw), 1_000)):
            segment = raw.FPDFPath_GetPathSegment(path.raw, index)
            raw.FPDFPathSegment_GetPoint(segment, x, y)
            across, up = matrix.on_point(x.value, y.value)
            point = _turn(across, up, quarter)
            if raw.FPDFPathSegment_GetType(segment) == raw.FPDF_SEGMENT_LINETO and abs(point[0] - last[0]) < 0.5:
                yield Border(point[0], min(point[1], last[1]), max(point[1], last[1]))
            last = point
