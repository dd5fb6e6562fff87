"""Lines from XML: a name beside each value, and repeated records as a table."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from xml.etree.ElementTree import Element

from formats.documents import limits
from formats.documents.lines import Cell, Line
from formats.documents.xml_tree import local, parse
from formats.errors import InputError

_WORD_BREAK = re.compile(r"[_.-]+|(?<=[a-zß-ÿ0-9])(?=[A-ZÀ-Þ])|(?<=[A-Z])(?=[A-Z][a-z])")
_SCHEMA = "{http://www.w3.org/2001/XMLSchema-instance}"
_VAGUE = ("id", "name", "type", "number", "no", "nr", "nom", "typ", "nummer", "count", "value")
_MOST_COLUMNS = 40


def read_xml(data: bytes, name: str) -> list[Line]:
    root = parse(data, name)
    lines = list(islice(_lines(root, ""), limits.MAX_LINES + 1))
    if len(lines) > limits.MAX_LINES:
        raise InputError(f"{name} is over the limit of {limits.MAX_LINES:,} lines. Split it into one file a report.")
    return lines


def _words(tag: str) -> str:
    return " ".join(_WORD_BREAK.sub(" ", local(tag)).split()) or "value"


def _name(tag: str, owner: str) -> str:
    """A vague name takes its owner's before it: Name becomes Customer Name."""
    name = _words(tag)
    return f"{owner} {name}".strip() if name.lower() in _VAGUE else name


def _own_values(element: Element, owner: str, own_name: str) -> list[tuple[str, str]]:
    values = [(_name(element.tag, owner), " ".join([element.text or "", *(child.tail or "" for child in element)]))]
    values += [(_name(key, own_name), value) for key, value in element.items() if not key.startswith(_SCHEMA)]
    return [(name, " ".join(value.split())) for name, value in values if value.strip()]


def _record(element: Element, owner: str = "", top: bool = True) -> dict[str, str]:
    own_name = "" if top else _words(element.tag)
    values = _own_values(element, owner, own_name)
    values += [pair for child in element for pair in _record(child, own_name, False).items()]
    grouped: dict[str, list[str]] = {}
    for name, value in values:
        grouped.setdefault(name, []).append(value)
    return {name: "; ".join(group) for name, group in grouped.items()}


def _line(texts: Sequence[str], gap: float = 0) -> Line:
    step = 1 / max(2, len(texts))
    return Line(tuple(Cell(text, i * step, (i + 0.8) * step) for i, text in enumerate(texts) if text), 1, gap)


def _is_list(parent: Element, run: Sequence[Element]) -> bool:
    """<Parts><Part>…</Part></Parts> is a list even with one record, so that it reads as it would with two."""
    if len(run) > 1:
        return True
    plural, singular = local(parent.tag).lower(), local(run[0].tag).lower()
    return len(parent) == 1 and (singular in ("item", "position", "line") or plural.startswith(singular))


def _lines(element: Element, owner: str, top: bool = True) -> Iterator[Line]:
    caption = _words(element.tag)
    own_name = "" if top else caption
    yield from (_line(pair, 1) for pair in _own_values(element, owner, own_name))
    for tag, siblings in groupby(element, key=lambda child: child.tag):
        run = list(siblings)
        listed = _is_list(element, run) and not (top and len(run) == 1) and any(len(e) or e.attrib for e in run)
        records = [record for record in map(_record, run) if record] if listed else []
        columns = list(dict.fromkeys(name for record in records for name in record))
        if 0 < len(columns) <= _MOST_COLUMNS:
            yield _line([caption if len(run) == len(element) and not top else _words(tag)], 1)
            yield _line(columns)
            yield from (_line([record.get(name, "") for name in columns]) for record in records)
        else:
            for child in run:
                yield from _lines(child, own_name, False)
