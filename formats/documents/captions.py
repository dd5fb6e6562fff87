"""Find the captions in a line, and cut it into captions and the text between them."""

import difflib
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import spacy
from spacy.matcher import PhraseMatcher
from spacy.tokens import Doc
from spacy.vocab import Vocab

from formats.documents.lines import Cell, Line
from formats.documents.template import Template
from formats.documents.words import Text, Word, part, words

_RANKS = {"first": 1, "usual": 1, "numbered": 1, "colon": 1, "second": 2, "third": 3, "last": 5}
_NUMBERING = re.compile(r"\W*(?:(?:\d{1,2}(?:\.\d)?[.)]?|[A-H][.)])\s+)?\W*")
_TAIL = re.compile(r"[.*]?\s*(?P<unit>[(\[][^()\[\]]{0,30}[)\]])?\s*(?P<colon>[._ ]*[:=]|\.{3,}|_{3,}|;$)?[\s_]*")
_UNKNOWN = re.compile(r"[^\W\d_][^\s:\d,]*(?: [^\s:\d,]+){0,4} ?:(?=\s|$)")
_DIVIDER = re.compile(r"(?:[|;,·•/–—]|\s-)\s*$")
_CODE = re.compile(r"(?:[-–]\s)?(?:[A-Z]{1,4} |[€$£] ?)?\S*\d")
_LOWER = re.compile(r"(?<= )[a-zà-ü]{2,}\b")
_JOINER = re.compile(r" (?:and|und|et|or|oder|ou|sowie) | ?[&/+] ?|, ", re.IGNORECASE)
_NAMED = ("site", "customer", "technicians", "turbine_type", "other")


@dataclass(frozen=True)
class Caption:
    field: str
    rank: int
    """The lowest wins. A template's captions have 0."""
    position: str | None = None
    needs_colon: bool = False


@dataclass(frozen=True)
class Piece:
    text: Text
    left: float
    right: float
    caption: Caption | None = None
    colon: bool = False
    loose: bool = False
    """Only a space parts this caption from its value, so it may as well begin a sentence."""
    unit: str = ""


class _Hit(NamedTuple):
    caption: Caption
    start: int
    end: int
    colon: bool
    unit: str = ""


@cache
def vocabulary() -> Vocab:
    return spacy.blank("xx").vocab


def _keys(text: str) -> tuple[str, ...]:
    return tuple(word.key for word in words(text))


def _awaits(last: Piece, loose: Piece) -> bool:
    """Whether the cell before is a caption with no value yet, rather than a title."""
    if last.caption is None or last.loose:
        return False
    return last.colon or not (last.caption.field in ("service_number", "other") or "no" in _keys(loose.text.text))


