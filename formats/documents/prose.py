"""Values in running text: "... on turbine T07 at North wind farm on 12 March 2024"."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import takewhile
from typing import Any

from spacy.matcher import Matcher
from spacy.tokens import Doc

from formats.documents.captions import vocabulary
from formats.documents.letters import CLOSING, GREETING, without_boilerplate
from formats.documents.pages import Finding, Row
from formats.documents.values import COUNTS, begins_with_date, has_date
from formats.documents.words import Text, joined, part, plain

_RANK = 8
_TOKEN = re.compile(r"\)|\b[ldLD]['’]|[\w°&#€£$]+(?:[-./,:'’]\w+)*")
_NAME_END = re.compile(r"[,;(]| (?:Wind Farm|WEA|WTG|Turbine|Anlage)\b")


def _one(names: str, op: str = "1") -> dict[str, Any]:
    return {"NORM": {"IN": names.split()}} | ({} if op == "1" else {"OP": op})


_CODE = {"TEXT": {"REGEX": r"^(?=.*\d)[A-Z0-9][\w./-]*$"}}
_NAME = {"TEXT": {"REGEX": r"^(?:[A-ZÄÖÜÉ]\D*|&)$"}, "OP": "{1,5}"}
_AMOUNT = {"TEXT": {"REGEX": r"^\d+(?:[.,:]\d+)*$"}}
_NO = _one("no nr n° number nummer numero #", "?")
_KIND = {"TEXT": {"IN": ["Windpark", "Parc"]}}  # with a capital, part of the name
_OF = [_one("eolien", "?"), _one("de du des d'", "?")]
_TURBINE = "turbine wtg wt wec unit wea wka anlage windenergieanlage eolienne machine aerogenerateur"
_ORDER = "order report job ticket auftrag serviceauftrag servicebericht intervention rapport ordre"
_CREW = """technician technicians engineers engineer fitter fitters mechanic mechanics techniker technikern monteur
    monteure monteuren servicetechniker servicetechnikern mitarbeiter mitarbeitern technicien techniciens monteurs
    intervenant intervenants"""
# A field's words before the value, the value, and the words after it.
_PATTERNS: list[tuple[str, list[dict[str, Any]], list[dict[str, Any]], list[dict[str, Any]]]] = [
    ("turbine", [_one(_TURBINE), _NO], [_CODE], []),
    ("turbine", [], [{"TEXT": {"IN": ["WEA", "WTG", "WEC", "WKA"]}}, {"IS_DIGIT": True}], []),
    ("turbine", [], [{"TEXT": {"REGEX": r"^(?:WTG|WEA|WEC|WT)-?\d+$"}}], []),
    ("turbine_type", [_one(_TURBINE), _CODE], [_NAME | {"OP": "{0,2}"}, _CODE], [{"TEXT": ")"}]),
    ("site", [], [{"TEXT": "Wind"}, {"TEXT": {"IN": ["farm", "Farm"]}}, {"TEXT": {"REGEX": r"^(?:[A-Z]|\d\d?)$"}}], []),
    ("turbine_type", [_one("type typ typs model modele")], [_NAME | {"OP": "{0,2}"}, _CODE], []),
    ("service_number", [_one(_ORDER), _NO], [_CODE], []),
    ("contract_number", [_one("contract agreement vertrag wartungsvertrag contrat"), _NO], [_CODE], []),
    ("site", [_one("at in of"), _one("the your", "?")], [_NAME], [_one("wind"), _one("farm park")]),
    ("site", [_one("wind"), _one("farm park")], [_NAME], []),
    ("site", [], [_KIND, *_OF, _NAME], []),
    ("site", [{"TEXT": {"IN": ["windfarm", "site", "Standort", "parc"]}}, *_OF], [_NAME], []),
    ("site", [_one(_TURBINE), _CODE, _one("at")], [_NAME], []),
    ("customer", [_one("customer client kunden kunde auftraggeber")], [_NAME], []),
    ("customer", [_one("behalf auftrag compte"), _one("of von der de")], [_NAME], []),
    ("technicians", [], [{"NORM": {"IN": [*COUNTS, *"123456789"]}}], [_one("service of our", "*"), _one(_CREW)]),
    ("technicians", [_one("crew team equipe"), _one("of de von")], [{"NORM": {"IN": [*COUNTS, *"123456789"]}}], []),
    (
        "hours",
        [],
        [_AMOUNT],
        [_one("working labour man", "?"), _one("hour hours hrs h stunde stunden arbeitsstunden std heure heures")],
    ),
]
_WORKED = re.compile(
    r"took|spent|worked|total|labour|working|needed|requir|techni|arbeits|dauer|aufwand|benotig|dure|passe"
)


@cache
def _matchers() -> list[tuple[Matcher, Matcher]]:
    matchers = []
    for field, before, value, after in _PATTERNS:
        whole, inner = Matcher(vocabulary()), Matcher(vocabulary())
        whole.add(field, [[*before, *value, *after]], greedy="LONGEST")
        inner.add(field, [value], greedy="LONGEST")
        matchers.append((whole, inner))
    return matchers


def find_in_prose(rows: Sequence[Row]) -> Iterator[Finding]:
    for paragraph in _paragraphs(rows):
        text = _text(paragraph)
        for sentence in re.split(r"(?<=[^\W\d]{3}[.!?]) |(?<=\d{4}\.) ", text.text):
            # What a description mentions is often not about this visit, so it gives only the turbine.
            found = list(_in_sentence(sentence))
            for field, value in found:
                if any(field == other and value != longer and value in longer for other, longer in found):
                    continue
                if field == "turbine" or not paragraph[0].taken:
                    yield Finding(field, Text(value, _confidence(paragraph, value)), _RANK, quiet=True)


def uncaptioned_description(rows: Sequence[Row]) -> Iterator[Finding]:
    """A letter's body, or else the longest paragraph that belongs to nothing else."""
    free = [row for row in rows if not row.taken and not row.margin]
    start = next((at + 1 for at, row in enumerate(free) if GREETING.match(plain(row.text))), 0)
    body = list(takewhile(lambda row: not CLOSING.match(plain(row.text)), free[start:]))
    paragraphs = [paragraph for paragraph in _paragraphs(body) if not paragraph[0].pieces[0].colon]
    texts = [without_boilerplate(_text(paragraph)) for paragraph in paragraphs]
    if texts := [text for text in texts if len(text.text.split()) >= 6 and re.search(r"[a-z]\.(?: |$)", text.text)]:
        text = joined(texts) if start else max(texts, key=lambda text: len(text.text))
        yield Finding("description", text, _RANK, "taken from running text with no caption")


