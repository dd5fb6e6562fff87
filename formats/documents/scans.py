"""Read the picture of a page, whichever way up it is."""

from PIL import Image, ImageDraw

from formats.documents.cleaning import Page, remove_rules, straighten
from formats.documents.lines import Line
from formats.documents.placing import Word, place
from formats.documents.tesseract import Tesseract

_SURE = 0.7  # text that is upside down comes to about 0.4
_HOPELESS = 0.5


def read_scan(image: Image.Image, name: str, page: int, language: str | None) -> list[Line]:
    """`image` is grey. It is read once if upright, and turned only while the result is poor."""
    straight = straighten(image)
    if straight is None:
        return []
    tesseract = Tesseract(name, language)
    level, letter_height = straight
    best: tuple[Page, list[Word]] | None = None
    best_confidence = 0.0
    for turn in (0, 180, 90, 270):
        if best_confidence >= (_SURE if turn == 180 else _HOPELESS):
            break
        cleaned = remove_rules(level.rotate(turn, expand=True), letter_height)
        words = [word for word in tesseract.read(cleaned.image) if not _is_dirt(word)]
        if (confidence := _confidence(words)) > best_confidence:
            best, best_confidence = (cleaned, words), confidence
    if best is None:
        return []
    cleaned, words = best
    words += _passed_over(cleaned.image, words, letter_height, tesseract)
    return place(words, cleaned.borders, cleaned.image.width, page)


def _passed_over(image: Image.Image, words: list[Word], letter_height: float, tesseract: Tesseract) -> list[Word]:
    """Tesseract skips type much larger than the rest, such as a heading. Where ink is left, read that alone."""
    rest = image.copy()
    draw = ImageDraw.Draw(rest)
    for word in words:
        draw.rectangle((word.left - 3, word.baseline - word.size, word.right + 3, word.baseline + word.size / 3), 255)
    ink = rest.point(lambda shade: 255 * (shade < 128))
    box = ink.getbbox()
    if box is None or ink.histogram()[255] < 3 * letter_height**2:
        return []
    top = max(0, box[1] - 20)
    found = tesseract.read(rest.crop((0, top, rest.width, min(rest.height, box[3] + 20))))
    # Logos and signatures are left over too.
    sure = [word for word in found if (word.confidence or 0) >= _SURE and not _is_dirt(word)]
    return [word._replace(baseline=word.baseline + top) for word in sure]


def _is_dirt(word: Word) -> bool:
    return not word.text.strip("|_~‘’'`¦")


def _confidence(words: list[Word]) -> float:
    letters = sum(len(word.text) for word in words)
    return sum(len(word.text) * (word.confidence or 0) for word in words) / max(1, letters)
