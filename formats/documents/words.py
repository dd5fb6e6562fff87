"""Text that remembers how well it was read, and words spelt so that captions compare equal."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from formats.documents.lines import Cell

_WORD = re.compile(r"\([sn]\)|\bN ?[°º]|[^\W_]+|#", re.IGNORECASE)
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)")
_NUMBER = frozenset(["no", "nr", "n°", "nº", "n °", "#", "id", "num", "number", "nummer", "numero"])
_FILLERS = frozenset(["of", "the", "der", "des", "de", "du", "d", "l", "la", "(s)", "(n)"])
_COMPOUND = re.compile(r"(.{3,}?)s?(?:nummer|nr)")
_ALIKE = str.maketrans("01l5", "oiis")


@dataclass(frozen=True)
class Text:
    text: str
    confidence: float = 1.0
    """That of its worst word."""


class Word(NamedTuple):
    key: str
    start: int
    end: int


def plain(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("œ", "oe").replace("’", "'"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(text: str) -> list[Word]:
    found = []
    for match in _WORD.finditer(text):
        start = match.start()
        for part in _CAMEL.split(match[0]):  # XML writes TurbineType
            word, end = plain(part), start + len(part)
            if word in _NUMBER or part.lower() in _NUMBER:
                found.append(Word("no", start, end))
            elif compound := _COMPOUND.fullmatch(word):
                found += [Word(_key(compound[1]), start, end), Word("no", start, end)]
            elif word not in _FILLERS:
                found.append(Word(_key(word), start, end))
            start = end
    return found


def _key(word: str) -> str:
    """Equal for what OCR confuses, and for an umlaut that is written out."""
    if not word.isdigit():
        word = word.translate(_ALIKE)
    return re.sub(r"(?<=[aou])e", "", word.replace("rn", "m")) or "?"


def part(cell: Cell, start: int = 0, end: int | None = None) -> Text:
    end = len(cell.text) if end is None else end
    scores = [
        score
        for word, score in zip(re.finditer(r"\S+", cell.text), cell.confidences, strict=False)
        if word.start() < end and word.end() > start and any(map(str.isalnum, word[0]))
    ]
    return Text(cell.text[start:end].strip(), min(scores, default=1.0))


def joined(texts: Iterable[Text], separator: str = " ") -> Text:
    kept: Sequence[Text] = [text for text in texts if text.text]
    return Text(separator.join(text.text for text in kept), min((text.confidence for text in kept), default=1.0))
