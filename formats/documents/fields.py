"""One document's lines to its fields, with what is doubtful about them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from formats.documents.captions import Captions
from formats.documents.item_tables import find_tables
from formats.documents.letters import addressee
from formats.documents.lines import Line
from formats.documents.pages import Finding, Row, rows_of
from formats.documents.pairs import LONG, find_pairs
from formats.documents.prose import find_in_prose, uncaptioned_description
from formats.documents.run_ons import implausible, separated
from formats.documents.template import FIELDS, Rule, Template
from formats.documents.values import Doubt, OpenOrder, order_of_dates, value_of
from formats.documents.words import Text, joined, part, plain

_SURE = 0.6  # OCR confidence below which a value is flagged
_UNREADABLE = 0.2  # and below which a short value is left out
_EXPECTED = ("turbine", "date", "description")


class FieldReader:
    def __init__(self, template: Template | None = None, date_order: str | None = None) -> None:
        self._template, self._order = template, date_order
        self._usual = Captions()
        self._taught = Captions(template) if template else self._usual
        self.fitted = 0
        """How many documents the template recognised."""

    def read(self, lines: Sequence[Line]) -> tuple[dict[str, str], list[str]]:
        """Every field's value, and the doubts."""
        text = "\n".join(" ".join(cell.text for cell in line.cells) for line in lines)
        template, captions = Template(), self._usual
        if self._template and self._template.fits(text):
            template, captions = self._template, self._taught
            self.fitted += 1
        rows = rows_of(lines, captions)
        findings = [*find_tables(rows, captions), *find_pairs(rows), *find_in_prose(rows)]
        if not any(finding.field == "description" and finding.text.text for finding in findings):
            findings += uncaptioned_description(rows)
        for rule in template.rules:
            findings = list(_with_pattern(rule, findings, rows))
        findings = [*separated(findings, captions), *addressee(rows)]
        order = self._order or template.date_order or order_of_dates(text)
        values, doubts = {}, []
        for field in FIELDS:
            values[field], doubt = _choose(field, [found for found in findings if found.field == field], order)
            doubt = doubt or implausible(field, values[field], captions)
            if doubt or (field in _EXPECTED and not values[field]):
                doubts.append(f"{field}: {doubt or 'not found'}")
        return values, doubts


def _with_pattern(rule: Rule, findings: list[Finding], rows: Sequence[Row]) -> Iterator[Finding]:
    if rule.pattern and not rule.captions:
        texts = [joined(map(part, row.line.cells)) for row in rows]
        findings = [*findings, *(Finding(rule.field, text, 0, quiet=True) for text in texts)]
    for found in findings:
        if not rule.pattern or found.field != rule.field:
            yield found
        elif match := rule.pattern.search(found.text.text):
            yield replace(found, text=replace(found.text, text=match[min(rule.pattern.groups, 1)] or ""))
        elif not found.quiet:
            yield replace(found, text=Text(""), doubt=f'"{found.text.text[:40]}" does not fit the template\'s pattern')


def _choose(field: str, findings: list[Finding], order: str | None) -> tuple[str, str]:
    """The value at the best caption. If that is badly read, a lesser caption's value does not stand in for it."""
    ranks = defaultdict(list)
    for found in findings:
        ranks[found.rank].append(found)
    for rank in sorted(ranks):
        read: dict[str, tuple[str, Finding]] = {}
        doubts = []
        for found in sorted(ranks[rank], key=lambda found: 0 if field in LONG else -found.text.confidence):
            try:
                if value := value_of(field, found.text.text, order):
                    read.setdefault("".join(filter(str.isalnum, plain(value))), (value, found))
                if found.doubt:
                    doubts.append(found.doubt)
            except Doubt as doubt:
                garbled = field != "total" and any(map(str.isdigit, found.text.text)) and rank % 2 == 0 and rank < 8
                if not found.quiet or garbled or isinstance(doubt, OpenOrder):
                    doubts.append(str(doubt))
        values = [value for value, _ in read.values()]
        if len(values) > 1 and field not in LONG:
            return "", "the document gives " + " and ".join(f'"{value[:40]}"' for value in values[:3])
        if values:
            value = ("; " if field == "materials" else " ").join(values)
            confidence = min(found.text.confidence for _, found in read.values())
            if confidence < _UNREADABLE and field not in LONG:
                return "", f'"{value[:40]}" is too badly read (OCR confidence {confidence:.0%})'
            if confidence < _SURE:
                doubts.append(f"badly read (OCR confidence {confidence:.0%})")
            return value, ", ".join(doubts)
        if doubts:
            return "", doubts[0]
    return "", ""
