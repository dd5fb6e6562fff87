"""Read the picture of a page, whichever way up it is."""

from PIL import Image

from formats.documents.cleaning import remove_rules, straighten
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
    best: list[Line] = []
    best_confidence = 0.0
    for turn in (0, 180, 90, 270):
        if best_confidence >= (_SURE if turn == 180 else _HOPELESS):
            break
        cleaned, borders = remove_rules(level.rotate(turn, expand=True), letter_height)
        words = [word for word in tesseract.read(cleaned) if not _is_dirt(word)]
        if (confidence := _confidence(words)) > best_confidence:
            best, best_confidence = place(words, borders, cleaned.width, page), confidence
    return best


def _is_dirt(word: Word) -> bool:
    return not word.text.strip("|_~‘’'`¦")


def _confidence(words: list[Word]) -> float:
    letters = sum(len(word.text) for word in words)
    return sum(len(word.text) * (word.confidence or 0) for word in words) / max(1, letters)