def _text(paragraph: list[Row]) -> Text:
    return joined(part(cell) for row in paragraph for cell in row.line.cells)


def _confidence(paragraph: list[Row], value: str) -> float:
    wanted = set(value.split())
    cells = (cell for row in paragraph for cell in row.line.cells)
    scores = (pair for cell in cells for pair in zip(cell.text.split(), cell.confidences, strict=False))
    return min((score for word, score in scores if word.strip(".,;()") in wanted), default=1.0)


def _paragraphs(rows: Sequence[Row]) -> list[list[Row]]:
    paragraphs: list[list[Row]] = []
    last = None
    for row in rows:
        if row.margin or len(row.line.cells) > 1:
            last = None
            continue
        if last is None or row.line.gap > 0.7 or row.taken != last.taken or row.pieces[0].colon or len(last.text) < 40:
            paragraphs.append([])
        paragraphs[-1].append(last := row)
    return paragraphs


def _in_sentence(sentence: str) -> Iterator[tuple[str, str]]:
    tokens = list(_TOKEN.finditer(sentence))
    if not tokens:
        return
    doc = Doc(vocabulary(), words=[token[0] for token in tokens])
    for token in doc:
        token.norm_ = plain(token.text)
    folded = plain(sentence)
    for (field, before, _, after), (whole, inner) in zip(_PATTERNS, _matchers(), strict=True):
        if field == "hours" and (not _WORKED.search(folded) or re.search(r"operat|betriebs|fonctionn", folded)):
            continue
        for _id, start, end in whole(doc):
            start, end = start + sum("OP" not in word for word in before), end - sum("OP" not in word for word in after)
            spans = inner(doc[start:end], as_spans=True)
            for span in sorted(spans, key=len)[-1:]:
                first, last = tokens[span.start].start(), tokens[span.end - 1].end()
                value = sentence[first:last]
                if has_date(value) or ":" in sentence[tokens[max(start - 1, 0)].end() : last + 1]:
                    continue
                if field == "turbine_type":
                    value = re.sub(r"^(?:Typ|Type|Modell?|Modèle) ", "", value)
                yield field, _NAME_END.split(value)[0] if field in ("site", "customer") else value
    for match in re.finditer(r"\b(?:on|am|vom|le|du) (?:the |\w+day,? |\w+tag, den )?", sentence, re.IGNORECASE):
        if begins_with_date(rest := sentence[match.end() : match.end() + 30]):
            lead = plain(sentence[: match.start()])
            if re.search(r"\b(?:next|nachste\w*|prochaine?)\b", lead):
                yield "next_date", rest
            elif not re.search(r"\b(?:due|pay\w*|fallig|zahl\w*|print\w*|gedruckt|imprime|echeance|last)\b", lead):
                yield "date", rest
