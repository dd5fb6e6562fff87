"""Short values that hold more than their own: "Windpark A, Anlage T09 (Typ K126)"."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from formats.documents.captions import Captions
from formats.documents.pages import Finding

_NAMES = ("site", "customer", "turbine_type")
_CODES = ("turbine", "service_number", "contract_number")
_DIVIDED = re.compile(r"(?:[,;(\[|·•–—]|\s[-/])\s*$")
_CODE = re.compile(r"(?:[A-Z]{1,4} )?\S*\d")
_RANK = 7  # after a caption of its own, before running text


def separated(findings: Iterable[Finding], captions: Captions) -> Iterator[Finding]:
    for found in findings:
        if found.field in (*_NAMES, *_CODES) and found.rank > 1:  # a template's pattern needs the whole text
            yield from _parts(found, captions)
        else:
            yield found


def _parts(found: Finding, captions: Captions) -> Iterator[Finding]:
    text, start, done = found.text.text, 0, 0
    for hit in captions.matches(text):
        before, rest, field = text[start : hit.start], text[hit.end :], hit.caption.field
        if hit.start < done or (hit.caption.needs_colon and not hit.colon):
            continue
        if hit.unit or not rest or not (hit.colon or text[hit.end - 1] in " .#°"):
            continue
        done = hit.end
        if not before.strip():
            # "Typ K126" is a caption and a value, but "WEA 04" and "Windpark A" are names.
            if field == found.field and (hit.colon or field == "turbine_type"):
                start = hit.end
            continue
        divided, coded = bool(_DIVIDED.search(before)), bool(_CODE.match(rest))
        if not (hit.colon or (divided and (coded or rest[0].isupper())) or (coded and field in _CODES)):
            continue
        if field == found.field and not hit.colon:
            continue
        yield _with(found, _DIVIDED.sub("", before))
        found = Finding(field, found.text, max(found.rank, _RANK), quiet=True)
        own = re.match(r"W(?:EA|TG|EC|KA) \d+\b|Windpark |Parc ", text[hit.start :])
        start = hit.start if own else hit.end
    yield _with(found, text[start:])


def _with(found: Finding, text: str) -> Finding:
    text = text.strip(" ,;")
    if text.count(")") + text.count("]") > text.count("(") + text.count("["):
        text = re.split(r"[)\]]", text)[0]
    return replace(found, text=replace(found.text, text=text))


def implausible(field: str, value: str, captions: Captions) -> str:
    """Why a value that was read should still be looked at."""
    if field == "description" and value:
        return "may be only part of the text" if value[0].islower() or len(value.split()) < 2 else ""
    if field not in (*_NAMES, *_CODES, "status", "vehicle"):
        return ""
    if len(value) > 60 or len(value.split()) > (4 if field == "turbine_type" else 7):
        return "unusually long"
    for hit in captions.matches(value):
        coded = _CODE.match(value[hit.end :]) or _DIVIDED.search(value[: hit.start])
        if hit.colon or (hit.start and hit.caption.field != field and coded):
            return f'holds the caption "{value[hit.start : hit.end].strip()}"'
    return "may hold more than one value" if re.search(r"[;|]|: ", value) or value.count("(") > value.count(")") else ""
