"""Rows that an export adds to its data: totals, page numbers and the like."""

import re
from collections.abc import Sequence

_TOTAL = re.compile(
    r"\*{1,5}|(?:(?:grand |sub-?)?totals?|sum|(?:gesamt|zwischen|end)?summe|gesamt(?:ergebnis)?|total général|"
    r"sous-total|total gen?eral|total geral|totaal|i alt) ?:?",
    re.IGNORECASE,
)
_AMOUNT = re.compile(r"[-+(€$£ ]*\d[\d.,:'\s]*[-)]? ?(?:[€$£%h]|[A-Z]{3})?|EUR|USD|GBP|DKK|CHF|H")
_FOOTER = re.compile(
    r"(?:page|seite|página|side|pagina) \d+(?: ?(?:of|von|de|sur|af|van|/) ?\d+)?"
    r"|(?:total:? )?\(?\d[\d.,]* (?:rows?|records?|entries|zeilen|datensätze|einträge|lignes)(?: \w+)?\)?\.?"
    r"|(?:report )?(?:generated|exported|printed|created|erstellt|exportiert|gedruckt)(?::| (?:on|by|at|am|von)\b).*"
    r"|[-* ]*end of (?:report|list)[-* ]*|(?:total|summe|gesamt):? \d[\d.,]*",
    re.IGNORECASE,
)


def is_footer(cells: Sequence[str], text_first: bool) -> bool:
    """Strict, since a footer read as a report does less harm than the reverse. `text_first`: column 1 is the text."""
    if len(cells) < 2:
        return False
    first = cells[0].strip() or next((cell.strip() for cell in cells if cell.strip()), "")
    if _TOTAL.fullmatch(first):
        rest = [cell.strip() for cell in cells if cell.strip()][1:]
        return bool(rest) and all(_AMOUNT.fullmatch(cell) for cell in rest)
    return not text_first and not cells[-1] and bool(_FOOTER.fullmatch(cells[0].strip())) and not any(cells[1:])
