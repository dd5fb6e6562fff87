"""What a letter says around its report: addressee, greeting, opening, payment request and closing."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from formats.documents.pages import Finding, Row
from formats.documents.words import Text, part, plain

GREETING = re.compile(r"(?:dear|hello|sehr geehrte[rs]?|guten tag|hallo|madame|monsieur|messieurs|bonjour|chere?s?)\b")
CLOSING = re.compile(
    r"yours\b|(?:with )?(?:kind |best |warm )?regards|sincerely|mit (?:freundlich|besten)|(?:freundliche|viele) gru"
    r"|veuillez (?:agreer|recevoir)|nous vous prions d'agreer|(?:bien )?cordialement"
)
_COURTESY = re.compile(
    r"\b(?:thank(?:s| you)|(?:vielen|besten|herzlichen) dank|danken|bedanken|merci|remercions"
    r"|please (?:pay|remit|transfer|quote|find)|pay(?:ment|able)|remittance|do not hesitate|any (?:questions|queries)"
    r"|we (?:hereby |now )?(?:invoice|charge|bill|enclose)|look forward|iban"
    r"|uberweis\w+|zahlbar|zahlung\w*|ohne abzug|skonto|erlauben wir uns|wir erlauben uns|berechnen wir|wir berechnen"
    r"|in rechnung|(?:ruck)?fragen stehen|bei (?:ruck)?fragen|anbei|unser eigentum"
    r"|paiement|virement|escompte|facturons|veuillez (?:trouver|regler)|a votre disposition|penalites)\b"
)
_LEAD_IN = re.compile(r"^[^:]*\b(?:follow(?:ing|s)|folgende\w*|wie folgt|suivante?s?|ci-dessous)\b[^:]*:(?:\s|$)", re.I)
_ADDRESS = re.compile(
    r"^(?:postfach|p\.? ?o\.? box|bp|cs) \d|(?:stra(?:ss)e|str\.|weg|platz|allee) \d|^(?:[a-z]-)?\d{4,5} [a-z]"
    r"|^\d+\w?,? .*\b(?:road|street|lane|avenue|way|drive|rue|boulevard|chemin|route|place)\b"
)
_DEPARTMENT = re.compile(r"buchhaltung|abteilung|^accounts|department|comptabilite|attention|^(?:attn|fao|z\. ?hd?)\b")
_RANK = 9


def without_boilerplate(text: Text) -> Text:
    sentences = re.split(r"(?<=[.!?])\s+(?=[A-ZÄÖÜÉÀ])", text.text)
    kept = (_LEAD_IN.sub("", sentence) for sentence in sentences)
    return replace(text, text=" ".join(one for one in kept if one and not _COURTESY.search(plain(one))))


def addressee(rows: Sequence[Row]) -> Iterator[Finding]:
    """The head of the last address above the greeting, as the sender's comes first."""
    end = next((at for at, row in enumerate(rows[:30]) if GREETING.match(plain(row.text))), 0)
    for at in range(end - 1, 0, -1):
        for cell in rows[at].line.cells:
            if not _ADDRESS.search(plain(cell.text)):
                continue
            names = []
            for row, below in zip(rows[at - 1 :: -1], rows[at:0:-1], strict=True):
                above = [one for one in row.line.cells if abs(one.left - cell.left) < 0.02]
                if below.line.gap > 0.9 or not above:
                    break
                if not any(pattern.search(plain(above[0].text)) for pattern in (_ADDRESS, _DEPARTMENT)):
                    names.append(part(above[0]))
            if names and ":" not in names[-1].text:
                yield Finding("customer", names[-1], _RANK, "taken from an address with no caption", quiet=True)
                return