class Captions:
    def __init__(self, template: Template | None = None) -> None:
        data = tomllib.loads(files(__package__).joinpath("captions.toml").read_text(encoding="utf-8"))
        heads = data.pop("columns")
        self._heads: dict[tuple[str, ...], str] = {
            _keys(name): role for role, names in heads.items() for name in names.split(",")
        }
        self._captions: dict[tuple[str, ...], Caption] = {}
        for field, groups in data.items():
            for group, names in groups.items():
                forms = ("{}", "{} no", "no {}", "{} ref", "ref {}") if group == "numbered" else ("{}",)
                caption = Caption(field, _RANKS[group], needs_colon=group == "colon")
                for name in names.split(","):
                    for form in forms:
                        self._captions.setdefault(_keys(form.format(name)), caption)
        for keys, caption in list(self._captions.items()):
            if len(keys) > 1:  # alone, "part" or "hour" is too common a word
                self._captions.setdefault(tuple(re.sub(r"(?<=\w{3})s$", "", key) for key in keys), caption)
        for rule in template.rules if template else ():
            self._captions |= {_keys(name): Caption(rule.field, 0, rule.position) for name in rule.captions}
        self._words = {key for keys in (*self._captions, *self._heads) for key in keys}
        self._long = sorted(word for word in self._words if len(word) >= 6)
        self._mended: dict[str, str] = {}
        self._matcher = PhraseMatcher(vocabulary())
        self._matcher.add("caption", [Doc(vocabulary(), words=list(keys)) for keys in self._captions])

    def head(self, text: str) -> str | None:
        """What a table's column with this head holds."""
        text = re.sub(r"[(\[].*|\b(?:in )?(?:EUR|GBP|USD)\b", "", text[:60])
        for name in (text, *text.split("/")):
            if role := self._heads.get(tuple(self._mend(word.key) for word in words(name))):
                return role
        return None

    def exact(self, text: str) -> Caption | None:
        return self._captions.get(tuple(self._mend(key) for key in _keys(text)))

    def compound(self, text: str, apart: bool) -> Caption | None:
        """For "Fault found and action taken". Unless it stands `apart` from a value, it may be a sentence."""
        if len(text.split()) > 8 or re.search(r"\d|\.$|:.", text) or not text[:1].isupper():
            return None
        parts = [self.exact(name) for name in _JOINER.split(text)]
        known = [caption for caption in parts if caption and not caption.needs_colon]
        if len(parts) < 2 or not known or not (apart or len(known) == len(parts)):
            return None
        for caption in known:
            if caption.field == "description":
                return replace(caption, rank=min(caption.rank, 1))
        return known[0] if parts[0] and known[0].field in ("materials", "comments", "open_tasks") else None

    def cut(self, line: Line) -> list[Piece]:
        pieces: list[Piece] = []
        for cell in line.cells:
            for piece in self._cut(cell, cell is line.cells[0] and len(line.cells) == 2):
                last = pieces[-1] if pieces else None
                if last and last.caption and not piece.caption and piece.text.text.startswith(":"):
                    pieces[-1] = replace(last, colon=True)  # colons that are set in a column of their own
                    piece = replace(piece, text=replace(piece.text, text=piece.text.text.lstrip(": ")))
                elif last and piece.loose and _awaits(last, piece):
                    pieces.append(Piece(part(cell), cell.left, cell.right))  # "Site:   Wind farm North"
                    break
                if piece.text.text.strip("|_. "):
                    pieces.append(piece)
        return pieces

    def _cut(self, cell: Cell, side: bool) -> Iterator[Piece]:
        def piece(start: int, end: int) -> Piece:
            step = (cell.right - cell.left) / max(len(cell.text), 1)
            return Piece(part(cell, start, end), cell.left + start * step, cell.left + end * step)

        hits, done = self._hits(cell.text), 0
        name, colon, _ = cell.text.partition(":")
        start = match.end() if (match := _NUMBERING.match(name)) else 0
        if not self.exact(name[start:]) and (whole := self.compound(name[start:].strip(), side or bool(colon))):
            end = len(name + colon)
            hits = [_Hit(whole, start, end, bool(colon)), *(hit for hit in hits if hit.start >= end)]
        for hit in hits:
            if done or not _NUMBERING.fullmatch(cell.text[: hit.start]):
                yield piece(done, done + len(_DIVIDER.sub("", cell.text[done : hit.start])))
                done = hit.start
            loose = not hit.colon and hit.end < len(cell.text)
            yield replace(piece(done, hit.end), caption=hit.caption, colon=hit.colon, loose=loose, unit=hit.unit)
            done = hit.end
        yield piece(done, len(cell.text))

    def _hits(self, text: str) -> list[_Hit]:
        hits: list[_Hit] = []
        for hit in self.matches(text):
            before, rest = text[hits[-1].end if hits else 0 : hit.start], text[hit.end :]
            if hits and hit.start < hits[-1].end:
                continue
            opens = not hits and bool(_NUMBERING.fullmatch(before))
            if hits and not hits[-1].colon and before.strip() == "/":  # "Datum / Date"
                hits[-1] = hits[-1]._replace(end=hit.end, colon=hit.colon)
            elif hit.colon:
                # "Shipping date:" is no date, but in "Site: North Date: ..." a new caption begins.
                capital = text[hit.start].isupper() and bool(hits or re.search(r"\d", before))
                if opens or _DIVIDER.search(before) or before.endswith(". ") or (capital and before.strip()):
                    hits.append(hit)
            elif hit.caption.needs_colon:
                continue
            elif opens and (not rest or rest.startswith("/")):
                hits.append(hit)
            elif opens or (hits and re.search(r"[|·•–—]\s*$", before)):
                named = hit.caption.field in _NAMED and rest[:1].isupper() and len(rest.split()) <= 6
                spaced = text[hit.end - 1] in " .#°"
                sentence = text[hit.start].islower() or len(_LOWER.findall(rest.partition(":")[0])) > 2
                if spaced and (hit.caption.rank == 0 or ((_CODE.match(rest) or named) and not sentence)):
                    hits.append(hit)
        if (unknown := _UNKNOWN.match(text)) and not any(hit.colon and hit.end <= unknown.end() + 2 for hit in hits):
            later = [hit for hit in hits if hit.start >= unknown.end()]
            return [_Hit(Caption("unknown", 9), 0, unknown.end(), True), *later]
        return hits

    def matches(self, text: str) -> Iterator[_Hit]:
        """From left to right, the longest first."""
        found: list[Word] = words(text)
        keys = [self._mend(word.key) for word in found]
        matches = self._matcher(Doc(vocabulary(), words=keys)) if keys else []
        for _, first, last in sorted(matches, key=lambda match: (match[1], -match[2])):
            start, end = found[first].start, found[last - 1].end
            if re.search(r"[:;|]", text[start:end]):
                continue
            end += text[end : end + 1] == ")" and "(" in text[start:end]
            if tail := _TAIL.match(text, end):
                unit = (tail["unit"] or "")[1:-1]
                yield _Hit(self._captions[tuple(keys[first:last])], start, tail.end(), bool(tail["colon"]), unit)

    def _mend(self, key: str) -> str:
        """A caption's word, if this is one slip away from it."""
        if len(key) < 6 or len(key) > 40 or key in self._words:
            return key
        if key not in self._mended:
            near = [word for word in self._long if abs(len(word) - len(key)) <= 1]
            near = [word for word in near if word[:3] == key[:3] or word[-3:] == key[-3:]]
            self._mended[key] = next(iter(difflib.get_close_matches(key, near, n=1, cutoff=0.83)), key)
        return self._mended[key]
